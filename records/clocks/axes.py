"""Making a time axis in seconds from stamps, from a counter, or from a sample rate."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...configs import units
from ...configs.errors import RecordError
from ...configs.stand import Clock
from ...models.numerics.arrays import Floats
from ..flags import Flag
from ..table import Column, Table
from . import time_columns
from .dates import DAY, epoch
from .spellings import parse_stamps

# Seconds from LabVIEW's 1904 to 1970, and days from a spreadsheet's day zero to 1970.
_LABVIEW_EPOCH_S = 2082844800
_SPREADSHEET_EPOCH_DAYS = 25569
# A count of seconds in this range is a date: from 2001 on if counted from 1970, and up to 2037 if from 1904.
_EARLIEST_EPOCH_S, _LATEST_EPOCH_S = 1e9, 4.2e9
# A larger count would lie after 2065 if counted from 1970, so it is counted from 1904.
_EARLIEST_LABVIEW_S = 3e9
# A count of days in this range is a spreadsheet's date, from 2000 to 2099.
_EARLIEST_SPREADSHEET_DAY, _LATEST_SPREADSHEET_DAY = 36526, 73000
_TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
# A counter is judged by the median of this many first rows, since the very first may be wild.
_OPENING_ROWS = 1000
# Two clocks agree within this share; and a step this many times the median one is a gap. Both are judgements.
_SAME_PACE, _GAP_STEPS = 0.02, 10
# The usual step is taken from this many first rows.
_STEP_ROWS = 100_000


@dataclass(frozen=True)
class Axis:
    """The time of each row in seconds after `origin`, and the columns that the time was made from."""

    seconds: Floats
    origin: float | None
    description: str
    columns: tuple[Column, ...] = ()
    flags: tuple[Flag, ...] = ()
    unit: str | None = None
    """That of a counter."""

    def is_made_from(self, column: Column) -> bool:
        return any(column is own for own in self.columns)


def axis_from_stamps(table: Table, stamps: list[Column], clock: Clock) -> Axis:
    """From the first of `stamps` that shows a time of day, joined to a column of dates if those stand apart."""
    times = next(filter(time_columns.shows_time_of_day, stamps), stamps[0])
    dates = _find_date_column(table, times, clock)
    columns: tuple[Column, ...]
    if dates is None:
        cells, columns = times.text, (times,)
    else:
        cells, columns = _join_date_and_time(dates, times), (times, dates)
    parsed = parse_stamps(cells, clock)
    seconds = parsed.seconds
    if parsed.origin is None:
        # A time of day starts again at midnight.
        known = np.flatnonzero(np.isfinite(seconds))
        seconds[known[1:]] += DAY * np.cumsum(np.diff(seconds[known]) < -DAY / 2)
    description = "stamps in " + " and ".join(f'"{column.label}"' for column in columns)
    return Axis(seconds, parsed.origin, description, columns)


def _find_date_column(table: Table, times: Column, clock: Clock) -> Column | None:
    if clock.date_column:
        return time_columns.find_named_columns(table, clock.date_column)[0]
    if time_columns.shows_date_and_time(times):
        return None
    others = [column for column in table.columns if column is not times and time_columns.holds_stamps(column)]
    return next(filter(time_columns.shows_date, others), None)


def _join_date_and_time(dates: Column, times: Column) -> pa.ChunkedArray:
    days = dates.text if dates.text is not None else pa.array(dates.numbers, from_pandas=True)
    # A spreadsheet writes a date with a time of midnight.
    days = pc.replace_substring_regex(pc.cast(days, pa.string()), r"[ T]\d+:.*", "")
    return pc.binary_join_element_wise(days, pc.cast(times.text, pa.string()), " ")


def axis_from_counter(column: Column, clock: Clock, default_unit: str | None = None) -> Axis:
    """From numbers that are elapsed time or, if they are as large as a date, time since an epoch."""
    numbers = column.numbers
    assert numbers is not None
    opening = numbers[:_OPENING_ROWS]
    opening = opening[np.isfinite(opening)]
    if not opening.size:
        raise RecordError(f'has no readable time in "{column.label}".')
    typical = float(np.sort(opening)[opening.size // 2])
    unit, flags = _choose_unit(column, clock, typical, default_unit)
    scale = units.conversion(unit, units.TIME).scale
    origin = _as_date(typical, scale, clock.zone)
    if origin is not None:
        return Axis(
            (numbers - typical) * scale, origin, f'epoch time in "{column.label}", {unit}', (column,), flags, unit
        )
    seconds = numbers if scale == 1 else numbers * scale
    return Axis(seconds, None, f'elapsed time in "{column.label}", {unit}', (column,), flags, unit)


def _choose_unit(
    column: Column, clock: Clock, typical: float, default_unit: str | None
) -> tuple[str, tuple[Flag, ...]]:
    """The stand's unit, else the header's, else that in which the count is a date."""
    in_header = time_columns.time_unit(column)
    unit = clock.unit or in_header
    if _can_only_be_days(column, typical) and not (unit and units.conversion(unit).scale > 1):
        message = (
            f'"{column.label}" counts a spreadsheet\'s days: in {unit}, the whole record would last under a second.'
        )
        cure = 'It is read in days. Set time = { unit = "day" } on its stand.'
        return "day", (time_conflict(f"{message} {cure}"),) if unit else ()
    if unit is None:
        unit = _epoch_unit(typical) or default_unit
    if unit is None:
        raise _no_unit_error(column, typical)
    if in_header and units.conversion(in_header) != units.conversion(unit):
        return unit, (
            time_conflict(f'"{column.label}" is read in {unit}, as fleet.toml says, and not in {in_header}.'),
        )
    return unit, ()


def could_be_days(count: float) -> bool:
    return _EARLIEST_SPREADSHEET_DAY < count < _LATEST_SPREADSHEET_DAY


def _can_only_be_days(column: Column, typical: float) -> bool:
    """Whether the counts are a spreadsheet's dates, within one day. In seconds they would hold no test."""
    assert column.numbers is not None
    return could_be_days(typical) and bool(0 < np.fmax.reduce(column.numbers) - np.fmin.reduce(column.numbers) < 1)


def _no_unit_error(column: Column, typical: float) -> RecordError:
    stated = f" (it {column.label.describe_unit()})" if column.label.unit else ""
    cure = 'Set time = { unit = "s" }, or "ms", on its stand.'
    if could_be_days(typical):
        cure = 'If it counts a spreadsheet\'s days, set time = { unit = "day" } on its stand; otherwise "s" or "ms".'
    return RecordError(f'gives no unit of time for "{column.label}"{stated}. {cure}')


def time_conflict(message: str) -> Flag:
    return Flag("time_conflict", message, "warning")


def _epoch_unit(count: float) -> str | None:
    """The unit in which a count is a date of our time, if there is one."""
    for unit, per_second in _TICKS_PER_SECOND.items():
        if _EARLIEST_EPOCH_S < count / per_second < _LATEST_EPOCH_S:
            return unit
    return None


def _as_date(count: float, scale: float, zone: str | None) -> float | None:
    """Seconds since 1970, if a count of `scale` seconds is a date by a spreadsheet's, LabVIEW's or the Unix epoch."""
    if scale == DAY and could_be_days(count):
        microseconds = round((count - _SPREADSHEET_EPOCH_DAYS) * DAY * 1e6)
        return epoch(np.datetime64(microseconds, "us").item(), zone)
    seconds = count * scale
    if not _EARLIEST_EPOCH_S < seconds < _LATEST_EPOCH_S:
        return None
    return seconds - _LABVIEW_EPOCH_S if seconds > _EARLIEST_LABVIEW_S else seconds


def axis_from_rate(table: Table, clock: Clock, started: float | None) -> Axis:
    rate = clock.rate or table.stated_rate
    if rate is None:
        raise RecordError(
            'has no column that is plainly its time. Set time = { column = "…", unit = "s" } on its stand, '
            'or time = { rate = "100 Hz" } if it has none.'
        )
    flags: tuple[Flag, ...] = ()
    if clock.rate is None:
        message = f"There is no time column, so the file's stated {rate:g} Hz is trusted."
        flags = (Flag("stated_rate", message, "warning"),)
    elif table.stated_rate and not paces_agree(rate, table.stated_rate):
        flags = (time_conflict(f"The stand's {rate:g} Hz is used. The file states {table.stated_rate:g} Hz."),)
    return Axis(np.arange(table.rows) / rate, started, f"a rate of {rate:g} Hz", flags=flags)


def axis_from_format(table: Table, clock: Clock, started: float | None) -> Axis:
    """From the format's own time. A stand may give it another unit, unless that is another column's."""
    assert table.time is not None
    if clock.unit and (clock.column is None or time_columns.names_own_time(table, clock.column)):
        factor = units.conversion(clock.unit).scale / units.conversion(table.time_unit).scale
        if factor != 1:
            flag = time_conflict(f"The file's own time is read in {clock.unit}, as fleet.toml says.")
            return Axis(table.time * factor, started, f"the file's own time, in {clock.unit}", flags=(flag,))
    return Axis(table.time, started, "the file's own time")


def paces_agree(pace: float, other: float) -> bool:
    """Whether two clocks' rates, steps or spans are the same but for a logger's usual error."""
    return math.isclose(pace, other, rel_tol=_SAME_PACE)


def usual_step(seconds: Floats) -> float:
    """The mean step in time, less gaps and steps back. It is NaN for a clock that stands still."""
    steps = np.abs(np.diff(seconds[np.isfinite(seconds)][:_STEP_ROWS]))
    if not steps.any():
        return math.nan
    return float(steps[steps <= _GAP_STEPS * np.median(steps[steps > 0])].mean())
