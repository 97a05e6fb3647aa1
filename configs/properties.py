"""The properties that a material file may have: their shapes, as written and in SI."""

from dataclasses import dataclass, field

import numpy as np
from pydantic import Field

from ..models.laws.master_curve import Law
from ..models.numerics.arrays import Floats
from . import units
from .schema import Number, Positive, Settings, Temperature, Text
from .units import RATIO, STRESS, TEMPERATURE


@dataclass(frozen=True)
class Shape:
    """What the entry for one property must hold."""

    columns: dict[str, units.Kind]
    """In order. The last column is a function of the others."""
    optional: tuple[str, ...] = ()
    """The columns that may be left out."""
    constants: dict[str, units.Kind] = field(default_factory=dict)
    """The constants of a law, which stand beside the rows."""
    law_units: tuple[str, ...] = ()
    """The keys that name the units in which the law is written."""
    trend: int = 0
    """Whether the last column must rise (1) or fall (−1) with the one before it. 0 is a table by temperature."""
    plausible: tuple[float, float] = (0.0, np.inf)
    """In SI. A value outside is allowed, but suggests a wrong unit. The ranges are judgements, wide for metals."""
    ceiling: float = np.inf
    """A value above this is refused."""
    life: units.Kind | None = None
    """Of a curve that gives a life: time, or a ratio for cycles."""
    is_power_law: bool = False
    """Whether it is a power of stress, whose `tested` is then a span of stresses."""

    @property
    def is_constant(self) -> bool:
        """Whether it is one figure, which depends on nothing."""
        return list(self.columns) == ["value"]


def _by_temperature(kind: units.Kind, lowest: float, highest: float, ceiling: float = np.inf) -> Shape:
    return Shape({"temperature": TEMPERATURE, "value": kind}, plausible=(lowest, highest), ceiling=ceiling)


def _life_curve(load: str, kind: units.Kind, life: str = "cycles", life_kind: units.Kind = RATIO) -> Shape:
    columns = {"temperature": TEMPERATURE, load: kind, life: life_kind}
    return Shape(columns, optional=("temperature",), trend=-1, life=life_kind)


def _master_curve(**more_constants: units.Kind) -> Shape:
    return Shape(
        {"stress": STRESS, "parameter": RATIO},
        constants={"c": RATIO, "zero": RATIO, **more_constants},
        law_units=("temperature_unit", "time_unit"),
        trend=-1,
        life=units.TIME,
    )


_RUPTURE_FIT = Shape(
    {"temperature": TEMPERATURE, "intercept": RATIO},
    constants={"b": RATIO, "c": RATIO, "d": RATIO, "highest_stress": STRESS},
    law_units=("stress_unit", "time_unit"),
    trend=-1,
)
SHAPES = {
    "youngs_modulus": _by_temperature(STRESS, 1e9, 1e12),
    "poissons_ratio": _by_temperature(RATIO, 0.1, 0.5, ceiling=0.499),
    "thermal_expansion": _by_temperature(units.EXPANSION, 1e-7, 1e-4),
    "yield_strength": _by_temperature(STRESS, 1e6, 4e9),
    "ultimate_strength": _by_temperature(STRESS, 1e6, 5e9),
    "reduction_of_area": _by_temperature(RATIO, 0.005, 1, ceiling=0.999),
    "fracture_toughness": _by_temperature(units.TOUGHNESS, 1e6, 5e8),
    "conductivity": _by_temperature(units.CONDUCTIVITY, 1, 2000),
    "specific_heat": _by_temperature(units.SPECIFIC_HEAT, 5, 5000),
    "density": _by_temperature(units.DENSITY, 500, 25000),
    "melting_point": Shape({"value": TEMPERATURE}, plausible=(500, 4000)),
    "norton": Shape(
        {"temperature": TEMPERATURE, "exponent": RATIO, "coefficient": units.FREQUENCY},
        law_units=("stress_unit",),
        is_power_law=True,
    ),
    "intercept_strain": Shape(
        {"temperature": TEMPERATURE, "exponent": RATIO, "coefficient": RATIO},
        law_units=("stress_unit",),
        is_power_law=True,
    ),
    "primary_creep": Shape(
        {"temperature": TEMPERATURE, "stress": STRESS, "time": units.TIME, "strain": RATIO}, trend=1
    ),
    "creep_rate_parameter": _by_temperature(RATIO, 1e-4, 1, ceiling=1),
    "rupture": _life_curve("stress", STRESS, "time", units.TIME),
    "rupture_master": _master_curve(),
    "creep_master": _master_curve(strain=RATIO),
    "rupture_fit": _RUPTURE_FIT,
    "notched_rupture_fit": _RUPTURE_FIT,
    "strain_life": _life_curve("strain_range", RATIO),
    "stress_life": _life_curve("amplitude", STRESS),
    "constant_life": Shape(
        {"temperature": TEMPERATURE, "notch": RATIO, "cycles": RATIO, "mean": STRESS, "amplitude": STRESS},
        optional=("temperature", "notch"),
        trend=-1,
    ),
    "coffin": _by_temperature(RATIO, 0.005, 3),
    "cyclic_curve": Shape(
        {"temperature": TEMPERATURE, "coefficient": STRESS, "exponent": RATIO}, optional=("temperature",)
    ),
    "chaboche": Shape(
        {
            "temperature": TEMPERATURE,
            "yield": STRESS,
            "drag": STRESS,
            "exponent": RATIO,
            "backstress": STRESS,
            "recall": RATIO,
        }
    ),
    "isotropic_hardening": Shape({"temperature": TEMPERATURE, "initial": STRESS, "saturated": STRESS}),
    "hardening_rate": _by_temperature(RATIO, 0.1, 1000),
    "ductile_damage": Shape(
        {
            "temperature": TEMPERATURE,
            "critical": RATIO,
            "failure_strain": RATIO,
            "threshold_strain": RATIO,
            "exponent": RATIO,
        }
    ),
    "brittle_damage": Shape(
        {"temperature": TEMPERATURE, "strength": STRESS, "exponent": RATIO, "s3": STRESS}, optional=("s3",)
    ),
    "critical_damage": _by_temperature(RATIO, 0.05, 1, ceiling=1),
}


class PropertyEntry(Settings):
    """One property in a material file: a `value`; or `columns`, with `rows` or a `polynomial`."""

    source: Text
    """Where the figures come from."""
    assumed: bool = False
    """Whether the figures are an assumption. Every result that rests on them is flagged."""
    valid: tuple[Temperature, Temperature] | None = None
    """Lowest and highest temperature of the data. Needed unless the rows have them, or it is a melting point."""
    tested: tuple[str | Number, str | Number] | None = None
    """Span of the tests: lives for a life or master curve, stresses for a power law. Use outside it is flagged."""
    value: str | Number | None = None
    """A constant, with its unit."""
    columns: tuple[str, ...] = ()
    """Column names, each with its unit in brackets."""
    rows: tuple[tuple[Number, ...], ...] = ()
    """One list of numbers for each row."""
    polynomial: tuple[Number, ...] = ()
    """The value's coefficients in temperature / `divisor`, from the constant term up."""
    divisor: Positive = 1.0
    law: Law | None = None
    """Of a master curve."""
    constants: dict[str, str | Number] = Field(default_factory=dict)
    """Of a law."""
    stress_unit: str | None = None
    """The unit of stress in a law."""
    time_unit: str | None = None
    """The unit of time in a law."""
    temperature_unit: str | None = None
    """The unit of temperature in a law."""


@dataclass(frozen=True)
class Property:
    """A property in SI, with its rows sorted. `constants` includes the size in SI of each unit of its law."""

    source: str
    assumed: bool
    valid: tuple[float, float]
    columns: dict[str, tuple[float, ...]]
    constants: dict[str, float]
    law: Law | None = None
    tested: tuple[float, float] | None = None
    """The shortest and the longest test, in seconds or cycles."""
    tested_stress: tuple[float, float] | None = None
    """The lowest and the highest stress of the tests behind a power law."""

    def __getitem__(self, column: str) -> Floats:
        return np.array(self.columns[column])
