"""The rows of a text file below its header, collected block by block into columns."""

import io
import re
import statistics
from itertools import zip_longest
from typing import cast

import numpy as np
import pyarrow as pa
from pyarrow import csv

from ....configs import units
from ....configs.errors import RecordError
from ....models.numerics.arrays import Floats
from ... import limits
from ...flags import Flag
from ...table import Column, Label, Table
from .cells import BLANKS, cell_kind, proven_mark, refuse_ambiguous_mark, to_numbers
from .layout import Layout
from .plain_decimals import parse_plain_decimals
from .quantities import quantity_column
from .separators import SPACE, WIDE_SPACE, split_line

# A comment or a summary row. A spreadsheet's error, such as #DIV/0!, is neither.
_REMARK = re.compile(r"\s*(#(?!\w+[!?/])|(total|sum|mean|average|max|min|count)\w*\b)", re.IGNORECASE)


class Body:
    """Collects the rows of data: by Arrow's parser where a block is regular, and line by line where it is not.

    A column is known by its `place`, which counts from 0.
    """

    def __init__(self, layout: Layout, decimal: str | None, first_lines: list[str]) -> None:
        self.layout = layout
        self.numeric = [place for place, kind in enumerate(layout.kinds) if kind == "number"]
        self.usual_width = statistics.mode(map(len, layout.sample))
        self.stated_mark = decimal
        self.marks: dict[int, str] = dict.fromkeys(self.numeric, decimal) if decimal else {}
        # Bytes grow where they are, so that a large file's numbers are never held twice.
        self.numbers = {place: bytearray() for place in self.numeric}
        self.texts: dict[int, list[pa.Array]] = {
            place: [] for place, kind in enumerate(layout.kinds) if kind != "number"
        }
        self.row_count = 0
        self.flags = list(layout.flags)
        self.text_lines: list[str] = []
        self.overlong_lines: list[str] = []
        self._learn_marks(layout.sample)
        if not self.marks:
            self._learn_marks([split_line(line, layout.separator) for line in first_lines], refuse_ambiguous=True)

    def add(self, block: bytes) -> None:
        columns = self._parse_regular(block) if block.strip() else []
        if columns is None:
            columns = self._parse_line_by_line(block)
        rows = len(columns[0]) if columns else 0
        for place, numbers in self.numbers.items():
            numbers += np.ascontiguousarray(columns[place] if place < len(columns) else np.full(rows, np.nan)).data
        for place, pieces in self.texts.items():
            pieces.append(columns[place] if place < len(columns) else pa.nulls(rows, pa.string()))
        self.row_count += rows
        limits.check_shape(len(self.layout.kinds), self.row_count * len(self.layout.kinds))

    def to_table(self) -> Table:
        self._flag_lines("text_rows", self.text_lines, "of text among the data are left out")
        self._flag_lines("long_rows", self.overlong_lines, "with too many fields count as missing readings")
        columns = []
        for place, (label, kind) in enumerate(zip(self.layout.labels, self.layout.kinds, strict=True)):
            if kind == "number":
                columns.append(Column(label, numbers=np.frombuffer(self.numbers[place], np.float64)))
                continue
            cells = pa.chunked_array(self.texts[place], pa.string())
            is_quantity = kind == "quantity"
            columns.append(
                quantity_column(label, cells, self.stated_mark) if is_quantity else Column(label, text=cells)
            )
        return Table(columns, stated_rate=self.layout.stated_rate, flags=self.flags)

    def _flag_lines(self, code: str, lines: list[str], fate: str) -> None:
        if lines:
            self.flags.append(Flag(code, f'{len(lines)} line(s) {fate}; the first is "{lines[0].strip()[:60]}".'))

    def _learn_marks(self, rows: list[list[str]], refuse_ambiguous: bool = False) -> None:
        """Note the decimal mark of each numeric column whose cells prove one."""
        columns = list(zip_longest(*rows, fillvalue=""))
        cells = {place: columns[place] for place in self.numeric if place < len(columns)}
        for place in cells.keys() - self.marks.keys():
            if mark := proven_mark(cells[place]):
                self.marks[place] = mark
        if refuse_ambiguous and not self.marks:
            for column in cells.values():
                refuse_ambiguous_mark(column, self.layout.separator)

    def _mark_of(self, place: int) -> str:
        """A column's own decimal mark; failing that, the commoner among the other columns, or a point."""
        return self.marks.get(place) or max(".,", key=list(self.marks.values()).count)

    def _parse_regular(self, block: bytes) -> list[Floats | pa.Array] | None:
        """The columns of a block by Arrow's parser, or None if the block is too irregular for that parser."""
        separator = self.layout.separator
        marks = {self._mark_of(place) for place in self.numeric}
        if len(marks) > 1 or marks == {separator}:
            return None
        if separator in (SPACE, WIDE_SPACE):
            if set(self.layout.kinds) != {"number"}:
                return None
            block, separator = _spaces_to_tabs(block), "\t"
        decimal, is_all_numbers = next(iter(marks), "."), set(self.layout.kinds) == {"number"}
        if is_all_numbers and (columns := parse_plain_decimals(block, self.usual_width, separator, decimal)):
            return list(columns)
        table = self._read_csv(block, separator, decimal)
        if table is None:
            return None
        return [
            _as_floats(column) if place in self.numeric else column.combine_chunks()
            for place, column in enumerate(table.columns)
        ]

    def _read_csv(self, block: bytes, separator: str, decimal: str) -> pa.Table | None:
        types = {
            str(place): pa.float64() if place in self.numeric else pa.string() for place in range(self.usual_width)
        }
        try:
            table = csv.read_csv(
                pa.BufferReader(block),
                csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(block) + 1),
                csv.ParseOptions(delimiter=separator),
                csv.ConvertOptions(column_types=types, null_values=BLANKS, decimal_point=decimal),
            )
        except pa.ArrowInvalid:
            return None
        # An unclosed quote swallows the lines after it.
        if b'"' in block and table.num_rows != len(re.findall(rb"(?m)^.", block)):
            return None
        return table

    def _parse_line_by_line(self, block: bytes) -> list[Floats | pa.Array]:
        rows = self._split_data_rows(block)
        if not self.stated_mark:
            self._learn_marks(rows, refuse_ambiguous=True)
        columns = [pa.array(cells, pa.string()) for cells in zip_longest(*rows, fillvalue="")]
        return [
            to_numbers(cells, self._mark_of(place)) if place in self.numeric else cells
            for place, cells in enumerate(columns)
        ]

    def _split_data_rows(self, block: bytes) -> list[list[str]]:
        """The block's rows of data. The lead, a row's first number or stamp, is usually its time."""
        kinds, separator = self.layout.kinds, self.layout.separator
        width = len(kinds)
        lead_place = next(place for place, kind in enumerate(kinds) if kind != "text")
        rows: list[list[str]] = []
        for line in io.StringIO(block.decode().replace("\0", ""), newline="\n"):
            row = split_line(line.rstrip("\n"), separator)
            lead = row[min(lead_place, len(row) - 1)].strip() if row else ""
            # Nearly every row begins with a digit, and is spared the slower tests.
            if not lead[:1].isdigit() and self._set_aside(line, row, lead):
                continue
            if not line.endswith("\n") and len(row) < self.usual_width and rows:
                self.flags.append(Flag("cut_line", f'The last line, "{line[:60]}", is cut off and is left out.'))
            elif len(row) > width and "number" in map(cell_kind, row[width:]):
                # There is no telling which field is the extra one, so only the time is kept.
                self.overlong_lines.append(line)
                rows.append(row[: lead_place + 1])
            else:
                rows.append(row[:width])
        return rows

    def _set_aside(self, line: str, row: list[str], lead: str) -> bool:
        """Keep a line of text for its flag. Returns whether the line is text or blank, and so no data."""
        if self._is_text(row, lead):
            _refuse_new_header(row, self.layout.labels)
            self.text_lines.append(line)
            return True
        return not "".join(row).strip()

    def _is_text(self, row: list[str], lead: str) -> bool:
        """Whether a row is a remark, a summary or a header. A full row of numbers with a garbled lead is data."""
        if cell_kind(lead) != "text":
            return False
        if len(row) != self.usual_width or _REMARK.match(row[0]):
            return True
        return sum(cell_kind(cell) in ("number", "quantity") for cell in row) < max(len(row) - 1, 1)


def _as_floats(column: pa.ChunkedArray) -> Floats:
    """`to_numpy` loads pandas, which takes longer than to read most files, so it is kept for columns with blanks."""
    if column.num_chunks == 1 and not column.null_count:
        return cast(Floats, np.from_dlpack(column.chunk(0)))
    return cast(Floats, column.to_numpy())


def _spaces_to_tabs(block: bytes) -> bytes:
    tabbed = re.sub(rb"[ \t]+", b"\t", block)
    return re.sub(rb"(?m)^\t|\t$", b"", tabbed)


def _refuse_new_header(row: list[str], labels: list[Label]) -> None:
    """A logger that was set up anew and appended to its file may have changed the columns."""
    new_labels = [Label.parse(cell, 0) for cell in row]
    shared_names = {label.name for label in new_labels} & {label.name for label in labels if label.name}
    is_row_of_names = len(shared_names) > 1
    changed = _names_differ(new_labels, labels) if is_row_of_names else _is_row_of_other_units(row, labels)
    if changed:
        raise RecordError(f'has another header part-way, "{",".join(row)[:80]}". Split the file there.')


def _names_differ(new_labels: list[Label], labels: list[Label]) -> bool:
    pairs = zip(new_labels, labels, strict=False)
    return any(new.name != old.name or new.unit not in (None, old.unit) for new, old in pairs)


def _is_row_of_other_units(row: list[str], labels: list[Label]) -> bool:
    pairs = [(cell.strip(" ()[]"), label.unit) for cell, label in zip(row, labels, strict=False) if label.unit]
    is_row_of_units = len(pairs) > 1 and all(units.is_common_unit(new) for new, _ in pairs)
    return is_row_of_units and any(new != old for new, old in pairs)
