"""The commands that read a ledger."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import api
from ..configs import display
from ..store.store import Store
from .options import FAILED, AsOf, FleetFolder, Json, Page, Plot, page_for
from .printing import note, print_json, print_rows, print_table, say


def status(
    fleet: FleetFolder,
    parts: Annotated[list[str] | None, typer.Argument(metavar="[PART]...", help="Only these parts.")] = None,
    engine: Annotated[
        list[str] | None, typer.Option(help="Only the parts now on this engine. May be repeated.")
    ] = None,
    as_of: AsOf = None,
    check: Annotated[
        bool, typer.Option("--check", help="Exit 1 unless they may fire and the ledger is up to date.")
    ] = False,
    json: Json = False,
) -> None:
    """One row per part: life used, what is left, and the mode that limits it."""
    if check and as_of:
        raise typer.BadParameter("--check speaks for today, and cannot go with --as-of.")
    rows = api.status(fleet, parts=parts or (), engines=engine or (), as_of=as_of)
    if json:
        print_json(rows)
    else:
        print_status(fleet, rows)
    if as_of:
        note(f"As of {as_of}; this is not the present ledger.")
        return
    last = api.last_run(fleet)
    (note if json else say)(f"\nLast tracked {last['tracked']}, in run {last['run']}.")
    for warning in last["warnings"]:
        note(warning)
    if last["newer"]:
        note(f"Newer than this ledger: {' and '.join(last['newer'])}. Run `enginelife track`.")
    if check:
        objections = [f"{row['part']} may not fire: {row['reason']}" for row in rows if not row["may_fire"]]
        objections += ["The ledger is out of date."] if last["newer"] else []
        objections += [f"records/{record} is in no engine's folder, and may be theirs." for record in last["unplaced"]]
        objections += [] if rows else ["There is no part to check."]
        note("\n".join(objections) or f"All {len(rows)} part(s) may fire.")
        if objections:
            raise typer.Exit(FAILED)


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
            display.remarks(part, system),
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


def sql(
    fleet: FleetFolder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='One SELECT. "show tables" lists the views.')],
    as_of: AsOf = None,
    json: Json = False,
) -> None:
    """Read-only SQL on the ledger, in DuckDB's dialect. Values are in SI."""
    rows = api.sql(fleet, query, as_of=as_of)
    if json:
        print_json(rows)
    elif rows:
        print_table(list(rows[0]), [[display.figure("", value, "si") for value in row.values()] for row in rows])
    else:
        say("No rows.")


def explain(
    fleet: FleetFolder,
    part: Annotated[str, typer.Argument(metavar="PART", help="Its serial number.")],
    page: Page = None,
    plot: Plot = False,
    json: Json = False,
) -> None:
    """Where a part's life went: each firing's share by mode, its record and its flags."""
    page = page_for(Path(re.sub(r"[^\w-]", "_", part)), plot, page)
    found = api.explain(fleet, part, plot=page)
    if page:
        note(f"Page: {page}")
    if json:
        print_json(found)
        return
    print_status(fleet, [found])
    system = Store(fleet).manifest().inputs["units"]
    say(f"\nInstalled on: {found['installed'] or 'nothing'}")
    for method in found["methods"]:
        say(
            f"\n{method['method']} {method['station'] or ''}".rstrip()
            + f": {display.percent(method['life_used'])} used"
        )
        steps = [
            step
            for step in found["steps"]
            if (step["method"], step["station"]) == (method["method"], method["station"])
        ]
        print_rows([_step_row(step) for step in steps], "si")
    for each in found["inspections"]:
        shown = {
            key: display.with_unit(each["measure"], each[key], system)
            for key in ("measured", "error", "predicted", "taken")
        }
        say(
            "\nInspected on {date}: {measured} ± {error}, against {predicted} predicted. Taken as {taken}.".format(
                date=each["date"][:10], **shown
            )
        )
    messages: dict[tuple[str, str], list[dict[str, Any]]] = defaultdict(list)
    for flag in found["flags"]:
        messages[flag["level"], flag["code"]].append(flag)
    say()
    for (level, code), flags in sorted(messages.items(), key=lambda item: item[0][0] == "note"):
        for flag in flags[: 1 if level == "note" else 10]:
            say(f"{level} {code}: {flag['record'] or part}: {flag['message']}")
        if hidden := len(flags[1 if level == "note" else 10 :]):
            say(f"  and {hidden} more like it; --json has them all.")
    say(f"Run {found['run']}, configuration {found['configuration']}, enginelife {found['code_version']}")


def _step_row(step: dict[str, Any]) -> dict[str, Any]:
    where = {
        "record": step["record"] or ("inspection" if step["step"] else "prior use"),
        "firing": step["firing"],
        "date": (step["date"] or "–")[:10],
    }
    return {**where, **step["shares"], "life_used": step["life_used"], "flags": " ".join(step["flags"])}


def export(
    fleet: FleetFolder,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="A .xlsx workbook, a .csv file, or a folder for CSV files.")
    ],
    view: Annotated[
        list[str] | None, typer.Option(help="A view to export. May be repeated. Default: the main ones.")
    ] = None,
    json: Json = False,
) -> None:
    """Write the ledger's views to a workbook or to CSV, in SI."""
    files = api.export(fleet, target, views=view or ())
    if json:
        print_json(files)
    else:
        say("\n".join(files))
