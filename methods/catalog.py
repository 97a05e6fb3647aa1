"""The table of life methods, and the checking of designs and cases against it."""

import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from ..configs.design import Design
from ..configs.errors import closest
from ..configs.fleet import FleetConfig, load_fleet_config
from ..configs.material import Material, find_material, load_material
from ..configs.schema import LifeFactor, Settings, Text, check, mistake, parse_toml, read_text
from .base import Context, FleetMethod, Method
from .continuum_damage import ContinuumDamage
from .crack_growth import CrackGrowth
from .creep_spectrum import CreepSpectrum
from .creep_structure import CreepStructure
from .equivalent_cycles import EquivalentCycles
from .fatigue import Fatigue
from .ligament import Ligament
from .limits import Limits
from .scatter import Spread, checked_spread
from .thermal_fatigue import ThermalFatigue
from .values import Assessment, Measurement

METHODS: dict[str, type[Method[Any]]] = {
    method.name: method
    for method in (
        Ligament,
        EquivalentCycles,
        ThermalFatigue,
        CreepSpectrum,
        Fatigue,
        CrackGrowth,
        CreepStructure,
        ContinuumDamage,
        Limits,
    )
}

Station = FleetMethod[Any, Any]


class Case(Settings):
    """Beside these keys, the table of one method."""

    model_config = ConfigDict(extra="allow")

    material: Text | None = None
    """A shipped material, or the path of your own file."""
    life_factor: LifeFactor = 1.0
    """The part must survive its load this many times over."""
    load: dict[str, Any]
    """What the method takes as its load."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """The ranges for `enginelife sweep`."""


@dataclass(frozen=True)
class Fleet:
    """A fleet with every table checked. A part has a prior, and measurements, for each station of its design."""

    config: FleetConfig
    materials: dict[Path, Material]
    stations: dict[str, list[Station]]
    priors: dict[str, list[Settings]]
    measurements: dict[str, list[list[Measurement]]]
    spreads: dict[str, Spread]


def station_name(station: Station) -> str:
    return f"{station.name}.{station.settings.station}" if station.settings.station else station.name


def load_fleet(folder: Path) -> Fleet:
    config = load_fleet_config(folder)
    materials: dict[Path, Material] = {}
    stations = {name: _stations(config, name, design, materials) for name, design in config.settings.designs.items()}
    priors = {serial: _priors(config, serial, stations[part.design]) for serial, part in config.settings.parts.items()}
    measurements = {
        serial: _measurements(config, serial, stations[part.design]) for serial, part in config.settings.parts.items()
    }
    spreads = {
        name: checked_spread(design.scatter, stations[name], Context(config.file, ("designs", name, "scatter")))
        for name, design in config.settings.designs.items()
    }
    return Fleet(config, materials, stations, priors, measurements, spreads)


def _material(name: str | None, file: Path, place: tuple[str, ...], known: dict[Path, Material]) -> Material | None:
    if name is None:
        return None
    try:
        path = find_material(name, file.parent)
    except ValueError as error:
        raise mistake(file, (*place, "material"), str(error)) from None
    if path not in known:
        known[path] = load_material(path)
    return known[path]


def _method(name: str, file: Path, place: tuple[str, ...], beside: type[Settings]) -> type[Method[Any]]:
    if name not in METHODS:
        raise mistake(file, place, f'unknown key "{name}". {closest(name, [*METHODS, *beside.model_fields])}')
    return METHODS[name]


def _stations(config: FleetConfig, name: str, design: Design, materials: dict[Path, Material]) -> list[Station]:
    place = ("designs", name)
    material = _material(design.material, config.file, place, materials)
    stations: list[Station] = []
    for key, tables in design.method_tables.items():
        method = _method(key, config.file, place, Design)
        if not issubclass(method, FleetMethod):
            raise mistake(config.file, (*place, key), "is a method for `enginelife assess` only")
        for number, table in enumerate(tables if isinstance(tables, list) else [tables]):
            here = (*place, key, number) if isinstance(tables, list) else (*place, key)
            context = Context(
                config.file, here, material, design.life_factor, design.reference_point, design.method_tables
            )
            station = method.from_table(table, context)
            if station_name(station) in map(station_name, stations):
                raise context.mistake('needs a name of its own, like station = "throat"')
            stations.append(station)
    if not stations:
        raise mistake(config.file, place, f"has no life method. Add a table for one of {', '.join(METHODS)}.")
    return stations


def _priors(config: FleetConfig, serial: str, stations: list[Station]) -> list[Settings]:
    given, place = config.settings.parts[serial].prior, ("parts", serial, "prior")
    known = {name for station in stations for name in (station.name, station_name(station))}
    for key in given.keys() - known:
        raise mistake(config.file, place, f'its design has no method "{key}". {closest(key, sorted(known))}')
    keys = [station_name(station) if station_name(station) in given else station.name for station in stations]
    return [
        check(station.Prior, given.get(key, {}), config.file, *place, key)
        for station, key in zip(stations, keys, strict=True)
    ]


def _measurements(config: FleetConfig, serial: str, stations: list[Station]) -> list[list[Measurement]]:
    found: list[list[Measurement]] = [[] for _ in stations]
    for number, each in enumerate(config.settings.parts[serial].inspections):
        name, place = "crack_depth" if each.thickness is None else "thickness", ("parts", serial, "inspections", number)
        measurement = Measurement(f"{name}_m", config.epoch(each.date), getattr(each, name), each.error, each.may_lower)
        able = [
            at
            for at, station in enumerate(stations)
            if station.inspectable == measurement.measure and each.station in (None, station.settings.station)
        ]
        if len(able) != 1:
            cause = "needs its station" if able else f"its design has no method, at that station, that follows {name}"
            raise mistake(config.file, place, cause)
        if measurement.value > 1.5 * stations[able[0]].dimensions().get(name, math.inf):
            raise mistake(config.file, (*place, name), "is far above the thickness as built. Is its unit right?")
        if measurement.date > time.time() + 86400:
            raise mistake(config.file, (*place, "date"), "lies in the future")
        found[able[0]].append(measurement)

    def order(each: Measurement) -> tuple[float, float]:
        """Of those made at one moment the worst comes last, so that none can undo it."""
        return each.date, each.error + (each.value if each.measure == "crack_depth_m" else -each.value)

    return [sorted(each, key=order) for each in found]


def assess_case(file: Path) -> Assessment:
    return assess_table(parse_toml(read_text(file), file), file)


def assess_table(table: dict[str, Any], file: Path) -> Assessment:
    """Answer the case that `table` holds. Paths in it are relative to `file`."""
    named = [_method(key, file, (), Case) for key in table if key not in Case.model_fields]
    case = check(Case, table, file)
    if len(named) != 1:
        raise mistake(file, (), f"needs the table of exactly one method: {', '.join(METHODS)}.")
    method = named[0]
    context = Context(file, (method.name,), _material(case.material, file, (), {}), case.life_factor)
    return method.from_table(table[method.name], context).assess(check(method.CaseLoad, case.load, file, "load"))
