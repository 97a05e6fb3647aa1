from dataclasses import replace

import numpy as np
import pytest

from enginelife import api
from enginelife.configs.errors import ConfigError
from enginelife.ledger.forecast import forecaster, projection
from enginelife.ledger.forecast.projection import MethodForecast
from enginelife.ledger.forecast.uncertainty import scatter
from enginelife.methods.interface.values import RemainingLife, Usage
from enginelife.models.structures.wall_temperature import face_temperatures, film_drop_ratio, slab_through
from enginelife.records.flags import Flag
from tests.support.fleets import DESIGN, FLEET, PART, REFERENCE_POINT, STAND, tracked
from tests.support.records import burn, one_after_another, write

ROTOR = """
[stands.s]
files = "*.csv"
channels = { chamber_pressure = "PC", speed = "N", hot_wall_temperature = "TWG", tank_pressure = "PCOOL" }
[designs.rotor]
material = "rene-41"
%s
[designs.rotor.creep_spectrum]
temperature = "1060 K"
stress = { stress = "450 MPa", channel = "speed", reference = "30000 rpm", exponent = 2 }
[designs.tank.equivalent_cycles]
reference = "10 ksi"
allowed = 460
[designs.valve.limits]
starts = 50
[parts]
rotor = { design = "rotor", engine = "E1" }
tank = { design = "tank", engine = "E1" }
valve = { design = "valve", engine = "E1" }
[missions]
up.burns = [{ like = "E1/a.csv", throttle = 1.1 }]
down.burns = [{ like = "E1/a.csv", throttle = 0.8 }]
same.burns = [{ like = "E1/a.csv" }]
fired.burns = [{ profile = "fired.csv" }]
idle = { first = [{ profile = "idle.csv" }], burns = [{ like = "E1/a.csv" }] }
long.burns = [{ duration = "300 s" }]
fast.burns = [{ like = "E1/b.csv", duration = "300 s" }]
"""
PRESSURES_ONLY = '[stands.s]\nfiles = "*"\nchannels = { chamber_pressure = "PC", coolant_pressure = "PCOOL" }\n'
ESTIMATED = PRESSURES_ONLY + DESIGN + REFERENCE_POINT + PART


def spinning(rpm, duration=30.0):
    columns = burn(duration)
    return columns | {"N (rpm)": columns["PC (psi)"] / 3000 * rpm}


def by_part(folder, mission=None, **options):
    return {row["part"]: row for row in api.forecast(folder, mission=mission, **options)}


def added(folder, mission, part="P1"):
    row = by_part(folder, mission)[part]
    return row["life_used_after"] - row["life_used"]


def test_a_channel_with_no_stated_scaling_is_unknown_above_full_throttle_and_as_fired_below(tmp_path):
    tracked(tmp_path, ROTOR % "", {"E1/a.csv": spinning(30000)})
    up = by_part(tmp_path, "up")
    for part, channel in (("rotor", "speed"), ("tank", "tank_pressure")):
        assert not up[part]["complete"] and not up[part]["may_fly"]
        assert channel in up[part]["reason"] and f"designs.{part}.throttle_exponents" in up[part]["reason"]
    assert up["valve"]["may_fly"] and added(tmp_path, "down", "rotor") == added(tmp_path, "same", "rotor")

    write(tmp_path / "fleet.toml", ROTOR % "throttle_exponents = { speed = 0.5 }")
    write(tmp_path / "fired.csv", spinning(30000 * 1.1**0.5))
    assert by_part(tmp_path, "up")["rotor"]["may_fly"]
    assert added(tmp_path, "up", "rotor") == pytest.approx(added(tmp_path, "fired", "rotor"), rel=0.002)

    write(tmp_path / "idle.csv", spinning(30000) | burn(30.0, pc=20.0, hot=-300.0, drop=0.0))
    assert any("No firing" in warning for warning in by_part(tmp_path, "idle")["valve"]["warnings"])
    for wrong, cause in (("sped = 1", 'reads "sped"'), ("chamber_pressure = 1", "takes no exponent")):
        write(tmp_path / "fleet.toml", ROTOR % f"throttle_exponents = {{ {wrong} }}")
        with pytest.raises(ConfigError, match=cause):
            api.forecast(tmp_path)


def test_a_short_hard_firing_outranks_a_long_mild_one_once_both_are_lengthened(tmp_path):
    tracked(tmp_path, ROTOR % "", {"E1/a.csv": spinning(30000, 200.0), "E1/b.csv": spinning(32000, 10.0)})
    assert by_part(tmp_path, "long")["rotor"]["remaining"] == by_part(tmp_path, "fast")["rotor"]["remaining"]


@pytest.mark.parametrize("throttle", [0.5, 1.2])
def test_the_steady_law_is_what_the_estimate_settles_on(throttle):
    slab = slab_through(0.0008, 320, 3.4e6, 3500.0, 800.0, 600.0, 130.0)
    time = np.linspace(0, 5, 50)
    flow = np.full(time.size, throttle)
    hot, cold = face_temperatures(slab, time, flow, flow, np.full(time.size, 130.0), 130.0)
    ratio = film_drop_ratio(throttle, np.array(200 / 3370))
    assert (cold[-1], hot[-1] - cold[-1]) == pytest.approx((130 + 470 * ratio, 200 * ratio * throttle**0.8))


def test_measured_and_estimated_walls_respond_alike_and_as_if_fired_so(tmp_path):
    throttles = (0.8, 0.999, 1, 1.001, 1.1)
    missions = "".join(f"[missions.m{n}]\nburns = [{{ throttle = {value} }}]\n" for n, value in enumerate(throttles))
    missions += '[missions.fired]\nburns = [{ profile = "fired.csv" }]\n'
    own_name = DESIGN + 'channels.hot_wall_temperature = "throat"\n'
    fleets = {
        "estimated": ESTIMATED,
        "measured": STAND.replace("hot_wall_temperature", "throat") + own_name + REFERENCE_POINT + PART,
        "no_point": FLEET,
    }
    growth = {}
    for name, config in fleets.items():
        tracked(tmp_path / name, config + missions, {"E1/a.csv": burn(20.0)})
        harm = np.array([added(tmp_path / name, f"m{n}") for n in range(len(throttles))])
        growth[name] = harm / harm[2]
        assert (np.diff(harm) > 0).all() and growth[name][1:4] == pytest.approx(1, abs=0.02)
    assert growth["measured"] == pytest.approx(growth["estimated"], rel=0.05)
    assert growth["no_point"] == pytest.approx(growth["estimated"], rel=0.1)
    write(tmp_path / "estimated/fired.csv", burn(20.0, pc=3300.0, difference=3300.0))
    assert added(tmp_path / "estimated", "m4") == pytest.approx(added(tmp_path / "estimated", "fired"), rel=0.005)


def test_an_estimated_wall_is_uncertain_and_feels_bias_and_thickness(tmp_path, monkeypatch):
    monkeypatch.setattr(scatter, "_BIAS_SETS", 8)
    mission = '[missions.m]\nburns = [{ like = "E1/a.csv" }]\n[designs.mcc.scatter]\n'
    tracked(tmp_path, ESTIMATED + mission, {"E1/a.csv": burn(20.0)})

    def sampled(stated, mission=None, config=ESTIMATED + mission):
        write(tmp_path / "fleet.toml", config + stated)
        row = by_part(tmp_path, mission, samples=8)["P1"]
        return row["driver"], row["remaining_p95"] - row["remaining_p05"]

    assert sampled("")[0] == "estimate" and sampled("estimate = 0") == (None, 0)
    assert sampled('estimate = 0\nbias.hot_wall_temperature = "50 K"', "m")[0] == "bias.hot_wall_temperature"
    assert sampled('estimate = 0\nbias.coolant_flow = "10 %"')[0] == "bias.coolant_flow"

    slabs = []
    monkeypatch.setattr(
        "enginelife.models.structures.wall_temperature.face_temperatures",
        lambda slab, *rest: slabs.append(slab) or face_temperatures(slab, *rest),
    )
    sampled('estimate = 0\nthickness = "0.002 in"')
    assert len({slab.thickness for slab in slabs}) == 8 and len({slab.gas_coefficient for slab in slabs}) == 1


def test_doubts_about_a_remaining_life_are_passed_on_with_and_without_a_mission(tmp_path, monkeypatch):
    tracked(tmp_path, FLEET, {"E1/a.csv": burn(20.0)})
    doubt, real = Flag("doubt", "It may be 3.", "warning"), projection.remaining_life
    monkeypatch.setattr(projection, "remaining_life", lambda *given: replace(real(*given), flags=(doubt,)))
    assert all(doubt.message in by_part(tmp_path, mission)["P1"]["warnings"] for mission in (None, "dlr"))


def test_a_load_that_is_not_carried_leaves_nothing_whatever_the_method_counted():
    collapsed = Usage(3.0, "collapse", {"collapse": 3.0})
    for counted in (RemainingLife(None, "creep"), RemainingLife(40, "creep"), RemainingLife(0, "creep")):
        assert projection._corrected(counted, 0, collapsed) == RemainingLife(0, "collapse")


def test_no_sample_survives_a_planned_load_that_the_part_does_not_carry(tmp_path, monkeypatch):
    mission = '[missions.m]\nfirst = [{ throttle = 1.5 }]\nburns = [{}]\n[designs.mcc.scatter]\nthickness = "0.001 in"'
    tracked(tmp_path, FLEET + mission, {"E1/a.csv": burn(20.0)})
    monkeypatch.setattr(projection, "_remaining_life", lambda *_: RemainingLife(0, "collapse"))
    row = by_part(tmp_path, "m", samples=8)["P1"]
    assert (row["mode"], row["may_fly"], row["remaining_p95"], row["failure_chance"]) == ("collapse", False, 0, 1)


def test_warnings_of_one_code_from_two_methods_both_show():
    forecasts = [MethodForecast(name, None, 0, [Flag("above_data", f"{name}!", "warning")]) for name in ("a", "b")]
    assert forecaster._warnings(forecasts) == ["a: a!", "b: b!"]


def test_a_relight_is_throttled_from_rest_and_not_from_the_idle_between_firings(tmp_path):
    def relights(rpm):
        columns = one_after_another(*[spinning(rpm, 10.0)] * 3)
        idling = (columns["time (s)"] > 21) & (columns["time (s)"] < 110)
        return columns | {"N (rpm)": np.maximum(columns["N (rpm)"], (15000 + columns["PC (psi)"]) * idling)}

    missions = 'a.burns = [{ like = "E1/a.csv", firing = 2, throttle = 1.1 }]\n'
    missions += 'b.burns = [{ profile = "fired.csv", firing = 2 }]\n'
    tracked(tmp_path, ROTOR % "throttle_exponents = { speed = 0.5 }" + missions, {"E1/a.csv": relights(30000)})
    write(tmp_path / "fired.csv", relights(30000 * 1.1**0.5))
    assert 0 < added(tmp_path, "a", "rotor") == pytest.approx(added(tmp_path, "b", "rotor"), rel=0.01)


def test_a_burn_like_a_cut_firing_is_warned_of_and_one_like_a_whole_firing_beside_it_is_not(tmp_path):
    cut = {name: values[:-75] for name, values in one_after_another(burn(10.0), burn(20.0)).items()}
    missions = "".join(f'[missions.m{n}]\nburns = [{{ like = "E1/a.csv", firing = {n} }}]\n' for n in (1, 2))
    tracked(tmp_path, FLEET + missions, {"E1/a.csv": cut})
    warned = ["mid-burn" in " ".join(by_part(tmp_path, name)["P1"]["warnings"]) for name in ("m1", "m2")]
    assert warned == [False, True]


def test_a_surge_of_one_row_in_a_profile_is_meant(tmp_path):
    tracked(tmp_path, FLEET + '[missions.m]\nburns = [{ profile = "surge.csv" }]\n', {"E1/a.csv": burn(20.0)})
    surge = burn(20.0)
    surge["PCOOL (psi)"][150] += 60000
    write(tmp_path / "surge.csv", surge)
    row = by_part(tmp_path, "m")["P1"]
    assert (row["may_fly"], row["mode"]) == (False, "collapse")


def test_a_doubt_about_the_firing_that_seems_the_milder_is_passed_on(tmp_path):
    cut = {name: values[:1000] for name, values in spinning(30000, 200.0).items()}
    tracked(tmp_path, ROTOR % "", {"E1/a.csv": cut, "E1/b.csv": spinning(32000, 10.0)})
    rotor = by_part(tmp_path, "long")["rotor"]
    assert rotor["remaining"] == by_part(tmp_path, "fast")["rotor"]["remaining"]
    assert any("E1/a.csv: The record ends in mid-burn" in warning for warning in rotor["warnings"])
