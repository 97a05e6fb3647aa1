"""A record's channels as charts, with its firings and repairs marked."""

from collections import defaultdict

import numpy as np

from ..methods.charts import Band, Chart, Series
from ..records.record import Record
from ..records.recording import Recording
from ..records.sensors import Logger, map_signals

_AXES = {"Pa": "pressure_pa", "K": "temperature_k"}
_MOST_COLUMNS = 40


def record_charts(record: Record, loggers: list[Logger]) -> list[Chart]:
    """One chart for each kind of quantity: the raw readings, faint, under the channels as the methods see them."""
    series: dict[str, list[Series]] = defaultdict(list)
    for logger in loggers:
        for each in map_signals(logger.recording, logger.stand)[0]:
            time = logger.recording.axes[each.signal.axis] + logger.shift - record.zero
            raw = each.signal.values * each.to_si.scale + each.to_si.shift
            series[each.to_si.si].append(Series(f"{each.signal.label}, raw", time, raw, "faint"))
    for name, channel in record.channels.items():
        values = channel.values.copy()
        for lapse in channel.lapses:
            values[(record.time > lapse.start) & (record.time < lapse.end)] = np.nan
        series[channel.si].append(Series(name, record.time, values))
        repairs = [
            flag.start_s
            for flag in record.flags
            if flag.channel == name and flag.code in ("spike", "bridged", "absurd_edge")
        ]
        if repairs:
            at = np.array(repairs, dtype=np.float64)
            series[channel.si].append(
                Series(f"{name}, repaired", at, np.interp(at, record.time, channel.values), "points")
            )
    bands = [Band(f"firing {number}", each.start_s, each.end_s) for number, each in enumerate(record.firings, 1)]
    titles = {"Pa": "Pressures", "K": "Temperatures"}
    return [
        Chart(titles.get(si, f"In {si or 'no unit'}"), "time_s", _AXES.get(si, si or "ratio"), each, bands=bands)
        for si, each in series.items()
    ]


def column_charts(recording: Recording, zero: float) -> list[Chart]:
    """Every column that moves, as the file has it, grouped by unit, or failing that by size."""
    series: dict[tuple[str, str], list[Series]] = defaultdict(list)
    moving = [each for each in recording.signals if np.inf > np.fmax.reduce(each.values) > np.fmin.reduce(each.values)]
    for signal in moving[:_MOST_COLUMNS]:
        unit, size = signal.label.unit, 10 ** np.ceil(np.log10(np.fmax.reduce(np.abs(signal.values))))
        group = (f"Columns in {unit}", f"{unit} ") if unit else (f"Columns with no unit, up to {size:g}", "reading")
        series[group].append(Series(str(signal.label), recording.axes[signal.axis] - zero, signal.values))
    return [Chart(title, "time_s", axis, each) for (title, axis), each in series.items()]
