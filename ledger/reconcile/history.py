"""Each part's history: the records of the engines that it was on, while it was on them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...configs.fleet import FleetConfig, Period
from ...configs.stand import CHAMBER, FIXED_CHANNELS
from ...methods.interface.core import ConfiguredMethod
from ...methods.interface.values import Measurement
from ...records.clocks.dates import DAY
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ..damage.histories import DamageHistory, MethodCacheKeys, RecordExposure
from ..fleet import Fleet
from ..ingest.catalog import CatalogFile, RecordSummary
from .dispositions import RecordDisposition
from .known_firings import KnownFirings, doubt_about_event

_OTHER_SIGNS = "A stand may also find firings in a channel `thrust`, or by firing.channel and firing.threshold."


class RecordFlag(NamedTuple):
    record: str | None
    flag: Flag


@dataclass
class PartHistory:
    part: str
    dispositions: list[RecordDisposition] = field(default_factory=list)
    """The records that the part went through, in order."""
    damage_histories: list[DamageHistory] = field(default_factory=list)
    """One for each method of its design."""
    flags: list[RecordFlag] = field(default_factory=list)
    """Those that arise from the bookkeeping, and not from a method."""

    @property
    def firings(self) -> list[Firing]:
        return [firing for disposition in self.dispositions for _, firing in disposition.firings]

    @property
    def last_used(self) -> float | None:
        dates = [disposition.date for disposition in self.dispositions if disposition.date is not None]
        return max(dates, default=None)

    def flag_unknown(self, record: str, code: str, message: str) -> None:
        self.flags.append(RecordFlag(record, Flag(code, message, "unknown")))


@dataclass(frozen=True)
class EngineRecords:
    """The records of one engine, reconciled."""

    files: list[CatalogFile]
    dispositions: list[RecordDisposition]
    """In the order in which they are booked."""
    lost_samples: set[str]
    """The names of the stored samples that are gone for good."""
    known_firings: KnownFirings


def build_history(fleet: Fleet, serial: str, engines: dict[str, EngineRecords], in_fleet: KnownFirings) -> PartHistory:
    """A part's history on these engines. `in_fleet` are the firings that all engines have shown."""
    history = _collect_records(fleet.config, serial, engines)
    _flag_unexplained_events(history, engines, in_fleet)
    lost_samples = {name for records in engines.values() for name in records.lost_samples}
    cache_keys = fleet.cache_keys[fleet.config.settings.parts[serial].design]
    for keys, prior, measurements in zip(cache_keys, fleet.priors[serial], fleet.measurements[serial], strict=True):
        _flag_unknown_firings(history, keys.method)
        exposures = _exposures(history, keys, measurements, lost_samples)
        history.damage_histories.append(DamageHistory(serial, keys, prior, exposures, measurements))
    return history


def _collect_records(config: FleetConfig, serial: str, engines: dict[str, EngineRecords]) -> PartHistory:
    """Follow a part from engine to engine, and take up the records of each from while the part was on it."""
    history = PartHistory(serial)
    design, periods = config.settings.parts[serial].design, config.periods(serial)
    for engine, records in engines.items():
        counted = [disposition for disposition in records.dispositions if disposition.counts]
        if not counted:
            flag = Flag("no_records", f"There is no record under records/{engine}/.", "warning")
            history.flags.append(RecordFlag(None, flag))
            continue
        periods_here = [period for period in periods if period.engine == engine]
        for disposition in counted:
            if disposition.concerns(design):
                _place_record(history, disposition, periods_here)
    history.dispositions.sort(key=lambda disposition: disposition.order)
    return history


def _place_record(history: PartHistory, disposition: RecordDisposition, periods: list[Period]) -> None:
    """Add a record to the history if the part was installed at the time. If that cannot be told, say so."""
    if doubt := _doubt_about_installation(disposition, periods):
        history.flag_unknown(disposition.record, "undated_for_part", doubt)
    elif _was_installed(disposition.date, periods):
        history.dispositions.append(disposition)
        if disposition.status == "rejected":
            history.flag_unknown(disposition.record, "rejected", disposition.reason or "")


def _was_installed(date: float | None, periods: list[Period]) -> bool:
    if date is None:
        return any(period.always for period in periods)
    return any(period.start <= date < period.until for period in periods)


def _doubt_about_installation(disposition: RecordDisposition, periods: list[Period]) -> str | None:
    date = disposition.date
    if date is None:
        if _was_installed(date, periods):
            return None
        return "It has no date, so it cannot be told whether the part was installed. Give it one."
    if disposition.whole_day and _moved_during_day(date, periods):
        return "It has a date but no time, and the part moved during that day. Give it a time."
    installed_only_later = not _was_installed(date, periods) and any(period.start > date for period in periods)
    if disposition.is_dated_by_earlier_reading and installed_only_later:
        return "Its file no longer reads, and may now hold a later test. Mend it, or give it a date."
    return None


def _moved_during_day(midnight: float, periods: list[Period]) -> bool:
    moves = [moment for period in periods for moment in (period.start, period.until)]
    return any(0 < moment - midnight < DAY for moment in moves)


def _flag_unexplained_events(history: PartHistory, engines: dict[str, EngineRecords], in_fleet: KnownFirings) -> None:
    for disposition in history.dispositions:
        file, summary = disposition.file, disposition.summary
        if file is None or file.stand_name is None or summary is None:
            continue
        on_engine = engines[disposition.engine].known_firings
        if doubt := doubt_about_event(summary, file.stand_name, on_engine, in_fleet):
            history.flag_unknown(disposition.record, "unexplained_event", doubt)


def _is_unrelated(summary: RecordSummary, method: ConfiguredMethod) -> bool:
    """Whether a record, such as a vessel's own log, has nothing to do with a method that goes by firings."""
    if summary.shows_firings:
        return False
    return method.by_firing and summary.channels.isdisjoint([*FIXED_CHANNELS, *method.needed_channels()])


def _flag_unknown_firings(history: PartHistory, method: ConfiguredMethod) -> None:
    """A method that goes by firings cannot do with a record whose firings may have been missed."""
    if not method.by_firing:
        return
    summaries = {seen.record: seen.summary for seen in history.dispositions if seen.summary is not None}
    related = {record: summary for record, summary in summaries.items() if not _is_unrelated(summary, method)}
    for record, summary in related.items():
        if not summary.shows_firings:
            message = f"{CHAMBER} was not recorded, so its firings are unknown to {method.full_name}. {_OTHER_SIGNS}"
            history.flag_unknown(record, "firings_unknown", message)
        elif summary.doubt:
            history.flag_unknown(record, "firings_unknown", f"{summary.doubt}.")
    if summaries and not related:
        message = f"No record of its engine has {CHAMBER}, which {method.full_name} needs. {_OTHER_SIGNS}"
        history.flag_unknown(list(summaries)[-1], "firings_unknown", message)


def _exposures(
    history: PartHistory, keys: MethodCacheKeys, measurements: list[Measurement], lost_samples: set[str]
) -> list[RecordExposure]:
    exposures = []
    pending = measurements
    for disposition in history.dispositions:
        summary = disposition.summary
        if summary is None or _is_unrelated(summary, keys.method):
            continue
        # A record that may have come after a measurement is booked after it.
        due = tuple(measurement for measurement in pending if measurement.date <= disposition.latest_end)
        pending = pending[len(due) :]
        exposure = RecordExposure(
            record=disposition.record,
            summary=summary,
            loads_key=keys.loads_key(summary),
            skipped_firings=tuple(sorted(disposition.booked_elsewhere)),
            samples_lost=any(source.samples in lost_samples for source in summary.sources),
            inspections_before=due,
            replaced=disposition.replaced_summary,
        )
        exposures.append(exposure)
    return exposures
