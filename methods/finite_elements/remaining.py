"""How many more missions a part survives, and which of its firings could leave fewest."""

from collections.abc import Sequence

import numpy as np

from ...models.numerics.costly_cycles import follow_cycles
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ..inputs.section.channel import NOT_CONVERGED, not_converged_flag
from ..inputs.section.loads import SectionLoad
from ..interface.values import RemainingLife
from .booking import PartState, WallBooking

# A life of no more firings than this is counted by booking each, so that the last clearances are exact. A judgement.
_FEW_FIRINGS = 4
# A firing is followed to the end of life if, at its present rates, it leaves less than this many times the life that
# the worst does. The factor is a judgement, which allows for a neck that speeds up.
_MAY_OVERTAKE = 2.0
# The rates of a load are those of its second firing, as the first only settles the stresses.
_TRIAL_FIRINGS = 2


def count_missions(booking: WallBooking, state: PartState, mission: Sequence[SectionLoad]) -> RemainingLife:
    if state.has_failed:
        return RemainingLife(0, booking.usage(state).mode)
    times, repeated = booking.times_applied(state), booking.repeats_of(list(mission))
    survived, worn = 0, state.worn
    try:
        for reached in follow_cycles(repeated, state.worn, int(times * LONGEST_LIFE), booking.jumps):
            survived, worn = reached.cycles - 1, reached.state
    except ArithmeticError as error:
        return RemainingLife(int(survived / times), NOT_CONVERGED, (not_converged_flag(error),))
    mode = repeated.shares(worn).mode
    if not repeated.has_failed(worn):
        return RemainingLife(None, mode)
    estimate = RemainingLife(int(survived / times), mode)
    is_exact = times == 1 and len(mission) == 1
    if is_exact or estimate.repeats_or_infinity * len(mission) > _FEW_FIRINGS:
        return estimate
    return _count_by_booking(booking, state, mission) or estimate


def _count_by_booking(booking: WallBooking, state: PartState, mission: Sequence[SectionLoad]) -> RemainingLife | None:
    for survived in range(2 * _FEW_FIRINGS):
        for load in mission:
            step = booking.book(state, load)
            state = step.state
            if unknown := tuple(flag for flag in step.flags if flag.code == NOT_CONVERGED):
                return RemainingLife(survived, NOT_CONVERGED, unknown)
        if state.has_failed:
            return RemainingLife(survived, booking.usage(state).mode)
    return None


def narrow_down(booking: WallBooking, state: PartState, loads: Sequence[SectionLoad], places: list[int]) -> list[int]:
    """Of these places, those of the loads that lead in a mode which may end life. Each is tried for two firings."""
    if len(places) == 1 or state.has_failed:
        return places
    lives = np.array([_lives_at_present_rates(booking, state, loads[place]) for place in places])
    may_govern = lives.min(axis=0) <= _MAY_OVERTAKE * lives.min()
    return sorted({places[leader] for leader in lives.argmin(axis=0)[may_govern]})


def _lives_at_present_rates(booking: WallBooking, state: PartState, load: SectionLoad) -> list[float]:
    """By thinning or ductility, and by cracking. A load without an answer leads, so that it is reported."""
    repeated = booking.repeats_of([load])
    try:
        settled = repeated.compute(state.worn).after
        after = settled if repeated.has_failed(settled) else repeated.compute(settled).after
    except ArithmeticError:
        return [0.0, 0.0]
    if repeated.has_failed(after):
        failing_firing = 1 if after is settled else _TRIAL_FIRINGS
        return [failing_firing, failing_firing]

    def life(before: float, now: float) -> float:
        return _TRIAL_FIRINGS + (1 - now) / max(now - before, 1 / LONGEST_LIFE)

    first, second = repeated.shares(settled), repeated.shares(after)
    by_ratchet = map(
        life, (first.necking, first.collapse, first.ductility), (second.necking, second.collapse, second.ductility)
    )
    return [min(by_ratchet), min(map(life, settled.wear.cracking, after.wear.cracking))]
