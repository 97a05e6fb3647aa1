"""`continuum_damage` in a fleet: each firing drives a finite-element section, or repeats a like firing that did."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..inputs.section.channel import ChannelSection, Metal
from ..inputs.section.loads import SectionLoad
from ..inputs.section.method import SectionMethod
from ..inputs.section.severity import find_candidates
from ..interface.core import Context
from ..interface.optional import OwnRemainingLife, OwnSeverestLoads
from ..interface.strength import StrengthCheck
from ..interface.values import DamageStep, RemainingLife, Usage
from .booking import ContinuumState, SectionBooking
from .cycling import SectionCycling
from .materials import DAMAGE_PROPERTIES, build_damage_laws, build_solid, solid_properties
from .remaining import count_missions
from .settings import ContinuumPrior, ContinuumSettings, SectionSettings


class ContinuumDamage(
    SectionMethod[ContinuumSettings, ContinuumPrior, ContinuumState],
    OwnRemainingLife[SectionLoad, ContinuumState],
    OwnSeverestLoads[SectionLoad, ContinuumState],
):
    name = "continuum_damage"
    Table = ContinuumSettings
    Prior = ContinuumPrior
    PROPERTIES = DAMAGE_PROPERTIES

    def __init__(self, settings: ContinuumSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.use_properties(*DAMAGE_PROPERTIES)
        self.laws = build_damage_laws(self.material, context)
        if settings.jumps and not settings.section:
            raise context.config_error("needs a section, whose cycles can be computed", "jumps")
        self._section = None
        if settings.section or context.in_fleet:
            self.use_properties(*solid_properties(self.material, self._section_settings.law))
            self._section = self._build_section()

    @property
    def _section_settings(self) -> SectionSettings:
        if self.settings.section is None:
            cause = "needs a [section] table with the channel's dimensions, or in a case a history"
            raise self.context.config_error(cause)
        return self.settings.section

    def _build_section(self) -> ChannelSection:
        settings = self._section_settings
        liner = closeout = Metal(self.material, build_solid(self.material, settings.law))
        if settings.closeout_material:
            material = self.load_other_material(settings.closeout_material, "section", "closeout_material")
            closeout = Metal(material, build_solid(material, law=None))
        return ChannelSection(settings, liner, closeout, self.context)

    @property
    def section(self) -> ChannelSection:
        """A case that brings another solver's history has none."""
        return self._section or self._build_section()

    @cached_property
    def _booking(self) -> SectionBooking:
        return SectionBooking(SectionCycling(self.section, self.laws), self.settings, self.context.life_factor)

    def initial_state(self, prior: ContinuumPrior) -> ContinuumState:
        return ContinuumState(self._booking.cycling.initial_state(), prior.life_used)

    def accumulate_damage(self, state: ContinuumState, load: SectionLoad) -> DamageStep[ContinuumState]:
        coldest = float(np.min([load.hot, load.cold]))
        hottest = float(np.max([load.hot, load.cold, load.closeout]))
        flags = self.flag_outside_data(self.properties, coldest, hottest)
        step = self._booking.book(state, load)
        return DamageStep(step.state, flags + step.flags)

    def check_strength(self, state: ContinuumState, load: SectionLoad) -> StrengthCheck:
        return self._booking.cycling.check_strength(state.cycled, self._booking.pressure_over_strength(load))

    def usage(self, state: ContinuumState) -> Usage:
        return self._booking.usage(state)

    def severest_loads(self, state: ContinuumState, loads: Sequence[SectionLoad]) -> list[int]:
        pressures = [self._booking.pressure_over_strength(load) for load in loads]
        return find_candidates(loads, pressures, self.settings.alike)

    def remaining_life(self, state: ContinuumState, mission: Sequence[SectionLoad]) -> RemainingLife:
        return count_missions(self._booking, state, mission)
