"""A committed ledger, cut into the rows of one part or one record."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..store.store import Manifest, Store

Row = dict[str, Any]


class View:
    """Each table is read once, and sorted once for each column that it is cut by."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store, self.manifest = store, manifest
        self._tables: dict[str, pa.Table] = {}
        self._cuts: dict[tuple[str, str], tuple[pa.Table, dict[str | None, tuple[int, int]]]] = {}

    @cached_property
    def system(self) -> str:
        return str(self.manifest.inputs["units"])

    def table(self, name: str) -> pa.Table:
        if name not in self._tables:
            self._tables[name] = self.store.table(self.manifest.tables, name)
        return self._tables[name]

    def cut(self, name: str, column: str, value: str | None) -> pa.Table:
        """The rows with this value, in the table's own order."""
        if (name, column) not in self._cuts:
            coded = self.table(name)[column].combine_chunks().dictionary_encode(null_encoding="encode")
            counts = np.bincount(coded.indices.to_numpy(), minlength=len(coded.dictionary)).tolist()
            spans = zip((np.cumsum(counts) - counts).tolist(), counts, strict=True)
            ordered = self.table(name).take(pc.sort_indices(coded.indices))
            self._cuts[name, column] = ordered, dict(zip(coded.dictionary.to_pylist(), spans, strict=True))
        ordered, where = self._cuts[name, column]
        return ordered.slice(*where.get(value, (0, 0)))

    def rows(self, name: str, column: str, value: str | None) -> list[Row]:
        return list(self.cut(name, column, value).to_pylist())
