"""Small synthetic files that were once read wrongly. Each right answer is the one that its file was made from."""

import pytest

from enginelife import api
from tests.support.fleets import parts, quick_track
from tests.support.places import DATA, copy_of
from tests.support.records import PSI

FAULTS = DATA / "faults"


def inspected(name, fleet=None):
    folder = fleet or FAULTS / "records" / name
    (file,) = (folder / "records/E1").iterdir()
    return api.inspect(file, fleet=folder if (folder / "fleet.toml").exists() else None)


def burns(found):
    return [edge for firing in found["firings"] for edge in (firing["start_s"], firing["end_s"])]


def codes(found):
    return {flag["code"] for flag in found["flags"]}


@pytest.mark.parametrize(
    ("name", "start", "end", "psi"),
    [
        ("lvm-time-column", 10, 30, None),
        ("cropped-burn", 0.08, 6.1, None),
        ("cropped-start", 0, 11.95, None),
        ("json", 3, 7, 300),
        ("longer-column", 2, 8, None),
        ("long-units-row", 5, 12, 400),
        ("lvm-guess", 5, 18, None),
        ("psi-or-bar", 10, 16, 120),
        ("thrust-only", 10, 16, None),
        ("unlit-flow", 40, 51, None),
    ],
)
def test_the_burn_of_a_record(name, start, end, psi):
    found = inspected(name)
    assert burns(found)[:2] == pytest.approx([start, end], abs=0.3)
    assert psi is None or found["firings"][0]["peak_chamber_pressure_pa"] == pytest.approx(psi * PSI, rel=0.03)


def test_a_held_thermocouple_keeps_its_top():
    assert "absurd_edge" not in codes(inspected("held-temperature"))


def test_thrust_is_no_chamber_pressure():
    found = inspected("thrust-only")
    assert [(column["channel"], column["unit"]) for column in found["channels"]] == [("thrust", "N")]
    assert found["firings"][0]["peak_chamber_pressure_pa"] is None


def test_a_record_that_ends_in_its_burn_is_said_to():
    assert [
        "ends in mid-burn" in flag["message"]
        for flag in inspected("cropped-start")["flags"]
        if flag["code"] == "cut_firing"
    ] == [True]


def test_a_sensor_that_is_half_open_is_dead():
    found = inspected("open-sensor")
    assert [column["health"][:4] for column in found["channels"]] == ["ok", "ok", "dead"] and "dead_sensor" in codes(
        found
    )


def test_days_are_not_believed_to_be_seconds():
    found = inspected("excel-days")
    assert len(found["firings"]) == 1 and "days" in found["flags"][0]["message"]


def test_volts_need_a_calibration(tmp_path):
    fleet = copy_of(FAULTS / "records/volts", tmp_path / "fleet")
    quick_track(fleet)
    assert parts(fleet)["P1"]["status"] == "incomplete"
    config = (fleet / "fleet.toml").read_text("utf-8")
    calibration = 'calibration = [[0.5, "0 psi"], [4.5, "1000 psi"]]'
    (fleet / "fleet.toml").write_text(config.replace('unit = "bar"', calibration), "utf-8")
    assert quick_track(fleet).firings == 1 and parts(fleet)["P1"]["status"] == "ok"
    assert burns(inspected("volts", fleet)) == pytest.approx([10, 16], abs=0.3)


@pytest.mark.parametrize(
    "file",
    [
        "time-channel.tdms",
        "time-in-ms.tdms",
        "two-rates.tdms",
        "mixed-rates.lvm",
        "empty-channel.lvm",
        "fill-value.h5",
        "user-block.h5",
        "binary-column.parquet",
        "simulink.mat",
        "struct-array.mat",
        "countdown.xlsx",
    ],
)
def test_a_burn_from_10_to_20_seconds_in_each_format(file):
    found = api.inspect(FAULTS / "formats" / file)
    assert burns(found) == pytest.approx([10, 20], abs=0.25)
    assert found["duration_s"] == pytest.approx(30, abs=2)
    assert min(column["min"] or 0 for column in found["channels"]) > -5
    assert max(
        column["max"] for column in found["channels"] if column["channel"] in ("chamber_pressure", "burn_signal")
    ) == pytest.approx(500, abs=5)


def test_a_second_burn_an_hour_later():
    assert burns(api.inspect(FAULTS / "formats/two-starts.tdms")) == pytest.approx([10, 20, 3610, 3620], abs=0.1)


def test_counts_that_cannot_be_scaled_are_refused():
    with pytest.raises(api.RecordError, match=r"raw counts.*Reciprocal"):
        api.inspect(FAULTS / "formats/unknown-scale.tdms")


def test_lvm_names_with_spaces_and_a_slow_channel():
    steady = api.inspect(FAULTS / "formats/short-segments.lvm")["channels"]
    assert [(column["name"], column["max"]) for column in steady] == [("PT 101", 100), ("PT 102", 200), ("PT 103", 300)]
    rates = [column["rate_hz"] for column in api.inspect(FAULTS / "formats/mixed-rates.lvm")["channels"]]
    assert rates == pytest.approx([100, 10])
