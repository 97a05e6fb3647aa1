"""The little that one engine's records depend on in the others: files of the same content, and the stands' firings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ...configs.fleet import Correction
from ...store.tables import TABLES
from ..ingest.catalog import CatalogFile
from .dispositions import natural_order
from .known_firings import KnownFirings, known_firings

# By the hash of a content, some records of other engines that have it too.
SharedContents = dict[str, list[str]]

_MOST_NAMED = 3


class EngineFacts(NamedTuple):
    """What other engines may need to know of one."""

    contents: pa.Table
    known_firings: KnownFirings


@dataclass(frozen=True)
class AcrossEngines:
    shared_contents: Mapping[str, SharedContents] = field(default_factory=dict)
    """By engine, for those that share any."""
    known_firings: KnownFirings = field(default_factory=dict)


def facts_of(files: list[CatalogFile], corrections: Mapping[str, Correction]) -> EngineFacts:
    """`files` and `corrections` are those of one engine."""
    excluded = {record for record, correction in corrections.items() if correction.exclude is not None}
    records = [file for file in files if file.sha256 and not (file.joined or file.no_record or file.name in excluded)]
    by_content: dict[str | None, CatalogFile] = {}
    for file in sorted(records, key=lambda file: (file.is_gone, natural_order(file.name))):
        by_content.setdefault(file.sha256, file)
    rows = [{"sha256": sha256, "engine": file.engine, "record": file.name} for sha256, file in by_content.items()]
    return EngineFacts(TABLES["contents"].of_rows(rows), known_firings(files))


def find_shared_contents(contents: pa.Table) -> dict[str, SharedContents]:
    """From the `contents` of all engines. A file in no engine's folder is never named as another's."""
    counts = pc.value_counts(contents["sha256"])
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    rows = contents.filter(pc.is_in(contents["sha256"], repeated)).sort_by("engine").to_pylist()
    holders: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row["engine"]:
            holders[row["sha256"]].append(row["record"])
    shared: dict[str, SharedContents] = defaultdict(dict)
    for row in rows:
        if others := [record for record in holders[row["sha256"]][: _MOST_NAMED + 1] if record != row["record"]]:
            shared[row["engine"]][row["sha256"]] = others[:_MOST_NAMED]
    return dict(shared)
