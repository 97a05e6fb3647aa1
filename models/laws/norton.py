"""Norton's law of steady creep: at one temperature, tabulated in temperature, and under a fixed strain."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from .master_curve import log_time_at_other_temperature

# The law of relaxation divides by r − 1. Held above this, it tends to the exponential decay of r = 1.
_LEAST_EXCESS_EXPONENT = 1e-9


@dataclass(frozen=True)
class Norton:
    """Creep rate at one temperature, per second: dε/dt = (σ/σc)ⁿ (NASA CR-124232, eq. 2.5).

    σ and σc are in pascals. Valid for steady (secondary) creep, at σ ≥ 0.
    """

    n: float
    creep_stress: float

    @classmethod
    def from_coefficient(cls, log_coefficient: float, exponent: float) -> "Norton":
        """From ln B and r of the same law in the form of `NortonTable`."""
        return cls(exponent, math.exp(-log_coefficient / exponent))

    def rate(self, stress: float) -> float:
        return float((stress / self.creep_stress) ** self.n)

    def stress_at(self, rate: float) -> float:
        return float(self.creep_stress * rate ** (1 / self.n))


class NortonConstants(NamedTuple):
    """ln B and r of several laws."""

    log_coefficient: Floats
    exponent: Floats


@dataclass(frozen=True)
class NortonTable:
    """Norton's law as dε/dt = B·σ^r (NASA CR-168261, eq. 4), in rows by rising temperature in kelvins.

    ln B and r are linear between rows, and level beyond them.
    """

    temperature: Floats
    exponent: Floats
    log_coefficient: Floats
    """ln B, for a rate per second and a stress in pascals."""

    def extended_to(self, temperatures: Floats) -> "NortonTable":
        """With a row at each of these temperatures that lies beyond the table, from its nearest row.

        The time to a unit of strain, 1/rate, is moved by Larson and Miller's parameter. That keeps a power law.
        """
        coldest, hottest = self.temperature[[0, -1]]
        wanted = np.union1d(self.temperature, temperatures[(temperatures < coldest) | (temperatures > hottest)])
        tested = np.clip(wanted, coldest, hottest)
        exponent = np.interp(tested, self.temperature, self.exponent) * tested / wanted
        log_time = -np.interp(tested, self.temperature, self.log_coefficient)
        return NortonTable(wanted, np.maximum(exponent, 1.0), -log_time_at_other_temperature(log_time, tested, wanted))

    def candidates(self, temperature: Floats) -> NortonConstants:
        """Every law that can be the fastest at or below each temperature, in one row for each temperature.

        Measured tables cross: a hotter row can creep more slowly than a colder one. Our rule of taking the fastest law
        at or below a temperature keeps a hotter wall from living longer. The logarithm of the rate is linear between
        rows, so the fastest is either a colder row or the law interpolated at the temperature itself.
        """
        capped = np.minimum(temperature[:, None], self.temperature[None, :])
        return NortonConstants(
            np.interp(capped, self.temperature, self.log_coefficient),
            np.interp(capped, self.temperature, self.exponent),
        )


def relaxed_stress(stress: float, modulus: float, log_coefficient: Floats, exponent: Floats, duration: float) -> Floats:
    """Stress after a hold at fixed strain: σ = σp·[1 + τ(r − 1)]^(1/(1 − r)), τ = B·E·σp^(r−1)·t (CR-168261, eq. 6).

    The stress σp at the start and the modulus E are in pascals, and t is in seconds. Valid for σp > 0 and r ≥ 1, at a
    steady temperature.
    """
    tau = np.exp(log_coefficient + (exponent - 1) * np.log(stress)) * modulus * duration
    excess = np.maximum(exponent - 1, _LEAST_EXCESS_EXPONENT)
    return np.asarray(stress * np.exp(-np.log1p(tau * excess) / excess))
