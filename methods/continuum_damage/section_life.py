"""The life of a new section under repeats of one drive, which ends by damage or by collapse."""

from typing import NamedTuple

from ...configs import progress
from ...models.laws.continuum_damage import PointDamage
from ...models.structures.section.drive import Drive
from ...models.structures.section.solver import GivesWay, NotConverged, Response
from ...records.flags import Flag
from ..inputs.section.channel import gives_way_flag
from ..interface.strength import COLLAPSE, StrengthCheck
from .cycling import RAMPS, CycledSection, SectionCycling
from .damage_life import DamageLife, Overload, first_failing_cycle


class SectionLife(NamedTuple):
    life: DamageLife
    responses: list[Response]
    """In the first, second and last of the cycles computed. There are none if the wall gives way at once."""
    strength: StrengthCheck
    """In the first cycle."""
    flags: list[Flag]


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
        return SectionLife(life, responses, first._replace(used=1.0), [gives_way_flag(gave_way)])
    # The warning is for the wall at its thinnest, in the last cycle that it survives.
    last_survived = life.failing_cycle - 1 if life.failing_cycle else computed
    return SectionLife(life, responses, first, check_in(max(last_survived, 1)).flags)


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
            raise cycling.section.context.config_error(f"has no answer: in cycle {number}, {error}.") from None
        states.append(state)
        responses = [*responses[:2], response]
    return _Computed(states, responses)
