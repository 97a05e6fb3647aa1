"""How many more missions a part survives: by jumps, or else by booking the first few and extending the last."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from ...models.numerics.costly_cycles import follow_cycles
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.structures.section.solver import GivesWay
from ...records.flags import Flag
from ..inputs.section.channel import NOT_CONVERGED, critical_in_rib_flag, not_converged_flag
from ..inputs.section.loads import SectionLoad
from ..interface.strength import COLLAPSE
from ..interface.values import RemainingLife
from .booking import ContinuumState, SectionBooking
from .cycling import CycledSection, LastCycle, join_cycles
from .damage_life import first_failing_cycle
from .jumping import RepeatedDrives

# A mission of several firings is booked at least this many times before it is extended, and right to the end of a life
# that has no more than this many firings to go. Both are judgements, which weigh the time that a firing takes.
_FEWEST_BOOKED_MISSIONS = 3
_FEW_FIRINGS = 12


def count_missions(booking: SectionBooking, state: ContinuumState, mission: Sequence[SectionLoad]) -> RemainingLife:
    count_them = _count_by_jumps if booking.settings.jumps else _count_by_extension
    return count_them(booking, state, mission)


def _count_by_extension(
    booking: SectionBooking, state: ContinuumState, mission: Sequence[SectionLoad]
) -> RemainingLife:
    """For a mission of one firing, the count is just what booking it again and again would give."""
    is_one_firing = len(mission) == 1
    fewest = booking.settings.section_cycles
    if not is_one_firing:
        fewest = max(fewest, _FEWEST_BOOKED_MISSIONS)

    for booked in count(1):
        cycles = []
        for load in mission:
            step = booking.book(state, load)
            state = step.state
            if any(flag.code == NOT_CONVERGED for flag in step.flags):
                return RemainingLife(booked - 1, NOT_CONVERGED)
            if booking.has_failed(state):
                return _life_ending_in(booking, state, booked - 1)
            cycles.append(state.cycled.repeated_cycle())
        if booked < fewest:
            continue
        further = _extend_to_failure(booking, state, join_cycles(cycles), mission)
        if is_one_firing or further.repeats_or_infinity * len(mission) > _FEW_FIRINGS:
            break
    return _add_booked(further, booked, is_exact=is_one_firing)


def _count_by_jumps(booking: SectionBooking, state: ContinuumState, mission: Sequence[SectionLoad]) -> RemainingLife:
    pressure_over_strength = max(booking.pressure_over_strength(load) for load in mission)
    if state.overload or booking.cycling.check_strength(state.cycled, pressure_over_strength).fails:
        return RemainingLife(0, COLLAPSE)

    def ends_life(cycled: CycledSection) -> bool:
        return booking.has_failed(booking.reach(state, cycled, pressure_over_strength))

    repeated = RepeatedDrives(booking.cycling, list(map(booking.cycling.section.build_drive, mission)), ends_life)
    cycles, cycled = 0, state.cycled
    try:
        for reached in follow_cycles(repeated, state.cycled, LONGEST_LIFE, jumps=True):
            cycles, cycled = reached.cycles, reached.state
    except GivesWay:
        return RemainingLife(cycles, COLLAPSE)
    except ArithmeticError as error:
        return RemainingLife(cycles, NOT_CONVERGED, (not_converged_flag(error),))
    end = booking.reach(state, cycled, pressure_over_strength)
    if not booking.has_failed(end):
        return RemainingLife(None, booking.usage(end).mode)
    return _life_ending_in(booking, end, cycles - 1)


def _add_booked(further: RemainingLife, booked: int, is_exact: bool) -> RemainingLife:
    repeats = None if further.repeats is None else booked + further.repeats
    if is_exact:
        return replace(further, repeats=repeats)
    message = f"The mission is extended after {booked} repeats. Booking each firing may give a somewhat different life."
    return RemainingLife(repeats, further.mode, (*further.flags, Flag("extended", message)))


def _extend_to_failure(
    booking: SectionBooking, state: ContinuumState, cycle: LastCycle, mission: Sequence[SectionLoad]
) -> RemainingLife:
    """The further repeats of a mission that a part survives, if each deforms it as `cycle` did."""
    cycled = state.cycled._replace(last_cycle=cycle)
    pressure_over_strength = max(booking.pressure_over_strength(load) for load in mission)

    def after(repeats: int) -> ContinuumState:
        return booking.reach(state, booking.cycling.extend(cycled, repeats), pressure_over_strength)

    failing = first_failing_cycle(lambda repeats: booking.has_failed(after(repeats)))
    if failing is None:
        return RemainingLife(None, booking.usage(state).mode)
    return _life_ending_in(booking, after(failing), failing - 1)


def _life_ending_in(booking: SectionBooking, failed: ContinuumState, repeats: int) -> RemainingLife:
    mode = booking.usage(failed).mode
    if failed.shares.fails_in_rib and mode != COLLAPSE:
        return RemainingLife(repeats, mode, (critical_in_rib_flag(),))
    return RemainingLife(repeats, mode)
