"""A costly function of a few normal inputs, stood in for by a surface through a few of its values.

Each input is moved two deviations to either side, and the effects are taken as straight from the middle, and as adding
up. Where inputs act together, the sum misses. So two more values are taken in the direction in which the function rises
fastest, at its 5th and 95th percentiles, and what the sum misses there is added in proportion. The scheme is our own.
"""

from collections.abc import Callable

import numpy as np

from ....models.numerics.arrays import Floats

_AXIAL_DEVIATIONS = 2.0
# The 95th percentile of a normal distribution.
_CHECKED_DEVIATIONS = 1.645


def count_runs(inputs: int) -> int:
    return 2 * inputs + 3


def fit_surface(function: Callable[[Floats], float], inputs: int) -> Callable[[Floats], Floats]:
    """`function` takes each input in standard deviations. The surface takes a row of them for each sample."""
    middle = function(np.zeros(inputs))
    above, below = (
        np.array([function(side * _AXIAL_DEVIATIONS * axis) - middle for axis in np.eye(inputs)]) / _AXIAL_DEVIATIONS
        for side in (1, -1)
    )

    def added_up(normals: Floats) -> Floats:
        return np.asarray(middle + _straight_to_each_side(normals, above, below).sum(axis=-1))

    slope = above - below
    if not slope.any():
        return added_up
    steepest = slope / np.linalg.norm(slope)
    checked = (side * _CHECKED_DEVIATIONS * steepest for side in (1, -1))
    missed_above, missed_below = ((function(point) - added_up(point)) / _CHECKED_DEVIATIONS for point in checked)
    return lambda normals: added_up(normals) + _straight_to_each_side(normals @ steepest, missed_above, missed_below)


def _straight_to_each_side(deviations: Floats, above: Floats, below: Floats) -> Floats:
    """`above` and `below` are the changes for one deviation up, and for one down."""
    return np.asarray(np.abs(deviations) * np.where(deviations > 0, above, below))
