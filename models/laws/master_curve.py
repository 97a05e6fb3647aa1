"""Time-temperature master curves, of rupture or of a given creep strain (NASA CR-124232, sections 2.1, 2.4, 2.9)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats
from .curves import LONGEST_LOG_LIFE, SHORTEST_LOG_LIFE, Polyline, extended, lies_within

Law = Literal["larson_miller", "manson_haferd", "manson_succop"]

# A lower stress counts as this one, in pascals, so that an unloaded part has a logarithm of stress.
_LEAST_STRESS = 1.0
# Below its zero, a law that multiplies or divides by the temperature would turn over. It is held this many of its own
# degrees above that.
_LEAST_DEGREES = 1.0
# The bound on ln μ, which keeps a rate within floating point.
_MOST_LOG_FLUCTUATION = 100.0
_CUSTOMARY_CONSTANT, _HOUR = 20, 3600


def log_time(law: Law, parameter: Floats, temperature: Floats, c: float) -> Floats:
    """log₁₀ t from a time-temperature parameter P, which depends on the stress alone.

    Larson-Miller: P = T·(c + log t) (eq. 2.2). Manson-Haferd: P = (log t − c)/T. Manson-Succop: P = log t + c·T. The
    last two are the textbook forms; the report uses them, and gives them no equation number. T and t are in the units
    in which the curve was made, and T counts from the law's own zero. Valid over the temperatures of the curve's tests.
    """
    if law == "larson_miller":
        return parameter / temperature - c
    if law == "manson_haferd":
        return c + parameter * temperature
    return parameter - c * temperature


def parameter_per_decade(law: Law, temperature: Floats) -> Floats:
    """dP/d(log₁₀ t) at a fixed temperature, from the equations of `log_time` and in their units."""
    if law == "larson_miller":
        return temperature
    if law == "manson_haferd":
        return 1 / temperature
    return np.ones_like(temperature)


@dataclass(frozen=True)
class MasterCurve:
    """The parameter is straight in log stress between points, and along its end segments beyond them.

    Its methods take stresses in pascals and temperatures in kelvins.
    """

    law: Law
    c: float
    zero: float
    """The temperature from which the law counts, in kelvins."""
    degree: float
    """The law's unit of temperature, in kelvins."""
    time_unit: float
    """The law's unit of time, in seconds."""
    log_stress: Floats
    """Natural logarithms, rising."""
    parameter: Floats

    @cached_property
    def _extended(self) -> Polyline:
        return extended(self.log_stress, self.parameter)

    def log_life(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        """The natural logarithm of the time in seconds."""
        parameter = np.interp(np.log(np.maximum(stress, _LEAST_STRESS)), self._extended.x, self._extended.y)
        degrees = (np.asarray(temperature) - self.zero) / self.degree
        if self.law != "manson_succop":
            degrees = np.maximum(degrees, _LEAST_DEGREES)
        return np.asarray(np.log(10) * log_time(self.law, parameter, degrees, self.c) + np.log(self.time_unit))

    def rate(self, stress: ArrayLike, temperature: ArrayLike, deviation: float = 0.0) -> Floats:
        """The reciprocal of the time, on average if the temperature fluctuates with this standard deviation."""
        kelvin = np.asarray(temperature)
        log_life = np.clip(self.log_life(stress, kelvin), SHORTEST_LOG_LIFE, LONGEST_LOG_LIFE)
        sensitivity = self.log_life(stress, kelvin - 0.5) - self.log_life(stress, kelvin + 0.5)
        return np.asarray(np.exp(-log_life) * fluctuation_factor(sensitivity, deviation))

    @property
    def lowest(self) -> float:
        """The lowest stress of the data."""
        return float(np.exp(self.log_stress[0]))

    @property
    def highest(self) -> float:
        """The highest stress of the data."""
        return float(np.exp(self.log_stress[-1]))

    def covers(self, stress: float) -> bool:
        return lies_within(stress, self.lowest, self.highest)


def fluctuation_factor(sensitivity: ArrayLike, deviation: float) -> Floats:
    """The mean rate under a fluctuating temperature, over the rate at the mean temperature: μ = exp(β²τ²/2).

    β = d ln(rate)/dT is per kelvin, and τ is the temperature's standard deviation in kelvins. Valid for a normally
    distributed temperature, over whose spread β is constant. This is eq. 2.32, which is misprinted as exp(−βτ²/2).
    """
    return np.asarray(np.exp(np.minimum((np.asarray(sensitivity) * deviation) ** 2 / 2, _MOST_LOG_FLUCTUATION)))


def log_time_at_other_temperature(log_seconds: Floats, tested: Floats | float, wanted: Floats | float) -> Floats:
    """The ln of a time of creep at a `wanted` temperature, from that under the same stress at a `tested` one.

    It keeps Larson and Miller's parameter T·(20 + log₁₀ t), with T in kelvins and t in hours. Their constant of 20 is
    the customary one for an alloy whose own is not known, so the result is an estimate.
    """
    log_constant = _CUSTOMARY_CONSTANT * np.log(10) - np.log(_HOUR)
    return np.asarray(tested / wanted * (log_seconds + log_constant) - log_constant)
