"""Abaqus/CAE XY reports: tables whose first column, X, is taken as time."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import IO

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Column, Table
from . import listings

NAME = "Abaqus XY report"
# A deeply indented X among the lines of the header, an empty line, and a number.
SIGN = re.compile(
    r"\A(?: *\n)*(?:^ {20}.*\n){0,12}^ {12,}X {2,}\S.*\n(?: {20}.*\n){0,12}(?: *\n)+ +-?\d+\.", re.MULTILINE
)
_NAME_WIDTH = 17
# As in "S:Mises (Avg: 75%) PI: WALL-1 N: 5", without the spaces.
_FIELD_OUTPUT = re.compile(r"(?:(\w+):)?(\w+)(?:\(Avg:\d+%\))?PI:(.+)")


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    tables, position = [], 1
    for header, rows in _sections(listings.lines(stream, reading)):
        count = len(listings.numbers(rows[0][1], None, rows[0][0]))
        limits.check_shape(count, count * len(rows))
        values = np.array([listings.numbers(row, count, number) for number, row in rows])
        names = _names(header, [row for _, row in rows], count)
        if names[0] != "X" or not all(names):
            raise RecordError(f"line {rows[0][0]}: the header above does not name X and {count - 1} more column(s).")
        for name, column in zip(names[1:], values.T[1:], strict=True):
            position += 1
            tables.append((name, position, values[:, 0], column))
    stressed = {place for name, *_ in tables for field, _, place in [_parts(name)] if field == "S"}
    found = []
    for name, position, time, column in tables:
        field, variable, place = _parts(name)
        point = place if place in stressed else None
        aliases = (variable, f"{field}:{variable}") if point else ()
        known = ~np.isnan(column)
        columns = [Column(listings.label(name, position, *aliases), column[known])]
        found.append(listings.timed(time[known].tolist(), columns, reading, point))
    return found


def _parts(name: str) -> tuple[str, str, str]:
    """The field, the variable and the place in a name that Abaqus gave."""
    match = _FIELD_OUTPUT.fullmatch(name.replace(" ", ""))
    if not match:
        return "", "", ""
    return match[1] or match[2], match[2], re.sub(r"(E|IP|N|SP):", r" \1:", match[3])


def _sections(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[list[str], list[tuple[int, str]]]]:
    """The header lines and the rows of each table. The minima, maxima and totals under a table are passed over."""
    header: list[str] = []
    rows: list[tuple[int, str]] = []
    after_gap = True
    for number, line in lines:
        if not line.strip() or re.match(r" *(MINIMUM|MAXIMUM|TOTAL|AT X)\b", line, re.IGNORECASE):
            after_gap = True
            continue
        is_row = listings.starts_with_number(line) and line[: _NAME_WIDTH + 10].strip()
        if header and (is_row or (rows and not after_gap)):
            rows.append((number, line))
        elif rows:
            yield header, rows
            header, rows = [line], []
        else:
            header.append(line)
        after_gap = False
    if not rows:
        raise RecordError("ends with a header that has no rows. Is the file cut short?")
    yield header, rows


def _names(header: list[str], rows: list[str], count: int) -> list[str]:
    """Long names wrap within their columns, which are cut apart where every header line is blank."""
    if len(header) == 1 and len(plain := re.split(r" {2,}", header[0].strip())) == count:
        return plain
    marks = defaultdict(list)
    for row in rows:
        for place, cell in enumerate(re.finditer(r"\S+", row)):
            marks[place].append(cell.start() + (cell[0].index(".") if "." in cell[0] else 2))
    width = max(map(len, header))
    blank = [at for at in range(width + 1) if not any(line[at : at + 1].strip() for line in header)]
    middles = [(left[0] + right[0]) / 2 + 1 for left, right in pairwise(marks.values())]
    cuts = [0, *(blank[int(np.argmin(np.abs(np.array(blank) - middle)))] for middle in middles), width]
    return [_unwrapped([line[start:end].strip() for line in header]) for start, end in pairwise(cuts)]


def _unwrapped(pieces: list[str]) -> str:
    """A piece that fills its column was cut within a word."""
    return " ".join("".join(piece if len(piece) >= _NAME_WIDTH else piece + " " for piece in pieces).split())
