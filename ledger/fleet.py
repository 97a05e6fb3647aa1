"""The fleet as loaded: `fleet.toml`, with every design's methods built and every part's own entries checked."""

import math
import re
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..configs.errors import closest
from ..configs.fleet import Correction, FleetConfig, Inspection, load_fleet_config, plain_path
from ..configs.material import Material, load_material
from ..configs.schema import Settings, check, config_error
from ..methods.designs import complete_priors, configure_methods, material_file
from ..methods.interface.core import ConfiguredMethod, Context
from ..methods.interface.optional import Inspectable
from ..methods.interface.sampling import dimensions_of
from ..methods.interface.values import Measurement
from ..records.clocks.dates import DAY
from ..store.inputs import engine_folders, engine_of, has_files
from ..store.store import Store
from .damage.histories import MethodCacheKeys
from .forecast.throttling import check_exponents
from .forecast.uncertainty.scatter import Spread, checked_spread

# No wall is built this many times thicker than its drawing, so such a measurement has the wrong unit.
_THICKEST_MEASUREMENT = 1.5


@dataclass(frozen=True)
class Fleet:
    config: FleetConfig
    materials: dict[Path, Material]
    methods: dict[str, list[ConfiguredMethod]]
    """By design."""
    priors: dict[str, list[Settings]]
    """By part: the prior use for each method of its design."""
    measurements: dict[str, list[list[Measurement]]]
    """By part: the measurements for each method of its design, in order of date."""
    spreads: dict[str, Spread]
    """By design."""

    @cached_property
    def cache_keys(self) -> dict[str, list[MethodCacheKeys]]:
        """By design: one for each method."""
        return {design: list(map(MethodCacheKeys, methods)) for design, methods in self.methods.items()}

    @cached_property
    def engines_of(self) -> dict[str, list[str]]:
        """By part: the engines that it has ever been on."""
        periods = {serial: self.config.periods(serial) for serial in self.config.settings.parts}
        return {serial: list(dict.fromkeys(period.engine for period in own)) for serial, own in periods.items()}

    @cached_property
    def parts_on(self) -> dict[str, list[str]]:
        """By engine: the parts that have ever been on it."""
        parts: dict[str, list[str]] = {}
        for serial, engines in self.engines_of.items():
            for engine in engines:
                parts.setdefault(engine, []).append(serial)
        return parts

    @cached_property
    def corrections_on(self) -> dict[str, dict[str, Correction]]:
        """By engine, and then by record."""
        corrections: dict[str, dict[str, Correction]] = {}
        for record, correction in self.config.corrections.items():
            corrections.setdefault(engine_of(record), {})[record] = correction
        return corrections

    def methods_on(self, engine: str) -> list[MethodCacheKeys]:
        """The methods of every part that has ever been on an engine."""
        designs = {self.config.settings.parts[serial].design for serial in self.parts_on.get(engine, ())}
        return [keys for design in sorted(designs) for keys in self.cache_keys[design]]

    def model_engines(self, engine: str) -> list[str]:
        """The other engines that have a record which one of this engine's is booked like."""
        models = [correction.like for correction in self.corrections_on.get(engine, {}).values() if correction.like]
        return sorted({engine_of(plain_path(model)) for model in models} - {engine})


def load_fleet(folder: Path) -> Fleet:
    config = load_fleet_config(folder)
    designs, parts = config.settings.designs, config.settings.parts
    materials: dict[Path, Material] = {}
    methods = {}
    for name, design in designs.items():
        path = material_file(design.material, config.file, ("designs", name))
        if path is not None and path not in materials:
            materials[path] = load_material(path)
        methods[name] = configure_methods(name, design, materials[path] if path else None, config.file)
        materials |= {other.file: other for method in methods[name] for other in method.other_materials}
        exponents_context = Context(config.file, ("designs", name, "throttle_exponents"))
        check_exponents(design.throttle_exponents, methods[name], exponents_context)
    priors = {serial: _priors(config, serial, methods[part.design]) for serial, part in parts.items()}
    measurements = {serial: _measurements(config, serial, methods[part.design]) for serial, part in parts.items()}
    spreads = {
        name: checked_spread(design.scatter, methods[name], Context(config.file, ("designs", name, "scatter")))
        for name, design in designs.items()
    }
    return Fleet(config, materials, methods, priors, measurements, spreads)


def checked_fleet(folder: Path) -> Fleet:
    """The fleet, once every mistake that can be found before any work has been looked for."""
    fleet = load_fleet(folder)
    _check_engines(fleet.config, set(engine_folders(folder)))
    Store(folder).manifest()
    return fleet


def _check_engines(config: FleetConfig, folders: set[str]) -> None:
    """A serial that misses its folder by a letter's case or a dash would book nothing, and look like a new part."""
    named = [(serial, period.engine) for serial in config.settings.parts for period in config.periods(serial)]
    unclaimed = {_bare_serial(folder): folder for folder in folders - {engine for _, engine in named}}
    for serial, engine in named:
        lookalike = unclaimed.get(_bare_serial(engine))
        if lookalike and has_files(config.folder, lookalike, config.ignored):
            cause = f'its engine is "{engine}", but there are records under "{lookalike}". Spell them alike.'
            raise config_error(config.file, ("parts", serial), cause)
        if "/" in engine:
            raise config_error(config.file, ("parts", serial), f'its engine, "{engine}", must be the name of a folder')


def _bare_serial(serial: str) -> str:
    """A serial without its letter case, its punctuation and the leading zeros of its numbers."""
    return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", serial.casefold())


def _priors(config: FleetConfig, serial: str, methods: list[ConfiguredMethod]) -> list[Settings]:
    """Prior use is given under a method's name, or for one station alone under its full name."""
    given, place = config.settings.parts[serial].prior, ("parts", serial, "prior")
    known = {name for method in methods for name in (method.name, method.full_name)}
    if unknown := sorted(given.keys() - known):
        cause = f'its design has no method "{unknown[0]}". {closest(unknown[0], sorted(known))}'
        raise config_error(config.file, place, cause)
    priors = []
    for method in methods:
        name = method.full_name if method.full_name in given else method.name
        priors.append(check(method.Prior, given.get(name, {}), config.file, *place, name))
    return complete_priors(methods, priors)


def _measurements(config: FleetConfig, serial: str, methods: list[ConfiguredMethod]) -> list[list[Measurement]]:
    found: list[list[Measurement]] = [[] for _ in methods]
    for number, inspection in enumerate(config.settings.parts[serial].inspections):
        context = Context(config.file, ("parts", serial, "inspections", number))
        name = "crack_depth" if inspection.thickness is None else "thickness"
        date, value = config.epoch(inspection.date), getattr(inspection, name)
        place = _inspected_method(inspection, name, methods, context)
        if value > _THICKEST_MEASUREMENT * dimensions_of(methods[place]).get(name, math.inf):
            raise context.config_error("is far above the thickness as built. Is its unit right?", name)
        if date > time.time() + DAY:
            raise context.config_error("lies in the future", "date")
        found[place].append(Measurement(f"{name}_m", date, value, inspection.error, inspection.may_lower))
    return [sorted(measurements, key=_booking_order) for measurements in found]


def _inspected_method(inspection: Inspection, name: str, methods: list[ConfiguredMethod], context: Context) -> int:
    """The place of the one method that follows the measure of this name."""
    places = [
        place
        for place, method in enumerate(methods)
        if isinstance(method, Inspectable)
        and method.inspected_measure == f"{name}_m"
        and inspection.station in (None, method.settings.station)
    ]
    if not places:
        raise context.config_error(f"its design has no method, at that station, that follows {name}")
    if len(places) > 1:
        raise context.config_error("needs its station")
    return places[0]


def _booking_order(measurement: Measurement) -> tuple[float, float]:
    """By date. Of those made at one moment the worst comes last, so that none can undo it."""
    harm = measurement.value if measurement.measure == "crack_depth_m" else -measurement.value
    return measurement.date, harm + measurement.error
