"""Reading any record file. Its first bytes tell the format, whatever its name."""

import errno
import gzip
import io
import mimetypes
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ..configs.encoding import detect_encoding
from ..configs.errors import RecordError
from ..configs.stand import Reading
from . import limits
from .clocks.timebase import to_recording
from .flags import Flag
from .formats import abaqus, ansys, calculix, hdf5, matlab, parquet, tdms, xlsx
from .formats.delimited import text
from .formats.json_text import file as json_text
from .formats.lvm import file as lvm
from .isolation import isolated
from .recording import Recording
from .table import Table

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
_DOCUMENTS = {".pdf", ".doc", ".docx", ".ppt", ".pptx", ".odt", ".mkv", ".heic", ".webp"}
_GZIP_MARK = b"\x1f\x8b"
_BUFFER_BYTES = 1 << 16
# A format's first bytes, and the encoding, are told from this much of a file; a solver's heading, from this much.
_MARK_BYTES = 200
_OPENING_BYTES = 8192
# A library is taken to hang after a minute, plus a second for each megabyte: far longer than a sound file takes.
_LEAST_TIMEOUT_S = 60
_SLOWEST_BYTES_PER_S = 10**6
# Text with fewer numbers in every column is a note, and no record. By judgement.
_FEWEST_READINGS = 3
# JSON is taken for settings if it is no larger than this, and no list in it is as long as that. Both are judgements.
_LARGEST_SETTINGS_BYTES, _FEWEST_JSON_READINGS = 10**6, 20


@dataclass(frozen=True)
class Format:
    """A kind of file, known by its first bytes (`marks`) or else by a `sign` in its opening text.

    A `binary` format is read by a library, which needs the whole file at hand. A `fragile` format's library can crash
    on a damaged file, and so runs in a child process.
    """

    name: str
    marks: tuple[bytes, ...]
    read: Callable[[IO[bytes], Reading], list[Table]]
    binary: bool = True
    fragile: bool = False
    sign: re.Pattern[str] | None = None


_HDF5 = Format("HDF5", (hdf5.MARK,), hdf5.read, fragile=True)
FORMATS = [
    Format("LabVIEW lvm", (b"LabVIEW Measurement",), lvm.read, binary=False),
    Format("LabVIEW TDMS", (b"TDSm",), tdms.read),
    Format("MATLAB", (b"MATLAB ",), matlab.read, fragile=True),
    _HDF5,
    Format("spreadsheet", (b"PK\x03\x04",), xlsx.read),
    Format("Parquet", (b"PAR1",), parquet.read),
    Format(json_text.NAME, (), json_text.read, binary=False, sign=json_text.SIGN),
    Format(abaqus.NAME, (), abaqus.read, binary=False, sign=abaqus.SIGN),
    Format(ansys.NAME, (), ansys.read, binary=False, sign=ansys.SIGN),
    Format(calculix.NAME, (), calculix.read, binary=False, sign=calculix.SIGN),
]
_TEXT = Format("text", (), text.read, binary=False)


def read_recording(path: Path, reading: Reading) -> Recording:
    return to_recording(*read_tables(path, reading), reading.time)


def read_tables(path: Path, reading: Reading, apart: bool = False) -> tuple[str, list[Table]]:
    """The name of a file's format, and its tables. `apart` says that this already is the child process."""
    size = path.stat().st_size
    limits.check_size(size)
    with path.open("rb", buffering=_BUFFER_BYTES) as file, np.errstate(all="ignore"):
        packed = cast(io.BufferedReader, file).peek(2).startswith(_GZIP_MARK)
        stream: IO[bytes] = io.BufferedReader(_Unpacked(file, size), _BUFFER_BYTES) if packed else file
        chosen = _detect_format(cast(io.BufferedReader, stream).peek(1024))
        if not packed and not chosen.binary and hdf5.is_after_user_block(file, size):
            chosen = _HDF5
        if chosen.fragile and not apart:
            timeout = _LEAST_TIMEOUT_S + size / _SLOWEST_BYTES_PER_S
            return isolated(_read_apart, path.absolute(), reading, timeout=timeout)
        with _library_errors(chosen.name):
            seekable = io.BytesIO(stream.read()) if packed and chosen.binary else stream
            return chosen.name, chosen.read(seekable, reading)


def _read_apart(path: Path, reading: Reading) -> tuple[str, list[Table]]:
    """In the child process, where a library's warning would otherwise be seen by nobody."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", DeprecationWarning)
        format_name, tables = read_tables(path, reading, apart=True)
    messages = dict.fromkeys(" ".join(str(warning.message).split())[:200] for warning in raised)
    for table in tables[:1]:
        table.flags += [Flag("library_warning", f"Its library warns: {message}.", "warning") for message in messages]
    return format_name, tables


def read_as_written(path: Path) -> dict[str, str] | None:
    """The unrepaired text of each sheet of a workbook, or of a text file under no name. None for other formats."""
    size = path.stat().st_size
    limits.check_size(size)
    content = path.read_bytes()
    if content.startswith(_GZIP_MARK):
        content = io.BufferedReader(_Unpacked(io.BytesIO(content), size)).read()
    chosen = _detect_format(content[:_BUFFER_BYTES])
    if chosen is _TEXT:
        return {"": b"".join(text.read_blocks(io.BytesIO(content), None)).decode()}
    if chosen.read is xlsx.read:
        with _library_errors(chosen.name):
            return xlsx.read_as_text(io.BytesIO(content))
    return None


def _detect_format(head: bytes) -> Format:
    encoding = detect_encoding(head[:_MARK_BYTES])
    as_utf8 = head[:_MARK_BYTES].decode(encoding, "replace").encode()
    for candidate in FORMATS:
        if candidate.name == "MATLAB" and b"MAT-file" not in head[:40]:
            continue  # a text file may begin with that word too
        first_bytes = head if candidate.binary else as_utf8
        if first_bytes.startswith(candidate.marks):
            return candidate
    opening = re.sub(r"\r+\n?", "\n", head[:_OPENING_BYTES].decode(encoding, "replace"))
    return next((candidate for candidate in FORMATS if candidate.sign and candidate.sign.search(opening)), _TEXT)


@contextmanager
def _library_errors(name: str) -> Iterator[None]:
    """A damaged file may raise any exception, and must not stop a run. Only a fault of the disk is passed on."""
    try:
        yield
    except (RecordError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if isinstance(error, OSError) and error.errno in (errno.EIO, errno.EACCES, errno.ESTALE):
            raise
        raise RecordError(f"is damaged, or is not a {name} file that we read: {str(error)[:200]}") from None


class _Unpacked(io.RawIOBase):
    """A gzip file's content, refused as soon as it passes the limits."""

    def __init__(self, file: IO[bytes], packed_size: int) -> None:
        self.source = gzip.GzipFile(fileobj=file)
        self.packed_size = packed_size
        self.size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = self.source.readinto(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise RecordError(f"is a damaged or unfinished gzip file: {error}.") from None
        self.size += count
        limits.check_size(self.size, self.packed_size)
        return count


def is_record(path: Path) -> bool:
    """Whether a file that no stand reads might hold a test, by its name or by its first lines."""
    if _DATA_SUFFIXES.intersection(suffix.lower() for suffix in path.suffixes):
        return True
    with path.open("rb") as stream:
        head = stream.read(_BUFFER_BYTES)
    detected = _detect_format(head)
    if detected.name == json_text.NAME:
        return _holds_long_lists(path)
    # Any zip archive looks like a spreadsheet by its first bytes.
    if detected.name not in ("text", "spreadsheet"):
        return True
    if _is_media_or_document(path):
        return False
    is_unknown_binary = b"\0" in head and not detect_encoding(head).startswith("utf-16")
    return is_unknown_binary or _holds_table(head)


def _holds_long_lists(path: Path) -> bool:
    """JSON beside the records is as often a stand's settings. A large file is not read to find out."""
    if path.stat().st_size > _LARGEST_SETTINGS_BYTES:
        return True
    try:
        _, tables = read_tables(path, Reading())
    except RecordError:
        return False
    return any(table.rows >= _FEWEST_JSON_READINGS for table in tables)


def _is_media_or_document(path: Path) -> bool:
    media_type = mimetypes.MimeTypes().guess_type(path.name)[0] or "unknown"
    return media_type.startswith(("image", "video", "audio")) or path.suffix.lower() in _DOCUMENTS


def _holds_table(head: bytes) -> bool:
    try:
        table = text.parse(text.read_blocks(io.BytesIO(head), None), ".")
    except RecordError:
        return False
    numeric = [column.numbers for column in table.columns if column.numbers is not None]
    return len(table.columns) > 1 and any(np.isfinite(numbers).sum() >= _FEWEST_READINGS for numbers in numeric)
