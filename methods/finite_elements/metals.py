"""The laws of deformation and of wear that a material gives, and the rules that carry them past its data."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...configs.material import MELTING_POINT, Material
from ...models.laws import universal_slopes
from ...models.laws.curves import LONGEST_LOG_LIFE, SHORTEST_LOG_LIFE, ByTemperature, CurveFamily
from ...models.laws.kinematic_hardening import FITTED_AMPLITUDES, RECALLS, fit_hardening
from ...models.laws.master_curve import log_time_at_other_temperature
from ...models.laws.norton import NortonTable
from ...models.laws.solids import Hardening, PlasticCreepSolid
from ...models.numerics.arrays import Floats
from ..inputs import creep_data

NEEDED = (
    "youngs_modulus",
    "poissons_ratio",
    "thermal_expansion",
    "yield_strength",
    "ultimate_strength",
    "reduction_of_area",
)
# What the law of deformation also rests on, where a material has it.
ALSO_DEFORMING = ("cyclic_curve", creep_data.CREEP_RATE, MELTING_POINT)
# The true stress at the ultimate strength, over that strength: necking starts at a true strain of the exponent.
_TRUE_OVER_ULTIMATE = np.exp(universal_slopes.CYCLIC_EXPONENT)
# A molten metal keeps this share of its strength, so that the equations have an answer: that the wall gives way.
_MOLTEN_STRENGTH = 1e-3
# From the onset of creep to melting, by judgement enough rows for straight lines between them.
_CREEP_ROWS = 7
# In kelvins. Without a melting point, creep is carried on this far.
_HOTTEST_CREEP = 2000.0


class WearLaws(NamedTuple):
    modulus: ByTemperature
    ductility: ByTemperature
    fatigue: CurveFamily
    rupture_rate: Callable[[Floats, Floats], Floats] | None
    """Of a stress and a temperature. There is none without data."""


def build_solid(material: Material) -> PlasticCreepSolid:
    """`material` has a `cyclic_curve`, of its own or filled in."""
    yield_strength = _down_to_melting(material, "yield_strength")
    return PlasticCreepSolid(
        modulus=material.by_temperature("youngs_modulus"),
        poisson=material.by_temperature("poissons_ratio"),
        expansion=material.by_temperature("thermal_expansion"),
        yield_stress=yield_strength,
        creep=_creep_table(material),
        hardening=_hardening(material, yield_strength),
    )


def build_wear_laws(material: Material) -> WearLaws:
    reduction = material.by_temperature("reduction_of_area")
    return WearLaws(
        modulus=material.by_temperature("youngs_modulus"),
        ductility=ByTemperature(reduction.temperature, universal_slopes.ductility(reduction.value)),
        fatigue=material.life_curves("strain_life"),
        rupture_rate=_rupture_rate(material),
    )


def _down_to_melting(material: Material, name: str, column: str = "value") -> ByTemperature:
    """A strength that, past its data, falls along a straight line to nothing at the melting point."""
    strength, melting_point = material.by_temperature(name, column), material.melting_point
    hottest = max(*material.properties[name].valid, *strength.temperature)
    if melting_point is None or melting_point <= hottest:
        return strength
    kelvin = np.union1d(strength.temperature, [hottest])
    molten = _MOLTEN_STRENGTH * strength(hottest)
    return ByTemperature(np.append(kelvin, melting_point), np.append(strength(kelvin), molten))


def _hardening(material: Material, yield_strength: ByTemperature) -> Hardening:
    """Fitted to the cyclic curve at each temperature of the data. No loop goes above the true ultimate strength."""
    ultimate = _down_to_melting(material, "ultimate_strength")
    coefficient = _down_to_melting(material, "cyclic_curve", "coefficient")
    exponent = material.by_temperature("cyclic_curve", "exponent")
    kelvin = np.unique(np.concatenate([curve.temperature for curve in (yield_strength, ultimate, coefficient)]))
    fits = []
    for temperature in kelvin:
        amplitudes = coefficient(temperature) * FITTED_AMPLITUDES ** exponent(temperature)
        amplitudes = np.minimum(amplitudes, _TRUE_OVER_ULTIMATE * ultimate(temperature))
        fits.append(fit_hardening(amplitudes, float(yield_strength(temperature))))
    elastic_limit = ByTemperature(kelvin, np.array([fit.elastic_limit for fit in fits]))
    backstresses = np.array([fit.backstresses for fit in fits])
    return Hardening(elastic_limit, [ByTemperature(kelvin, saturation) for saturation in backstresses.T], RECALLS)


def _creep_table(material: Material) -> NortonTable | None:
    if creep_data.CREEP_RATE not in material.properties:
        return None
    hottest = material.melting_point or _HOTTEST_CREEP
    return material.norton().extended_to(np.linspace(creep_data.creep_onset(material), hottest, _CREEP_ROWS))


def _rupture_rate(material: Material) -> Callable[[Floats, Floats], Floats] | None:
    name = creep_data.rupture_property(material)
    if name is None:
        return None
    if name == "rupture_master":
        return material.master_curve(name).rate
    return partial(_rate_by_curves, material.life_curves(name), material.properties[name].valid)


def _rate_by_curves(curves: CurveFamily, valid: tuple[float, float], stress: Floats, kelvin: Floats) -> Floats:
    """Outside the temperatures of the curves, the nearest is moved by Larson and Miller's parameter."""
    tested = np.clip(kelvin, *valid)
    seconds = curves.life(stress.ravel(), tested.ravel()).reshape(stress.shape)
    log_seconds = log_time_at_other_temperature(np.log(seconds), tested, kelvin)
    return np.asarray(np.exp(-np.clip(log_seconds, SHORTEST_LOG_LIFE, LONGEST_LOG_LIFE)))
