"""One sensor's readings while they are being repaired, and what several steps ask of them."""

from dataclasses import dataclass, field

import numpy as np

from ...configs.stand import Stand
from ...models.numerics.arrays import Floats
from ..flags import Flag, Level
from .firings import Firing
from .health import Dropout

# More flags of one kind from one sensor would bury the rest of the report.
MOST_FLAGS_OF_A_KIND = 25


@dataclass
class Trace:
    """One sensor's readings, in SI. If `dead` gives a reason, the readings are not to be used at all."""

    channel: str
    column: str
    si: str
    stand: Stand
    time: Floats
    values: Floats
    dropouts: list[Dropout] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    dead: str | None = None
    spike_heights: dict[float, float] = field(default_factory=dict)
    """By its time, how far the farthest reading of each spike stood from the line that bridges it."""

    def flag(self, code: str, what: str, start: float, end: float, level: Level = "note") -> None:
        """Record a repair. Past the limit for one kind, the last flag stands for all that follow."""
        alike = [flag for flag in self.flags if flag.code == code]
        if len(alike) >= MOST_FLAGS_OF_A_KIND:
            self.flags.remove(alike[-1])
            what = "has more of the same up to here"
            start = alike[-1].start_s or start
        self.flags.append(Flag(code, f'"{self.column}" {what}.', level, self.channel, float(start), float(end)))

    def is_flat(self) -> bool:
        return bool(self.values.min() == self.values.max())

    def values_at(self, time: Floats) -> Floats:
        return self.values if self.time is time else np.asarray(np.interp(time, self.time, self.values))


def live_traces(traces: list[Trace]) -> list[Trace]:
    return [trace for trace in traces if not trace.dead]


def peak_during(time: Floats, values: Floats, firing: Firing) -> float:
    """The highest reading in a firing, up to and including the first sample after its end."""
    first, last = np.searchsorted(time, [firing.start_s, firing.end_s])
    return float(values[min(first, time.size - 1) : last + 1].max())
