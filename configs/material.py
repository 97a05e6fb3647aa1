"""Materials: data files in which every property has its source, its units and its valid range."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..models.laws.curves import ByTemperature, CurveFamily
from ..models.laws.master_curve import MasterCurve
from ..models.laws.norton import NortonTable
from .errors import ConfigError, closest
from .properties import SHAPES, Property, PropertyEntry
from .property_reading import to_property
from .schema import check, config_error, parse_toml, read_text

SHIPPED = Path(__file__).parent / "materials"
MELTING_POINT = "melting_point"
# A longer name is not looked up as a file: most file systems stop at 255 characters, and raise an error beyond.
_LONGEST_PATH = 250


class LifeScaling(NamedTuple):
    """To multiply a property's life by f, multiply its column or constant `key` by f to this `power`."""

    key: str
    power: float = 1.0


# The properties that give each kind of life.
LIVES = {
    "fatigue_life": {
        "strain_life": LifeScaling("cycles"),
        "stress_life": LifeScaling("cycles"),
        "constant_life": LifeScaling("cycles"),
        # With Coffin's usual exponent of 2, life goes with the square of the constant.
        "coffin": LifeScaling("value", power=0.5),
    },
    "rupture_life": {
        "rupture": LifeScaling("time"),
        "rupture_master": LifeScaling("time_unit"),
        "rupture_fit": LifeScaling("time_unit"),
        "notched_rupture_fit": LifeScaling("time_unit"),
    },
}


def _scale_life(curve: Property, scaling: LifeScaling, factor: float) -> Property:
    key, multiplier = scaling.key, factor**scaling.power
    if curve.tested:
        # The tests move with their curve, so that the same loads lie beyond them.
        curve = replace(curve, tested=(curve.tested[0] * factor, curve.tested[1] * factor))
    if key in curve.columns:
        return replace(curve, columns=curve.columns | {key: tuple(curve[key] * multiplier)})
    return replace(curve, constants=curve.constants | {key: curve.constants[key] * multiplier})


@dataclass(frozen=True)
class Material:
    """A material's properties in SI. `text` is the content of its file, then that of any material it extends."""

    name: str
    file: Path
    text: str
    properties: dict[str, Property]

    def lacks(self, needs: Iterable[str]) -> list[str]:
        """The needs that the material does not meet. A need is a property's name, or several joined by " or "."""
        return [need for need in needs if self.properties.keys().isdisjoint(need.split(" or "))]

    def choose(self, needs: Iterable[str], user: str) -> tuple[str, ...]:
        """For each need, the first of its properties that the material has."""
        if missing := self.lacks(needs):
            raise ConfigError(f"{self.file}: {self.name} has no [{'], ['.join(missing)}], which {user} needs.")
        return tuple(next(name for name in need.split(" or ") if name in self.properties) for need in needs)

    def with_scaled_lives(self, factors: dict[str, float]) -> "Material":
        """A copy in which each kind of life, named as in `LIVES`, is multiplied by its factor."""
        properties = dict(self.properties)
        for life, factor in factors.items():
            for name, scaling in LIVES[life].items():
                if name in properties:
                    properties[name] = _scale_life(properties[name], scaling, factor)
        return replace(self, properties=properties)

    @property
    def melting_point(self) -> float | None:
        return float(self.properties[MELTING_POINT]["value"][0]) if MELTING_POINT in self.properties else None

    def by_temperature(self, name: str, column: str = "value") -> ByTemperature:
        return ByTemperature(self.properties[name]["temperature"], self.properties[name][column])

    def at(self, name: str, temperature: float) -> float:
        return float(self.by_temperature(name)(temperature))

    def life_curves(self, name: str) -> CurveFamily:
        return CurveFamily.through(*map(np.array, self.properties[name].columns.values()))

    def master_curve(self, name: str) -> MasterCurve:
        curve = self.properties[name]
        assert curve.law is not None
        return MasterCurve(
            curve.law,
            curve.constants["c"],
            curve.constants["zero"],
            curve.constants["temperature_unit"],
            curve.constants["time_unit"],
            np.log(curve["stress"]),
            curve["parameter"],
        )

    def norton(self, name: str = "norton") -> NortonTable:
        """The power law A·(σ/σu)ⁿ of the file, restated for σ in pascals: its coefficient becomes A/σuⁿ."""
        table = self.properties[name]
        log_coefficient = np.log(table["coefficient"]) - table["exponent"] * np.log(table.constants["stress_unit"])
        return NortonTable(table["temperature"], table["exponent"], log_coefficient)


def shipped_materials() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}


def _shipped_file(name: str) -> Path | None:
    return shipped_materials().get(re.sub(r"[\s_]+", "-", name.strip().casefold().replace("é", "e")))


def find_material(name: str, beside: Path) -> Path:
    """The file of a shipped material's name, or of a path relative to the folder `beside`."""
    if shipped_file := _shipped_file(name):
        return shipped_file
    own_file = beside / name.replace("\\", "/")
    if len(name) < _LONGEST_PATH and "\0" not in name and own_file.is_file():
        return own_file
    raise ValueError(f'"{name}" is neither a shipped material nor a file. {closest(name, shipped_materials())}')


def load_material(path: Path) -> Material:
    return _load_text(read_text(path), path)


@lru_cache(maxsize=32)
def _load_text(text: str, path: Path) -> Material:
    """Each case of a sweep loads its material, and reading one takes longer than many a case."""
    material, mistakes = _parse_material(text, path)
    if mistakes:
        raise ConfigError("\n".join(mistakes))
    return material


def read_material(path: Path) -> tuple[Material, list[str]]:
    """The material with those of its properties that are valid, and an error message for each of the others."""
    return _parse_material(read_text(path), path)


def _parse_material(text: str, path: Path) -> tuple[Material, list[str]]:
    table = parse_toml(text, path)
    name = table.pop("name", path.stem)
    if not isinstance(name, str):
        raise config_error(path, ("name",), "must be text")
    properties: dict[str, Property] = {}
    if "extends" in table:
        base = _load_base(str(table.pop("extends")), path)
        properties.update(base.properties)
        text = f"{text}\n# It extends:\n{base.text}"
    mistakes = []
    for key, entry in table.items():
        try:
            properties[key] = _read_property(key, entry, path)
        except ConfigError as error:
            mistakes.append(str(error))
    return Material(name, path, text, properties), mistakes


def _load_base(name: str, extending_file: Path) -> Material:
    base_file = _shipped_file(name)
    if base_file is None:
        cause = f'"{name}" is no shipped material. {closest(name, shipped_materials())}'
        raise config_error(extending_file, ("extends",), cause)
    return load_material(base_file)


def _read_property(key: str, entry: object, file: Path) -> Property:
    if key not in SHAPES:
        raise config_error(file, (), f'unknown key "{key}". {closest(key, ["name", "extends", *SHAPES])}')
    try:
        return to_property(SHAPES[key], check(PropertyEntry, entry, file, key))
    except ValueError as error:
        raise config_error(file, (key,), str(error)) from None
