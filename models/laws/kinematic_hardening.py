"""Backstresses of Armstrong and Frederick that together follow a cyclic stress-strain curve (Chaboche's sum)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ..numerics.arrays import Floats

# γ of each backstress. They saturate within plastic strains of about 0.1%, 1% and 10%, whatever the alloy.
RECALLS = np.array([1000.0, 100.0, 10.0])
# The plastic strain amplitudes at which the curve is fitted. The first counts as the elastic limit.
FITTED_AMPLITUDES = np.geomspace(2e-4, 0.1, 19)


class FittedHardening(NamedTuple):
    elastic_limit: float
    """k, in pascals."""
    backstresses: Floats
    """X∞ for each of `RECALLS`, in pascals."""


def fit_hardening(stress_amplitudes: Floats, yield_strength: float) -> FittedHardening:
    """The k and X∞ ≥ 0 for which σa = k + Σ X∞·tanh(γ·εa) is nearest to these stresses, in their ratios.

    That is the textbook's amplitude of a steady, fully reversed loop, and the stresses are those at the plastic strain
    amplitudes εa of `FITTED_AMPLITUDES`. By our own rule, k is the first of them, or the yield strength if less.
    """
    elastic_limit = min(float(stress_amplitudes[0]), yield_strength)
    shapes = np.tanh(np.outer(FITTED_AMPLITUDES, RECALLS))
    backstresses, _ = nnls(shapes / stress_amplitudes[:, None], 1 - elastic_limit / stress_amplitudes)
    return FittedHardening(elastic_limit, backstresses)
