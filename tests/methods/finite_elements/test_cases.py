import shutil
import tomllib

import numpy as np
import pytest

from enginelife import api
from enginelife.api.cases import as_row
from enginelife.configs.errors import ConfigError
from enginelife.studies.cases import assess_table
from tests.configs.test_shipped_alloys import LINERS
from tests.support.places import CHECKOUT
from tests.support.records import write

CASES = CHECKOUT / "tests" / "data" / "chambers"
QUICK = 2e-3
BURN = {
    "chamber_pressure": "4 MPa",
    "coolant_pressure": "16 MPa",
    "duration": "2 s",
    "hot_wall_temperature": "800 K",
    "cold_wall_temperature": "680 K",
    "closeout_temperature": "100 K",
}
COOLED = {"heat_flux": "45 MW/m^2", "coolant_temperature": "60 K", "coolant_film": "60 kW/(m^2 K)"}


def lewis(name="34", jumps=True, section=None, **changes):
    file = CASES / f"lewis-{name}.toml"
    table = tomllib.loads(file.read_text("utf-8")) | changes
    table["finite_elements"]["section"] |= {"tolerance": QUICK} if section is None else section
    table["finite_elements"]["jumps"] = jumps
    return as_row(assess_table(table, file))


def codes(answer):
    return {flag["code"]: flag["level"] for flag in answer["flags"]}


def test_cylinder_34_lives_about_as_long_as_it_did_and_is_drawn(tmp_path):  # NASA TM X-73665: 210 firings
    shutil.copy(CASES / "lewis-34.csv", tmp_path)
    case = (CASES / "lewis-34.toml").read_text("utf-8").replace("radius =", f"tolerance = {QUICK}\nradius =")
    found = api.assess(write(tmp_path / "case.toml", case), plot=tmp_path / "case.html")
    assert 210 / 1.5 < found["life_firings"] < 210 * 1.5 and found["life"] == found["life_firings"] - 1
    firing, thinning = np.array([(row["firing"], row["thinning_m"]) for row in found["firings"]]).T
    early, middle, late = np.interp([5, 105, 205], firing, thinning)
    assert late - middle > middle - early > 0 and found["bulge_m"] > 0
    assert codes(found)["no_creep_data"] == "warning"
    assert "The liner as built" in (tmp_path / "case.html").read_text("utf-8")


@pytest.mark.lives
def test_jumps_end_life_as_computing_every_firing_does():
    load = BURN | {"coolant_pressure": "44 MPa"}
    jumped, every = (lewis(jumps=jumps, material="narloy-z-measured", load=load) for jumps in (True, False))
    assert jumped["life_firings"] == pytest.approx(every["life_firings"], rel=0.05) and jumped["mode"] == every["mode"]
    assert 2 * jumped["computed_firings"] < every["computed_firings"] == every["life_firings"]


@pytest.mark.lives
def test_under_a_heat_flux_the_temperatures_follow_the_shape():
    load = {key: value for key, value in BURN.items() if "temperature" not in key} | COOLED
    found = lewis(load=load)
    assert abs(found["final_hottest_point_k"] - found["hottest_point_k"]) > 5


def test_a_wall_that_stays_elastic_lives_by_its_fatigue_curve_alone():
    walls = {"hot_wall_temperature": "330 K", "cold_wall_temperature": "330 K", "closeout_temperature": "295 K"}
    found = lewis(material="grcop-84", load=BURN | walls | {"coolant_pressure": "4 MPa"}, life_factor=2)
    by_curve = (found["strain_range"] / 0.21) ** (-1 / 0.35)  # Lerch and Ellis
    assert (found["mode"], found["life"]) == ("fatigue", pytest.approx(by_curve / 2, rel=0.02))


@pytest.mark.lives
def test_a_wall_at_one_high_temperature_lives_by_the_time_under_its_load():
    walls = dict.fromkeys(["hot_wall_temperature", "cold_wall_temperature", "closeout_temperature"], "1000 K")
    load = BURN | walls | {"chamber_pressure": "0 MPa", "coolant_pressure": "14 MPa"}
    short, long = (lewis(material="grcop-42", load=load | {"duration": hours}) for hours in ("0.2 h", "2 h"))
    assert long["life_firings"] == pytest.approx(short["life_firings"] / 10, rel=0.2) and long["creep_share"] > 0.1


@pytest.mark.parametrize(
    ("load", "section"),
    [
        ({"coolant_pressure": "100 MPa"}, {}),
        ({"hot_wall_temperature": "1500 K", "cold_wall_temperature": "650 K", "coolant_pressure": "4.5 MPa"}, {}),
        ({}, {"radius": "2 m", "tolerance": QUICK}),
    ],
)
def test_a_wall_that_is_too_weak_molten_or_burst_has_no_life(load, section):
    found = lewis(load=BURN | load, section=section)
    assert (found["life_firings"], found["life"], found["mode"]) == (1, 0, "collapse")
    assert found["strength_used"] >= 1 and "overloaded" in codes(found)


def test_a_solver_that_fails_is_an_error(monkeypatch):
    monkeypatch.setattr("enginelife.models.structures.section.solver._MOST_STEPS", 3)
    with pytest.raises(ConfigError, match="has no answer: in firing 1"):
        lewis()


def test_a_history_and_a_burn_together_are_refused():
    with pytest.raises(ConfigError, match="not both"):
        lewis(load=BURN | {"history": "lewis-34.csv"})


@pytest.mark.lives
@pytest.mark.parametrize("material", LINERS)
def test_every_liner_alloy_is_taken_to_failure(material):
    assert 1 < lewis("cool", material=material)["life_firings"] < 10**8


@pytest.mark.lives
@pytest.mark.parametrize(("name", "least", "most"), [("hot", 67, 150), ("warm", 333, 750), ("cool", 1000, np.inf)])
def test_the_other_lewis_cylinders(name, least, most):  # NASA TM X-73665: 100, 500, and over 2,044
    assert least < lewis(name, section={})["life_firings"] < most


@pytest.mark.lives
@pytest.mark.parametrize("load", [{"history": "lewis-34.csv"}, BURN])
def test_halving_the_mesh_moves_life_little(load):
    coarse, fine = (lewis(section={"tolerance": 1e-3, "refinement": cuts}, load=load) for cuts in (1, 2))
    assert fine["life_firings"] == pytest.approx(coarse["life_firings"], rel=0.1)


@pytest.mark.lives
def test_jumps_hold_over_a_life_in_which_the_backstresses_settle_slowly():
    jumped, every = (lewis("cool", jumps) for jumps in (True, False))
    assert jumped["life_firings"] == pytest.approx(every["life_firings"], rel=0.05)


@pytest.mark.lives
def test_a_wall_that_shakes_down_is_not_jumped_into_a_ratchet():
    """Without the ratchet, a cycle's fatigue alone sets the life."""
    walls = {"cold_wall_temperature": "480 K", "closeout_temperature": "300 K", "coolant_pressure": "5 MPa"}
    section = {"width": "1.5 mm", "channel_height": "3 mm", "radius": "1 mm", "tolerance": 1e-3}
    cooler, hotter = (
        lewis(material="inconel-718", section=section, load=BURN | walls | {"hot_wall_temperature": hot})
        for hot in ("750 K", "800 K")
    )
    for found in (cooler, hotter):
        early = found["firings"][4]
        assert found["life_firings"] == pytest.approx(early["firing"] / early["fatigue_share"], rel=0.3)
    assert cooler["life_firings"] > hotter["life_firings"] > 10_000
