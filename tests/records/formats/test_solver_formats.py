import gzip

import pytest

from enginelife.configs.errors import RecordError
from enginelife.configs.stand import Reading
from enginelife.records.reader import read_recording
from tests.support.places import SHARED, needs_shared
from tests.support.records import write
from tests.support.solver_files import BAR, PLASTIC, STRESS, TIME, abaqus, ansys, calculix

SECONDS = Reading.model_validate({"time": {"unit": "s"}})


def curves(path):
    recording = read_recording(path, SECONDS)
    return {
        signal.label.name: (recording.axes[signal.axis].tolist(), signal.values.tolist())
        for signal in recording.signals
    }


@needs_shared
def test_a_real_abaqus_report_gives_both_its_tables():  # The values are as printed in the file.
    found = curves(SHARED / "samples" / "abaqus.rpt")
    assert list(found) == [f"XYData-{number}" for number in range(1, 9)]
    assert [series[2] for series in found["XYData-1"]] == [0.04, -10.5673e-6]
    assert [series[-1] for series in found["XYData-8"]] == [1.06, 103.264e-6]


@needs_shared
def test_a_real_calculix_file_gives_every_point_and_increment():  # The values are as printed in the file.
    found = curves(SHARED / "samples" / "beampiso2.dat")
    assert len(found) == 8 * 7
    assert [series[0] for series in found["szz at element 32 point 1"]] == [0.01, 26.25]
    assert [series[-1] for series in found["peeq at element 32 point 8"]] == [3.0, 1.244774e-2]


def test_wrapped_abaqus_names_are_whole_and_no_value_is_no_sample(tmp_path):
    long = "S:Mises PI: CHAMBER-WALL-1 E: 70 IP: 1"
    found = curves(write(tmp_path / "a", abaqus({"X": [0, 1, 2], long: [5, None, 7], "short": [None, 2, 3]})))
    assert {name.replace(" ", ""): curve for name, curve in found.items()} == {
        long.replace(" ", ""): ([0, 2], [5, 7]),
        "short": ([1, 2], [2, 3]),
    }


def test_ansys_pages_are_joined_and_listings_kept_apart(tmp_path):
    found = curves(write(tmp_path / "a", BAR["ansys"]))
    assert (len(found), found["SX_2"], found["NLEPEQ_8"]) == (8, (TIME, STRESS), (TIME, PLASTIC))


def test_fortran_numbers_may_touch_and_lose_their_e(tmp_path):
    text = ansys([0], {("1 UX", "a"): [0], ("1 UY", "b"): [0]}) + "  1.0000-0.25000E+02-0.50000-100\n"
    assert curves(write(tmp_path / "a", text)) == {"a": ([0, 1], [0, -25]), "b": ([0, 1], [0, -0.5e-100])}


def test_calculix_repeats_count_once_but_new_values_at_one_time_are_kept(tmp_path):
    text = calculix(1, 10, 0, 0) * 2 + calculix(1, 20, 0, 0)
    assert curves(write(tmp_path / "a", text))["sxx at element 7 point 1"] == ([1, 1], [10, 20])


@pytest.mark.parametrize("solver", BAR)
def test_a_listing_reads_alike_however_it_was_saved(tmp_path, solver):
    text = BAR[solver]
    for saved in (text.replace("\n", "\r\n").encode("utf-16"), text.encode("utf-8-sig"), gzip.compress(text.encode())):
        assert curves(write(tmp_path / "saved", saved)) == curves(write(tmp_path / "plain", text))


@pytest.mark.parametrize("solver", BAR)
def test_a_listing_that_breaks_off_within_a_number_is_refused(tmp_path, solver):
    with pytest.raises(RecordError, match=r"line \d+"):
        curves(write(tmp_path / "a", BAR[solver].rstrip()[:-1]))


@pytest.mark.parametrize("solver", BAR)
def test_the_unit_of_time_is_not_guessed(tmp_path, solver):
    with pytest.raises(RecordError, match="no unit of time"):
        read_recording(write(tmp_path / "a", BAR[solver]), Reading())


@pytest.mark.parametrize("name", ["a.dat", "a.txt", "a.rpt"])
def test_an_ordinary_record_is_still_text(tmp_path, name):
    text = "\n   X   time   P\n\n   0.5   0.0   1.0\n   0.2   1.0   2.0\n   0.7   2.0   3.0\n"
    assert read_recording(write(tmp_path / name, text), SECONDS).format == "text"


def test_an_abaqus_name_may_start_with_an_underscore(tmp_path):
    report = write(tmp_path / "a", abaqus({"X": [0, 1], "_S:Mises (Avg: 75%) PI: WALL-1 N: 5": [5, 7]}))
    (signal,) = read_recording(report, Reading.model_validate({"time": {"unit": "s"}})).signals
    assert signal.label.aliases == ("Mises", "S:Mises")
