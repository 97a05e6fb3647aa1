"""Named arrays under a JSON header, in Parquet. Samples and loads are both kept so, and share one schema."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..models.numerics.arrays import Floats
from .files import open_parquet, write_parquet
from .tables import ARRAYS

# A row group is closed at this many values, so that one channel of a large record can be read alone.
_GROUP = 2_000_000


def write_arrays(
    folder: Path, path_for: Callable[[str], Path], arrays: dict[str, Floats], header: dict[str, Any], durable: bool
) -> Path:
    """`path_for` makes the file's path from its hash. Only a `durable` file is worth compressing."""
    groups = _group_names(arrays)
    tables = (_row_group({name: arrays[name] for name in names}) for names in groups if names)
    options = {
        "use_dictionary": False,
        "write_statistics": False,
        "compression": "lz4" if durable else "none",
        "write_batch_size": 1 << 16,
    }
    return write_parquet(folder, path_for, ARRAYS, tables, {**header, "groups": groups}, durable, **options)


def _group_names(arrays: dict[str, Floats]) -> list[list[str]]:
    groups: list[list[str]] = [[]]
    held = 0
    for name, values in arrays.items():
        if groups[-1] and held + values.size > _GROUP:
            groups.append([])
            held = 0
        groups[-1].append(name)
        held += values.size
    return groups


def _row_group(arrays: dict[str, Floats]) -> pa.Table:
    rows = list(arrays.values())
    offsets = np.cumsum([0, *(row.size for row in rows)])
    # A large array has a group to itself, and is not copied.
    flat = np.concatenate(rows) if len(rows) > 1 else rows[0]
    values = pa.LargeListArray.from_arrays(offsets, flat, ARRAYS.field("values").type)
    return pa.table([pa.array(list(arrays)), values], schema=ARRAYS)


def read_arrays(path: Path, choose: Callable[[Any], set[str]] | None = None) -> tuple[dict[str, Floats], Any]:
    """The arrays and the header. `choose` names, from the header, those that are needed; others may be left out."""
    arrays: dict[str, Floats] = {}
    with open_parquet(path) as (file, header):
        wanted = choose(header) if choose else None
        for number, names in enumerate(header["groups"]):
            if not names or (wanted is not None and wanted.isdisjoint(names)):
                continue
            arrays |= _read_group(file, number, names)
            if arrays[names[0]].size > _GROUP:
                # Arrow would keep that memory for itself, where numpy has no use of it.
                pa.default_memory_pool().release_unused()
    return arrays, header


def _read_group(file: pq.ParquetFile, number: int, names: list[str]) -> dict[str, Floats]:
    """Each array is a copy, which can be changed, and freed without the others."""
    lists = file.read_row_group(number, ["values"], use_threads=False)["values"].chunk(0)
    offsets, flat = np.from_dlpack(lists.offsets), np.from_dlpack(lists.values)
    return {name: flat[offsets[row] : offsets[row + 1]].astype(np.float64) for row, name in enumerate(names)}
