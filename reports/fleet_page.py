"""The fleet's page, with what needs attention first, and the list of an engine's records."""

import math
from collections import Counter, defaultdict

from .pages import render
from .view import Row, View

STATUSES = ("expired", "incomplete", "watch", "ok")


def _urgency(part: Row) -> tuple[int, float]:
    return STATUSES.index(part["status"]), -part["life_used"]


def fleet(view: View) -> str:
    parts = sorted(view.table("parts").to_pylist(), key=_urgency)
    records = view.table("records").select(["engine", "record", "status", "reason", "firings"]).to_pylist()
    carried: dict[str, list[Row]] = defaultdict(list)
    for part in parts:
        carried[part["engine"]].append(part)
    counts, firings = Counter(record["engine"] for record in records), Counter[str]()
    for record in records:
        firings[record["engine"]] += record["firings"]
    engines = [
        {
            "engine": engine,
            "records": counts[engine],
            "firings": firings[engine],
            "parts": carried[engine],
            "least": min(
                carried[engine],
                key=lambda part: math.inf if part["remaining"] is None else part["remaining"],
                default=None,
            ),
            "may_fire": all(part["may_fire"] for part in carried[engine]),
        }
        for engine in filter(None, dict.fromkeys([*carried, *counts]))
    ]
    aside = sorted(
        (each for each in records if each["status"] != "booked"), key=lambda each: each["status"] != "rejected"
    )
    by_status = {status: [part for part in parts if part["status"] == status] for status in STATUSES}
    return render(
        "fleet.html",
        "",
        manifest=view.manifest,
        parts=parts,
        by_status=by_status,
        engines=engines,
        aside=aside,
        system=view.system,
    )


def engine(view: View, name: str, records: list[Row]) -> str:
    return render("engine.html", "../", manifest=view.manifest, engine=name, records=records, system=view.system)
