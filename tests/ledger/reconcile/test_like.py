"""A `like` correction may not erase what a record's own sensors read."""

import shutil

import numpy as np
import pytest

from enginelife import api
from enginelife.store.store import SAMPLES, Store
from tests.support.fleets import FLEET, column, flag_codes, tracked
from tests.support.records import burn

LIKE = FLEET + '[records."E1/b.csv"]\nlike = "E1/a.csv"\nreason = "a sensor failed"'
OWN = burn(40, seed=1)
TIME = OWN["time (s)"]
DEAD = 0 * TIME
SURGE = OWN["PCOOL (psi)"] + np.interp(TIME, [28, 30, 40, 42], [0, 40000, 40000, 0])


def corrected(folder, changes, model=None):
    return tracked(folder, LIKE, {"E1/a.csv": model or burn(40), "E1/b.csv": OWN | changes})["P1"]


def test_a_recorded_overload_stays_booked_and_the_message_gives_both_peaks(tmp_path):
    assert corrected(tmp_path, {"PCOOL (psi)": SURGE})["status"] == "expired"
    (reason,) = column(tmp_path, "select reason from records where status = 'rejected'")
    # 46,000 and 6,000 psi.
    assert all(words in reason for words in ("coolant_pressure", "317.2 MPa", "41.37 MPa"))


@pytest.mark.parametrize(
    "changes",
    [
        {"PCOOL (psi)": SURGE, "PC (psi)": DEAD},
        {"PCOOL (psi)": np.minimum(SURGE, 25000)},
        {"TWG (°F)": burn(40, hot=1500)["TWG (°F)"], "TCO (°F)": DEAD},
    ],
)
def test_a_like_is_rejected_whichever_sensor_failed(tmp_path, changes):
    assert not corrected(tmp_path, changes)["may_fire"]
    assert column(tmp_path, "select record from records where status = 'rejected'") == ["E1/b.csv"]


@pytest.mark.parametrize(
    "changes",
    [
        burn(40, pc=3100, difference=3100, hot=1360, seed=1) | {"TCO (°F)": DEAD},
        {"TWG (°F)": np.where(TIME > 40, 2501.6, OWN["TWG (°F)"])},
        {"TWG (°F)": DEAD + 2501.6, "PC (psi)": DEAD},
    ],
)
def test_scatter_and_the_garbage_of_a_failed_sensor_are_no_objection(tmp_path, changes):
    assert corrected(tmp_path, changes)["status"] == "ok"


def test_a_channel_that_the_model_lacks_is_a_warning(tmp_path):
    corrected(tmp_path, {}, model=burn(40) | {"PCOOL (psi)": DEAD})
    assert "like_not_compared" in flag_codes(tmp_path)


# It carries a difference of 1,000 psi in the burn, but not the coolant's 6,000 psi alone.
THIN = LIKE.replace('"0.028 in"', '"0.010 in"')
LOW_DIFFERENCE = {"hot": 900, "drop": 300, "pc": 5000, "difference": 1000}


@pytest.mark.parametrize(
    ("lead", "dead", "status"), [(5, "TCO (°F)", "expired"), (0, "PC (psi)", "ok"), (0, "PCOOL (psi)", "ok")]
)
def test_a_records_own_readings_are_held_against_the_strength(tmp_path, lead, dead, status):
    own = burn(40, seed=1, lead=lead, **LOW_DIFFERENCE) | {dead: DEAD}
    config = THIN + '\n[designs.mcc.scatter]\nbias.coolant_pressure = "1 %"'
    assert (
        tracked(tmp_path, config, {"E1/a.csv": burn(40, **LOW_DIFFERENCE), "E1/b.csv": own})["P1"]["status"] == status
    )
    assert api.forecast(tmp_path, samples=4)[0]["may_fly"] == (status == "ok")


def test_its_own_spike_past_the_strength_is_warned_of(tmp_path):
    corrected(tmp_path, {"PCOOL (psi)": np.where(TIME == 40, 40000, OWN["PCOOL (psi)"]), "TCO (°F)": DEAD})
    assert "spike_past_strength" in flag_codes(tmp_path)


NOT_CHECKED = "select level || ' ' || record from flags where code = 'strength_not_checked'"


def test_a_record_whose_own_samples_are_lost_says_that_they_were_not_checked(tmp_path):
    corrected(tmp_path, {"TCO (°F)": DEAD})
    assert column(tmp_path, NOT_CHECKED) == []
    (samples,) = column(tmp_path, "select samples from revisions where file = 'E1/b.csv'")
    (tmp_path / "records/E1/b.csv").unlink()
    Store(tmp_path).path(SAMPLES, samples).unlink()
    shutil.rmtree(tmp_path / "store/cache")
    tracked(tmp_path, LIKE)
    assert column(tmp_path, NOT_CHECKED) == ["warning E1/b.csv"]


def test_a_record_whose_own_load_is_unknown_says_that_it_was_not_checked(tmp_path):
    pressure_only = '[stands.bare]\nfiles = "*b.csv"\nchannels.chamber_pressure = "PC"\n'
    tracked(tmp_path, pressure_only + LIKE, {"E1/a.csv": burn(40), "E1/b.csv": OWN})
    assert column(tmp_path, NOT_CHECKED) == ["note E1/b.csv"]
