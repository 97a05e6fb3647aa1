"""A part's firings and inspections, one at a time, and the life that they have used.

With a life factor k and a prior share s, a firing is applied k/(1 − k·s) times, to a wall that starts as built. The
share 1 − k·s of life that is left is then used up just when that wall fails.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from ...models.numerics.costly_cycles import follow_cycles
from ...models.structures.section.solver import GivesWay
from ...records.flags import Flag
from ..inputs.section.channel import gives_way_flag, not_converged_flag
from ..inputs.section.loads import SectionLoad
from ..interface.strength import COLLAPSE, usage_after_overload
from ..interface.values import DamageStep, Measurement, Usage
from .repeating import RepeatedFirings, fixed_firing
from .wall import DUCTILITY, FATIGUE, NECKING, Shares, Wall, WornWall

# An inspection that finds less wall than this share of the thickness is booked as that much, which is past necking.
_LEAST_THICKNESS = 0.4
# Prior use could have been of any kind, so it is shown under each of the modes that can end life apart from the others.
_MODES_OF_PRIOR_USE = (NECKING, DUCTILITY, FATIGUE)


class PartState(NamedTuple):
    worn: WornWall
    prior_share: float
    """The life factor is included."""
    shares: Shares = Shares()
    """The greatest so far, of the life that prior use left."""
    firings: int = 0
    firings_past_failure: int = 0
    """Those are not computed. Each adds as much to life used as the earlier ones did on average."""

    @property
    def has_failed(self) -> bool:
        return self.prior_share >= 1 or self.shares.life_used >= 1


@dataclass(frozen=True)
class WallBooking:
    wall: Wall
    life_factor: float
    jumps: bool

    def times_applied(self, state: PartState) -> float:
        return self.life_factor / (1 - state.prior_share)

    def repeats_of(self, loads: list[SectionLoad]) -> RepeatedFirings:
        return RepeatedFirings(self.wall, [fixed_firing(self.wall.section.build_drive(load)) for load in loads])

    def book(self, state: PartState, load: SectionLoad) -> DamageStep[PartState]:
        """Whole applications of a firing are computed, and the fraction of one that is left is extended."""
        if state.has_failed:
            return DamageStep(state._replace(firings_past_failure=state.firings_past_failure + 1))
        repeated, times = self.repeats_of([load]), self.times_applied(state)
        try:
            (reached,) = deque(follow_cycles(repeated, state.worn, max(int(times), 1), self.jumps), maxlen=1)
        except ArithmeticError as error:
            return DamageStep(state, [not_converged_flag(error)])
        worn = reached.state
        if times != reached.cycles and not repeated.has_failed(worn):
            worn = repeated.extend(worn, reached.last.gain, times - reached.cycles)
        shares = state.shares.raised_to(repeated.shares(worn))
        after = state._replace(worn=worn, shares=shares, firings=state.firings + 1)
        return DamageStep(after, flag_strength(self.wall, worn, repeated.pressure_over_strength))

    def usage(self, state: PartState) -> Usage:
        prior = state.prior_share
        rest = max(1 - prior, 0.0) * (1 + state.firings_past_failure / max(state.firings, 1))
        shares = state.shares._replace(collapse=0.0) if state.worn.overload else state.shares
        by_mode = {mode: prior * (mode in _MODES_OF_PRIOR_USE) + rest * own for mode, own in shares._asdict().items()}
        measures = {
            "thickness_m": self.wall.thickness - self.wall.thinning(state.worn),
            "bulge_m": float(self.wall.section.model.bulge(state.worn.section.displacement)),
        }
        usage = Usage(prior + rest * shares.life_used, shares.mode, by_mode, measures)
        return usage_after_overload(usage, COLLAPSE, state.worn.overload)

    def predict_thickness(self, state: PartState) -> float:
        return self.wall.thickness - self.wall.thinning(state.worn) / self.life_factor

    def inspect(self, state: PartState, measurement: Measurement) -> PartState:
        """A measured thickness replaces the wall's own. Prior use stays, as it cannot be told how much that thinned.

        It gives no life back to a wall that was overloaded, or fired after its life had ended.
        """
        thickness = self.wall.thickness
        measured = self.life_factor * max(thickness - measurement.value + measurement.error, 0.0)
        may_lower = measurement.may_lower and not state.firings_past_failure and not state.worn.overload
        if not may_lower and measured <= self.wall.thinning(state.worn):
            return state
        worn = self.wall.thinned_to(state.worn, min(measured, (1 - _LEAST_THICKNESS) * thickness))
        shares = self.wall.shares(worn, pressure_over_strength=0.0)
        if not worn.overload and state.shares.necking:
            shares = shares._replace(collapse=state.shares.collapse * shares.necking / state.shares.necking)
        return state._replace(worn=worn, shares=shares if may_lower else shares.raised_to(state.shares))


def flag_strength(wall: Wall, worn: WornWall, pressure_over_strength: float) -> list[Flag]:
    if worn.gave_way:
        return [gives_way_flag(GivesWay("the wall gives way under its load"))]
    return wall.check_strength(worn, pressure_over_strength).flags
