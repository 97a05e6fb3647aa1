"""A record's page: its traces, with firings, repairs and estimates marked; strain; and the cycles counted."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..ledger.damage.histories import MethodCacheKeys, RecordExposure
from ..ledger.damage.loads import booked_loads, read_traces
from ..ledger.reconcile.dispositions import RecordDisposition
from ..methods.interface.charts import Chart, Series
from ..methods.interface.plotted_signals import PlottedSignal
from . import plots
from .pages import render
from .traces import channel_charts
from .view import Row, View

_MOST_CYCLES = 50


class RecordUse(NamedTuple):
    """A record's place in the history of one part, by one method."""

    part: str
    keys: MethodCacheKeys
    exposure: RecordExposure


class ShownCycles(NamedTuple):
    widest: list[Row]
    in_all: int

    @classmethod
    def of(cls, cycles: pa.Table) -> "ShownCycles":
        return cls(_widest_cycles(cycles).to_pylist(), len(cycles))


def render_record(
    view: View, disposition: RecordDisposition, row: Row, uses: list[RecordUse], cycles: ShownCycles
) -> str:
    flags = disposition.all_flags
    signals: dict[str, list[PlottedSignal]] = defaultdict(list)
    # Parts of one design share their loads, which are shown once.
    for _, keys, exposure in {use.exposure.loads_key: use for use in uses}.values():
        for extracted in booked_loads(view.store, exposure, keys.method):
            flags += extracted.flags
            signals[keys.method.full_name] += extracted.signals
    return render(
        "record.html",
        "../",
        manifest=view.manifest,
        system=view.system,
        record=row,
        firings=disposition.firings,
        parts=list(dict.fromkeys(use.part for use in uses)),
        figures=[plots.figure(chart, view.system) for chart in _charts(view, disposition, _lines_by_axis(signals))],
        flags=list(dict.fromkeys(flags)),
        sensors=disposition.summary.sensors if disposition.summary else (),
        cycles=cycles.widest,
        cycle_count=cycles.in_all,
    )


def _lines_by_axis(signals_by_method: dict[str, list[PlottedSignal]]) -> dict[str, list[Series]]:
    """The firings' pieces of each signal make one line, with a gap after each piece."""
    pieces: dict[tuple[str, str], list[PlottedSignal]] = defaultdict(list)
    for method, signals in signals_by_method.items():
        for signal in signals:
            pieces[signal.axis, f"{signal.label} ({method})"].append(signal)
    lines = defaultdict(list)
    for (axis, name), of_line in pieces.items():
        time = np.concatenate([np.append(piece.time, np.nan) for piece in of_line])
        values = np.concatenate([np.append(piece.values, np.nan) for piece in of_line])
        lines[axis].append(Series(name, time, values, "dashed" if "estimated" in of_line[0].label else "line"))
    return lines


def _charts(view: View, disposition: RecordDisposition, lines: dict[str, list[Series]]) -> list[Chart]:
    """The methods' lines go among the channels where they share an axis, and otherwise get charts of their own."""
    summary = disposition.summary
    charts = []
    if summary and (traces := read_traces(view.store, summary)):
        charts = channel_charts(traces, summary.firings, summary.flags, lines)
    drawn = {chart.y for chart in charts}
    for axis, series in lines.items():
        if axis not in drawn:
            charts.append(Chart(axis.replace("_", " ").capitalize(), "time_s", axis, series))
    return charts


def _widest_cycles(cycles: pa.Table) -> pa.Table:
    """All cycles if they are few, and otherwise the widest of each quantity."""
    if len(cycles) <= _MOST_CYCLES:
        return cycles
    width = cycles["high"].to_numpy() - cycles["low"].to_numpy()
    quantities = cycles["quantity"].to_numpy(zero_copy_only=False)
    kept = []
    for quantity in np.unique(quantities):
        rows = np.flatnonzero(quantities == quantity)
        kept.append(rows[np.argsort(-width[rows])[:_MOST_CYCLES]])
    return cycles.take(np.concatenate(kept))
