"""MATLAB files: vectors, matrices and structs. Version 7.3 is HDF5."""

import zlib
from collections.abc import Iterator
from typing import IO, Any, cast

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Table
from . import hdf5
from .named_arrays import Node, to_tables

_COMPRESSED = 15


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    head = stream.read(128)
    if head.startswith(b"MATLAB 7.3"):
        contents = _from_hdf5(stream)
    else:
        from scipy.io import loadmat

        _check_unpacked(stream, "little" if head[126:] == b"IM" else "big")
        stream.seek(0)
        contents = {
            name: value for name, value in loadmat(cast(Any, stream), simplify_cells=True).items() if name[:2] != "__"
        }
    tables = to_tables(list(_nodes(contents, (), {})))
    if not tables:
        raise RecordError("holds no vectors of numbers. Save a table, timetable or timeseries as plain vectors.")
    return tables


def _check_unpacked(stream: IO[bytes], order: Any) -> None:
    size, unpacked = stream.seek(0, 2), 0
    stream.seek(128)
    while len(tag := stream.read(8)) == 8:
        kind, length = int.from_bytes(tag[:4], order), int.from_bytes(tag[4:], order)
        end = stream.tell() + length
        if kind == _COMPRESSED:
            # Each variable begins with its own length.
            unpacked += int.from_bytes(zlib.decompressobj().decompress(stream.read(min(length, 4096)), 8)[4:], order)
        limits.check_size(unpacked, size)
        stream.seek(end)


def _from_hdf5(stream: IO[bytes]) -> dict[str, Any]:
    contents: dict[str, Any] = {}
    for node in hdf5.read_nodes(stream):
        if node.path[0].startswith("#") or node.array.dtype.kind not in "biuf":
            continue
        struct = contents
        for name in node.path[:-1]:
            struct = struct.setdefault(name, {})
        is_text = node.attributes.get("matlab_class") == b"char"
        struct[node.path[-1]] = "".join(map(chr, node.array.ravel())) if is_text else node.array
    return contents


def _nodes(struct: dict[str, Any], path: tuple[str, ...], above: dict[str, Any]) -> Iterator[Node]:
    """A struct's texts and scalars, such as `units` and `Fs`, describe its arrays."""
    own = {
        name.lower(): value
        for name, value in struct.items()
        if not isinstance(value, dict | list) and np.size(value) == 1
    }
    attributes = {name: value for name, value in above.items() if name != "name"} | own
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _nodes(value, (*path, name), attributes)
        elif isinstance(value, list):
            yield from _nodes({str(number): each for number, each in enumerate(value, 1)}, (*path, name), attributes)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 1:
            is_clock = name.lower() in ("time", "t")
            described = {key: each for key, each in attributes.items() if not (is_clock and key in ("unit", "units"))}
            yield Node((*path, name), value, described)
