"""Materials: data files in which every property has its source, its units and its valid range."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from ..models.arrays import Floats
from ..models.curves import ByTemperature, LifeCurve
from ..models.norton import NortonTable
from . import units
from .errors import ConfigError, closest
from .schema import Number, Positive, Settings, Temperature, Text, check, mistake, parse_toml, read_text

SHIPPED = Path(__file__).parent / "materials"


@dataclass(frozen=True)
class Shape:
    """The columns of a property. In a life curve, the second must fall as the first rises.

    `constants` stand beside the rows, and `law_units` name the units in which its law is written.
    """

    columns: dict[str, units.Kind]
    life_curve: bool = False
    constants: dict[str, units.Kind] = field(default_factory=dict)
    law_units: tuple[str, ...] = ()


def _by_temperature(kind: units.Kind) -> Shape:
    return Shape({"temperature": units.TEMPERATURE, "value": kind})


_LAW_UNITS = {"stress_unit": units.STRESS, "time_unit": units.TIME}
_CEILINGS = {"poissons_ratio": 0.5, "reduction_of_area": 0.999, "creep_rate_parameter": 1.0}
_SIGNED = ("intercept",)
_RUPTURE_FIT = Shape(
    {"temperature": units.TEMPERATURE, "intercept": units.RATIO},
    constants={"b": units.RATIO, "c": units.RATIO, "d": units.RATIO, "highest_stress": units.STRESS},
    law_units=("stress_unit", "time_unit"),
)
SHAPES = {
    "youngs_modulus": _by_temperature(units.STRESS),
    "poissons_ratio": _by_temperature(units.RATIO),
    "thermal_expansion": _by_temperature(units.EXPANSION),
    "yield_strength": _by_temperature(units.STRESS),
    "ultimate_strength": _by_temperature(units.STRESS),
    "conductivity": _by_temperature(units.CONDUCTIVITY),
    "specific_heat": _by_temperature(units.SPECIFIC_HEAT),
    "density": _by_temperature(units.DENSITY),
    "norton": Shape(
        {"temperature": units.TEMPERATURE, "exponent": units.RATIO, "coefficient": units.FREQUENCY},
        law_units=("stress_unit",),
    ),
    "reduction_of_area": _by_temperature(units.RATIO),
    "creep_rate_parameter": _by_temperature(units.RATIO),
    "rupture_fit": _RUPTURE_FIT,
    "notched_rupture_fit": _RUPTURE_FIT,
    "strain_life": Shape({"strain_range": units.RATIO, "cycles": units.RATIO}, life_curve=True),
    "rupture": Shape({"stress": units.STRESS, "time": units.TIME}, life_curve=True),
}


class Entry(Settings):
    """One property in a material file: a `value`, or `columns` and `rows`."""

    source: Text
    """Where the figures come from."""
    assumed: bool = False
    """Whether the figures are an assumption. Every result that rests on them is flagged."""
    valid: tuple[Temperature, Temperature] | None = None
    """Lowest and highest temperature of the data. Needed unless there is a temperature column."""
    value: str | Number | None = None
    """A constant, with its unit."""
    columns: tuple[str, ...] = ()
    """Column names, each with its unit in brackets."""
    rows: tuple[tuple[Number, ...], ...] = ()
    """One list of numbers for each row."""
    polynomial: tuple[Number, ...] = ()
    """In place of rows: the value's coefficients in temperature / `divisor`, from the constant term up."""
    divisor: Positive = 1.0
    constants: dict[str, str | Number] = Field(default_factory=dict)
    """The constants of a law."""
    stress_unit: str | None = None
    """The unit of stress in a law."""
    time_unit: str | None = None
    """The unit of time in a law."""


@dataclass(frozen=True)
class Property:
    """A property in SI, its rows ordered by the first column."""

    source: str
    assumed: bool
    valid: tuple[float, float]
    columns: dict[str, tuple[float, ...]]
    constants: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Floats:
        return np.array(self.columns[column])


@dataclass(frozen=True)
class Material:
    name: str
    file: Path
    text: str
    properties: dict[str, Property]

    def require(self, names: Iterable[str], user: str) -> None:
        if missing := [name for name in names if name not in self.properties]:
            raise ConfigError(f"{self.file}: {self.name} has no [{'], ['.join(missing)}], which {user} needs.")

    def by_temperature(self, name: str) -> ByTemperature:
        return ByTemperature(self.properties[name]["temperature"], self.properties[name]["value"])

    def life_curve(self, name: str) -> LifeCurve:
        return LifeCurve.through(*self.properties[name].columns.values())

    def norton(self) -> NortonTable:
        table = self.properties["norton"]
        log_coefficient = np.log(table["coefficient"]) - table["exponent"] * np.log(table.constants["stress_unit"])
        return NortonTable(table["temperature"], table["exponent"], log_coefficient)


def shipped_materials() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}


def find_material(name: str, beside: Path) -> Path:
    """The file of a shipped material's name, or of a path relative to the folder `beside`."""
    own = beside / name.replace("\\", "/")
    shipped = shipped_materials()
    if path := shipped.get(re.sub(r"[\s_]+", "-", name.strip().casefold().replace("é", "e"))):
        return path
    if len(name) < 1000 and "\0" not in name and own.is_file():
        return own
    raise ValueError(f'"{name}" is neither a shipped material nor a file. {closest(name, shipped)}')


def load_material(path: Path) -> Material:
    text = read_text(path)
    table = parse_toml(text, path)
    name = table.pop("name", path.stem)
    if not isinstance(name, str):
        raise mistake(path, ("name",), "must be text")
    properties = {}
    for key, entry in table.items():
        if key not in SHAPES:
            raise mistake(path, (), f'unknown key "{key}". {closest(key, ["name", *SHAPES])}')
        try:
            properties[key] = _property(key, check(Entry, entry, path, key))
        except ValueError as error:
            raise mistake(path, (key,), str(error)) from None
    return Material(name, path, text, properties)


def _property(name: str, entry: Entry) -> Property:
    shape = SHAPES[name]
    if entry.valid and entry.valid[0] > entry.valid[1]:
        raise ValueError("valid must run from the lowest temperature to the highest")
    if entry.valid is None and (entry.value is not None or entry.polynomial or "temperature" not in shape.columns):
        raise ValueError('needs its range of temperature, like valid = ["70 degF", "1000 degF"]')
    columns: dict[str, Any]
    if entry.value is None:
        columns = _table(entry, shape)
    elif entry.valid and "value" in shape.columns and not entry.rows:
        columns = {"temperature": entry.valid[:1], "value": (units.quantity(entry.value, shape.columns["value"]),)}
    else:
        raise ValueError(f"takes columns ({', '.join(shape.columns)}) and rows, and no value beside them")
    if any(min(values) <= 0 for column, values in columns.items() if column not in _SIGNED):
        raise ValueError("every figure must be above zero")
    if name in _CEILINGS and max(columns["value"]) > _CEILINGS[name]:
        raise ValueError(f"cannot be above {_CEILINGS[name]}; is it a percentage without its unit?")
    if min(columns.get("exponent", [1])) < 1:
        raise ValueError("an exponent cannot be below 1")
    valid = entry.valid or (columns["temperature"][0], columns["temperature"][-1])
    return Property(entry.source, entry.assumed, valid, columns, _constants(entry, shape))


def _constants(entry: Entry, shape: Shape) -> dict[str, float]:
    """A law's constants, and the size in SI of each of its units."""
    if entry.constants.keys() != shape.constants.keys():
        raise ValueError(
            f"takes the constants {', '.join(shape.constants)}" if shape.constants else "takes no constants"
        )
    constants = {name: units.quantity(entry.constants[name], kind) for name, kind in shape.constants.items()}
    for key in shape.law_units:
        kind, unit = _LAW_UNITS[key], getattr(entry, key)
        if unit is None:
            raise ValueError(f'needs the unit of {kind.name} in its law, like {key} = "{kind.example.split()[1]}"')
        constants[key] = units.conversion(unit, kind).scale
    return constants


def _tabulated(entry: Entry, unit_of: dict[str, str]) -> tuple[tuple[float, ...], ...]:
    """A polynomial as rows, close enough that straight lines between them are as good."""
    if list(unit_of) != ["temperature", "value"] or entry.rows or entry.valid is None:
        raise ValueError("a polynomial takes the columns temperature and value, and no rows")
    scale = units.conversion(unit_of["temperature"] or "", units.TEMPERATURE)
    temperature = (np.linspace(*entry.valid, 65) - scale.shift) / scale.scale
    value = np.polynomial.polynomial.polyval(temperature / entry.divisor, entry.polynomial)
    return tuple(zip(temperature.tolist(), value.tolist(), strict=True))


def _table(entry: Entry, shape: Shape) -> dict[str, tuple[float, ...]]:
    headers = [re.fullmatch(r"\s*(.*?)\s*(?:[(\[](.*)[)\]])?\s*", header, re.DOTALL) for header in entry.columns]
    unit_of = {match[1].casefold(): match[2] for match in headers if match}
    if sorted(unit_of) != sorted(shape.columns) or len(unit_of) != len(headers):
        raise ValueError(f"needs the columns {', '.join(shape.columns)}, each with its unit in brackets")
    rows = _tabulated(entry, unit_of) if entry.polynomial else entry.rows
    if len(rows) < 1 + shape.life_curve:
        raise ValueError("has too few rows")
    for number, row in enumerate(rows, 1):
        if len(row) != len(headers):
            raise ValueError(f"row {number} has {len(row)} figures for {len(headers)} columns")
    given = dict(zip(unit_of, zip(*rows, strict=True), strict=True))
    table = np.array(
        [
            [units.quantity(f"{figure!r} {unit_of[column] or ''}", kind) for figure in given[column]]
            for column, kind in shape.columns.items()
        ]
    )
    table = table[:, np.argsort(table[0])]
    names = list(shape.columns)
    if (np.diff(table[0]) == 0).any():
        raise ValueError(f"two rows have the same {names[0]}")
    if shape.life_curve and (np.diff(table[1]) >= 0).any():
        raise ValueError(f"runs the wrong way: {names[1]} must fall as {names[0]} rises")
    return {name: tuple(column.tolist()) for name, column in zip(names, table, strict=True)}
