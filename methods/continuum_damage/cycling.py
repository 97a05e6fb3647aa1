"""A section's damage from cycle to cycle. A cycle is computed by finite elements, or extended from the last one."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...configs import progress
from ...models.laws.continuum_damage import (
    Loop,
    PointCycle,
    PointDamage,
    damage_after_cycle,
    damage_after_repeats,
    envelope,
    join_loops,
    loop_of_one_cycle,
)
from ...models.laws.viscoplasticity import invariants
from ...models.numerics.arrays import Floats
from ...models.structures.section.drive import Drive
from ...models.structures.section.reshaping import reshape
from ...models.structures.section.solver import Response, SectionState
from ..inputs.section.channel import RAMPS, ChannelSection
from ..interface.strength import StrengthCheck
from .damage_life import first_failing_cycle
from .materials import DamageLaws


class LastCycle(NamedTuple):
    """What an extended cycle repeats."""

    loop: Loop
    """At the judged points. Its strain has drifted on with each cycle extended so far."""
    displacement_gain: Floats
    accumulated_strain_gain: Floats
    firings: int = 1
    """More than one where a forecast repeats a whole mission."""


def join_cycles(cycles: list[LastCycle]) -> LastCycle:
    """Cycles that follow one another, as one."""
    return LastCycle(
        join_loops([cycle.loop for cycle in cycles]),
        displacement_gain=np.sum([cycle.displacement_gain for cycle in cycles], axis=0),
        accumulated_strain_gain=np.sum([cycle.accumulated_strain_gain for cycle in cycles], axis=0),
        firings=sum(cycle.firings for cycle in cycles),
    )


class CycledSection(NamedTuple):
    """A section after its cycles so far. Neither a life factor nor prior use has a part in it."""

    section: SectionState
    """At rest, between cycles."""
    damage: PointDamage
    """At the judged points."""
    ratchet: Floats
    """The hoop strain that the judged points have gained since the first cycle."""
    first_thinning: float = 0.0
    """The ligament's thinning in the first cycle, which beds the wall in."""
    cycles: int = 0
    """All so far, computed or extended."""
    last_cycle: LastCycle | None = None

    def repeated_cycle(self) -> LastCycle:
        assert self.last_cycle is not None, "no cycle has been computed"
        return self.last_cycle


@dataclass(frozen=True)
class SectionCycling:
    section: ChannelSection
    laws: DamageLaws

    def initial_state(self) -> CycledSection:
        points = self.section.judged.size
        damage = PointDamage(np.zeros(points), np.zeros(points))
        return CycledSection(self.section.model.initial_state(), damage, ratchet=np.zeros(points))

    def thinning(self, state: CycledSection) -> float:
        return self.section.model.thinning(state.section.displacement)

    def check_strength(self, state: CycledSection, pressure_over_strength: float) -> StrengthCheck:
        return self.section.check_strength(pressure_over_strength, self.thinning(state))

    def compute(self, state: CycledSection, drive: Drive) -> tuple[CycledSection, Response]:
        """The state after one more cycle, and the section's response during it. Raises NotConverged."""
        count_ramp = partial(progress.advance, RAMPS)
        response = self.section.model.run(state.section, drive, self.section.settings.tolerance, count_ramp)
        loop = envelope(loop_of_one_cycle(self.laws.brittle, self._judged_history(response)))
        cycle = LastCycle(
            loop,
            displacement_gain=response.end.displacement - state.section.displacement,
            accumulated_strain_gain=response.plastic_strain[-1] - response.plastic_strain[0],
        )
        damage = damage_after_cycle(self.laws.ductile, state.damage, loop)
        after = state._replace(section=response.end, damage=damage, cycles=state.cycles + 1, last_cycle=cycle)
        if state.cycles == 0:
            return after._replace(first_thinning=self.thinning(after)), response
        return after._replace(ratchet=state.ratchet + loop.drift), response

    def extend(self, state: CycledSection, repeats: int) -> CycledSection:
        """The state after so many more cycles, each of which deforms the section as the last computed one did."""
        cycle = state.repeated_cycle()
        section = reshape(self.section.model, state.section, repeats * cycle.displacement_gain)
        accumulated = section.points.accumulated_strain + repeats * cycle.accumulated_strain_gain
        section = section._replace(points=section.points._replace(accumulated_strain=accumulated))
        drift = repeats * cycle.loop.drift
        return state._replace(
            section=section,
            damage=damage_after_repeats(self.laws.ductile, state.damage, cycle.loop, repeats),
            ratchet=state.ratchet + drift,
            cycles=state.cycles + repeats * cycle.firings,
            last_cycle=cycle._replace(loop=cycle.loop._replace(strain=cycle.loop.strain + drift)),
        )

    def with_worse_cycle(self, state: CycledSection, other: LastCycle) -> CycledSection:
        """The state, to be extended with two cycles' greater brittle damage, and the ratchet that fails sooner."""
        own = state.repeated_cycle()
        loop = own.loop._replace(brittle=np.maximum(own.loop.brittle, other.loop.brittle))
        cycles = own._replace(loop=loop), other._replace(loop=loop._replace(drift=other.loop.drift))
        return min((state._replace(last_cycle=cycle) for cycle in cycles), key=self._repeats_to_fail)

    def _repeats_to_fail(self, state: CycledSection) -> float:
        def has_failed(repeats: int) -> bool:
            return bool(self.extend(state, repeats).damage.total.max() >= self.laws.failure)

        return first_failing_cycle(has_failed) or np.inf

    def _judged_history(self, response: Response) -> PointCycle:
        judged = self.section.judged
        equivalent, hydrostatic = invariants(response.stress)
        return PointCycle(
            time=response.time,
            temperature=response.temperature[:, judged],
            equivalent_stress=equivalent[:, judged],
            hydrostatic_stress=hydrostatic[:, judged],
            hoop_strain=response.hoop_strain[:, judged],
            plastic_strain=response.plastic_strain[:, judged],
        )
