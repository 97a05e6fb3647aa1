"""The commands that read a ledger."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .. import api
from ..configs import display
from ..store.store import Store
from .options import FleetFolder, Json
from .printing import print_json, print_table, say


def status(fleet: FleetFolder, json: Json = False) -> None:
    """One row per part: life used, what is left, and the mode that limits it."""
    parts = api.status(fleet)
    if json:
        print_json(parts)
    else:
        print_status(fleet, parts)


def print_status(fleet: Path, parts: list[dict[str, Any]]) -> None:
    system = Store(fleet).manifest().inputs["units"]
    if not parts:
        say('The fleet has no parts. Its firings: enginelife sql FLEET "select * from firings"')
        return
    rows = [
        [
            *(display.figure(key, part[key], system) for key in ("part", "design", "engine", "firings")),
            display.percent(part["life_used"]),
            display.repeats_left(part),
            part["mode"] or "–",
            part["status"],
            _remarks(part, system),
        ]
        for part in parts
    ]
    print_table(["part", "design", "engine", "firings", "life used", "repeats left", "mode", "status", "remarks"], rows)
    explained = [
        part for part in parts if part["status"] == "incomplete" or (part["status"] == "watch" and not part["may_fire"])
    ]
    if explained:
        say()
    for part in explained:
        say(f"{part['part']}: {part['reason']}")


def _remarks(part: dict[str, Any], system: str) -> str:
    remarks = []
    if part["equivalent_cycles"] is not None:
        remarks.append(f"{part['equivalent_cycles']:.4g} cycles")
    if (pressure := part["keep_clear_above_pa"]) is not None:
        remarks.append(
            f"keep clear above {display.with_unit('_pa', pressure, system)}"
            if pressure
            else "keep clear at any pressure"
        )
    if part["estimated"]:
        remarks.append("estimated")
    if part["warnings"]:
        remarks.append(f"{part['warnings']} warning(s)")
    return "; ".join(remarks)


def sql(
    fleet: FleetFolder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='One SELECT. "show tables" lists the views.')],
    json: Json = False,
) -> None:
    """Read-only SQL on the ledger, in DuckDB's dialect. Values are in SI."""
    rows = api.sql(fleet, query)
    if json:
        print_json(rows)
    elif rows:
        print_table(list(rows[0]), [[display.figure("", value, "si") for value in row.values()] for row in rows])
    else:
        say("No rows.")
