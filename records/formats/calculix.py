"""CalculiX .dat files: what *EL PRINT wrote at integration points, and the temperatures of *NODE PRINT."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Column, Table
from . import listings

NAME = "CalculiX dat"
SIGN = re.compile(r"^ *[a-z].*for set \S+ and time +\d\.\d+E[-+]\d\d *$", re.MULTILINE)
_HEADING = re.compile(r" *([a-z ]+?) *(?:\(.*\))? *for set \S+ and time(.*)")
_COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
_QUANTITIES = {
    "stresses": tuple(f"s{each}" for each in _COMPONENTS),
    "strains": tuple(f"e{each}" for each in _COMPONENTS),
    "mechanical strains": tuple(f"me{each}" for each in _COMPONENTS),
    "equivalent plastic strain": ("peeq",),
    "equivalent creep strain": ("ceeq",),
    "temperatures": ("temperature",),
}
# The name of a local orientation may follow the numbers.
_AT_POINT = re.compile(r" *(\d+) +(\d+)( .*?)(?: +[A-Za-z_]\w*(?<!NaN)(?<!Infinity))? *")
_AT_NODE = re.compile(r" *(\d+)( .*)")


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    times: list[float] = []
    places: dict[str, dict[str, dict[int, list[float]]]] = defaultdict(lambda: defaultdict(dict))
    for quantity, time, block in _blocks(listings.lines(stream, reading)):
        # Overlapping sets repeat values. Other values at the same time are an increment too short for the digits.
        row = len(times) - 1
        if times[-1:] != [time] or any(places[at][quantity].get(row, new) != new for at, new in block.items()):
            times.append(time)
        for place, values in block.items():
            places[place][quantity][len(times) - 1] = values
        limits.check_shape(1, len(times) * len(places) * len(_COMPONENTS))
    if not places:
        raise RecordError("holds no stresses, strains or temperatures. Ask for S, ME and PEEQ under *EL PRINT.")
    return [_table(place, printed, times, reading) for place, printed in places.items()]


def _blocks(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[str, float, dict[str, list[float]]]]:
    """The quantity, the time and the values at each place, of every block that we read."""
    quantity, time = "", 0.0
    block: dict[str, list[float]] = {}
    for number, line in lines:
        if line.lstrip()[:1].isalpha():
            if block:
                yield quantity, time, block
            heading = _HEADING.fullmatch(line)
            quantity, block = heading[1] if heading and heading[1] in _QUANTITIES else "", {}
            if heading and quantity:
                time = listings.numbers(heading[2], 1, number)[0]
        elif quantity and line.strip():
            nodal = quantity == "temperatures"
            row = (_AT_NODE if nodal else _AT_POINT).fullmatch(line)
            if not row or not re.search(r"[-+]\d{2,3} *$", row.groups()[-1]):
                raise RecordError(f"line {number}: is not a whole row of {quantity}. Did the analysis break off?")
            place = f"node {row[1]}" if nodal else f"element {row[1]} point {row[2]}"
            block[place] = listings.numbers(row.groups()[-1], len(_QUANTITIES[quantity]), number)
    if block:
        yield quantity, time, block


def _table(place: str, printed: dict[str, dict[int, list[float]]], times: list[float], reading: Reading) -> Table:
    rows = sorted({row for by_row in printed.values() for row in by_row})
    nodal = place.startswith("node")
    columns: list[Column] = []
    for quantity, by_row in printed.items():
        names = _QUANTITIES[quantity]
        values = np.array([by_row.get(row, [np.nan] * len(names)) for row in rows])
        for name, each in zip(names, values.T, strict=True):
            columns.append(Column(listings.label(f"{name} at {place}", len(columns) + 1, "" if nodal else name), each))
    return listings.timed([times[row] for row in rows], columns, reading, None if nodal else place)
