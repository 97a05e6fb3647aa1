"""Finding, in the head of a text file, what its columns hold and where its data begin.

The last lines of the head are taken as the pattern, since they are the furthest from any preamble. The thresholds
are judgements.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, zip_longest

from ....configs.errors import RecordError
from ... import limits
from ...flags import Flag
from ...table import Label
from .cells import CellKind, cell_kind
from .headers import read_header
from .separators import detect_separator, split_line

# Enough lines to outvote a footer or a garbled row, and few enough to try every separator on.
_SAMPLED_LINES = 24
# A number or a stamp counts double, so that error words such as "OPEN" do not turn a column into text.
_KIND_WEIGHTS: dict[CellKind, int] = {"stamp": 2, "quantity": 2, "number": 2, "text": 1}
# A single row of figures may be part of a preamble. After this many, a row of text is a remark and no header.
_ROWS_THAT_ARE_DATA = 2
# After this many rows of data, there is no need to look further.
_ROWS_TO_SETTLE = 8
# The header is sought in this many lines above the data.
_HEADER_LINES = 40
# A stated rate is sought in this many lines of the preamble, and this many characters of each.
_RATE_LINES = _RATE_CHARACTERS = 200
# As in "Sample rate (kHz): 2" or "fs = 500 Hz".
_RATE = re.compile(
    r"(?:rate|freq\w*|\bfs)\b\W*?(?P<unit_before>\((?P<kilo_before>k?)hz\))?"
    r"\W*(?P<rate>\d+(?:\.\d+)?)\W*(?P<unit_after>(?P<kilo_after>k?)(?:hz|s/s))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """`first_line` is the first line of data, counted from 0. `sample` holds some rows of data, split into cells."""

    separator: str
    first_line: int
    kinds: list[CellKind]
    labels: list[Label]
    sample: list[list[str]]
    stated_rate: float | None
    flags: list[Flag]


def find_layout(lines: list[str], separator: str | None = None) -> Layout:
    """The layout of a file that begins with these whole lines."""
    last_lines = _last_filled_lines(lines)
    separator = separator or detect_separator(last_lines)
    last_rows = _rows_with_figures(last_lines, separator)
    kinds = _column_kinds(last_rows)
    first = _first_data_line(lines, separator, kinds)
    first_rows = [split_line(line, separator) for line in lines[first : first + _SAMPLED_LINES]]
    sample = [row for row in first_rows + last_rows if _is_data(row, kinds)]
    labels, flags = read_header(lines[max(first - _HEADER_LINES, 0) : first], separator, kinds, sample)
    kinds += ["number"] * (len(labels) - len(kinds))
    limits.check_shape(len(kinds))
    return Layout(separator, first, kinds, labels, sample, _stated_rate(lines[:first]), flags)


def _last_filled_lines(lines: list[str]) -> list[str]:
    filled = (line for line in reversed(lines) if line.strip(' \t,;|"'))
    last_lines = list(islice(filled, _SAMPLED_LINES))[::-1]
    if not last_lines:
        raise RecordError("is empty.")
    return last_lines


def _rows_with_figures(lines: list[str], separator: str) -> list[list[str]]:
    rows = [split_line(line, separator) for line in lines]
    limits.check_shape(max(map(len, rows)))
    rows = [row for row in rows if any(cell_kind(cell) in ("number", "quantity", "stamp") for cell in row)]
    if not rows:
        raise RecordError(f'holds no table of numbers: cells must be numbers or stamps, unlike "{lines[-1][:60]}".')
    return rows


def _column_kinds(rows: list[list[str]]) -> list[CellKind]:
    """What each column holds, by a vote of the later half of the rows, or of the last three."""
    late = rows[-max(len(rows) // 2, min(len(rows), 3)) :]
    # The table's width is the largest that over a quarter of the rows have.
    widths = Counter(map(len, late))
    width = max(widths, key=lambda cells: (widths[cells] > len(late) / 4, cells))
    columns = zip_longest(*(row for row in late if len(row) <= width), fillvalue="")
    kinds = [_commonest_kind(cells) for cells in columns]
    if set(kinds) == {"text"}:
        raise RecordError("holds no table of numbers.")
    return kinds


def _commonest_kind(cells: tuple[str, ...]) -> CellKind:
    """An empty column is taken as one of numbers."""
    seen = Counter(map(cell_kind, cells))
    if seen["quantity"] and seen["quantity"] + seen["number"] > seen["text"]:
        return "quantity"
    kind = max(_KIND_WEIGHTS, key=lambda option: seen[option] * _KIND_WEIGHTS[option])
    return kind if seen[kind] else "number"


def _is_data(row: list[str], kinds: list[CellKind]) -> bool:
    """Whether a row reaches two columns of numbers or stamps, and the first that it fills is filled as expected."""
    figures = [(cell, expected) for cell, expected in zip(row, kinds, strict=False) if expected != "text"]
    if len(figures) < 2 and len(kinds) != 1:
        return False
    for cell, expected in figures:
        found = cell_kind(cell)
        if found != "empty":
            return found == expected or (found, expected) == ("number", "quantity")
    return False


def _first_data_line(lines: list[str], separator: str, kinds: list[CellKind]) -> int:
    """The first row of data after the last row of text that comes before data sets in for good."""
    fewest_header_words = max(len(kinds) // 2, min(2, len(kinds)))
    data_lines: list[int] = []
    for number, line in enumerate(lines):
        row = split_line(line, separator)
        if _is_data(row, kinds):
            data_lines.append(number)
            if len(data_lines) == _ROWS_TO_SETTLE:
                break
        elif len(data_lines) < _ROWS_THAT_ARE_DATA:
            words = sum(cell_kind(cell) in ("text", "quantity") for cell in row)
            if words >= fewest_header_words:
                data_lines.clear()
    if not data_lines:
        raise RecordError("holds no table of numbers.")
    return data_lines[0]


def _stated_rate(preamble: list[str]) -> float | None:
    for line in preamble[:_RATE_LINES]:
        match = _RATE.search(line[:_RATE_CHARACTERS])
        if match and (match["unit_before"] or match["unit_after"]) and float(match["rate"]) > 0:
            in_kilohertz = match["kilo_before"] or match["kilo_after"]
            return float(match["rate"]) * (1000 if in_kilohertz else 1)
    return None
