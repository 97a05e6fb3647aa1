"""Spikes, and the absurd samples that loggers write as they start and stop.

A stand sets how long a spike may be, in `Repairs`. The thresholds below are engineering judgements.
"""

import statistics

import numpy as np

from ....configs.stand import Repairs
from ....models.numerics.arrays import Floats, Mask, kernel
from ..runs import Run, list_runs

# Fewer samples than this are a log of events, in which every row counts.
_FEWEST_SAMPLES = 20
# The steps on each side of a spike that show how the signal moves there.
_NEIGHBOURS = 8
# A smaller share of the signal's range is noise.
_NOISE_SHARE = 0.02
# A spike comes back: its two neighbours differ by at most this share of its height. Otherwise it is a step.
_RETURN_SHARE = 0.5
# It comes back abruptly, by at least this share of its height in its last step. Otherwise it is a decay.
_LAST_STEP_SHARE = 0.1
# Among more neighbouring steps than this, each over a tenth of its height, it is part of an oscillation.
_MOST_RESTLESS_STEPS = _NEIGHBOURS - 2
_RESTLESS_DIVISOR = 10
# Taller than this many times the signal's range, it can be neither an overshoot nor rough burning.
_IMPOSSIBLE_HEIGHT = 1.2
# After a climb of this share of its height within this many steps, it is an overshoot.
_CLIMB_SHARE = 0.5
_CLIMB_STEPS = 3
# With this many steps on one side, each over a quarter of its height, it is rough burning.
_FEWEST_ROUGH_STEPS = 3
_ROUGH_DIVISOR = 4

# An absurd lead is a small part of a record: at most this many samples, and a quarter of them all.
_LONGEST_LEAD = 200
_LEAD_DIVISOR = 4
# It ends in a jump of this many of the signal's usual steps, which noise does not make.
_ABSURD_JUMP_STEPS = 12
# It lies outside the range that the rest sustains for this many samples, by this share of that range.
_SUSTAINED_SAMPLES = 4
_OUTSIDE_SHARE = 0.1
# This many first samples need not leave the range: twice that margin from a quiet start is absurd enough.
_FIRST_SAMPLES = 3
# After the jump, this many steps stay under this share of it. A true transient goes on moving.
_SETTLING_STEPS = 3
_SETTLED_SHARE = 0.2


def remove_spikes(time: Floats, values: Floats, repairs: Repairs) -> tuple[Floats, list[Run]]:
    """The signal with each spike bridged, and the samples of each spike."""
    if repairs.spike_samples == 0 or values.size < _FEWEST_SAMPLES:
        return values, []
    low, high = _sustained_range(values, repairs.spike_samples + 1)
    spiked = np.zeros(values.size, dtype=bool)
    _mark_spikes(time, values, high - low, repairs.spike_samples, repairs.spike_duration, spiked)
    if not spiked.any():
        return values, []
    clean = values.copy()
    clean[spiked] = np.interp(time[spiked], time[~spiked], values[~spiked])
    return clean, list_runs(spiked)


def count_absurd_lead(time: Floats, values: Floats, repairs: Repairs) -> int:
    """How many first samples lie outside the range of all the rest, and end in a jump back into it."""
    if not repairs.edges or values.size < _FEWEST_SAMPLES:
        return 0
    brief = int((np.abs(time[:_LONGEST_LEAD] - time[0]) < repairs.spike_duration).sum())
    lead = min(brief, values.size // _LEAD_DIVISOR)
    if abs(time[1] - time[0]) > repairs.spike_duration or np.ptp(values[: lead + 1]) == 0:
        return 0
    steps = np.abs(np.diff(values[: lead + 1 + 2 * _NEIGHBOURS]))
    least_jump = _ABSURD_JUMP_STEPS * max(statistics.median(steps[lead:].tolist()), 1e-300)
    if steps[:lead].max() <= least_jump:
        return 0
    low, high = _sustained_range(np.ascontiguousarray(values[lead:]), _SUSTAINED_SAMPLES)
    margin = _OUTSIDE_SHARE * (high - low)
    outside = (values[:lead] < low - margin) | (values[:lead] > high + margin)
    outside[:_FIRST_SAMPLES] |= np.abs(values[:_FIRST_SAMPLES] - values[lead])[:lead] > 2 * margin
    following = np.array([steps[i + 1 : i + 1 + _SETTLING_STEPS].max(initial=0) for i in range(lead)])
    settled = following < _SETTLED_SHARE * steps[:lead]
    ends = np.flatnonzero(outside & settled & (steps[:lead] > max(margin, least_jump)))
    return int(ends[-1]) + 1 if ends.size else 0


@kernel
def _sustained_range(values: Floats, length: int) -> tuple[float, float]:
    """The lowest and highest level that the signal keeps to for `length` samples in a row."""
    low, high = np.inf, -np.inf
    for i in range(values.size - length + 1):
        if values[i] > high or values[i] < low:
            least, most = _extremes(values, i, i + length)
            low, high = min(low, most), max(high, least)
    return min(low, high), max(low, high)


@kernel
def _extremes(values: Floats, first: int, stop: int) -> tuple[float, float]:
    least = most = values[first]
    for i in range(first + 1, stop):
        least, most = min(least, values[i]), max(most, values[i])
    return least, most


@kernel
def _count_steps_above(values: Floats, first: int, stop: int, size: float) -> int:
    """How many of the steps that arrive at samples `first` to `stop` are larger than `size`."""
    count = 0
    for i in range(max(first, 1), min(stop, values.size)):
        count += abs(values[i] - values[i - 1]) > size
    return count


@kernel
def _is_spike(values: Floats, first: int, stop: int, span: float) -> bool:
    """A spike leaves both neighbours in one direction, by much more than the signal moves on either side of it.

    An overshoot fails the test, since the signal is still climbing just before it; so does an oscillation.
    """
    left, right = values[first - 1], values[stop]
    least, most = _extremes(values, first, stop)
    above, below = most - max(left, right), min(left, right) - least
    height = max(above, below)
    if height <= _NOISE_SHARE * span:
        return False
    if abs(right - left) > _RETURN_SHARE * height or abs(values[stop - 1] - right) < _LAST_STEP_SHARE * height:
        return False
    earlier, later = first - _NEIGHBOURS, stop + 1 + _NEIGHBOURS
    restless_before = _count_steps_above(values, earlier, first, height / _RESTLESS_DIVISOR)
    restless_after = _count_steps_above(values, stop + 1, later, height / _RESTLESS_DIVISOR)
    if restless_before + restless_after > _MOST_RESTLESS_STEPS:
        return False
    if height > _IMPOSSIBLE_HEIGHT * span:
        return True
    climb = left - values[max(first - 1 - _CLIMB_STEPS, 0)]
    if above > below and climb > _CLIMB_SHARE * height:
        return False
    rough_before = _count_steps_above(values, earlier, first, height / _ROUGH_DIVISOR)
    rough_after = _count_steps_above(values, stop + 1, later, height / _ROUGH_DIVISOR)
    return max(rough_before, rough_after) < _FEWEST_ROUGH_STEPS


@kernel
def _mark_spikes(time: Floats, values: Floats, span: float, most_samples: int, longest: float, spiked: Mask) -> None:
    """Set `spiked` at the samples of each spike. From each large step, the widest spike is tried first."""
    first = 1
    while first < values.size - 1:
        if abs(values[first] - values[first - 1]) > _NOISE_SHARE * span:
            for stop in range(min(first + most_samples, values.size - 1), first, -1):
                duration = (time[stop] - time[first - 1]) * (stop - first) / (stop - first + 1)
                if duration <= longest and _is_spike(values, first, stop, span):
                    spiked[first:stop] = True
                    first = stop
                    break
        first += 1
