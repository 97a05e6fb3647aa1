"""Files that appear whole or not at all, and Parquet files that carry their own SHA-256."""

import hashlib
import io
import json
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ..configs.errors import StoreError

UNFINISHED = ".unfinished"
# The hash is taken with this blank in the footer, and then written over it.
_SEAL, _BLANK = b"seal:", b"0" * 64
# The footer is in Thrift, which writes a length, the key, a field's mark and another length before the value.
_BEFORE_HASH = b"\x06sha256\x18\x45" + _SEAL
# A file of more bytes is not held in memory beside the arrays that are parsed from it.
_LARGEST_READ_WHOLE = 1 << 24


class DamagedFile(StoreError):
    """A file of the store is missing, or differs from what was written."""


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    draft = folder / f"{uuid.uuid4().hex}{UNFINISHED}"
    try:
        _make_folder(folder)
        yield draft
    except OSError as error:
        raise StoreError(f"{folder}: cannot be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _make_folder(folder: Path) -> None:
    """Looking is quicker than failing to make it."""
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)


def _publish(draft: Path, path: Path, durable: bool) -> None:
    _make_folder(path.parent)
    for patience in range(20, -1, -1):
        try:
            draft.replace(path)
            break
        except PermissionError:
            # Windows refuses to replace a file for as long as a reader has it open.
            if not patience:
                raise
            time.sleep(0.1)
    if durable and os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _sync(stream: IO[bytes]) -> None:
    stream.flush()
    os.fsync(stream.fileno())


def write_bytes(path: Path, content: bytes, durable: bool = True) -> None:
    with _draft(path.parent) as draft:
        with draft.open("wb") as stream:
            stream.write(content)
            if durable:
                _sync(stream)
        _publish(draft, path, durable)


def write_parquet(
    folder: Path,
    name: Callable[[str], Path],
    schema: pa.Schema,
    groups: Iterable[pa.Table],
    header: object = None,
    durable: bool = False,
    **options: Any,
) -> Path:
    """Write row groups and a JSON header, under the path that `name` makes of the file's hash.

    A `durable` file reaches the disk before it is visible. It is named by its content, so one that is there stays.
    """
    with _draft(folder) as draft:
        with draft.open("w+b") as stream:
            with pq.ParquetWriter(stream, schema, **{"compression": "zstd", **options}) as writer:
                for group in groups:
                    writer.write_table(group)
                writer.add_key_value_metadata({"header": json.dumps(header), "sha256": _SEAL + _BLANK})
            place = _seal_place(stream)
            digest = _hash(stream, place)
            stream.seek(place)
            stream.write(digest)
            if durable:
                _sync(stream)
        path = name(digest.decode()[:32])
        if not (durable and is_intact(path)):
            _publish(draft, path, durable)
    return path


def _seal_place(stream: IO[bytes]) -> int:
    """Where the hash stands, or -1. A Parquet file ends in its footer, the footer's length and four more bytes."""
    size = stream.seek(0, os.SEEK_END)
    stream.seek(max(size - 8, 0))
    footer = min(int.from_bytes(stream.read(4), "little") + 8, size)
    stream.seek(size - footer)
    found = stream.read(footer).rfind(_BEFORE_HASH)
    return -1 if found < 0 else size - footer + found + len(_BEFORE_HASH)


def _hash(stream: IO[bytes], seal_place: int) -> bytes:
    digest = hashlib.sha256()
    stream.seek(0)
    while chunk := stream.read(min(seal_place - stream.tell(), 1 << 22)):
        digest.update(chunk)
    stream.seek(len(_BLANK), os.SEEK_CUR)
    digest.update(_BLANK + stream.read())
    return digest.hexdigest().encode()


def _is_sealed(stream: IO[bytes]) -> bool:
    place = _seal_place(stream)
    if place < 0:
        return False
    stream.seek(place)
    return stream.read(len(_BLANK)) == _hash(stream, place)


def is_intact(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return _is_sealed(stream)
    except FileNotFoundError:
        return False


def _verified(path: Path) -> pa.NativeFile | None:
    """A small file is read once, and parsed from memory."""
    try:
        if path.stat().st_size > _LARGEST_READ_WHOLE:
            return pa.OSFile(str(path)) if is_intact(path) else None
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    return pa.BufferReader(content) if _is_sealed(io.BytesIO(content)) else None


@contextmanager
def open_parquet(path: Path) -> Iterator[tuple[pq.ParquetFile, Any]]:
    """The file and its header, once its hash is found to be right."""
    source = _verified(path)
    if source is None:
        raise DamagedFile(f"{path}: is missing or damaged. `enginelife track` repairs the store.")
    with source, pq.ParquetFile(source, pre_buffer=False) as file:
        yield file, json.loads(file.metadata.metadata[b"header"])


def read_parquet(path: Path) -> tuple[pa.Table, Any]:
    with open_parquet(path) as (file, header):
        return file.read(use_threads=False), header
