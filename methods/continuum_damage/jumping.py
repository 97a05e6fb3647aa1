"""A section under repeats of one firing or of one mission, in the form that jumps over cycles take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...models.numerics.costly_cycles import ComputedCycle
from ...models.structures.section.drive import Drive
from ...models.structures.section.reshaping import longest_ratchet
from ...models.structures.section.solver import Response
from .cycling import CycledSection, LastCycle, SectionCycling, join_cycles


@dataclass
class RepeatedDrives:
    """`compute` raises GivesWay where the wall does."""

    cycling: SectionCycling
    drives: Sequence[Drive]
    ends_life: Callable[[CycledSection], bool]
    responses: list[Response] = field(default_factory=list)
    """Those of the first two firings that were computed, and of the last."""

    def has_failed(self, state: CycledSection) -> bool:
        return self.ends_life(state)

    def compute(self, state: CycledSection) -> ComputedCycle[CycledSection, LastCycle]:
        after, cycles = state, []
        for drive in self.drives:
            after, response = self.cycling.compute(after, drive)
            cycles.append(after.repeated_cycle())
            self.responses = [*self.responses[:2], response]
        gain, section, laws = join_cycles(cycles), self.cycling.section, self.cycling.laws
        thinned = (self.cycling.thinning(after) - self.cycling.thinning(state)) / section.settings.thickness
        stretched = gain.loop.drift / laws.ductile.failure_strain.min()
        rates = np.concatenate([[thinned], stretched, gain.loop.brittle / laws.failure])
        longest = longest_ratchet(section.model, state.section, gain.displacement_gain)
        return ComputedCycle(after._replace(last_cycle=gain), gain, rates, longest)

    def extend(self, state: CycledSection, gain: LastCycle, repeats: int) -> CycledSection:
        """The gain may be that of an earlier cycle, so the loop's strains are those that the state has reached."""
        reached = state.repeated_cycle().loop
        loop = gain.loop._replace(strain=reached.strain, temperature=reached.temperature)
        return self.cycling.extend(state._replace(last_cycle=gain._replace(loop=loop)), repeats)

    def correct(self, state: CycledSection, taken: LastCycle, instead: LastCycle, repeats: int) -> CycledSection:
        return self.extend(self.extend(state, taken, -repeats), instead, repeats)
