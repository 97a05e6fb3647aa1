"""The cycles that run from one firing or record into another, where the load does not return to rest between them.

The lowest and highest point of each load, one load after another, form a history of their own. That history is counted
by rainflow, as a closed loop, so its largest cycle is that of the part's whole life.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.numerics import rainflow
from ...models.numerics.arrays import Floats
from .load import Extremes, FatigueLoad, TurningPoint

# A load that comes within the first of these shares of its peak from zero shows the unloaded state, give or take a
# sensor's offset. One that stays beyond the second does not. Life has no step between the two. Both are judgements.
_UNLOADED_SHARE, _LOADED_SHARE = 0.1, 0.2
# Cycles within this share of the largest range are not counted. Even on a curve as shallow as Coffin's, they last a
# million times as long.
_GATE = 1e-3


def count_history(signal: Floats, temperature: Floats, stress: Floats | None) -> FatigueLoad:
    """The cycles of one load. `stress` is that beside a signal of strain, where it is known.

    The largest cycle spans all the stresses, since the peak of stress need not come at the peak of strain.
    """
    cold, hot = float(temperature.min()), float(temperature.max())
    load = _count_cycles(signal, temperature, stress, cold, hot, _GATE * float(np.ptp(signal)))
    low, high = (TurningPoint(float(signal[at]), float(temperature[at])) for at in (signal.argmin(), signal.argmax()))
    if stress is not None:
        low, high = low._replace(stress=float(stress.min())), high._replace(stress=float(stress.max()))
    extremes = Extremes(low, high, cold, hot)
    if load.mean_stress is not None:
        load.mean_stress[-1:] = extremes.mean_stress
    return load._replace(extremes=extremes)


def _count_cycles(
    signal: Floats, temperature: Floats, stress: Floats | None, cold: float, hot: float, gate: float = 0.0
) -> FatigueLoad:
    """The cycles of a closed loop. The largest spans `cold` to `hot`; an inner one, the temperatures of its ends."""
    cycles = rainflow.count_loop(signal, gate)
    at_low, at_high = temperature[cycles.low_index], temperature[cycles.high_index]
    colder, hotter = np.minimum(at_low, at_high), np.maximum(at_low, at_high)
    colder[-1:], hotter[-1:] = cold, hot
    mean_stress = None if stress is None else (stress[cycles.low_index] + stress[cycles.high_index]) / 2
    return FatigueLoad(cycles.low, cycles.high, cycles.count, colder, hotter, mean_stress=mean_stress)


class OpenRanges(NamedTuple):
    """What a part's state keeps of the loads so far: the turning points that have closed no cycle yet."""

    points: tuple[TurningPoint, ...] = ()
    cold: float = math.inf
    """The lowest temperature so far."""
    hot: float = 0.0

    def followed_by(self, load: Extremes) -> "OpenRanges":
        earlier = self.points or (_unloaded_start(load),)
        return OpenRanges((*earlier, load.low, load.high), min(self.cold, load.cold), max(self.hot, load.hot))

    def cycles(self) -> FatigueLoad:
        # A part with no loads yet is one point, which has no cycles.
        values, temperatures, stresses = np.array(self.points or [TurningPoint(0.0, 0.0)]).T
        return _count_cycles(values, temperatures, stresses if stresses.any() else None, self.cold, self.hot)

    def without_closed_cycles(self) -> "OpenRanges":
        """The residue of the four-point rule. No later load can change a cycle that has closed."""
        residue = rainflow.turning_points([point.value for point in self.points], gate=math.inf)
        return self._replace(points=tuple(self.points[place] for place in residue))


def _unloaded_start(first_load: Extremes) -> TurningPoint:
    """A part was unloaded once, whether or not its first load shows that."""
    nearest = first_load.nearest_zero
    peak = max(abs(first_load.low.value), abs(first_load.high.value))
    value = np.interp(abs(nearest), [_UNLOADED_SHARE * peak, _LOADED_SHARE * peak], [nearest, 0.0])
    return TurningPoint(float(value), first_load.cold, first_load.stress_at(float(value)))
