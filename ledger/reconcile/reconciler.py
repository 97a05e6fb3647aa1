"""Which records count, and which parts went through each. It is worked out for an engine when it is first asked for."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Self

import pyarrow as pa

from ...store.store import SAMPLES
from ...store.tables import TABLES
from ..fleet import Fleet
from ..ingest.catalog import CatalogFile
from ..ingest.catalogs import Catalogs
from .across_engines import AcrossEngines, facts_of, find_shared_contents
from .dispositions import decide_dispositions
from .duplicate_files import mark_duplicate_files
from .duplicate_firings import mark_duplicate_firings
from .history import EngineRecords, PartHistory, build_history
from .known_firings import known_firings, of_all_engines

# A reconciled record takes about 20 kB. Past this many, the engines that were asked for longest ago are forgotten.
_MOST_REMEMBERED_RECORDS = 5000


class _Remembered:
    """The engines that were last asked for. Threads share it, and a copy in another process starts empty."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.engines: OrderedDict[str, EngineRecords] = OrderedDict()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Remembered, ()

    def keep(self, engine: str, records: EngineRecords) -> None:
        self.engines[engine] = records
        self.engines.move_to_end(engine)
        others = sum(len(kept.files) for kept in self.engines.values()) - len(records.files)
        while others > _MOST_REMEMBERED_RECORDS:
            others -= len(self.engines.popitem(last=False)[1].files)


@dataclass(frozen=True)
class Reconciler:
    fleet: Fleet
    catalogs: Catalogs
    across: AcrossEngines = field(default_factory=AcrossEngines)
    _remembered: _Remembered = field(default_factory=_Remembered, repr=False)

    @classmethod
    def of_committed(cls, fleet: Fleet, catalogs: Catalogs) -> Self:
        """For the fleet's present settings, which need not be those of the last run."""
        engines = catalogs.committed_engines()
        facts = [facts_of(catalogs.files_of(engine), fleet.corrections_on.get(engine, {})) for engine in engines]
        contents = pa.concat_tables([TABLES["contents"].of_rows([]), *(own.contents for own in facts)])
        known = of_all_engines(own.known_firings for own in facts)
        return cls(fleet, catalogs, AcrossEngines(find_shared_contents(contents), known))

    def records_of(self, engine: str) -> EngineRecords:
        with self._remembered.lock:
            records = self._remembered.engines.get(engine) or self._read_and_reconcile(engine)
            self._remembered.keep(engine, records)
        return records

    def _read_and_reconcile(self, engine: str) -> EngineRecords:
        elsewhere = [file for other in self.fleet.model_engines(engine) for file in self.catalogs.files_of(other)]
        return self.reconcile(engine, self.catalogs.files_of(engine), elsewhere)

    def reconcile(self, engine: str, files: list[CatalogFile], elsewhere: list[CatalogFile]) -> EngineRecords:
        """`elsewhere` are the files of the other engines that its corrections name."""
        corrections = self.fleet.corrections_on.get(engine, {})
        dispositions = decide_dispositions(self.fleet.config, files, corrections, elsewhere)
        mark_duplicate_files(dispositions, self.across.shared_contents.get(engine, {}))
        dispositions.sort(key=lambda disposition: disposition.order)
        mark_duplicate_firings(dispositions)
        return EngineRecords(files, dispositions, self._lost_samples([*files, *elsewhere]), known_firings(files))

    def _lost_samples(self, files: list[CatalogFile]) -> set[str]:
        """Only files with an error are looked at: ingest has made sure of the samples of the others."""
        summaries = [file.summary for file in files if file.error and file.summary]
        names = {source.samples for summary in summaries for source in summary.sources}
        return {name for name in names if not self.catalogs.store.path(SAMPLES, name).exists()}

    def history_of(self, serial: str) -> PartHistory:
        engines = {engine: self.records_of(engine) for engine in self.fleet.engines_of[serial]}
        return build_history(self.fleet, serial, engines, self.across.known_firings)

    def histories_on(self, engine: str, records: EngineRecords) -> list[PartHistory]:
        """What each part went through on one engine, as if it had been on no other."""
        serials = self.fleet.parts_on.get(engine, ())
        return [build_history(self.fleet, serial, {engine: records}, self.across.known_firings) for serial in serials]

    def unplaced_records(self) -> list[str]:
        return [disposition.record for disposition in self.records_of("").dispositions if disposition.is_unplaced]
