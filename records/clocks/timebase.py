"""Putting each column of a file's tables on its time axis, which makes them a recording."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Clock
from ...models.numerics.arrays import Floats, Mask
from ..flags import Flag
from ..recording import Recording, Signal
from ..table import Column, Table
from .axes import Axis, axis_from_counter, axis_from_stamps, paces_agree, time_conflict, usual_step
from .long_form import split_long_form
from .precedence import (
    Candidates,
    clock_for,
    find_candidates,
    flag_absent_column,
    flag_unused_channel,
    main_axis,
    share_time_channels,
)
from .time_columns import clock_named_for, rises_steadily, shows_date_and_time, time_unit

# Rows with no time are left out only of a record this long and this fast, and only up to this share. By judgement.
_FEWEST_DENSE_ROWS = 50
_LONGEST_DENSE_STEP_S = 1
_MOST_UNTIMED_SHARE = 0.05
# A message lists no more columns or clocks than this.
_MOST_LISTED = 5


class _Group(NamedTuple):
    """A time axis and the columns that are on it."""

    axis: Axis
    columns: list[Column]


def to_recording(format_name: str, tables: list[Table], clock: Clock) -> Recording:
    """Put every numeric column on its time axis. Of several tables, one without any time is passed over."""
    groups, flags = _group_tables(tables, clock)
    origin = next((group.axis.origin for group in groups if group.axis.origin is not None), None)
    axes: list[Floats] = []
    signals: list[Signal] = []
    for axis, unchecked in groups:
        columns, untimed_flags = _check_untimed_rows(axis, unchecked)
        flags += untimed_flags
        seconds = _seconds_after(origin, axis)
        if long_form := split_long_form(columns):
            for channel in long_form:
                signals.append(Signal(channel.label, len(axes), channel.values, channel.refusal))
                axes.append(seconds[channel.rows])
        else:
            signals += [
                Signal(column.label, len(axes), column.numbers, column.refusal)
                for column in columns
                if column.numbers is not None
            ]
            axes.append(seconds)
    if not signals:
        raise RecordError("holds times, but no column of numbers beside them.")
    if all(signal.refusal for signal in signals):
        raise RecordError(f'column "{signals[0].label}" {signals[0].refusal}.')
    recording = Recording(format_name, _describe_clocks(groups), origin, axes, signals, list(dict.fromkeys(flags)))
    return _at_rate_of_stand(recording, clock)


def _names(columns: list[Column]) -> str:
    more = ", …" if len(columns) > _MOST_LISTED else ""
    return ", ".join(f'"{column.label}"' for column in columns[:_MOST_LISTED]) + more


def _describe_clocks(groups: list[_Group]) -> str:
    """The clock of the first columns, and then each other clock with its columns."""
    by_clock: dict[str, list[Column]] = {}
    for axis, columns in groups:
        if numeric := [column for column in columns if column.numbers is not None]:
            by_clock.setdefault(axis.description, []).extend(numeric)
    first, *others = by_clock
    return "; ".join([first, *(f"for {_names(by_clock[clock])}, {clock}" for clock in others[:_MOST_LISTED])])


def _at_rate_of_stand(recording: Recording, clock: Clock) -> Recording:
    """The file's own times stand where they bear out the stand's rate, since they also show gaps."""
    if clock.rate is None:
        return recording
    steps = [usual_step(axis) for axis in recording.axes if axis.size > 1]
    if not steps or any(paces_agree(step, 1 / clock.rate) for step in steps):
        return recording
    fastest = float(np.fmin.reduce(steps))
    shown = f"{recording.clock} gives {1 / fastest:.4g} Hz" if fastest > 0 else f"{recording.clock} stands still"
    if clock.column is not None:
        flag = time_conflict(f"The stand's rate of {clock.rate:g} Hz is not used: its time column is, and {shown}.")
        return replace(recording, flags=[*recording.flags, flag])
    first = recording.span()[0]
    if len(recording.axes) > 1 and fastest > 0:
        axes = [first + (axis - first) / (fastest * clock.rate) for axis in recording.axes]
    else:
        axes = [first + np.arange(axis.size) / clock.rate for axis in recording.axes]
    flag = time_conflict(
        f"The stand's rate of {clock.rate:g} Hz is used, but {shown}. Remove the rate if that is right."
    )
    return replace(recording, clock=f"a rate of {clock.rate:g} Hz", axes=axes, flags=[*recording.flags, flag])


def _seconds_after(origin: float | None, axis: Axis) -> Floats:
    if origin is None or axis.origin is None or axis.origin == origin:
        return axis.seconds
    return axis.seconds + (axis.origin - origin)


def _group_tables(tables: list[Table], clock: Clock) -> tuple[list[_Group], list[Flag]]:
    groups: list[_Group] = []
    flags = [flag for table in tables for flag in table.flags]
    refusals = []
    shared = share_time_channels(tables, clock)
    for table in shared:
        try:
            own_groups = _group_columns(table, clock_for(table, shared, clock))
        except RecordError as error:
            refusals.append(error)
            flags.append(Flag("untimed", f"Left out ({_names(table.columns)}), as their table {error}"))
        else:
            groups += own_groups
            flags += [flag for group in own_groups for flag in group.axis.flags]
    if not groups:
        raise refusals[0] if refusals else RecordError("holds no table of numbers.")
    return groups, flags + flag_absent_column(tables, clock) + flag_unused_channel(shared, clock)


def _group_columns(table: Table, clock: Clock) -> list[_Group]:
    """A table's columns by time axis. A further time column serves those it is named for, or those to its right."""
    candidates = find_candidates(table, clock)
    main = main_axis(table, candidates, clock)
    groups = [_Group(main, [])]
    clocks = [] if candidates.named else list(filter(rises_steadily, candidates.counters))
    by_name: dict[int, list[Column]] = {id(counter): [] for counter in clocks if len(clocks) > 1}
    for column in table.columns:
        if main.is_made_from(column):
            continue
        if by_name and (own_clock := clock_named_for(column, clocks)):
            by_name[id(own_clock)].append(column)
        elif main.columns and (axis := _further_axis(table, column, main, candidates, clock)):
            groups.append(_Group(axis, []))
        else:
            groups[-1].columns.append(column)
    for counter in clocks:
        if columns := by_name.get(id(counter)):
            groups.append(_Group(main if main.is_made_from(counter) else _like_main(counter, main, clock), columns))
    return _without_clocks(groups, clocks, clock)


def _like_main(counter: Column, main: Axis, clock: Clock) -> Axis:
    axis = axis_from_counter(counter, clock, main.unit)
    return axis if axis.origin else replace(axis, origin=main.origin)


def _without_clocks(groups: list[_Group], clocks: list[Column], clock: Clock) -> list[_Group]:
    """A clock that is in use is no reading. One that is not, and runs at another pace, is warned of."""
    used = {id(column) for group in groups for column in group.axis.columns}
    main, flags = groups[0].axis, []
    for counter in clocks:
        if id(counter) not in used and main.unit and time_unit(counter):
            step = usual_step(axis_from_counter(counter, clock.model_copy(update={"unit": None})).seconds)
            if not paces_agree(step, usual_step(main.seconds)):
                flags.append(
                    time_conflict(f'Time is taken from {main.description}. "{counter.label}" runs at another pace.')
                )
    groups[0] = groups[0]._replace(axis=replace(main, flags=(*main.flags, *flags)))
    return [_Group(axis, [column for column in columns if id(column) not in used]) for axis, columns in groups]


def _further_axis(table: Table, column: Column, main: Axis, candidates: Candidates, clock: Clock) -> Axis | None:
    """The axis of a column that is like the main time column, and has readings between itself and that one."""
    first = main.columns[0]
    alike = candidates.counters if first.text is None else candidates.stamps
    if column.label.position <= first.label.position + 1 or not any(column is other for other in alike):
        return None
    if first.text is not None:
        return axis_from_stamps(table, [column], clock) if shows_date_and_time(column) else None
    if column.label.unit != first.label.unit or not rises_steadily(column):
        return None
    return _like_main(column, main, clock)


def _check_untimed_rows(axis: Axis, columns: list[Column]) -> tuple[list[Column], list[Flag]]:
    """A reading with no time can be dropped from a dense record. From a sparse log it may be a whole cycle.

    A column that would lose too much is refused, which matters only if a stand asks for it.
    """
    untimed = ~np.isfinite(axis.seconds)
    if not untimed.any():
        return columns, []
    known_times = axis.seconds[~untimed]
    most_lost = 0 if _is_sparse(known_times) else _MOST_UNTIMED_SHARE * known_times.size
    checked, dropped = [], np.zeros(untimed.size, dtype=np.bool_)
    for column in columns:
        lost = untimed & np.isfinite(np.nan if column.numbers is None else column.numbers)
        if lost.sum() > most_lost or not known_times.size:
            checked.append(replace(column, refusal=f"has {_describe_untimed(lost, axis)}"))
        else:
            checked.append(column)
            dropped |= lost
    if not dropped.any():
        return checked, []
    return checked, [Flag("untimed_rows", f"The file has {_describe_untimed(dropped, axis)}. They are left out.")]


def _describe_untimed(lost: Mask, axis: Axis) -> str:
    first = f"; the first is data row {lost.argmax() + 1}" if lost.any() else ""
    return f"{lost.sum()} row(s) with readings but no readable time ({axis.description}){first}"


def _is_sparse(time: Floats) -> bool:
    return bool(time.size < _FEWEST_DENSE_ROWS or np.median(np.abs(np.diff(time))) > _LONGEST_DENSE_STEP_S)
