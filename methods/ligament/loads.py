"""What `ligament` keeps of a firing, and how that is made ready for the damage laws."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...models.numerics.arrays import Floats
from ...models.numerics.blocks import in_blocks
from ...models.numerics.dwell import Dwell
from ...models.structures.ligament_cycles import LigamentSignals, ThermalCycles
from ...models.structures.ligament_damage import LigamentLoading, LigamentWall, elastic_stress, steady_stress_factor
from ...models.structures.ligament_strain import Geometry, LigamentAlloy, mismatch_strain, ratchet
from ...models.structures.ligament_strength import collapse_thickness
from ..inputs.cooled_wall import WallHistory
from ..interface.core import TEMPERATURE_MARGIN
from .material import ABOVE_ANY_WALL, LigamentMaterial

# ln B where only the rupture data reach, so that such time never passes the creep screen by itself.
_NO_CREEP = -1e4
# 550 psi. The report's finite elements bear out its partial relaxation at 547 psi, and at no higher pressure.
_HIGHEST_LOW_PRESSURE = 3.792e6


class LigamentLoad(NamedTuple):
    """One firing. Each array has an entry for each of its thermal cycles."""

    deflection: float
    """What the firing adds to the bulge of a ligament as built."""
    relaxed_deflection: float
    """The same with full relaxation, at a pressure for which the report leaves that open. Else it is `deflection`."""
    pressure_over_yield: float
    """The highest ratio of the pressure difference to the yield strength, at any moment."""
    strain_low: Floats
    strain_range: Floats
    inelastic_strain: Floats
    pressure: Floats
    """This and the yield strength are those of the cycle while hot."""
    yield_strength: Floats
    coldest: float
    """This and the next are the extremes of the ligament's temperature. Without cycles, they raise no flag."""
    hottest: float
    hot: Dwell
    """The time in which the ligament creeps or can rupture. Its load is the pressure difference."""


def ligament_signals(alloy: LigamentAlloy, history: WallHistory) -> LigamentSignals:
    temperature = (history.hot + history.cold) / 2
    return LigamentSignals(
        time=history.time,
        strain=in_blocks(partial(mismatch_strain, alloy), temperature, history.closeout),
        temperature=temperature,
        drop=history.hot - history.cold,
        pressure=in_blocks(_size_of_difference, history.coolant_pressure, history.chamber_pressure),
        yield_strain=in_blocks(alloy.yield_strain, temperature),
    )


def _size_of_difference(one: Floats, other: Floats) -> Floats:
    return np.abs(one - other)


def ending_at_rest(signals: LigamentSignals) -> LigamentSignals:
    """The signals with one more sample, of an engine at rest, where wall and closeout are equally warm."""
    return LigamentSignals(
        time=np.append(signals.time, signals.time[-1]),
        strain=np.append(signals.strain, 0.0),
        temperature=np.append(signals.temperature, signals.temperature.min()),
        drop=np.append(signals.drop, 0.0),
        pressure=np.append(signals.pressure, 0.0),
        yield_strain=np.append(signals.yield_strain, signals.yield_strain[signals.temperature.argmin()]),
    )


def largest_ranges(strains: list[Floats]) -> Floats:
    """The least range of each firing's largest cycle, so that the record's whole range is counted once.

    That range may run from one firing to another, or from the unstrained engine. The widest firing takes it.
    """
    ranges = np.array([np.ptp(strain) for strain in strains])
    if strains:
        ranges[ranges.argmax()] = np.ptp([0.0, *map(np.min, strains), *map(np.max, strains)])
    return ranges


def build_load(
    geometry: Geometry, alloy: LigamentAlloy, cycles: ThermalCycles, hot: Dwell, pressure_over_yield: float
) -> LigamentLoad:
    booked = ratchet(geometry, alloy, cycles, hot, fully_relaxed=False)
    may_relax_fully = (cycles.pressure[-1:] > _HIGHEST_LOW_PRESSURE).any()
    relaxed = ratchet(geometry, alloy, cycles, hot, fully_relaxed=True) if may_relax_fully else booked
    return LigamentLoad(
        deflection=booked.deflection,
        relaxed_deflection=relaxed.deflection,
        pressure_over_yield=pressure_over_yield,
        strain_low=cycles.strain_low,
        strain_range=cycles.strain_range,
        inelastic_strain=booked.inelastic_strain,
        pressure=cycles.pressure,
        yield_strength=alloy.yield_strength(cycles.hot_temperature),
        coldest=float(cycles.cold_temperature.min(initial=ABOVE_ANY_WALL)),
        hottest=float(cycles.hot_temperature.max(initial=0.0)),
        hot=hot,
    )


def prepare_loading(wall: LigamentWall, material: LigamentMaterial, load: LigamentLoad) -> LigamentLoading:
    """Look up the material's data for a load. The fatigue life at each strain is the shortest over its temperatures."""
    lower, upper = sorted((load.coldest, load.hottest))
    fatigue_temperatures = np.clip(material.fatigue.temperature, lower, upper)
    log_coefficient, exponent = material.alloy.creep.candidates(load.hot.temperature)
    log_coefficient[load.hot.temperature < material.alloy.coldest_creep] = _NO_CREEP
    return LigamentLoading(
        deflection=load.deflection,
        collapse_thickness=float(collapse_thickness(wall.width, wall.rib_width, load.pressure_over_yield)),
        strain_range=load.strain_range,
        fatigue_log_life=material.fatigue.log_lives(fatigue_temperatures).min(axis=0),
        pressure=load.hot.load,
        duration=load.hot.duration,
        modulus=material.alloy.modulus(load.hot.temperature),
        rupture_log_life=material.rupture.log_lives(load.hot.temperature),
        screened_weight=_screened_weight(wall, material, load.hot),
        log_coefficient=log_coefficient,
        exponent=exponent,
        log_steady_factor=np.log(steady_stress_factor(exponent)),
    )


def _screened_weight(wall: LigamentWall, material: LigamentMaterial, hot: Dwell) -> Floats:
    """How much slower than by the rupture data a wall ruptures that is colder than those data.

    By Monkman and Grant's rule, rupture time goes inversely with creep rate. Without that, the creep screen would seem
    to leave out a hot wall's damage from every cool one.
    """
    # A pascal at least keeps the logarithm finite.
    log_stress = np.log(elastic_stress(wall, wall.thickness, pressure=1.0) * np.maximum(hot.load, 1.0))

    def log_rate(temperature: Floats) -> Floats:
        log_coefficient, exponent = material.alloy.creep.candidates(temperature)
        return np.asarray((log_coefficient + exponent * log_stress[:, None]).max(axis=1))

    slower = log_rate(hot.temperature + TEMPERATURE_MARGIN) - log_rate(np.array([material.coldest_rupture]))
    return np.exp(np.minimum(slower, 0.0))
