"""Where a part's life went: each step's share by mode, with its record and its flags."""

from collections import defaultdict
from itertools import groupby

from ..configs.errors import EnginelifeError, closest
from .view import Row, View

_FLAG = ("level", "code", "message", "method", "station", "record", "firing", "channel", "start_s", "end_s")
_RECORD = ("record", "status", "reason", "date", "date_source", "firings", "revision", "sha256", "present")


def explanation(view: View, serial: str) -> Row:
    found = view.rows("parts", "part", serial)
    if not found:
        hint = closest(serial, view.table("parts")["part"].to_pylist())
        raise EnginelifeError(f'{view.store.folder}: has no part "{serial}". {hint}')
    damage, own_flags = view.rows("damage", "part", serial), view.rows("flags", "part", serial)
    names = view.cut("stays", "part", serial)["record"].to_pylist()
    names = list(dict.fromkeys([*names, *(flag["record"] for flag in own_flags if flag["record"])]))
    records = {name: view.rows("records", "record", name)[0] for name in names}
    record_flags = [flag for name in names for flag in view.rows("flags", "record", name) if flag["part"] is None]
    flags = [{key: flag[key] for key in _FLAG} for flag in own_flags + record_flags]
    methods = view.rows("methods", "part", serial)
    (run,) = view.table("runs").slice(len(view.table("runs")) - 1).to_pylist()
    return {
        **found[0],
        "installed": methods[0]["installed"],
        "methods": [
            {key: row[key] for key in ("method", "station", "life_used", "mode", "remaining")} for row in methods
        ],
        "steps": _steps(damage, records, flags),
        "records": [{key: record[key] for key in _RECORD} for record in records.values()],
        "inspections": view.rows("inspections", "part", serial),
        "flags": flags,
        **{key: run[key] for key in ("run", "configuration", "code_version")},
    }


def _steps(damage: list[Row], records: dict[str, Row], flags: list[Row]) -> list[Row]:
    by_record = defaultdict(list)
    for flag in flags:
        by_record[flag["record"]].append(flag)
    steps = []
    for _, group in groupby(damage, key=lambda row: (row["method"], row["station"], row["step"])):
        modes = list(group)
        step = {
            key: modes[0][key] for key in ("method", "station", "step", "record", "firing", "life_used", "estimated")
        }
        codes = [flag["code"] for flag in by_record[step["record"]] if _bears_on(flag, step)]
        date = records[step["record"]]["date"] if step["record"] else None
        shares = {row["mode"]: row["share"] for row in modes}
        steps.append({**step, "date": date, "shares": shares, "flags": list(dict.fromkeys(codes))})
    return steps


def _bears_on(flag: Row, step: Row) -> bool:
    same_firing = None in (flag["firing"], step["firing"]) or flag["firing"] == step["firing"]
    return same_firing and (flag["method"], flag["station"]) in ((None, None), (step["method"], step["station"]))
