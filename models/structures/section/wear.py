"""What one firing takes of a wall's ductility, fatigue life and rupture life, in each of its cells.

A history has a row for each time, and a column for each cell. Tensors are in Mandel's form, along its last axis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...laws.curves import ByTemperature, CurveFamily
from ...laws.viscoplasticity import XX, XY, YY, ZZ, deviator_of, equivalent_strain, invariants
from ...numerics.arrays import Floats
from ...numerics.rainflow import count_loop

# A strain that is too small to do anything, and that keeps a mean over no flow at all from being 0/0.
_NO_STRAIN = 1e-12
# Inner cycles of a smaller strain range are not counted. By judgement, it is far below any endurance limit.
_SMALLEST_CYCLE = 1e-4
# Where hardly any von Mises stress is left, triaxiality has no bound. By judgement, it is held to a sharp notch's.
_MOST_TRIAXIALITY = 4.0


class CellHistory(NamedTuple):
    time: Floats
    temperature: Floats
    stress: Floats
    inelastic_strain: Floats


class Fatigue(NamedTuple):
    damage: Floats
    strain_range: Floats
    """That of the largest cycle."""


def ductility_used(history: CellHistory, ductility: ByTemperature) -> Floats:
    """Δε/εf, where Δε is what the firing adds to the equivalent of the net inelastic strain, and εf = D/TF.

    D is the true strain at which a tensile specimen breaks. TF = 3σm/σeq is the triaxiality factor, and counts from 1
    up (Manjoine's rule). By our own rule, 1/εf is the mean over the flow under a tensile mean stress σm.
    """
    mises, mean = invariants(history.stress[1:])
    triaxiality = np.clip(3 * mean / np.maximum(mises, 1.0), 1.0, _MOST_TRIAXIALITY)
    tensile_flow = equivalent_strain(np.diff(history.inelastic_strain, axis=0)) * (mean > 0)
    per_strain = np.average(triaxiality / ductility(_in_steps(history.temperature)), 0, tensile_flow + _NO_STRAIN)
    before, after = equivalent_strain(history.inelastic_strain[[0, -1]])
    return np.asarray((after - before) * per_strain)


def fatigue_used(history: CellHistory, modulus: ByTemperature, curves: CurveFamily) -> Fatigue:
    """Miner's sum over the cycles of effective strain, which is the inelastic strain plus (3/2)·s/E.

    s is the deviator of stress, so that in a tensile specimen the equivalent of this strain is the total one. Cycles
    are counted by rainflow, along the direction of the largest range. A cycle's 1/N is the mean over the temperatures
    that it passes through, each weighted by the strain that takes place at it (Taira's rule).
    """
    elastic = 1.5 * deviator_of(history.stress) / modulus(history.temperature)[..., None]
    strain = _along_largest_range(_without_ratchet(history.inelastic_strain + elastic))
    travel = np.abs(np.diff(strain, axis=0)) + _NO_STRAIN
    kelvin = _in_steps(history.temperature)
    damage = np.zeros(strain.shape[1])
    for cell in range(damage.size):
        cycles = count_loop(strain[:-1, cell], _SMALLEST_CYCLE)
        for number, size in enumerate(cycles.range, 1):
            is_largest = number == cycles.range.size
            ends = sorted((cycles.low_index[number - 1], cycles.high_index[number - 1]))
            steps = slice(None) if is_largest else slice(*ends)
            passed = kelvin[steps, cell]
            damage[cell] += np.average(1 / curves.life(np.full(passed.size, size), passed), weights=travel[steps, cell])
    return Fatigue(damage, np.ptp(strain, axis=0))


def rupture_used(history: CellHistory, rupture_rate: Callable[[Floats, Floats], Floats]) -> Floats:
    """Robinson's life fraction Σ Δt/tr, at the highest principal stress while that is tensile.

    `rupture_rate` gives 1/tr for a stress and a temperature. Like the creep itself, a step goes by its end.
    """
    stress = history.stress[1:]
    middle, half_difference = (stress[..., XX] + stress[..., YY]) / 2, (stress[..., XX] - stress[..., YY]) / 2
    in_plane = middle + np.hypot(half_difference, stress[..., XY] / np.sqrt(2))
    highest = np.maximum(in_plane, stress[..., ZZ])
    rate = np.where(highest > 0, rupture_rate(np.maximum(highest, 1.0), history.temperature[1:]), 0.0)
    return np.asarray(np.diff(history.time) @ rate)


def _in_steps(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _without_ratchet(strain: Floats) -> Floats:
    """The history as a closed loop. What it leaves behind is taken off in proportion to the strain so far."""
    path = np.cumsum(equivalent_strain(np.diff(strain, axis=0, prepend=strain[:1])), axis=0)
    share = path / np.maximum(path[-1], _NO_STRAIN)
    return np.asarray(strain - strain[0] - share[..., None] * (strain[-1] - strain[0]))


def _along_largest_range(strain: Floats) -> Floats:
    """Each cell's strain as one number, whose range is the equivalent strain between its two furthest states.

    Those are found by going to the furthest state, and to the furthest from that, and once more.
    """
    cells = np.arange(strain.shape[1])
    one = other = strain[0]
    for _ in range(3):
        one, other = other, strain[equivalent_strain(strain - other).argmax(axis=0), cells]
    direction = (other - one) / np.maximum(equivalent_strain(other - one), _NO_STRAIN)[:, None]
    return np.asarray(2 / 3 * (strain * direction).sum(axis=-1))
