"""A case of `ligament`: like firings, with each step of the report's calculation."""

import math
from typing import NamedTuple

import numpy as np

from ...configs.schema import Duration, PressureDifference, Settings, Temperature, TemperatureDifference
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.numerics.dwell import Dwell
from ...models.structures import ligament_damage, ligament_strain
from ...models.structures.ligament_cycles import ThermalCycles
from ...models.structures.ligament_damage import LigamentWall
from ...models.structures.ligament_strain import LigamentAlloy, Ratchet
from ...records.flags import Flag
from ..interface.assessment import Assessment, CaseLife, Result
from ..interface.charts import Chart, Series
from ..interface.values import RemainingLife
from .flags import DamageFlags, check_strength, flag_creep_data
from .loads import LigamentLoad, build_load, prepare_loading
from .material import ELASTIC_PROPERTIES
from .method import Ligament
from .settings import LigamentPrior

# The table of firings stops here, to stay of a size that can be shown. The lives do not depend on it.
_MOST_ROWS = 2000


class LikeFirings(Settings):
    wall_to_closeout_range: TemperatureDifference
    """The range, over a firing, of the ligament's mean temperature less the closeout's."""
    wall_temperature_drop: TemperatureDifference
    """Hot face less cold face."""
    creep_temperature: Temperature
    """The temperature at which the ligament creeps."""
    pressure_difference: PressureDifference
    """Coolant less chamber."""
    duration: Duration
    """Of the burn."""
    closeout_temperature: Temperature | None = None
    """The closeout's temperature in the burn. Default: `creep_temperature` less `wall_to_closeout_range`."""


class _FiringRow(NamedTuple):
    """A row of the table `firings`, whose keys are these names. The two damages are the firing's own."""

    firing: int
    t_min_m: float
    t_max_m: float
    effective_strain: float
    fatigue_damage: float
    stress_pa: float
    creep_damage: float
    usage: float
    kachanov_damage: float


class _FiringTable(NamedTuple):
    rows: list[_FiringRow]
    flags: list[Flag]


def assess(method: Ligament, firings: LikeFirings) -> Assessment:
    cycle = _thermal_cycle(method.alloy, firings)
    hot = _creep_dwell(method.wall_material.coldest_data, firings)
    ratchet = ligament_strain.ratchet(method.geometry, method.alloy, cycle, hot, fully_relaxed=False)
    pressure_over_yield = firings.pressure_difference / float(method.alloy.yield_strength(firings.creep_temperature))
    strength = check_strength(method.wall, 0.0, pressure_over_yield)
    load = build_load(method.geometry, method.alloy, cycle, hot, pressure_over_yield)
    table = _tabulate_firings(method, load)
    survived = method.remaining_life(method.initial_state(LigamentPrior()), [load])
    flags = [
        *strength.flags,
        *survived.flags,
        *method.flag_assumptions(),
        *method.flag_outside_data(ELASTIC_PROPERTIES, np.inf, firings.creep_temperature),
        *flag_creep_data(method, hot, firings.creep_temperature),
        *table.flags,
    ]
    return Assessment(
        method.name,
        results=[
            strength.result,
            *_ratchet_results(method.wall, cycle, ratchet),
            *_life_results(method, load, survived),
        ],
        tables={"firings": [row._asdict() for row in table.rows]},
        flags=_first_of_each_code(flags),
        charts=lambda: _charts(method.wall, table.rows),
        life=CaseLife(survived.repeats),
    )


def _thermal_cycle(alloy: LigamentAlloy, firings: LikeFirings) -> ThermalCycles:
    hot_end = np.array([firings.creep_temperature])
    cold_end = hot_end - firings.wall_to_closeout_range
    closeout = cold_end if firings.closeout_temperature is None else np.array([firings.closeout_temperature])
    # Eq. 1, from rest at room temperature.
    strain = ligament_strain.mismatch_strain(alloy, closeout + firings.wall_to_closeout_range, closeout)
    return ThermalCycles(
        strain_low=np.zeros(1),
        strain_range=np.abs(strain),
        drop=np.array([firings.wall_temperature_drop]),
        pressure=np.array([firings.pressure_difference]),
        hot_temperature=hot_end,
        cold_temperature=cold_end,
        cold_yield_strain=alloy.yield_strain(cold_end),
    )


def _creep_dwell(coldest: float, firings: LikeFirings) -> Dwell:
    creeps = firings.creep_temperature >= coldest and firings.duration > 0
    cells = 1 if creeps else 0
    return Dwell(
        temperature=np.full(cells, firings.creep_temperature),
        load=np.full(cells, firings.pressure_difference),
        duration=np.full(cells, firings.duration),
    )


def _tabulate_firings(method: Ligament, load: LigamentLoad) -> _FiringTable:
    """Each firing from new, until the ligament cracks or collapses."""
    wall, life_factor = method.wall, method.context.life_factor
    loading = prepare_loading(wall, method.wall_material, load)
    damage_flags = DamageFlags(method, method.wall_material, load)
    strain_range = load.strain_range.item()
    state = method.initial_state(LigamentPrior())
    table = _FiringTable([], [])
    while state.creep + state.fatigue < 1 and state.collapse < 1 and len(table.rows) < _MOST_ROWS:
        before = state
        state, creep = ligament_damage.apply_firings(wall, before, loading, life_factor, 1.0)
        concentration = ligament_damage.strain_concentration(wall, state.bulge)
        row = _FiringRow(
            firing=len(table.rows) + 1,
            t_min_m=ligament_damage.min_thickness(wall, state.bulge),
            t_max_m=ligament_damage.max_thickness(wall, state.bulge),
            effective_strain=concentration * strain_range,
            fatigue_damage=state.fatigue - before.fatigue,
            stress_pa=creep.stress,
            creep_damage=state.creep - before.creep,
            usage=state.creep + state.fatigue,
            kachanov_damage=state.area_damage,
        )
        table.rows.append(row)
        table.flags.extend(damage_flags.of_firing(creep, concentration))
    return table


def _first_of_each_code(flags: list[Flag]) -> list[Flag]:
    """The first flag of each code, in the order in which the codes were last raised."""
    by_code: dict[str, Flag] = {}
    for flag in flags:
        first = by_code.pop(flag.code, flag)
        by_code[flag.code] = first
    return list(by_code.values())


def _ratchet_results(wall: LigamentWall, cycle: ThermalCycles, ratchet: Ratchet) -> list[Result]:
    thinning = ligament_damage.thinning(wall, ratchet.deflection)
    return [
        Result("thermal_strain_range", "Thermal strain range (eq. 29)", cycle.strain_range[0]),
        Result("relaxation_pa", "Relaxation Δσc (eqs. 6 to 8)", ratchet.relaxation),
        Result("expansion_strain", "Inelastic range from expansion (eq. 1)", ratchet.expansion_strain[0]),
        Result("bending_strain", "Inelastic range from bending (eq. 2)", ratchet.bending_strain[0]),
        Result("inelastic_strain", "Inelastic strain of a cycle (eq. 3)", ratchet.inelastic_strain[0]),
        Result("bending_deflection_m", "Deflection by bending δ1 (eq. 16)", ratchet.bending_deflection[0]),
        Result("shear_deflection_m", "Deflection by shear δ2 (eq. 17)", ratchet.shear_deflection[0]),
        Result("creep_deflection_m", "Deflection by creep δ3 (eq. 24)", ratchet.creep_deflection),
        Result("deflection_per_firing_m", "Deflection per firing (eq. 25)", ratchet.deflection),
        Result("thinning_per_firing_m", "Thinning per firing (eq. 26)", thinning),
        Result("hardening_exponent", "Hardening exponent q", wall.hardening_exponent),
        Result("critical_thickness_m", "Critical thickness (eq. 35)", ligament_damage.critical_thickness(wall)),
    ]


def _life_results(method: Ligament, load: LigamentLoad, survived: RemainingLife) -> list[Result]:
    """Each life is the number of the firing in which the ligament fails, life factor included."""
    wall, life_factor = method.wall, method.context.life_factor
    new = method.initial_state(LigamentPrior())
    loading = prepare_loading(wall, method.wall_material, load)
    _, first_creep = ligament_damage.apply_firings(wall, new, loading, life_factor=1.0, count=1.0)
    instability_per_firing = ligament_damage.instability(wall, load.deflection) * life_factor
    necks_in = math.ceil(1 / instability_per_firing) if instability_per_firing > 1 / LONGEST_LIFE else None
    if check_strength(wall, 0.0, load.pressure_over_yield).fails:
        necks_in = 1
    uncracked = ligament_damage.fire_until_failure(wall, new, loading, life_factor, by_instability=False)
    cracks_in = _failing_firing(uncracked.repeats)
    return [
        Result("creep_screen", "Creep screen ∫dt/t_ss (eq. 32)", first_creep.redistribution),
        Result("instability_firings", "Fails by instability in firing", necks_in),
        Result("damage_firings", "Cracks or collapses in firing (upper bound)", cracks_in),
        Result("life_firings", "Fails in firing (lower bound)", _failing_firing(survived.repeats)),
        Result("allowed_firings", "Firings survived", survived.repeats),
        Result("mode", "Governing mode", survived.mode),
    ]


def _failing_firing(survived: int | None) -> int | None:
    return None if survived is None else survived + 1


def _charts(wall: LigamentWall, rows: list[_FiringRow]) -> list[Chart]:
    firings = np.array([row.firing for row in rows])
    damage = [
        Series("creep + fatigue", firings, np.array([row.usage for row in rows])),
        Series("creep", firings, np.cumsum([row.creep_damage for row in rows])),
        Series("fatigue", firings, np.cumsum([row.fatigue_damage for row in rows])),
    ]
    thickness = Series("at mid-span", firings, np.array([row.t_min_m for row in rows]))
    necking = ligament_damage.critical_thickness(wall)
    return [
        Chart("Damage", "firing", "damage", damage, limits={"failure": 1.0}),
        Chart("Wall thickness", "firing", "thickness_m", [thickness], limits={"necking": necking}),
    ]
