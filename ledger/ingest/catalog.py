"""What the ledger remembers of each file, whether or not the file is still there.

These classes are stored as JSON, so their fields are part of the store's format. A field may be added with a default.
One that is renamed keeps its stored name as an alias.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Annotated

import pyarrow as pa
from pydantic import Field, TypeAdapter

from ...configs.calibration import Bend
from ...configs.stand import CHAMBER, Reading, Stand
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ...records.peaks import Peaks
from ...store.inputs import engine_of
from ...store.store import Manifest, Store
from ...store.tables import TABLES

# The stamp of a file that could not be opened. It equals no real stamp, so the next run tries the file again.
UNOPENED = ""


@dataclass(frozen=True, slots=True)
class Revision:
    """One content that a file has had, the run that first saw it, and the name of its stored samples."""

    sha256: str
    size: int
    run: int
    samples: str | None


@dataclass(frozen=True, slots=True)
class Source:
    """One file of a record: the name of its stored samples, its stand as JSON, and what to add to its times."""

    file: str
    samples: str
    stand: str
    shift: float = 0.0
    date_bounds: tuple[float, float] | None = None
    """The earliest and the latest start of the record, where a calibration depends on its date."""


@dataclass(frozen=True, slots=True)
class SensorRow:
    """Where a sensor's raw values are, and how they become SI. `source` is a place in the summary's `sources`."""

    channel: str
    sensor: str
    unit: str
    scale: float
    shift: float
    source: int
    signal: int
    axis: int
    bends: tuple[Bend, ...] = ()
    """Of a calibration with more than two points."""


@dataclass(frozen=True, slots=True)
class RecordSummary:
    """What ingest found in a record."""

    key: str
    sources: tuple[Source, ...]
    """The record's own file, and then those that are joined to it."""
    started: float | None
    """In seconds since 1970, if it has timestamps."""
    zero: float
    """The stored time of its first sample."""
    duration: float
    firings: tuple[Firing, ...]
    sensors: tuple[SensorRow, ...]
    live: tuple[str, ...]
    """The channels that can be used in every firing."""
    doubt: str | None
    """Why firings may have been missed."""
    flags: tuple[Flag, ...]
    peaks: tuple[Peaks, ...] = ()
    """Of each channel that has good readings. An older store has none until its records are summarised again."""
    other_firing_channel: str | None = None
    """The channel in which firings were sought, if that was not chamber pressure."""
    unexplained_event: str | None = None
    """What happened in a record that has no firing, unless it was plainly a cold flow."""
    unbooked_thrust: float | None = None
    """How far thrust moves in such a record, in its SI unit, unless the wall stays cold."""

    @property
    def shows_firings(self) -> bool:
        """Whether the record has a channel in which firings were sought."""
        return CHAMBER in self.channels or self.other_firing_channel is not None

    @property
    def channels(self) -> set[str]:
        return {row.channel for row in self.sensors}

    @property
    def hot_time(self) -> float:
        return sum(firing.duration for firing in self.firings)


@dataclass(frozen=True, slots=True)
class Span:
    """A file's first and last time, in seconds after `origin`. A file without timestamps has no origin."""

    origin: float | None
    first: float
    last: float


@dataclass(frozen=True, slots=True)
class CatalogFile:
    """`samples` and `summary` are the last that could be had, so that a later failure takes nothing off the ledger."""

    name: Annotated[str, Field(alias="file")]
    """The path below `records/`."""
    stamp: str | None = None
    """The file's size and times when it was last read. It is None once the file is gone."""
    stand_name: str | None = None
    stand: str | None = None
    """The stand that last read it, as JSON."""
    revisions: tuple[Revision, ...] = ()
    read_key: str | None = None
    read_error: str | None = None
    samples: str | None = None
    span: Span | None = None
    summary_key: Annotated[str | None, Field(alias="survey_key")] = None
    summary_error: Annotated[str | None, Field(alias="survey_error")] = None
    summary: Annotated[RecordSummary | None, Field(alias="survey")] = None
    joined: bool = False
    """Whether it is a second logger's file, and part of another's record."""
    no_record: bool = False
    """Whether it is something like a photograph, which no stand reads."""
    gone_in: int = 0
    """The run that last found the file gone."""
    stand_when_gone: str | None = None
    """While the file is gone: the stand by which its samples were read, as JSON."""

    @property
    def engine(self) -> str:
        return engine_of(self.name)

    @property
    def is_gone(self) -> bool:
        return self.stamp is None

    @property
    def misses_new_settings(self) -> bool:
        """Whether its stand would now read the file differently, were it there."""
        if self.stand_when_gone is None or self.samples is None:
            return False
        return reading_settings(self.stand_when_gone) != reading_settings(self.stand)

    @property
    def sha256(self) -> str | None:
        return self.revisions[-1].sha256 if self.revisions else None

    @property
    def error(self) -> str | None:
        return self.read_error or self.summary_error

    @property
    def joins_stand(self) -> str | None:
        """For a second logger's file, the stand whose records it belongs to."""
        return stand_from(self.stand).joins if self.stand else None

    @property
    def joined_sources(self) -> tuple[Source, ...]:
        return self.summary.sources[1:] if self.summary else ()


@lru_cache(maxsize=256)
def stand_from(text: str) -> Stand:
    return Stand.model_validate_json(text)


def reading_settings(stand: str | None) -> dict[str, object] | None:
    """Those of a stand's settings that turn a file's bytes into samples."""
    return stand_from(stand).model_dump(include=set(Reading.model_fields)) if stand else None


@cache
def _adapter() -> TypeAdapter[CatalogFile]:
    return TypeAdapter(CatalogFile)


def read_catalog(store: Store, manifest: Manifest) -> dict[str, CatalogFile]:
    return {file.name: file for file in catalog_files(store.table(manifest.tables, "catalog"))}


def catalog_files(table: pa.Table) -> list[CatalogFile]:
    return list(map(_adapter().validate_json, table["entry"].to_pylist()))


def catalog_table(files: list[CatalogFile]) -> pa.Table:
    rows = [_adapter().dump_json(file, by_alias=True, exclude_defaults=True) for file in files]
    return pa.table([pa.array(rows, pa.string())], schema=TABLES["catalog"].schema)
