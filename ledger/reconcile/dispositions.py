"""Which records count, in what order, and on what date: each file's own state, and the user's corrections."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal

from ...configs.errors import closest
from ...configs.fleet import Correction, FleetConfig, plain_path
from ...records.clocks.dates import DAY, DateSource, clock_was_set, date_in_name, date_of_record
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ...store.inputs import engine_of
from ..ingest.catalog import CatalogFile, RecordSummary, stand_from
from .stand_ins import flag_uncompared, objection_to_firings, objection_to_peaks

# A name's date and the timestamps may differ by this much, for time zones and for a file named on the day before.
_DATE_TOLERANCE = 2 * DAY


@dataclass
class RecordDisposition:
    """What the ledger does with one record."""

    record: str
    file: CatalogFile | None
    """None for a test that has no file, and is booked like another."""
    summary: RecordSummary | None
    """A rejected record keeps the one that it last had, so that its damage stays booked."""
    status: Literal["booked", "rejected", "excluded", "duplicate"] = "booked"
    reason: str | None = None
    date: float | None = None
    date_source: DateSource | None = None
    whole_day: bool = False
    """Whether the date has no time of day."""
    booked_like_another: bool = False
    booked_elsewhere: set[int] = field(default_factory=set)
    """The numbers of its firings that another record holds too, and books."""
    flags: list[Flag] = field(default_factory=list)

    @property
    def engine(self) -> str:
        return engine_of(self.record)

    @property
    def counts(self) -> bool:
        return self.status in ("booked", "rejected")

    @property
    def is_unplaced(self) -> bool:
        """Whether the record is in no engine's folder, and nothing explains that."""
        return self.status == "rejected" and not self.engine

    @property
    def is_dated_by_earlier_reading(self) -> bool:
        return self.status == "rejected" and self.summary is not None and self.date_source == "timestamps"

    @property
    def replaced_summary(self) -> RecordSummary | None:
        """Its own summary, if it has one and is booked like another."""
        return self.file.summary if self.file and self.booked_like_another else None

    @property
    def firings(self) -> list[tuple[int, Firing]]:
        """The firings that are booked from this record, each with its number."""
        if self.summary is None or not self.counts:
            return []
        numbered = enumerate(self.summary.firings, 1)
        return [(number, firing) for number, firing in numbered if number not in self.booked_elsewhere]

    @property
    def all_flags(self) -> list[Flag]:
        """Those of the bookkeeping, and those of the record's own signals if it is these that are booked."""
        if self.summary is None or not self.counts or self.booked_like_another:
            return list(self.flags)
        return [*self.flags, *self.summary.flags]

    @property
    def order(self) -> tuple[bool, float, tuple[str, str]]:
        """By date. Undated records follow, in natural order of name."""
        return self.date is None, self.date or 0.0, natural_order(self.record)

    @property
    def latest_end(self) -> float:
        """The latest moment at which the record may have ended."""
        if self.date is None or self.summary is None:
            return math.inf
        return self.date + (DAY - 1 if self.whole_day else self.summary.duration)

    def concerns(self, design: str) -> bool:
        """A stand may limit its records to some designs."""
        stand = self.file.stand if self.file else None
        if self.summary is not None:
            stand = self.summary.sources[0].stand
        designs = stand_from(stand).designs if stand else None
        return designs is None or design in designs

    def set_status(self, status: Literal["booked", "rejected", "excluded", "duplicate"], reason: str | None) -> None:
        self.status = status
        self.reason = reason


def natural_order(name: str) -> tuple[str, str]:
    """A key by which run2 comes before run10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(24), name.casefold()), name


def decide_dispositions(
    config: FleetConfig, files: list[CatalogFile], corrections: dict[str, Correction], elsewhere: list[CatalogFile]
) -> list[RecordDisposition]:
    """A disposition for every record of one engine, before any two records are compared.

    `elsewhere` are the files of the other engines that its corrections name.
    """
    dispositions = {file.name: _disposition_of_file(file) for file in files if not file.joined}
    models = {file.name: file.summary for file in (*files, *elsewhere) if file.summary and not file.joined}
    for name, correction in corrections.items():
        if correction.like is not None and name not in dispositions:
            dispositions[name] = RecordDisposition(name, None, None)
    for name, disposition in dispositions.items():
        _assign_date(disposition, config)
        if name in corrections:
            _apply_correction(disposition, corrections[name], models)
    return list(dispositions.values())


def _disposition_of_file(file: CatalogFile) -> RecordDisposition:
    disposition = RecordDisposition(file.name, file, file.summary, flags=_flags_of_file(file))
    if file.no_record:
        disposition.set_status("excluded", "No stand reads it, and it holds no table of numbers.")
    elif not file.engine:
        disposition.set_status("rejected", "is in no engine's folder. Move it to records/<engine serial>/.")
    elif file.error:
        reason = file.error
        if file.stand_name and "stand" not in file.error:
            reason += f" (stand {file.stand_name})"
        if file.is_gone:
            reason += " The file is gone, but what it held is unknown: exclude it, or book it like another."
        disposition.set_status("rejected", reason)
    return disposition


def _flags_of_file(file: CatalogFile) -> list[Flag]:
    flags = []
    if file.error and file.summary:
        flags.append(Flag("earlier_reading", "What was last read of this record stays booked.", "warning"))
    if file.is_gone:
        flags.append(Flag("file_missing", "The file is gone; its stored samples stay booked.", "warning"))
    if file.misses_new_settings:
        message = "Its stand's time or layout has changed since the file went, and cannot be applied. Check its date."
        flags.append(Flag("read_as_before", message, "warning"))
    if len(file.revisions) > 1:
        flags.append(Flag("revised", f"The file has changed; this is its revision {len(file.revisions)}."))
    for source in file.joined_sources:
        flags.append(Flag("joined", f"{source.file} is joined to it, {source.shift:+.6g} s from its own times."))
    return flags


def _assign_date(disposition: RecordDisposition, config: FleetConfig) -> None:
    stamped = disposition.summary.started if disposition.summary else None
    if stamped is not None and not clock_was_set(stamped):
        message = "Its clock was not set, so its timestamps give no date."
        disposition.flags.append(Flag("clock_unset", message, "warning"))
    name = disposition.record
    date = date_of_record(name, stamped, config.corrected_date(name), config.settings.timezone)
    if date is None:
        if disposition.status != "excluded":
            message = "It has no date, so it follows the dated records, in order of name."
            disposition.flags.append(Flag("undated", message))
        return
    disposition.date, disposition.date_source, disposition.whole_day = date
    named = date_in_name(name.partition("/")[2])
    if date.source == "timestamps" and named and abs(config.epoch(named) - date.seconds) > _DATE_TOLERANCE:
        message = f"Its name says {named:%Y-%m-%d}, but its timestamps say otherwise, and they count."
        disposition.flags.append(Flag("date_conflict", message, "warning"))


def _apply_correction(disposition: RecordDisposition, correction: Correction, models: dict[str, RecordSummary]) -> None:
    reason = correction.exclude or correction.reason
    if correction.exclude is not None:
        action = "Excluded"
        disposition.set_status("excluded", reason)
    elif correction.like is not None:
        action = f"Booked like {correction.like}"
        _book_like(disposition, correction.like, f"{action}: {reason}", models)
    else:
        action = "Dated" if correction.date else "Joined"
        disposition.reason = disposition.reason or f"{action} in fleet.toml: {reason}"
    disposition.flags.append(Flag("corrected", f"{action} by a correction: {reason}"))


def _book_like(disposition: RecordDisposition, model_name: str, reason: str, models: dict[str, RecordSummary]) -> None:
    """Give a record the loads of another, its model."""
    model = models.get(plain_path(model_name))
    if model is None:
        cause = f'is to be booked like "{model_name}", which is no readable record. {closest(model_name, models)}'
        disposition.set_status("rejected", cause)
        return
    own = disposition.summary
    if objection := objection_to_peaks(model, own):
        # The record keeps its own loads, so that an overload stays on the ledger.
        disposition.set_status("rejected", f"is booked like {model_name}, {objection}.")
        return
    if objection := objection_to_firings(model, own):
        disposition.set_status("rejected", f"is booked like {model_name}, {objection}.")
    else:
        disposition.set_status("booked", reason)
    disposition.summary = model
    disposition.booked_like_another = True
    disposition.flags = [flag for flag in disposition.flags if flag.code == "undated"]
    disposition.flags += flag_uncompared(model, own)
