"""The commands that look at record files."""

from pathlib import Path
from typing import Annotated, Any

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
    description = api.inspect(file, fleet=fleet, plot=page, units=units)
    if json:
        print_json(description)
    else:
        _print_description(description, units)
    if page:
        note(f"Plot: {page}")


def _print_description(file: dict[str, Any], system: str) -> None:
    read_by = f", read by stand {file['stand']}" if file["stand"] else ""
    say(f"{file['file']}: {file['format']}{read_by}")
    say(f"Time: {file['time']}; {file['duration_s']:.6g} s from {file['started'] or 'an unknown date'}\n")
    print_rows(file["channels"], system)
    say()
    if file["firings"]:
        print_rows(file["firings"], system)
    elif file["firing_channel"]:
        say("No firing.")
    else:
        say("No column is taken as chamber pressure or thrust, so no firing was looked for.")
    guesses = [{"level": "guess", "message": guess} for guess in file["guesses"]]
    print_flags(guesses + file["flags"])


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
