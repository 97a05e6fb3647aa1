"""The few firings among which the most damaging one is sought, since trying each takes finite elements."""

from collections.abc import Sequence

import numpy as np

from ....models.numerics.arrays import Floats
from .loads import SectionLoad

# By judgement, this many firings can all be tried.
_MOST_CANDIDATES = 8


def find_candidates(loads: Sequence[SectionLoad], pressures_over_strength: list[float], tolerance: float) -> list[int]:
    """The places of the loads that may be worst: for collapse, for the ligament, or for the rib."""
    nearest_collapse = int(np.argmax(pressures_over_strength))
    return sorted({nearest_collapse, *find_severest(loads, tolerance), *find_severest_on_rib(loads, tolerance)})


def find_severest(loads: Sequence[SectionLoad], tolerance: float) -> list[int]:
    """The places of the loads that no other covers. If they are too many, those that lead in some cause of damage."""
    uncovered: list[int] = []
    for place, load in enumerate(loads):
        if any(loads[other].summary.covers(load.summary, tolerance) for other in uncovered):
            continue
        uncovered = [other for other in uncovered if not load.summary.covers(loads[other].summary, tolerance)]
        uncovered.append(place)
        if len(uncovered) > _MOST_CANDIDATES:
            leaders = np.argmax([_causes_of_damage(candidate) for candidate in loads], axis=0)
            return sorted(set(leaders.tolist()))
    return uncovered


def find_severest_on_rib(loads: Sequence[SectionLoad], tolerance: float) -> list[int]:
    """Coolant pressure relieves a rib, so for a rib, less of it counts as harder."""
    return find_severest([load._replace(summary=load.summary.with_pressures_reversed()) for load in loads], tolerance)


def _causes_of_damage(load: SectionLoad) -> Floats:
    """Figures that only rank firings. Their powers are judgements. A spike can take the lead in the peaks alone."""
    mismatch = load.hot - load.closeout
    pressure = np.abs(load.coolant_pressure - load.chamber_pressure)
    creep = np.trapezoid((pressure * load.hot**3) ** 3, load.time)
    hot_time = np.trapezoid(load.hot**20, load.time)
    thermal_cycling = np.abs(np.diff(mismatch * np.abs(mismatch))).sum()
    ratcheting = np.sum(np.abs(np.diff(mismatch)) * (pressure[1:] + pressure[:-1]))
    sustained_heat = load.summary.temperatures.means.sum()
    return np.array([mismatch.max(), pressure.max(), creep, hot_time, thermal_cycling, ratcheting, sustained_heat])
