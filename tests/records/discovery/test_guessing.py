"""Guesses say "cannot tell" sooner than take another quantity for chamber pressure, and join second loggers."""

import json
import tomllib

import numpy as np
import pytest

from enginelife import api
from enginelife.records.discovery.guessing import guess_stand
from tests.records.test_stands import NOISE, ON, TIME
from tests.support.fleets import PART, column, quick_track, tracked
from tests.support.records import stamped, write

PULSE = 300 * ON + NOISE
WARMING = 20 + np.interp(TIME, [10, 16, 30], [0, 400, 200]) + NOISE / 9


def guessed(folder, columns):
    found = api.inspect(write(folder / "a.csv", {"time (s)": TIME} | columns))
    chamber = [own["name"] for own in found["channels"] if own["channel"] == "chamber_pressure"]
    return chamber, len(found["firings"]), " ".join(found["guesses"])


@pytest.mark.parametrize(
    ("columns", "firings"),
    [
        ({"thrust": PULSE}, 1),
        ({"chamber thrust": PULSE}, 1),
        ({"F (kN)": PULSE / 100}, 1),
        ({"ch1": PULSE}, 1),
        ({"pc": PULSE / 100 + 0.5}, 1),
        ({"pc": PULSE / 2.5}, 1),
        ({"chamber": WARMING}, 0),
        ({"chamber temp": PULSE}, 0),
        ({"chamber (degC)": PULSE}, 0),
        ({"pc clock": TIME * 1000 + 7}, 0),
        ({"feed pressure (psi)": PULSE}, 0),
    ],
)
def test_what_is_not_plainly_a_chamber_pressure_is_not_taken_for_one(tmp_path, columns, firings):
    chamber, found, guesses = guessed(tmp_path, columns)
    assert (chamber, found) == ([], firings) and "cannot tell" in guesses


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ({"pc": PULSE / 2.5, "tank": 760 - PULSE}, "psi"),
        ({"pc": PULSE / 10, "tank (psig)": 100 - PULSE / 9}, "psig"),
        ({"pc": PULSE / 15, "bottle pressure": 280 - PULSE / 9}, "bar"),
        ({"pc": PULSE * 1e4}, "Pa"),
    ],
)
def test_a_unit_is_guessed_with_the_other_pressures(tmp_path, columns, unit):
    assert f"chamber_pressure is pc, {unit}:" in guessed(tmp_path, columns)[2]


@pytest.mark.parametrize(
    ("main", "second", "has_stamps"),
    [
        ("run{}_daq.csv", "run{}_tc.csv", False),
        ("run{}.csv", "run{}_tc.csv", False),
        ("daq_{}.csv", "thermo_{}.csv", False),
        ("daq/{}.csv", "slow/{}.csv", False),
        ("run{}.csv", "run{}.txt", False),
        ("hotfire-{}.csv", "LOG9{}7.txt", True),
    ],
)
def test_init_joins_a_second_logger(tmp_path, main, second, has_stamps):
    for number in (1, 2):
        files = {main: {"PC (psi)": PULSE + number}, second: {"TWG (°C)": WARMING + number}}
        for name, columns in files.items():
            timed = {"time (s)": TIME} | columns
            write(
                tmp_path / "records/E1" / name.format(number),
                stamped(timed, f"2026-03-0{number}T10:00") if has_stamps else timed,
            )
    api.init(tmp_path)
    (joined,) = [
        own for own in tomllib.loads((tmp_path / "fleet.toml").read_text("utf-8"))["stands"].values() if "joins" in own
    ]
    assert ("offset" in joined) != has_stamps
    summary = quick_track(tmp_path)
    assert (summary.firings, summary.rejected) == (2, {})
    files = column(tmp_path, "select file from sensors where channel = 'hot_wall_temperature' order by record")
    assert files == [f"E1/{second.format(number)}" for number in (1, 2)]


@pytest.mark.parametrize(
    "other", ["Igniter Chamber Pressure", "Vacuum chamber", "Pc_setpoint", "Pc raw", "Chamber jacket"]
)
def test_another_chamber_or_a_demand_is_passed_over(tmp_path, other):
    assert guessed(tmp_path, {f"{other} (psi)": PULSE / 2, "Engine pressure (psi)": PULSE})[0] == ["Engine pressure"]


@pytest.mark.parametrize("names", [("run1", "run2"), ("hotfire_march", "hotfire_april")])
def test_init_joins_no_file_of_another_test(tmp_path, names):
    write(tmp_path / f"records/E1/{names[0]}.csv", {"time (s)": TIME, "PC (psi)": PULSE})
    write(tmp_path / f"records/E1/{names[1]}.csv", {"time (s)": TIME, "X (°C)": WARMING})
    api.init(tmp_path)
    assert "joins =" not in (tmp_path / "fleet.toml").read_text("utf-8")
    assert not quick_track(tmp_path).rejected


@pytest.mark.parametrize(
    ("columns", "channel", "chosen"),
    [
        ({"Tank load cell (N)": 300 * ON + NOISE, "Thrust (N)": 900 * ON + NOISE}, "thrust", "Thrust"),
        ({"Torch chamber (bar)": 8 * ON + NOISE / 30, "Main chamber (bar)": 20 * ON + NOISE / 30}, "chamber", "Main"),
        ({"Baro (kPa)": 101 + NOISE / 9, "PC": 500 * ON + NOISE}, "chamber", "psi"),
    ],
)
def test_a_tanks_load_cell_a_torch_and_a_barometer_mislead_no_guess(tmp_path, columns, channel, chosen):
    guess = guess_stand(write(tmp_path / "a.csv", {"time (s)": TIME} | columns))
    (settings,) = (settings for name, settings in guess.channels.items() if name.startswith(channel))
    assert chosen in str(settings)


def test_a_draft_keeps_thrust_as_a_witness_of_chamber_pressure(tmp_path):
    fired = {"time (s)": TIME, "PC (psi)": PULSE, "Thrust (N)": 3 * PULSE}
    write(tmp_path / "records/E1/a.csv", fired)
    write(tmp_path / "records/E1/unplugged.csv", fired | {"PC (psi)": NOISE})
    api.init(tmp_path)
    config = tmp_path / "fleet.toml"
    assert (
        tracked(tmp_path, config.read_text() + "[designs.mcc.limits]\nstarts = 9\n" + PART)["P1"]["status"]
        == "incomplete"
    )


def test_of_several_unknown_pulses_the_longest_is_the_burn(tmp_path):
    igniter = 12 * (np.abs(TIME - 10) < 0.4) + NOISE / 99
    found = api.inspect(write(tmp_path / "a.csv", {"time (s)": TIME, "ch0": igniter, "ch1": PULSE / 100}))
    (firing,) = found["firings"]
    assert firing["end_s"] - firing["start_s"] == pytest.approx(6.1, abs=0.1) and "ch0" in " ".join(found["guesses"])


def test_one_of_several_runs_in_a_file_is_not_taken_for_all(tmp_path):
    runs = [{"id": run, "time_s": TIME.tolist(), "PC_bar": (PULSE / (10 + run)).tolist()} for run in range(3)]
    found = api.inspect(write(tmp_path / "a.json", json.dumps({"runs": runs})))
    assert not found["firings"] and "separate tests" in " ".join(found["guesses"])
