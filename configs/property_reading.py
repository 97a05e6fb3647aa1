"""How one entry of a material file is checked and becomes a property in SI."""

import re
from dataclasses import replace

import numpy as np

from ..models.numerics.arrays import Floats
from . import units
from .properties import Property, PropertyEntry, Shape

Columns = dict[str, tuple[float, ...]]

# The only columns whose figures may be zero or negative.
_SIGNED_COLUMNS = ("intercept", "parameter", "mean", "initial", "saturated")
_LAW_UNIT_KINDS = {"stress_unit": units.STRESS, "time_unit": units.TIME, "temperature_unit": units.TEMPERATURE}
# A polynomial becomes this many rows, judged close enough for straight lines between them to stand in for it.
_POLYNOMIAL_ROWS = 65
_HEADER = re.compile(r"\s*(?P<name>.*?)\s*(?:[(\[](?P<unit>.*)[)\]])?\s*", re.DOTALL)
_NO_RANGE = 'needs its range of temperature, like valid = ["70 degF", "1000 degF"]'


def to_property(shape: Shape, entry: PropertyEntry) -> Property:
    """Check an entry against its shape, and convert it to SI. Raises ValueError with the cause."""
    if entry.valid and entry.valid[0] > entry.valid[1]:
        raise ValueError("valid must run from the lowest temperature to the highest")
    columns = _read_table(entry, shape) if entry.value is None else _read_single_value(entry, shape)
    valid = (0.0, columns["value"][0]) if shape.is_constant else _valid_temperatures(entry, columns)
    if "temperature" in shape.columns and "temperature" not in columns:
        row_count = len(next(iter(columns.values())))
        columns = {"temperature": (valid[0],) * row_count, **columns}
    _check_figures(columns, shape)
    is_master_curve = "parameter" in shape.columns
    law = entry.law if is_master_curve else None
    constants = _read_constants(entry, shape)
    if constants.get("strain", 1) <= 0:
        raise ValueError("its strain must be above zero")
    data = Property(entry.source, entry.assumed, valid, columns, constants, law)
    if entry.tested is None:
        return data
    if shape.is_power_law:
        return replace(data, tested_stress=_read_span(entry.tested, units.STRESS, "lowest stress to the highest"))
    if shape.life is None:
        raise ValueError(
            "takes no tested: that is for master curves, rupture, strain_life, stress_life, norton and intercept_strain"
        )
    return replace(data, tested=_read_span(entry.tested, shape.life, "shortest test to the longest"))


def _read_span(ends: tuple[str | float, str | float], kind: units.Kind, order: str) -> tuple[float, float]:
    least, most = (units.quantity(end, kind) for end in ends)
    if not 0 < least <= most:
        raise ValueError(f"tested must run from the {order}, above zero")
    return least, most


def _read_single_value(entry: PropertyEntry, shape: Shape) -> Columns:
    if "value" not in shape.columns or entry.rows:
        raise ValueError(f"takes columns ({', '.join(shape.columns)}) and rows, and no value beside them")
    return {"value": (units.quantity(entry.value, shape.columns["value"]),)}


def _valid_temperatures(entry: PropertyEntry, columns: Columns) -> tuple[float, float]:
    if entry.valid:
        return entry.valid
    if "temperature" in columns:
        return columns["temperature"][0], columns["temperature"][-1]
    raise ValueError(_NO_RANGE)


def _check_figures(columns: Columns, shape: Shape) -> None:
    if any(min(values) <= 0 for name, values in columns.items() if name not in _SIGNED_COLUMNS):
        raise ValueError("every figure must be above zero")
    if "value" in columns and max(columns["value"]) > shape.ceiling:
        raise ValueError(f"cannot be above {shape.ceiling}; is it a percentage without its unit?")
    is_creep_rate_law = shape.columns.get("coefficient") is units.FREQUENCY
    if is_creep_rate_law and min(columns["exponent"]) < 1:
        raise ValueError("an exponent cannot be below 1")


def _read_table(entry: PropertyEntry, shape: Shape) -> Columns:
    """The columns in SI and in the shape's order, with the rows sorted by the first column, then the second, …"""
    unit_of = _read_headers(entry.columns, shape)
    rows = _tabulate_polynomial(entry, unit_of) if entry.polynomial else entry.rows
    _check_row_lengths(rows, len(unit_of))
    as_written = dict(zip(unit_of, zip(*rows, strict=True), strict=True))
    names = [name for name in shape.columns if name in as_written]
    table = np.array([_column_in_si(as_written[name], unit_of[name], shape.columns[name]) for name in names])
    table = table[:, np.lexsort(table[::-1])]
    _check_curves(table, names, shape.trend)
    return {name: tuple(column.tolist()) for name, column in zip(names, table, strict=True)}


def _read_headers(headers: tuple[str, ...], shape: Shape) -> dict[str, str]:
    """The unit of each column, by name. It is empty where the header states none."""
    unit_of = {}
    for header in headers:
        if match := _HEADER.fullmatch(header):
            unit_of[match["name"].casefold()] = match["unit"] or ""
    required = shape.columns.keys() - shape.optional
    has_repeats = len(unit_of) != len(headers)
    if has_repeats or not required <= unit_of.keys() <= shape.columns.keys():
        wanted = ", ".join(f"perhaps {name}" if name in shape.optional else name for name in shape.columns)
        raise ValueError(f"needs the columns {wanted}, each with its unit in brackets")
    return unit_of


def _tabulate_polynomial(entry: PropertyEntry, unit_of: dict[str, str]) -> tuple[tuple[float, ...], ...]:
    """Rows of temperature and value over the valid range, in the units of the entry's columns."""
    if entry.valid is None:
        raise ValueError(_NO_RANGE)
    if list(unit_of) != ["temperature", "value"] or entry.rows:
        raise ValueError("a polynomial takes the columns temperature and value, and no rows")
    to_kelvin = units.conversion(unit_of["temperature"], units.TEMPERATURE)
    temperature = (np.linspace(*entry.valid, _POLYNOMIAL_ROWS) - to_kelvin.shift) / to_kelvin.scale
    value = np.polynomial.polynomial.polyval(temperature / entry.divisor, entry.polynomial)
    return tuple(zip(temperature.tolist(), value.tolist(), strict=True))


def _check_row_lengths(rows: tuple[tuple[float, ...], ...], column_count: int) -> None:
    if not rows:
        raise ValueError("has no rows")
    for number, row in enumerate(rows, 1):
        if len(row) != column_count:
            raise ValueError(f"row {number} has {len(row)} figures for {column_count} columns")


def _column_in_si(figures: tuple[float, ...], unit: str, kind: units.Kind) -> list[float]:
    """Each figure is converted as text, so that it is checked and rounded like any other quantity."""
    return [units.quantity(f"{figure!r} {unit}", kind) for figure in figures]


def _check_curves(table: Floats, names: list[str], trend: int) -> None:
    """Check that each curve is a function of its argument, and runs the right way.

    `table[i]` is the column `names[i]`, sorted. With a trend, the argument is the last column but one, and the rows
    that agree in all columns before it form one curve. Without, the table is one curve over its first column.
    """
    argument = len(names) - 2 if trend else 0
    steps = np.diff(table, axis=1)
    within_curve = (steps[:argument] == 0).all(axis=0)
    if (within_curve & (steps[argument] == 0)).any():
        raise ValueError(f"two rows have the same {names[argument]}")
    if trend and (steps[-1][within_curve] * trend <= 0).any():
        direction = "rise" if trend > 0 else "fall"
        raise ValueError(f"runs the wrong way: {names[-1]} must {direction} as {names[argument]} rises")
    has_neighbour = np.append(within_curve, False) | np.append(False, within_curve)
    if trend < 0 and names[argument] != "temperature" and not has_neighbour.all():
        raise ValueError("has too few rows: a curve needs two")


def _read_constants(entry: PropertyEntry, shape: Shape) -> dict[str, float]:
    """The size in SI of each unit in which the law is written, and the law's constants."""
    unit_sizes = {key: _law_unit_size(entry, key) for key in shape.law_units}
    given = dict(entry.constants)
    if "zero" in shape.constants:
        zero = _master_curve_zero(entry)
        if zero is not None:
            given["zero"] = zero
    if given.keys() != shape.constants.keys():
        wanted = f"the constants {', '.join(shape.constants)}" if shape.constants else "no constants"
        raise ValueError(f"takes {wanted}")
    return unit_sizes | {name: units.quantity(given[name], kind) for name, kind in shape.constants.items()}


def _law_unit_size(entry: PropertyEntry, key: str) -> float:
    kind = _LAW_UNIT_KINDS[key]
    unit = getattr(entry, key)
    if unit is None:
        example = units.split_quantity(kind.example).unit
        raise ValueError(f'needs the unit of {kind.name} in its law, like {key} = "{example}"')
    return units.conversion(unit, kind).scale


def _master_curve_zero(entry: PropertyEntry) -> float | None:
    """The temperature in kelvin from which a master curve's law counts. None if it must be given, and is not.

    By default, Larson–Miller counts from absolute zero, and Manson–Succop from the zero of the law's own unit.
    """
    if entry.law is None:
        raise ValueError('needs its law: "larson_miller", "manson_haferd" or "manson_succop"')
    to_kelvin = units.conversion(entry.temperature_unit or "", units.TEMPERATURE)
    defaults = {"larson_miller": -to_kelvin.shift / to_kelvin.scale, "manson_succop": 0.0}
    zero = entry.constants.get("zero", defaults.get(entry.law))
    if zero is None:
        return None
    return units.quantity(zero, units.RATIO) * to_kelvin.scale + to_kelvin.shift
