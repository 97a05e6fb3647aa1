"""A record's channels as charts, with its firings and repairs marked."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..methods.interface.charts import Band, Chart, Series
from ..methods.interface.plotted_signals import PlottedSignal, axis_of, valid_traces
from ..records.conditioning.firings import Firing
from ..records.conditioning.sensors import Logger, map_signals
from ..records.flags import Flag
from ..records.record import Record
from ..records.recording import Recording, Signal

_TITLES = {"pressure_pa": "Pressures", "temperature_k": "Temperatures", "ratio": "Without a unit"}
_FIRST_AXES = ("pressure_pa", "temperature_k")
_MOST_COLUMNS = 40
_REPAIRS = ("spike", "bridged", "absurd_edge")


def record_charts(record: Record, loggers: list[Logger]) -> list[Chart]:
    """One chart for each kind of quantity: the raw readings, faint, under the channels as the methods see them."""
    raw: dict[str, list[Series]] = defaultdict(list)
    for logger in loggers:
        sensors, _ = map_signals(logger)
        for sensor in sensors:
            time = logger.recording.axes[sensor.signal.axis] + logger.shift - record.zero
            values = sensor.si_values()
            raw[axis_of(sensor.to_si.si)].append(Series(f"{sensor.signal.label}, raw", time, values, "faint"))
    return channel_charts(valid_traces(record), record.firings, record.flags, raw)


def channel_charts(
    traces: Sequence[PlottedSignal], firings: Sequence[Firing], flags: Sequence[Flag], beside: dict[str, list[Series]]
) -> list[Chart]:
    """`beside` has more lines for each axis, which are drawn under the channels."""
    axes = dict.fromkeys([*_FIRST_AXES, *(trace.axis for trace in traces)])
    lines = {axis: list(beside.get(axis, ())) for axis in axes}
    for trace in traces:
        lines[trace.axis] += [Series(trace.label, trace.time, trace.values), *_repair_marks(trace, flags)]
    bands = [Band(f"firing {number}", firing.start_s, firing.end_s) for number, firing in enumerate(firings, 1)]
    return [
        Chart(_TITLES.get(axis, f"In {axis}"), "time_s", axis, series, bands=bands)
        for axis, series in lines.items()
        if series
    ]


def _repair_marks(trace: PlottedSignal, flags: Sequence[Flag]) -> list[Series]:
    repairs = [flag.start_s for flag in flags if flag.channel == trace.label and flag.code in _REPAIRS]
    if not repairs:
        return []
    time = np.array(repairs, dtype=np.float64)
    return [Series(f"{trace.label}, repaired", time, np.interp(time, trace.time, trace.values), "points")]


def column_charts(recording: Recording, zero: float) -> list[Chart]:
    """Every column that moves, as the file has it, grouped by unit, or failing that by size."""
    lines: dict[tuple[str, str], list[Series]] = defaultdict(list)
    for signal in list(filter(_moves, recording.signals))[:_MOST_COLUMNS]:
        time = recording.axes[signal.axis] - zero
        lines[_title_and_axis(signal)].append(Series(str(signal.label), time, signal.values))
    return [Chart(title, "time_s", axis, series) for (title, axis), series in lines.items()]


def _moves(signal: Signal) -> bool:
    return bool(np.inf > np.fmax.reduce(signal.values) > np.fmin.reduce(signal.values))


def _title_and_axis(signal: Signal) -> tuple[str, str]:
    if unit := signal.label.unit:
        # The space keeps a unit such as "m_s" from being taken for a key's ending.
        return f"Columns in {unit}", f"{unit} "
    size = 10 ** np.ceil(np.log10(np.fmax.reduce(np.abs(signal.values))))
    return f"Columns with no unit, up to {size:g}", "reading"
