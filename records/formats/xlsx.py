"""Spreadsheets. Each sheet is written out as text, and read like a text file."""

import re
import zipfile
from collections.abc import Sequence
from datetime import timedelta
from typing import IO

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Table
from .delimited import text

# The library holds a sheet as a full rectangle, so one stray cell far out would fill the memory.
_MOST_CELLS = 5 * 10**7
_CHUNK_BYTES = 1 << 22
# The column letters and the row number of a cell that is not empty.
_FILLED_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d+)"[^>]*[^/]?(?<!/)>')
# Numbers that were pasted as text may have a decimal comma. These first rows are searched for one.
_COMMA_NUMBER = re.compile(r"\s*-?[\d.]+,\d+\s*")
_SEARCHED_ROWS = 500


def read_as_text(stream: IO[bytes]) -> dict[str, str]:
    """Each sheet by its name, with a line for every row and tabs between cells."""
    from python_calamine import CalamineWorkbook

    _check_size(stream)
    stream.seek(0)
    book = CalamineWorkbook.from_filelike(stream)
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return {name: "\n".join("\t".join(map(_format_cell, row)) for row in rows) for name, rows in sheets.items()}


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    from python_calamine import CalamineWorkbook

    _check_size(stream)
    stream.seek(0)
    book = CalamineWorkbook.from_filelike(stream)
    tables, refusals = [], []
    for name in book.sheet_names:
        try:
            table = _parse_sheet(book.get_sheet_by_name(name).to_python(), reading.decimal)
        except RecordError as error:
            refusals.append(f'sheet "{name}" {error}')
            continue
        table.columns = [column.under(name) for column in table.columns]
        tables.append(table)
    if not tables:
        raise RecordError(" ".join(refusals[:3]) or "has no sheets.")
    return tables


def _parse_sheet(rows: Sequence[Sequence[object]], decimal: str | None) -> Table:
    texts = (cell for row in rows[:_SEARCHED_ROWS] for cell in row if isinstance(cell, str))
    if decimal is None and not any(map(_COMMA_NUMBER.fullmatch, texts)):
        decimal = "."
    content = "".join("\t".join(map(_format_cell, row)) + "\n" for row in rows).encode()
    return text.parse(iter([content]), decimal)


def _format_cell(cell: object) -> str:
    if isinstance(cell, timedelta):
        seconds, sign = abs(cell.total_seconds()), "-" if cell.days < 0 else ""
        return f"{sign}{seconds // 3600:.0f}:{seconds % 3600 // 60:02.0f}:{seconds % 60:09.6f}"
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    return " ".join(str(cell).replace('"', "'").split())


def _check_size(stream: IO[bytes]) -> None:
    size = stream.seek(0, 2)
    with zipfile.ZipFile(stream) as archive:
        limits.check_size(sum(member.file_size for member in archive.infolist()), size)
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        if not sheets:
            raise RecordError("is a zip archive, and no xlsx workbook. Unpack it.")
        for name in sheets:
            with archive.open(name) as sheet:
                _check_extent(sheet)


def _check_extent(sheet: IO[bytes]) -> None:
    columns = rows = 0
    while chunk := sheet.read(_CHUNK_BYTES):
        cells = _FILLED_CELL.findall(chunk)
        column_letters = {letters for letters, _ in cells}
        columns = max([columns, *map(_column_number, column_letters)])
        rows = max([rows, *(int(row) for _, row in cells)])
    limits.check_shape(columns)
    if rows * columns > _MOST_CELLS:
        raise RecordError(f"has a sheet of {rows} rows by {columns} columns; the limit is {_MOST_CELLS:,} cells.")


def _column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
