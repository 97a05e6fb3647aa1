"""Tables with one reading to a row: time, channel, value, and perhaps unit."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...models.numerics.arrays import Floats, Indices
from .. import limits
from ..table import Column, Label

# What each column may be called, by the first word of its name. A file with no header has empty names.
_CHANNEL_NAMES = {
    "channel",
    "chan",
    "ch",
    "name",
    "sensor",
    "tag",
    "signal",
    "parameter",
    "variable",
    "field",
    "id",
    "",
}
_VALUE_NAMES = {"value", "val", "reading", "data", "measurement", ""}
_UNIT_NAMES = {"unit", "units"}
# Channel, value and unit. A table with more columns beside its time is in long form only if that is plain.
_USUAL_COLUMNS = 3


class LongFormChannel(NamedTuple):
    rows: Indices
    label: Label
    values: Floats
    refusal: str | None


def split_long_form(columns: list[Column]) -> list[LongFormChannel]:
    """The channels of a table, given without its time column; none if the table is not in long form."""
    value = next((column for column in _called(columns, _VALUE_NAMES) if column.numbers is not None), None)
    channel = _find_channel_column(columns)
    if value is None or channel is None:
        return []
    is_plain = bool(value.label.name) and channel.text is not None
    if len(columns) > _USUAL_COLUMNS and not is_plain:
        return []
    unit = next((column.text for column in _called(columns, _UNIT_NAMES) if column.text is not None), None)
    return _split_rows(channel, value, unit)


def _called(columns: list[Column], names: set[str]) -> list[Column]:
    return [column for column in columns if column.label.name.casefold().strip("_").split("_")[0] in names]


def _find_channel_column(columns: list[Column]) -> Column | None:
    """A column of channel names, or failing that a column of channel numbers with a header."""
    called = _called(columns, _CHANNEL_NAMES)
    of_text = [column for column in called if column.text is not None]
    with_header = [column for column in called if column.label.name]
    return next(iter(of_text + with_header), None)


def _split_rows(channel: Column, value: Column, unit: pa.ChunkedArray | None) -> list[LongFormChannel]:
    """One channel for each distinct pair of name and unit, in the order in which they first appear."""
    assert value.numbers is not None
    names = pc.cast(channel.text if channel.text is not None else pa.chunked_array([channel.numbers]), pa.string())
    pairs = pc.binary_join_element_wise(pc.utf8_trim_whitespace(names), "" if unit is None else unit, "\0")
    coded = pc.fill_null(pairs, "\0").combine_chunks().dictionary_encode()
    limits.check_shape(len(coded.dictionary))
    codes = coded.indices.to_numpy()
    by_code = np.argsort(codes, kind="stable")
    rows_of_pairs = np.split(by_code, np.flatnonzero(np.diff(codes[by_code])) + 1)
    channels = []
    for position, (pair, rows) in enumerate(zip(coded.dictionary.to_pylist(), rows_of_pairs, strict=True), 1):
        name, own_unit = pair.split("\0", 1)
        label = Label.parse(name, position, own_unit)
        if label.unit is None:
            label = Label.parse(name, position, value.label.unit)
        channels.append(LongFormChannel(rows, label, value.numbers[rows], value.refusal))
    return channels
