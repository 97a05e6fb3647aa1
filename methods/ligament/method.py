"""Ratcheting, fatigue and creep rupture of a cooling channel's ligament (NASA CR-168261)."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...configs import units
from ...models.numerics.arrays import Floats
from ...models.structures import ligament_damage, ligament_strain
from ...models.structures.ligament_damage import LigamentState, LigamentWall
from ...records.flags import Flag
from ...records.record import Record
from ..inputs import cooled_wall, creep_data, wall_estimate, wall_roles
from ..interface.core import CacheInputs, Context, FleetMethod
from ..interface.forecasting import worst_for_each_mode
from ..interface.optional import (
    HasDimensions,
    HasMeasureLimits,
    Inspectable,
    OwnRemainingLife,
    OwnSeverestLoads,
    SamplesTogether,
)
from ..interface.values import (
    CountedCycles,
    DamageStep,
    Draws,
    ExtractedLoad,
    LoadPlan,
    Measurement,
    RemainingLife,
    Usage,
)
from .extraction import LoadExtractor
from .flags import DamageFlags, check_strength, flag_strength
from .lives import LigamentLives
from .loads import LigamentLoad, prepare_loading
from .material import ELASTIC_PROPERTIES, read_material
from .sampling import SampledLigaments
from .settings import LigamentPrior, LigamentSettings
from .states import UNIT_BULGE, state_after_inspection, state_from_prior, usage_of, with_prior_as_damage

# A wall near its end has this share of the critical thinning: as thin as it gets without having failed.
_NEARLY_NECKED = 0.99
_EXPANSION = "thermal_expansion"


class Ligament(
    FleetMethod[LigamentSettings, LigamentPrior, LigamentLoad, LigamentState],
    Inspectable[LigamentState],
    HasDimensions,
    SamplesTogether[LigamentPrior, LigamentLoad],
    HasMeasureLimits,
    OwnRemainingLife[LigamentLoad, LigamentState],
    OwnSeverestLoads[LigamentLoad, LigamentState],
):
    name = "ligament"
    Table = LigamentSettings
    Prior = LigamentPrior
    LoadType = LigamentLoad
    PROPERTIES = (*ELASTIC_PROPERTIES, "ultimate_strength", "strain_life")
    inspected_measure = "thickness_m"

    def __init__(self, settings: LigamentSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.check_roles(wall_roles.ROLES)
        self.use_properties(*self.PROPERTIES, if_there=creep_data.creep_properties(self.material))
        self.point = settings.reference_point or context.reference_point
        self.slab = None
        if self.point:
            self.material.choose(wall_estimate.THERMAL_PROPERTIES, "a reference point")
            self.slab = wall_estimate.reference_slab(self.point, self.material, settings.thickness)
        self.closeout = self.material
        if settings.closeout_material:
            self.closeout = self.load_other_material(settings.closeout_material, "closeout_material")
            self.closeout.choose([_EXPANSION], "a closeout")
        self.wall_material = read_material(self.material, self.closeout, context)
        self.alloy = self.wall_material.alloy
        self.geometry = ligament_strain.Geometry(settings.width, settings.thickness, settings.rib_width)
        self.wall = LigamentWall(
            width=settings.width,
            thickness=settings.thickness,
            rib_width=settings.rib_width,
            hardening_exponent=self.wall_material.hardening_exponent,
            stop_thinning=settings.thinning == "stop",
            fatigue_log_strain=self.wall_material.fatigue.log_load,
            rupture_log_stress=self.wall_material.rupture.log_load,
        )

    def flag_assumptions(self, names: Iterable[str] | None = None) -> list[Flag]:
        flags = super().flag_assumptions(names)
        expansion = self.closeout.properties[_EXPANSION]
        if names is None and self.settings.closeout_material and expansion.assumed:
            flags.append(Flag("assumed_property", f"The closeout's expansion is an assumption ({expansion.source})."))
        return flags

    # Loads

    def needed_channels(self) -> dict[str, units.Kind | None]:
        return {self.channel(role): kind for role, kind in wall_roles.ROLES.items()}

    def cache_inputs(self) -> CacheInputs:
        names = [*ELASTIC_PROPERTIES, *creep_data.creep_properties(self.material)]
        if self.point:
            names += wall_estimate.THERMAL_PROPERTIES
        settings = self.settings.model_dump(exclude={"thinning", "station"})
        properties = [self.material.properties[name] for name in names] + [self.closeout.properties[_EXPANSION]]
        return CacheInputs(
            loads=(settings, self.point, self.material.name, properties, self.wall_material.coldest_data)
        )

    def extract_loads(self, record: Record) -> list[ExtractedLoad[LigamentLoad]]:
        wall = cooled_wall.CooledWall(record, self.channel, self.channel_problem, self.point, self.slab)
        extractor = LoadExtractor(self, self.settings, self.geometry, self.alloy, self.wall_material.coldest_data)
        return extractor.extract(wall)

    # Damage

    def initial_state(self, prior: LigamentPrior) -> LigamentState:
        return state_from_prior(self.wall, prior, self.context.life_factor)

    def accumulate_damage(self, state: LigamentState, load: LigamentLoad) -> DamageStep[LigamentState]:
        loading = prepare_loading(self.wall, self.wall_material, load)
        after, creep = ligament_damage.apply_firings(self.wall, state, loading, self.context.life_factor, 1.0)
        strength = check_strength(self.wall, after.bulge, load.pressure_over_yield)
        after = after._replace(collapse=max(after.collapse, strength.overload))
        concentration = ligament_damage.strain_concentration(self.wall, after.bulge)
        flags = DamageFlags(self, self.wall_material, load).of_firing(creep, concentration)
        flags += flag_strength(self.wall, after, load.pressure_over_yield)
        low = load.strain_low
        cycles = CountedCycles("thermal_strain", low, low + load.strain_range, np.ones(low.size))
        return DamageStep(after, flags, cycles)

    def usage(self, state: LigamentState) -> Usage:
        return usage_of(self.wall, state)

    def measure_limits(self) -> dict[str, dict[str, float]]:
        return {"thickness_m": {"necking": ligament_damage.critical_thickness(self.wall)}}

    # Inspection

    def predict_inspection(self, state: LigamentState) -> float:
        bulge = with_prior_as_damage(self.wall, state).bulge
        return ligament_damage.min_thickness(self.wall, bulge / self.context.life_factor)

    def apply_inspection(self, state: LigamentState, measurement: Measurement) -> LigamentState:
        return state_after_inspection(self.wall, state, measurement, self.context.life_factor)

    # Forecasting

    def remaining_life(self, state: LigamentState, mission: Sequence[LigamentLoad]) -> RemainingLife:
        return LigamentLives(self.wall, self.wall_material, self.context.life_factor).remaining_life(state, mission)

    def severest_loads(self, state: LigamentState, loads: Sequence[LigamentLoad]) -> list[int]:
        """Also those that would do most harm to a wall near its end, where creep or collapse may have set in."""
        late_bulge = _NEARLY_NECKED / ligament_damage.instability(self.wall, UNIT_BULGE)
        late = state._replace(bulge=max(state.bulge, late_bulge))
        return worst_for_each_mode(self, state, loads) + worst_for_each_mode(self, late, loads)

    # Sampling

    def dimensions(self) -> dict[str, float]:
        return {"width": self.wall.width, "thickness": self.wall.thickness, "rib_width": self.wall.rib_width}

    def sample_remaining_life(self, prior: LigamentPrior, draws: Draws, plan: LoadPlan[LigamentLoad]) -> Floats:
        ligaments = SampledLigaments(self.wall, self.wall_material, self.context.life_factor, draws)
        ligaments.apply_prior(prior)
        ligaments.apply_history(plan.once)
        return ligaments.repeat_until_failure(plan.mission)
