"""The curves of fatigue that a material lacks, from its tensile data by Manson's Universal Slopes."""

from dataclasses import replace

import numpy as np

from ..models.laws import universal_slopes
from ..models.numerics.arrays import Floats
from .material import Material
from .properties import Property

_TENSILE = ("youngs_modulus", "ultimate_strength", "reduction_of_area")
_SOURCE = "universal slopes, from its ultimate strength, modulus and reduction of area"
# By judgement, straight lines between these stand for the curve of life.
_STRAIN_RANGES = np.geomspace(1e-3, 0.2, 13)


def with_filled_curves(material: Material) -> Material:
    """The material with a `strain_life` and a `cyclic_curve`, if it has tensile data. Those added are `assumed`."""
    if material.lacks(_TENSILE):
        return material
    kelvin = np.unique(np.concatenate([material.properties[name]["temperature"] for name in _TENSILE]))
    modulus, strength, reduction = (material.by_temperature(name)(kelvin) for name in _TENSILE)
    lives = universal_slopes.cycles_to_failure(_STRAIN_RANGES[:, None], strength, modulus, reduction)

    def assumed(**columns: Floats) -> Property:
        rows = {name: tuple(values.tolist()) for name, values in columns.items()}
        return Property(_SOURCE, True, material.properties["ultimate_strength"].valid, rows, constants={})

    filled = {
        "strain_life": assumed(
            temperature=np.repeat(kelvin, _STRAIN_RANGES.size),
            strain_range=np.tile(_STRAIN_RANGES, kelvin.size),
            cycles=lives.T.ravel(),
        ),
        "cyclic_curve": assumed(
            temperature=kelvin,
            coefficient=universal_slopes.cyclic_coefficient(strength, reduction),
            exponent=np.full(kelvin.size, universal_slopes.CYCLIC_EXPONENT),
        ),
    }
    return replace(material, properties=filled | material.properties)
