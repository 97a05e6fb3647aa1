"""Which clock a table goes by: the stand's, else a time channel, else the start and increment that its format states.

Where two of them disagree, the first counts and a flag gives the other.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...configs import units
from ...configs.errors import RecordError
from ...configs.stand import Clock
from ...models.numerics.arrays import Floats
from ..flags import Flag
from ..table import Column, Table
from . import axes
from .axes import Axis, paces_agree, time_conflict, usual_step
from .dates import DAY, epoch
from .time_columns import find_named_columns, holds_stamps, is_counter, names_own_time, rises_steadily, time_unit

# A counter agrees with stamps if it drifts from them by no more than their resolution and this. By judgement.
_ALLOWED_DRIFT_S = 1
# The stamps' resolution is their smallest step in this many first rows.
_RESOLUTION_ROWS = 5000
_USUAL_UNITS = ("s", "ms", "us")
# What LabVIEW states as the increment of an array that has none.
_DEFAULT_INCREMENT = 1.0
# A time channel serves one that is longer or shorter by this many rows, and by no more than this share of its own.
_MOST_SPARE_ROWS, _MOST_SPARE_SHARE = 2, 0.01


class Candidates(NamedTuple):
    """The columns that could give a table's time. `named` says that the stand named the time column."""

    stamps: list[Column]
    counters: list[Column]
    named: bool = False

    @property
    def columns(self) -> list[Column]:
        return self.stamps + self.counters


def find_candidates(table: Table, clock: Clock) -> Candidates:
    if names_own_time(table, clock.column):
        return Candidates([], [])
    named = find_named_columns(table, clock.column, required=table.time is None)
    if named and named[0].text is not None:
        return Candidates([column for column in named if column.text is not None], [], named=True)
    stamps = list(filter(holds_stamps, table.columns))
    if named:
        return Candidates(stamps, [column for column in named if column.numbers is not None], named=True)
    counters = list(filter(is_counter, table.columns))
    if table.time is None:
        return Candidates(stamps, counters)
    if len(table.columns) == 1:
        return Candidates([], [])
    # Beside the format's own time, a channel that is merely called time, such as a countdown, is a reading.
    return Candidates(stamps, list(filter(rises_steadily, counters)))


def share_time_channels(tables: list[Table], clock: Clock) -> list[Table]:
    """Give a time channel to the tables beside it, from which only a stated increment has set it apart."""
    clocks = [_time_channels(table, clock) for table in tables]
    shared, lent = list(tables), set()
    for place, table in enumerate(tables):
        lenders = [other for other, offered in enumerate(clocks) if _may_lend(tables[other], offered, table)]
        named = [other for other in lenders if clocks[other].named]
        needs_one = not clocks[place].columns or (named and not clocks[place].named)
        if needs_one and len(named or lenders) == 1:
            (lender,) = named or lenders
            fitted = [_at_length(column, table.rows) for column in clocks[lender].columns]
            shared[place] = replace(table, columns=fitted + table.columns)
            lent.add(lender)
    is_spent = [
        place in lent and len(clocks[place].columns) == len(table.columns) for place, table in enumerate(tables)
    ]
    return [table for table, spent in zip(shared, is_spent, strict=True) if not spent]


def _time_channels(table: Table, clock: Clock) -> Candidates:
    if table.group is None or names_own_time(table, clock.column):
        return Candidates([], [])
    if named := find_named_columns(table, clock.column, required=False):
        return Candidates([], named[:1], named=True)
    counters = [column for column in table.columns if is_counter(column) and rises_steadily(column)]
    return Candidates(list(filter(holds_stamps, table.columns)), counters)


def _may_lend(lender: Table, offered: Candidates, borrower: Table) -> bool:
    """A logger that was stopped may have written a last sample of some channels only."""
    spare_rows = 0 if any(column.numbers is None for column in offered.columns) else _MOST_SPARE_ROWS
    spare_rows = min(spare_rows, int(_MOST_SPARE_SHARE * lender.rows))
    if not offered.columns or borrower.group is None or abs(lender.rows - borrower.rows) > spare_rows:
        return False
    return offered.named or lender.group == borrower.group or _has_default_time(borrower)


def _at_length(column: Column, rows: int) -> Column:
    if column.numbers is None or column.rows == rows:
        return column
    return replace(column, numbers=np.append(column.numbers, np.full(_MOST_SPARE_ROWS, np.nan))[:rows])


def _has_default_time(table: Table) -> bool:
    return table.time is not None and usual_step(table.time[:2]) == _DEFAULT_INCREMENT


def flag_unused_channel(tables: list[Table], clock: Clock) -> list[Flag]:
    """Of tables that have shared their time channels: one that is left with LabVIEW's default increment."""
    with_channel = [bool(_time_channels(table, clock).columns) for table in tables]
    left = [
        table for table, has_one in zip(tables, with_channel, strict=True) if not has_one and _has_default_time(table)
    ]
    if not left or not any(with_channel):
        return []
    name = left[0].columns[0].label
    return [time_conflict(f'"{name}" goes by an increment of 1 s, as no time channel has as many samples.')]


def clock_for(table: Table, tables: list[Table], clock: Clock) -> Clock:
    """Where a file has a time channel, the stand's unit is that channel's, and not that of the waveforms beside it."""
    if table.time is None or clock.unit is None or clock.column is not None or _time_channels(table, clock).columns:
        return clock
    has_channel = any(_time_channels(other, clock).counters for other in tables)
    return clock.model_copy(update={"unit": None}) if has_channel else clock


def main_axis(table: Table, candidates: Candidates, clock: Clock) -> Axis:
    started = epoch(table.started, clock.zone) if table.started else None
    if not candidates.columns:
        return _axis_without_channel(table, clock, started)
    if table.time is not None and not candidates.stamps:
        axis = _channel_beside_own_time(table, candidates, clock, started)
    else:
        axis = _axis_from_channels(table, candidates, clock, started)
    if axis.columns:
        axis = _with_flags(axis, _flag_other_pace(axis, table))
    return axis if axis.origin is not None else replace(axis, origin=started)


def _with_flags(axis: Axis, flags: list[Flag]) -> Axis:
    return replace(axis, flags=(*axis.flags, *flags))


def _axis_without_channel(table: Table, clock: Clock, started: float | None) -> Axis:
    if table.time is None:
        return axes.axis_from_rate(table, clock, started)
    return axes.axis_from_format(table, clock, started)


def _first_counter(candidates: Candidates) -> Column:
    return next(filter(time_unit, candidates.counters[:2]), candidates.counters[0])


def _channel_beside_own_time(table: Table, candidates: Candidates, clock: Clock, started: float | None) -> Axis:
    """A time channel that has no unit takes the one in which it agrees with the format's time, or the format's."""
    counter = _first_counter(candidates)
    assert counter.numbers is not None and table.time is not None
    if clock.unit or time_unit(counter):
        return axes.axis_from_counter(counter, clock)
    step, stated_step = usual_step(counter.numbers), usual_step(table.time)
    for unit in _USUAL_UNITS:
        if paces_agree(step * units.conversion(unit).scale, stated_step):
            return axes.axis_from_counter(counter, clock, unit)
    if step < 1:
        axis = axes.axis_from_counter(counter, clock, table.time_unit)
        flag = Flag("time_unit", f'"{counter.label}" has no unit of time: it is read as {axis.description}.', "warning")
        return _with_flags(axis, [flag])
    if candidates.named or stated_step == _DEFAULT_INCREMENT:
        return axes.axis_from_counter(counter, clock)
    flag = time_conflict(f'"{counter.label}" is not used: it has no unit, and differs from the file\'s own time.')
    return _with_flags(axes.axis_from_format(table, clock, started), [flag])


def _flag_other_pace(axis: Axis, table: Table) -> list[Flag]:
    if table.time is not None:
        stated_step = usual_step(table.time)
    elif table.stated_rate:
        stated_step = 1 / table.stated_rate
    else:
        return []
    step = usual_step(axis.seconds)
    if paces_agree(step, stated_step) or np.isnan(step + stated_step):
        return []
    used = f"Time is taken from {axis.description}, in steps of {step:.4g} s"
    return [time_conflict(f"{used}. The file states steps of {stated_step:.4g} s.")]


def _axis_from_channels(table: Table, candidates: Candidates, clock: Clock, started: float | None) -> Axis:
    """Stamps give the date. A counter beside them gives the time, being finer, if it is named or if the two agree."""
    stamps, counters, named = candidates
    if not counters:
        return axes.axis_from_stamps(table, stamps, clock)
    if not stamps:
        return _axis_from_lone_counter(table, candidates, clock, started)
    if named:
        counted = axes.axis_from_counter(counters[0], clock)
        # The stand's unit is the counter's; stamps such as 12:34 beside it are hours and minutes.
        stamped = axes.axis_from_stamps(table, stamps, clock.model_copy(update={"unit": "h"}))
        return _with_flags(_date_by_stamps(counted, stamped), _flag_drift(counted, stamped))
    stamped = axes.axis_from_stamps(table, stamps, clock)
    counter = next(filter(time_unit, counters), counters[0] if clock.unit else None)
    if counter is None:
        return stamped
    counted = axes.axis_from_counter(counter, clock)
    if drift := _flag_drift(stamped, counted):
        return _with_flags(stamped, drift)
    return _date_by_stamps(counted, stamped) if _lead_of_stamps(counted, stamped).size else stamped


def _axis_from_lone_counter(table: Table, candidates: Candidates, clock: Clock, started: float | None) -> Axis:
    """A counter that cannot be read, such as one without a unit, gives way to the stand's rate."""
    try:
        return axes.axis_from_counter(_first_counter(candidates), clock)
    except RecordError:
        if clock.rate is None or candidates.named:
            raise
    return axes.axis_from_rate(table, clock, started)


def _lead_of_stamps(counted: Axis, stamped: Axis) -> Floats:
    lead = stamped.seconds - counted.seconds
    return lead[np.isfinite(lead)]


def _flag_drift(used: Axis, other: Axis) -> list[Flag]:
    """One of the two is stamps, which may be cut to whole seconds or more."""
    lead = _lead_of_stamps(used, other)
    resolution = max(_resolution(used), _resolution(other))
    if not lead.size or np.ptp(lead) <= _ALLOWED_DRIFT_S + resolution:
        return []
    return [
        time_conflict(
            f"Time is taken from {used.description}. It drifts {np.ptp(lead):.4g} s from {other.description}."
        )
    ]


def _resolution(axis: Axis) -> float:
    if axis.columns[0].text is None:
        return 0.0
    steps = np.diff(np.unique(axis.seconds[np.isfinite(axis.seconds)][:_RESOLUTION_ROWS]))
    return float(steps.min()) if steps.size else DAY


def _date_by_stamps(counted: Axis, stamped: Axis) -> Axis:
    lead = _lead_of_stamps(counted, stamped)
    if not lead.size:
        return counted
    origin = counted.origin if stamped.origin is None else stamped.origin + float(lead[0])
    return replace(counted, origin=origin, columns=counted.columns + stamped.columns)


def flag_absent_column(tables: list[Table], clock: Clock) -> list[Flag]:
    """A format with its own time can do without the stand's time column, but that must not pass unseen."""
    if clock.column is None:
        return []
    for table in tables:
        if names_own_time(table, clock.column) or find_named_columns(table, clock.column, required=False):
            return []
    return [time_conflict(f'There is no column "{clock.column}", which the stand names as the time.')]
