import json
import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from enginelife import api
from enginelife.configs.errors import ConfigError
from enginelife.ledger.forecast import reshaping
from enginelife.ledger.forecast.uncertainty import sampling
from enginelife.methods.interface.core import FleetMethod
from enginelife.methods.registry import all_methods
from tests.support.commands import command
from tests.support.designs import SHORT, as_parameters, fleet_of
from tests.support.fleets import DESIGN, FLEET, PART, STAND, VESSEL, column, parts, quick_track, tracked
from tests.support.records import INCH, burn, conditioned, pressure_log, stamped, write

MISSION = '[missions.m]\nlaunches_per_year = 12\nburns = [{ profile = "long.csv" }, { like = "E1/run1.csv" }]\n'
SPHERE = VESSEL + '[parts.P1]\ndesign = "sphere"\nengine = "E1"\n'


def only(folder, **options):
    (row,) = api.forecast(folder, **options)
    return row


@pytest.mark.parametrize(
    "method", as_parameters(name for name, entry in all_methods().items() if issubclass(entry.method, FleetMethod))
)
def test_forecasting_missions_and_then_tracking_their_records_agree(tmp_path, method):
    now = tracked(tmp_path, fleet_of(method) + MISSION, {"E1/run1.csv": burn(**SHORT)})["P1"]
    long = SHORT | {"duration": 40.0, "hot": 1150.0}
    write(tmp_path / "long.csv", burn(**long))
    assert only(tmp_path)["remaining"] == now["remaining"]
    before = only(tmp_path, mission="m", missions=2)
    for number, shape in enumerate([long, SHORT] * 2, 2):
        write(tmp_path / f"records/E1/run{number}.csv", burn(**shape, seed=number))
    quick_track(tmp_path)
    after = only(tmp_path, mission="m")
    assert after["life_used"] == pytest.approx(before["life_used_after"], rel=0.005)
    assert after["life_used"] > now["life_used"]
    slack = {"continuum_damage": 0.2, "finite_elements": 0.03}.get(method, 0.005)
    assert after["remaining"] == pytest.approx(before["remaining"] - 2, rel=slack)


def test_the_shipped_life_cycle_is_43_cycles_in_ten_flights(tmp_path):  # DLR, table 1
    tracked(
        tmp_path, fleet_of("limits") + '[parts.NEW]\ndesign = "mcc"\ninstalled = []', {"E1/run1.csv": burn(**SHORT)}
    )
    used, new = api.forecast(tmp_path, mission="dlr", missions=10)
    assert (new["remaining"], new["life_used_after"], new["may_fly"]) == (10, 1.0, True)
    assert (used["remaining"], used["may_fly"]) == (9, False) and "starts" in used["reason"]


def test_a_stretched_and_throttled_burn_is_like_one_that_was_fired_so(tmp_path):
    burns = {"a": '{ like = "E1/run1.csv", duration = "240 s", throttle = 0.5 }', "b": '{ profile = "as.csv" }'}
    missions = "".join(
        f"[missions.{name}]\nlaunches_per_year = 4\nburns = [{listed}]\n" for name, listed in burns.items()
    )
    tracked(tmp_path, FLEET + missions, {"E1/run1.csv": burn(30.0, pc=6000.0, difference=6000.0)})
    # Three resistances in series, in °R, from gas at 2500 K to coolant at −300 °F.
    gas, coolant = (4040.33 - 1325) / 0.5**0.8, (675 + 300) / 0.5**0.8
    flux = (4040.33 + 300) / (gas + 650 + coolant)
    write(tmp_path / "as.csv", burn(239.2, hot=-300 + flux * (650 + coolant), drop=flux * 650))
    made, fired = (only(tmp_path, mission=name) for name in burns)
    assert made["life_used_after"] - made["life_used"] == pytest.approx(
        fired["life_used_after"] - fired["life_used"], rel=0.02
    )
    assert made["limit_date"] == f"{datetime.now(UTC) + timedelta(days=365.25 * made['remaining'] / 4):%Y-%m-%d}"


def test_stretching_keeps_time_rising_and_gives_the_length_asked(tmp_path):
    record = conditioned(write(tmp_path / "run.csv", burn(20.0)))

    @settings(max_examples=30, derandomize=True, deadline=None)
    @given(st.floats(0.01, 1e5))
    def holds(length):
        longer = reshaping.stretched(record, lambda _: length)
        assert (np.diff(longer.time) > 0).all() and longer.firings[0].duration == pytest.approx(length)

    holds()


def test_the_answer_is_never_yes_while_something_is_unknown(tmp_path, capsys):
    tracked(tmp_path, FLEET + MISSION, {"E1/run1.csv": burn(**SHORT)})
    write(tmp_path / "long.csv", burn(**SHORT))
    assert command(capsys, "forecast", tmp_path, "--mission", "m", "--engine", "E1", "--check")[0] == 0
    write(tmp_path / "long.csv", burn(**SHORT) | {"TWG (°F)": 0 * burn(**SHORT)["PC (psi)"]})
    assert "load is unknown" in only(tmp_path, mission="m")["reason"]
    write(tmp_path / "records/E1/run2.csv", "not a record")
    assert "run2.csv is not booked" in only(tmp_path)["reason"]
    quick_track(tmp_path)
    status, out, _ = command(capsys, "forecast", tmp_path, "--by-engine", "--check", "--json")
    assert status == 1 and "incomplete" in json.loads(out)[0]["reason"]


def test_percentiles_of_a_log_normal_life_match_its_closed_form_and_repeat_for_a_seed(tmp_path):
    tracked(tmp_path, SPHERE, {"E1/a.log": pressure_log([0, 10000, 0] * 100 + [0])})
    assert {only(tmp_path, samples=16)[f"remaining_p{p}"] for p in ("05", "50", "95")} == {only(tmp_path)["remaining"]}
    write(tmp_path / "fleet.toml", SPHERE.replace("460", "4600") + "[designs.sphere.scatter]\nfatigue_life = 6")
    found = only(tmp_path, samples=512, seed=3)
    exact = [46 * 6 ** norm.ppf(share) - 1 for share in (0.05, 0.5, 0.95)]
    assert [found[f"remaining_p{p}"] for p in ("05", "50", "95")] == pytest.approx(exact, rel=0.04, abs=1)
    assert found["failure_chance"] == pytest.approx(norm.cdf(math.log(2 / 46) / math.log(6)), abs=0.003)
    assert found["driver"] == "fatigue_life" and only(tmp_path, samples=32, seed=3) == only(
        tmp_path, samples=32, seed=3
    )


def test_ligaments_sampled_together_are_those_sampled_one_by_one(tmp_path, monkeypatch):
    scatter = '[designs.mcc.scatter]\nthickness = "0.002 in"\nwidth = "0.002 in"\nrupture_life = 2\nfatigue_life = 2\n'
    extra = (
        'prior = { ligament = 0.05 }\ninspections = [{ date = 2026-01-01, thickness = "0.027 in", error = "0 in" }]\n'
    )
    config = STAND + DESIGN.replace('z"', 'z"\nlife_factor = 1.5') + scatter + PART + extra
    tracked(tmp_path, config, {f"E1/run{n}.csv": burn(60.0, seed=n) for n in range(2)})
    together = only(tmp_path, samples=32)
    monkeypatch.setattr(sampling, "SamplesTogether", type("NoMethod", (), {}))
    assert only(tmp_path, samples=32) == together and together["remaining_p05"] < together["remaining_p95"]


def test_a_sensor_bias_spreads_life(tmp_path):
    bias = '[designs.mcc.scatter]\nbias = { coolant_pressure = "200 psi" }\n'
    tracked(tmp_path / "a", FLEET + bias, {"E1/run1.csv": burn(60.0)})
    found = only(tmp_path / "a", samples=128)
    assert (
        found["driver"] == "bias.coolant_pressure"
        and found["remaining_p05"] < found["remaining"] < found["remaining_p95"]
    )


def test_a_surface_through_a_few_runs_gives_the_percentiles_of_all_samples(tmp_path, monkeypatch):
    """`ligament` can be sampled both ways."""
    scatter = '[designs.mcc.scatter]\nthickness = "0.001 in"\nwidth = "0.002 in"\nfatigue_life = 2\n'
    scatter += 'bias = { hot_wall_temperature = "15 K" }\n'
    tracked(tmp_path, fleet_of("ligament") + scatter, {f"E1/{n}.csv": burn(**SHORT, seed=n) for n in range(4)})
    every = only(tmp_path, samples=1024)
    monkeypatch.setattr("enginelife.ledger.forecast.uncertainty.sampling.Costly", FleetMethod)
    fitted = only(tmp_path, samples=1024)
    assert every["remaining_p05"] < 0.95 * every["remaining_p50"] and fitted["driver"] == every["driver"]
    for key in ("remaining_p05", "remaining_p50", "remaining_p95"):
        assert fitted[key] == pytest.approx(every[key], rel=0.05, abs=1)


@pytest.mark.parametrize("method", as_parameters(["continuum_damage", "finite_elements"]))
def test_a_costly_method_has_percentiles_unless_its_history_is_too_long(tmp_path, monkeypatch, method):
    scatter = '[designs.mcc.scatter]\nthickness = "0.1 mm"\n'
    tracked(tmp_path, fleet_of(method) + scatter, {"E1/run1.csv": burn(**SHORT | {"difference": 6000.0})})
    found = only(tmp_path, samples=256)
    assert found["remaining_p05"] < found["remaining_p95"] and found["driver"] == "thickness"
    assert found["remaining_p50"] == pytest.approx(found["remaining"], rel=0.1, abs=1)
    monkeypatch.setattr("enginelife.ledger.forecast.uncertainty.sampling._MOST_COSTLY_LOADS", 1)
    assert only(tmp_path, samples=8)["not_sampled"] == [method]


def test_an_inspection_raises_life_used_but_lowers_it_only_if_it_may(tmp_path):
    records = {f"E1/2026-01-0{n}.csv": burn(**SHORT, seed=n) for n in (1, 2, 3, 5)}
    plain = tracked(tmp_path, FLEET, records)["P1"]

    def inspected(inches, more=""):
        entry = f'inspections = [{{ date = 2026-01-05, thickness = "{inches} in", error = "0.0002 in"{more} }}]'
        write(tmp_path / "fleet.toml", FLEET + entry)
        quick_track(tmp_path)
        assert only(tmp_path)["remaining"] == parts(tmp_path)["P1"]["remaining"]
        return parts(tmp_path)["P1"]["life_used"]

    critical = 0.028 * (1 - math.exp(-0.2 * (30.5 / 24.5) ** 0.6))
    assert inspected(0.025) == pytest.approx(0.0032 / critical + plain["life_used"] / 4, rel=0.002)
    assert column(tmp_path, "select predicted from inspections") == pytest.approx(
        [(0.028 - 0.75 * plain["life_used"] * critical) * INCH], rel=1e-3
    )
    better = ' }, { date = 2026-01-05, thickness = "0.028 in", error = "0 in", may_lower = true'
    assert inspected(0.025, better) == inspected(0.025)
    assert inspected(0.0282) == plain["life_used"]
    assert inspected(0.0282, ", may_lower = true") == pytest.approx(plain["life_used"] / 4, rel=0.01)


def test_a_measured_crack_becomes_the_depth(tmp_path):
    entry = 'inspections = [{ date = 2026-06-01, crack_depth = "1.4 mm", error = "0.1 mm" }]'
    found = tracked(tmp_path, fleet_of("crack_growth") + entry, {"E1/2026-01-01.csv": burn(**SHORT)})
    assert found["P1"]["life_used"] == pytest.approx(math.log(1.5) / math.log(2))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ('[designs.mcc.scatter]\nthicknes = "1 mm"', 'no method of this design has a dimension "thicknes"'),
        ('[designs.mcc.scatter]\nthickness = "0.02 in"', "over a fifth"),
        ("[designs.mcc.scatter]\nthickness = 0.001", "has no unit"),
        ('[missions.m]\nburns = [{ like = "E1/run9.csv" }]', r"missions.m.burns\[1\]: the ledger has no record"),
        ('[missions.m]\nburns = [{ like = "E1/run1.csv", firing = 2 }]', "has 1 firing"),
        ('[missions.m]\nextends = "dlr"\nlike = "E1/run1.csv"\nfiring = 3', "has 1 firing"),
        ('[missions.m]\nburns = [{ profile = "none.csv" }]', "none.csv"),
        ("", 'has no mission "m"'),
    ],
)
def test_mistakes_name_their_place(tmp_path, extra, cause):
    tracked(tmp_path, FLEET, {"E1/run1.csv": burn(**SHORT)})
    write(tmp_path / "fleet.toml", FLEET + extra)
    with pytest.raises(ConfigError, match=cause):
        api.forecast(tmp_path, mission="m")


def test_a_changed_correction_or_a_record_with_no_engine_is_a_no(tmp_path):
    tracked(tmp_path, FLEET, {"E1/run1.csv": burn(**SHORT)})
    write(tmp_path / "fleet.toml", FLEET + '[records."E1/run1.csv"]\ndate = 2026-01-01\nreason = "from the log"')
    assert "corrections have changed" in only(tmp_path)["reason"]
    write(tmp_path / "records/stray.csv", burn(**SHORT, seed=1))
    quick_track(tmp_path)
    assert not parts(tmp_path)["P1"]["may_fire"] and "no engine's folder" in only(tmp_path)["reason"]


def test_a_file_overwritten_by_one_that_does_not_read_may_be_of_a_part_installed_since(tmp_path):
    later = '[parts.P2]\ndesign = "mcc"\ninstalled = [{ engine = "E1", from = 2026-06-01 }]'
    assert tracked(tmp_path, FLEET + later, {"E1/log.csv": stamped(burn(**SHORT), "2026-01-01")})["P2"]["may_fire"]
    write(tmp_path / "records/E1/log.csv", "not a record")
    quick_track(tmp_path)
    assert parts(tmp_path)["P2"]["status"] == "incomplete"
