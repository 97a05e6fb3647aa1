"""The commands that need no fleet."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.cases import as_row, assessment_of, steps_shown
from .options import Json, Page, Plot, System, Units, page_for
from .printing import note, print_flags, print_json, print_rows, print_table, say

_MOST_ROWS = 60


def assess(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML file with one method's table and a load.")],
    page: Page = None,
    plot: Plot = False,
    units: Units = System.si,
    json: Json = False,
) -> None:
    """Answer one design question, showing each step of the calculation."""
    page = page_for(case, plot, page)
    assessment = assessment_of(case, page, units)
    row = as_row(assessment)
    if page:
        note(f"Plot: {page}")
    if json:
        print_json(row)
        return
    print_table([assessment.method, ""], steps_shown(assessment, units))
    for name in assessment.tables:
        rows = row[name]
        say()
        print_rows(rows if len(rows) <= _MOST_ROWS else rows[: _MOST_ROWS - 10] + rows[-10:], units)
        if len(rows) > _MOST_ROWS:
            say(f"The first {_MOST_ROWS - 10} and last 10 of {len(rows)} rows. --json has them all.")
    print_flags(row["flags"])
