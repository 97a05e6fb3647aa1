"""One record, saved in each of the ways that stands save it. Every function gives the bytes of a file."""

import gzip
import io
import json
import re
from datetime import datetime, timedelta

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from tests.support.records import burn, csv_text

RECORD = {name: np.round(values, 4) for name, values in burn(12).items()}
TIME = RECORD["time (s)"]
CHANNELS = {name.split(" (")[0]: (name.split(" (")[1][:-1], values) for name, values in list(RECORD.items())[1:]}
NAMES, UNITS = ["time", *CHANNELS], ["s", *(unit for unit, _ in CHANNELS.values())]
HEADER, *ROWS = csv_text(RECORD).splitlines()
START = datetime(2026, 1, 13, 23, 59, 40)
MOMENTS = [START + timedelta(seconds=second) for second in TIME]


def lines(*rows, end="\n"):
    return "".join(row + end for row in rows).encode()


def with_time(header, cells):
    rest = [row.split(",", 1)[1] for row in [HEADER, *ROWS]]
    return lines(*(f"{first},{others}" for first, others in zip([header, *cells], rest, strict=True)))


def stamps(pattern, header="Timestamp"):
    return with_time(header, [moment.strftime(pattern) for moment in MOMENTS])


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def race2space(stream):
    with h5py.File(stream, "w") as file:
        file.attrs["start_datetime"] = f"{START.isoformat()}Z"
        file["config"] = "{}"
        for number, (name, (unit, values)) in enumerate(CHANNELS.items()):
            group = file.create_group(f"channels/PT{number}")
            pressure = unit == "psi"
            group.attrs.update(name=name, units="bar(g)" if pressure else "degF")
            group["time"], group["data"] = TIME - 20, values * (0.06894757293168 if pressure else 1)


def plain_hdf5(stream):
    with h5py.File(stream, "w") as file:
        for name, unit, values in zip(NAMES, UNITS, RECORD.values(), strict=True):
            file.create_dataset(name if name == "time" else f"run/{name}", data=values).attrs["Units"] = unit.encode()


def compound_hdf5(stream):
    with h5py.File(stream, "w") as file:
        file["log"] = np.rec.fromarrays(list(RECORD.values()), names=[name.replace("°", "deg") for name in RECORD])


def tdms(stream, waveform=True):
    with TdmsWriter(stream) as writer:
        clock = {"wf_increment": 0.2, "wf_start_offset": 0.0, "wf_start_time": np.datetime64(START)}
        clock = clock if waveform else {"wf_increment": 1.0, "wf_start_offset": 0.0}
        channels = CHANNELS if waveform else {**CHANNELS, "Time": ("s", TIME)}
        writer.write_segment(
            [
                ChannelObject("g", name, values, {**clock, "unit_string": unit})
                for name, (unit, values) in channels.items()
            ]
        )


def matlab(stream):
    channels = {name: {"data": values, "units": unit} for name, (unit, values) in CHANNELS.items()}
    savemat(stream, {"run": {"time_s": TIME, **channels}}, do_compression=True)


def matlab_73(stream):
    with h5py.File(stream, "w", userblock_size=512) as file:
        file["time_s"] = TIME[None, :]
        for name, (unit, values) in CHANNELS.items():
            file[f"{name}/data"], file[f"{name}/units"] = values[None, :], np.array(list(map(ord, unit)), np.uint16)
            file[f"{name}/units"].attrs["MATLAB_class"] = np.bytes_(b"char")
    stream.seek(0)
    stream.write(b"MATLAB 7.3 MAT-file")


def xlsx(stream):
    with xlsxwriter.Workbook(stream, {"default_date_format": "yyyy-mm-dd hh:mm:ss.000"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Conductor", "none"])
        sheet = book.add_worksheet("Data")
        sheet.write(0, 0, "Hot fire 7")
        for place, (name, values) in enumerate([("When", MOMENTS), *list(RECORD.items())[1:]]):
            sheet.write_column(2, place + 1, [name, *values])


def parquet(stream):
    pq.write_table(
        pa.table({"when": pa.array(MOMENTS, pa.timestamp("ms", "UTC"))} | dict(list(RECORD.items())[1:])), stream
    )


def lvm(segments=1):
    text = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\t\n"
    for rows in np.array_split(np.arange(TIME.size), segments):
        described = {
            "Channels": "5",
            "Date": f"{MOMENTS[rows[0]]:%Y/%m/%d}",
            "Time": f"{MOMENTS[rows[0]]:%H:%M:%S,%f}",
            "X0": "0,0",
            "Delta_X": "0,2",
        }
        text += "\t\n" + "".join(key + f"\t{value}" * 5 + "\n" for key, value in described.items())
        text += (
            "\t".join(["Y_Unit_Label", *UNITS[1:]])
            + "\n***End_of_Header***\n"
            + "\t".join(["X_Value", *CHANNELS, "Comment\n"])
        )
        text += "".join("\t" + "\t".join(ROWS[row].split(",")[1:]).replace(".", ",") + "\n" for row in rows)
    return text.replace("\n", "\r\n").encode("cp1252")


def each_row(change, header=HEADER):
    return lines(header, *map(change, ROWS))


def countdown(seconds, lead=""):
    return f"{lead}{'-' if seconds < 0 else '+' * bool(lead)}0:00:{abs(seconds):06.3f}"


def with_units(row, space=" "):
    return ",".join(f"{cell}{space}{unit}" for cell, unit in zip(row.split(","), UNITS, strict=True))


def as_json(document, **options):
    return json.dumps(document, default=np.ndarray.tolist, **options).encode()


FRAME = pd.DataFrame(RECORD)
BARE_COLUMNS = dict(zip(NAMES, RECORD.values(), strict=True))
JSON_UNITS = dict(zip(NAMES, UNITS, strict=True))
JSON = {
    **{
        f"JSON, as pandas writes {orient}": FRAME.to_json(orient=orient).encode()
        for orient in ("columns", "index", "records", "split", "table")
    },
    "JSON columns": as_json(RECORD, indent=1),
    "JSON under a comment": b"// run 7\n" + as_json(RECORD, indent=1),
    "JSON columns in UTF-16": as_json(RECORD).decode().encode("utf-16"),
    "JSON columns, packed": gzip.compress(as_json(RECORD)),
    "JSON with units apart": as_json({"test": 7, "units": JSON_UNITS, "data": BARE_COLUMNS}),
    "JSON channels": as_json(
        {"time_s": TIME, "channels": [{"name": name, "unit": u, "values": x} for name, (u, x) in CHANNELS.items()]}
    ),
    "JSON channels with their own times": as_json(
        {name: {"unit": unit, "time_s": TIME, "data": values} for name, (unit, values) in CHANNELS.items()}
    ),
    "JSON lists under a header": as_json([list(RECORD), *FRAME.to_numpy()]),
    "JSON numbers as text": as_json([dict(zip(RECORD, row.split(","), strict=True)) for row in ROWS]),
    "JSON cells with units": as_json([dict(zip(NAMES, with_units(row).split(","), strict=True)) for row in ROWS]),
    "JSON Lines": FRAME.to_json(orient="records", lines=True).encode(),
    "JSON Lines under a heading": b'{"test": "HF3", "date": "2026-03-01"}\n'
    + FRAME.to_json(orient="records", lines=True).encode(),
    "JSON Lines in chunks": b"\n".join(
        as_json({name: values[first : first + 50] for name, values in RECORD.items()}) for first in range(0, 211, 50)
    ),
    "JSON series in lists": as_json({"results": [{"series": [{"columns": list(RECORD), "values": FRAME.to_numpy()}]}]}),
    "JSON columns as objects": as_json(
        {"columns": [{"name": name, "unit": unit} for name, unit in JSON_UNITS.items()], "rows": FRAME.to_numpy()}
    ),
    "JSON samples under each channel": as_json(
        [
            {"name": name, "unit": unit, "samples": [{"t_s": t, "v": v} for t, v in zip(TIME, values, strict=True)]}
            for name, (unit, values) in CHANNELS.items()
        ]
    ),
    "JSON Lines, cut off": FRAME.to_json(orient="records", lines=True).encode() + b'{"time (s)": 42.2, "PC',
    "JSON Lines in long form": b"\n".join(
        as_json({"time_s": second, "channel": name, "value": values[row], "unit": unit})
        for row, second in enumerate(TIME)
        for name, (unit, values) in CHANNELS.items()
    ),
}
PLAIN = lines(HEADER, *ROWS)
UNDATED = {
    **{
        encoding: PLAIN.decode().encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "gbk", "cp932", "cp949")
    },
    **JSON,
    "a line of JSON above the header": lines('{"stand": "B2"}', HEADER, *ROWS),
    "units inside cells": each_row(with_units, ",".join(NAMES)),
    "units against their numbers": each_row(lambda row: with_units(row, "").replace(",", ";"), ";".join(NAMES)),
    "a countdown": with_time("Time", [countdown(second - 20) for second in TIME]),
    "a countdown from T": with_time("Time", [countdown(second - 20, "T") for second in TIME]),
    "IRIG": stamps("%j:%H:%M:%S.%f", "IRIG"),
    "IRIG over the new year": with_time("IRIG", [f"{m - timedelta(days=13):%j %H:%M:%S.%f}" for m in MOMENTS]),
    "more units than names": lines(
        ",".join(NAMES), ",".join([*UNITS, "Mode", "State"]), *(f"{row},auto,open" for row in ROWS)
    ),
    "settings in comments": lines(
        "# columns: " + " ".join(f"{name}_{unit}" for name, unit in JSON_UNITS.items()),
        "# gain = 2",
        "# logged at the north stand",
        *(row.replace(",", " ") for row in ROWS),
    ),
    "gzip": gzip.compress(PLAIN),
    "carriage returns": lines(HEADER, *ROWS, end="\r"),
    "tabs": PLAIN.replace(b",", b"\t"),
    "bars": PLAIN.replace(b",", b" | "),
    "runs of spaces": lines(*("".join(f"{cell:>14}" for cell in row.split(",")) for row in [HEADER, *ROWS])),
    "single spaces": PLAIN.replace(b",", b" "),
    "decimal comma": PLAIN.replace(b",", b";").replace(b".", b","),
    "quoted decimal comma": each_row(lambda row: ",".join(f'"{cell.replace(".", ",")}"' for cell in row.split(","))),
    "thousands": each_row(lambda row: ",".join(f'"{float(cell):,.4f}"' for cell in row.split(","))),
    "preamble with a false rate": lines(
        "Stand B2", "Sample rate,1000 Hz", "Channels,5,,,,", "2026,7", "", HEADER, *ROWS
    ),
    "rate in the preamble alone": lines("Sample rate: 5 Hz", *(row.split(",", 1)[1] for row in [HEADER, *ROWS])),
    "a wordy preamble": lines("Test 12, LOX, ethanol, 3 kN, stand B, dry, calm, windless", "", HEADER, *ROWS),
    "commented header": lines("# written by the stand", f"# {HEADER}", *ROWS),
    "units below": lines(",".join(NAMES), ",".join(UNITS), *ROWS),
    "units above": lines(",".join(f"[{unit}]" for unit in UNITS), ",".join(NAMES), *ROWS),
    "square brackets": PLAIN.replace(b"(", b"[").replace(b")", b"]"),
    "units as suffixes": lines("t_s,PC_psi,PCOOL_psig,TWG_degF,TWC degF,TCO/°F", *ROWS),
    "broken header cells": lines(
        ",".join(f'"{name}\n({unit})"' for name, unit in zip(NAMES, UNITS, strict=True)), *ROWS
    ),
    "negatives in brackets": each_row(lambda row: re.sub(r"-([\d.]+)", r"(\1)", row)),
    "a row of totals": lines(HEADER, *ROWS, "Total,1,2,3,4,5"),
    "upper case": PLAIN.upper(),
    "repeated and empty names": each_row(lambda row: f"{row},1,2,3", f"{HEADER},spare,,spare"),
    "more fields than names": each_row(lambda row: f"{row},7,8"),
    "unnamed row numbers": lines(HEADER, *(f"{number},{row}" for number, row in enumerate(ROWS, 1))),
    "trailing separators": each_row(lambda row: f"{row},"),
    "columns that differ in unit": each_row(lambda row: f"1.5,{row}", f"PC (V),{HEADER}"),
    "a column of text": each_row(lambda row: f'{row},"valve, open"', f"{HEADER},state"),
    "empty rows": lines("", HEADER, "", *ROWS[:50], "", ",,,,,", *ROWS[50:], "", ""),
    "header repeated, and a footer": lines(HEADER, *ROWS[:120], HEADER, *ROWS[120:], "End of log"),
    "last line cut off": PLAIN + b"42.2,0.1",
    "last sector empty": PLAIN + b"\0" * 300,
    "newest first": lines(HEADER, *ROWS[::-1]),
    "long form": lines(
        "time (s),channel,value,unit",
        *(
            f"{t},{name},{values[row]},{unit}"
            for row, t in enumerate(TIME)
            for name, (unit, values) in CHANNELS.items()
        ),
    ),
    "a time for each channel": lines(
        ",".join(f"time (s),{name}" for name in list(RECORD)[1:]),
        *(re.sub(r",(?=[^,]*$)|,", f",{row.split(',')[0]},", row).split(",", 1)[1] for row in ROWS),
    ),
    "milliseconds": with_time("time [ms]", np.round(TIME * 1e3).astype(int)),
    "microseconds": with_time("t (µs)", np.round(TIME * 1e6).astype(int)),
    "negative time": with_time("time (s)", np.round(TIME - 20, 3)),
    "time of day over midnight": stamps("%H:%M:%S.%f"),
    "plain HDF5": written(plain_hdf5),
    "compound HDF5": written(compound_hdf5),
    "TDMS with a time channel": written(lambda stream: tdms(stream, waveform=False)),
    "MATLAB": written(matlab),
    "MATLAB 7.3": written(matlab_73),
}
EPOCH = (START - datetime(1970, 1, 1)).total_seconds()
DATED = {
    "ISO": stamps("%Y-%m-%dT%H:%M:%S.%f"),
    "ISO with a zone": with_time("t", [f"{(moment + timedelta(hours=2)).isoformat()}+02:00" for moment in MOMENTS]),
    "IRIG with a year": stamps("%Y:%j:%H:%M:%S.%f", "IRIG"),
    "a spreadsheet's days": with_time("Timestamp", [f"{25569 + (EPOCH + second) / 86400:.12f}" for second in TIME]),
    "JSON with stamps": as_json({"when": [moment.isoformat() for moment in MOMENTS], **dict(list(RECORD.items())[1:])}),
    "ISO in UTC": stamps("%Y-%m-%d %H:%M:%S.%f UTC"),
    "day first": stamps("%d/%m/%Y %H:%M:%S.%f"),
    "dotted": stamps('"%d.%m.%y %H:%M:%S,%f"'),
    "month first, twelve hours": stamps("%m/%d/%Y %I:%M:%S.%f %p"),
    "month by name": stamps("%d-%b-%Y %H:%M:%S.%f"),
    "date and time apart": stamps("%Y/%m/%d,%H:%M:%S.%f", "Date,Time"),
    "whole seconds": stamps("%Y-%m-%d %H:%M:%S"),
    "whole seconds beside a counter": with_time(
        "Stamp,Elapsed (s)", [f"{m:%Y-%m-%d %H:%M:%S},{t:.1f}" for m, t in zip(MOMENTS, TIME, strict=True)]
    ),
    "epoch seconds": with_time("time", np.round(TIME + EPOCH, 3)),
    "epoch milliseconds": with_time("timestamp", np.round((TIME + EPOCH) * 1e3).astype(int)),
    "Race2Space HDF5": written(race2space),
    "TDMS waveforms": written(tdms),
    "xlsx": written(xlsx),
    "Parquet": written(parquet),
    "lvm": lvm(),
    "lvm in segments": lvm(4),
}
