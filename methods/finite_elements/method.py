"""`finite_elements` in a fleet: each firing deforms the section that the firings before it have left."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...configs.filled_properties import with_filled_curves
from ...configs.material import MELTING_POINT
from ...models.laws.curves import ROOM_TEMPERATURE
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...records.flags import Flag
from ..inputs import creep_data
from ..inputs.section.channel import ChannelSection, Metal
from ..inputs.section.loads import SectionLoad
from ..inputs.section.method import SectionMethod
from ..inputs.section.severity import find_candidates
from ..inputs.tested_span import flag_untested_life
from ..interface.charts import Drawing
from ..interface.core import TEMPERATURE_MARGIN, Context
from ..interface.optional import HasDrawing, HasMeasureLimits, Inspectable, OwnRemainingLife, OwnSeverestLoads
from ..interface.strength import StrengthCheck
from ..interface.values import DamageStep, Measurement, RemainingLife, Usage
from . import metals
from .booking import PartState, WallBooking
from .drawing import draw_wall
from .remaining import count_missions, narrow_down
from .settings import FiniteElementPrior, FiniteElementSettings
from .wall import NECKED, NECKING, Wall, WornWall

# Firings within this share of each other count as alike, when the worst is sought. It is a judgement.
_ALIKE = 0.01


class FiniteElements(
    SectionMethod[FiniteElementSettings, FiniteElementPrior, PartState],
    Inspectable[PartState],
    HasMeasureLimits,
    HasDrawing[PartState],
    OwnRemainingLife[SectionLoad, PartState],
    OwnSeverestLoads[SectionLoad, PartState],
):
    name = "finite_elements"
    Table = FiniteElementSettings
    Prior = FiniteElementPrior
    PROPERTIES = metals.NEEDED
    inspected_measure = "thickness_m"

    def __init__(self, settings: FiniteElementSettings, context: Context) -> None:
        if context.material:
            context = replace(context, material=with_filled_curves(context.material))
        super().__init__(settings, context)
        optional = [*metals.ALSO_DEFORMING, "strain_life", *creep_data.creep_properties(self.material)]
        self.use_properties(*metals.NEEDED, if_there=optional)
        liner = closeout = Metal(self.material, metals.build_solid(self.material))
        if name := settings.section.closeout_material:
            material = with_filled_curves(self.load_other_material(name, "section", "closeout_material"))
            material.choose(metals.NEEDED, "a closeout")
            closeout = Metal(material, metals.build_solid(material))
        section = ChannelSection(settings.section, liner, closeout, context, follows_shape=True)
        self.wall = Wall(section, metals.build_wear_laws(self.material))
        self._booking = WallBooking(self.wall, context.life_factor, settings.jumps)

    @property
    def section(self) -> ChannelSection:
        return self.wall.section

    # Flags

    def flag_assumptions(self, names: Iterable[str] | None = None) -> list[Flag]:
        flags, closeout = super().flag_assumptions(names), self.section.closeout
        used = [name for name in (*metals.NEEDED, *metals.ALSO_DEFORMING) if name in closeout.properties]
        assumed = [name for name in used if closeout.properties[name].assumed]
        if names is None and closeout is not self.material and assumed:
            message = f"The closeout of {closeout.name} rests on assumptions: {', '.join(assumed)}."
            flags.append(Flag("assumed_property", message))
        return flags

    def flag_temperatures(self, coldest: float, hottest: float, hottest_closeout: float) -> list[Flag]:
        """The data of creep matter only while the wall is hot, so their colder end is held against its hottest."""
        of_creep = [name for name in self.properties if name in (creep_data.CREEP_RATE, *creep_data.RUPTURE_CURVES)]
        others = [name for name in self.properties if name not in (*of_creep, MELTING_POINT)]
        flags = self.flag_outside_data(others, coldest, hottest)
        if hottest >= (self.material.melting_point or np.inf):
            flags.append(Flag("melts", f"At {hottest:.0f} K, {self.material.name} has melted.", "unknown"))
        if hottest > creep_data.creep_onset(self.material):
            flags += self.flag_outside_data(of_creep, hottest, hottest)
        flags += creep_data.flag_no_creep_data(self.material, hottest)
        if self.section.closeout is not self.material:
            flags += self._flag_closeout(hottest_closeout)
        return list(dict.fromkeys(flags))

    def _flag_closeout(self, hottest: float) -> list[Flag]:
        closeout = self.section.closeout
        flags = creep_data.flag_no_creep_data(closeout, hottest)
        if hottest > min(max(closeout.properties[name].valid) for name in metals.NEEDED) + TEMPERATURE_MARGIN:
            flags.append(Flag("above_data", f"At {hottest:.0f} K the closeout is above the data of {closeout.name}."))
        return flags

    def flag_strain_range(self, worn: WornWall, hottest: float) -> list[Flag]:
        strain_range, curve = float(worn.strain_range.max()), self.wall.laws.fatigue.at(hottest)
        life = curve(strain_range)
        flags = flag_untested_life(self.material, "strain_life", life) if life < LONGEST_LIFE else []
        if strain_range > curve.highest and not flags:
            message = f"A strain range of {strain_range:.3%} is off the fatigue curve, which is extended."
            flags.append(Flag("off_curve", message, "warning"))
        return flags

    # Damage

    def initial_state(self, prior: FiniteElementPrior) -> PartState:
        return PartState(self.wall.as_built(), self.context.life_factor * prior.life_used)

    def accumulate_damage(self, state: PartState, load: SectionLoad) -> DamageStep[PartState]:
        coldest = min(float(np.min([load.hot, load.cold])), ROOM_TEMPERATURE)
        hottest = float(np.max([load.hot, load.cold, load.closeout]))
        step = self._booking.book(state, load)
        flags = self.flag_temperatures(coldest, hottest, float(load.closeout.max()))
        return DamageStep(step.state, flags + step.flags + self.flag_strain_range(step.state.worn, hottest))

    def check_strength(self, state: PartState, load: SectionLoad) -> StrengthCheck:
        return self.wall.check_strength(state.worn, self._pressure_over_strength(load))

    def _pressure_over_strength(self, load: SectionLoad) -> float:
        return self.section.pressure_over_strength(self.section.build_drive(load))

    def usage(self, state: PartState) -> Usage:
        return self._booking.usage(state)

    def measure_limits(self) -> dict[str, dict[str, float]]:
        return {"thickness_m": {NECKING: (1 - NECKED) * self.wall.thickness}}

    def drawing(self, state: PartState) -> Drawing:
        prior = min(state.prior_share, 1.0)
        return draw_wall(self.wall, state.worn, prior + (1 - prior) * state.worn.wear.life_used)

    # Inspection

    def predict_inspection(self, state: PartState) -> float:
        return self._booking.predict_thickness(state)

    def apply_inspection(self, state: PartState, measurement: Measurement) -> PartState:
        return self._booking.inspect(state, measurement)

    # Forecasting

    def severest_loads(self, state: PartState, loads: Sequence[SectionLoad]) -> list[int]:
        places = find_candidates(loads, [self._pressure_over_strength(load) for load in loads], _ALIKE)
        return narrow_down(self._booking, state, loads, places)

    def remaining_life(self, state: PartState, mission: Sequence[SectionLoad]) -> RemainingLife:
        return count_missions(self._booking, state, mission)
