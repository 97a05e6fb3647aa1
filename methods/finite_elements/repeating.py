"""A wall under repeats of one firing or of one mission, in the form that jumps over cycles take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...models.laws.kinematic_hardening import RECALLS
from ...models.numerics.arrays import Floats
from ...models.numerics.costly_cycles import ComputedCycle
from ...models.structures.section.drive import Drive
from ...models.structures.section.reshaping import SectionGain, carry_on, longest_ratchet, ratchet
from ...models.structures.section.solver import Response
from .wall import NECKED, Shares, Wall, Wear, WornWall

# A shape that allows a jump of more cycles than this has all but shaken down. What is left of its ratchet is too small
# to carry on without noise, and only goes on using ductility. The figure is a judgement.
_SHAPE_AT_REST = 25_000
# The loads of a firing, for the nodes' movement so far. Under a gas or a heat flux, they follow the shape.
Firing = Callable[[Floats], Drive]


class WallGain(NamedTuple):
    section: SectionGain | None
    """None if the shape is at rest."""
    wear: Wear


def fixed_firing(drive: Drive) -> Firing:
    return lambda _: drive


@dataclass
class RepeatedFirings:
    wall: Wall
    firings: Sequence[Firing]
    pressure_over_strength: float = 0.0
    """The highest in the repeat that was computed last."""
    responses: list[Response] = field(default_factory=list)
    """Those of the first two firings that were computed, and of the last."""

    def shares(self, state: WornWall) -> Shares:
        return self.wall.shares(state, self.pressure_over_strength)

    def has_failed(self, state: WornWall) -> bool:
        return self.shares(state).life_used >= 1

    def compute(self, state: WornWall) -> ComputedCycle[WornWall, WallGain]:
        drives = [firing(self.wall.moved_nodes(state)) for firing in self.firings]
        self.pressure_over_strength = max(map(self.wall.section.pressure_over_strength, drives))
        after = state
        for drive in drives:
            after, response = self.wall.fire(after, drive)
            if response is None:
                break
            self.responses = [*self.responses[:2], response]
        model = self.wall.section.model
        change = SectionGain.between(model, state.section, after.section)
        longest_jump = longest_ratchet(model, state.section, change.displacement)
        is_at_rest = longest_jump > _SHAPE_AT_REST
        gain = WallGain(None if is_at_rest else change, after.wear.plus(state.wear, -1))
        thinned = (self.wall.thinning(after) - self.wall.thinning(state)) / self._thinning_that_ends_life()
        rates = np.concatenate([[thinned], gain.wear.ductility, gain.wear.cracking])
        return ComputedCycle(after, gain, rates, np.inf if is_at_rest else longest_jump)

    def extend(self, state: WornWall, gain: WallGain, repeats: float) -> WornWall:
        if gain.section:
            state = state._replace(
                section=carry_on(self.wall.section.model, state.section, gain.section, RECALLS, repeats)
            )
        return state._replace(wear=state.wear.plus(gain.wear, repeats))

    def correct(self, state: WornWall, taken: WallGain, instead: WallGain, repeats: int) -> WornWall:
        if taken.section and instead.section:
            more = repeats * (instead.section.displacement - taken.section.displacement)
            state = state._replace(section=ratchet(self.wall.section.model, state.section, more))
        return state._replace(wear=state.wear.plus(instead.wear.plus(taken.wear, -1), repeats))

    def _thinning_that_ends_life(self) -> float:
        to_neck = NECKED * self.wall.thickness
        to_collapse = self.wall.thinning_to_collapse(self.pressure_over_strength)
        return to_collapse if 0 < to_collapse < to_neck else to_neck
