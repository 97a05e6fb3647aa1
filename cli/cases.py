"""The commands that need no fleet."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..api.cases import as_row, assessment_of, steps_shown
from .options import Json, Page, Plot, System, Units, page_for
from .printing import note, print_flags, print_json, print_rows, print_table, say
from .progress import progress

# A longer table is cut to about a screen: its start, and its end, where the part fails.
_FIRST_ROWS, _LAST_ROWS = 50, 10


def assess(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML file with one method's table and a load.")],
    page: Page = None,
    plot: Plot = False,
    units: Units = System.si,
    json: Json = False,
) -> None:
    """Answer one design question, showing each step of the calculation."""
    page = page_for(case, plot, page)
    with progress():
        assessment = assessment_of(case, page, units)
    row = as_row(assessment)
    if page:
        note(f"Plot: {page}")
    if json:
        print_json(row)
        return
    print_table([assessment.method, ""], steps_shown(assessment, units))
    for name in assessment.tables:
        say()
        _print_shortened(row[name], units)
    print_flags(row["flags"])


def _print_shortened(rows: list[dict[str, Any]], system: str) -> None:
    if len(rows) <= _FIRST_ROWS + _LAST_ROWS:
        print_rows(rows, system)
        return
    print_rows(rows[:_FIRST_ROWS] + rows[-_LAST_ROWS:], system)
    say(f"The first {_FIRST_ROWS} and last {_LAST_ROWS} of {len(rows)} rows. --json has them all.")
