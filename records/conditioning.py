"""From raw recordings to a record: find the firings, judge each sensor by them, and merge sensors into channels."""

from dataclasses import replace
from functools import reduce

import numpy as np

from ..configs.stand import CHAMBER, FIXED_CHANNELS
from ..configs.units import ATMOSPHERE
from ..models.arrays import Floats
from .flags import Flag
from .record import Channel, Record
from .sensors import Logger, Trace, read_traces
from .signals import health
from .signals.firings import Firing, find_burns, plausible_zero, resting_level
from .signals.health import Lapse

HOT_WALL = "hot_wall_temperature"
# A wall that warms by less than the first saw no flame; one that warms by more than the second did.
_UNWARMED, _HEATED = 10.0, 150.0
# Under this chamber pressure, a wall that stays cold means a cold flow; above it, a dead thermocouple.
_COLD_FLOW_PRESSURE = 1e6
_NEVER = (-np.inf, np.inf)


def condition(loggers: list[Logger]) -> Record:
    traces, zero, flags = read_traces(loggers)
    chambers = [trace for trace in traces if trace.channel == CHAMBER]
    for trace in chambers:
        _judge_chamber(trace, traces)
    firings = _find_firings(chambers, traces, flags)
    for trace in traces:
        if trace.channel != CHAMBER:
            _judge(trace, firings, bool(chambers))
        if not trace.dead and trace.channel in (CHAMBER, "coolant_pressure"):
            _remove_offset(trace, firings)
    time = _common_time(traces)
    channels = {}
    for name in dict.fromkeys(trace.channel for trace in traces):
        channels[name] = _merge([trace for trace in traces if trace.channel == name], time, firings)
    firings = [replace(firing, peak_pa=_peak(time, channels[CHAMBER].values, firing)) for firing in firings]
    record = Record(time, channels, firings, zero)
    flags += [flag for trace in traces for flag in trace.flags] + _cut_short(record)
    doubt = _doubt(record)
    if doubt:
        flags.append(Flag("firings_unknown", f"Firings may have been missed: {doubt}.", "warning", CHAMBER))
    return replace(record, doubt=doubt, flags=tuple(flags))


def _live(traces: list[Trace], channel: str | None = None) -> list[Trace]:
    return [trace for trace in traces if not trace.dead and channel in (None, trace.channel)]


def _common_time(traces: list[Trace]) -> Floats:
    axes = {id(trace.time): trace.time for trace in _live(traces) or traces if trace.time.size}
    return reduce(np.union1d, axes.values()) if axes else np.zeros(1)


def _on(time: Floats, trace: Trace) -> Floats:
    return trace.values if trace.time is time else np.asarray(np.interp(time, trace.time, trace.values))


def _peak(time: Floats, pressure: Floats, firing: Firing) -> float:
    first, last = np.searchsorted(time, [firing.start_s, firing.end_s])
    return float(pressure[min(first, time.size - 1) : last + 1].max())


def _is_flat(trace: Trace) -> bool:
    return bool(trace.values.min() == trace.values.max())


def _judge_chamber(trace: Trace, traces: list[Trace]) -> None:
    """A flat chamber pressure is believed only at rest, and when other sensors agree that nothing happened."""
    if trace.dead or not trace.stand.repairs.dead_sensors:
        return
    low, high = float(trace.values.min()), float(trace.values.max())
    if low == high and trace.values.size >= 3:
        others = [other for other in _live(traces) if other.channel != CHAMBER]
        calm = [np.ptp(other.values) < {"K": _UNWARMED, "Pa": 1e5}.get(other.si, np.inf) for other in others]
        if not (calm and all(calm) and abs(high) < trace.stand.firing.min_pressure):
            trace.dead = "is flat"
    for first, last in health.frozen(trace.time, trace.values, floor=low + 0.3 * (high - low)):
        if trace.values[first] > trace.stand.firing.min_pressure:
            trace.lapses.append(Lapse(trace.time[first], trace.time[last], "is frozen"))


def _find_firings(chambers: list[Trace], traces: list[Trace], flags: list[Flag]) -> list[Firing]:
    live = _live(chambers)
    if not live:
        return []
    time = _common_time(live)
    pressure = live[0].values
    if len(live) > 1:
        # A sensor that froze high must not keep the firing going after the others have seen it end.
        pressure = _worst(live, time, lowest=False)
    burns, passed_over = find_burns(time, pressure, live[0].stand.firing)
    flags += passed_over
    firings = []
    for start, end in burns:
        firing = Firing(start, end, 0.0, cut=bool(start <= time[0] or end >= time[-1]))
        firing = replace(
            firing, peak_pa=_peak(time, pressure, firing) - float(np.median(pressure[:5]) * (not firing.cut))
        )
        walls = [
            wall for wall in _live(traces, HOT_WALL) if not _is_flat(wall) and wall.time[0] < start < wall.time[-1]
        ]
        cold = walls and all(_warming(wall, firing) < _UNWARMED / 2 for wall in walls)
        if cold and not firing.cut and firing.peak_pa < _COLD_FLOW_PRESSURE:
            message = "Chamber pressure rises but the wall does not warm: taken as a cold flow, and no firing."
            flags.append(Flag("cold_flow", message, "warning", CHAMBER, start, end))
        else:
            firings.append(firing)
    return firings


def _warming(trace: Trace, firing: Firing) -> float:
    """The largest rise in a reading from just before a firing to a minute after it."""
    first, stop = np.searchsorted(trace.time, [firing.start_s - 1, firing.end_s + 60])
    stretch = trace.values[max(first - 1, 0) : stop + 1]
    if stretch.size >= 50:
        pieces = min(stretch.size // 5, 400)
        stretch = stretch[: stretch.size // pieces * pieces].reshape(pieces, -1).mean(axis=1)
    return float((stretch - np.minimum.accumulate(stretch)).max())


def _judge(trace: Trace, firings: list[Firing], has_chamber: bool) -> None:
    if trace.dead or not trace.stand.repairs.dead_sensors:
        return
    dense = trace.values.size >= health.DENSE and np.ptp(trace.time) < 2 * trace.values.size
    if _is_flat(trace):
        idle = has_chamber and not firings
        if (firings and trace.values.size >= 20) or (dense and not idle and trace.channel not in FIXED_CHANNELS):
            trace.dead = "is flat"
        return
    low, high = float(trace.values.min()), float(trace.values.max())
    floor = -np.inf if trace.si == "K" else low + 0.2 * (high - low)
    for first, last in health.frozen(trace.time, trace.values, floor):
        lapse = Lapse(trace.time[first], trace.time[last], "is frozen")
        if any(lapse.during(firing) > 0 for firing in firings) or (last == trace.time.size - 1 and not has_chamber):
            trace.lapses.append(lapse)
    if trace.channel == HOT_WALL:
        unwarmed = [
            each for each in firings if not each.cut and each.duration > 2 and _warming(trace, each) < _UNWARMED / 2
        ]
        trace.lapses += [Lapse(each.start_s, each.end_s, "does not warm") for each in unwarmed]
        if unwarmed and len(unwarmed) == len(firings):
            trace.dead = "does not warm"
    if trace.channel == "coolant_pressure":
        for firing in firings:
            if _peak(trace.time, trace.values, firing) < max(0.05 * firing.peak_pa, 1.2 * ATMOSPHERE):
                trace.lapses.append(Lapse(firing.start_s, firing.end_s, "stays near zero"))


def _remove_offset(trace: Trace, firings: list[Firing]) -> None:
    """Take off the level at which a pressure rests. Chamber pressure may rest at a new level after each firing."""
    time, values, repairs = trace.time, trace.values, trace.stand.repairs
    peak = float(values.max())
    starts = [firing.start_s for firing in firings] + [float(time[-1])]
    since = [float(time[0])] + [(firing.end_s + start) / 2 for firing, start in zip(firings, starts[1:], strict=True)]
    levels = [resting_level(time, values, begin, end) for begin, end in zip(since, starts, strict=True)]
    zeros = [level if plausible_zero(level, peak, repairs.max_offset) else None for level in levels]
    known = [level for level in zeros if level is not None]
    if trace.channel != CHAMBER:
        # Coolant may truly stand under pressure at one end of a record, so only what both ends share is an offset.
        zeros = [min(known, key=abs)] if known and firings else []
    clean = values.copy() if known else values
    bounds = [0, *np.searchsorted(time, [firing.end_s for firing in firings], "right")][: len(zeros)]
    bounds.append(time.size)
    for zero, first, stop in zip(zeros if known else [], bounds, bounds[1:], strict=False):
        offset = known[0] if zero is None else zero
        clean[first:stop] -= offset
        if first < stop and abs(offset) > max(0.002 * peak, 1e3):
            trace.flag("zero_offset", f"rests at {offset / 1e5:.3g} bar, taken off", time[first], time[stop - 1])
    if trace.channel == CHAMBER and repairs.undershoot:
        under = np.flatnonzero(clean < -0.05 * max(peak, 2e6))
        if under.size:
            trace.flag("undershoot", f"swings to {clean.min() / 1e5:.3g} bar, raised to zero", *time[under[[0, -1]]])
        clean = np.maximum(clean, 0.0)
    trace.values = clean


def _worst(live: list[Trace], time: Floats, lowest: bool) -> Floats:
    """At each instant, the worst reading of the sensors that have one; where none has, of their bridged readings."""
    pick = np.fmin if lowest else np.fmax
    believed = []
    for trace in live:
        values = _on(time, trace).copy()
        for lapse in [*trace.lapses, *_uncovered(trace)]:
            values[np.searchsorted(time, lapse.start, "right") : np.searchsorted(time, lapse.end)] = np.nan
            values[-1] = np.nan if lapse.start < time[-1] <= lapse.end else values[-1]
        believed.append(values)
    worst = reduce(pick, believed)
    return np.where(np.isnan(worst), reduce(pick, [_on(time, trace) for trace in live]), worst)


def _uncovered(trace: Trace) -> list[Lapse]:
    return [Lapse(-np.inf, trace.time[0], "was not logged"), Lapse(trace.time[-1], np.inf, "was not logged")]


def _merge(sensors: list[Trace], time: Floats, firings: list[Firing]) -> Channel:
    for trace in sensors:
        if trace.dead:
            trace.flag("dead_sensor", trace.dead, time[0], time[-1], "warning")
    live = _live(sensors)
    if not live:
        return Channel(np.zeros(time.size), sensors[0].si, (Lapse(*_NEVER, sensors[0].dead or ""),))
    unknown = [_long_lapses(trace, firings) for trace in live]
    if len(live) == 1:
        return Channel(_on(time, live[0]), live[0].si, tuple(unknown[0]))
    everywhere = [[*lapses, *_uncovered(trace)] for lapses, trace in zip(unknown, live, strict=True)]
    shared = [
        lapse
        for lapse in reduce(_overlaps, everywhere)
        if np.isfinite(lapse.end - lapse.start) or any(lapse.during(firing) > 0 for firing in firings)
    ]
    shared = [lapse for lapse in shared if not health.bridgeable(lapse, firings, live[0].stand.repairs)]
    return Channel(_worst(live, time, live[0].stand.worst_is_lowest(live[0].channel)), live[0].si, tuple(shared))


def _overlaps(these: list[Lapse], those: list[Lapse]) -> list[Lapse]:
    both = (Lapse(max(a.start, b.start), min(a.end, b.end), a.cause) for a in these for b in those)
    return [lapse for lapse in both if lapse.end > lapse.start]


def _long_lapses(trace: Trace, firings: list[Firing]) -> list[Lapse]:
    """Flag every lapse, and return those that cannot be bridged. A logger may pause between firings."""
    lapses = list(trace.lapses)
    for outside in _uncovered(trace):
        missed = [firing for firing in firings if outside.during(firing) > 0]
        if missed:
            lapses.append(
                Lapse(max(outside.start, missed[0].start_s), min(outside.end, missed[-1].end_s), outside.cause)
            )
    long = []
    for lapse in lapses:
        length = lapse.end - lapse.start
        paused = lapse.cause == "has a gap in time" and not any(lapse.during(firing) > 0 for firing in firings)
        if paused or health.bridgeable(lapse, firings, trace.stand.repairs):
            trace.flag(
                "gap" if paused else "bridged", f"{lapse.cause} for {length:.3g} s, bridged", lapse.start, lapse.end
            )
        else:
            trace.flag("dead_sensor", f"{lapse.cause} for {length:.3g} s", lapse.start, lapse.end, "warning")
            long.append(lapse)
    return long


def _cut_short(record: Record) -> list[Flag]:
    """Flags for a record that begins or ends in a burn, or whose temperatures peak late or are still rising."""
    flags, time = [], record.time
    for number, (firing, window) in enumerate(zip(record.firings, record.windows(), strict=True), 1):
        if firing.cut:
            which = "begins" if firing.start_s <= time[0] else "ends"
            message = f"The record {which} in mid-burn. Only the recorded part is booked."
            flags.append(Flag("cut_firing", message, "warning", CHAMBER, firing.start_s, firing.end_s, number))
            continue
        for name, channel in record.channels.items():
            if channel.si != "K" or channel.lapses or name in ("closeout_temperature", "coolant_temperature"):
                continue
            values, times = channel.values[window], time[window]
            shutdown = int(np.searchsorted(times, firing.end_s))
            rise = float(values[shutdown:].max(initial=0.0) - values[: shutdown + 1].max())
            if rise <= _UNWARMED / 2:
                continue
            peak = shutdown + int(np.argmax(values[shutdown:]))
            if times[-1] == time[-1] and values[peak] - values[-1] < 0.02 * rise + 1:
                message = f"{name} is still at its highest when the record ends, so its peak may be missed."
                flags.append(Flag("soak_back_cut", message, "warning", name, firing.end_s, float(time[-1]), number))
            elif times[peak] - firing.end_s > 5:
                message = f"{name} peaks {times[peak] - firing.end_s:.0f} s after shutdown."
                flags.append(Flag("soak_back", message, "note", name, firing.end_s, float(times[peak]), number))
    return flags


def _doubt(record: Record) -> str | None:
    if CHAMBER not in record.channels:
        return None
    if problem := record.problem(CHAMBER):
        return problem
    if any(firing.start_s <= record.time[0] and firing.end_s >= record.time[-1] for firing in record.firings):
        return "chamber_pressure never rests, so it may be stuck, or the burn may be longer than the record"
    wall = record.channels.get(HOT_WALL)
    if wall is not None:
        before = wall.values[record.time < record.firings[0].start_s - 5] if record.firings else wall.values
        if before.size and before.max() > max(before[0], 300.0) + _HEATED:
            return f"the wall heats to {before.max():.0f} K with no chamber pressure to show for it"
    return None
