"""ANSYS POST26 listings, as PRVAR prints them: any number of listings, each on any number of pages."""

import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Column, Table
from . import listings

NAME = "ANSYS POST26 listing"
SIGN = re.compile(r"\*{3} +(?:ANSYS|MAPDL) POST26 VARIABLE LISTING +\*{3}")
# A node or an element, then the item and its component: "219 EPELX", "47 S   X".
_ITEM = re.compile(r"(\d+) {1,2}([A-Za-z].*?)(?= +\d+ {1,2}[A-Za-z]| *$)")

Page = tuple[int, list[str], list[list[float]]]


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    joined: list[Page] = []
    for line, header, rows in _pages(listings.lines(stream, reading)):
        if joined and joined[-1][1] == header and rows[0][0] >= joined[-1][2][-1][0]:
            joined[-1][2].extend(rows)
        else:
            joined.append((line, header, rows))
    tables, position = [], 1
    for line, header, rows in joined:
        limits.check_shape(len(rows[0]), len(rows[0]) * len(rows))
        values, columns = np.array(rows), []
        for (name, *aliases), each in zip(_names(header, line), values.T[1:], strict=True):
            position += 1
            columns.append(Column(listings.label(name, position, *aliases), each))
        tables.append(listings.timed(values[:, 0].tolist(), columns, reading))
    return tables


def _pages(lines: Iterator[tuple[int, str]]) -> list[Page]:
    """The line, the header and the rows of each page. Whatever stands between pages is passed over."""
    pages: list[Page] = []
    inside = False
    for number, line in lines:
        if SIGN.search(line):
            pages.append((number, [], []))
            inside = True
        elif inside and line.strip():
            start, header, rows = pages[-1]
            if header and listings.starts_with_number(line):
                rows.append(listings.numbers(line, len(_names(header, start)) + 1, number))
            elif rows:
                inside = False
            else:
                header.append(line.strip())
        elif pages and _is_row(line, len(pages[-1][2][0]) if pages[-1][2] else 0):
            raise RecordError(f"line {number}: is a row of numbers outside any listing. Remove the text above it.")
    for start, _, rows in pages:
        if not rows:
            raise RecordError(f"line {start}: the listing has no rows. Is the file cut short?")
    return pages


def _is_row(line: str, count: int) -> bool:
    cells = line.split()
    return len(cells) == count > 0 and all(map(listings.starts_with_number, cells))


def _names(header: list[str], line: int) -> list[tuple[str, ...]]:
    """Each variable's own name from the second line, then its item with and without the node or element."""
    if not header[0].startswith("TIME"):
        raise RecordError(f"line {line}: the listing is not against TIME.")
    items = [(f"{place} {' '.join(item.split())}", item.replace(" ", "")) for place, item in _ITEM.findall(header[0])]
    if len(header) == 1:
        return [*items] or [(name,) for name in header[0].split()[1:]]
    for own in (header[1].split(), re.split(r" {2,}", header[1]), re.split(r" {4,}", header[1])):
        if len(own) == len(items) and len(header) == 2:
            return [(" ".join(name.split()), *item) for name, item in zip(own, items, strict=True)]
    raise RecordError(f"line {line}: the header below does not give one name to each variable. Name them in ESOL.")
