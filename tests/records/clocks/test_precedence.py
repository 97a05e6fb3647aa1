"""The stand, then a time channel, then what the format states; and a flag wherever two of them disagree."""

import numpy as np
import pytest

from enginelife import api
from enginelife.configs.stand import Reading
from enginelife.records.reader import read_recording
from tests.support.record_files import HEADER, MOMENTS, PLAIN, ROWS, TIME, lines, with_time
from tests.support.records import conditioned, write

DAYS = [f"{46082.375 + second / 86400:.10f}" for second in TIME]
WITHOUT_TIME = [row.split(",", 1)[1] for row in [HEADER, *ROWS]]
STAMP_AND_COUNTER = with_time(
    "Stamp,N (ms)", [f"{moment},{second}" for moment, second in zip(MOMENTS, TIME, strict=True)]
)


def read(folder, content, **clock):
    recording = read_recording(write(folder / "a.csv", content), Reading.model_validate({"time": clock}))
    conflicts = [flag for flag in recording.flags if (flag.code, flag.level) == ("time_conflict", "warning")]
    return np.ptp(recording.axes[0]), recording.clock, bool(conflicts)


@pytest.mark.parametrize(
    ("content", "clock", "seconds", "used", "flagged"),
    [
        (PLAIN, {"rate": "5 Hz"}, 42, "time (s)", False),
        (PLAIN, {"rate": "10 Hz"}, 21, "10 Hz", True),
        (PLAIN, {"rate": "10 Hz", "column": "time"}, 42, "time (s)", True),
        (PLAIN, {"unit": "min"}, 42 * 60, "min", True),
        (with_time("time (s)", ["7"] * len(ROWS)), {"rate": "5 Hz"}, 42, "5 Hz", True),
        (with_time("time", range(len(ROWS))), {"rate": "5 Hz"}, 42, "5 Hz", False),
        (lines("Sample rate: 1000 Hz", HEADER, *ROWS), {}, 42, "time (s)", True),
        (lines("Sample rate: 1000 Hz", *WITHOUT_TIME), {"rate": "5 Hz"}, 42, "5 Hz", True),
        (STAMP_AND_COUNTER, {}, 42, "Stamp", True),
        (STAMP_AND_COUNTER, {"column": "N"}, 0.042, "N (ms)", True),
        (with_time("Timestamp", DAYS), {}, 42, "day", False),
        (with_time("Timestamp", DAYS), {"unit": "day"}, 42, "day", False),
        (with_time("Timestamp", DAYS), {"unit": "s"}, 42, "day", True),
    ],
)
def test_the_first_clock_counts_and_is_named(tmp_path, content, clock, seconds, used, flagged):
    span, description, has_conflict = read(tmp_path, content, **clock)
    assert (span, has_conflict) == (pytest.approx(seconds, rel=1e-5), flagged)
    assert used in description


def test_a_long_log_in_days_is_told_so(tmp_path):
    with pytest.raises(api.RecordError, match='unit = "day"'):
        read(tmp_path, lines("Timestamp,P (psi)", "46082.5,0", "46083.5,900", "46085.25,0"))


def test_a_column_that_runs_past_the_time_stops_only_a_stand_that_uses_it(tmp_path):
    path = write(tmp_path / "a.csv", lines(f"{HEADER},mass (kg)", *(f"{row},3" for row in ROWS), *[",,,,,,2"] * 40))
    assert len(conditioned(path).firings) == 1
    with pytest.raises(api.RecordError, match=r"mass.*40 row.*no readable time"):
        conditioned(path, channels={"mass": "mass"})


def test_two_time_columns_of_one_name_and_of_two_kinds(tmp_path):
    content = lines(f"{HEADER},time (s)", *(f"{row},x" for row in ROWS))
    assert read(tmp_path, content, column="time (s)")[0] == 42


@pytest.mark.parametrize("header", ["TC (K),TC time (s),PC (psi),PC time (s)", "TC (K),time_tc_s,PC (psi),time_pc_s"])
def test_a_channel_goes_by_the_time_column_that_bears_its_name(tmp_path, header):
    recording = read_recording(
        write(tmp_path / "a.csv", lines(header, *(f"1,{10 * n},2,{n}" for n in range(9)))), Reading()
    )
    assert {own.label.name: recording.axes[own.axis][-1] for own in recording.signals} == {"TC": 80, "PC": 8}


def test_a_second_clock_at_another_pace_is_warned_of(tmp_path):
    content = lines("time (s),uptime (ms),PC (psi)", *(f"{n},{n},2" for n in range(9)))
    assert read(tmp_path, content)[::2] == (8, True)
