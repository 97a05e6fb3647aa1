"""One sensor's readings while they are being repaired, and what several steps ask of them."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...configs.stand import CHAMBER, THRUST, Stand
from ...models.numerics.arrays import Floats
from ...models.numerics.noise import noise_deviation
from ..flags import Flag, Level
from .firings import Firing
from .health import Dropout
from .repairs.held import fresh_rows

# More flags of one kind from one sensor would bury the rest of the report.
MOST_FLAGS_OF_A_KIND = 25

RemovalCode = Literal["spike", "absurd_edge", "rail", "wild_stamps"]
# The removals of readings that may have been real. The others leave a hole or drop rows, and have a flag for that.
SPIKE_CODES = ("spike", "absurd_edge")


class Removal(NamedTuple):
    """Readings that a repair took off a trace. `reading` is the farthest of them, in SI, and was at `time`."""

    code: RemovalCode
    start: float
    end: float
    samples: int
    time: float
    reading: float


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
    removals: list[Removal] = field(default_factory=list)
    seams: tuple[float, ...] = ()
    """The times at which its clock started again."""

    def flag(self, code: str, what: str, start: float, end: float, level: Level = "note") -> None:
        """Record a repair. Past the limit for one kind, the last flag stands for all that follow."""
        alike = [flag for flag in self.flags if (flag.code, flag.level) == (code, level)]
        if len(alike) >= MOST_FLAGS_OF_A_KIND:
            self.flags.remove(alike[-1])
            what = "has more of the same up to here"
            start = alike[-1].start_s or start
        self.flags.append(Flag(code, f'"{self.column}" {what}.', level, self.channel, float(start), float(end)))

    @property
    def may_show_firings(self) -> bool:
        return self.channel in (CHAMBER, THRUST, self.stand.firing.stated_channel)

    def fresh(self) -> tuple[Floats, Floats]:
        """The times and values of its readings, without the repeats of a held sensor."""
        rows = fresh_rows(self.values)
        return (self.time, self.values) if rows is None else (self.time[rows], self.values[rows])

    def noise(self) -> float:
        return noise_deviation(self.fresh()[1])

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
