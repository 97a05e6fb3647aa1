"""Material data as functions: a property against temperature, and a life curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

# How far a life curve's end segments are drawn on, in natural logarithms of the load.
_REACH = 30.0
ROOM_TEMPERATURE = 294.26


@dataclass(frozen=True)
class ByTemperature:
    """A property that is linear between tabulated temperatures, and level beyond them. One row is a constant."""

    temperature: Floats
    value: Floats

    def __call__(self, temperature: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(temperature, dtype=np.float64), self.temperature, self.value))

    @classmethod
    def constant(cls, value: float) -> "ByTemperature":
        return cls(np.zeros(1), np.array([value]))


@dataclass(frozen=True)
class LifeCurve:
    """Life against load, straight between points on log-log axes.

    The first and last points are not data: they carry the end segments on, so that a load off the curve never has an
    endless life. `covers` tells when that happened.
    """

    log_load: Floats
    log_life: Floats

    @classmethod
    def through(cls, load: ArrayLike, life: ArrayLike) -> "LifeCurve":
        x, y = np.log(np.asarray(load, dtype=np.float64)), np.log(np.asarray(life, dtype=np.float64))
        order = np.argsort(x)
        x, y = x[order], y[order]
        slope = np.diff(y) / np.diff(x)
        return cls(
            np.concatenate([[x[0] - _REACH], x, [x[-1] + _REACH]]),
            np.concatenate([[y[0] - _REACH * slope[0]], y, [y[-1] + _REACH * slope[-1]]]),
        )

    def __call__(self, load: ArrayLike) -> Floats:
        return np.asarray(np.exp(np.interp(np.log(np.maximum(load, 1e-300)), self.log_load, self.log_life)))

    @property
    def lowest(self) -> float:
        return float(np.exp(self.log_load[1]))

    @property
    def highest(self) -> float:
        return float(np.exp(self.log_load[-2]))

    def covers(self, load: float) -> bool:
        return self.lowest <= load <= self.highest


def thermal_strain(expansion: ByTemperature, temperature: Floats) -> Floats:
    """Free expansion, with the mean coefficient from room temperature (70 °F)."""
    return expansion(temperature) * (temperature - ROOM_TEMPERATURE)
