"""The fleet's page, with what needs attention first, and the list of an engine's records."""

import math
from collections import defaultdict
from dataclasses import dataclass

from ..ledger.engine_summaries import EngineSummary, read_engine_summaries
from .pages import render
from .view import Row, View

# From the most urgent to the least.
STATUSES = ("expired", "incomplete", "watch", "ok")


@dataclass(frozen=True)
class _EngineRow:
    """A row of the table of engines. `parts` are those now on the engine, the most urgent first."""

    engine: str
    records: int
    firings: int
    parts: list[Row]

    @property
    def limiting_part(self) -> Row:
        return min(self.parts, key=lambda part: math.inf if part["remaining"] is None else part["remaining"])

    @property
    def may_fire(self) -> bool:
        return all(part["may_fire"] for part in self.parts)


def fleet(view: View) -> str:
    parts = sorted(view.table("parts").to_pylist(), key=_urgency)
    summaries = read_engine_summaries(view.store, view.manifest.tables)
    set_aside = [record for summary in summaries.values() for record in summary.set_aside]
    rejected_first = sorted(set_aside, key=lambda record: record.status != "rejected")
    return render(
        "fleet.html",
        "",
        manifest=view.manifest,
        parts=parts,
        by_status={status: [part for part in parts if part["status"] == status] for status in STATUSES},
        engines=_summarise_engines(parts, summaries),
        aside=rejected_first,
        system=view.system,
    )


def _urgency(part: Row) -> tuple[int, float]:
    return STATUSES.index(part["status"]), -part["life_used"]


def _summarise_engines(parts: list[Row], summaries: dict[str, EngineSummary]) -> list[_EngineRow]:
    """The engines in the order of their first parts, and then those that have records but no parts."""
    parts_on: dict[str, list[Row]] = defaultdict(list)
    for part in parts:
        parts_on[part["engine"]].append(part)
    counts = {name: (own.records, own.firings) for name, own in summaries.items() if own.records}
    names = [name for name in dict.fromkeys([*parts_on, *counts]) if name]
    return [_EngineRow(name, *counts.get(name, (0, 0)), parts_on[name]) for name in names]


def engine(view: View, name: str, records: list[Row]) -> str:
    return render("engine.html", "../", manifest=view.manifest, engine=name, records=records, system=view.system)
