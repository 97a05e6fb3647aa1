"""Moments in time: to and from seconds since 1970, and dates in the names of files."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import permutations
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

DAY = 86400.0
EPOCH_DATE = date(1970, 1, 1)
_FIRST_SET = (date(1981, 1, 1) - EPOCH_DATE).days * DAY
_Y2K = (date(2000, 1, 1) - EPOCH_DATE).days * DAY
_LAST_SET = (date(2100, 1, 1) - EPOCH_DATE).days * DAY
# As in 2026-03-04 or 20260304_1530.
_YEAR_FIRST = re.compile(
    r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)"
    r"(?:[-_T ]?([01]\d|2[0-3])[-_.:h]?([0-5]\d)(?:[-_.:m]?([0-5]\d))?)?(?!\d)"
)
# As in 4.3.2026 or 03-24-2026.
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-_.])(\d\d?)\2((?:19|20)\d\d)(?!\d)")


def epoch(moment: datetime, zone: str | None) -> float:
    """Seconds since 1970. A moment that names no zone is in `zone`."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(zone or "UTC"))).timestamp()


def utc(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime(1970, 1, 1) + timedelta(seconds=seconds)


def clock_was_set(seconds: float) -> bool:
    """Whether a clock that shows this time was ever set. One that was not starts in 1904, 1970, 1980 or 2000."""
    return _FIRST_SET < seconds < _LAST_SET and not _Y2K - DAY < seconds < _Y2K + 365 * DAY


DateSource = Literal["correction", "timestamps", "name"]


class RecordDate(NamedTuple):
    """When a record starts, in seconds since 1970."""

    seconds: float
    source: DateSource
    whole_day: bool = False
    """Whether the date has no time of day."""

    @property
    def bounds(self) -> tuple[float, float]:
        """The earliest and the latest moment that it can mean."""
        return self.seconds, self.seconds + (DAY - 1 if self.whole_day else 0)


def date_of_record(name: str, stamped: float | None, corrected: datetime | None, zone: str) -> RecordDate | None:
    """A correction's date wins over the timestamps, and those over a date in the path below the engine's folder."""
    if corrected:
        return RecordDate(epoch(corrected, zone), "correction", corrected.time() == time())
    if stamped is not None and clock_was_set(stamped):
        return RecordDate(stamped, "timestamps")
    if named := date_in_name(name.partition("/")[2]):
        return RecordDate(epoch(named, zone), "name", named.time() == time())
    return None


def date_in_name(path: str) -> datetime | None:
    """A date in a file's name, or failing that its folders', that can be read in only one way."""
    possible: set[date] = set()
    for name in reversed(path.split("/")):
        readings = _year_last_readings(name)
        moments = _year_first_dates(name) + [ways[0] for ways in readings if len(ways) == 1]
        if moments:
            # Of two dates, one may be a serial number or a calibration's.
            is_alone = len({moment.date() for moment in moments}) == 1
            # A folder may settle how its file's date is read, but may not overrule it.
            return moments[0] if is_alone and (not possible or moments[0].date() in possible) else None
        possible = possible or {moment.date() for ways in readings for moment in ways}
    return None


def _year_first_dates(name: str) -> list[datetime]:
    moments = []
    for year, _, month, day, *time_of_day in _YEAR_FIRST.findall(name):
        hour, minute, second = (int(field or 0) for field in time_of_day)
        with suppress(ValueError):
            moments.append(datetime(int(year), int(month), int(day), hour, minute, second))
    return moments


def _year_last_readings(name: str) -> list[list[datetime]]:
    """The ways to read each date. With dots the first figure is the day; with other marks, either may be."""
    readings = []
    for first, mark, second, year in _YEAR_LAST.findall(name):
        orders = {(int(first), int(second))} if mark == "." else set(permutations((int(first), int(second))))
        ways = []
        for day, month in orders:
            with suppress(ValueError):
                ways.append(datetime(int(year), month, day))
        readings.append(ways)
    return readings
