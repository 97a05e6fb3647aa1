"""Readings that are not booked, and must still be held against the strength."""

import numpy as np
import pytest

from tests.support.fleets import FLEET, REFERENCE_POINT, flag_codes, tracked
from tests.support.records import burn

COOLANT = "PCOOL (psi)"


def test_a_sensor_that_turns_intermittent_keeps_the_surge_that_it_read_before(tmp_path):
    record = burn(100)
    time = record["time (s)"]
    lost = (time > 34) & (np.random.default_rng(0).random(time.size) > 0.1)
    record[COOLANT] = np.where(lost, np.nan, record[COOLANT] + np.interp(time, [24, 26, 30, 32], [0, 3e4, 3e4, 0]))
    assert tracked(tmp_path, FLEET + REFERENCE_POINT, {"E1/a.csv": record})["P1"]["status"] == "expired"


def test_a_surge_that_kills_the_transducer_is_warned_of(tmp_path):
    record = burn(100)
    record[COOLANT][300:303], record[COOLANT][303:] = [40000, 40100, 39900], np.nan
    tracked(tmp_path, FLEET + REFERENCE_POINT, {"E1/a.csv": record})
    assert "spike_past_strength" in flag_codes(tmp_path)


@pytest.mark.parametrize(("name", "row", "psi"), [(COOLANT, 624, 5950), ("PC (psi)", 300, 20)])
def test_a_spike_within_its_channels_range_can_pass_the_strength(tmp_path, name, row, psi):
    record = burn(100, hot=900, drop=300, pc=5000, difference=1000)
    record[name][row] = psi
    tracked(tmp_path, FLEET.replace('"0.028 in"', '"0.010 in"'), {"E1/a.csv": record})
    assert "spike_past_strength" in flag_codes(tmp_path)
