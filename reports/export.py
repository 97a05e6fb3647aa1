"""The ledger's views as CSV or xlsx. No text of the user's ever becomes a formula."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from ..configs.errors import EnginelifeError, closest
from ..store.files import write_bytes
from ..store.tables import TABLES
from .view import View

_SHEET_ROWS = 1_048_575
_DEFAULT = ("parts", "methods", "records", "firings", "damage", "flags", "runs")


def export(view: View, target: Path, names: list[str]) -> list[Path]:
    """A workbook with a sheet for each view; one view as a CSV file; or a folder with a CSV file for each."""
    public = [name for name, spec in TABLES.items() if spec.public]
    for name in names:
        if name not in public:
            raise EnginelifeError(f'There is no view "{name}" to export. {closest(name, public)}')
    suffix = target.suffix.lower()
    if suffix == ".xlsx":
        files = {target: _workbook({name: view.table(name) for name in names or _DEFAULT})}
    elif suffix == ".csv" and len(names) < 2:
        files = {target: _csv(view.table(names[0] if names else "parts"))}
    elif not suffix or target.is_dir():
        files = {target / f"{name}.csv": _csv(view.table(name)) for name in names or _DEFAULT}
    else:
        raise EnginelifeError(f"{target}: export to a .xlsx workbook, to a .csv file of one view, or to a folder.")
    for path, content in files.items():
        write_bytes(path, content, durable=False)
    return list(files)


def write_csv(path: Path, rows: list[dict[str, object]]) -> None:
    write_bytes(path, _csv(pa.Table.from_pylist(rows)), durable=False)


def _rows(table: pa.Table) -> Iterator[tuple[object, ...]]:
    for batch in table.to_batches(10_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _csv(table: pa.Table) -> bytes:
    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ")[:1] in tuple("=+-@\t\r") else cell

    text = io.StringIO()
    csv.writer(text).writerows([table.column_names, *(map(inert, row) for row in _rows(table))])
    # Without the mark, a spreadsheet takes UTF-8 for the local code page.
    return text.getvalue().encode("utf-8-sig")


def _workbook(tables: dict[str, pa.Table]) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm:ss", "constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            for page, first in enumerate(range(0, max(len(table), 1), _SHEET_ROWS), 1):
                sheet = book.add_worksheet(name if page == 1 else f"{name} {page}")
                sheet.set_column(0, table.num_columns - 1, 20)
                sheet.freeze_panes(1, 0)
                sheet.write_row(0, 0, table.column_names, bold)
                for number, row in enumerate(_rows(table.slice(first, _SHEET_ROWS)), 1):
                    for place, cell in enumerate(row):
                        (sheet.write_string if isinstance(cell, str) else sheet.write)(number, place, cell)
    return content.getvalue()
