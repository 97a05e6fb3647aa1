"""HDF5 files: plain datasets and groups, and the `/channels/<id>/{time,data}` of the Race2Space stands."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO, Any

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Reading
from .. import limits
from ..table import Table
from .named_arrays import Node, as_text, to_tables


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    nodes = read_nodes(stream)
    root = nodes[0].attributes if nodes else {}
    started = _moment(root.get("start_datetime", root.get("start_time")))
    clocks = [node for node in nodes if _is_channel_clock(node)]
    if started and clocks:
        # The stamp is that of the first sample, which the countdown usually puts at a negative time.
        started -= timedelta(seconds=min(float(np.nanmin(node.array)) for node in clocks))
    return to_tables(nodes, started)


def read_nodes(stream: IO[bytes]) -> list[Node]:
    import h5py

    size = stream.seek(0, 2)
    with h5py.File(stream, "r") as file:
        found = list(_datasets(file, (), {}, set()))
        limits.check_shape(len(found), sum(dataset.size or 0 for _, dataset, _ in found))
        limits.check_size(sum(dataset.nbytes for _, dataset, _ in found if dataset.size), size)
        return [Node(path, _unpacked(dataset), attributes) for path, dataset, attributes in found if dataset.size]


def _datasets(
    group: Any, path: tuple[str, ...], above: dict[str, Any], seen: set[int]
) -> Iterator[tuple[tuple[str, ...], Any, dict[str, Any]]]:
    """Every dataset stored in the file itself. Links to other files are not followed."""
    import h5py

    seen.add(hash(group.id))
    above = {key: value for key, value in above.items() if key != "name"} | _attributes(group)
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item, here = group[name], (*path, as_text(name))
        if isinstance(item, h5py.Group) and hash(item.id) not in seen:
            yield from _datasets(item, here, above, seen)
        elif isinstance(item, h5py.Dataset):
            if item.is_virtual or item.external:
                raise RecordError(f'keeps "{"/".join(here)}" in another file. Save it with its data inside.')
            inherited = above
            if name.lower() in ("time", "t", "timestamp"):
                # A group's unit is that of its readings.
                inherited = {key: value for key, value in above.items() if key not in ("unit", "units")}
                inherited |= {"units": "s"} if path[:1] == ("channels",) and "unit" not in _attributes(item) else {}
            yield here, item, inherited | _attributes(item)


def _unpacked(dataset: Any) -> Any:
    """Integers may be packed by the convention of netCDF."""
    if {"scale_factor", "add_offset"}.isdisjoint(dataset.attrs):
        return dataset[()]
    return dataset[()] * np.float64(dataset.attrs.get("scale_factor", 1)) + dataset.attrs.get("add_offset", 0)


def _attributes(item: Any) -> dict[str, Any]:
    return {as_text(key).lower(): value for key, value in item.attrs.items()}


def _is_channel_clock(node: Node) -> bool:
    return node.path[0] == "channels" and node.path[-1] == "time" and as_text(node.attributes.get("units")) == "s"


def _moment(value: object) -> datetime | None:
    try:
        return datetime.fromisoformat(as_text(value))
    except ValueError:
        return None
