"""The commands that look at record files."""

from pathlib import Path
from typing import Annotated

import typer

from .. import api
from .options import Json, Page, Plot, System, Units, page_for
from .printing import note, print_flags, print_json, print_rows, say


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A record in any format that enginelife reads.")],
    page: Page = None,
    fleet: Annotated[Path | None, typer.Option(help="Read it as this fleet does, instead of guessing.")] = None,
    plot: Plot = False,
    units: Units = System.si,
    json: Json = False,
) -> None:
    """Show what a file holds: its time, its columns with their health, and its firings."""
    page = page_for(file, plot, page)
    found = api.inspect(file, fleet=fleet, plot=page, units=units)
    if json:
        print_json(found)
    else:
        say(f"{found['file']}: {found['format']}" + (f", read by stand {found['stand']}" if found["stand"] else ""))
        say(f"Time: {found['time']}; {found['duration_s']:.6g} s from {found['started'] or 'an unknown date'}\n")
        print_rows(found["channels"], units)
        say()
        print_rows(found["firings"], units)
        if not found["firings"]:
            chamber = any(column["channel"] == "chamber_pressure" for column in found["channels"])
            say("No firing." if chamber else "No column is taken as chamber pressure, so no firing was looked for.")
        print_flags([{"level": "guess", "message": guess} for guess in found["guesses"]] + found["flags"])
    if page:
        note(f"Plot: {page}")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder with files in records/<engine serial>/.")],
    json: Json = False,
) -> None:
    """Draft fleet.toml from the records that are there. Each guess is marked as one."""
    drafted = api.init(folder)
    if json:
        print_json(drafted)
        return
    for guess in drafted["guesses"]:
        say(f"Guess for {guess}")
    for file, reason in drafted["unread"].items():
        note(f"Not read: records/{file}: {reason}")
    say(f"\nWrote {drafted['file']}. Check its guesses, add designs and parts, then run `enginelife track {folder}`.")
