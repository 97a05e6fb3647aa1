"""A record's samples on disk: every numeric column, as its file had it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..configs.stand import Stand
from ..records.flags import Flag
from ..records.recording import Recording, Signal
from ..records.table import Label, find_by_label
from .arrays import read_arrays, write_arrays
from .store import SAMPLES, Store


def time_row(axis: int) -> str:
    return f"time/{axis}"


def values_row(signal: int) -> str:
    return f"signal/{signal}"


def save_recording(store: Store, recording: Recording) -> str:
    """Keep every numeric column as the file had it. Returns the key, which is the hash of what was written."""
    arrays = {time_row(number): axis for number, axis in enumerate(recording.axes)}
    arrays |= {values_row(number): signal.values for number, signal in enumerate(recording.signals)}
    header = {
        "format": recording.format,
        "clock": recording.clock,
        "origin": recording.origin,
        "signals": [_describe(signal) for signal in recording.signals],
        "axes": len(recording.axes),
        "flags": [asdict(flag) for flag in recording.flags],
    }
    return write_arrays(
        store.root / SAMPLES, lambda digest: store.path(SAMPLES, digest), arrays, header, durable=True
    ).stem


def _describe(signal: Signal) -> dict[str, Any]:
    """A doubt is written only where there is one, so that the samples of a sound file keep their hash."""
    described = {**vars(signal.label), "axis": signal.axis, "refusal": signal.refusal}
    return {key: value for key, value in described.items() if value is not None or key == "unit"}


def _label(signal: dict[str, Any]) -> Label:
    aliases = tuple(signal["aliases"])
    return Label(
        signal["header"], signal["name"], signal["unit"], signal["position"], aliases, signal.get("unit_doubt")
    )


def load_recording(store: Store, key: str, stand: Stand) -> Recording:
    """A stored recording. Signals that the stand does not use may come back without their values."""

    def used(header: Any) -> set[str]:
        labelled = [(_label(signal), number) for number, signal in enumerate(header["signals"])]
        columns = [sensor.column for channel in stand.channels.values() for sensor in channel.sensors]
        numbers = {0, *(number for column in columns for number in find_by_label(column, labelled))}
        return {row for number in numbers for row in (values_row(number), time_row(header["signals"][number]["axis"]))}

    arrays, header = read_arrays(store.path(SAMPLES, key), used)
    nothing = np.empty(0)
    return Recording(
        header["format"],
        header["clock"],
        header["origin"],
        [arrays.get(time_row(number), nothing) for number in range(header["axes"])],
        [
            Signal(_label(signal), signal["axis"], arrays.get(values_row(number), nothing), signal.get("refusal"))
            for number, signal in enumerate(header["signals"])
        ],
        [Flag(**flag) for flag in header["flags"]],
    )
