"""The alloys of today's chambers, and the rules that fill their gaps."""

import re
from pathlib import Path

import numpy as np
import pytest

from enginelife import api
from enginelife.configs.filled_properties import with_filled_curves
from enginelife.configs.material import find_material, load_material
from enginelife.models.laws.norton import NortonTable
from tests.support.places import CHECKOUT
from tests.support.records import write

COPPERS = ["ofhc-copper", "grcop-42", "grcop-84", "cucrzr", "narloy-z", "narloy-z-measured"]
LINERS = [*COPPERS, "inconel-718", "stainless-316l", "alsi10mg"]
EXAMPLE = (CHECKOUT / "tests/data/cases/ligament-1.toml").read_text("utf-8")


def material(name):
    return load_material(find_material(name, Path()))


def ligament_case(folder, name, kelvin):
    case = re.sub(r"(?m)^material = .*", f'material = "{name}"', EXAMPLE)
    case = re.sub(r'(?m)^creep_temperature = "\d.*', f'creep_temperature = "{kelvin} K"', case)
    return api.assess(write(folder / "case.toml", case))


@pytest.mark.parametrize("name", [*LINERS, "electroformed-nickel"])
def test_each_property_says_what_kind_of_figure_it_is_and_none_is_in_doubt(name):
    for data in material(name).properties.values():
        is_from_a_methods_own_report = re.match("NASA CR-168261|Gulczyński|a round figure, as the paper", data.source)
        assert is_from_a_methods_own_report or re.match("(Typical|Minimum|Design curve), second-hand: ", data.source)
    # The report's own table of NARloy-Z's creep crosses itself.
    assert [
        doubt for doubt in api.check_material(name)["doubts"] if "narloy" not in name or "norton" not in doubt
    ] == []


@pytest.mark.parametrize("name", COPPERS)
def test_the_coppers_agree_with_each_other_where_a_little_alloy_changes_little(name):
    own, pure = material(name), material("ofhc-copper")
    for quantity, within in {
        "youngs_modulus": 0.2,
        "thermal_expansion": 0.12,
        "specific_heat": 0.12,
        "density": 0.05,
    }.items():
        for kelvin in (300, 650):
            assert own.at(quantity, kelvin) == pytest.approx(pure.at(quantity, kelvin), rel=within), quantity
    assert 0.7 < own.at("conductivity", 600) / pure.at("conductivity", 600) <= 1


def test_cucrzrs_fatigue_curve_has_about_twenty_times_the_life_of_iters_design_curve():
    lives = material("cucrzr").life_curves("strain_life").at(300.0)(np.array([0.0103, 0.00526]))
    assert lives == pytest.approx([20 * 100, 20 * 1000], rel=0.3)


@pytest.mark.parametrize("name", [name for name in LINERS if name != "cucrzr"])
def test_each_fatigue_curve_is_of_ranges_and_of_mean_lives(name):
    """An amplitude for a range, or a design curve for a mean one, would halve the strain at a thousand cycles."""
    own = material(name)
    by_tensile_data = 3.5 * own.at("ultimate_strength", 300) / own.at("youngs_modulus", 300) * 1000**-0.12
    by_tensile_data += (-np.log1p(-own.at("reduction_of_area", 300)) / 1000) ** 0.6
    curve = own.life_curves("strain_life").at(300.0)
    assert curve(1.6 * by_tensile_data) < 1000 < curve(by_tensile_data / 1.6)


@pytest.mark.parametrize("name", LINERS)
def test_every_liner_alloy_runs_ligament(tmp_path, name):
    assert 1 < ligament_case(tmp_path, name, 450)["life_firings"] < 10**6


def test_a_ligament_without_creep_data_is_warned_only_if_it_is_hot_enough_to_creep(tmp_path):
    levels = [
        [
            flag["level"]
            for flag in ligament_case(tmp_path, "ofhc-copper", kelvin)["flags"]
            if flag["code"] == "no_creep_data"
        ]
        for kelvin in (530, 560)
    ]
    assert levels == [[], ["warning"]]


def test_curves_that_a_material_lacks_are_filled_by_universal_slopes_and_marked():
    nickel = with_filled_curves(material("electroformed-nickel"))
    elastic, plastic = 3.5 * 551 / 193e3 * 1000**-0.12, (-np.log(0.8) / 1000) ** 0.6
    cyclic = nickel.properties["cyclic_curve"]
    assert nickel.life_curves("strain_life").at(293.0)(elastic + plastic) == pytest.approx(1000, rel=0.03)
    assert cyclic["coefficient"] * (plastic / 2) ** cyclic["exponent"] == pytest.approx(193e9 * elastic / 2)
    assert cyclic.assumed and nickel.properties["strain_life"].assumed
    assert with_filled_curves(material("grcop-84")).properties == material("grcop-84").properties


def test_creep_beyond_its_table_keeps_larson_and_millers_parameter():
    """100 h to a unit of strain at 800 K is a parameter of 17,600, and so 10^−2.4 h at 1,000 K."""
    table = NortonTable(np.array([800.0]), np.array([5.0]), np.array([-np.log(100 * 3600) - 5 * np.log(1e8)]))
    hotter = table.extended_to(np.array([1000.0]))
    assert np.exp(hotter.log_coefficient + hotter.exponent * np.log(1e8)) * 3600 == pytest.approx([0.01, 10**2.4])
