"""A metal for the finite elements: one of the laws of `viscoplasticity.py`, with its constants against temperature."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..numerics.arrays import Floats
from . import viscoplasticity
from .curves import ByTemperature, thermal_strain
from .norton import NortonTable
from .viscoplasticity import CHABOCHE_CONSTANTS, ChabocheConstants, PlasticCreepConstants, PointState, PointUpdate

Constants = TypeVar("Constants")

# K and N are tabulated afresh at this many temperatures: by judgement, enough for straight lines between them.
_VISCOSITY_ROWS = 241
# Per second. A viscous metal's strength is taken at this rate of flow, assumed as the order of a tensile test's.
_TENSILE_TEST_RATE = 1e-3


@dataclass(frozen=True)
class Solid(ABC, Generic[Constants]):
    modulus: ByTemperature
    poisson: ByTemperature
    expansion: ByTemperature
    """The mean coefficient from room temperature."""
    yield_stress: ByTemperature

    @abstractmethod
    def constants(self, temperature: Floats) -> Constants:
        """The law's constants at each point's temperature."""

    @abstractmethod
    def update(self, strain: Floats, before: PointState, constants: Constants, step: float, out: PointUpdate) -> None:
        """Fill `out` for the end of a step of so many seconds, at which the mechanical strain is `strain`."""

    def thermal_strain(self, temperature: Floats) -> Floats:
        return thermal_strain(self.expansion, temperature)

    def limit_stress(self, temperature: Floats) -> Floats:
        """The strength for a limit analysis, in pascals: the yield strength, with no credit for hardening."""
        return self.yield_stress(temperature)


@dataclass(frozen=True)
class ChabocheSolid(Solid[ChabocheConstants]):
    """The fields are named as in `CHABOCHE_CONSTANTS`, which gives their symbols."""

    drag: ByTemperature
    exponent: ByTemperature
    backstress: ByTemperature
    recall: ByTemperature
    initial_hardening: ByTemperature
    saturated_hardening: ByTemperature
    hardening_rate: ByTemperature

    def constants(self, temperature: Floats) -> ChabocheConstants:
        records = np.empty(temperature.size, CHABOCHE_CONSTANTS)
        for name in CHABOCHE_CONSTANTS.names or ():
            records[name] = getattr(self, name)(temperature)
        return records

    def limit_stress(self, temperature: Floats) -> Floats:
        """The stress of steady flow in a tensile test: σ = σy + min(R0, R∞) + X∞ + K·ṗ^(1/N), at ṗ = 0.001/s.

        The law itself has no limit, since faster flow carries any stress. The backstress saturates within a small
        strain, and counts in full. Isotropic hardening is slow, and earns no credit. This rule is our own.
        """
        hardening = np.minimum(self.initial_hardening(temperature), self.saturated_hardening(temperature))
        elastic_range = np.maximum(self.yield_stress(temperature) + hardening, 0.0)
        viscous = self.drag(temperature) * _TENSILE_TEST_RATE ** (1 / self.exponent(temperature))
        return np.asarray(elastic_range + self.backstress(temperature) + viscous)

    def update(
        self, strain: Floats, before: PointState, constants: ChabocheConstants, step: float, out: PointUpdate
    ) -> None:
        viscoplasticity.chaboche(strain, before, constants, step, out)


class Hardening(NamedTuple):
    elastic_limit: ByTemperature
    """The size of the yield surface, which is below the yield strength."""
    backstresses: list[ByTemperature]
    """X∞ of each."""
    recalls: Floats
    """γ of each."""


@dataclass(frozen=True)
class PlasticCreepSolid(Solid[PlasticCreepConstants]):
    creep: NortonTable | None = None
    """The metal does not creep below the table's coldest row, nor at all without a table."""
    hardening: Hardening | None = None

    def constants(self, temperature: Floats) -> PlasticCreepConstants:
        if self.creep is None:
            log_coefficient = exponent = np.empty((temperature.size, 0))
        else:
            log_coefficient, exponent = self.creep.candidates(temperature)
            log_coefficient[temperature < self.creep.temperature[0]] = -np.inf
        elastic_limit, backstresses, recalls = self.hardening or Hardening(self.yield_stress, [], np.empty(0))
        backstress = np.empty((temperature.size, recalls.size))
        for term, saturation in enumerate(backstresses):
            backstress[:, term] = saturation(temperature)
        return PlasticCreepConstants(
            self.modulus(temperature),
            self.poisson(temperature),
            elastic_limit(temperature),
            backstress,
            recalls,
            log_coefficient,
            exponent,
        )

    def update(
        self, strain: Floats, before: PointState, constants: PlasticCreepConstants, step: float, out: PointUpdate
    ) -> None:
        viscoplasticity.plastic_creep(strain, before, constants, step, out)


def interpolate_viscosity(drag: ByTemperature, exponent: ByTemperature) -> tuple[ByTemperature, ByTemperature]:
    """Chaboche's K and N between their rows, with ln K and 1/N linear in temperature. This rule is our own.

    The viscous stress K·ṗ^(1/N) then lies between those of the two rows, at any rate. Were K and N themselves linear,
    CuCrZr at 500 K would have twice the viscous stress that it has at 300 or 700 K.
    """
    rows = drag.temperature
    fine = np.union1d(rows, np.linspace(rows[0], rows[-1], _VISCOSITY_ROWS))
    return (
        ByTemperature(fine, np.exp(np.interp(fine, rows, np.log(drag.value)))),
        ByTemperature(fine, 1 / np.interp(fine, rows, 1 / exponent.value)),
    )
