"""One row for each engine, which stands in for all its records in a run that does not touch it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ..store.store import Store
from ..store.tables import TABLES


class SetAside(NamedTuple):
    """A record that is not booked."""

    record: str
    status: str
    reason: str


@dataclass(frozen=True)
class EngineSummary:
    engine: str
    settings: str
    """A hash of the settings and the code by which its files were read and strained."""
    listing: str | None
    """A hash of its files' names, sizes and times. There is none while one of them is still to be read."""
    catalog: str
    """A hash of its catalogue."""
    known_firings: dict[str, float | None]
    has_events: bool
    """Whether a record without a firing is judged by the firings of other engines."""
    key: str = ""
    """A hash of all that its rows rest on."""
    records: int = 0
    firings: int = 0
    set_aside: list[SetAside] = field(default_factory=list)
    unmatched_corrections: list[str] = field(default_factory=list)


def read_engine_summaries(store: Store, tables: dict[str, str]) -> dict[str, EngineSummary]:
    summaries = {}
    for text in store.table(tables, "engine_summaries")["summary"].to_pylist():
        row = json.loads(text)
        summaries[row["engine"]] = EngineSummary(**row | {"set_aside": list(map(SetAside._make, row["set_aside"]))})
    return summaries


def engine_summaries_table(summaries: Iterable[EngineSummary]) -> pa.Table:
    return TABLES["engine_summaries"].of_rows({"summary": json.dumps(vars(summary))} for summary in summaries)
