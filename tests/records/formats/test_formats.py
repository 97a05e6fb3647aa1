import gzip
import json
import os
import random
import time

import h5py
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from enginelife import api
from enginelife.configs.stand import Reading
from enginelife.records.isolation import isolated
from enginelife.records.reader import read_recording
from tests.support.fleets import FLEET, column, flag_codes, tracked
from tests.support.places import SHARED, needs_shared
from tests.support.record_files import (
    DATED,
    EPOCH,
    HEADER,
    NAMES,
    PLAIN,
    ROWS,
    UNDATED,
    UNITS,
    lines,
    stamps,
    with_time,
    written,
)
from tests.support.records import conditioned, write

ANY_FILE = FLEET.replace("*.csv", "*")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return tracked(tmp_path_factory.mktemp("plain"), ANY_FILE, {"E1/a.dat": PLAIN})["P1"]


@pytest.mark.parametrize("way", UNDATED | DATED)
def test_a_record_saved_in_any_ordinary_way_gives_the_same_ledger(tmp_path, plain, way):
    part = tracked(tmp_path, ANY_FILE, {"E1/a.dat": (UNDATED | DATED)[way]})["P1"]
    assert (part["status"], part["firings"], part["remaining"]) == ("ok", 1, plain["remaining"]), part["reason"]
    assert part["life_used"] == pytest.approx(plain["life_used"], rel=1e-6)
    assert column(tmp_path, "select start_s from firings") == pytest.approx([20.1], abs=0.01)
    (date,) = column(tmp_path, "select epoch(date) from records")
    assert date == (pytest.approx(EPOCH, abs=1e-4) if way in DATED else None)


def test_no_header_takes_positions(tmp_path, plain):
    config = ANY_FILE.replace('files = "*"', 'files = "*"\ntime = { column = 1, unit = "s" }')
    for position, (name, unit) in enumerate(zip(NAMES[1:], UNITS[1:], strict=True), 2):
        config = config.replace(f'"{name}"', f'{{ column = {position}, unit = "{unit}" }}')
    assert tracked(tmp_path, config, {"E1/a.txt": lines(*ROWS)})["P1"]["life_used"] == plain["life_used"]


def test_a_unit_in_the_fleet_wins_and_is_flagged(tmp_path, plain):
    config = ANY_FILE.replace('"PC"', '{ column = "PC", unit = "psi" }')
    part = tracked(tmp_path, config, {"E1/a.csv": PLAIN.replace(b"PC (psi)", b"PC (bar)")})["P1"]
    assert part["life_used"] == plain["life_used"] and "unit_overridden" in flag_codes(tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (lines(HEADER), "no table of numbers"),
        (PLAIN.replace(b"PC (psi)", b"P_C (psi)"), 'no column "PC".*Closest: "P_C"'),
        (PLAIN.replace(b"PC (psi)", b"PC"), "gives no unit for chamber_pressure"),
        (PLAIN.replace(b"PC (psi)", b"PC (degC)"), '"degC", which cannot be used for chamber_pressure'),
        (PLAIN.replace(b"PCOOL", b"PC"), 'columns 2 and 3 are all called "PC"'),
        (PLAIN.replace(b"time (s)", b"time"), 'no unit of time for "time"'),
        (lines(",".join(["time (s)", *NAMES[1:]]), "psi,bar,°F,°F,°F", *ROWS), "does not line up"),
        (lines(HEADER, "s,bar,psi,°F,°F,°F", *ROWS), "psi in the name, but bar beside it"),
        (stamps("03/04/2026 %H:%M:%S.%f"), 'swapped in "03/04/2026".*date_order'),
        (lines("time (s);PC (psi)", "0;0", "1;500", "2;5,000", "3;0"), '"5,000" could be.*decimal'),
        (lines(HEADER, *(row.replace(".", ",") for row in ROWS)), "commas both between fields"),
        (with_time("time (s)", ["0"] * len(ROWS)), "same time in every row"),
        (stamps("26/03/14 %H:%M:%S.%f"), '"dmy" or "ymd"'),
        (stamps("%Y-%m-%d %H:%M"), "whole minutes"),
        (lines(HEADER, *ROWS[:99], HEADER.replace("psi", "bar"), *ROWS[99:]), "another header part-way"),
        (b'{"time_s": [0, 1],\n "PC (psi)": [0, 1,]}', "not valid JSON at line 2"),
        (b'{"time_s": [0, 1], "PC (psi)": [0, 1], "PC (psi)": [0, 9]}', r'"PC \(psi\)" twice'),
        (b'{"time_s": [0, 1, 2], "T (K)": [1, 2, 3], "PC (psi)": [0, 1]}', r'Left out \("PC'),
        (b'{"stand": "B2"}', "neither lists of numbers nor rows"),
        (lines("time (s),PC (bar)", "0,0 psi", "1,90 psi", "2,0 psi"), "bar in the header, but psi in its cells"),
        (gzip.compress(PLAIN)[:-200], "unfinished gzip"),
        (DATED["Race2Space HDF5"][:3000], "damaged"),
        (DATED["Parquet"][:-5], "damaged"),
    ],
)
def test_what_cannot_be_read_for_sure_gets_a_message(tmp_path, content, cause):
    with pytest.raises(api.RecordError, match=cause):
        conditioned(write(tmp_path / "a.csv", content))


def test_settings_settle_what_is_ambiguous(tmp_path):
    swappable = write(tmp_path / "a.csv", stamps("03/04/2026 01:%M:%S.%f")[:3000])
    origins = [
        read_recording(swappable, Reading.model_validate({"time": {"date_order": order}})).origin
        for order in ("dmy", "mdy")
    ]
    assert origins[0] - origins[1] == 30 * 86400
    marked = write(tmp_path / "b.csv", lines("time (s);P (psi)", "0;0", "1;5,000", "2;0"))
    assert [read_recording(marked, Reading(decimal=mark)).signals[0].values[1] for mark in ".,"] == [5000, 5]


def test_a_log_in_local_time_crosses_into_summer_time(tmp_path):
    log = write(tmp_path / "a.csv", lines("time,P (psi)", "2026-03-29 01:50,0", "2026-03-29 03:10,1"))
    assert read_recording(log, Reading.model_validate({"time": {"zone": "Europe/Vienna"}})).axes[0].tolist() == [
        0,
        1200,
    ]


def far_cell(stream):
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 4000, 1)


def huge_dataset(stream):
    with h5py.File(stream, "w") as file:
        file.create_dataset("PC", shape=(10**11,), dtype="f8", chunks=(1000,))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"1," * 600_000, "line of more than"),
        (lambda: lines(*["1," * 6000] * 3), "the limit is 5000"),
        (lambda: gzip.compress(PLAIN) + gzip.compress(b"\n" * 10**7) * 30, "unpacks to more than 200 times"),
        (lambda: b"[" * 100_000, "more than 32 levels"),
        (lambda: b'{"a":' * 40 + b"[1, 2]" + b"}" * 40, "more than 32 levels"),
        (lambda: b'[{"t": 0, "x":' + b'{"a":' * 40 + b"1" + b"}" * 41 + b"]", "more than 32 levels"),
        (lambda: lines(*(f'{{"c{number}": 1}}' for number in range(6000))), "the limit is 5000"),
        (lambda: written(far_cell), "the limit is"),
        (lambda: written(huge_dataset), "the limit is"),
    ],
)
def test_what_is_past_a_limit_is_refused(tmp_path, make, cause):
    with pytest.raises(api.RecordError, match=cause):
        conditioned(write(tmp_path / "a.dat", make()))


def test_a_file_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "a.csv").open("wb") as sparse:
        sparse.truncate(8 * 10**9 + 1)
    with pytest.raises(api.RecordError, match="more than 8 GB"):
        conditioned(tmp_path / "a.csv")


def test_json_too_large_is_refused_unread(tmp_path):
    with write(tmp_path / "a.json", b'{"a": [1,' + b" " * 10**5).open("ab") as sparse:
        sparse.truncate(500 * 10**6 + 1)
    with pytest.raises(api.RecordError, match="more than 500 MB"):
        conditioned(tmp_path / "a.json")


def test_cells_in_several_units_are_brought_to_one(tmp_path):
    path = write(tmp_path / "a.csv", lines("time,P,code", "0 ms,1 bar,1A", "500 ms,200 kPa,2F", "1 s,0.3 MPa,3C"))
    recording = read_recording(path, Reading())
    ((label, values),) = [(signal.label, signal.values) for signal in recording.signals]
    assert (label.unit, values.tolist(), recording.axes[0].tolist()) == ("bar", [1, 2, 3], [0, 0.5, 1])


@pytest.mark.parametrize("header", ["壁温 (℃)", "T (°C)", "T (℃)"])
def test_celsius_in_gbk_beside_pascals(tmp_path, header):
    content = f"time (s),PC (Pascals),{header}\n0,0,20\n1,1,21\n".encode("gbk")
    record = conditioned(write(tmp_path / "a.csv", content), channels={"wall": 3, "tank": "PC"})
    assert (record.channels["wall"].values[0], record.channels["tank"].values[1]) == (pytest.approx(293.15), 1)


def test_a_stands_settings_in_json_are_no_record(tmp_path):
    records = {"E1/a.csv": PLAIN, "E1/stand.json": '{"gains": [1, 2, 3], "offsets": [0, 0, 1]}'}
    assert tracked(tmp_path, FLEET, records)["P1"]["status"] == "ok"
    assert tracked(tmp_path, FLEET, {"E1/b.json": UNDATED["JSON columns"]})["P1"]["status"] == "incomplete"


def test_a_library_that_crashes_or_hangs_costs_only_its_file():
    for function, arguments, timeout in ((os._exit, [134], 60), (time.sleep, [60], 0.5)):
        with pytest.raises(api.RecordError, match="crashed or hung"):
            isolated(function, *arguments, timeout=timeout)
    assert isolated(abs, -1, timeout=60) == 1


def mutated(content, chance):
    content = bytearray(content)
    pieces = [
        b",",
        b";",
        b'"',
        b"\n",
        b"\t",
        b" ",
        b"\0",
        b"\xff",
        b"-",
        b"1e999",
        b"nan",
        b":",
        b"(",
        b"9" * 30,
        b"2026-13-45",
        *(b"{", b"}", b"[", b"]", b"[]", b"{}", b"null", b"true", b" psi", b'"\\ud800"'),
    ]
    for _ in range(chance.choice([1, 2, 5, 40])):
        place = chance.randrange(min(len(content), chance.choice([120, 600, 10**6])) + 1)
        content[place : place + chance.choice([0, 1, 1, 8, 200])] = chance.choice([b"", *pieces])
    return bytes(content[: chance.choice([None, None, 100, 400, 3000])])


def fuzz(folder, seeds):
    texts = [content for content in (UNDATED | DATED).values() if b"\0" not in content[:2000]]
    read = 0
    for seed in seeds:
        chance = random.Random(seed)
        path = write(folder / "a.csv", mutated(chance.choice(texts), chance))
        for attempt in (conditioned, api.inspect):
            try:
                attempt(path)
                read += 1
            except api.RecordError as error:
                # That is what a reader's unforeseen exception becomes.
                assert "file that we read" not in str(error), seed
    return read


def test_fuzzing_gives_only_results_or_our_own_errors(tmp_path):
    assert 200 < fuzz(tmp_path, range(500)) < 1000


JSON_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["", "psi", "1 s", "5,000", "12:00", "x"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(
                ["time_s", "PC (psi)", "data", "value", "unit", "units", "columns", "index", "fs", "0", "1"]
            ),
            inner,
            max_size=4,
        )
    ),
    max_leaves=25,
)


@settings(max_examples=300)
@given(documents=st.lists(JSON_VALUES, min_size=1, max_size=3))
def test_json_of_any_shape_gives_only_results_or_our_own_errors(tmp_path_factory, documents):
    path = write(tmp_path_factory.getbasetemp() / "any.json", "\n".join(map(json.dumps, documents)))
    try:
        assert api.inspect(path)["channels"]
    except api.RecordError as error:
        assert "file that we read" not in str(error)


@needs_shared
@pytest.mark.parametrize(
    ("file", "names", "rows", "duration", "largest"),
    [
        ("short.lvm", 2, 10, 9 * 3.90625e-5, 1.046658),
        ("with_comments.lvm", 3, 9, 9.723275, 1.89337),
        ("multi_time_column.lvm", 2, 3, 3.90625e-5, -0.034191),
        ("raw1.tdms", 7, 2000, 1999 / 50_000, None),
    ],
)
def test_real_labview_files(file, names, rows, duration, largest):
    found = api.inspect(SHARED / "samples" / file)
    assert [channel["samples"] for channel in found["channels"]] == [rows] * names
    assert found["duration_s"] == pytest.approx(duration)
    assert largest in (None, found["channels"][0]["max"])
