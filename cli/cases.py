"""The commands that need no fleet."""

from pathlib import Path
from typing import Annotated

import typer

from ..api.cases import as_row
from ..configs import display
from .options import Json, System, Units
from .printing import print_flags, print_json, print_rows, print_table, say

_MOST_ROWS = 60


def assess(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML file with one method's table and a load.")],
    units: Units = System.si,
    json: Json = False,
) -> None:
    """Answer one design question, showing each step of the calculation."""
    from ..methods.catalog import assess_case

    assessment = assess_case(case)
    row = as_row(assessment)
    if json:
        print_json(row)
        return
    steps = [
        [
            result.label,
            "unbounded" if row[result.key] is None else display.with_unit(result.key, row[result.key], units),
        ]
        for result in assessment.results
    ]
    print_table([assessment.method, ""], steps)
    for name in assessment.tables:
        rows = row[name]
        say()
        print_rows(rows if len(rows) <= _MOST_ROWS else rows[: _MOST_ROWS - 10] + rows[-10:], units)
        if len(rows) > _MOST_ROWS:
            say(f"The first {_MOST_ROWS - 10} and last 10 of {len(rows)} rows. --json has them all.")
    print_flags(row["flags"])
