"""The doubts about a ligament's load, and about the damage that is booked for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...configs.schema import Settings
from ...models.numerics.dwell import Dwell
from ...models.structures.ligament_damage import CREEP_SCREEN, Creep, LigamentState, LigamentWall, min_thickness
from ...models.structures.ligament_strength import limit_pressure
from ...records.flags import Flag
from ..inputs.cooled_wall import WallHistory
from ..inputs.creep_data import CREEP_RATE, flag_no_creep_data
from ..inputs.tested_span import flag_untested_life
from ..interface.core import Method
from ..interface.strength import StrengthCheck
from .loads import LigamentLoad
from .material import LigamentMaterial
from .states import with_prior_as_damage

# Coolant pressure under this share of the chamber's counts as reversed. A judgement, to allow for sensor error.
_REVERSED_PRESSURE = 0.9
# That is judged while chamber pressure is above this share of its peak.
_AT_POWER = 0.5
# The creep screen is a cliff, so a firing within this factor of it is flagged. The factor is a judgement.
_NEAR_SCREEN = 3


def flag_reversed_pressure(history: WallHistory) -> list[Flag]:
    at_power = history.chamber_pressure >= _AT_POWER * history.chamber_pressure.max()
    is_reversed = history.coolant_pressure < _REVERSED_PRESSURE * history.chamber_pressure
    if np.count_nonzero(is_reversed & at_power) > np.count_nonzero(at_power) / 2:
        message = "Coolant pressure is below chamber pressure. The size of the difference is used, as if it were above."
        return [Flag("reversed_pressure", message, "warning")]
    return []


def check_strength(wall: LigamentWall, bulge: float, pressure_over_yield: float) -> StrengthCheck:
    limit_over_yield = limit_pressure(wall.width, min_thickness(wall, bulge), wall.rib_width, yield_strength=1.0)
    return StrengthCheck(pressure_over_yield / limit_over_yield, "pressure difference", "wall's limit pressure")


def flag_strength(wall: LigamentWall, state: LigamentState, pressure_over_yield: float) -> list[Flag]:
    check = check_strength(wall, state.bulge, pressure_over_yield)
    if_thinned = check_strength(wall, with_prior_as_damage(wall, state).bulge, pressure_over_yield)
    if if_thinned.fails and not check.fails:
        message = "If its prior use has thinned the ligament, it does not carry this pressure. Measure its thickness."
        return [Flag("near_strength", message, "warning")]
    return check.flags


def flag_creep_data(method: Method[Settings], hot: Dwell, hottest: float) -> list[Flag]:
    flags = flag_no_creep_data(method.material, hottest)
    if hot.duration.size and CREEP_RATE in method.properties:
        flags += method.flag_outside_data([CREEP_RATE], np.inf, float(hot.temperature.max()))
    return flags


@dataclass
class DamageFlags:
    """The flags on the damage of one load. Those that depend on the load alone are worked out once for all repeats."""

    method: Method[Settings]
    material: LigamentMaterial
    load: LigamentLoad

    def of_firing(self, creep: Creep, strain_concentration: float) -> list[Flag]:
        flags = _flag_near_creep_screen(creep)
        if creep.life_fraction and self.material.rupture_property:
            flags += self._outside_rupture_data
            flags += self._flag_off_rupture_curve(creep.stress)
            rupture_time = self.load.hot.duration.sum() / creep.life_fraction
            flags += flag_untested_life(self.method.material, self.material.rupture_property, rupture_time)
        flags += self._above_fatigue_data
        if self.load.strain_range.size:
            effective_range = strain_concentration * self._largest_strain_range
            flags += self._flag_off_fatigue_curve(effective_range)
            flags += self._flag_untested_fatigue_life(effective_range)
        return flags

    @cached_property
    def _outside_rupture_data(self) -> list[Flag]:
        hot = self.load.hot
        assert self.material.rupture_property
        typical = float(np.average(hot.temperature, weights=hot.duration))
        return self.method.flag_outside_data([self.material.rupture_property], typical, float(hot.temperature.max()))

    @cached_property
    def _above_fatigue_data(self) -> list[Flag]:
        return self.method.flag_outside_data(["strain_life"], np.inf, self.load.hottest)

    @cached_property
    def _largest_strain_range(self) -> float:
        return float(self.load.strain_range.max(initial=0.0))

    def _flag_untested_fatigue_life(self, strain_range: float) -> list[Flag]:
        if self.method.material.properties["strain_life"].tested is None:
            return []
        life = self.material.fatigue.at(self.load.hottest)(strain_range)
        return flag_untested_life(self.method.material, "strain_life", life)

    def _flag_off_rupture_curve(self, stress: float) -> list[Flag]:
        curve = self.material.rupture_span
        if curve.covers(stress):
            return []
        message = f"{stress / 1e6:.3g} MPa is off the rupture curve, which is extended."
        return [Flag("off_curve", message, "warning" if stress > curve.highest else "note")]

    def _flag_off_fatigue_curve(self, strain_range: float) -> list[Flag]:
        curve = self.material.fatigue_span
        if curve.covers(strain_range):
            return []
        message = f"A strain range of {strain_range:.3%} is off the fatigue curve, which is extended."
        return [Flag("off_curve", message, "warning" if strain_range > curve.highest else "note")]


def _flag_near_creep_screen(creep: Creep) -> list[Flag]:
    if not CREEP_SCREEN / _NEAR_SCREEN <= creep.redistribution <= CREEP_SCREEN * _NEAR_SCREEN:
        return []
    near = f"Within a factor of {_NEAR_SCREEN} of the creep screen (∫dt/t_ss = {creep.redistribution:.2g})"
    if creep.life_fraction:
        return [Flag("near_creep_screen", f"{near}: creep is booked.")]
    message = f"{near}: creep is not booked, but a slightly hotter wall would book it."
    return [Flag("near_creep_screen", message, "warning")]
