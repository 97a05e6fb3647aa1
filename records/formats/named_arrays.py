"""Formats that hold a tree of named arrays with attributes: which arrays share a time, and so make a table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...configs.errors import RecordError
from .. import limits
from ..clocks.time_columns import is_time_column
from ..table import Column, Label, Table
from .waveforms import Statement, Stretch, Waveform, waveform_of

# numpy's kinds of dtype: boolean, integer, unsigned and float; and date, bytes, string and object.
NUMERIC_KINDS = "biuf"
_DATE_AND_TEXT_KINDS = "MSUO"
_VALUE_NAMES = ("data", "value", "values", "y")
_UNIT_KEYS = ("units", "unit", "unit_string", "ni_unitdescription")
_RATE_KEYS = ("sample_rate", "sampling_rate", "samplerate", "fs", "sample_rate_hz", "rate_hz")
_INCREMENT_KEYS = ("dt", "delta_t")
COLUMN_NAME_KEYS = ("columns", "column_names", "names")
# A group that is one channel holds its time, its data and little else. By judgement.
_MOST_ARRAYS_OF_A_CHANNEL = 4


@dataclass(frozen=True)
class Node:
    """An array at a path. `attributes` has its keys in lower case, and includes those of the groups above it."""

    path: tuple[str, ...]
    array: Any
    attributes: Mapping[str, Any] = field(default_factory=dict)
    statements: tuple[Statement, ...] = ()
    """Its attributes from segment to segment, in a format that lets them change."""
    refusal: str | None = None
    time_array: str | None = None
    """The name of the array that its file states to be its time."""


class _TableKey(NamedTuple):
    """What the arrays of one table have in common."""

    group: tuple[str, ...]
    rows: int
    waveform: Waveform | None


def without(attributes: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if key not in keys}


def is_time_name(name: str) -> bool:
    return Label.parse(name, 0).name.lower() in ("time", "times", "t", "timestamp", "timestamps")


def as_text(value: object) -> str:
    """An attribute as text, however its writer wrapped it."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.reshape(-1)[0]
    if isinstance(value, bytes):
        try:
            return value.decode().strip("\0 ")
        except UnicodeDecodeError:
            return value.decode("cp1252", "replace").strip("\0 ")
    return str(value).encode(errors="replace").decode().strip()


def to_tables(nodes: list[Node], started: datetime | None = None) -> list[Table]:
    """Arrays of one group and length are a table. One with no time of its own takes that of a table just as long."""
    tables = _group_into_tables(nodes, started)
    timed = {key: table for key, table in tables.items() if _has_time(table)}
    untimed = []
    for key, table in tables.items():
        if key in timed:
            continue
        hosts = _nearest([host for host in timed if host.rows == key.rows], key.group)
        if len(hosts) == 1:
            timed[hosts[0]].columns += table.columns
        else:
            untimed.append(table)
    return [_with_time_first(table) for table in [*timed.values(), *untimed]]


def _nearest(hosts: list[_TableKey], group: tuple[str, ...]) -> list[_TableKey]:
    """Those tables whose path has most in common with a group's."""
    shared = [sum(host.group[:depth] == group[:depth] for depth in range(1, len(group) + 1)) for host in hosts]
    return [host for host, depth in zip(hosts, shared, strict=True) if depth == max(shared)]


def _group_into_tables(nodes: list[Node], started: datetime | None) -> dict[_TableKey, Table]:
    tables: dict[_TableKey, Table] = {}
    group_sizes = Counter(node.path[:-1] for node in nodes)
    position = 0
    for node in nodes:
        group = node.path[:-1]
        for name, values in _split_columns(node):
            waveform, refusal = _waveform(node, len(values))
            key = _TableKey(group, len(values), waveform)
            if key not in tables:
                tables[key] = _empty_table(node, key, started)
            position += 1
            column = _make_column(_make_label(node, name, position, group_sizes[group]), values)
            tables[key].columns.append(replace(column, refusal=node.refusal or refusal, time_column=node.time_array))
    limits.check_shape(position)
    return tables


def _has_time(table: Table) -> bool:
    return table.time is not None or any(map(is_time_column, table.columns))


def _with_time_first(table: Table) -> Table:
    """Arrays have no order of their own, but a time column is the axis only of the columns to its right."""
    return replace(table, columns=sorted(table.columns, key=lambda column: not is_time_column(column)))


def _waveform(node: Node, samples: int) -> tuple[Waveform | None, str | None]:
    """An array's own time; or, for one that is against something else, why it is refused."""
    try:
        return waveform_of(node.statements or [Statement(0, node.attributes)], samples), None
    except RecordError as error:
        return Waveform((Stretch(0.0, 0.0, samples),), None, "s"), str(error)


def _empty_table(node: Node, key: _TableKey, started: datetime | None) -> Table:
    group = "/".join(key.group)
    if waveform := key.waveform:
        return Table([], waveform.time(), waveform.started or started, time_unit=waveform.unit, group=group)
    return Table([], started=started, stated_rate=stated_rate(node.attributes), group=group)


def stated_rate(attributes: Mapping[str, Any]) -> float | None:
    for key in (*_RATE_KEYS, *_INCREMENT_KEYS):
        stated = np.asarray(attributes.get(key))
        if stated.size == 1 and stated.dtype.kind in "iuf" and stated > 0:
            return float(stated.item() if key in _RATE_KEYS else 1 / stated.item())
    return None


def _split_columns(node: Node) -> Iterator[tuple[str, Any]]:
    """The name and values of each column in a compound array, a vector or a matrix. Other arrays have none."""
    array = np.squeeze(np.asarray(node.array))
    if array.dtype.names:
        yield from ((name, array[name]) for name in array.dtype.names if array[name].ndim == 1)
    elif array.ndim == 1 and array.size > 1 and array.dtype.kind in NUMERIC_KINDS + _DATE_AND_TEXT_KINDS:
        yield node.path[-1], array
    elif array.ndim == 2 and array.size and array.dtype.kind in NUMERIC_KINDS:
        yield from _split_matrix(node, array)


def _split_matrix(node: Node, matrix: Any) -> Iterator[tuple[str, Any]]:
    """The longer side of a matrix is taken as time."""
    height, width = matrix.shape
    columns = matrix.T if height >= width else matrix
    limits.check_shape(len(columns))
    listed: Any = next((node.attributes[key] for key in COLUMN_NAME_KEYS if key in node.attributes), [])
    names = [as_text(name) for name in np.ravel(listed)]
    if len(names) != len(columns):
        names = [f"{node.path[-1]}[{number}]" for number in range(1, len(columns) + 1)]
    return zip(names, columns, strict=True)


def _make_label(node: Node, name: str, position: int, group_size: int) -> Label:
    """In a group that holds just `time` and `data`, the group is the channel."""
    if name == node.path[-1]:
        path = "/".join(node.path)
        unit = next((as_text(node.attributes[key]) for key in _UNIT_KEYS if key in node.attributes), None)
    else:
        # An array's unit cannot be trusted for each of its several columns.
        path, unit = "/".join((*node.path, name)), None
    if name.lower() in _VALUE_NAMES and len(node.path) > 1 and group_size <= _MOST_ARRAYS_OF_A_CHANNEL:
        group = node.path[-2]
        header = as_text(node.attributes.get("name", "")) or group
        return Label.parse(header, position, unit, [group, "/".join(node.path[:-1]), path])
    return Label.parse(name, position, unit, [path])


def _make_column(label: Label, values: Any) -> Column:
    if values.dtype.kind in NUMERIC_KINDS:
        return Column(label, numbers=np.ascontiguousarray(values, dtype=np.float64))
    if values.dtype.kind == "M":
        stamps = pa.array(values.astype("datetime64[us]"), pa.timestamp("us", "UTC"))
        return Column(label, text=pa.chunked_array([stamps]))
    return Column(label, text=pa.chunked_array([[as_text(value) for value in values]], pa.string()))
