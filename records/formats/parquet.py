"""Parquet files."""

from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...configs.stand import Reading
from .. import limits
from ..table import Column, Label, Table


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    size = stream.seek(0, 2)
    file = pq.ParquetFile(stream)
    shape = file.metadata
    limits.check_shape(shape.num_columns, shape.num_columns * shape.num_rows)
    limits.check_size(sum(shape.row_group(number).total_byte_size for number in range(shape.num_row_groups)), size)
    table = file.read(use_threads=False)
    table.validate(full=True)
    fields = [(place, field) for place, field in enumerate(table.schema) if not pa.types.is_nested(field.type)]
    return [Table([_column(field, place + 1, table.column(place)) for place, field in fields])]


def _column(field: pa.Field, position: int, values: pa.ChunkedArray) -> Column:
    described = {key.lower(): value.decode(errors="replace") for key, value in (field.metadata or {}).items()}
    unit = described.get(b"unit") or described.get(b"units")
    if pa.types.is_duration(field.type):
        unit, values = field.type.unit, pc.cast(values, pa.int64())
    label, kind = Label.parse(field.name, position, unit), values.type
    if (
        pa.types.is_integer(kind)
        or pa.types.is_floating(kind)
        or pa.types.is_decimal(kind)
        or pa.types.is_boolean(kind)
    ):
        return Column(label, numbers=np.asarray(pc.cast(values, pa.float64(), safe=False).to_numpy()))
    return Column(label, text=values if pa.types.is_timestamp(kind) else pc.cast(values, pa.string()))
