"""Columns whose cells each hold a number and its unit."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....configs import units
from ...table import Column, Label
from .cells import QUANTITY, is_plainly_a_unit, proven_mark, refuse_ambiguous_mark, to_numbers

# The decimal mark is told from this many first cells.
_SAMPLED_CELLS = 1000
# No sensor is written in more units than this; a column with more holds codes or remarks.
_MOST_UNITS = 8


def quantity_column(label: Label, cells: pa.ChunkedArray, decimal: str | None) -> Column:
    """The numbers, all in the first cell's unit. A column whose units measure different things stays text."""
    plain = pc.utf8_trim_whitespace(pc.replace_substring_regex(pc.fill_null(cells, ""), "[\u00a0\u202f]", " "))
    parts = pc.extract_regex(plain, QUANTITY)
    figures = pc.coalesce(pc.struct_field(parts, "number"), plain)
    cell_units = pc.fill_null(pc.struct_field(parts, "unit"), "").combine_chunks().dictionary_encode()
    spellings = cell_units.dictionary.to_pylist()
    known = [unit for unit in spellings[: _MOST_UNITS + 1] if unit and is_plainly_a_unit(unit)]
    if len(spellings) > _MOST_UNITS or len({units.conversion(unit).si for unit in known}) != 1:
        return Column(label, text=cells)

    numbers = to_numbers(figures, decimal or _decimal_mark(figures[:_SAMPLED_CELLS].to_pylist()))
    target, codes = units.conversion(known[0]), cell_units.indices.to_numpy()
    for code, unit in enumerate(spellings):
        rows = codes == code
        if unit in known:
            own = units.conversion(unit)
            if own != target:
                numbers[rows] = (numbers[rows] * own.scale + own.shift - target.shift) / target.scale
        elif unit or len(known) > 1:
            # An unknown unit; or a bare number, among cells that differ in theirs.
            numbers[rows] = np.nan
    return Column(_with_unit(label, known[0]), numbers=numbers)


def _decimal_mark(figures: list[str]) -> str:
    if mark := proven_mark(figures):
        return mark
    refuse_ambiguous_mark(figures, separator=",")
    return "."


def _with_unit(label: Label, unit: str) -> Label:
    if label.unit and units.is_unit(label.unit) and units.conversion(label.unit) != units.conversion(unit):
        return label.in_doubt(f"{label.unit} in the header, but {unit} in its cells")
    return replace(label, unit=unit, unit_doubt=None)
