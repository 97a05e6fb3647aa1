"""Logs of valves and sequencers, which write a row only when something changes."""

import numpy as np
import pytest

from tests.records.test_stands import AS_BAR, BY_VALVE, NOISE, TIME, VALVE, fleet, outcome_of
from tests.support.fleets import column, flag_codes, tracked


def booked(folder, log, threshold=0.5):
    config = fleet(VALVE, BY_VALVE.replace("0.5", str(threshold)))
    part = tracked(folder, config, {"E1/a.csv": log.replace(" ", "\n")})["P1"]
    return part["status"], part["firings"], pytest.approx(part["hot_time_s"], abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "threshold", "starts", "seconds"),
    [
        ("0,0 10,1 15,0 100,1 105,0 200,0", 0.5, 2, 10),
        ("0,0 5,1 8,2 10,3 30,0 90,1 98,2 100,3 120,0 130,0", 2.5, 2, 40),
        ("0,0 10,100 110,0 200,80 240,0 300,0", 50, 2, 140),
        ("0,0 10,1 20,3 30,0 40,2 50,3 60,0", 2.5, 2, 20),
        ("0,.01 10,24.1 30,.02 35,24 55,.03 60,23.9 80,0 90,24.2 95,.04 99,.05", 12, 4, 65),
    ],
)
def test_each_reading_holds_until_the_next_row(tmp_path, rows, threshold, starts, seconds):
    assert booked(tmp_path, f"time(s),V {rows}", threshold) == ("ok", starts, seconds)


def test_a_blank_cell_means_no_change(tmp_path):
    log = "time(s),V,W 0,0,0 5,,1 10,1, 30,0, 31,,0 100,1, 120,0, 130,0,1"
    assert booked(tmp_path, log) == ("ok", 2, 40)


def test_blanks_in_a_sampled_state_are_still_a_dropout(tmp_path):
    rows = (f"{second},{'' if 14 < second < 25 else int(10 <= second < 30)}" for second in range(40))
    assert booked(tmp_path, "time(s),V " + " ".join(rows))[0] == "incomplete"


def test_short_runs_appended_to_one_file_stay_apart(tmp_path):
    runs = " ".join(f"0,0 10,1 {30 + run},0 40,0" for run in range(6))
    assert booked(tmp_path, f"time(s),V {runs}") == ("ok", 6, 135)
    assert "clock_restart" in flag_codes(tmp_path)


def test_short_pressure_logs_appended_to_one_file_stay_apart(tmp_path):
    bar = np.tile([0, 0, 0, 30, 30, 30, 30, 0, 0, 0], 4) + NOISE[:40] / 20
    log = {"time (s)": np.tile(np.arange(10.0), 4), "PC": bar}
    assert tracked(tmp_path, fleet(AS_BAR), {"E1/a.csv": log})["P1"]["firings"] == 4


def with_valve(folder, bar, opens, closes):
    record = {"time (s)": TIME, "PC": bar + NOISE / 50, "V": 1.0 * ((opens < TIME) & (closes > TIME))}
    return tracked(folder, fleet(f"{AS_BAR}\n{VALVE}", BY_VALVE), {"E1/a.csv": record})["P1"]


@pytest.mark.parametrize(
    ("times", "bar"),
    [
        ([10, 10.05, 10.2, 10.3, 20, 20.1], [0, 60, 60, 30, 30, 0]),
        ([10, 10.1, 20, 20.1, 20.3, 20.5], [0, 30, 30, 60, 60, 0]),
    ],
)
def test_a_surge_just_outside_the_valves_time_is_the_firings_peak(tmp_path, times, bar):
    with_valve(tmp_path, np.interp(TIME, times, bar), opens=10.3, closes=20)
    assert column(tmp_path, "select peak_chamber_pressure_pa from firings") == [pytest.approx(60e5, rel=0.01)]


def test_a_long_tail_off_after_the_valve_closes_does_not_stop_a_part(tmp_path):
    bar = 40 * (TIME > 10) * np.exp(-np.maximum(TIME - 13, 0) / 1.5)
    assert outcome_of(with_valve(tmp_path, bar, opens=10, closes=13)) == "warned"
