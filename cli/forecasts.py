"""The commands that predict life: `forecast` and `sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .. import api
from ..configs import display
from ..store.store import Store
from .options import FAILED, FleetFolder, Json, Page, Plot, System, Units, page_for
from .printing import note, print_json, print_rows, print_table, say
from .progress import progress

# About a screen of a sweep's cases.
_MOST_ROWS = 60
_PERCENTILES = (5, 50, 95)


def forecast(
    fleet: FleetFolder,
    parts: Annotated[list[str] | None, typer.Argument(metavar="[PART]...", help="Only these parts.")] = None,
    mission: Annotated[
        str | None, typer.Option(help="Of fleet.toml, or dlr or dlr-flight. Default: each part's most damaging firing.")
    ] = None,
    missions: Annotated[int, typer.Option(help="How many of them it is to fly next.")] = 1,
    engine: Annotated[
        list[str] | None, typer.Option(help="Only the parts now on this engine. May be repeated.")
    ] = None,
    by_engine: Annotated[bool, typer.Option("--by-engine", help="One row per engine, not per part.")] = False,
    samples: Annotated[int | None, typer.Option(help="Replay so many draws from each design's scatter.")] = None,
    seed: Annotated[int, typer.Option(help="Of those draws.")] = 0,
    check: Annotated[bool, typer.Option("--check", help="Exit 1 unless they all may fly.")] = False,
    json: Json = False,
) -> None:
    """How many missions are left, what limits them, and whether an engine may fly next."""
    with progress():
        rows = api.forecast(
            fleet,
            mission=mission,
            missions=missions,
            parts=parts or (),
            engines=engine or (),
            samples=samples,
            seed=seed,
            by_engine=by_engine,
        )
    if json:
        print_json(rows)
    elif by_engine:
        _print_engines(rows)
        _print_reasons(rows, "engine")
    else:
        _print_parts(rows)
        # An engine's row would mislead if only some of its parts were chosen.
        if not parts:
            _print_engines(_engine_rows(rows))
        _print_reasons(rows, "part")
    _note_unsampled_methods(rows)
    note(f"From the ledger of {Store(fleet).manifest().tracked}.")
    all_may_fly = bool(rows) and all(row["may_fly"] for row in rows)
    if check and not all_may_fly:
        raise typer.Exit(FAILED)


def _engine_rows(part_rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    from ..ledger.forecast.forecaster import forecast_engines

    return forecast_engines(part_rows)


def _print_reasons(rows: list[dict[str, Any]], name_key: str) -> None:
    for row in rows:
        if row["reason"]:
            say(f"{row[name_key]}: {row['reason']}")
        for warning in row["warnings"]:
            say(f"{row[name_key]}: warning: {warning}")


def _note_unsampled_methods(rows: list[dict[str, Any]]) -> None:
    for row in rows:
        for method in row.get("not_sampled", ()):
            note(f"{row['part']}: {method} is too costly to sample, or fails on a sample. The part has no percentiles.")


def _missions_left(row: dict[str, Any], key: str = "remaining") -> str:
    status = "" if row["complete"] else "incomplete"
    return display.repeats_left({"remaining": row[key], "mode": row["mode"], "status": status})


def _verdict(row: dict[str, Any]) -> str:
    if not row["may_fly"]:
        return "no"
    return "yes, with warnings" if row["warnings"] else "yes"


def _print_parts(rows: list[dict[str, Any]]) -> None:
    print_rows([_part_cells(row) for row in rows], "si")
    say()


def _part_cells(row: dict[str, Any]) -> dict[str, Any]:
    cells = {
        "part": row["part"],
        "engine": row["engine"],
        "life used": display.percent(row["life_used"]),
        "left": _missions_left(row),
        "mode": row["mode"],
        "may fly": _verdict(row),
        "until": row["limit_date"],
    }
    has_samples = "driver" in row
    if has_samples:
        cells |= _sampling_cells(row)
    return cells


def _sampling_cells(row: dict[str, Any]) -> dict[str, str | None]:
    cells: dict[str, str | None] = {}
    for percentile in _PERCENTILES:
        cells[f"{percentile}%"] = None if row["not_sampled"] else _missions_left(row, f"remaining_p{percentile:02}")
    chance = row["failure_chance"]
    cells["fails next"] = None if chance is None else f"{chance:.2%}"
    if row["not_sampled"]:
        cells["driven by"] = "not sampled"
    else:
        cells["driven by"] = row["driver"] or "no spread"
    return cells


def _print_engines(rows: list[dict[str, Any]]) -> None:
    cells = [
        [row["engine"], _missions_left(row), row["part"], row["mode"] or "–", _verdict(row), row["limit_date"] or "–"]
        for row in rows
    ]
    print_table(["engine", "left", "limited by", "mode", "may fly", "until"], cells)
    say()


def sweep(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A case, as for assess.")],
    page: Page = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(help='Like "ligament.thickness=0.5 mm..1 mm:9". May be repeated. Default: the case\'s [sweep].'),
    ] = None,
    result: Annotated[str | None, typer.Option(help="The JSON key to draw and to make largest. Default: life.")] = None,
    search: Annotated[bool, typer.Option("--search", help="Also search between the steps for the best.")] = False,
    table: Annotated[Path | None, typer.Option(help="A .csv file for every result of every case, in SI.")] = None,
    plot: Plot = False,
    units: Units = System.si,
    json: Json = False,
) -> None:
    """Answer a case over ranges of its inputs, and find the longest life."""
    page = page_for(case, plot, page)
    with progress():
        study = api.sweep(case, vary=vary or (), result=result, search=search, table=table, plot=page, units=units)
    for written in filter(None, (table, page)):
        note(f"Wrote {written}")
    if json:
        print_json(study)
    else:
        _print_study(study, units)


def _print_study(study: dict[str, Any], system: str) -> None:
    from ..studies.sweep import shown_keys

    has_lives = all(row["life_unit"] or row["error"] for row in study["rows"])
    keys = [*shown_keys(study["inputs"], study["result"], has_lives), "remarks"]
    rows = study["rows"]
    print_rows([{key: row[key] for key in keys} for row in rows[:_MOST_ROWS]], system)
    if len(rows) > _MOST_ROWS:
        say(f"The first {_MOST_ROWS} of {len(rows)} rows. --table and --json have them all.")
    say("\nThe best:")
    print_rows([{key: study["best"][key] for key in keys}], system)
