"""What a column's name, unit and shape say of what it measures. The thresholds are rules of thumb."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...configs import units
from ...configs.stand import FIXED_CHANNELS, channel_conversion
from ...models.numerics.arrays import Floats
from ..conditioning.states import MOST_STATE_LEVELS
from ..recording import Signal
from .clock_guess import rises

_TEMPERATURE_WORDS = r"\b(t|tc|temp\w*|thermo\w*)\b"
_THRUST_WORDS = r"thrust|force|load ?cell|schub|\b(load|lc)\b"
_OTHER_QUANTITY_WORDS = (
    r"\b(time\w*|valve|cmd|command|state|flow|mass|weight|speed|rpm|current|volt\w*|strain|accel\w*)\b"
)
_PRESSURE_WORDS = r"\bpt?\b|press|druck"
# A pressure that is named for one of these places is not the chamber's.
_ELSEWHERE_WORDS = r"feed|tank|supply|inj|manifold|cool|purge|line|\breg|bottle|inlet|fuel|\bl?ox|pump|\bign|ambient"

# A pulse stands this many times above its resting level, and above the noise at its ends.
_PULSE_OVER_REST = 3
_PULSE_OVER_NOISE = 30
# Its height is that of its fifth highest sample, so that a spike does not set it.
_PULSE_SAMPLES = 5
# One that ends between these shares of its rise is cooling, as no chamber pressure does.
_COOLING_SHARES = (0.25, 0.9)


@dataclass(frozen=True, eq=False)
class Clues:
    signal: Signal

    @cached_property
    def words(self) -> str:
        """The words in the signal's name and aliases, in lower case: "HotWall_2" gives "hot wall"."""
        label = self.signal.label
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", " ".join([label.name, *label.aliases]))
        return " ".join(re.findall(r"[^\W\d_]+", spaced.casefold()))

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.words))

    @property
    def unit(self) -> str | None:
        return None if self.signal.label.unit_doubt else self.signal.label.unit

    @property
    def si(self) -> str | None:
        return units.conversion(self.unit).si if self.unit and units.is_unit(self.unit) else None

    @property
    def is_raw(self) -> bool:
        """Whether its unit, if it has one, is only that of an electrical signal."""
        return self.si is None or self.si in (units.conversion("V").si, units.conversion("A").si)

    @cached_property
    def readings(self) -> Floats:
        return self.signal.values[np.isfinite(self.signal.values)]

    @cached_property
    def ends(self) -> tuple[Floats, Floats]:
        count = max(self.readings.size // 100, 1)
        return self.readings[:count], self.readings[-count:]

    @cached_property
    def peak(self) -> float:
        return float(np.sort(self.readings)[-min(_PULSE_SAMPLES, self.readings.size)])

    @cached_property
    def rest(self) -> float:
        return max(float(np.median(end)) for end in self.ends)

    @cached_property
    def noise(self) -> float:
        return float(np.median(np.abs(np.diff(self.readings))))

    @cached_property
    def pulse_height(self) -> float:
        """The height of a signal that rests near zero at both ends and stands well clear between; else 0."""
        height, far_end = self.peak - self.rest, max(abs(float(np.median(end))) for end in self.ends)
        noise = min(self.noise, max(float(end.std()) for end in self.ends)) if self.ends[0].size > 1 else self.noise
        stands_clear = height > max(_PULSE_OVER_REST * far_end, _PULSE_OVER_NOISE * noise)
        return height if stands_clear and np.unique(self.readings).size > MOST_STATE_LEVELS else 0.0

    @property
    def share_high(self) -> float:
        """The share of its readings that stand above half of its height."""
        return float(np.mean(self.readings > (self.rest + self.peak) / 2))

    @property
    def moves(self) -> bool:
        return self.peak - float(self.readings.min()) > _PULSE_OVER_NOISE * self.noise

    @property
    def cools_slowly(self) -> bool:
        first, last = (float(np.median(end)) for end in self.ends)
        low, high = (first + share * (self.peak - first) for share in _COOLING_SHARES)
        return self.moves and low < last < high

    @property
    def is_named_for_thrust(self) -> bool:
        return self.says(_THRUST_WORDS)

    @property
    def is_named_for_pressure(self) -> bool:
        return self.says(_PRESSURE_WORDS)

    @property
    def is_elsewhere(self) -> bool:
        return self.says(_ELSEWHERE_WORDS)

    @property
    def is_named_for_other_quantity(self) -> bool:
        """For neither a pressure nor a thrust."""
        return self.says(_TEMPERATURE_WORDS) or self.says(_OTHER_QUANTITY_WORDS)

    def could_be(self, channel: str) -> bool:
        """Whether its unit fits a channel. With no unit it can only be a pressure, if nothing says otherwise."""
        is_pressure = FIXED_CHANNELS.get(channel, (units.PRESSURE,))[0] is units.PRESSURE
        if not self.unit:
            is_named_otherwise = self.is_named_for_other_quantity or self.is_named_for_thrust
            return is_pressure and not is_named_otherwise and not rises(self.readings)
        try:
            return channel_conversion(channel, self.unit).si == "Pa" or not is_pressure
        except ValueError:
            return False
