"""The extremes that a record's sensors are known to have read."""

from dataclasses import dataclass, replace

from ..models.numerics.arrays import Floats, Mask
from .conditioning import health
from .record import Channel, Record


@dataclass(frozen=True, slots=True)
class Peaks:
    """The lowest and the highest good reading of a channel, in its SI unit."""

    channel: str
    si: str
    lowest: float
    highest: float


def find_peaks(record: Record) -> tuple[Peaks, ...]:
    """For each channel that has good readings. One that never moves may be stuck, and is left out."""
    peaks = []
    for name, channel in record.channels.items():
        readings = channel.values[good_readings(record.time, channel)] if channel.dropouts else channel.values
        if readings.size and readings.min() < readings.max():
            peaks.append(Peaks(name, channel.si, float(readings.min()), float(readings.max())))
    return tuple(peaks)


def good_readings(time: Floats, channel: Channel) -> Mask:
    """Those outside dropouts, and for a thermocouple, outside the moments when its circuit may have been opening."""
    extra = health.OPENING_S if channel.si == "K" else 0.0
    widened = [replace(dropout, start=dropout.start - extra, end=dropout.end + extra) for dropout in channel.dropouts]
    return health.outside_dropouts(time, widened)
