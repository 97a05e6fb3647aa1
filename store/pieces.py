"""Tables in which a run replaces the rows of some engines or parts, their owners, and leaves the rest untouched.

Such a table is sorted by owner, and cut between owners into pieces of a few megabytes. One file for each engine would
make a query of a large fleet several times slower.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache

import pyarrow as pa

from .store import Piece, Store
from .tables import TABLES, OwnerKind

# A piece is cut at this size in memory, once it has grown to twice that.
PIECE_BYTES = 2 << 20
# Owners mostly come in order, so the last few pieces of each table are all that is asked for again.
_REMEMBERED_PIECES = 16


def owner(kind: OwnerKind, name: str) -> str:
    return f"{kind} {name}"


def piece_of(pieces: list[Piece], whose: str) -> int:
    """The place of the piece that holds an owner's rows, or would."""
    return max(bisect_right(pieces, whose, key=lambda piece: piece.first_owner) - 1, 0)


@lru_cache(maxsize=_REMEMBERED_PIECES)
def rows_by_owner(store: Store, name: str, piece_file: str) -> Mapping[str, pa.Table]:
    """A file is named by its content, so what is remembered of it stays true."""
    table, row_counts = store.read_piece(name, piece_file)
    rows, first_row = {}, 0
    for whose, count in row_counts:
        rows[whose] = table.slice(first_row, count)
        first_row += count
    return rows


def rows_of(store: Store, name: str, pieces: list[Piece], whose: str) -> pa.Table:
    in_piece = rows_by_owner(store, name, pieces[piece_of(pieces, whose)].file) if pieces else {}
    return in_piece[whose] if whose in in_piece else TABLES[name].schema.empty_table()


def replace_rows(store: Store, name: str, file: str | None, changes: Mapping[str, pa.Table]) -> str:
    """Write the table that `file` becomes if these owners have these rows. Without a `file`, it has no others."""
    old_pieces = store.pieces(file) if file else []
    changes_by_place: dict[int, dict[str, pa.Table]] = defaultdict(dict)
    for whose, rows in changes.items():
        changes_by_place[piece_of(old_pieces, whose)][whose] = rows
    pieces = [] if old_pieces else _write_pieces(store, name, changes)
    for place, piece in enumerate(old_pieces):
        if place in changes_by_place:
            pieces += _write_pieces(store, name, {**rows_by_owner(store, name, piece.file), **changes_by_place[place]})
        else:
            pieces.append(piece)
    return store.write_index(name, pieces) if pieces else store.write_table(name, TABLES[name].of_rows([]), header=[])


def _write_pieces(store: Store, name: str, rows: Mapping[str, pa.Table]) -> list[Piece]:
    pieces = []
    for owners in _cut({whose: rows[whose].nbytes for whose in sorted(rows) if len(rows[whose])}):
        row_counts = [(whose, len(rows[whose])) for whose in owners]
        file = store.write_table(name, pa.concat_tables(rows[whose] for whose in owners), header=row_counts)
        pieces.append(Piece(owners[0], file))
    return pieces


def _cut(sizes: dict[str, int]) -> Iterator[list[str]]:
    """The owners of each piece. The last takes what would be too little for a piece of its own."""
    owners: list[str] = []
    held, left = 0, sum(sizes.values())
    for whose, size in sizes.items():
        owners.append(whose)
        held, left = held + size, left - size
        if held >= PIECE_BYTES and left >= PIECE_BYTES:
            yield owners
            owners, held = [], 0
    if owners:
        yield owners
