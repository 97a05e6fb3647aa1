"""The commands that change a ledger."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .. import api
from ..api.tracking import track_and_tell
from .options import FAILED, RECORDS_REJECTED, FleetFolder, Json
from .printing import note, print_json, say
from .progress import progress
from .questions import print_status

Dask = Annotated[str | None, typer.Option(metavar="local|ADDRESS", help="Run on processes, or on a Dask scheduler.")]


def track(
    fleet: FleetFolder,
    reread: Annotated[
        bool, typer.Option("--reread", help="Hash every record and verify the whole store first.")
    ] = False,
    dask: Dask = None,
    json: Json = False,
) -> None:
    """Read new and changed records, book them, and write the report. Exits 3 if any record is rejected."""
    with progress():
        summary = track_and_tell(fleet, reread, dask, tell=_print_messages if json else _print_verdict)
    _print_result_and_exit(summary, json)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A new or empty folder.")] = Path("demo-fleet"),
    json: Json = False,
) -> None:
    """Write a synthetic fleet, track it, and show its status."""
    with progress():
        summary = api.demo(folder)
    if json:
        _print_messages(summary)
    else:
        print_status(folder, api.status(folder))
        say()
        _print_verdict(summary)
    _print_result_and_exit(summary, json)


def serve(
    fleet: FleetFolder,
    cron: Annotated[
        str | None, typer.Option(help='A cron line, such as "0 2 * * *", in the fleet\'s time zone.')
    ] = None,
    every: Annotated[str | None, typer.Option(help="An interval, such as 10min.")] = None,
    settle: Annotated[str, typer.Option(help="A file touched within this time waits for the next run.")] = "10s",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="For Prefect's UI; a free one is taken if it is busy.")
    ] = 4200,
    dask: Dask = None,
) -> None:
    """Track until stopped, by either --cron or --every, on your Prefect server or else one started on loopback."""
    with progress(with_bars=False):
        api.serve(fleet, cron=cron, every=every, settle=settle, port=port, dask=dask)


def check(fleet: FleetFolder, json: Json = False) -> None:
    """Verify every record, and every file of the store, against its hash. Exits 1 if any is damaged or missing."""
    audit = api.check(fleet)
    if json:
        print_json(audit)
    else:
        for line in [*audit["faults"], *audit["changed_records"]]:
            say(line)
        say(f"{audit['files']} file(s) checked, {len(audit['faults'])} fault(s).")
    if audit["faults"] or audit["changed_records"]:
        note("`enginelife track --reread` mends what can be mended; the rest needs your backup.")
        raise typer.Exit(FAILED)


def prune(fleet: FleetFolder, json: Json = False) -> None:
    """Drop the caches that the ledger does not rest on. Samples and history are never dropped."""
    dropped = api.prune(fleet)
    if json:
        print_json(dropped)
    else:
        say(f"Dropped {dropped['files']} file(s), {dropped['bytes'] / 1e6:.1f} MB.")


def _print_messages(summary: api.RunSummary) -> None:
    for line in summary.messages():
        note(line)


def _print_verdict(summary: api.RunSummary) -> None:
    _print_messages(summary)
    say(summary.headline())
    say(f"Read {len(summary.ingested)} file(s), evaluated {len(summary.parts_evaluated)} part(s).")
    sys.stdout.flush()


def _print_result_and_exit(summary: api.RunSummary, json: bool) -> None:
    if json:
        print_json(asdict(summary))
    else:
        say(f"Report: {summary.report}")
    if summary.rejected:
        raise typer.Exit(RECORDS_REJECTED)
