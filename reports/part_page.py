"""A part's page: where its life went, how much is left, and all that the figure rests on."""

import json
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..configs import display
from ..methods.interface.charts import Chart, Drawing, Series
from . import plots
from .explanation import explain_part
from .pages import render
from .view import Row, View

_COSTLIEST_FIRINGS_SHOWN = 10
_FLAG_LEVELS = ("unknown", "warning", "note")
# A forecast is drawn only up to this many times the length of the history, which it would otherwise squeeze out of
# sight. A short history counts as `_SHORTEST_HISTORY` steps. Both are judgements.
_LONGEST_FORECAST_RATIO = 20
_SHORTEST_HISTORY = 10


def part(view: View, serial: str, root: str | None) -> str:
    """Without a `root`, the page stands alone."""
    explanation = explain_part(view, serial)
    methods = [method | {"name": _method_name(method)} for method in view.rows("methods", "part", serial)]
    measures = view.rows("measures", "part", serial)
    charts, firings = [], []
    for method in methods:
        steps = _rows_of(method, explanation["steps"])
        charts += _method_charts(
            method, steps, _rows_of(method, measures), _rows_of(method, explanation["inspections"])
        )
        for row in _rows_of(method, view.rows("drawings", "part", serial)):
            title = f"{method['name']}: the liner as built, and as booked with the life factor"
            charts.append(Drawing.from_json(row["drawing"]).chart(title))
        firings += _firings_with_life_taken(method, steps)
    return render(
        "part.html",
        root,
        manifest=view.manifest,
        system=view.system,
        part=explanation,
        methods=methods,
        figures=[plots.figure(chart, view.system) for chart in charts],
        costliest=sorted(firings, key=lambda firing: -firing["life_taken"])[:_COSTLIEST_FIRINGS_SHOWN],
        flags=_group_flags(explanation["flags"]),
        sources=_material_sources(methods),
    )


def _method_name(method: Row) -> str:
    return " ".join(filter(None, (method["method"], method["station"])))


def _rows_of(method: Row, rows: list[Row]) -> list[Row]:
    return [row for row in rows if (row["method"], row["station"]) == (method["method"], method["station"])]


def _firings_with_life_taken(method: Row, steps: list[Row]) -> list[Row]:
    """The steps that come from records, which leaves out prior use and inspections."""
    increases = np.diff([0.0, *(step["life_used"] for step in steps)]).tolist()
    return [
        {**step, "name": method["name"], "life_taken": increase}
        for step, increase in zip(steps, increases, strict=True)
        if step["record"]
    ]


def _group_flags(flags: list[Row]) -> dict[tuple[str, str], list[Row]]:
    """By level and code, the gravest level first."""
    groups = defaultdict(list)
    for flag in sorted(flags, key=lambda flag: _FLAG_LEVELS.index(flag["level"])):
        groups[flag["level"], flag["code"]].append(flag)
    return groups


def _material_sources(methods: list[Row]) -> dict[str, str]:
    sources = {}
    for method in methods:
        sources.update(json.loads(method["sources"] or "{}"))
    return sources


class _FiringAxis(NamedTuple):
    """The x axis of a method's charts. `positions` has one entry for each step, and `by_step` finds it by number."""

    title: str
    positions: list[int]
    by_step: dict[int, int]


def _firing_axis(steps: list[Row]) -> _FiringAxis:
    """Only a step that comes from a record moves along the axis. Step 0, the state before any record, is at 0."""
    title = "firings" if any(step["firing"] for step in steps) else "records"
    positions = np.cumsum([step["record"] is not None for step in steps]).tolist()
    by_step = {step["step"]: position for step, position in zip(steps, positions, strict=True)}
    return _FiringAxis(title, positions, {0: 0} | by_step)


def _method_charts(method: Row, steps: list[Row], measures: list[Row], inspections: list[Row]) -> list[Chart]:
    """A chart of life used, and one for each length that the method follows, such as a crack's depth."""
    if not steps:
        return []
    axis = _firing_axis(steps)
    length_keys = dict.fromkeys(row["measure"] for row in measures if row["measure"].endswith("_m"))
    length_charts = [_length_chart(method, key, measures, inspections, axis) for key in length_keys]
    return [_life_chart(method, steps, axis), *length_charts]


def _life_chart(method: Row, steps: list[Row], axis: _FiringAxis) -> Chart:
    modes = list(steps[0]["shares"])
    life_used = [step["life_used"] for step in steps]
    series = []
    if len(steps) == 1:
        series.append(Series("life used", axis.positions, life_used, "points"))
    elif len(modes) > 1:
        series.append(Series("life used", axis.positions, life_used, "bold"))
    for mode in modes:
        series.append(Series(mode, axis.positions, np.cumsum([step["shares"][mode] for step in steps])))
    now, remaining = axis.positions[-1], method["remaining"]
    if remaining and remaining <= _LONGEST_FORECAST_RATIO * max(now, _SHORTEST_HISTORY):
        name = f"forecast: {remaining} more of its worst"
        series.append(Series(name, [now, now + remaining], [life_used[-1], 1.0], "dashed"))
    return Chart(f"{method['name']}: life used, by mode", axis.title, "life_used", series, limits={"limit": 1.0})


def _length_chart(method: Row, key: str, measures: list[Row], inspections: list[Row], axis: _FiringAxis) -> Chart:
    booked = [row for row in measures if row["measure"] == key]
    positions = [axis.by_step[row["step"]] for row in booked]
    series = [Series("as booked, with the life factor", positions, [row["value"] for row in booked])]
    if inspected := [row for row in inspections if row["measure"] == key]:
        series.append(_inspection_points(inspected, axis))
    title = f"{method['name']}: {display.shown_as(key, 'si').words}"
    limits = json.loads(method["limits"] or "{}")
    return Chart(title, axis.title, key, series, limits=limits.get(key, {}))


def _inspection_points(inspections: list[Row], axis: _FiringAxis) -> Series:
    return Series(
        "inspected",
        x=[axis.by_step[row["step"]] for row in inspections],
        y=[row["measured"] for row in inspections],
        style="points",
        error=[row["error"] for row in inspections],
    )
