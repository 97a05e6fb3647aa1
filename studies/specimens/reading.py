"""From the cells of a file's tables to the figures of its tests."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...models.numerics.arrays import Floats, Mask
from ...records.formats.delimited.cells import cell_kind, proven_mark, to_numbers
from ...records.table import Label
from .columns import column_meaning, in_fit_unit, is_something_else
from .headers import header_words, says
from .layout import Contents, Row, SpecimenTable, read_contents
from .run_outs import find_run_outs, is_marker
from .summaries import find_labelled_summaries, find_unlabelled_summaries

# How a censored figure is written: a life is longer than it, and a rate or a strain too small to measure is less.
_LONGER = re.compile(r"^(?:>=?|≥|＞)\s*|(?<=\d)\s*\+$")
_LESS = re.compile(r"^(?:<=?|≤)\s*")
_LIVES = ("time", "cycles")
_MEANT_AS_FIGURE = re.compile(r"\W*\d")
_AMBIGUOUS_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# Columns that name a specimen or give its results, and so are expected to differ from row to row.
_IDENTIFIER = re.compile(r"^(specimen|sample|test|id\b|no\b|nr\b|#|$)|date|elong|reduction|note|remark|comment")
_NAMES_A_TEMPERATURE = re.compile(r"°|deg|^(RT|-?\d{2,4} ?[CFK])$")
# These two match whole words of a header.
_LOAD_RATIO = r"^r(?: (?:ratio|value|σ|ε|sigma|eps))?$|(?:stress|load|strain) ?ratio|rratio"
_MEAN_LOAD = r"mean (?:stress|strain|load|σ|ε)|^mean$|(?:stress|strain|s|σ|sigma|ε|eps) ?(?:m|mean)"
_WRITTEN_LOAD_RATIO = re.compile(r"\bR ?= ?([-−+]?\d+(?:\.\d+)?)")
_MINUS_ONE = re.compile(r"[-−]1([.,]0*)?")
_ZERO = re.compile(r"[-−+]?0*[.,]?0*")
_AS_FULLY_REVERSED = "but a fitted curve is read as for fully reversed loads."
_MOST_LISTED_VALUES = 4


@dataclass(frozen=True)
class Specimens:
    figures: dict[str, Floats]
    """By quantity, each in the unit of its fit."""
    censored: Mask
    """The run-outs; or the rates or strains that are known only to be less than their figure."""
    conditions: dict[str, list[str]]
    """The cells of the other columns, which may set the tests apart, by header."""
    table_count: int
    remarks: list[str]
    """Titles, comments and other text around the figures."""
    notes: list[str]
    """For the user, on what was left out or taken together."""
    readings: list[str]
    """For the user, on which column was read as what."""

    def __getitem__(self, quantity: str) -> Floats:
        return self.figures[quantity]

    def select(self, kept: Mask) -> "Specimens":
        figures = {name: values[kept] for name, values in self.figures.items()}
        conditions = {header: np.array(cells)[kept].tolist() for header, cells in self.conditions.items()}
        return replace(self, figures=figures, censored=self.censored[kept], conditions=conditions, notes=[*self.notes])

    def notes_on_conditions(self) -> list[str]:
        notes = []
        for header, cells in self.conditions.items():
            values = list(dict.fromkeys(filter(None, cells)))
            if len(values) > 1:
                listed = ", ".join(values[:_MOST_LISTED_VALUES]) + (", …" if len(values) > _MOST_LISTED_VALUES else "")
                notes.append(f'Column "{header}" varies ({listed}), but all its tests are fitted as one.')
            elif values and "cycles" in self.figures and _shows_mean_load(header, values[0]):
                notes.append(f'Column "{header}" is {values[0]}, {_AS_FULLY_REVERSED}')
        if "cycles" in self.figures:
            ratios = dict.fromkeys(_WRITTEN_LOAD_RATIO.findall(" ".join(self.remarks + self.readings)))
            others = [ratio for ratio in ratios if not _MINUS_ONE.fullmatch(ratio)]
            notes += [f"The table says R = {ratio}, {_AS_FULLY_REVERSED}" for ratio in others]
        return notes


def _shows_mean_load(header: str, cell: str) -> bool:
    words = header_words(Label.parse(header, 1))
    if says(words, _LOAD_RATIO):
        return not _MINUS_ONE.fullmatch(cell)
    return says(words, _MEAN_LOAD) and not _ZERO.fullmatch(cell)


def read_specimens(path: Path, *names: str, creep_strain: float | None = None) -> Specimens:
    """The named quantities of every test, of which the last is the one observed. Raises ValueError with the cause.

    In a fatigue table, which is one read with "cycles", stress becomes an amplitude and strain a range.
    Times are to `creep_strain`, or without one to rupture.
    """
    contents = read_contents(path, names, creep_strain)
    parts = [_read_table(table, names, contents, creep_strain) for table in contents.tables]
    if any(part.figures.keys() != parts[0].figures.keys() for part in parts):
        raise ValueError("has a column of temperature in some of its tables, and not in others.")
    figures = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].figures}
    censored = np.concatenate([part.censored for part in parts])
    if censored.all():
        raise ValueError("has no test that ran to its end, so there is nothing to fit.")
    if names[-1] in _LIVES:
        contents.notes += _note_unmarked_run_outs(figures[names[-1]], censored)
    headers = dict.fromkeys(header for part in parts for header in part.conditions)
    conditions = {
        header: [cell for part in parts for cell in part.conditions.get(header, [""] * part.censored.size)]
        for header in headers
    }
    if len(parts) > 1:
        starts = "; ".join(table.rows[0].place for table in contents.tables)
        contents.notes.append(f"{len(parts)} tables are fitted as one. They start at {starts}.")
    readings = list(dict.fromkeys(reading for part in parts for reading in part.readings))
    return Specimens(figures, censored, conditions, len(parts), contents.remarks, contents.notes, readings)


def _note_unmarked_run_outs(lives: Floats, censored: Mask) -> list[str]:
    longest = (lives == lives.max()) & ~censored
    if longest.sum() < 2:
        return []
    return [f"{longest.sum()} tests share the longest life, and count as failures. If they are run-outs, mark them."]


def _read_table(
    table: SpecimenTable, names: tuple[str, ...], contents: Contents, creep_strain: float | None
) -> Specimens:
    observed = names[-1]
    sign = _LONGER if observed in _LIVES else _LESS
    rows = _rows_of_tests(table, contents)
    cells = {name: [table.cell(row, name) for row in rows] for name in table.columns}
    censored = np.array([bool(sign.search(cell)) for cell in cells[observed]], dtype=bool)
    cells[observed] = [sign.sub("", cell) for cell in cells[observed]]
    written = _read_numbers(table, rows, cells)

    is_test = ~find_unlabelled_summaries(np.column_stack(list(written.values())))
    for number in np.flatnonzero(~is_test):
        contents.notes.append(f"Left out {rows[number]}, whose figures are the totals, means or medians of other rows.")
    rows = [row for row, kept in zip(rows, is_test, strict=True) if kept]
    censored = censored[is_test]

    figures, readings = {}, []
    for name, label in table.columns.items():
        meaning = column_meaning(label, name, observed == "cycles", creep_strain)
        readings.append(f'"{label}" as {meaning.description}')
        figures[name] = in_fit_unit(written[name][is_test], label, name, meaning)
        if (figures[name] <= 0).any():
            raise table.refusal(rows[np.argmax(figures[name] <= 0)], label, "is not above zero.")
    if observed in _LIVES:
        censored = find_run_outs(table, rows, censored, to_failure=creep_strain is None)
    conditions = {}
    for label in table.other_labels:
        column = [row.cells[label.position - 1] for row in rows]
        if "temperature" not in figures and not is_something_else(label, "temperature"):
            _refuse_unread_temperatures(label, column)
            contents.remarks += [cell for cell in column if _NAMES_A_TEMPERATURE.search(cell)]
        if not is_marker(label, column) and not (
            _IDENTIFIER.search(label.name.casefold()) and _names_rows(label, column)
        ):
            conditions[str(label)] = column
    contents.remarks += [row.comment for row in rows]
    return Specimens(figures, censored, conditions, 1, [], [], [f"Read {'; '.join(readings)}."])


def _names_rows(label: Label, column: list[str]) -> bool:
    """A "specimen type" or a "test lab" repeats its values, where a specimen's name does not."""
    is_specimen_or_test = label.name.casefold().startswith(("specimen", "sample", "test"))
    return not is_specimen_or_test or len(set(column)) == len(column)


def _refuse_unread_temperatures(label: Label, column: list[str]) -> None:
    if re.search(r"temp(?!er\b)|^t$", label.name, re.IGNORECASE) and len(set(column)) > 1:
        raise ValueError(f'column "{label}" varies, and needs a unit of temperature in its header, like (degC).')


def _rows_of_tests(table: SpecimenTable, contents: Contents) -> list[Row]:
    """The rows less those of summaries and of mere text, on each of which there is a note."""
    rows = []
    for row, is_summary in zip(table.rows, find_labelled_summaries(table.rows), strict=True):
        if is_summary:
            contents.notes.append(f"Left out {row}, which is a summary and no test.")
        elif _is_text(table, row):
            contents.notes.append(f"Left out {row}, which has no figures of a test.")
            contents.remarks.append(" ".join(row.cells))
        else:
            rows.append(row)
    return rows


def _is_text(table: SpecimenTable, row: Row) -> bool:
    needed = [table.cell(row, name) for name in table.columns]
    if sum(map(bool, row.cells)) == 1:
        return all(cell_kind(cell) != "number" for cell in needed)
    # Words in every column may be the header of a table that cannot be read, unless nothing follows.
    may_be_header = all(needed) and row is not table.rows[-1]
    return not may_be_header and not any(map(_MEANT_AS_FIGURE.match, needed))


def _read_numbers(table: SpecimenTable, rows: list[Row], cells: dict[str, list[str]]) -> dict[str, Floats]:
    marks = {proven_mark([cell]) for column in cells.values() for cell in column} - {None}
    marks = marks or {proven_mark([cell]) for row in rows for cell in row.cells} - {None}
    decimal = "," if marks == {","} else "."
    numbers = {}
    for name, column in cells.items():
        numbers[name] = to_numbers(pa.array(column, pa.string()), decimal)
        # In a column like 500, 1.200 the point may well separate thousands.
        point_is_doubtful = table.from_text_file and table.separator != "," and any(map(str.isdigit, column))
        for row, cell, number in zip(rows, column, numbers[name], strict=True):
            if not np.isfinite(number):
                raise table.refusal(
                    row, table.columns[name], "is not a plain number. Mend it, or put # before the row."
                )
            if len(marks) != 1 and _AMBIGUOUS_MARK.fullmatch(cell) and ("," in cell or point_is_doubtful):
                cause = "has a decimal mark or a thousands separator. Write it without, or with one more decimal."
                raise table.refusal(row, table.columns[name], cause)
    return numbers
