"""Signs of a failed sensor in its own readings: rails, frozen values, holes and gaps.

The thresholds are engineering judgements, not measurements.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...configs.stand import Repairs
from ...models.numerics.arrays import Floats, Mask
from .firings import Firing
from .runs import Run, list_runs, run_bounds

# A record with fewer samples is a log of events: it may be flat, and its steps may be of any length.
FEWEST_DENSE_SAMPLES = 100
# A record whose samples are further apart than this is such a log too.
LONGEST_DENSE_STEP_S = 2
GAP = "has a gap in time"
FROZEN, CLIPPED = "is frozen", "is at the end of its range"
# A thermocouple whose circuit opens reaches its rail within this time, through the logger's filter.
OPENING_S = 0.65

# What converters and loggers write for an open circuit, in whatever unit the column has.
_TEMPERATURE_RAILS = [1023, 1023.75, 2047, 2047.75, 3276.7, 4095, -999, -999.9]
_RAILS = [-9999, -99999, 32767, -32768, 65535, 9.9e37]
# No sensor on a test stand reads outside these ranges, by SI unit.
_POSSIBLE_RANGES = {"K": (1.0, 5000.0), "Pa": (-2e9, 2e9)}
_ANY_RANGE = (-1e30, 1e30)
# A signal whose readings on both sides are within this share of a rail's value is passing through that value.
_PASSING_SHARE = 0.02
# A fast signal can hit a rail's value by chance, but not for more samples than this.
_MOST_CHANCE_SAMPLES = 3
# A circuit keeps opening if it goes to its rail this many times, for this share of the time between the first and last.
_FEWEST_FLICKERS, _FLICKER_SHARE = 10, 0.1
# A fault that takes this share of a record has taken all of it.
_WHOLE_RECORD_SHARE = 0.9

# A sensor that misses readings at random is given up when it has fewer than this share of them.
_LEAST_KNOWN_SHARE = 0.4
# So many readings in a row do not come by chance from such a sensor: there it was still sound.
_FEWEST_UNBROKEN_READINGS = 20
# A slow channel in a shared table keeps its spacing within this factor, in all but a few of its steps.
_REGULAR_FACTOR = 2.5
_REGULAR_PERCENTILE = 97
# It shows as such by a hole after most of its readings, given enough readings to have a usual spacing.
_SLOW_CHANNEL_HOLE_SHARE = 0.5
_SLOW_CHANNEL_READINGS = 10

# A coarse converter repeats a reading for a while. It takes this many repeats, over this time, to suspect a fault.
_FEWEST_CLIPPED_REPEATS = 15
_SHORTEST_FREEZE_S = 1.0
# Below the top of its range a sensor is suspected later, since a steady reading there is more often true.
_FEWEST_FROZEN_REPEATS = 25
# A sensor was noisy if, of its last 20 steps, most moved and several turned back. Such a sensor cannot hold still.
_NOISE_STEPS = 20
_FEWEST_NOISY_MOVES = 16
_FEWEST_NOISY_TURNS = 6
# A signal jitters if this share of its steps turn back, each by less than the second share of its range.
_JITTER_TURN_SHARE = 0.15
_JITTER_SIZE_SHARE = 0.02

# A shorter step in time hides nothing that matters, whatever the rate.
_SHORTEST_GAP_S = 0.2
# A gap is this many times the usual step on either side, which is the median of this many steps.
_GAP_FACTOR = 8
_GAP_SIDE_STEPS = 9
# A quick first test for a gap, against the two neighbouring steps alone.
_SUSPECT_FACTOR = 3
# A signal has moved across a gap by this share of its range, and by this many of its larger ordinary steps.
_MOVED_SHARE = 0.1
_MOVED_STEPS = 3
_LARGE_STEP_PERCENTILE = 90
# A straight line may stand in for at most this share of a firing.
_BRIDGEABLE_SHARE = 0.25

# Bounds on the work that one sensor can cause.
_MOST_FREEZES = 1000
_MOST_GAPS = 10_000
_JITTER_SAMPLES = 2000
_STEP_SAMPLES = 5000


@dataclass(frozen=True)
class Dropout:
    """A stretch of time in which a sensor tells nothing."""

    start: float
    end: float
    cause: str

    @property
    def duration(self) -> float:
        return self.end - self.start

    def during(self, firing: Firing) -> float:
        """The seconds that the dropout shares with a firing: zero or less if the two are apart."""
        return min(self.end, firing.end_s) - max(self.start, firing.start_s)

    def overlaps_any(self, firings: list[Firing]) -> bool:
        return any(self.during(firing) > 0 for firing in firings)


def outside_dropouts(time: Floats, dropouts: Iterable[Dropout]) -> Mask:
    """The samples that are in no dropout, nor at the end of one."""
    outside = np.ones(time.size, dtype=np.bool_)
    for dropout in dropouts:
        outside[np.searchsorted(time, dropout.start) : np.searchsorted(time, dropout.end, "right")] = False
    return outside


def is_possible(si_values: Floats, si: str) -> Mask:
    """A missing reading is not impossible."""
    low, high = _POSSIBLE_RANGES.get(si, _ANY_RANGE)
    return ~((si_values < low) | (si_values > high))


def find_flicker(railed: Mask) -> Run | None:
    """From the first to the last rail of a circuit that keeps opening. What it reads in between is noise."""
    firsts, stops = run_bounds(railed)
    if firsts.size < _FEWEST_FLICKERS or railed[firsts[0] : stops[-1]].mean() < _FLICKER_SHARE:
        return None
    return Run(int(firsts[0]), int(stops[-1]))


def spans_record(run: Run, samples: int) -> bool:
    return run.stop - run.first >= _WHOLE_RECORD_SHARE * samples


def describe_flicker(railed: Mask) -> str:
    return f"is dead, with {railed.mean():.0%} of its readings at a rail"


def at_rail(raw: Floats, si_values: Floats, si: str) -> Mask:
    """Readings that no live sensor gives. A rail that the signal merely passes through is a true reading."""
    railed = ~is_possible(si_values, si)
    least, most = np.fmin.reduce(raw), np.fmax.reduce(raw)
    rails = _RAILS + _TEMPERATURE_RAILS if si == "K" else _RAILS
    for rail in rails:
        if not least <= rail <= most:
            continue
        for first, stop in list_runs(raw == rail):
            neighbours = raw[[max(first - 1, 0), min(stop, raw.size - 1)]]
            passing = np.abs(neighbours - rail).max() < _PASSING_SHARE * abs(rail)
            beyond_chance = stop - first > _MOST_CHANCE_SAMPLES or rail in (least, most)
            throughout = stop - first == raw.size
            railed[first:stop] |= throughout or (beyond_chance and not passing)
    return railed


def is_mostly_missing(time: Floats, known: Mask) -> bool:
    """Whether most readings are missing at random. A slower channel in a shared table misses them regularly."""
    if known.sum() >= _LEAST_KNOWN_SHARE * known.size or known.size < FEWEST_DENSE_SAMPLES:
        return False
    steps = np.diff(time[known])
    if steps.size < 3:
        return True
    return bool(np.percentile(steps, _REGULAR_PERCENTILE) > _REGULAR_FACTOR * np.median(steps))


def find_patchy_stretches(time: Floats, known: Mask) -> list[Dropout]:
    """Of a sensor that misses most readings, all but its unbroken runs. There are none if it has no such run."""
    unbroken = np.zeros(known.size, dtype=np.bool_)
    for first, stop in list_runs(known):
        unbroken[first:stop] = stop - first >= _FEWEST_UNBROKEN_READINGS
    if not unbroken.any():
        return []
    return [replace(hole, cause="has few or no readings") for hole in find_holes(time, unbroken)]


def find_frozen(time: Floats, values: Floats, floor: float) -> list[Dropout]:
    """Runs of one reading above `floor`: from a sensor that was noisy just before, or at the top of a noisy one."""
    firsts, lasts = run_bounds(values[1:] == values[:-1])
    long = (lasts - firsts >= _FEWEST_CLIPPED_REPEATS) & (time[lasts] - time[firsts] >= _SHORTEST_FREEZE_S)
    suspects = np.flatnonzero(long & (values[firsts] > floor))[:_MOST_FREEZES]
    dropouts = []
    for first, last in zip(firsts[suspects], lasts[suspects], strict=True):
        reading, just_before = values[first], values[max(first - _NOISE_STEPS, 0) : first + 1]
        if last - first >= _FEWEST_FROZEN_REPEATS and _is_noisy(just_before):
            dropouts.append(Dropout(float(time[first]), float(time[last]), FROZEN))
        elif reading == values.max() > values.min() and _jitters(values[values < reading][:_JITTER_SAMPLES]):
            dropouts.append(Dropout(float(time[first]), float(time[last]), CLIPPED))
    return dropouts


def _is_noisy(readings: Floats) -> bool:
    steps = np.diff(readings)
    moves = (steps != 0).sum()
    turns = (steps[1:] * steps[:-1] < 0).sum()
    return bool(moves >= _FEWEST_NOISY_MOVES and turns >= _FEWEST_NOISY_TURNS)


def _jitters(readings: Floats) -> bool:
    """Whether many steps are small and turn back, which those of a log of events or of a made-up signal do not."""
    steps = np.diff(readings)
    small_turns = (steps[1:] * steps[:-1] < 0) & (np.abs(steps[1:]) < _JITTER_SIZE_SHARE * np.ptp(readings))
    return bool(small_turns.sum() >= max(_FEWEST_NOISY_TURNS, _JITTER_TURN_SHARE * steps.size))


def moves_across(time: Floats, values: Floats, gap: Dropout) -> bool:
    """Whether a smooth signal is somewhere else after a gap, which shows that something happened in the gap."""
    before, after = np.interp([gap.start, gap.end], time, values)
    large_step = np.percentile(np.abs(np.diff(values[:_STEP_SAMPLES])), _LARGE_STEP_PERCENTILE)
    return bool(abs(after - before) > max(_MOVED_SHARE * np.ptp(values), _MOVED_STEPS * large_step))


def find_holes(time: Floats, known: Mask) -> list[Dropout]:
    """Each run of missing readings, from the reading before it to the one after, unless that is the usual spacing."""
    firsts, stops = run_bounds(~known)
    starts, ends = time[np.maximum(firsts - 1, 0)], time[np.minimum(stops, time.size - 1)]
    readings = known.sum()
    is_slow_channel = readings > _SLOW_CHANNEL_READINGS and firsts.size > _SLOW_CHANNEL_HOLE_SHARE * readings
    longest_usual = _REGULAR_FACTOR * float(np.median(np.diff(time[known]))) if is_slow_channel else -1
    unusual = ends - starts > longest_usual
    return [
        Dropout(float(start), float(end), "has no readings")
        for start, end in zip(starts[unusual], ends[unusual], strict=True)
    ]


def find_gaps(time: Floats, fewest_samples: int = FEWEST_DENSE_SAMPLES) -> list[Dropout]:
    """Steps in time far longer than those on both sides. A change of rate is no gap."""
    steps = np.diff(time)
    if time.size < fewest_samples or steps.max() < _SHORTEST_GAP_S:
        return []
    shorter_neighbour = np.minimum(np.roll(steps, 1), np.roll(steps, -1))
    suspects = (steps > _SHORTEST_GAP_S) & (steps > _SUSPECT_FACTOR * shorter_neighbour)
    gaps = []
    for index in np.flatnonzero(suspects)[:_MOST_GAPS]:
        before = steps[max(index - _GAP_SIDE_STEPS, 0) : index]
        after = steps[index + 1 : index + 1 + _GAP_SIDE_STEPS]
        usual = max(float(np.median(side)) for side in (before, after) if side.size)
        if usual <= LONGEST_DENSE_STEP_S and steps[index] > _GAP_FACTOR * usual:
            gaps.append(Dropout(float(time[index]), float(time[index + 1]), GAP))
    return gaps


def is_bridgeable(dropout: Dropout, firings: list[Firing], repairs: Repairs) -> bool:
    """Whether a dropout is short enough for a straight line to stand in for the readings."""
    allowed = [_BRIDGEABLE_SHARE * firing.duration for firing in firings if dropout.during(firing) > 0]
    return dropout.duration <= min([repairs.max_hole, *allowed])
