"""A committed ledger, cut into the rows of one part or one record."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..store.inputs import engine_of
from ..store.pieces import owner, rows_of
from ..store.store import Manifest, Piece, Store
from ..store.tables import TABLES

Row = dict[str, Any]


def group_by(table: pa.Table, column: str) -> dict[str | None, pa.Table]:
    """The rows that have each value of a column, in their own order."""
    # Each distinct value gets a code from 0 up. The sort is stable.
    coded = table[column].combine_chunks().dictionary_encode(null_encoding="encode")
    row_counts = np.bincount(coded.indices.to_numpy(), minlength=len(coded.dictionary))
    first_rows = np.cumsum(row_counts) - row_counts
    reordered = table.take(pc.sort_indices(coded.indices))
    groups = map(reordered.slice, first_rows.tolist(), row_counts.tolist())
    return dict(zip(coded.dictionary.to_pylist(), groups, strict=True))


class View:
    """Of a large table, only the pieces that are asked for are read."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store, self.manifest = store, manifest
        self._tables: dict[str, pa.Table] = {}
        self._pieces: dict[str, list[Piece]] = {}
        self._groups: dict[tuple[str, str | None, str], dict[str | None, pa.Table]] = {}

    @cached_property
    def system(self) -> str:
        return str(self.manifest.inputs["units"])

    def table(self, name: str) -> pa.Table:
        if name not in self._tables:
            self._tables[name] = self.store.table(self.manifest.tables, name)
        return self._tables[name]

    def of_owner(self, name: str, whose: str) -> pa.Table:
        if name not in self._pieces:
            self._pieces[name] = self.store.pieces(self.manifest.tables[name])
        return rows_of(self.store, name, self._pieces[name], whose)

    def select(self, name: str, column: Literal["part", "record"], value: str) -> pa.Table:
        """The rows of one part, or those that a record's engine has of it, in the table's own order."""
        whose: str | None = owner("part", value) if column == "part" else owner("engine", engine_of(value))
        if self.manifest.format == 1 or not TABLES[name].owners:
            whose = None
        if (name, whose, column) not in self._groups:
            rows = self.table(name) if whose is None else self.of_owner(name, whose)
            self._groups[name, whose, column] = group_by(rows, column)
        groups = self._groups[name, whose, column]
        return groups[value] if value in groups else TABLES[name].schema.empty_table()

    def rows(self, name: str, column: Literal["part", "record"], value: str) -> list[Row]:
        return list(self.select(name, column, value).to_pylist())
