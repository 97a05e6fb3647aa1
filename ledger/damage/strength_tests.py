"""Loads that are held against a part's strength, though they take none of its life.

They come from a record without a firing, from one that is booked like another, and from spikes that were removed.
"""

from dataclasses import replace

import numpy as np

from ...configs import units
from ...configs.stand import CHAMBER
from ...methods.inputs.wall_roles import COLD, HOT
from ...methods.interface.core import ConfiguredMethod, OpaqueLoad
from ...methods.interface.strength import strength_not_checked
from ...methods.interface.values import ExtractedLoad
from ...models.laws.curves import ROOM_TEMPERATURE
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ...records.peaks import good_readings
from ...records.record import Channel, Record


def loads_without_firing(method: ConfiguredMethod, record: Record) -> list[ExtractedLoad[OpaqueLoad]]:
    """A proof or spin test can break a part too. A failed sensor leaves a note, so that a cold flow stops no part."""
    if record.firings or not method.by_firing or record.time.size < 2:
        return []
    flags = _flag_unchecked(_extract_whole(method, record), "this record has no firing")
    return [ExtractedLoad(None, _known_load(method, _as_far_as_read(method, record)), flags)]


def load_of_replaced_record(method: ConfiguredMethod, record: Record) -> ExtractedLoad[OpaqueLoad]:
    """A record that is booked like another, as one load, as far as its own sensors can be believed."""
    extracted = _extract_whole(method, _as_far_as_read(method, record))
    load = _first_load(extracted)
    flags = () if load is not None else _flag_unchecked(extracted, "this record is booked like another")
    return ExtractedLoad(None, load, flags, load_with_spikes=load_with_spikes(method, record))


def _flag_unchecked(extracted: list[ExtractedLoad[OpaqueLoad]], circumstance: str) -> tuple[Flag, ...]:
    unknown = [flag for load in extracted for flag in load.flags if flag.code == "unknown_load"]
    return tuple(strength_not_checked(f"{circumstance}, and {flag.message.removesuffix('.')}") for flag in unknown)


def load_with_spikes(method: ConfiguredMethod, record: Record) -> OpaqueLoad | None:
    """A surge of pressure or stress may look just like a spike. A part's temperature cannot come and go so fast."""
    read = method.needed_channels()
    surges = [peak for peak in record.removed_peaks if peak.channel in read and record.channels[peak.channel].si != "K"]
    if not surges:
        return None
    return _known_load(method, _as_far_as_read(method, record).with_peaks(surges))


def _known_load(method: ConfiguredMethod, record: Record) -> OpaqueLoad | None:
    return _first_load(_extract_whole(method, record))


def _first_load(extracted: list[ExtractedLoad[OpaqueLoad]]) -> OpaqueLoad | None:
    return extracted[0].load if extracted else None


def _extract_whole(method: ConfiguredMethod, record: Record) -> list[ExtractedLoad[OpaqueLoad]]:
    whole = Firing(float(record.time[0]), float(record.time[-1]), peak_pa=0.0)
    with np.errstate(all="ignore"):
        return method.extract_loads(replace(record, firings=[whole]))


def _as_far_as_read(method: ConfiguredMethod, record: Record) -> Record:
    """The record without dropouts. Where a load was not read there is none; an unread temperature is bridged.

    A part may carry only the difference of two pressures, so where one of them was not read, neither counts.
    """
    time, needed = record.time, method.needed_channels()
    present = {name: record.channels[name] for name in needed if name in record.channels}
    good = {name: good_readings(time, channel) for name, channel in present.items()}
    pressures_read = np.all([good[name] for name, channel in present.items() if channel.si == "Pa"], axis=0)
    at_room = Channel(np.full(time.size, ROOM_TEMPERATURE), "K")
    channels = {name: at_room for name, kind in needed.items() if kind is units.TEMPERATURE}
    channels[CHAMBER] = Channel(np.zeros(time.size), "Pa")
    for name, channel in present.items():
        read = good[name]
        if channel.si != "K":
            values = np.where(pressures_read if channel.si == "Pa" else read, channel.values, 0.0)
            channels[name] = Channel(values, channel.si)
        elif read.any():
            channels[name] = Channel(np.interp(time, time[read], channel.values[read]), "K")
        else:
            channels[name] = at_room
    hot, cold = method.channel(HOT), method.channel(COLD)
    if hot in channels and cold in channels:
        # Faces that contradict each other would make the whole load unknown.
        channels[hot] = replace(channels[hot], values=np.maximum(channels[hot].values, channels[cold].values))
    return replace(record, channels=channels)
