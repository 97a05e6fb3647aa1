"""A repair never makes a firing gentler in silence."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.records.conditioning.test_signals import LEVEL, surveyed, trace
from tests.support.records import burn, conditioned, write


def warnings(record):
    return [flag.message for flag in record.flags if flag.level == "warning"]


@given(row=st.sampled_from([0, 1, 1300, -2, -1]), samples=st.integers(1, 3), height=st.sampled_from([30, 80, 900]))
def test_a_peak_that_is_taken_off_is_a_warning_with_both_figures(row, samples, height):
    time, bar = trace()
    bar[np.arange(samples) * (1 if row >= 0 else -1) + row] = height
    record = surveyed(time, bar)
    (message,) = warnings(record)
    assert f"from {height} bar to 20." in message and record.firings[0].peak_pa < 21e5


def test_a_spike_that_changes_no_peak_and_no_burn_is_a_note():
    time, bar = trace()
    bar[300], bar[1300] = 10, 2
    record = surveyed(time, bar)
    assert [(flag.code, flag.level) for flag in record.flags] == [("spike", "note")] * 2


@pytest.mark.parametrize(("row", "effect"), [(150, "the starts fall from 2 to 1"), (85, "the burn falls from 7.")])
def test_a_spike_that_could_be_a_start_or_the_end_of_a_burn(row, effect):
    time, bar = trace(rate=5)
    bar[row : row + 2] = 0.9 * LEVEL
    (message,) = warnings(surveyed(time, bar))
    assert effect in message


def test_the_lower_of_two_firings_has_its_own_peak():
    time, bar = trace(burns=[(5, 10), (25, 30)])
    bar[time > 20] /= 2
    bar[2700] = 15
    assert "from 15 bar to 10." in warnings(surveyed(time, bar))[0]


@pytest.mark.parametrize(("offset", "warned"), [(0.1, False), (-2, False), (2, True)])
def test_a_zero_offset_that_lowers_the_peak(offset, warned):
    time, bar = trace()
    assert ["its peak falls from 22." in message for message in warnings(surveyed(time, bar + offset))] == [
        True
    ] * warned


def test_a_row_with_a_wild_time_that_held_the_peak():
    time, bar = trace()
    time[1300], bar[1300] = -5e5, 35
    assert "from 35 bar" in warnings(surveyed(time, bar))[0]


def test_a_rail_above_the_peak_and_a_spike_below_the_closeouts_coldest(tmp_path):
    columns = burn(20, rate=10)
    columns["TWG (°F)"][300:305], columns["TCO (°F)"][350] = 2047, -450
    channels = {"chamber_pressure": "PC", "hot_wall_temperature": "TWG", "closeout_temperature": "TCO"}
    rail, spike = warnings(conditioned(write(tmp_path / "a.csv", columns), channels=channels))
    assert "from 1393 K to 99" in rail and "rises from 5.372 K to 3" in spike


def test_the_wall_may_jump_with_a_burn_that_begins_at_the_second_sample(tmp_path):
    columns = {name: values[[95, *range(110, 250)]] for name, values in burn(20).items()}
    columns["time (s)"] = np.arange(141) / 5
    channels = {"chamber_pressure": "PC", "hot_wall_temperature": "TWG"}
    record = conditioned(write(tmp_path / "a.csv", columns), channels=channels)
    assert record.channels["hot_wall_temperature"].values[0] == pytest.approx(88.7, abs=1)
    assert not record.firings[0].cut
