"""Files written as their formats allow, by the formats' own libraries where there is one."""

import warnings

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from enginelife import api
from enginelife.configs.stand import Reading
from enginelife.records.reader import read_recording
from tests.support.record_files import written
from tests.support.records import write

NOON = np.datetime64("2026-03-01T12:00:00")
NOON_S = 1772366400
TEN = np.arange(10.0)


def read(folder, content, **clock):
    """The recording, and by name each signal's times and values."""
    recording = read_recording(write(folder / "a.dat", content), Reading.model_validate({"time": clock}))
    return recording, {own.label.name: (recording.axes[own.axis], own.values) for own in recording.signals}


def tdms(*segments):
    """Each segment maps a channel's name to its values and its properties."""

    def write_segments(stream):
        with TdmsWriter(stream) as writer:
            for segment in segments:
                writer.write_segment([ChannelObject("g", name, *channel) for name, channel in segment.items()])

    return written(write_segments)


FIRST = {"wf_increment": 0.1, "wf_start_time": NOON, "unit_string": "psi"}


@pytest.mark.parametrize(
    ("later", "start", "step"),
    [
        ({}, 1, 0.1),
        (FIRST, 1, 0.1),
        ({"wf_increment": 0.01}, 1, 0.01),
        ({"wf_start_offset": 7.0}, 7, 0.1),
        ({"wf_start_time": NOON + np.timedelta64(3600, "s")}, 3600, 0.1),
        ({"wf_start_time": NOON + np.timedelta64(990, "ms")}, 1, 0.1),
        ({"wf_increment": 20.0, "wf_xunit_string": "ms"}, 1, 0.02),
    ],
)
def test_each_tdms_segment_has_its_own_start_increment_and_unit(tmp_path, later, start, step):
    recording, signals = read(tmp_path, tdms({"PC": (TEN, FIRST)}, {"PC": (TEN, later)}))
    assert signals["PC"][0] == pytest.approx([*TEN / 10, *start + TEN * step])
    assert recording.origin == NOON_S


@pytest.mark.parametrize(
    ("later", "cause"), [({"unit_string": "bar"}, "changes its"), ({"wf_xunit_string": "Hz"}, "not against time")]
)
def test_a_tdms_channel_that_cannot_be_used_is_refused_alone(tmp_path, later, cause):
    recording, _ = read(tmp_path, tdms({"A": (TEN, FIRST), "B": (TEN, FIRST)}, {"A": (TEN, later), "B": (TEN, {})}))
    refused, sound = sorted(recording.signals, key=lambda signal: signal.label.name)
    assert cause in refused.refusal and sound.refusal is None


def test_a_time_channel_serves_channels_with_other_increments(tmp_path):
    segment = {"PC": (TEN, FIRST), "Clock": (TEN * 250, {"wf_increment": 1.0})}
    recording, signals = read(tmp_path, tdms(segment), column="Clock", unit="ms")
    assert signals["PC"][0] == pytest.approx(TEN / 4) and "Clock" in recording.clock
    assert [flag.code for flag in recording.flags] == ["time_conflict"]
    recording, signals = read(tmp_path, tdms(segment), column="Elapsed", unit="ms")
    assert signals["PC"][0] == pytest.approx(TEN / 10) and '"Elapsed"' in recording.flags[0].message


def test_a_warning_of_nptdms_becomes_a_flag(tmp_path):
    recording, _ = read(tmp_path, tdms({"PC": (TEN, FIRST)}, {"PC": (TEN, {})})[:-20])
    assert {flag.code for flag in recording.flags} == {"library_warning", "cut_line"}


def test_a_warning_of_scipy_becomes_a_flag(tmp_path):
    variables = written(lambda stream: savemat(stream, {"time_s": TEN, "PC": TEN}))
    with warnings.catch_warnings(action="error"):
        recording, _ = read(tmp_path, variables + variables[128:])
    assert "Duplicate variable" in recording.flags[0].message


def lvm(header, rows, separator="\t"):
    lines = ["LabVIEW Measurement\t", "***End_of_Header***", "Channels\t2", *header, "***End_of_Header***"]
    return "\n".join([*lines, "X_Value\tPT 1\tT\\2C wall\tComment", *rows, ""]).replace("\t", separator)


@pytest.mark.parametrize("separator", "\t,")
@pytest.mark.parametrize("has_x", [True, False])
def test_a_slow_lvm_channel_goes_by_its_own_increment_through_several_packets(tmp_path, separator, has_x):
    header = ["Samples\t4\t2", "X_Unit_Label\tms\tms", "X0\t0\t0", "Delta_X\t100\t200"]
    rows = [f"{row * 100 if has_x else ''}\t{row}.0\t{row if row % 4 < 2 else ''}" for row in range(8)]
    rows[4:4] = ["***Start_Special***", "Packet_Notes", "1\t99\t99", "***End_Special***"]
    _, signals = read(tmp_path, lvm(header, rows, separator))
    assert signals["PT 1"][0] == pytest.approx(np.arange(8) / 10)
    assert np.array(signals["T, wall"]) == pytest.approx(np.array([[0, 0.2, 0.4, 0.6], [0, 1, 4, 5]]))


def test_absolute_x_values_count_from_1904(tmp_path):
    recording, signals = read(tmp_path, lvm([], [f"{NOON_S + 2082844800 + row}\t1\t2" for row in range(10)]))
    assert (recording.origin, signals["PT 1"][0].tolist()) == (NOON_S, TEN.tolist())


def test_the_conventions_of_netcdf(tmp_path):
    def write_file(stream):
        with h5py.File(stream, "w", userblock_size=1 << 17) as file:
            file.create_dataset("time", data=TEN * 60).attrs["units"] = "seconds since 2026-03-01 12:00:00"
            packed = file.create_dataset("PC", data=np.array([-1, -2, *range(8)], "i1"))
            packed.attrs.update(missing_value=np.int8(-1), _Unsigned="true", scale_factor=0.5, add_offset=1.0)
            file.create_dataset("half", (10,), "f4", fillvalue=9.96921e36)[:5] = 2

    recording, signals = read(tmp_path, written(write_file))
    assert recording.origin == NOON_S
    assert signals["PC"][1][:3] == pytest.approx([np.nan, 128, 1], nan_ok=True)
    assert signals["half"][1][4:6] == pytest.approx([2, np.nan], nan_ok=True)


def test_simulinks_logs_each_keep_their_own_time(tmp_path):
    scope = {"time": TEN * 2, "signals": {"values": np.c_[TEN, -TEN], "dimensions": 2, "label": "PC (psi), T (K)"}}
    unlabelled = {"time": TEN, "signals": {"values": TEN, "dimensions": 1, "label": ""}, "blockName": "m/To Workspace"}
    _, signals = read(tmp_path, written(lambda stream: savemat(stream, {"Scope": scope, "thrust": unlabelled})))
    assert {name: (time[-1], values[-1]) for name, (time, values) in signals.items()} == {
        "PC": (18, 9),
        "T": (18, -9),
        "thrust": (9, 9),
    }


def test_an_array_of_structs_in_matlab_73_with_labels_and_an_empty_field(tmp_path):
    def write_file(stream):
        with h5py.File(stream, "w", userblock_size=512) as file:

            def stored(name, data, kind, **attributes):
                dataset = file.create_dataset(f"#refs#/{name}", data=data)
                dataset.attrs.update(MATLAB_class=np.bytes_(kind), **attributes)
                return [dataset.ref]

            file["log/time"] = TEN[None, :]
            values = [stored("a", TEN[None, :], "double"), stored("b", -TEN[None, :], "double")]
            labels = [
                stored("c", np.uint16([[80], [67]]), "char"),
                stored("d", np.uint64([0, 0]), "char", MATLAB_empty=1),
            ]
            for field, references in {"values": values, "label": labels}.items():
                file.create_dataset(f"log/signals/{field}", data=references, dtype=h5py.ref_dtype)
        stream.seek(0)
        stream.write(b"MATLAB 7.3 MAT-file")

    _, signals = read(tmp_path, written(write_file))
    assert {name: values[-1] for name, (_, values) in signals.items()} == {"PC": 9, "signals[2]": -9}


def test_parquet_with_structs_categories_and_lists(tmp_path):
    columns = {
        "time_s": TEN,
        "chamber": [{"pressure": row} for row in TEN],
        "valve": pa.array(TEN).dictionary_encode(),
        "spectrum": [[1.0, 2.0]] * 10,
    }
    recording, signals = read(tmp_path, written(lambda stream: pq.write_table(pa.table(columns), stream)))
    assert {name: values[-1] for name, (_, values) in signals.items()} == {"chamber.pressure": 9, "valve": 9}
    assert "spectrum" in recording.flags[0].message


def test_a_file_of_nothing_but_spectra_is_refused(tmp_path):
    with pytest.raises(api.RecordError, match="against Frequency"):
        read(tmp_path, lvm(["X_Dimension\tFrequency\tFrequency"], ["0\t1\t2", "1\t1\t2"]))


def test_an_lvm_segment_with_a_garbled_line_of_names_is_not_dropped(tmp_path):
    sound = lvm([], ["0\t1\t2", "1\t1\t2"])
    with pytest.raises(api.RecordError, match="no X_Value line"):
        read(tmp_path, sound.replace("X_Value", "?") + sound[sound.index("Channels") :])


def test_a_time_channel_that_lacks_its_last_sample_and_one_that_lacks_many(tmp_path):
    time, default = np.arange(500) / 100, {"wf_increment": 1.0}
    for samples, last in ((499, 4.98), (300, 499)):
        recording, signals = read(
            tmp_path, tdms({"Time": (time[:samples], {"unit_string": "s"}), "PC": (time, default)})
        )
        assert np.nanmax(signals["PC"][0]) == last and "time_conflict" in {flag.code for flag in recording.flags}


def test_a_stands_unit_of_time_wins_over_a_waveforms(tmp_path):
    recording, signals = read(tmp_path, tdms({"PC": (TEN, FIRST)}), unit="min")
    assert signals["PC"][0] == pytest.approx(TEN * 6) and recording.flags[0].code == "time_conflict"


def test_dimension_scales(tmp_path):
    def write_file(stream):
        with h5py.File(stream, "w") as file:
            for name, clock, factor in (("PC", "time_b", 1), ("TC", "time_a", 10)):
                scale = file.create_dataset(clock, data=TEN * factor)
                scale.attrs["units"] = "s"
                scale.make_scale()
                file.create_dataset(name, data=-TEN).dims[0].attach_scale(scale)

    assert {name: time[-1] for name, (time, _) in read(tmp_path, written(write_file))[1].items()} == {"PC": 9, "TC": 90}


def test_a_first_row_in_full_width_digits_is_data(tmp_path):
    path = write(tmp_path / "a.csv", "time (s),PC (bar)\n０．０,1\n0.5,2\n1.0,3\n")
    assert api.inspect(path)["duration_s"] == 1
