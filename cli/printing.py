"""Results go to standard output, and everything else to standard error. Users' text is never read as markup."""

import json
import re
import sys
from collections.abc import Sequence
from typing import Any

from ..configs import display

# On a terminal, a row that holds one of these words is coloured.
_STYLES = {"expired": "bold red", "rejected": "bold red", "incomplete": "bold magenta", "watch": "bold yellow"}
# The rule under a heading stops here, so that one long cell does not make the rule wrap too.
_LONGEST_RULE = 60
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# A number, or a word that stands in for one.
_FIGURE = re.compile(r"(at most |>)?-?[\d.]+(e[-+]\d+)?%?|–|unknown|unbounded|not yet known")


def _printable(text: object) -> str:
    """Control characters in a name or a header could otherwise drive the terminal."""
    return _CONTROL.sub("?", str(text))


def say(text: str = "") -> None:
    """Print a result, on standard output."""
    print(_printable(text))


def note(text: str) -> None:
    """Print a remark on standard error, after whatever results came before it."""
    sys.stdout.flush()
    print(_printable(text), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table with its columns of figures aligned to the right. No cell is ever cut short or wrapped."""
    # Not rich's Table: at 0.6 ms for a row of nine cells, it is 60 to 130 times slower than this. A thousand parts
    # would double the time of `status`, and 100,000 rows of `sql` would take a minute.
    table = [[_on_one_line(cell) for cell in row] for row in (headings, *rows)]
    columns = [_align_column(column) for column in zip(*table, strict=True)]
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if sys.stdout.isatty():
        heading_style, *row_styles = map(_style_of, table)
        rule_style = None
        _print_styled(lines, [heading_style, rule_style, *row_styles])
    else:
        print("\n".join(lines))


def _on_one_line(cell: str) -> str:
    return " ".join(_printable(cell).split())


def _align_column(column: Sequence[str]) -> list[str]:
    """A column's heading, a rule and its cells, all padded to one width."""
    heading, *cells = column
    width = max(map(len, column))
    rule = "-" * min(width, _LONGEST_RULE)
    pad = str.rjust if all(map(_FIGURE.fullmatch, cells)) else str.ljust
    return [pad(text, width) for text in (heading, rule, *cells)]


def _style_of(row: Sequence[str]) -> str | None:
    return next((_STYLES[cell] for cell in row if cell in _STYLES), None)


def _print_styled(lines: Sequence[str], styles: Sequence[str | None]) -> None:
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    for line, style in zip(lines, styles, strict=True):
        console.print(line, style=style)


def print_rows(rows: Sequence[dict[str, Any]], system: str) -> None:
    """Rows whose keys end in their SI units, shown in a system of units."""
    if rows:
        headings = [display.heading(key, system) for key in rows[0]]
        print_table(headings, [[display.figure(key, value, system) for key, value in row.items()] for row in rows])


def print_flags(flags: Sequence[dict[str, Any]]) -> None:
    if flags:
        say()
    for flag in flags:
        say(f"{flag['level']}: {flag['message']}")
