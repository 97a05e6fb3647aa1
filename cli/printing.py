"""Results go to standard output, and everything else to standard error. Users' text is never read as markup."""

import json
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from ..configs import display

_STYLES = {"expired": "bold red", "rejected": "bold red", "incomplete": "bold magenta", "watch": "bold yellow"}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"(at most |>)?-?[\d.]+(e[-+]\d+)?%?|–|unknown|unbounded|not yet known")


def safe(text: object) -> str:
    return _CONTROL.sub("?", str(text))


def say(text: str = "") -> None:
    print(safe(text))


def note(text: str) -> None:
    sys.stdout.flush()
    print(safe(text), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Columns of figures align to the right. No cell is ever cut short."""
    table = [[" ".join(safe(cell).split()) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    right = [all(map(_FIGURE.fullmatch, column[1:])) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * min(width, 60) for width in widths])
    lines = [
        "  ".join(
            cell.rjust(width) if figure else cell.ljust(width)
            for cell, width, figure in zip(row, widths, right, strict=True)
        ).rstrip()
        for row in table
    ]
    if not sys.stdout.isatty():
        print("\n".join(lines))
        return
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    for line, row in zip(lines, table, strict=True):
        console.print(line, style=next((_STYLES[cell] for cell in row if cell in _STYLES), None))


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


@contextmanager
def progress(spin: bool = True) -> Iterator[None]:
    """Show the run's stages: as a spinner on a terminal, and as lines in a log."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    spinner = console.status("")

    class Shown(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if spin and console.is_terminal and record.levelno < logging.WARNING:
                spinner.update(Text(record.getMessage()))
            else:
                note(record.getMessage())

    log, handler = logging.getLogger("enginelife"), Shown()
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(handler)
    try:
        with spinner if spin else nullcontext():
            yield
    finally:
        log.removeHandler(handler)
        log.propagate = True
