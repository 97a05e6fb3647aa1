"""HDF5 files: plain datasets and groups, and the `/channels/<id>/{time,data}` of the Race2Space stands."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import IO, Any, NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Table
from .named_arrays import Node, as_text, is_time_name, to_tables, without

MARK = b"\x89HDF\r\n\x1a\n"
_LEAST_USER_BLOCK = 512
# Our own attribute for the date from which a dataset's times count. No file's has a capital letter once it is read.
_EPOCH = "Epoch"


class _Unread(NamedTuple):
    """A dataset whose values are still in the file, so that the limits can be checked first."""

    path: tuple[str, ...]
    dataset: Any
    attributes: dict[str, Any]


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    with open_within_limits(stream) as (_, datasets):
        nodes = [
            Node(path, _read_values(dataset), attributes, time_array=_scale_of(dataset))
            for path, dataset, attributes in datasets
        ]
    root = nodes[0].attributes if nodes else {}
    started = _parse_moment(root.get("start_datetime", root.get("start_time")))
    clocks = [node for node in nodes if _is_channel_clock(node)]
    if started and clocks:
        # The stamp is that of the first sample, which the countdown usually puts at a negative time.
        started -= timedelta(seconds=min(float(np.nanmin(node.array)) for node in clocks))
    epochs = {node.attributes[_EPOCH] for node in nodes if _EPOCH in node.attributes}
    if len(epochs) > 1:
        raise RecordError("has times that count from different dates.")
    return to_tables(nodes, next(iter(epochs), None) or started)


def is_after_user_block(stream: IO[bytes], size: int) -> bool:
    """A file may begin with a block of its writer's own, of 512 bytes or a power of two times that."""
    found, place = False, _LEAST_USER_BLOCK
    while place < size and not found:
        stream.seek(place)
        found = stream.read(len(MARK)) == MARK
        place *= 2
    stream.seek(0)
    return found


@contextmanager
def open_within_limits(stream: IO[bytes]) -> Iterator[tuple[Any, list[_Unread]]]:
    """The open file, and those of its datasets that are not empty."""
    import h5py

    size = stream.seek(0, 2)
    with h5py.File(stream, "r") as file:
        found = list(_walk(file, (), {}, set()))
        filled = [unread for unread in found if unread.dataset.size]
        limits.check_shape(len(found), sum(unread.dataset.size for unread in filled))
        limits.check_size(sum(unread.dataset.nbytes for unread in filled), size)
        yield file, filled


def _walk(group: Any, path: tuple[str, ...], above: dict[str, Any], seen: set[int]) -> Iterator[_Unread]:
    """Every dataset stored in the file itself. Links to other files are not followed, nor a group entered twice."""
    import h5py

    seen.add(hash(group.id))
    group_attributes = without(above, "name") | _attributes(group)
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item, item_path = group[name], (*path, as_text(name))
        if isinstance(item, h5py.Group) and hash(item.id) not in seen:
            yield from _walk(item, item_path, group_attributes, seen)
        elif isinstance(item, h5py.Dataset):
            if item.is_virtual or item.external:
                raise RecordError(f'keeps "{"/".join(item_path)}" in another file. Save it with its data inside.')
            yield _Unread(item_path, item, _dataset_attributes(item, name, path, group_attributes))


def _dataset_attributes(dataset: Any, name: str, group_path: tuple[str, ...], above: dict[str, Any]) -> dict[str, Any]:
    own = _attributes(dataset)
    unit, since, date = as_text(own.get("units", "")).partition(" since ")
    if since:
        own |= {"units": unit, _EPOCH: _parse_epoch(date)}
    if not is_time_name(name):
        return above | own
    # A group's unit is that of its readings, not of their times. Under /channels, times are in seconds.
    inherited = without(above, "unit", "units")
    if group_path[:1] == ("channels",) and "unit" not in own:
        inherited["units"] = "s"
    return inherited | own


def _read_values(dataset: Any) -> Any:
    """By the conventions of netCDF, a stated value stands for a missing reading, and integers may be packed."""
    values, attributes = dataset[()], dataset.attrs
    if dataset.dtype.kind not in "iuf":
        return values
    fills = [fill for key in ("_FillValue", "missing_value") for fill in np.ravel(attributes.get(key, []))]
    if dataset.fillvalue:
        # What was never written reads as this. The default, zero, cannot be told from a reading.
        fills.append(dataset.fillvalue)
    numeric_fills = [np.asarray(fill).astype(dataset.dtype) for fill in fills if np.asarray(fill).dtype.kind in "iuf"]
    missing = np.isin(values, numeric_fills)
    if as_text(attributes.get("_Unsigned", "")).lower() == "true" and dataset.dtype.kind == "i":
        values = values.astype(f"u{dataset.dtype.itemsize}")
    if not {"scale_factor", "add_offset"}.isdisjoint(attributes):
        values = values * np.float64(attributes.get("scale_factor", 1)) + attributes.get("add_offset", 0)
    return np.where(missing, np.nan, values) if missing.any() else values


def _scale_of(dataset: Any) -> str | None:
    """The name of the dimension scale that is attached to a vector."""
    if dataset.ndim != 1 or "DIMENSION_LIST" not in dataset.attrs or len(dataset.dims[0]) != 1:
        return None
    return as_text(dataset.dims[0][0].name).rpartition("/")[2]


def _attributes(item: Any) -> dict[str, Any]:
    return {as_text(key).lower(): value for key, value in item.attrs.items()}


def _is_channel_clock(node: Node) -> bool:
    return node.path[0] == "channels" and node.path[-1] == "time" and as_text(node.attributes.get("units")) == "s"


def _parse_moment(value: object) -> datetime | None:
    try:
        return datetime.fromisoformat(as_text(value))
    except ValueError:
        return None


def _parse_epoch(date: str) -> datetime | None:
    """The date in a unit like "seconds since 2026-03-01 12:00:00". It is in UTC unless it names a zone."""
    moment = _parse_moment(date.removesuffix("UTC").strip())
    return moment.replace(tzinfo=UTC) if moment and moment.tzinfo is None else moment
