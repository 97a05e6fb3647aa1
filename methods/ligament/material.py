"""A material's data in the form that the ligament's laws take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...configs.material import Material
from ...models.laws.curves import LONGEST_LOG_LIFE, CurveFamily, LifeCurve
from ...models.laws.norton import NortonTable
from ...models.structures import ligament_damage
from ...models.structures.ligament_strain import LigamentAlloy
from ..inputs import creep_data
from ..interface.core import Context

ELASTIC_PROPERTIES = ("youngs_modulus", "poissons_ratio", "thermal_expansion", "yield_strength")
# Eq. 28 of the report is 0/0 at q = 1.
_HIGHEST_HARDENING_EXPONENT = 0.99
# A master curve is tabulated at this spacing in kelvins, up to a temperature that no metal wall survives.
_MASTER_SPACING, _MASTER_HOTTEST = 5.0, 2500.0
# The end segments of a master curve are drawn on this far, in natural logarithms of the stress, as a `LifeCurve` needs.
_MASTER_REACH = 10
# What stands in for data that a material lacks: a law that no wall is hot enough for, and a life without end.
ABOVE_ANY_WALL = 1e4
_NO_CREEP = NortonTable(
    np.array([ABOVE_ANY_WALL]), exponent=np.ones(1), log_coefficient=np.array([-1.0 * LONGEST_LOG_LIFE])
)
_NO_RUPTURE = CurveFamily(np.array([ABOVE_ANY_WALL]), np.arange(4.0), np.full((1, 4), float(LONGEST_LOG_LIFE)))


@dataclass(frozen=True)
class LigamentMaterial:
    alloy: LigamentAlloy
    hardening_exponent: float
    fatigue: CurveFamily
    rupture: CurveFamily
    rupture_property: str | None
    """The material's property that the rupture curves come from, if it has one."""
    coldest_rupture: float
    """The lowest temperature of the rupture data."""

    @property
    def coldest_data(self) -> float:
        """From this temperature up, there are data of creep or of rupture."""
        return min(self.alloy.coldest_creep, self.coldest_rupture)

    @cached_property
    def fatigue_span(self) -> LifeCurve:
        """Any one of the fatigue curves: they all cover the same loads."""
        return self.fatigue.at(0.0)

    @cached_property
    def rupture_span(self) -> LifeCurve:
        """Any one of the rupture curves."""
        return self.rupture.at(0.0)


def read_material(material: Material, closeout: Material, context: Context) -> LigamentMaterial:
    alloy = LigamentAlloy(
        modulus=material.by_temperature("youngs_modulus"),
        poisson=material.by_temperature("poissons_ratio"),
        expansion=material.by_temperature("thermal_expansion"),
        yield_strength=material.by_temperature("yield_strength"),
        creep=material.norton() if creep_data.CREEP_RATE in material.properties else _NO_CREEP,
        closeout_expansion=closeout.by_temperature("thermal_expansion"),
    )
    fatigue = material.life_curves("strain_life")
    rupture_property, rupture, coldest_rupture = creep_data.rupture_property(material), _NO_RUPTURE, ABOVE_ANY_WALL
    if rupture_property:
        coldest_rupture, _ = material.properties[rupture_property].valid
        rupture = _rupture_curves(material, rupture_property, min(alloy.coldest_creep, coldest_rupture))
    hardening_exponent = _least_hardening_exponent(material, context)
    return LigamentMaterial(alloy, hardening_exponent, fatigue, rupture, rupture_property, coldest_rupture)


def _rupture_curves(material: Material, rupture_property: str, coldest: float) -> CurveFamily:
    if rupture_property == "rupture":
        return material.life_curves("rupture")
    master = material.master_curve(rupture_property)
    temperatures = np.arange(coldest, _MASTER_HOTTEST, _MASTER_SPACING)
    log_stress = np.r_[master.log_stress[0] - _MASTER_REACH, master.log_stress, master.log_stress[-1] + _MASTER_REACH]
    return CurveFamily(temperatures, log_stress, master.log_life(np.exp(log_stress), temperatures[:, None]))


def _least_hardening_exponent(material: Material, context: Context) -> float:
    """The least over all tabulated temperatures, which is the one that necks soonest."""
    yield_strength = material.by_temperature("yield_strength")
    ultimate_strength = material.by_temperature("ultimate_strength")
    temperatures = np.union1d(yield_strength.temperature, ultimate_strength.temperature)
    if (ultimate_strength(temperatures) <= yield_strength(temperatures)).any():
        raise context.config_error(f"needs an ultimate strength above the yield strength in {material.file}")
    exponents = ligament_damage.hardening_exponent(yield_strength(temperatures), ultimate_strength(temperatures))
    return min(float(exponents.min()), _HIGHEST_HARDENING_EXPONENT)
