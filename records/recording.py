"""A file's raw samples, each signal on its time axis. This is what the store keeps of a record."""

from dataclasses import dataclass

import numpy as np

from ..models.numerics.arrays import Floats
from .flags import Flag
from .table import Label


@dataclass
class Signal:
    """Readings in the file's own unit and order. `axis` is the place of their times in the recording's `axes`."""

    label: Label
    axis: int
    values: Floats
    refusal: str | None = None
    """Why the readings cannot be used, as the predicate of a sentence."""

    def release(self) -> None:
        """Give up the readings, to free their memory."""
        self.values = np.empty(0)


@dataclass(frozen=True)
class Recording:
    """Times are seconds after `origin`, itself in seconds since 1970, or None where the file holds no date."""

    format: str
    clock: str
    origin: float | None
    axes: list[Floats]
    signals: list[Signal]
    flags: list[Flag]

    def span(self) -> tuple[float, float]:
        """The earliest and the latest time."""
        ends = []
        for axis in self.axes:
            if axis.size:
                ends += [float(np.fmin.reduce(axis)), float(np.fmax.reduce(axis))]
        known = [end for end in ends if np.isfinite(end)] or [0.0]
        return min(known), max(known)
