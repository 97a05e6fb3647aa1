"""Looking a material over: what is doubtful in it, which methods it serves, and its curves."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from ..configs import display
from ..configs.material import Material
from ..configs.properties import SHAPES
from ..methods.interface.charts import Chart, Series
from ..methods.registry import all_methods

# The figures below are judgements.
_FALL_WITH_TEMPERATURE = ("youngs_modulus", "yield_strength", "ultimate_strength")
# Test scatter alone can put the hot end of such a property a little above its cold end.
_LARGEST_HOT_TO_COLD = 1.02
# A master curve that stays wholly outside these times, a minute and about 300 years, has a wrong scale.
_SHORTEST_LIFE_S, _LONGEST_LIFE_S = 60, 1e10
# Rows of a Norton table are compared at a creep rate that matters in an engine: 1% in an hour.
_COMPARED_RATE_PER_S = 0.01 / 3600
_MASTER_CURVE_ISOTHERMS = 4


def missing_by_method(material: Material) -> dict[str, list[str]]:
    needs = {name: entry.method.PROPERTIES for name, entry in all_methods().items()}
    return {name: material.lacks(properties) for name, properties in needs.items() if properties}


def find_doubts(material: Material) -> list[str]:
    """A message for each thing that is allowed, but is more often a mistake than a fact."""
    doubts: list[str] = []
    for name, data in material.properties.items():
        if "value" in data.columns:
            doubts += _doubts_on_values(material, name)
        if data.law:
            doubts += _doubts_on_master_curve(material, name)
    if {"yield_strength", "ultimate_strength"} <= material.properties.keys():
        doubts += _doubts_on_strengths(material)
    if "norton" in material.properties:
        doubts += _doubts_on_norton(material)
    return doubts


def _doubts_on_values(material: Material, name: str) -> Iterator[str]:
    values = material.properties[name]["value"]
    lowest, highest = SHAPES[name].plausible
    if values.min() < lowest or values.max() > highest:
        unit = SHAPES[name].columns["value"].si
        yield f"{name}: lies outside {lowest:g} to {highest:g} {unit}, where metals do. Is its unit right?"
    if name in _FALL_WITH_TEMPERATURE and values[-1] > _LARGEST_HOT_TO_COLD * values[0]:
        yield f"{name}: runs the wrong way: it is higher when hot than when cold."


def _doubts_on_master_curve(material: Material, name: str) -> Iterator[str]:
    data = material.properties[name]
    coldest, hottest = data.valid
    # One kelvin more gives two temperatures to compare even if the data have only one.
    log_lives = material.master_curve(name).log_life(data["stress"][:, None], np.array([coldest, hottest + 1]))
    when_cold, when_hot = log_lives.T
    if (when_hot >= when_cold).any():
        yield f"{name}: runs the wrong way: life grows with temperature. Are its law and constants right?"
    if log_lives.max() < np.log(_SHORTEST_LIFE_S) or log_lives.min() > np.log(_LONGEST_LIFE_S):
        yield f"{name}: gives no time between a minute and 300 years. Is its parameter in thousands?"


def _doubts_on_strengths(material: Material) -> Iterator[str]:
    properties = material.properties
    kelvin = np.clip(properties["yield_strength"]["temperature"], *properties["ultimate_strength"].valid)
    yield_strength = material.by_temperature("yield_strength")(kelvin)
    ultimate_strength = material.by_temperature("ultimate_strength")(kelvin)
    if (yield_strength >= ultimate_strength).any():
        yield "yield_strength: reaches the ultimate strength."


def _doubts_on_norton(material: Material) -> Iterator[str]:
    """Each row must creep no slower than the colder row before it, at the stress that gives that row a set rate."""
    table = material.norton()
    log_colder_rate = np.log(_COMPARED_RATE_PER_S)
    for colder, hotter in pairwise(range(table.temperature.size)):
        log_stress = (log_colder_rate - table.log_coefficient[colder]) / table.exponent[colder]
        log_hotter_rate = table.log_coefficient[hotter] + table.exponent[hotter] * log_stress
        if log_hotter_rate < log_colder_rate:
            where = f"at {np.exp(log_stress) / 1e6:.3g} MPa, {table.temperature[hotter]:.0f} K"
            yield f"norton: runs the wrong way: {where} is slower than the row before."


def column_key(name: str, column: str) -> str:
    """The name of a column of the property `name`, with its SI unit as a suffix."""
    return column + display.suffix_of(SHAPES[name].columns[column].si)


def property_charts(material: Material) -> list[Chart]:
    charts = []
    for name, data in material.properties.items():
        if data.law:
            charts.append(_master_curve_chart(material, name))
        elif SHAPES[name].trend:
            charts.append(_curve_family_chart(material, name))
        elif not SHAPES[name].is_constant:
            charts += [_temperature_chart(material, name, column) for column in list(data.columns)[1:]]
    return charts


def _title(material: Material, name: str) -> str:
    return f"{name} (assumed)" if material.properties[name].assumed else name


def _master_curve_chart(material: Material, name: str) -> Chart:
    data = material.properties[name]
    curve = material.master_curve(name)
    stress = data["stress"]
    isotherms = [
        Series(f"{kelvin:.0f} K", np.exp(curve.log_life(stress, kelvin)), stress)
        for kelvin in np.unique(np.linspace(*data.valid, _MASTER_CURVE_ISOTHERMS))
    ]
    return Chart(_title(material, name), "time_s", "stress_pa", isotherms, log_x=True, log_y=True)


def _temperature_chart(material: Material, name: str, column: str) -> Chart:
    data = material.properties[name]
    kelvin = np.union1d(np.clip(data["temperature"], *data.valid), data.valid)
    style: Literal["line", "points"] = "line" if kelvin.size > 1 else "points"
    series = [Series(column, kelvin, material.by_temperature(name, column)(kelvin), style)]
    log_y = column == "coefficient"
    return Chart(_title(material, name), "temperature_k", column_key(name, column), series, log_y=log_y)


def _curve_family_chart(material: Material, name: str) -> Chart:
    """The last column against the one before it, with a curve for each combination of the other columns."""
    data = material.properties[name]
    *condition_columns, x_column, y_column = data.columns
    rows = zip(*data.columns.values(), strict=True)
    curves = []
    for conditions, curve_rows in groupby(rows, key=lambda row: row[: len(condition_columns)]):
        *_, x, y = np.array(list(curve_rows)).T
        label = ", ".join(
            f"{column} {display.with_unit(column_key(name, column), value, 'si')}"
            for column, value in zip(condition_columns, conditions, strict=True)
        )
        curves.append(Series(label or name, x, y))
    is_life = y_column in ("cycles", "time")
    x_key, y_key = column_key(name, x_column), column_key(name, y_column)
    return Chart(_title(material, name), x_key, y_key, curves, log_x=is_life, log_y=is_life)
