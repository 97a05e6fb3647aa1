"""Low-cycle fatigue life from tensile properties, by Manson's Universal Slopes (NASA TN D-5489, step 5)."""

import numpy as np

from ..numerics.arrays import Floats

_ELASTIC_SLOPE = 0.12
_INELASTIC_SLOPE = 0.6
_STRENGTH_FACTOR = 3.5
# n′ of the cyclic stress-strain curve that the two slopes imply.
CYCLIC_EXPONENT = _ELASTIC_SLOPE / _INELASTIC_SLOPE
# Newton's method converges quadratically, and starts from the life by the larger term alone, which is close.
_NEWTON_STEPS = 8
# Keeps the life at a tiny strain range finite.
_LONGEST_LOG_LIFE = 300.0


def ductility(reduction_of_area: Floats) -> Floats:
    """The true strain at which a tensile specimen breaks: D = −ln(1 − RA), for a ratio 0 < RA < 1 (eq. 9)."""
    return np.asarray(-np.log1p(-reduction_of_area))


def cycles_to_failure(
    strain_range: Floats, ultimate_strength: Floats, modulus: Floats, reduction_of_area: Floats
) -> Floats:
    """N from Δε = 3.5·(UTS/E)·N^−0.12 + D^0.6·N^−0.6, with the ductility D = −ln(1 − RA) (eqs. 9a to 9c).

    The mechanical strain range Δε and the reduction of area RA are ratios; the ultimate strength UTS and the modulus
    E are in pascals. Valid for Δε > 0 and 0 < RA < 1. The law is empirical, and knows nothing of creep.
    """
    elastic_coefficient = _STRENGTH_FACTOR * ultimate_strength / modulus
    inelastic_coefficient = ductility(reduction_of_area) ** 0.6
    log_life = np.maximum(
        np.log(elastic_coefficient / strain_range) / _ELASTIC_SLOPE,
        np.log(inelastic_coefficient / strain_range) / _INELASTIC_SLOPE,
    )
    # The curve is convex in logarithms, so the steps rise to the root and never overshoot it.
    for _ in range(_NEWTON_STEPS):
        elastic = elastic_coefficient * np.exp(-_ELASTIC_SLOPE * log_life)
        inelastic = inelastic_coefficient * np.exp(-_INELASTIC_SLOPE * log_life)
        total = elastic + inelastic
        steepness = _ELASTIC_SLOPE * elastic + _INELASTIC_SLOPE * inelastic
        log_life = log_life + np.log(total / strain_range) * total / steepness
    return np.asarray(np.exp(np.minimum(log_life, _LONGEST_LOG_LIFE)))


def cyclic_coefficient(ultimate_strength: Floats, reduction_of_area: Floats) -> Floats:
    """K′ = 1.75·UTS·(2/D^0.6)^0.2, in pascals, of the curve σa = K′·εa^0.2 of stress against plastic strain amplitude.

    It follows from eq. 9 by taking N out of its two terms: Δσ = 3.5·UTS·N^−0.12 and Δεp = D^0.6·N^−0.6.
    """
    amplitude_in_one_cycle = ductility(reduction_of_area) ** 0.6 / 2
    return np.asarray(_STRENGTH_FACTOR * ultimate_strength / 2 / amplitude_in_one_cycle**CYCLIC_EXPONENT)
