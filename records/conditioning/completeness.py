"""What a record may have missed: the ends of a burn, a late peak in temperature, or a whole firing.

The thresholds are engineering judgements, not measurements.
"""

import numpy as np

from ...configs.stand import HOT_WALL
from ..flags import Flag
from ..record import Record
from .firings import Firing
from .warming import CLEAR_CHANGE_K, NO_CHANGE_K

# Coolant chills these during a firing, so that warming after shutdown is their normal course.
_CHILLED_CHANNELS = ("closeout_temperature", "coolant_temperature")
# A temperature has not passed its peak until it falls by this share of its rise after shutdown, plus its noise.
_PAST_PEAK_SHARE = 0.02
_NOISE_K = 1
# A peak this long after shutdown is soak-back, and more than the lag of a thermocouple.
_LATE_PEAK_S = 5

# A reading under this share of the peak is at the foot of a ramp.
_RAMP_FOOT_SHARE = 0.1

# The drop across the wall is read this long before shutdown, clear of the ramp, and twice after it.
_BEFORE_SHUTDOWN_S = 2
_SOON_AFTER_S, _WELL_AFTER_S = 3, 6
# A smaller drop across the wall is too near the error of two thermocouples to be followed.
_LEAST_WALL_DROP_K = 3 * CLEAR_CHANGE_K
# The drop collapses once the flame is out. If this share of it remains, the flame is not out.
_REMAINING_DROP_SHARE = 0.9

# A wall may heat this long before and after a firing and still owe it to that firing: by an igniter, or by lag.
_HEATING_BEFORE_S, _HEATING_AFTER_S = 5, 15
# Only a flame takes a wall this far above room temperature, and by this much within this time. Soak-back is slower.
_FLAME_RISE_K = 150.0
_ROOM_K = 300
_FLAME_RISE_S = 10


def flag_cut_ends(record: Record) -> list[Flag]:
    """Flags for a record that begins or ends in a burn, or whose temperatures peak late or are still rising."""
    temperatures = [
        name
        for name, channel in record.channels.items()
        if channel.si == "K" and not channel.dropouts and name not in _CHILLED_CHANNELS
    ]
    flags = []
    for number, (firing, window) in enumerate(zip(record.firings, record.windows(), strict=True), 1):
        if firing.cut:
            which = "begins" if firing.start_s <= record.time[0] else "ends"
            message = f"The record {which} in mid-burn. Only the recorded part is booked."
            flags.append(
                Flag("cut_firing", message, "warning", record.firing_channel, firing.start_s, firing.end_s, number)
            )
            continue
        for name in temperatures:
            if flag := _flag_soak_back(record, name, window, firing.end_s, number):
                flags.append(flag)
    return flags


def _flag_soak_back(record: Record, name: str, window: slice, end_s: float, firing_number: int) -> Flag | None:
    values, time = record.channels[name].values[window], record.time[window]
    shutdown = int(np.searchsorted(time, end_s))
    rise = float(values[shutdown:].max(initial=0.0) - values[: shutdown + 1].max())
    if rise <= NO_CHANGE_K:
        return None
    peak = shutdown + int(np.argmax(values[shutdown:]))
    ends_the_record = time[-1] == record.time[-1]
    if ends_the_record and values[peak] - values[-1] < _PAST_PEAK_SHARE * rise + _NOISE_K:
        message = f"{name} is still at its highest when the record ends, so its peak may be missed."
        return Flag("soak_back_cut", message, "warning", name, end_s, float(time[-1]), firing_number)
    if time[peak] - end_s > _LATE_PEAK_S:
        message = f"{name} peaks {time[peak] - end_s:.0f} s after shutdown."
        return Flag("soak_back", message, "note", name, end_s, float(time[peak]), firing_number)
    return None


def doubt_about_firings(record: Record) -> str | None:
    """Why the record may hold more burning than its firings, or None if nothing suggests that."""
    sign = record.firing_channel
    if sign is None:
        return None
    if problem := record.problem(sign):
        return problem
    if _never_rests(record, sign):
        return f"{sign} never rests, so it may be stuck, or the burn may be longer than the record"
    if HOT_WALL not in record.channels:
        return None
    for firing in record.firings:
        if _heat_flows_after(record, firing):
            return f"heat goes on flowing through the wall after {sign} ends at {firing.end_s:.1f} s"
    heated_at = _time_of_unexplained_heating(record)
    if heated_at is not None:
        return f"the wall heats at {heated_at:.1f} s with no {sign} to show for it"
    return None


def _never_rests(record: Record, sign: str) -> bool:
    """Whether one firing fills the record. One that was only trimmed at the foot of a ramp is cut, and no more."""
    if not any(firing.start_s <= record.time[0] and firing.end_s >= record.time[-1] for firing in record.firings):
        return False
    values = np.abs(record.channels[sign].values)
    return bool(min(values[0], values[-1]) > _RAMP_FOOT_SHARE * values.max())


def _heat_flows_after(record: Record, firing: Firing) -> bool:
    """Whether the drop across the wall outlasts a firing, as when a pressure port blocks in mid-burn."""
    hot, cold = record.channels[HOT_WALL], record.channels.get("cold_wall_temperature")
    well_after = firing.end_s + _WELL_AFTER_S
    if cold is None or cold.dropouts or hot.dropouts or well_after >= record.time[-1]:
        return False
    if any(firing.end_s < other.start_s < well_after for other in record.firings):
        return False
    late_in_burn = max(firing.end_s - _BEFORE_SHUTDOWN_S, firing.start_s + firing.duration / 2)
    moments = [late_in_burn, firing.end_s + _SOON_AFTER_S, well_after]
    drops = np.interp(moments, record.time, hot.values) - np.interp(moments, record.time, cold.values)
    burning_drop, *later_drops = drops
    return bool(burning_drop > _LEAST_WALL_DROP_K and min(later_drops) > _REMAINING_DROP_SHARE * burning_drop)


def _time_of_unexplained_heating(record: Record) -> float | None:
    """When the hot wall first heats as only a flame can heat it, away from every firing."""
    time, wall = record.time, record.channels[HOT_WALL].values
    idle = np.ones(time.size, dtype=bool)
    for firing in record.firings:
        first, stop = np.searchsorted(time, [firing.start_s - _HEATING_BEFORE_S, firing.end_s + _HEATING_AFTER_S])
        idle[first:stop] = False
    hot = np.flatnonzero(idle & (wall > _ROOM_K + _FLAME_RISE_K))
    earlier = np.interp(time[hot] - _FLAME_RISE_S, time, wall)
    # There is no soak-back before the first firing, so there even a slow rise from the first reading counts.
    first_ignition = record.firings[0].start_s if record.firings else np.inf
    baseline = np.where(time[hot] < first_ignition, np.minimum(earlier, wall[0]), earlier)
    heated = hot[wall[hot] > baseline + _FLAME_RISE_K]
    return float(time[heated[0]]) if heated.size else None
