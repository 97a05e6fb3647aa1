"""What one file holds, column by column, whether or not a stand uses it."""

from typing import Any

import numpy as np

from ...configs import units
from ...models.numerics.arrays import Floats, Mask
from ..conditioning import health
from ..recording import Recording, Signal


def describe_signal(recording: Recording, signal: Signal) -> dict[str, Any]:
    """One column's row in the output of `inspect`. `min` and `max` are in the file's own unit."""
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
        "health": signal.refusal or _describe_health(time, raw, known, unit),
    }


def _describe_health(time: Floats, raw: Floats, known: Mask, unit: str | None) -> str:
    readings = raw[known]
    if not readings.size:
        return "empty"
    to_si = units.conversion(unit) if unit and units.is_unit(unit) else units.Conversion(1.0, 0.0, "")
    railed = health.at_rail(readings, readings * to_si.scale + to_si.shift, to_si.si)
    if railed.all():
        return f"stuck at {readings[0]:g}"
    if np.ptp(readings) == 0 and readings.size > 2:
        return "flat"
    if health.is_mostly_missing(time, known):
        return "mostly missing"
    if railed.any():
        return f"{int(railed.sum())} readings at a rail"
    missing = np.isfinite(time).sum() - readings.size
    return f"{missing} readings missing" if missing and health.find_holes(time, known) else "ok"
