"""The share of life that a section's cycles have used: 1/λ, if it would fail on going through them all λ times.

Damage itself is no such share, since Bonora's law is far from linear in strain. Going through a history λ times
multiplies its brittle damage by λ. Each further cycle also adds the mean ratchet and thinning of those after the first.
Under like firings, the share is then their number over the life. The rule is our own.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.laws.continuum_damage import PointDamage
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.structures.ligament_strength import collapse_thickness
from .cycling import CycledSection, SectionCycling

# λ is found to within this share of itself, which tells one cycle from the next in any life of a cooled wall.
_PRECISION = 1e-8


class LifeShares(NamedTuple):
    """Of a new part's life, without the life factor. `damage` reaches 1 when a point's damage is critical."""

    damage: float = 0.0
    ductile_part: float = 0.0
    """Of the damage with which the critical point would fail."""
    collapse: float = 0.0
    """It reaches 1 when the ligament is too thin for its pressure."""
    fails_in_rib: bool = False
    """Whether the critical point lies in the rib, and not in the ligament."""

    def raised_to(self, other: "LifeShares") -> "LifeShares":
        """The greater of each share, since life used never falls."""
        more_damaged = max(self, other, key=lambda shares: shares.damage)
        return more_damaged._replace(collapse=max(self.collapse, other.collapse))

    def halved(self) -> "LifeShares":
        return self._replace(damage=self.damage / 2, collapse=self.collapse / 2)


def find_life_shares(cycling: SectionCycling, state: CycledSection, pressure_over_strength: float) -> LifeShares:
    """`pressure_over_strength` is that of the last cycle."""
    collapse = _collapse_share(cycling, state, pressure_over_strength)
    times = _times_to_fail(cycling, state)
    if times is None:
        return LifeShares(collapse=collapse)
    damage = _damage_after(cycling, state, times)
    point = np.argmax(damage.total)
    in_rib = cycling.section.is_in_rib(int(cycling.section.judged[point]))
    return LifeShares(1 / times, float(damage.ductile[point] / damage.total[point]), collapse, in_rib)


def _all_over_later_cycles(state: CycledSection) -> float:
    """What turns a gain since the first cycle into the gain of as many cycles as the whole history has."""
    return state.cycles / max(state.cycles - 1, 1)


def _damage_after(cycling: SectionCycling, state: CycledSection, times: float) -> PointDamage:
    """The damage on going through the history so many times in all. It grows with `times`, which may be below 1."""
    loop = state.repeated_cycle().loop
    further_strain = (times - 1) * np.maximum(state.ratchet, 0.0) * _all_over_later_cycles(state)
    reached = cycling.laws.ductile(loop.strain + further_strain, loop.temperature).max(axis=0)
    return PointDamage(np.maximum(reached, min(times, 1.0) * state.damage.ductile), times * state.damage.brittle)


def _times_to_fail(cycling: SectionCycling, state: CycledSection) -> float | None:
    """λ, by bisection of its logarithm. It is at most 1 just if a point has failed, and None if none ever would."""

    def fails(times: float) -> bool:
        return bool(_damage_after(cycling, state, times).total.max() >= cycling.laws.failure)

    if fails(1.0):
        # A point that tears at once fails in any part of its history, and still needs a finite share.
        survived, failed = 1 / (state.cycles + 1), 1.0
    elif fails(LONGEST_LIFE):
        survived, failed = 1.0, float(LONGEST_LIFE)
    else:
        return None
    while failed > survived * (1 + _PRECISION):
        middle = math.sqrt(survived * failed)
        if fails(middle):
            failed = middle
        else:
            survived = middle
    return failed


def _collapse_share(cycling: SectionCycling, state: CycledSection, pressure_over_strength: float) -> float:
    sizes, thinning = cycling.section.settings, cycling.thinning(state)
    thinning_of_history = (thinning - state.first_thinning) * _all_over_later_cycles(state)
    if thinning_of_history <= 0:
        return 0.0
    least_thickness = float(collapse_thickness(sizes.width, sizes.rib_width, pressure_over_strength))
    thinning_left = max(sizes.thickness - thinning - least_thickness, 0.0)
    return thinning_of_history / (thinning_of_history + thinning_left)
