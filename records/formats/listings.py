"""What the printed output of finite-element solvers has in common: Fortran's numbers, and no units."""

import re
from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa

from ...configs import units
from ...configs.errors import RecordError
from ...configs.stand import Reading
from ..table import Column, Label, Table
from .delimited import text

# Fortran drops the E of a three-digit exponent, and leaves no space before a minus sign when a field is full.
_NUMBER = re.compile(r"([-+]?(?:\d+\.\d*|\.\d+))(?:[EeDd]([-+]\d{2,3})|([-+]\d{3})(?![.\d]))?(?=[-\s]|$)|NoValue")


class Line(NamedTuple):
    """A line of the file, with its number from 1."""

    number: int
    text: str


def read_lines(stream: IO[bytes], reading: Reading) -> Iterator[Line]:
    lines = (line for block in text.read_blocks(stream, reading.encoding) for line in block.decode().splitlines())
    for number, line in enumerate(lines, 1):
        yield Line(number, line.lstrip("\ufeff").replace("\u00a0", " ").expandtabs())


def parse_numbers(cells: str, count: int | None, line_number: int) -> list[float]:
    """The numbers of a row, of which there must be `count` if that is given. NoValue is NaN."""
    if rest := _NUMBER.sub(" ", cells).split():
        raise RecordError(f'line {line_number}: "{rest[0][:40]}" is not a number as the solver writes them.')
    found = [
        float(f"{digits}e{power or bare or 0}") if digits else np.nan for digits, power, bare in _NUMBER.findall(cells)
    ]
    if count is not None and len(found) != count:
        raise RecordError(
            f"line {line_number}: has {len(found)} numbers where {count} are expected. Is the file cut short?"
        )
    return found


def starts_with_number(line: str) -> bool:
    return bool(_NUMBER.match(line.lstrip()))


def make_label(name: str, position: int, *aliases: str) -> Label:
    """No part of a solver's name is a unit."""
    return Label(name, name, None, position, tuple(alias for alias in aliases if alias))


def make_table(time: Sequence[float], columns: list[Column], reading: Reading, point: str | None = None) -> Table:
    """A table on the solver's time. One that belongs to a point says so in a column of that name."""
    if reading.time.unit is None:
        raise RecordError(
            'is a solver\'s listing, which gives no unit of time. Set time = { unit = "s" } on its stand.'
        )
    if point is not None:
        columns = [*columns, Column(make_label("point", 0), text=pa.chunked_array([[point] * len(time)]))]
    seconds = np.array(time) * units.conversion(reading.time.unit, units.TIME).scale
    return Table(columns, seconds, time_unit=reading.time.unit, time_label=make_label("time", 1, "X"))
