"""The commands that change a ledger."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import api
from .options import RECORDS_REJECTED, FleetFolder, Json
from .printing import note, print_json, progress, say
from .questions import print_status


def track(
    fleet: FleetFolder,
    reread: Annotated[
        bool, typer.Option("--reread", help="Hash every record and verify the whole store first.")
    ] = False,
    json: Json = False,
) -> None:
    """Read new and changed records, book them, and write the report. Exits 3 if any record is rejected."""
    with progress():
        summary = api.track(fleet, reread=reread)
    _conclude(summary, json)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new or empty folder.")] = Path("demo-fleet"),
    json: Json = False,
) -> None:
    """Write a synthetic fleet, track it, and show its status."""
    with progress():
        summary = api.demo(folder)
    if not json:
        print_status(folder, api.status(folder))
        say()
    _conclude(summary, json)


def _conclude(summary: api.RunSummary, json: bool) -> None:
    for record, reason in summary.rejected.items():
        note(f"Rejected records/{record}: {reason}")
    for line in [*summary.warnings, *summary.lowered]:
        note(line)
    if json:
        print_json(asdict(summary))
    else:
        parts = ", ".join(f"{count} {status}" for status, count in summary.parts.items() if count) or "none"
        say(f"Run {summary.run}: {summary.records} record(s), {summary.firings} firing(s). Parts: {parts}.")
        say(f"Read {len(summary.ingested)} file(s), evaluated {len(summary.parts_evaluated)} part(s).")
        say(f"Report: {summary.report}")
    if summary.rejected:
        raise typer.Exit(RECORDS_REJECTED)
