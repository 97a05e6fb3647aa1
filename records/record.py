"""A record as the methods see it: clean channels in SI on one time axis, and its firings."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ..configs.stand import CHAMBER
from ..models.numerics.arrays import Floats
from .conditioning.firings import Firing
from .conditioning.health import Dropout
from .flags import Flag

# A biased or estimated temperature is never below this many kelvins, as the laws need one above zero.
COLDEST_READING = 1.0


@dataclass(frozen=True)
class Channel:
    """`values` are bridged throughout; in the `dropouts` they are not to be believed."""

    values: Floats
    si: str
    dropouts: tuple[Dropout, ...] = ()


class RemovedPeak(NamedTuple):
    """The farthest reading of a spike that was taken off a channel, in SI."""

    channel: str
    time: float
    value: float


@dataclass(frozen=True)
class EstimateError:
    """How the truth differs from what is estimated of a wall, in one sample of a forecast."""

    severity: float
    """Multiplies the gas-side heat transfer and an estimated pressure difference, and divides the closeout's rise."""
    thickness_as_drawn: float | None = None
    """The thickness for which the reference point holds."""
    extra_thickness: float = 0.0
    gains: dict[str, float] = field(default_factory=dict)
    """This and the offsets are by channel, as for a sensor's bias."""
    offsets: dict[str, float] = field(default_factory=dict)


def with_bias(values: Floats, gain: float, offset: float, is_temperature: bool) -> Floats:
    """Readings as a sensor with this error of gain and of zero would give them."""
    moved = values * (1 + gain) + offset
    return np.maximum(moved, COLDEST_READING) if is_temperature else moved


@dataclass(frozen=True)
class Record:
    """`zero` is the first sample's time on the first file's clock. `doubt` says why firings may have been missed."""

    time: Floats
    channels: dict[str, Channel]
    firings: list[Firing]
    zero: float = 0.0
    doubt: str | None = None
    flags: tuple[Flag, ...] = ()
    estimate_error: EstimateError | None = None
    removed_peaks: tuple[RemovedPeak, ...] = ()
    firing_channel: str | None = CHAMBER
    """The channel in which firings were sought. It is None if the record has none that could show them."""
    unexplained_event: str | None = None
    """What happened in a record that has no firing, unless it was plainly a cold flow."""
    unbooked_thrust: float | None = None
    """How far thrust moves in such a record, in its SI unit, unless the wall stays cold."""

    def with_peaks(self, peaks: list[RemovedPeak]) -> Self:
        """The record as it would be if these spikes were real."""
        values = {name: self.channels[name].values.copy() for name in {peak.channel for peak in peaks}}
        for peak in peaks:
            values[peak.channel][np.searchsorted(self.time[:-1], peak.time)] = peak.value
        changed = {name: replace(self.channels[name], values=readings) for name, readings in values.items()}
        return replace(self, channels=self.channels | changed, removed_peaks=())

    def windows(self) -> list[slice]:
        """Each firing with its chill-down and soak-back: the samples up to halfway to its neighbours."""
        halfway = [(before.end_s + after.start_s) / 2 for before, after in pairwise(self.firings)]
        bounds = [0, *np.searchsorted(self.time, halfway).tolist(), self.time.size]
        return [slice(first, stop + 1) for first, stop in pairwise(bounds)] if self.firings else []

    def problem(self, name: str, firing: Firing | None = None) -> str | None:
        """Why a channel cannot be used during a firing, or without one, throughout the record."""
        if name not in self.channels:
            return f"{name} was not recorded"
        for dropout in self.channels[name].dropouts:
            if firing is None or dropout.during(firing) > 0:
                if dropout.start <= self.time[0] and dropout.end >= self.time[-1]:
                    return f"{name} {dropout.cause}"
                start, end = max(dropout.start, 0), min(dropout.end, self.time[-1])
                return f"{name} {dropout.cause} from {start:.1f} to {end:.1f} s"
        return None
