"""Reading any record file."""

import io
from pathlib import Path

import numpy as np

from ..configs.errors import RecordError
from ..configs.stand import Reading
from . import limits
from .formats import text
from .recording import Recording
from .timebase import to_recording

_DATA_SUFFIXES = {
    ".csv",
    ".tsv",
    ".dat",
    ".gz",
    ".zip",
    ".lvm",
    ".tdms",
    ".h5",
    ".hdf5",
    ".mat",
    ".xls",
    ".xlsx",
    ".parquet",
}


def read_recording(path: Path, reading: Reading) -> Recording:
    limits.check_size(path.stat().st_size)
    with path.open("rb") as stream:
        return to_recording("text", text.read(stream, reading), reading.time)


def is_record(path: Path) -> bool:
    """Whether a file that no stand reads might hold a test, by its name or by its first lines."""
    if _DATA_SUFFIXES.intersection(suffix.lower() for suffix in path.suffixes):
        return True
    try:
        with path.open("rb") as stream:
            table = text.parse(text.blocks(io.BytesIO(stream.read(1 << 16)), None), ".")
    except RecordError:
        return False
    numbers = [column.numbers for column in table.columns if column.numbers is not None]
    return len(table.columns) > 1 and any(np.isfinite(each).sum() >= 3 for each in numbers)
