"""A case of `continuum_damage`: another solver's history, or like burns on our own section."""

import numpy as np

from ...models.laws.continuum_damage import (
    PointCycle,
    PointDamage,
    damage_after_cycle,
    damage_after_repeats,
    loop_of_one_cycle,
    loop_of_two_cycles,
)
from ...records.flags import Flag
from ..inputs.section.burn import SectionBurn, build_burn_cycle
from ..inputs.section.channel import critical_in_rib_flag
from ..inputs.section.charts import section_charts
from ..inputs.solver_history.reading import PointFile, read_points
from ..interface.assessment import Assessment, CaseLife, Result
from ..interface.charts import Chart, Series
from ..interface.strength import OVERLOAD, StrengthCheck, strength_not_checked
from .cycling import SectionCycling
from .damage_life import DamageLife, Overload
from .materials import DamageLaws
from .method import ContinuumDamage
from .section_life import find_life_by_jumps, find_section_life

_ULTIMATE = "ultimate_strength"


class ContinuumCaseLoad(PointFile, SectionBurn):
    """Another solver's `history`, or with a section, a burn."""


def assess(method: ContinuumDamage, load: ContinuumCaseLoad) -> Assessment:
    if load.history is None:
        return _assess_section(method, load)
    burn_keys = load.model_fields_set & SectionBurn.model_fields.keys()
    if burn_keys or method.settings.section:
        raise method.context.config_error("takes a history, or a section with a burn, but not both")
    return _assess_history(method, load)


def _assess_history(method: ContinuumDamage, load: PointFile) -> Assessment:
    names, cycles, flags = read_points(load, method.context)
    checks = _check_stresses(method, cycles)
    overloads = [Overload(number, OVERLOAD) for number, check in enumerate(checks, 1) if check.fails]
    temperatures = np.concatenate([cycle.temperature for cycle in cycles])
    cycles = cycles[: method.settings.computed_cycles]
    life = _life_of_history(method.laws, cycles, len(names), min(overloads, default=None))

    life_factor = method.context.life_factor
    results = life.results(names[life.critical_point], life_factor, life.computed_cycles)
    if checks:
        worst = max(checks, key=lambda check: check.used)
        results.append(worst.result)
        flags += worst.flags
    else:
        flags.append(strength_not_checked(f"{method.material.name} has no {_ULTIMATE}"))
    if len(cycles) == 1:
        message = "The history is one cycle, so all the strain that it leaves is taken to come again in each."
        flags.append(Flag("one_cycle", message, "warning"))
    flags += method.flag_outside_data(method.properties, float(temperatures.min()), float(temperatures.max()))
    flags += method.flag_assumptions()

    return Assessment(
        method.name,
        results,
        tables={"points": life.worst_points(names)},
        flags=flags,
        charts=lambda: [life.chart(), _strain_chart(cycles, life.critical_point)],
        life=CaseLife(life.allowed_cycles(life_factor)),
    )


def _check_stresses(method: ContinuumDamage, cycles: list[PointCycle]) -> list[StrengthCheck]:
    """A check for each cycle, over all of its rows and points. There are none without an ultimate strength."""
    if _ULTIMATE not in method.material.properties:
        return []
    method.use_properties(_ULTIMATE)
    ultimate = method.material.by_temperature(_ULTIMATE)
    used = [float((np.abs(cycle.equivalent_stress) / ultimate(cycle.temperature)).max()) for cycle in cycles]
    return [StrengthCheck(share, "equivalent stress", "ultimate strength") for share in used]


def _life_of_history(laws: DamageLaws, cycles: list[PointCycle], points: int, overload: Overload | None) -> DamageLife:
    damages = [PointDamage(np.zeros(points), np.zeros(points))]
    for cycle in cycles:
        damages.append(damage_after_cycle(laws.ductile, damages[-1], loop_of_one_cycle(laws.brittle, cycle)))
    if len(cycles) == 1:
        loop = loop_of_one_cycle(laws.brittle, cycles[0])
    else:
        loop = loop_of_two_cycles(laws.brittle, cycles[-2], cycles[-1])
    return DamageLife(
        damages, lambda repeats: damage_after_repeats(laws.ductile, damages[-1], loop, repeats), laws.failure, overload
    )


def _strain_chart(cycles: list[PointCycle], point: int) -> Chart:
    """The first, second and last cycles, each without its row for the state before it."""
    series = [
        Series(f"cycle {number}", cycle.time[1:] - cycle.time[1], cycle.hoop_strain[1:, point])
        for number, cycle in enumerate(cycles, 1)
        if number in (1, 2, len(cycles))
    ]
    return Chart("Strain at the critical point", "time_s", "hoop_strain", series)


def _assess_section(method: ContinuumDamage, load: SectionBurn) -> Assessment:
    section, life_factor = method.section, method.context.life_factor
    burn = build_burn_cycle(section, load)
    if load.coolant_film:
        method.use_properties("conductivity")
    cycling = SectionCycling(section, method.laws)
    if method.settings.jumps:
        found = find_life_by_jumps(cycling, burn.drive)
    else:
        found = find_section_life(cycling, burn.drive, method.settings.section_cycles)
    life, responses, strength, flags, computed = found

    point = int(section.judged[life.critical_point])
    bulge_gain = None
    if responses:
        bulge = section.model.bulge(responses[-1].displacement)
        bulge_gain = float(bulge[-1] - bulge[0])
    place = "ligament" if life.overload_mode else section.describe_place(*section.mesh.points[:, point])
    results = [
        Result("hottest_point_k", "Hottest point", burn.hottest),
        Result("bulge_per_cycle_m", "Bulge gained in the last cycle computed", bulge_gain),
        strength.result,
        *life.results(place, life_factor, computed),
    ]
    flags += method.flag_assumptions()
    flags += method.flag_outside_data(method.properties, burn.start_temperature, burn.hottest)
    if section.is_in_rib(point) and not life.overload_mode:
        flags.append(critical_in_rib_flag())
    if life.is_extended and not method.settings.jumps and computed == method.settings.section_cycles:
        message = "Later cycles are extended, which can err either way. With jumps = true, the error is controlled."
        flags.append(Flag("extended", message))
    return Assessment(
        method.name,
        results,
        tables={},
        flags=flags,
        charts=lambda: [life.chart(), *section_charts(section, responses, life.final_damage.total, point)],
        life=CaseLife(life.allowed_cycles(life_factor)),
    )
