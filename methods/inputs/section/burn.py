"""The burn that a case puts on a section: its settings, and the drive that they describe."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ....configs import units
from ....configs.schema import Duration, Film, Pressure, Settings, Temperature, config_error, measured, written
from ....models.numerics.arrays import Floats
from ....models.structures.section.conduction import Conductivities, Fluid, steady_temperatures
from ....models.structures.section.drive import Drive, from_rest_to_rest
from .channel import PAUSE, ChannelSection

# A burn gives exactly one of these sets of keys.
_HEATINGS = (
    ("gas_temperature", "gas_film", "coolant_temperature", "coolant_film"),
    ("heat_flux", "coolant_temperature", "coolant_film"),
    ("hot_wall_temperature", "cold_wall_temperature", "closeout_temperature"),
)


class SectionBurn(Settings):
    """Like burns. The hot face takes a gas, a heat flux or a temperature."""

    chamber_pressure: Pressure = written("0 bar")
    coolant_pressure: Pressure | None = None
    duration: Annotated[Duration, Field(gt=0)] | None = None
    """Of the burn at full load."""
    ramp: Annotated[Duration, Field(gt=0)] = written("1 s")
    """Of start-up, and of shutdown."""
    gas_temperature: Temperature | None = None
    gas_film: Film | None = None
    heat_flux: Annotated[float, measured(units.HEAT_FLUX), Field(gt=0)] | None = None
    coolant_temperature: Temperature | None = None
    coolant_film: Film | None = None
    hot_wall_temperature: Temperature | None = None
    cold_wall_temperature: Temperature | None = None
    closeout_temperature: Temperature | None = None
    start_temperature: Temperature | None = None
    """Of the whole section just before and after the burn. Default: the coolant's, or else the closeout's."""


class BurnCycle(NamedTuple):
    drive: Drive
    start_temperature: float
    hottest: float
    """The highest temperature of any point at full load."""


def build_burn_cycle(section: ChannelSection, burn: SectionBurn, moved: Floats | None = None) -> BurnCycle:
    """Pressures and temperatures rise together to their steady values, stay, and fall again.

    `moved` is how far the nodes are from where they were built, which a gas or a heat flux feels.
    """
    if burn.duration is None or burn.coolant_pressure is None or not _gives_one_heating(burn):
        ways = "; or ".join(", ".join(heating) for heating in _HEATINGS)
        raise config_error(section.context.file, ("load",), f"needs coolant_pressure, duration, and one of: {ways}.")
    steady = _temperatures_at_full_load(section, burn, moved)
    start = np.full(steady.size, burn.start_temperature or burn.coolant_temperature or burn.closeout_temperature)
    throttle = np.array([0.0, 1.0, 1.0, 0.0])
    drive = Drive(
        time=np.cumsum([0, burn.ramp, burn.duration, burn.ramp]),
        chamber_pressure=throttle * burn.chamber_pressure,
        coolant_pressure=throttle * burn.coolant_pressure,
        weights=np.column_stack([throttle, 1 - throttle]),
        fields=np.array([steady, start]),
    )
    return BurnCycle(from_rest_to_rest(drive, PAUSE), float(start.min()), float(steady.max()))


def _gives_one_heating(burn: SectionBurn) -> bool:
    given = {key for heating in _HEATINGS for key in heating if getattr(burn, key) is not None}
    return any(given == set(heating) for heating in _HEATINGS)


def _temperatures_at_full_load(section: ChannelSection, burn: SectionBurn, moved: Floats | None) -> Floats:
    if burn.coolant_temperature is None or burn.coolant_film is None:
        walls = np.array([burn.hot_wall_temperature, burn.cold_wall_temperature, burn.closeout_temperature])
        return np.asarray(walls @ section.wall_fields)
    for material in (section.liner, section.closeout):
        material.choose(["conductivity"], "a section under a gas or a heat flux")
    nodal = steady_temperatures(
        section.mesh,
        Conductivities(section.liner.by_temperature("conductivity"), section.closeout.by_temperature("conductivity")),
        heat_flux=burn.heat_flux or 0.0,
        gas=Fluid(burn.gas_temperature or 0.0, burn.gas_film or 0.0),
        coolant=Fluid(burn.coolant_temperature, burn.coolant_film),
        moved=moved,
    )
    return section.mesh.at_points(nodal)
