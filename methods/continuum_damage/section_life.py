"""The life of a new section under repeats of one drive, which ends by damage or by collapse."""

from typing import NamedTuple

from scipy.interpolate import make_interp_spline

from ...configs import progress
from ...configs.errors import ConfigError
from ...models.laws.continuum_damage import PointDamage
from ...models.numerics.costly_cycles import follow_cycles
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.structures.section.drive import Drive
from ...models.structures.section.solver import GivesWay, NotConverged, Response
from ...records.flags import Flag
from ..inputs.section.channel import RAMPS, gives_way_flag
from ..interface.strength import COLLAPSE, StrengthCheck
from .cycling import CycledSection, SectionCycling
from .damage_life import DamageLife, Overload, first_failing_cycle
from .jumping import RepeatedDrives


class SectionLife(NamedTuple):
    life: DamageLife
    responses: list[Response]
    """In the first, second and last of the cycles computed. There are none if the wall gives way at once."""
    strength: StrengthCheck
    """In the first cycle."""
    flags: list[Flag]
    computed_cycles: int


class _Computed(NamedTuple):
    states: list[CycledSection]
    """As built, and after each cycle."""
    responses: list[Response]
    gave_way: GivesWay | None = None
    """In the cycle after those."""


def find_section_life(cycling: SectionCycling, drive: Drive, most_computed: int) -> SectionLife:
    pressure_over_strength = cycling.section.pressure_over_strength(drive)
    with progress.counting(RAMPS, most_computed * len(drive.ramps())):
        states, responses, gave_way = _compute_cycles(cycling, drive, most_computed)
    last, computed = states[-1], len(states) - 1
    can_extend = computed == most_computed

    def state_after(cycle: int) -> CycledSection:
        if cycle > computed and can_extend:
            return cycling.extend(last, cycle - computed)
        return states[min(cycle, computed)]

    def damage_beyond(repeats: int) -> PointDamage:
        return state_after(computed + repeats).damage

    def check_in(cycle: int) -> StrengthCheck:
        return cycling.check_strength(state_after(cycle), pressure_over_strength)

    collapse = computed + 1 if gave_way else first_failing_cycle(lambda cycle: check_in(cycle).fails)
    overload = Overload(collapse, COLLAPSE) if collapse else None
    life = DamageLife([state.damage for state in states], damage_beyond, cycling.laws.failure, overload)

    first = check_in(1)
    if gave_way and computed == 0:
        return SectionLife(life, responses, first._replace(used=1.0), [gives_way_flag(gave_way)], computed)
    # The warning is for the wall at its thinnest, in the last cycle that it survives.
    last_survived = life.failing_cycle - 1 if life.failing_cycle else computed
    return SectionLife(life, responses, first, check_in(max(last_survived, 1)).flags, computed)


def find_life_by_jumps(cycling: SectionCycling, drive: Drive) -> SectionLife:
    pressure_over_strength = cycling.section.pressure_over_strength(drive)

    def check(state: CycledSection) -> StrengthCheck:
        return cycling.check_strength(state, pressure_over_strength)

    def ends_life(state: CycledSection) -> bool:
        return check(state).fails or bool(state.damage.total.max() >= cycling.laws.failure)

    repeated = RepeatedDrives(cycling, [drive], ends_life)
    states, computed, gave_way = _follow_with_jumps(repeated)
    if not computed:
        return find_section_life(cycling, drive, most_computed=1)
    overload = None
    if gave_way:
        overload = Overload(states[-1].cycles + 1, COLLAPSE)
    elif check(states[-1]).fails:
        overload = Overload(states[-1].cycles, COLLAPSE)

    # Between the cycles that were reached, damage is taken as linear.
    damage_in = make_interp_spline([state.cycles for state in states], [state.damage for state in states], k=1)

    def damage_after(cycle: int) -> PointDamage:
        return PointDamage(*damage_in(min(cycle, states[-1].cycles)))

    life = DamageLife([states[0].damage], damage_after, cycling.laws.failure, overload)
    return SectionLife(life, repeated.responses, check(states[1]), check(states[-2]).flags, computed)


def _follow_with_jumps(repeated: RepeatedDrives) -> tuple[list[CycledSection], int, bool]:
    """The states reached from new, the number of cycles computed, and whether the wall gave way in the next."""
    states, computed = [repeated.cycling.initial_state()], 0
    if repeated.has_failed(states[0]):
        return states, computed, False
    try:
        for reached in follow_cycles(repeated, states[0], LONGEST_LIFE, jumps=True):
            states.append(reached.state)
            computed = reached.computed
    except GivesWay:
        return states, computed, True
    except ArithmeticError as error:
        raise _no_answer(repeated.cycling, states[-1].cycles + 1, error) from None
    return states, computed, False


def _no_answer(cycling: SectionCycling, number: int, error: ArithmeticError) -> ConfigError:
    return cycling.section.context.config_error(f"has no answer: in cycle {number}, {error}.")


def _compute_cycles(cycling: SectionCycling, drive: Drive, most_computed: int) -> _Computed:
    """So many cycles, or fewer if life ends sooner."""
    pressure_over_strength = cycling.section.pressure_over_strength(drive)
    states = [cycling.initial_state()]
    responses: list[Response] = []
    for number in range(1, most_computed + 1):
        has_collapsed = cycling.check_strength(states[-1], pressure_over_strength).fails
        if has_collapsed or states[-1].damage.total.max() >= cycling.laws.failure:
            break
        try:
            state, response = cycling.compute(states[-1], drive)
        except GivesWay as error:
            return _Computed(states, responses, error)
        except NotConverged as error:
            raise _no_answer(cycling, number, error) from None
        states.append(state)
        responses = [*responses[:2], response]
    return _Computed(states, responses)
