"""What one file holds, column by column, whether or not a stand uses it."""

from typing import Any

import numpy as np

from ...configs import units
from ...models.numerics.arrays import Floats, Mask
from ..conditioning import health
from ..conditioning.sensors import MappedSignal
from ..recording import Recording, Signal


def describe_signal(recording: Recording, signal: Signal, sensor: MappedSignal | None = None) -> dict[str, Any]:
    """One column's row in the output of `inspect`. `min` and `max` are in the file's own unit.

    `sensor` is given if a stand uses the column, and so knows its unit.
    """
    time, raw, unit = recording.axes[signal.axis], signal.values, signal.label.unit
    known = np.isfinite(raw) & np.isfinite(time)
    samples = int(known.sum())
    span = float(np.ptp(time[known])) if samples else 0.0
    return {
        "position": signal.label.position,
        "name": signal.label.name,
        "unit": None if signal.label.unit_doubt else unit,
        "samples": samples,
        "rate_hz": (samples - 1) / span if span else None,
        "min": float(raw[known].min()) if samples else None,
        "max": float(raw[known].max()) if samples else None,
        "health": signal.refusal or _describe_health(time, known, sensor or _by_own_unit(signal)),
    }


def _by_own_unit(signal: Signal) -> MappedSignal:
    unit = signal.label.unit
    to_si = units.conversion(unit) if unit and units.is_unit(unit) else units.Conversion(1.0, 0.0, "")
    return MappedSignal("", signal, to_si)


def _describe_health(time: Floats, known: Mask, sensor: MappedSignal) -> str:
    readings = sensor.signal.values[known]
    if not readings.size:
        return "empty"
    railed = health.at_rail(readings, sensor.si_values(readings), sensor.to_si.si)
    if railed.all():
        return f"stuck at {readings[0]:g}"
    if np.ptp(readings) == 0 and readings.size > 2:
        return "flat"
    if (flicker := health.find_flicker(railed)) and health.spans_record(flicker, railed.size):
        return health.describe_flicker(railed).removeprefix("is ")
    if health.is_mostly_missing(time, known):
        return "mostly missing"
    if railed.any():
        return f"{int(railed.sum())} readings at a rail"
    missing = np.isfinite(time).sum() - readings.size
    return f"{missing} readings missing" if missing and health.find_holes(time, known) else "ok"
