"""A part's firings, one at a time: whether the wall carries each, and how much of its life each uses."""

from dataclasses import dataclass
from typing import NamedTuple

from ...models.structures.section.solver import GivesWay, NotConverged
from ...records.flags import Flag
from ..inputs.section.channel import gives_way_flag, not_converged_flag
from ..inputs.section.likeness import FiringSummary
from ..inputs.section.loads import SectionLoad
from ..interface.strength import COLLAPSE, overload_of, usage_after_overload
from ..interface.values import DamageStep, Usage
from .cycling import CycledSection, LastCycle, SectionCycling
from .life_share import LifeShares, find_life_shares
from .settings import FEWEST_COMPUTED_CYCLES, ContinuumSettings


class LikeFirings(NamedTuple):
    """The latest run of like firings: its first firing, which stands for them all, and how many were computed."""

    load: SectionLoad
    computed: int


class SettledCycle(NamedTuple):
    """The cycle by which repeats of a firing are extended."""

    summary: FiringSummary
    cycle: LastCycle


class ContinuumState(NamedTuple):
    cycled: CycledSection
    prior_share: float
    shares: LifeShares = LifeShares()
    """The greatest so far."""
    overload: float = 0.0
    like_firings: LikeFirings | None = None
    first_settled: SettledCycle | None = None
    last_settled: SettledCycle | None = None


@dataclass(frozen=True)
class SectionBooking:
    cycling: SectionCycling
    settings: ContinuumSettings
    life_factor: float

    def pressure_over_strength(self, load: SectionLoad) -> float:
        section = self.cycling.section
        return section.pressure_over_strength(section.build_drive(load))

    def book(self, state: ContinuumState, load: SectionLoad) -> DamageStep[ContinuumState]:
        """A firing's own pressure is checked before and after it, whether it is computed or extended."""
        pressure_over_strength = self.pressure_over_strength(load)
        check = self.cycling.check_strength(state.cycled, pressure_over_strength)
        if check.fails or state.overload:
            return DamageStep(state._replace(overload=max(state.overload, check.overload)), check.flags)

        run = self._run_of_like_firings(state, load)
        flags = []
        if run.computed >= self.settings.section_cycles:
            flags.append(Flag("extended", "It is like the last firings that were computed, which are extended."))
            cycled = self.cycling.extend(state.cycled, 1)
        else:
            try:
                cycled = self._compute(state.cycled, run.load)
            except GivesWay as error:
                return DamageStep(state._replace(overload=overload_of(1.0)), [gives_way_flag(error)])
            except NotConverged as error:
                return DamageStep(state, [*check.flags, not_converged_flag(error)])
            run = run._replace(computed=run.computed + 1)
            if run.computed == self.settings.section_cycles:
                cycled = self._no_gentler_than_settled(state, cycled, run.load)
                settled = SettledCycle(run.load.summary, cycled.repeated_cycle())
                state = state._replace(first_settled=state.first_settled or settled, last_settled=settled)

        after = self.reach(state, cycled, pressure_over_strength)._replace(like_firings=run)
        if cycled.cycles == 1 and not self.has_failed(after):
            after = self._foresee_second_cycle(after, load)
        return DamageStep(after, flags + self.cycling.check_strength(cycled, pressure_over_strength).flags)

    def reach(self, state: ContinuumState, cycled: CycledSection, pressure_over_strength: float) -> ContinuumState:
        """The state once its section has become `cycled`, under this pressure."""
        shares = find_life_shares(self.cycling, cycled, pressure_over_strength)
        overload = self.cycling.check_strength(cycled, pressure_over_strength).overload
        return state._replace(cycled=cycled, shares=state.shares.raised_to(shares), overload=overload)

    def _compute(self, cycled: CycledSection, load: SectionLoad) -> CycledSection:
        after, _ = self.cycling.compute(cycled, self.cycling.section.build_drive(load))
        return after

    def _foresee_second_cycle(self, state: ContinuumState, load: SectionLoad) -> ContinuumState:
        """A first cycle beds the wall in and shows no ratchet, so its share of life is half that of two like it."""
        try:
            second = self._compute(state.cycled, load)
        except GivesWay:
            return state._replace(shares=state.shares.raised_to(LifeShares(collapse=1.0).halved()))
        except NotConverged:
            return state
        if self.settings.section_cycles == FEWEST_COMPUTED_CYCLES:
            state = state._replace(first_settled=SettledCycle(load.summary, second.repeated_cycle()))
        shares = find_life_shares(self.cycling, second, self.pressure_over_strength(load))
        return state._replace(shares=state.shares.raised_to(shares.halved()))

    def _no_gentler_than_settled(
        self, state: ContinuumState, cycled: CycledSection, load: SectionLoad
    ) -> CycledSection:
        """The section, to be extended no more slowly than it was, or would have been, under a gentler firing.

        A ratchet often slows with time, which extended cycles miss. A harder firing is computed afresh and finds that
        out, so without this rule it would leave more life than the gentler one.
        """
        for settled in (state.first_settled, state.last_settled):
            if settled and load.summary.reaches(settled.summary, self.settings.alike):
                cycled = self.cycling.with_worse_cycle(cycled, settled.cycle)
        return cycled

    def _run_of_like_firings(self, state: ContinuumState, load: SectionLoad) -> LikeFirings:
        """The run that a firing continues, or else the new one that it starts."""
        run = state.like_firings
        if (
            run is not None
            and not self.settings.jumps
            and run.load.summary.stands_for(load.summary, self.settings.alike)
        ):
            return run
        return LikeFirings(load, computed=0)

    def usage(self, state: ContinuumState) -> Usage:
        """Ductile and brittle damage add up to one share of life, and collapse has another. Prior use adds to both."""
        shares, displacement = state.shares, state.cycled.section.displacement
        by_damage = self.life_factor * (state.prior_share + shares.damage)
        by_collapse = self.life_factor * (state.prior_share + shares.collapse)
        by_mode = {"brittle": (1 - shares.ductile_part) * by_damage, "ductile": shares.ductile_part * by_damage}
        damage_mode = max(by_mode, key=lambda mode: by_mode[mode])
        measures = {
            "bulge_m": float(self.cycling.section.model.bulge(displacement)),
            "thinning_m": self.cycling.thinning(state.cycled),
            "damage": float(state.cycled.damage.total.max()),
        }
        mode = COLLAPSE if by_collapse > by_damage else damage_mode
        usage = Usage(max(by_damage, by_collapse), mode, by_mode | {COLLAPSE: by_collapse}, measures)
        return usage_after_overload(usage, COLLAPSE, state.overload)

    def has_failed(self, state: ContinuumState) -> bool:
        return self.usage(state).life_used >= 1
