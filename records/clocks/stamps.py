"""Making a time axis rise strictly: rows out of order, wild stamps, repeated stamps, a clock that starts again.

The thresholds are engineering judgements, not measurements.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Repairs
from ...models.numerics.arrays import Floats, Indices
from ..flags import Flag

# A file runs from last to first if it has this many steps back for each step forward.
_REVERSED_RATIO = 9
# A shorter log has too few steps to show what an ordinary one is.
_FEWEST_STEPS = 50
# A stamp is wild if its two neighbours are closer together than this share of the step back beside it.
_LONE_SHARE = 0.02
# Loggers write wild stamps as they start, in up to this many rows.
_EDGE_ROWS = 3
# A step at either end is wild past this many lengths of the whole record, or back by this many ordinary steps.
_WILD_SPANS = 100
_WILD_STEPS_BACK = 20
# With more steps back than this share, and this number, the rows are shuffled and no clock started again.
_SHUFFLED_SHARE = 0.2
_MOST_RESTARTS = 3
# A late packet of rows overlaps the others by up to this many; a clock that started again, by more.
_MOST_LATE_ROWS = 10
# The shortest log of a firing has rest, burn and rest.
_FEWEST_ROWS_OF_A_RUN = 3
# Two rows with one stamp, in a log slower than this, are the two sides of a step, and are set an instant apart.
_SLOW_STEP_S = 1.5
_STEP_ROWS = 2
_INSTANT_S = 1e-6
# More rows than these under a single stamp, or under either of two, are samples whose rate cannot be told.
_MOST_ROWS_OF_ONE_STAMP = 50
_MOST_ROWS_OF_TWO_STAMPS = 10
# A bound on the work for a badly shuffled file.
_MOST_STEPS_BACK = 1000


@dataclass(frozen=True)
class Timeline:
    """Strictly rising times, and the row of the file that each stands for (None: all rows, in order)."""

    time: Floats
    rows: Indices | None
    flags: list[Flag]
    seams: tuple[float, ...] = ()
    """The times at which a new stretch begins, because the clock started again."""


class _Ordered(NamedTuple):
    """An axis's usable rows, as a stretch for each start of its clock, each in order of time. None: all is in order."""

    stretches: list[Indices] | None
    flags: list[Flag]


def repair_timelines(axes: dict[int, Floats], repairs: Repairs) -> dict[int, Timeline]:
    """The axes of one logger. Where its clock starts again, all are moved alike, so that they stay in step."""
    ordered = {number: _order_rows(raw) for number, raw in axes.items()}
    shifts = _shifts_of_stretches([(axes[number], own.stretches) for number, own in ordered.items()])
    return {number: _as_timeline(axes[number], own, shifts, repairs) for number, own in ordered.items()}


def _order_rows(raw: Floats) -> _Ordered:
    steps = np.diff(raw)
    if np.isfinite(raw[:1]).all() and (steps > 0).all() and not _find_wild_rows(steps).size:
        return _Ordered(None, [])
    rows = np.flatnonzero(np.isfinite(raw))
    flags = []
    steps = np.diff(raw[rows])
    if (steps < 0).sum() > _REVERSED_RATIO * (steps > 0).sum():
        rows, steps = rows[::-1], -steps[::-1]
        flags.append(Flag("time_order", "The rows run from last to first, and are turned round."))
    if (wild := _find_wild_rows(steps)).size:
        message = f"{wild.size} row(s) with a wild time are left out; the first is data row {rows[wild[0]] + 1}."
        flags.append(Flag("wild_stamps", message))
        rows = np.delete(rows, wild)
        steps = np.diff(raw[rows])
    restarts = _find_restarts(raw[rows], steps)
    if restarts:
        message = (
            f"Its clock starts again {len(restarts)} time(s), first at data row {rows[restarts[0]] + 1}. "
            "The stretches are booked one after another, and what happened between them is not known."
        )
        flags.append(Flag("clock_restart", message, "warning"))
    stretches = np.split(rows, restarts)
    if late := int((steps < 0).sum()) - len(restarts):
        stretches = [own[np.argsort(raw[own], kind="stable")] for own in stretches]
        flags.append(Flag("time_order", f"{late} row(s) are out of order, and are sorted by time."))
    return _Ordered(stretches, flags)


def _shifts_of_stretches(axes: list[tuple[Floats, list[Indices] | None]]) -> list[float]:
    """What to add to the times of each stretch, so that it begins a step after the one before."""
    counts = {len(stretches or [None]) for _, stretches in axes}
    if counts <= {1}:
        return [0.0]
    if len(counts) > 1:
        raise RecordError("has a clock that starts again for some of its channels only. Split the file there.")
    split = [[raw[rows] for rows in stretches or []] for raw, stretches in axes]
    step = min(float(np.median(np.diff(np.unique(max(own, key=len))))) for own in split)
    starts = np.min([[time[0] for time in own] for own in split], axis=0)
    ends = np.max([[time[-1] for time in own] for own in split], axis=0)
    return [0.0, *np.cumsum(ends[:-1] + step - starts[1:]).tolist()]


def _as_timeline(raw: Floats, ordered: _Ordered, shifts: list[float], repairs: Repairs) -> Timeline:
    if ordered.stretches is None:
        return Timeline(raw, None, [])
    moved = [raw[rows] + shift for rows, shift in zip(ordered.stretches, shifts, strict=True)]
    time, flags = np.concatenate(moved), list(ordered.flags)
    if repeats := int((np.diff(time) == 0).sum()):
        time = _spread_repeats(time, repairs.stamps)
        flags.append(Flag("repeated_stamps", f"{repeats} row(s) repeat the time before them, and are spaced out."))
    return Timeline(time, np.concatenate(ordered.stretches), flags, tuple(float(own[0]) for own in moved[1:]))


def _find_wild_rows(steps: Floats) -> Indices:
    if steps.size < _FEWEST_STEPS:
        return np.empty(0, dtype=np.int64)
    return np.unique(np.array(_lone_wild_rows(steps) + _wild_end_rows(steps), dtype=np.int64))


def _lone_wild_rows(steps: Floats) -> list[int]:
    """Rows whose time is far from both neighbours'. Such a row is on one side or the other of a step back."""
    wild = []
    for back in np.flatnonzero(steps < 0)[:_MOST_STEPS_BACK].tolist():
        for row in (back, back + 1):
            if 0 < row < steps.size and 0 <= steps[row - 1] + steps[row] < -_LONE_SHARE * steps[back]:
                wild.append(row)
                break
    return wild


def _wild_end_rows(steps: Floats) -> list[int]:
    """Rows at either end whose time is far from all the rest."""
    span = abs(steps[_EDGE_ROWS:-_EDGE_ROWS].sum())
    # In a log slower than a row a second, a distant first or last row is an ordinary entry.
    if not span < steps.size:
        return []

    def is_wild(step: float) -> bool:
        return bool(abs(step) > _WILD_SPANS * span > 0 or step < -_WILD_STEPS_BACK * span / steps.size)

    wild: list[int] = []
    for row in range(_EDGE_ROWS):
        if is_wild(steps[row]):
            wild = list(range(row + 1))
    if is_wild(steps[-1]):
        wild.append(steps.size)
    return wild


def _find_restarts(time: Floats, steps: Floats) -> list[int]:
    """The places at which the clock starts again. Sorting across one would shuffle two tests together."""
    backward = np.flatnonzero(steps < 0)
    if _are_appended_runs(time, backward + 1):
        return (backward + 1).tolist()
    if backward.size > max(_SHUFFLED_SHARE * steps.size, _MOST_RESTARTS) or not (steps > 0).any():
        return []
    most_late = min(_MOST_LATE_ROWS, time.size // 4)
    far = most_late * float(np.median(steps[steps > 0]))
    far_back = backward[-steps[backward] > far]
    if far_back.size > _MOST_STEPS_BACK:
        raise RecordError(f"has a time that runs far back more than {_MOST_STEPS_BACK} times. Check its time column.")
    restarts = [0]
    for back, next_back in pairwise([*far_back.tolist(), time.size - 1]):
        before, after = time[restarts[-1] : back + 1], time[back + 1 :]
        overlap = min((before >= after[0]).sum(), ((after <= before[-1]) & (after >= before.min())).sum())
        # A counter that wraps, or a logger that reboots, may start far below where the file began.
        lies_apart = min(before.size, next_back - back) > most_late and before.min() - time[next_back] > far
        if overlap > most_late or lies_apart:
            restarts.append(back + 1)
    return restarts[1:]


def _are_appended_runs(time: Floats, firsts: Indices) -> bool:
    """Whether the clock goes back only to its start, and then runs over the same times again, in however few rows."""
    if not 0 < firsts.size <= _MOST_STEPS_BACK or (time[firsts] >= time[1]).any():
        return False
    runs = np.split(time, firsts)
    overlaps = (((after >= before[0]) & (after <= before[-1])).sum() for before, after in pairwise(runs))
    return min(map(len, runs)) >= _FEWEST_ROWS_OF_A_RUN and min(overlaps) >= _FEWEST_ROWS_OF_A_RUN - 1


def _spread_repeats(time: Floats, evenly: bool) -> Floats:
    """Give rows that share a stamp times of their own: evenly up to the next stamp, or else an instant apart."""
    stamps, first_rows, counts = np.unique(time, return_index=True, return_counts=True)
    if stamps.size == 1:
        if time.size > _MOST_ROWS_OF_ONE_STAMP:
            raise RecordError("has the same time in every row.")
        return np.asarray(time + np.arange(time.size) * _SLOW_STEP_S)
    intervals = np.diff(stamps)
    usual = float(np.median(intervals))
    if stamps.size == 2 and usual > _SLOW_STEP_S and counts.max() > _MOST_ROWS_OF_TWO_STAMPS:
        raise RecordError("has stamps cut to whole minutes, too few to tell its rate. Export it with seconds.")
    room = np.minimum(np.append(intervals, usual), usual)
    spacing = room / counts
    starts = stamps.copy()
    if not evenly:
        spacing = np.minimum(spacing, _INSTANT_S)
    elif usual > _SLOW_STEP_S and np.median(counts) <= _STEP_ROWS:
        spacing = np.where(counts <= _STEP_ROWS, np.minimum(spacing, _INSTANT_S), spacing)
    elif stamps.size > 2:
        # Where stamps are cut to whole seconds, the record fills only a part of its first and last second.
        spacing[0], spacing[-1] = min(spacing[0], spacing[1]), min(spacing[-1], spacing[-2])
        if counts[1] > _STEP_ROWS:
            starts[0] += room[0] - counts[0] * spacing[0]
    place_in_stamp = np.arange(time.size) - np.repeat(first_rows, counts)
    return np.asarray(np.repeat(starts, counts) + place_in_stamp * np.repeat(spacing, counts))
