"""Where each engine's catalogue is. Within a run, one step stages it in the store, and passes the next its name."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from pathlib import Path

import pyarrow as pa

from ...store.files import read_parquet, write_parquet
from ...store.inputs import engine_of
from ...store.pieces import owner, rows_by_owner, rows_of
from ...store.store import STAGED, Manifest, Piece, Store
from .catalog import CatalogFile, catalog_files, catalog_table


@dataclass(frozen=True)
class Catalogs:
    """An engine's catalogue is the one that is `staged` for it, or else that of the `manifest`."""

    store: Store
    manifest: Manifest
    staged: Mapping[str, str] = field(default_factory=dict)

    def files_of(self, engine: str) -> list[CatalogFile]:
        """In order of name."""
        return catalog_files(self.table_of(engine))

    def table_of(self, engine: str) -> pa.Table:
        if engine in self.staged:
            return read_parquet(_staged_path(self.store, self.staged[engine]))[0]
        if self._is_of_format_1:
            by_engine = _split_format_1(self.store, self.manifest.tables["catalog"])
            return by_engine[engine] if engine in by_engine else catalog_table([])
        return rows_of(self.store, "catalog", self._pieces, owner("engine", engine))

    def committed_engines(self) -> list[str]:
        if self._is_of_format_1:
            return list(_split_format_1(self.store, self.manifest.tables["catalog"]))
        owners = [whose for piece in self._pieces for whose in rows_by_owner(self.store, "catalog", piece.file)]
        return [whose.removeprefix(owner("engine", "")) for whose in owners]

    @cached_property
    def _pieces(self) -> list[Piece]:
        return self.store.pieces(self.manifest.tables["catalog"]) if self.manifest.tables else []

    @property
    def _is_of_format_1(self) -> bool:
        return self.manifest.format == 1 and bool(self.manifest.tables)


@lru_cache(maxsize=1)
def _split_format_1(store: Store, file: str) -> dict[str, pa.Table]:
    table, _ = store.read_piece("catalog", file)
    places = defaultdict(list)
    for place, entry in enumerate(table["entry"].to_pylist()):
        places[engine_of(json.loads(entry)["file"])].append(place)
    return {engine: table.take(own) for engine, own in places.items()}


def stage_catalog(store: Store, files: list[CatalogFile]) -> str:
    """Returns its name, which is a hash of its content."""
    table = catalog_table(sorted(files, key=lambda file: file.name))
    path_for = partial(_staged_path, store)
    return write_parquet(store.root / STAGED, path_for, table.schema, [table], write_statistics=False).stem


def _staged_path(store: Store, name: str) -> Path:
    return store.root / STAGED / f"{name}.parquet"
