"""Reading columns of dates and times of day, in the spellings that loggers and spreadsheets use."""

import re
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...configs.errors import RecordError
from ...configs.stand import Clock
from ...models.numerics.arrays import Floats, Indices
from ..formats.delimited.cells import DAY_OF_YEAR, has_three_digit_day, to_numbers
from .dates import DAY, EPOCH_DATE, epoch

_ENGLISH_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_GERMAN_MONTHS = {"mär": 3, "mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_MONTHS = {name: number for number, name in enumerate(_ENGLISH_MONTHS, 1)} | _GERMAN_MONTHS
_ZONE_HOURS = {"": None, "Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "EST": -5, "EDT": -4, "PST": -8, "PDT": -7}
_STAMP = (
    r"^(?P<date>.*?)[ T_,-]*?(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d))?(?:[.,:](?P<fraction>\d+))?"
    r"[\s\x{a0}\x{202f}]*(?P<half>[AaPp]\.?[Mm]\.?)?\s*(?P<zone>[A-Za-z]*\s*(?:[-+]\d\d?(?::?\d\d)?)?)$"
)
# A year of two digits from this one on is in the 1900s: no logger's clock starts before 1970.
_CENTURY_PIVOT = 70
_COUNTDOWN_SIGN = r"^\s*(?:T ?)?[-+−](\d+:)"
_LONGEST_YEAR_DAYS = 366
# The spelling of a column is told from this many first cells.
_SAMPLED_CELLS = 9


@dataclass(frozen=True)
class Stamps:
    """Seconds after `origin`, NaN where a cell is unreadable. `origin` is None where the cells hold no date."""

    seconds: Floats
    origin: float | None


class _Distinct(NamedTuple):
    """The distinct texts of a field, so that each is parsed once, and the place among them of each row's text."""

    texts: list[str]
    of_row: Indices


class _Fields:
    """A column of stamps, cut into the named groups of `_STAMP`."""

    def __init__(self, cells: pa.ChunkedArray) -> None:
        text = pc.utf8_trim_whitespace(pc.fill_null(cells, ""))
        text = pc.replace_substring_regex(text, r"^(\d{8})T(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4")
        needs_no_midnight = pc.or_(pc.match_substring(text, ":"), pc.equal(text, ""))
        text = pc.if_else(needs_no_midnight, text, pc.binary_join_element_wise(text, "0:00", " "))
        self._groups = pc.extract_regex(text, _STAMP)

    def numbers(self, name: str, prefix: str = "0") -> Floats:
        """The prefix makes an empty field read as zero."""
        digits = pc.binary_join_element_wise(prefix, pc.struct_field(self._groups, name), "")
        return np.asarray(pc.cast(digits, pa.float64()).to_numpy())

    def fractions(self) -> Floats:
        return self.numbers("fraction", prefix="0.")

    def distinct(self, name: str) -> _Distinct:
        coded = pc.fill_null(pc.struct_field(self._groups, name), "").combine_chunks().dictionary_encode()
        return _Distinct(coded.dictionary.to_pylist(), coded.indices.to_numpy())

    def is_always_empty(self, name: str) -> bool:
        return bool(pc.all(pc.equal(pc.struct_field(self._groups, name), "")).as_py())


def parse_stamps(cells: pa.ChunkedArray, clock: Clock) -> Stamps:
    if pa.types.is_timestamp(cells.type):
        return _from_timestamps(cells, clock)
    # Arrow reads ISO 8601 fastest, either with or without a zone. The first cell is tried alone, to fail early.
    for zone in (None, "UTC"):
        try:
            pc.cast(cells[:1], pa.timestamp("ns", zone))
            return _from_timestamps(pc.cast(cells, pa.timestamp("ns", zone)), clock)
        except pa.ArrowInvalid:
            continue
    if _are_days_of_year(cells):
        return _from_days_of_year(cells, clock)
    if pc.any(pc.match_substring_regex(cells, _COUNTDOWN_SIGN)).as_py():
        return _from_countdown(cells, clock)
    return _from_text(cells, clock)


def _are_days_of_year(cells: pa.ChunkedArray) -> bool:
    """12:34:56:78 could be a time of day with hundredths, so a day of two digits needs a fraction after the seconds."""
    matches = [re.fullmatch(DAY_OF_YEAR, (cell or "").strip()) for cell in cells[:_SAMPLED_CELLS].to_pylist()]
    return any(match and (has_three_digit_day(match) or not match["second"].isdigit()) for match in matches)


def _from_days_of_year(cells: pa.ChunkedArray, clock: Clock) -> Stamps:
    """Stamps with no year give no date. They may still run on into the next year."""
    parts = pc.extract_regex(pc.utf8_trim_whitespace(cells), f"^{DAY_OF_YEAR}$")

    def field(name: str) -> Floats:
        return to_numbers(pc.utf8_rtrim(pc.struct_field(parts, name), "-:/ T"), ".")

    years, days = field("year"), field("day")
    days[(days < 0) | (days > _LONGEST_YEAR_DAYS)] = np.nan
    seconds = days * DAY + field("hour") * 3600 + field("minute") * 60 + field("second")
    known = np.flatnonzero(np.isfinite(seconds))
    is_new_year = (days[known[:-1]] >= _LONGEST_YEAR_DAYS - 1) & (days[known[1:]] <= 1)
    seconds[known[1:]] += DAY * np.cumsum(is_new_year * (days[known[:-1]] + 1 - days[known[1:]]))
    if not known.size or not years[known[0]] >= 1:
        return Stamps(seconds, None)
    first_day = (date(int(years[known[0]]), 1, 1) - EPOCH_DATE).days + days[known[0]] - 1
    return _to_universal_time(seconds - days[known[0]] * DAY, float(first_day * DAY), clock.zone)


def _from_countdown(cells: pa.ChunkedArray, clock: Clock) -> Stamps:
    """Durations with a sign, such as -0:00:10 or T-00:10.5."""
    is_negative = pc.fill_null(pc.match_substring_regex(cells, r"^\s*(?:T ?)?[-−]"), False).to_numpy()
    sizes = _from_text(pc.replace_substring_regex(cells, _COUNTDOWN_SIGN, r"\1"), clock).seconds
    return Stamps(np.where(is_negative, -sizes, sizes), None)


def _from_timestamps(stamps: pa.ChunkedArray, clock: Clock) -> Stamps:
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[stamps.type.unit]
    ticks = pc.cast(stamps, pa.int64())
    known = pc.drop_null(ticks[:1000])
    if not len(known):
        return Stamps(np.full(len(ticks), np.nan), None)
    # The origin comes off while the ticks are integers: a float cannot hold nanoseconds since 1970.
    origin = known[0].as_py() // per_second
    seconds = pc.subtract(ticks, origin * per_second).to_numpy() / per_second
    return Stamps(seconds, origin) if stamps.type.tz else _to_universal_time(seconds, origin, clock.zone)


def _to_universal_time(seconds: Floats, origin: float, zone: str | None) -> Stamps:
    """Take wall-clock time to universal time. Each hour has its own offset, so a log may cross into summer time."""
    if zone in (None, "UTC"):
        return Stamps(seconds, origin)
    hours, hour_of_row = np.unique(np.floor((np.nan_to_num(seconds) + origin) / 3600), return_inverse=True)
    # A wild stamp is clipped to years that `datetime` handles.
    moments = (np.clip(hours, 24, 10**6) * 3600).astype("datetime64[s]").tolist()
    offsets = np.array([epoch(moment, zone) - epoch(moment, "UTC") for moment in moments])
    first_offset = offsets[hour_of_row[0]]
    return Stamps(seconds + (offsets - first_offset)[hour_of_row], origin + float(first_offset))


def _from_text(cells: pa.ChunkedArray, clock: Clock) -> Stamps:
    fields = _Fields(cells)
    dates = fields.distinct("date")
    if not any(dates.texts):
        return Stamps(_undated_seconds(fields, cells, clock), None)
    seconds = _seconds_of_day(fields)
    days = _parse_dates(dates.texts, clock.date_order)[dates.of_row]
    readable = np.isfinite(days + seconds)
    if not readable.any():
        return Stamps(days + seconds, None)
    first_day = float(days[np.argmax(readable)])
    seconds += (days - first_day) * DAY
    zones = fields.distinct("zone")
    if not any(zones.texts):
        return _to_universal_time(seconds, first_day * DAY, clock.zone)
    offsets = np.array([_zone_offset(text) for text in zones.texts])
    return Stamps(seconds - offsets[zones.of_row], first_day * DAY)


def _seconds_of_day(fields: _Fields) -> Floats:
    halves = fields.distinct("half")
    # The hour at which a row's half of the day begins; -1 on a 24-hour clock.
    half_begins = np.array([{"a": 0, "p": 12}.get(text[:1].lower(), -1) for text in halves.texts])[halves.of_row]
    hour = fields.numbers("hour")
    hour = np.where(half_begins < 0, hour, hour % 12 + half_begins)
    return hour * 3600 + fields.numbers("minute") * 60 + fields.numbers("second") + fields.fractions()


def _undated_seconds(fields: _Fields, cells: pa.ChunkedArray, clock: Clock) -> Floats:
    """12:34:56 is a time of day, and 12:34.5 is minutes and seconds. For 12:34, the stand must say which it is."""
    if not fields.is_always_empty("second"):
        return _seconds_of_day(fields)
    fractions = fields.fractions()
    if np.nansum(fractions) > 0:
        minutes, seconds = fields.numbers("hour"), fields.numbers("minute")
        return minutes * 60 + seconds + fractions
    if clock.unit is None:
        raise RecordError(
            f'its time, such as "{cells[0]}", could be hours:minutes or minutes:seconds. '
            'Set time = { unit = "h" } or { unit = "min" } on its stand.'
        )
    as_hours_and_minutes = _seconds_of_day(fields)
    return as_hours_and_minutes / 60 if clock.unit.lower().startswith("m") else as_hours_and_minutes


def _zone_offset(text: str) -> float:
    """Seconds ahead of universal time; NaN for a row that names no zone among rows that do."""
    match = re.fullmatch(r"([A-Z]*)\s*(?:([-+])(\d\d?):?(\d\d)?)?", text.upper())
    if not match or match[1] not in _ZONE_HOURS:
        raise RecordError(f'its stamps end in "{text}", which is no time zone that we know. Write it like +01:00.')
    name, sign, hours, minutes = match.groups()
    if sign:
        return float(sign + "1") * (int(hours) * 3600 + int(minutes or 0) * 60)
    named_hours = _ZONE_HOURS[name]
    return np.nan if named_hours is None else named_hours * 3600.0


def _parse_dates(dates: list[str], stated_order: str | None) -> Floats:
    """Days since 1970 of each date, all read in the order that fits most. Orders that fit equally must agree."""
    by_order = {
        order: np.array([_parse_date(text, order) for text in dates]) for order in _possible_orders(dates, stated_order)
    }
    most_readable = max(np.isfinite(days).sum() for days in by_order.values())
    best = {order: days for order, days in by_order.items() if np.isfinite(days).sum() == most_readable}
    days, *alternatives = best.values()
    for other_days in alternatives:
        if not np.array_equal(days, other_days, equal_nan=True):
            raise _ambiguous_order_error(dates, days, other_days, list(best))
    return days


def _possible_orders(dates: list[str], stated_order: str | None) -> list[str]:
    if stated_order:
        return [stated_order]
    if all(re.fullmatch(r"\d+\.\d+\.\d+|", text) for text in dates):
        return ["dmy"]
    return ["dmy", "mdy", "ymd"]


def _ambiguous_order_error(dates: list[str], days: Floats, other_days: Floats, orders: list[str]) -> RecordError:
    example = next(text for text, differs in zip(dates, days != other_days, strict=True) if text and differs)
    choices = " or ".join(f'"{order}"' for order in orders)
    return RecordError(
        f'day, month or year could be swapped in "{example}". Set time.date_order to {choices} on its stand.'
    )


def _parse_date(text: str, order: str) -> float:
    """Days since 1970, or NaN. A month's name or a leading year of four digits overrides `order`."""
    figures = re.findall(r"\d{1,8}", text)
    if len(figures) == 1 and len(figures[0]) == 8:
        compact = figures[0]
        figures = [compact[:4], compact[4:6], compact[6:]]
    if len(figures) == 2 and (month := _named_month(text)):
        figures.insert(1, str(month))
        order = "dmy"
    if len(figures) != 3 or (order == "ymd" and len(figures[-1]) > 2):
        return np.nan
    if len(figures[0]) == 4:
        order = "ymd"
    field = dict(zip(order, map(int, figures), strict=True))
    try:
        return float((date(_full_year(field["y"]), field["m"], field["d"]) - EPOCH_DATE).days)
    except ValueError:
        return np.nan


def _named_month(text: str) -> int | None:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    return next((_MONTHS[word[:3]] for word in words if word[:3] in _MONTHS), None)


def _full_year(year: int) -> int:
    if year > 99:
        return year
    return year + (2000 if year < _CENTURY_PIVOT else 1900)
