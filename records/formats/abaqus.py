"""Abaqus/CAE XY reports: tables whose first column, X, is taken as time."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from ...models.numerics.arrays import Floats
from .. import limits
from ..table import Column, Table
from . import listings
from .listings import Line

NAME = "Abaqus XY report"
# A deeply indented X among the lines of the header, an empty line, and a number.
SIGN = re.compile(
    r"\A(?: *\n)*(?:^ {20}.*\n){0,12}^ {12,}X {2,}\S.*\n(?: {20}.*\n){0,12}(?: *\n)+ +-?\d+\.", re.MULTILINE
)
# Abaqus wraps a name at this many characters.
_NAME_WIDTH = 17
# A row's X begins within this many characters. A number further right is a piece of a wrapped name.
_X_WIDTH = _NAME_WIDTH + 10
_SUMMARY = re.compile(r" *(MINIMUM|MAXIMUM|TOTAL|AT X)\b", re.IGNORECASE)
# As in "S:Mises (Avg: 75%) PI: WALL-1 N: 5", without the spaces. A plot that was not saved has an underscore in front.
_FIELD_OUTPUT = re.compile(r"_*(?:(\w+):)?(\w+)(?:\(Avg:\d+%\))?PI:(.+)")


class _Section(NamedTuple):
    """One table of the report."""

    header: list[str]
    rows: list[Line]


class _Curve(NamedTuple):
    name: str
    time: Floats
    values: Floats


class _Output(NamedTuple):
    """The parts of a name that Abaqus gave, such as "S", "Mises" and "WALL-1 N:5". All are empty for another name."""

    field: str = ""
    variable: str = ""
    place: str = ""


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    """A table for each curve, since each has times of its own. A place with a stress among its curves is a point."""
    sections = _split_sections(listings.read_lines(stream, reading))
    curves = [curve for section in sections for curve in _read_curves(section)]
    outputs = [_parse_name(curve.name) for curve in curves]
    points = {output.place for output in outputs if output.field == "S"}
    tables = []
    # X has position 1.
    for position, (curve, output) in enumerate(zip(curves, outputs, strict=True), 2):
        if output.place in points:
            point = output.place
            label = listings.make_label(curve.name, position, output.variable, f"{output.field}:{output.variable}")
        else:
            point = None
            label = listings.make_label(curve.name, position)
        known = ~np.isnan(curve.values)
        column = Column(label, curve.values[known])
        tables.append(listings.make_table(curve.time[known].tolist(), [column], reading, point))
    return tables


def _read_curves(section: _Section) -> list[_Curve]:
    first_row = section.rows[0]
    count = len(listings.parse_numbers(first_row.text, None, first_row.number))
    limits.check_shape(count, count * len(section.rows))
    numbers = np.array([listings.parse_numbers(row.text, count, row.number) for row in section.rows])
    names = _column_names(section, count)
    if names[0] != "X" or not all(names):
        raise RecordError(f"line {first_row.number}: the header above does not name X and {count - 1} more column(s).")
    time, *columns = numbers.T
    return [_Curve(name, time, values) for name, values in zip(names[1:], columns, strict=True)]


def _parse_name(name: str) -> _Output:
    match = _FIELD_OUTPUT.fullmatch(name.replace(" ", ""))
    if not match:
        return _Output()
    field, variable, place = match.groups()
    return _Output(field or variable, variable, re.sub(r"(E|IP|N|SP):", r" \1:", place))


def _split_sections(lines: Iterator[Line]) -> Iterator[_Section]:
    """The minima, maxima and totals under a table are passed over."""
    section = _Section([], [])
    after_gap = True
    for line in lines:
        if not line.text.strip() or _SUMMARY.match(line.text):
            after_gap = True
            continue
        # Whatever follows a row with no gap is taken as a row too, so that a garbled one is refused.
        follows_row = bool(section.rows) and not after_gap
        if section.header and (follows_row or _is_row(line.text)):
            section.rows.append(line)
        elif section.rows:
            yield section
            section = _Section([line.text], [])
        else:
            section.header.append(line.text)
        after_gap = False
    if not section.rows:
        raise RecordError("ends with a header that has no rows. Is the file cut short?")
    yield section


def _is_row(text: str) -> bool:
    return listings.starts_with_number(text) and bool(text[:_X_WIDTH].strip())


def _column_names(section: _Section, count: int) -> list[str]:
    """Long names wrap within their columns, which are cut apart where every header line is blank."""
    header = section.header
    if len(header) == 1 and len(plain := re.split(r" {2,}", header[0].strip())) == count:
        return plain
    width = max(map(len, header))
    blanks = np.array([at for at in range(width + 1) if not any(line[at : at + 1].strip() for line in header)])
    cuts = [int(blanks[np.argmin(np.abs(blanks - middle))]) for middle in _between_columns(section.rows)]
    return [_unwrap([line[start:end].strip() for line in header]) for start, end in pairwise([0, *cuts, width])]


def _between_columns(rows: list[Line]) -> list[float]:
    """Where in a line each column meets the next: about halfway between their decimal points."""
    points: dict[int, int] = {}
    for row in rows:
        for place, cell in enumerate(re.finditer(r"\S+", row.text)):
            # NoValue has no point, and is taken to have one after two characters.
            points.setdefault(place, cell.start() + (cell[0].index(".") if "." in cell[0] else 2))
    return [(left + right) / 2 + 1 for left, right in pairwise(points.values())]


def _unwrap(pieces: list[str]) -> str:
    """A piece that fills its column was cut within a word."""
    return " ".join("".join(piece if len(piece) >= _NAME_WIDTH else piece + " " for piece in pieces).split())
