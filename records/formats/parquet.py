"""Parquet files."""

from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...configs.stand import Reading
from .. import limits
from ..flags import Flag
from ..table import Column, Label, Table

_MOST_LISTED = 10
_NUMERIC_TESTS = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    size = stream.seek(0, 2)
    file = pq.ParquetFile(stream)
    shape = file.metadata
    limits.check_shape(shape.num_columns, shape.num_columns * shape.num_rows)
    limits.check_size(sum(shape.row_group(number).total_byte_size for number in range(shape.num_row_groups)), size)
    table = file.read(use_threads=False)
    table.validate(full=True)
    columns, left_out = [], []
    for position, (field, values) in enumerate(zip(table.schema, table.columns, strict=True), 1):
        for leaf, leaf_values in _leaves(field, values):
            try:
                columns.append(_make_column(leaf, position, leaf_values))
            except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
                left_out.append(f'"{leaf.name}"')
    message = f"Left out, as they hold neither numbers nor text: {', '.join(left_out[:_MOST_LISTED])}."
    return [Table(columns, flags=[Flag("columns_left_out", message)] if left_out else [])]


def _leaves(field: pa.Field, values: pa.ChunkedArray) -> Iterator[tuple[pa.Field, pa.ChunkedArray]]:
    """A column; or the fields of a struct, named like "chamber.pressure"."""
    if not pa.types.is_struct(field.type):
        yield field, values
        return
    for inner, inner_values in zip(field.flatten(), values.flatten(), strict=True):
        yield from _leaves(inner, inner_values)


def _make_column(field: pa.Field, position: int, values: pa.ChunkedArray) -> Column:
    described = {key.lower(): value.decode(errors="replace") for key, value in (field.metadata or {}).items()}
    unit = described.get(b"unit") or described.get(b"units")
    if pa.types.is_dictionary(field.type):
        values = pc.cast(values, field.type.value_type)
    if pa.types.is_duration(field.type):
        unit, values = field.type.unit, pc.cast(values, pa.int64())
    label = Label.parse(field.name, position, unit)
    if any(is_kind(values.type) for is_kind in _NUMERIC_TESTS):
        return Column(label, numbers=np.asarray(pc.cast(values, pa.float64(), safe=False).to_numpy()))
    return Column(label, text=values if pa.types.is_timestamp(values.type) else pc.cast(values, pa.string()))
