"""Finding burns in chamber pressure. `find_burns` gives the steps.

A stand sets the main thresholds, in `Detection`. Those below are engineering judgements, not measurements.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...configs.stand import CHAMBER, Detection
from ...configs.units import ATMOSPHERE
from ...models.numerics.arrays import Floats
from ...models.numerics.held_level import held_level
from ..flags import Flag
from .resting import is_plausible_zero, level_at_rest, resting_level
from .runs import Run, list_runs
from .states import as_steps_if_held

# A record that opens above this share of its rise opens in mid-burn, so its first level is no zero.
_LARGEST_OPENING_SHARE = 0.3
# A record that closes above this share of its rise closes in mid-burn; below it, shutdown has shifted the zero.
_LARGEST_SHIFT_SHARE = 0.17
# From a negative zero, the rise must be this many times `min_pressure`, so that drift back to zero is no burn.
_NEGATIVE_ZERO_MARGIN = 2
# The threshold clears a shifted zero by a third of its usual height, so that noise on that zero is no burn.
_SHIFT_CLEARANCE_DIVISOR = 3

# The burn level is the highest pressure held for this long, so that a rough first second does not set it.
_HELD_FOR_S = 2.0
# Samples under this share of the peak are taken as rest, and have no say in the burn level.
_REST_SHARE = 0.1
# Above this share of the burn level, a dip is deep throttling and not a shutdown that left an offset.
_THROTTLED_SHARE = 0.15
# A burn starts and ends at this share of its own level, which takes in most of its ramps.
_EDGE_SHARE = 0.1
# A ramp lasts no longer than this. Pressure that lingers further out is a purge or a low stage,
_LONGEST_RAMP_S = 2.0
# unless it goes on falling, as in a blow-down or a motor's tail-off: in the middle half of its time, by this share of
# the way. An even fall covers a half. On the way it may not come back above this multiple of the threshold.
_STEADY_FALL_SHARE = 0.25
_HIGHEST_RETURN = 1.5
# Such a tail lasts at most this many times as long as the burn stood above the threshold.
_LONGEST_TAIL_SHARE = 2.0
# It takes this many samples to see how a tail falls.
_FEWEST_TAIL_SAMPLES = 3

# A rise that is not booked is flagged above a third of `min_pressure` and this share of the burn level; less is noise.
_NOTICEABLE_DIVISOR = 3
_NOTICEABLE_SHARE = 0.04
# Small rises closer together than this are one event, and share one note.
_SAME_EVENT_S = 5
# A noisy record has rises without number; these bound the work and the length of the report.
_MOST_RISES = 200
_MOST_RISE_FLAGS = 20

# For speed, a level is taken from about this many samples: of all burns, and of one burn.
_BURN_LEVEL_SAMPLES = 4000
_EDGE_LEVEL_SAMPLES = 500


@dataclass(frozen=True, slots=True)
class Firing:
    """Times are from the record's first sample. `cut` says that the record begins or ends inside the firing."""

    start_s: float
    end_s: float
    peak_pa: float
    cut: bool = False

    @property
    def duration(self) -> float:
        return self.end_s - self.start_s

    @property
    def known_peak_pa(self) -> float | None:
        """None for a firing that was found without a chamber pressure, whose `peak_pa` is zero."""
        return self.peak_pa or None


class Burn(NamedTuple):
    """A stretch of high chamber pressure. It is a firing unless the thermometers show a cold flow."""

    start_s: float
    end_s: float


class _Levels(NamedTuple):
    """Pressures in pascals above the zero at the record's start."""

    shifted_zero: float
    """Where the transducer rests at the record's end, if that is higher; else 0."""
    burn: float
    """The highest pressure that is held."""
    threshold: float
    """The pressure above which the engine is taken to burn."""


def find_burns(
    time: Floats, pressure: Floats, rules: Detection, seams: Sequence[float] = ()
) -> tuple[list[Burn], list[Flag]]:
    """The burns in a chamber pressure, and a flag for each rise in pressure that is not booked as one.

    At the `seams` the clock started again, so any time may have passed.
    """
    if time.size < 2:
        return [], []
    zero = _opening_zero(time, pressure)
    rise = pressure - zero
    above_noise = rules.min_pressure / _NOTICEABLE_DIVISOR
    if _is_too_low_to_burn(float(pressure.max()), zero, rules):
        return [], _flag_unbooked_rises(time, rise, [], above_noise, rules)

    levels = _measure_levels(time, pressure, zero, rules)
    burns = _extend_to_ramps(time, rise, _lasting_runs(time, rise, levels, rules, seams), levels)

    # What is left over is measured from the higher zero, so that a shift of the zero is not flagged as a rise.
    noticeable = max(above_noise, _NOTICEABLE_SHARE * levels.burn)
    return burns, _flag_unbooked_rises(time, rise - levels.shifted_zero, burns, noticeable, rules)


def find_burns_above(
    time: Floats, values: Floats, threshold: float, rules: Detection, seams: Sequence[float] = ()
) -> list[Burn]:
    """The burns in any channel, from where it passes a stated threshold to where it falls back."""
    if time.size < 2:
        return []
    time, values = as_steps_if_held(time, values)
    # With no burn level, no dip counts as throttling.
    levels = _Levels(shifted_zero=0.0, burn=np.inf, threshold=threshold)
    return [
        Burn(
            _crossing_at(time[first::-1], values[first::-1], 1, threshold),
            _crossing_at(time[stop - 1 :], values[stop - 1 :], 1, threshold),
        )
        for first, stop in _lasting_runs(time, values, levels, rules, seams)
    ]


def _opening_zero(time: Floats, pressure: Floats) -> float:
    """The level at which the record opens. One that opens in a burn or on its ramp takes that at which it closes.

    Failing both, it has the lowest steady level between its ends, but at most one atmosphere.
    """
    peak = float(pressure.max())
    opening = level_at_rest(time, pressure)
    if opening is not None and is_plausible_zero(opening, peak, _LARGEST_OPENING_SHARE):
        return opening
    closing = level_at_rest(time[::-1], pressure[::-1])
    if closing is not None and is_plausible_zero(closing, peak, _EDGE_SHARE):
        return closing
    lowest = resting_level(time, pressure, time[0], time[-1])
    if lowest is not None and 0 < lowest < min(pressure[0], pressure[-1]):
        return min(lowest, ATMOSPHERE)
    return 0.0


def _closing_zero(time: Floats, pressure: Floats, opening_zero: float) -> float:
    """The zero after the last burn, which the heat of a firing may have shifted. A tail that still falls is none."""
    closing = level_at_rest(time[::-1], pressure[::-1])
    largest_shift = _LARGEST_SHIFT_SHARE * (float(pressure.max()) - opening_zero)
    if closing is not None and closing - max(opening_zero, 0.0) < largest_shift:
        return closing
    return opening_zero


def _is_too_low_to_burn(peak: float, zero: float, rules: Detection) -> bool:
    return peak - max(zero, 0.0) < rules.min_pressure and peak - zero < _NEGATIVE_ZERO_MARGIN * rules.min_pressure


def _measure_levels(time: Floats, pressure: Floats, zero: float, rules: Detection) -> _Levels:
    closing_zero = _closing_zero(time, pressure, zero)
    shifted_zero = max(closing_zero - zero, 0.0)
    # Samples at rest are told from the higher zero, and the level is then restated from the opening one.
    burn = _highest_held(time, pressure - max(zero, closing_zero), rules) + shifted_zero
    share_of_burn = rules.min_share * burn
    clear_of_shift = shifted_zero + share_of_burn / _SHIFT_CLEARANCE_DIVISOR
    return _Levels(shifted_zero, burn, threshold=max(rules.min_pressure, share_of_burn, clear_of_shift))


def _highest_held(time: Floats, rise: Floats, rules: Detection) -> float:
    """The level that is exceeded for `_HELD_FOR_S` in all, or for half of the time away from rest if that is less."""
    # Not the highest sample: beside a tall pop, a whole burn would pass for rest.
    peak = held_level(time, rise, rules.min_duration)
    burning = np.flatnonzero(rise >= _REST_SHARE * peak) if peak > 0 else np.arange(rise.size)
    stride = max(burning.size // _BURN_LEVEL_SAMPLES, 1)
    sampled = burning[::stride]
    levels, durations = rise[sampled], np.gradient(time)[sampled] * stride
    highest_first = np.argsort(levels)[::-1]
    held = np.cumsum(durations[highest_first])
    return float(levels[highest_first[np.searchsorted(held, min(_HELD_FOR_S, held[-1] / 2))]])


def _lasting_runs(time: Floats, rise: Floats, levels: _Levels, rules: Detection, seams: Sequence[float]) -> list[Run]:
    joined = _join_across_dips(time, rise, levels, rules, seams)
    return [run for run in joined if _time_above(time, rise, run, levels.threshold) >= rules.min_duration]


def _join_across_dips(
    time: Floats, rise: Floats, levels: _Levels, rules: Detection, seams: Sequence[float]
) -> list[Run]:
    """Runs are one burn where the dip between them is too brief or too shallow to be a shutdown."""
    lowest_throttle = max(_THROTTLED_SHARE * levels.burn, rules.min_pressure)
    runs = list_runs(rise > levels.threshold)
    joined = runs[:1]
    for run in runs[1:]:
        previous = joined[-1]
        has_seam = any(time[previous.stop - 1] < seam <= time[run.first] for seam in seams)
        # A dip lasts from halfway to its first sample until halfway from its last.
        dip_start, dip_end = (time[place - 1 : place + 1].mean() for place in (previous.stop, run.first))
        brief = dip_end - dip_start < rules.min_gap and not has_seam
        if brief or rise[previous.stop : run.first].min() - levels.shifted_zero > lowest_throttle:
            joined[-1] = Run(previous.first, run.stop)
        else:
            joined.append(run)
    return joined


def _time_above(time: Floats, rise: Floats, run: Run, threshold: float) -> float:
    """The seconds that a run spends above the threshold. Its dips do not count, so a string of pops is no burn."""
    with_neighbours = slice(max(run.first - 1, 0), run.stop + 1)
    return float(np.gradient(time[with_neighbours])[rise[with_neighbours] > threshold].sum())


def _extend_to_ramps(time: Floats, rise: Floats, runs: list[Run], levels: _Levels) -> list[Burn]:
    """Each run as a burn, from the foot of its rising ramp to the foot of its falling one. No two burns overlap."""
    burns: list[Burn] = []
    for first, stop in runs:
        if burns and time[stop - 1] <= burns[-1].end_s:
            continue  # Noise on the last burn's tail.
        own_level = float(np.median(rise[first : stop : max((stop - first) // _EDGE_LEVEL_SAMPLES, 1)]))
        longest = max(_LONGEST_RAMP_S, _LONGEST_TAIL_SHARE * float(time[stop - 1] - time[first]))
        start_edge = min(_EDGE_SHARE * own_level, levels.threshold)
        end_edge = min(start_edge + levels.shifted_zero, levels.threshold)
        start = _crossing_time(time[first::-1], rise[first::-1], start_edge, levels.threshold, longest)
        end = _crossing_time(time[stop - 1 :], rise[stop - 1 :], end_edge, levels.threshold, longest)
        if burns:
            start = max(start, burns[-1].end_s)
        burns.append(Burn(start, end))
    return burns


def _crossing_time(time: Floats, rise: Floats, edge: float, threshold: float, longest: float) -> float:
    """When pressure falls to `edge`, by a ramp or by a steady tail of at most `longest` seconds; else to `threshold`.

    The arrays run outward from a burn's first or last sample. Where they end on the way down, so does the burn.
    """
    # Only about a tail's worth of samples is searched, however long the record is.
    reach = 2
    while reach < time.size and abs(time[reach] - time[0]) < longest:
        reach *= 2
    below_edge = np.flatnonzero(rise[:reach] <= edge)
    outer = int(below_edge[0]) if below_edge.size else min(reach, time.size)
    seconds = abs(time[min(outer, time.size - 1)] - time[0])
    # The sample next to the burn is under the threshold. In a slow log it counts as on the ramp, however far off it is.
    is_ramp = outer == 1 or seconds <= _LONGEST_RAMP_S
    if is_ramp or (seconds <= longest and _falls_steadily(time[:outer], rise[:outer], threshold)):
        return _crossing_at(time, rise, outer, edge)
    return _crossing_at(time, rise, 1, threshold)


def _crossing_at(time: Floats, rise: Floats, outer: int, level: float) -> float:
    """When a level is crossed just before the sample `outer`; the last time, if there is no such sample."""
    if outer >= time.size:
        return float(time[-1])
    return float(np.interp(level, rise[[outer, outer - 1]], time[[outer, outer - 1]]))


def _falls_steadily(time: Floats, tail: Floats, threshold: float) -> bool:
    """A purge or a low stage steps down and then stays. `tail` begins with the burn's own last sample."""
    if tail.size < _FEWEST_TAIL_SAMPLES or tail[1:].max() > _HIGHEST_RETURN * threshold:
        return False
    # The middles of the two halves are at a quarter and at three quarters of the time.
    is_early = np.abs(time - time[0]) < abs(time[-1] - time[0]) / 2
    fall = np.median(tail[is_early]) - np.median(tail[~is_early])
    return bool(fall > _STEADY_FALL_SHARE * (threshold - tail.min()))


def _flag_unbooked_rises(
    time: Floats, rise: Floats, burns: list[Burn], noticeable: float, rules: Detection
) -> list[Flag]:
    """A note for a rise outside the burns; a warning if it would be a firing but for the record's higher burns."""
    unbooked = rise > noticeable
    for burn in burns:
        first, stop = np.searchsorted(time, [burn.start_s - _LONGEST_RAMP_S, burn.end_s + _LONGEST_RAMP_S])
        unbooked[first:stop] = False
    flags: list[Flag] = []
    last_flagged = -np.inf
    for first, stop in list_runs(unbooked, most=_MOST_RISES):
        start, end = float(time[first]), float(time[stop - 1])
        level = float(np.median(rise[first:stop]))
        like_firing = level > rules.min_pressure and end - start >= rules.min_duration
        if like_firing or start - last_flagged > _SAME_EVENT_S:
            message = f"Chamber pressure stands at {level / 1e5:.3g} bar for {end - start:.3g} s, which is not booked."
            flags.append(Flag("not_a_firing", message, "warning" if like_firing else "note", CHAMBER, start, end))
            last_flagged = end
    return flags[:_MOST_RISE_FLAGS]
