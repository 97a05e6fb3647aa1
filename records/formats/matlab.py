"""MATLAB files: vectors, matrices, structs and Simulink's logs. Version 7.3 is HDF5."""

import zlib
from collections.abc import Iterator
from typing import IO, Any, Literal, cast

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Table
from . import hdf5
from .named_arrays import NUMERIC_KINDS, Node, as_text, is_time_name, to_tables, without

# A version 5 file is a header, which ends with its byte order, and then elements: a tag of type and length, and data.
_HEADER_BYTES = 128
_TAG_BYTES = 8
_COMPRESSED_TYPE = 15
# Enough of a compressed element to unpack its inner tag.
_PEEK_BYTES = 4096


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    head = stream.read(_HEADER_BYTES)
    if head.startswith(b"MATLAB 7.3"):
        contents = _from_hdf5(stream)
    else:
        from scipy.io import loadmat

        _check_unpacked_size(stream, "little" if head[_HEADER_BYTES - 2 :] == b"IM" else "big")
        stream.seek(0)
        loaded = loadmat(cast(Any, stream), simplify_cells=True)
        contents = {name: value for name, value in loaded.items() if not name.startswith("__")}
    tables = to_tables(list(_walk(contents, (), {})))
    if not tables:
        raise RecordError("holds no vectors of numbers. Save a table, timetable or timeseries as plain vectors.")
    return tables


def _check_unpacked_size(stream: IO[bytes], order: Literal["little", "big"]) -> None:
    size, unpacked = stream.seek(0, 2), 0
    stream.seek(_HEADER_BYTES)
    while len(tag := stream.read(_TAG_BYTES)) == _TAG_BYTES:
        element_type, length = int.from_bytes(tag[:4], order), int.from_bytes(tag[4:], order)
        end = stream.tell() + length
        if element_type == _COMPRESSED_TYPE:
            inner_tag = zlib.decompressobj().decompress(stream.read(min(length, _PEEK_BYTES)), _TAG_BYTES)
            unpacked += int.from_bytes(inner_tag[4:], order)
        limits.check_size(unpacked, size)
        stream.seek(end)


def _from_hdf5(stream: IO[bytes]) -> dict[str, Any]:
    with hdf5.open_within_limits(stream) as (file, _):
        followed: set[int] = set()
        return {name: _from_item(item, followed) for name, item in _members(file).items() if not name.startswith("#")}


def _members(group: Any) -> dict[str, Any]:
    import h5py

    return {name: group[name] for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)}


def _from_item(item: Any, followed: set[int]) -> Any:
    """A variable in the form that `loadmat` gives: a struct as a dict, and a cell or an array of structs as a list."""
    import h5py

    if item.attrs.get("MATLAB_empty") or hash(item.id) in followed:
        return None
    followed.add(hash(item.id))
    if isinstance(item, h5py.Group):
        return _from_group(item, followed)
    if h5py.check_ref_dtype(item.dtype):
        return [_from_item(item.file[reference], followed) if reference else None for reference in np.ravel(item[()])]
    if as_text(item.attrs.get("MATLAB_class", "")) == "char":
        return "".join(map(chr, np.ravel(item[()])))
    # An object, such as a string or a table, holds only numbers that point into the file's own subsystem.
    return None if "MATLAB_object_decode" in item.attrs else np.transpose(item[()])


def _from_group(group: Any, followed: set[int]) -> dict[str, Any] | list[dict[str, Any]]:
    """In an array of structs, each field is a list of references that has no class of its own."""
    members = _members(group)
    fields = {name: _from_item(member, followed) for name, member in members.items()}
    if fields and all(isinstance(fields[name], list) and "MATLAB_class" not in members[name].attrs for name in fields):
        return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
    return fields


def _walk(struct: dict[str, Any], path: tuple[str, ...], above: dict[str, Any]) -> Iterator[Node]:
    attributes = without(above, "name") | _scalar_fields(struct)
    if _is_simulink_log(struct):
        yield from _simulink_nodes(struct, path, attributes)
        return
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _walk(value, (*path, name), attributes)
        elif isinstance(value, list):
            numbered = {str(number): _named(item, f"{name}[{number}]") for number, item in enumerate(value, 1)}
            yield from _walk(numbered, (*path, name), attributes)
        elif _is_array(value):
            yield Node((*path, name), value, _attributes_of(name, attributes))


def _is_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in NUMERIC_KINDS and value.size > 1


def _attributes_of(name: str, of_struct: dict[str, Any]) -> dict[str, Any]:
    """A struct's unit is that of its readings, not of their times. Simulink's `tout` is in seconds."""
    if name == "tout":
        return {"units": "s"}
    return without(of_struct, "unit", "units") if is_time_name(name) else of_struct


def _named(item: Any, default: str) -> Any:
    """One of an array of structs, with the name of the channel that it holds."""
    if not isinstance(item, dict):
        return item
    return item | {"name": _first_text(item, "name", "label", "title") or default}


def _first_text(struct: dict[str, Any], *keys: str) -> str:
    fields = _scalar_fields(struct)
    return next((fields[key].strip("<> ") for key in keys if isinstance(fields.get(key), str) and fields[key]), "")


def _is_simulink_log(struct: dict[str, Any]) -> bool:
    signals = _signals_of(struct)
    return "time" in struct and bool(signals) and all(isinstance(own, dict) and "values" in own for own in signals)


def _signals_of(struct: dict[str, Any]) -> list[Any]:
    signals = struct.get("signals", [])
    return signals if isinstance(signals, list) else [signals]


def _simulink_nodes(log: dict[str, Any], path: tuple[str, ...], attributes: dict[str, Any]) -> Iterator[Node]:
    """A "structure with time". Its time is in seconds, and a lone signal with no label is named for its variable."""
    if _is_array(log["time"]):
        yield Node((*path, "time"), log["time"], {"units": "s"})
    signals = _signals_of(log)
    for number, signal in enumerate(signals, 1):
        is_alone = isinstance(log["signals"], dict)
        group = (*path, "signals") if is_alone else (*path, "signals", str(number))
        default = path[-1] if is_alone and path else f"signals[{number}]"
        name = _first_text(signal, "label", "title", "name") or default
        own = attributes | _scalar_fields(signal) | {"name": name}
        if _is_array(signal["values"]):
            width = min(np.atleast_2d(np.squeeze(signal["values"])).shape)
            own["columns"] = _names_of_columns(name, width)
            yield Node((*group, "values"), signal["values"], own)


def _names_of_columns(label: str, width: int) -> list[str]:
    listed = [name.strip() for name in label.split(",")]
    return listed if len(listed) == width else [f"{label}[{number}]" for number in range(1, width + 1)]


def _scalar_fields(struct: dict[str, Any]) -> dict[str, Any]:
    """A struct's texts and scalars, such as `units` and `Fs`, which describe its arrays."""
    return {
        name.lower(): value
        for name, value in struct.items()
        if value is not None and not isinstance(value, dict | list) and np.size(value) == 1
    }
