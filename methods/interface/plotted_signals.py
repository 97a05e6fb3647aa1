"""Signals with few enough samples to keep for a record's page."""

from dataclasses import dataclass

import numpy as np

from ...models.numerics.arrays import Floats
from ...models.numerics.peaks import MOST_POINTS, thin
from ...records.record import Record

_AXES = {"Pa": "pressure_pa", "K": "temperature_k", "": "ratio"}
# A signal of one firing gets fewer points than a record's channel, as a page may show many firings.
_POINTS_PER_FIRING = 400


@dataclass(frozen=True)
class PlottedSignal:
    """`axis` is named like a JSON key, such as `pressure_pa`. Signals on one axis share a chart."""

    axis: str
    label: str
    time: Floats
    values: Floats


def axis_of(si_unit: str) -> str:
    return _AXES.get(si_unit, si_unit.replace(" ", ""))


def plotted_signal(
    axis: str, label: str, time: Floats, values: Floats, most: int = _POINTS_PER_FIRING
) -> PlottedSignal:
    """The signal at about `most` points, with every peak."""
    kept = thin(np.require(values, np.float64, ["C_CONTIGUOUS", "WRITEABLE"]), most)
    return PlottedSignal(axis, label, time[kept], values[kept])


def valid_traces(record: Record) -> tuple[PlottedSignal, ...]:
    """Each channel of a record, with a gap wherever its sensors dropped out."""
    traces = []
    for name, channel in record.channels.items():
        values = channel.values
        for dropout in channel.dropouts:
            values = np.where((record.time > dropout.start) & (record.time < dropout.end), np.nan, values)
        traces.append(plotted_signal(axis_of(channel.si), name, record.time, values, MOST_POINTS))
    return tuple(traces)
