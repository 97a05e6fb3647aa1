"""Recognising the columns that hold time: stamps, which are dates or times of day, and counters, which are numbers."""

import re

import numpy as np
import pyarrow as pa

from ...configs import units
from ...configs.errors import RecordError, closest
from ...configs.stand import ColumnName
from ..formats.delimited.cells import DAY_OF_YEAR, cell_kind, has_three_digit_day
from ..table import Column, Table, find_by_label

# A column is named like time if its name holds one of these words, or is one of these names.
_TIME_WORDS = {"time", "timestamp", "elapsed", "epoch", "unix", "unixtime", "zeit", "tiempo", "temps", "tempo"}
_TIME_NAMES = {"t", "ts", "x_value", "stamp", "uptime", "runtime", "datetime"}
# As a column's whole name, these more often mean a diameter, a height, a minimum or a date than a unit of time.
_DOUBTFUL_UNIT_NAMES = ("d", "h", "min", "day")
# The cells that are looked at to tell what a column holds: the first of text, and an even spread of numbers.
_SAMPLED_CELLS = 9
_SAMPLED_NUMBERS = 500
# A clock may have some rows out of order, but not this many for each that is in order. By judgement.
_MOST_CONTRARY_SHARE = 0.1
# A clock that can stand in for another rises in more than this share of its steps. By judgement.
_STEADY_SHARE = 0.9


def is_time_column(column: Column) -> bool:
    return holds_stamps(column) or is_counter(column)


def holds_stamps(column: Column) -> bool:
    if column.text is None:
        return False
    if pa.types.is_timestamp(column.text.type):
        return True
    kinds = [cell_kind(cell or "") for cell in column.text[:_SAMPLED_CELLS].to_pylist()]
    return kinds.count("stamp") > kinds.count("text")


def is_counter(column: Column) -> bool:
    """Whether a numeric column is headed like time, and runs one way. One plainly called "time" may run any way."""
    name = _spaced_name(column)
    if column.numbers is None or not _is_headed_like_time(column, name):
        return False
    sampled = column.numbers[:: max(column.numbers.size // _SAMPLED_NUMBERS, 1)]
    steps = np.diff(sampled[np.isfinite(sampled)])
    if name in ("time", "timestamp") or steps.size == 0:
        return True
    contrary, usual = sorted([int((steps > 0).sum()), int((steps < 0).sum())])
    return usual > 0 and contrary <= _MOST_CONTRARY_SHARE * usual


def _is_headed_like_time(column: Column, name: str) -> bool:
    if time_unit(column) is not None:
        return True
    if units.is_common_unit(column.label.unit or ""):
        return False  # such as "T (K)"
    return name in _TIME_NAMES or not _TIME_WORDS.isdisjoint(re.findall(r"[a-z]+", name))


def time_unit(column: Column) -> str | None:
    """The unit of time in a column's header. A name such as "millis" is one too."""
    label = column.label
    if not label.unit and label.name.casefold() in _DOUBTFUL_UNIT_NAMES:
        return None
    unit = label.unit or label.name
    return unit if units.is_common_unit(unit) and units.conversion(unit).si == "s" else None


def rises_steadily(column: Column) -> bool:
    assert column.numbers is not None
    is_known = np.isfinite(column.numbers)
    known = column.numbers if is_known.all() else column.numbers[is_known]
    return bool(np.count_nonzero(known[1:] > known[:-1]) > _STEADY_SHARE * max(known.size - 1, 0))


def shows_time_of_day(column: Column) -> bool:
    return ":" in _first_stamp(column)


def shows_date(column: Column) -> bool:
    return bool(re.search(r"\d[-/. ]\w+[-/., ]", _first_stamp(column)))


def shows_date_and_time(column: Column) -> bool:
    stamp = _first_stamp(column)
    return bool(re.search(r"\d[-/. ]\w+[-/., ]+\d+.*\d:\d\d", stamp) or _has_day_of_year(stamp))


def _has_day_of_year(stamp: str) -> bool:
    match = re.fullmatch(DAY_OF_YEAR, stamp.strip())
    return match is not None and has_three_digit_day(match)


def _first_stamp(column: Column) -> str:
    assert column.text is not None
    cells = map(str, column.text[:_SAMPLED_CELLS].to_pylist())
    return next((cell for cell in cells if cell_kind(cell) == "stamp"), "")


def find_named_columns(table: Table, wanted: ColumnName | None, required: bool = True) -> list[Column]:
    """The columns that a stand's `time.column` or `time.date_column` names; none if the stand names none."""
    if wanted is None:
        return []
    columns = find_by_label(wanted, [(column.label, column) for column in table.columns])
    if not columns and required:
        hint = closest(str(wanted), [str(column.label) for column in table.columns])
        raise RecordError(f'has no column "{wanted}" for its time. {hint}')
    return columns


def names_own_time(table: Table, wanted: ColumnName | None) -> bool:
    """Whether a stand's `time.column` is the time that a table's format gives it, such as LabVIEW's X_Value."""
    if wanted is None or table.time_label is None or find_named_columns(table, wanted, required=False):
        return False
    return bool(find_by_label(wanted, [(table.time_label, table)]))


def clock_named_for(column: Column, clocks: list[Column]) -> Column | None:
    """The time column that a column's file gives it, or that bears its name, as "PC time" does that of "PC"."""
    if any(column is clock for clock in clocks):
        return None
    if column.time_column is not None:
        return next((clock for clock in clocks if clock.label.header == column.time_column), None)
    subjects = [[word for word in _name_words(clock) if word not in _TIME_WORDS | _TIME_NAMES] for clock in clocks]
    named = [
        clock for clock, subject in zip(clocks, subjects, strict=True) if subject and subject == _name_words(column)
    ]
    return named[0] if len(named) == 1 else None


def _name_words(column: Column) -> list[str]:
    return re.findall(r"[^\W_]+", _spaced_name(column))


def _spaced_name(column: Column) -> str:
    """Its name in lower case, with "ElapsedTime" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.label.name).casefold()
