"""A method's loads and states on disk. Each is taken apart into named arrays, and put together again by its type."""

from dataclasses import asdict, is_dataclass
from functools import cache
from typing import TypeVar, cast, get_args, get_type_hints

import numpy as np

from ..methods.interface.plotted_signals import PlottedSignal
from ..methods.interface.values import ExtractedLoad, Load
from ..models.numerics.arrays import Floats
from ..records.flags import Flag
from .arrays import read_arrays, write_arrays
from .store import STRAIN, Store

Stored = TypeVar("Stored")


@cache
def _fields_of(kind: object) -> dict[str, object]:
    """The fields of a named tuple or a dataclass, with their types. Anything else has none."""
    is_named_tuple = isinstance(kind, type) and hasattr(kind, "_fields")
    return get_type_hints(kind) if is_named_tuple or is_dataclass(kind) else {}


def arrays_of(value: object, name: str = "") -> dict[str, Floats]:
    """Every number and array within a value, under the path of the fields that lead to it. None has no array."""
    if value is None:
        return {}
    fields = _fields_of(cast(object, type(value)))
    if not fields:
        return {name: np.asarray(value, dtype=np.float64)}
    arrays: dict[str, Floats] = {}
    for field in fields:
        arrays |= arrays_of(getattr(value, field), f"{name}/{field}")
    return arrays


def _assemble(kind: object, arrays: dict[str, Floats], name: str) -> object:
    if type(None) in get_args(kind):
        if not any(path == name or path.startswith(f"{name}/") for path in arrays):
            return None
        (kind,) = set(get_args(kind)) - {type(None)}
    if kind in (float, int, bool):
        return cast(type, kind)(arrays[name])
    fields = _fields_of(kind)
    if not fields:
        return arrays[name]
    return cast(type, kind)(**{field: _assemble(inner, arrays, f"{name}/{field}") for field, inner in fields.items()})


def write_loads(store: Store, key: str, loads: list[ExtractedLoad[Load]]) -> None:
    arrays: dict[str, Floats] = {}
    described = []
    for number, extracted in enumerate(loads):
        arrays |= arrays_of(extracted.load, str(number))
        arrays |= arrays_of(extracted.load_with_spikes, _spiked_name(number))
        for place, signal in enumerate(extracted.signals):
            arrays[_signal_name(number, place)] = np.array([signal.time, signal.values])
        described.append(
            {
                "firing": extracted.firing,
                "known": extracted.load is not None,
                "spiked": extracted.load_with_spikes is not None,
                "flags": [asdict(flag) for flag in extracted.flags],
                "signals": [(signal.axis, signal.label) for signal in extracted.signals],
            }
        )
    header = {"loads": described, "shapes": {name: array.shape for name, array in arrays.items()}}
    flat = {name: array.ravel() for name, array in arrays.items()}
    write_arrays(store.root / STRAIN, lambda _: store.path(STRAIN, key), flat, header, durable=False)


def read_loads(store: Store, key: str, kind: type[Stored]) -> list[ExtractedLoad[Stored]]:
    """Raises DamagedFile if they are not there."""
    flat, header = read_arrays(store.path(STRAIN, key))
    arrays = {name: flat[name].reshape(shape) for name, shape in header["shapes"].items()}
    loads = []
    for number, described in enumerate(header["loads"]):
        load = cast(Stored, _assemble(kind, arrays, str(number))) if described["known"] else None
        flags = tuple(Flag(**flag) for flag in described["flags"])
        signals = tuple(
            PlottedSignal(axis, label, *arrays[_signal_name(number, place)])
            for place, (axis, label) in enumerate(described["signals"])
        )
        spiked = cast(Stored, _assemble(kind, arrays, _spiked_name(number))) if described.get("spiked") else None
        loads.append(ExtractedLoad(described["firing"], load, flags, signals, spiked))
    return loads


def _signal_name(load_number: int, place: int) -> str:
    return f"signal {place} of {load_number}"


def _spiked_name(load_number: int) -> str:
    return f"{load_number} with spikes"
