"""The same firing in two records of an engine: from a second logger, or in a trimmed export.

Taking two firings for one would lose damage, so the tolerances by which a firing is booked once are judged tightly,
and those by which it is only flagged do no harm.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ...configs.stand import CHAMBER, FIXED_CHANNELS
from ...records.clocks.dates import DAY, date_in_name
from ...records.conditioning.firings import Firing
from ...records.flags import Flag, Level
from ..ingest.catalog import RecordSummary
from .dispositions import RecordDisposition, natural_order

# Two transducers on one chamber agree within this share of the peak.
_SAME_PEAK = 0.25
# Two loggers agree on a burn's length within this share, or if more, these seconds: a slow one samples once a second.
_SAME_DURATION_SHARE = 0.1
_SAME_DURATION_SECONDS = 2.0
# Two loggers' clocks may be out of step, so that this share of a burn, and at most these seconds, do not overlap.
_MOST_SHARE_OUTSIDE = 0.5
_MOST_SECONDS_OUTSIDE = 10.0
# An export rounds its timestamps to about this, in seconds.
_STAMP_ROUNDING = 1e-3

# Firings look like exports of the same data if they agree more closely than a test is repeated.
_LOOKALIKE_PEAK = 0.02
_LOOKALIKE_DURATION_SHARE = 0.002
_LOOKALIKE_DURATION_SECONDS = 0.1
# Each firing is compared with this many of the nearest length, which keeps a thousand like firings quick.
_MOST_COMPARED = 50
# Time zones lie whole half hours apart and up to 14 hours from UTC. A clock in the wrong one is otherwise within 5 s.
_ZONE_STEP = 1800
_FURTHEST_ZONE = 14 * 3600
_CLOCK_ERROR = 5.0


class _ReadRecord(NamedTuple):
    disposition: RecordDisposition
    summary: RecordSummary

    @property
    def is_stamped(self) -> bool:
        return self.disposition.date_source == "timestamps"

    @property
    def start(self) -> float:
        return self.disposition.date or 0.0

    @property
    def preference(self) -> tuple[object, ...]:
        """The least is the best record: one with chamber pressure, then with most live channels, then the longest."""
        name = self.disposition.record
        return (
            CHAMBER not in self.summary.live,
            -len(self.summary.live),
            -self.summary.duration,
            len(name),
            natural_order(name),
        )

    @property
    def has_own_channels(self) -> bool:
        """Such as a tank's pressure, which may have cycles outside any firing."""
        return bool(self.summary.channels - FIXED_CHANNELS.keys())


@dataclass(frozen=True)
class _RecordedFiring:
    record: _ReadRecord
    number: int
    firing: Firing

    @property
    def start(self) -> float:
        return self.record.start + self.firing.start_s

    @property
    def end(self) -> float:
        return self.record.start + self.firing.end_s

    def flag(self, code: str, message: str, level: Level) -> None:
        flag = Flag(code, message, level, None, self.firing.start_s, self.firing.end_s, self.number)
        self.record.disposition.flags.append(flag)

    def __str__(self) -> str:
        return f"firing {self.number} of {self.record.disposition.record}"


def mark_duplicate_firings(dispositions: list[RecordDisposition]) -> None:
    """Book a firing once where timestamps show it twice, and flag it where it only looks so, within one engine."""
    records = [
        _ReadRecord(disposition, disposition.summary)
        for disposition in dispositions
        if disposition.summary and disposition.status == "booked" and not disposition.booked_like_another
    ]
    stamped = [record for record in records if record.is_stamped]
    for overlapping in _group_by_overlap(_booked_firings(stamped)):
        _book_once(overlapping)
    for record in stamped:
        if not record.disposition.firings and not record.summary.doubt:
            _mark_if_covered(record, stamped)
    _flag_lookalikes(_booked_firings(records))


def _booked_firings(records: list[_ReadRecord]) -> list[_RecordedFiring]:
    return [_RecordedFiring(record, *numbered) for record in records for numbered in record.disposition.firings]


def _group_by_overlap(firings: list[_RecordedFiring]) -> list[list[_RecordedFiring]]:
    groups: list[list[_RecordedFiring]] = []
    for firing in sorted(firings, key=lambda firing: firing.start):
        if groups and firing.start < max(other.end for other in groups[-1]):
            groups[-1].append(firing)
        else:
            groups.append([firing])
    return groups


def _book_once(overlapping: list[_RecordedFiring]) -> None:
    """Each firing is kept from the best record that holds it whole."""
    kept: list[_RecordedFiring] = []
    for candidate in sorted(overlapping, key=lambda seen: (seen.firing.cut, seen.record.preference)):
        rivals = [other for other in kept if other.start < candidate.end and candidate.start < other.end]
        original = next((rival for rival in rivals if _is_same_firing(candidate, rival)), None)
        if original:
            candidate.record.disposition.booked_elsewhere.add(candidate.number)
            candidate.flag("booked_once", f"By its timestamps this is {original}, and it is booked there.", "note")
            original.flag(
                "booked_once", f"By its timestamps this is also {candidate}; it is booked here alone.", "note"
            )
            continue
        if rivals:
            message = f"It overlaps {rivals[0]} in time, but differs from it. Both are booked."
            candidate.flag("same_time", message, "warning")
        kept.append(candidate)


def _is_same_firing(candidate: _RecordedFiring, kept: _RecordedFiring) -> bool:
    if _are_named_for_different_days(candidate.record, kept.record):
        # That speaks of a clock that stood still.
        return False
    duration = candidate.firing.duration
    overlap = min(candidate.end, kept.end) - max(candidate.start, kept.start)
    if duration - overlap > min(_MOST_SHARE_OUTSIDE * duration, _MOST_SECONDS_OUTSIDE):
        return False
    if candidate.firing.cut:
        # Only a piece of it was recorded, so its peak and length say nothing.
        return True
    peak, kept_peak = candidate.firing.known_peak_pa, kept.firing.known_peak_pa
    as_strong = peak is None or kept_peak is None or abs(peak - kept_peak) <= _SAME_PEAK * kept_peak
    tolerance = max(_SAME_DURATION_SHARE * kept.firing.duration, _SAME_DURATION_SECONDS)
    return as_strong and abs(duration - kept.firing.duration) <= tolerance


def _are_named_for_different_days(*records: _ReadRecord) -> bool:
    dates = [date_in_name(record.disposition.record.rpartition("/")[2]) for record in records]
    return len({date.date() for date in dates if date}) > 1


def _mark_if_covered(record: _ReadRecord, stamped: list[_ReadRecord]) -> None:
    """A record with no firing left to book is a duplicate, if a better one holds all else that it could add."""
    for other in stamped:
        if not _is_better_at_same_time(other, record):
            continue
        lead = record.start - other.start
        end = lead + record.summary.duration
        within = lead >= -_STAMP_ROUNDING and end <= other.summary.duration + _STAMP_ROUNDING
        name = other.disposition.record
        if record.summary.firings and (within or not record.has_own_channels):
            record.disposition.set_status("duplicate", f"By its timestamps, its firings are those of {name}.")
            return
        if record.has_own_channels and lead < other.summary.duration and end > 0:
            message = f"It overlaps {name} in time. Both are booked, so vessel cycles may count twice."
            record.disposition.flags.append(Flag("same_time", message, "warning"))
            return


def _is_better_at_same_time(other: _ReadRecord, record: _ReadRecord) -> bool:
    lead = record.start - other.start
    if lead > other.summary.duration or lead + record.summary.duration < 0:
        return False
    has_all_channels = set(record.summary.live) <= set(other.summary.live)
    return other.disposition.status == "booked" and has_all_channels and other.preference < record.preference


def _flag_lookalikes(firings: list[_RecordedFiring]) -> None:
    by_length = sorted(firings, key=lambda seen: seen.firing.duration)
    for place, candidate in enumerate(by_length):
        duration = candidate.firing.duration
        tolerance = max(_LOOKALIKE_DURATION_SHARE * duration, _LOOKALIKE_DURATION_SECONDS)
        for shorter in reversed(by_length[max(place - _MOST_COMPARED, 0) : place]):
            if duration - shorter.firing.duration > tolerance:
                break
            if shorter.record is not candidate.record and _could_be_one_firing(candidate, shorter):
                earlier, later = sorted((candidate, shorter), key=lambda seen: seen.record.disposition.order)
                message = f"It looks like {earlier}. Both are booked; exclude one if they are one."
                later.flag("looks_like_duplicate", message, "warning")
                break


def _could_be_one_firing(first: _RecordedFiring, second: _RecordedFiring) -> bool:
    if abs(first.firing.peak_pa - second.firing.peak_pa) > _LOOKALIKE_PEAK * first.firing.peak_pa:
        return False
    apart = abs(first.start - second.start)
    if first.record.is_stamped and second.record.is_stamped:
        return apart > first.firing.duration and _is_whole_zones(apart)
    if first.record.disposition.date is None or second.record.disposition.date is None:
        return True
    return apart < DAY - 1


def _is_whole_zones(seconds: float) -> bool:
    off_step = abs((seconds + _ZONE_STEP / 2) % _ZONE_STEP - _ZONE_STEP / 2)
    return off_step < _CLOCK_ERROR and seconds < _FURTHEST_ZONE + _CLOCK_ERROR
