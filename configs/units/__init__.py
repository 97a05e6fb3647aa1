"""Quantities and units as engineers write them, converted to SI. Every pressure in SI is a gauge pressure."""

import math
import re
import threading
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from .sizes import KNOWN_SIZES
from .spellings import common_spelling, product_spelling

ATMOSPHERE = 101325.0


@dataclass(frozen=True)
class Kind:
    """What a quantity measures. In a `difference`, degrees and absolute pressures have no zero point."""

    name: str
    si: str
    example: str
    difference: bool = False


PRESSURE = Kind("pressure", "Pa", "3000 psi")
PRESSURE_DIFFERENCE = Kind("pressure difference", "Pa", "500 psi", difference=True)
STRESS = Kind("stress", "Pa", "24.5 ksi", difference=True)
TEMPERATURE = Kind("temperature", "K", "1325 degF")
TEMPERATURE_DIFFERENCE = Kind("temperature difference", "K", "650 degF", difference=True)
LENGTH = Kind("length", "m", "0.028 in")
TIME = Kind("time", "s", "240 s")
FREQUENCY = Kind("rate", "1/s", "100 Hz")
MASS_FLOW = Kind("mass flow", "kg/s", "12 kg/s")
VOLUME_FLOW = Kind("volume flow", "m**3/s", "40 L/s")
RATIO = Kind("ratio", "", "1.5 %")
EXPANSION = Kind("thermal expansion", "1/K", "9.5e-6 1/degF", difference=True)
CONDUCTIVITY = Kind("thermal conductivity", "W/(m*K)", "320 W/(m K)", difference=True)
SPECIFIC_HEAT = Kind("specific heat", "J/(kg*K)", "385 J/(kg K)", difference=True)
DENSITY = Kind("density", "kg/m**3", "9130 kg/m^3")
FILM = Kind("heat transfer coefficient", "W/(m**2*K)", "1130 W/(m2 K)", difference=True)
HEAT_FLUX = Kind("heat flux", "W/m**2", "20 MW/m^2")
FORCE = Kind("force", "N", "500 lbf")
MOMENT = Kind("moment", "N*m", "5000 lbf in")
TOUGHNESS = Kind("stress intensity", "Pa*m**0.5", "100 ksi in^0.5", difference=True)
_NAMED_KINDS = [PRESSURE, TEMPERATURE, LENGTH, TIME, FREQUENCY, MASS_FLOW, VOLUME_FLOW, RATIO]

_QUANTITY = re.compile(r"\s*(?P<number>[-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?P<unit>.*?)\s*", re.DOTALL)
# What is left over as the unit of "3,000 psi", "3'000 psi" or "3 000 psi".
_AFTER_SEPARATOR = re.compile(r"[,']\d|\d{3}\b")
_STRAY_UNDERSCORE = re.compile(r"__|_\.|_$")
# Limits in characters, which keep the time to parse any text short. Both are judgements, well above any real need.
_LONGEST_QUANTITY = 200
_LONGEST_UNIT = 60
_DERIVED_SI_UNITS = {"kg/m/s**2": "Pa", "kg*m/s**2": "N"}
# Threads share one registry, which fills its caches as it is used.
_REGISTRY_LOCK = threading.Lock()


@dataclass(frozen=True)
class Conversion:
    """SI value = value × scale + shift."""

    scale: float
    shift: float
    si: str


@dataclass(frozen=True)
class _Unit:
    conversion: Conversion
    difference_only: bool = False


class WrittenQuantity(NamedTuple):
    number: float
    unit: str


def conversion(unit: str, kind: Kind | None = None) -> Conversion:
    """How to bring `unit` to SI. Raises ValueError if the text is no unit, or not a unit of `kind`."""
    parsed = _parse(unit)
    if parsed is None:
        cure = f'; write a {kind.name} like "{kind.example}"' if kind else ""
        raise ValueError(f'"{unit}" is not a unit{cure}')
    to_si = parsed.conversion
    if kind is None:
        return to_si
    if to_si.si != si_unit(kind):
        raise ValueError(f'"{unit}" is not a unit of {kind.name}; write it like "{kind.example}"')
    if kind.difference:
        return Conversion(to_si.scale, 0.0, to_si.si)
    if parsed.difference_only:
        raise ValueError(f'"{unit}" is a difference, and a {kind.name} is needed; write it like "{kind.example}"')
    return to_si


def quantity(text: object, kind: Kind | None) -> float:
    """The SI value of a text such as "24.5 ksi"."""
    if kind is RATIO and isinstance(text, int | float) and not isinstance(text, bool) and math.isfinite(text):
        return float(text)
    number, unit = split_quantity(text, kind)
    if not unit and kind is RATIO:
        return number
    if not unit:
        raise ValueError(f'"{text}" has no unit; write it like "{(kind or PRESSURE).example}"')
    to_si = conversion(unit, kind)
    # Rounding makes one quantity the same number in every unit, so that it falls on the same side of a threshold.
    value = float(f"{number * to_si.scale + to_si.shift:.14g}")
    if not math.isfinite(value):
        raise ValueError(f'"{text}" is too large')
    if kind is TEMPERATURE and value <= 0:
        raise ValueError(f'"{text}" is below absolute zero')
    return value


def split_quantity(text: object, kind: Kind | None = None) -> WrittenQuantity:
    """The number and the unit in a text. The unit may be empty, and is not checked; `kind` only picks the example."""
    example = (kind or PRESSURE).example
    if not isinstance(text, str):
        raise ValueError(f'{text} has no unit; write it in quotes, like "{example}"')
    match = _QUANTITY.fullmatch(text.replace("−", "-")[:_LONGEST_QUANTITY])
    if match and _AFTER_SEPARATOR.match(match["unit"]):
        raise ValueError(f'"{text}" is ambiguous; use a decimal point and no thousands separator, like "{example}"')
    if not match or _STRAY_UNDERSCORE.search(match["number"]):
        raise ValueError(f'"{text}" is not a number with a unit, like "{example}"')
    return WrittenQuantity(float(match["number"].replace("_e", "e")), match["unit"])


def is_unit(text: str) -> bool:
    return _parse(text) is not None


def is_unit_of(text: str, kind: Kind) -> bool:
    return is_unit(text) and conversion(text).si == si_unit(kind)


def is_common_unit(text: str) -> bool:
    """Whether a lone word is among the usual spellings. Stricter than `is_unit`, to which "pc" is a parsec."""
    return common_spelling(text) is not None


def si_unit(kind: Kind) -> str:
    return _size_of(kind.si or "dimensionless").si


def kind_of(text: str) -> Kind:
    """The kind of a quantity that is given by example."""
    si = conversion(split_quantity(text).unit).si
    return next((kind for kind in _NAMED_KINDS if si_unit(kind) == si), Kind(f"quantity in {si}", si, text))


def describe(si: str) -> str:
    """The plain name of what an SI unit measures."""
    return next((kind.name for kind in _NAMED_KINDS if si_unit(kind) == si), si)


@cache
def _parse(text: str) -> _Unit | None:
    """None if the text is no unit."""
    if not text.strip() or len(text) > _LONGEST_UNIT:
        return None
    spelling = common_spelling(text) or product_spelling(text)
    if spelling is None:
        return None
    try:
        to_si = _size_of(spelling.pint_name)
    except ImportError:  # A broken installation says nothing about the text.
        raise
    except Exception:  # Pint's parser raises many unrelated types on text that is no unit.
        return None
    if spelling.datum == "absolute":
        return _Unit(Conversion(to_si.scale, -ATMOSPHERE, to_si.si))
    return _Unit(to_si, difference_only=spelling.datum == "difference" and to_si.si == "K")


@cache
def _size_of(name: str) -> Conversion:
    return Conversion(*KNOWN_SIZES[name]) if name in KNOWN_SIZES else _from_pint(name)


def _from_pint(name: str) -> Conversion:
    """The straight line through two converted values, so far apart that a unit's offset costs the scale no digits."""
    span = 1e6
    with _REGISTRY_LOCK:
        registry = _registry()
        unit = registry.parse_units(name)
        at_zero = registry.Quantity(0.0, unit).to_base_units()
        at_span = registry.Quantity(span, unit).to_base_units()
        base_units = f"{at_span.units:~C}"
    scale = float(f"{(at_span.magnitude - at_zero.magnitude) / span:.15g}")
    return Conversion(scale, float(at_zero.magnitude), _DERIVED_SI_UNITS.get(base_units, base_units))


@cache
def _registry() -> Any:
    """Pint's unit registry. Any failure to load it is raised as an ImportError.

    A broken installation can raise ValueError or OSError, which callers would report as a mistake in the user's file.
    """
    try:
        import pint

        return pint.UnitRegistry()
    except Exception as error:
        raise ImportError(f"pint, the library of units, cannot be loaded: {error}") from error
