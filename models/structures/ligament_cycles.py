"""A real firing as the thermal cycles of NASA CR-168261. This is our extension: the report has one cycle to a firing.

Noise picks the sample at which a cycle turns. So a cycle's pressure, drop and temperatures are taken from its whole
span, and never from that sample.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..numerics import rainflow
from ..numerics.arrays import Floats
from ..numerics.blocks import in_blocks
from ..numerics.held_level import held_level

# The three figures are judgements. A pressure counts if it is held for this many seconds, which passes over the ramps
# of a start; or for this share of a shorter burn or cycle.
_HELD_FOR, _HELD_SHARE = 1.0, 0.25
# From this share of a cycle's strain range up, the wall counts as hot. Below, a pressure counts in proportion.
_HOT_SHARE = 0.75


class LigamentSignals(NamedTuple):
    """A ligament at each sample of a firing."""

    time: Floats
    strain: Floats
    """The `mismatch_strain` against the closeout."""
    temperature: Floats
    """The mean of the two faces."""
    drop: Floats
    """The hot face's temperature less the cold face's."""
    pressure: Floats
    """The size of the difference across the ligament."""
    yield_strain: Floats
    """Sy/E at `temperature`."""


@dataclass(frozen=True)
class ThermalCycles:
    """The cycles of one firing. The largest is the last."""

    strain_low: Floats
    strain_range: Floats
    drop: Floats
    pressure: Floats
    """The pressure difference that the cycle held while hot."""
    hot_temperature: Floats
    cold_temperature: Floats
    cold_yield_strain: Floats
    """The strain that the cycle's cold end takes up elastically."""

    def with_largest_range(self, least: float) -> "ThermalCycles":
        """The cycles, with the largest drawn out at its cold end until its range is at least this."""
        shortfall = np.zeros(self.strain_range.size)
        shortfall[-1:] = np.maximum(least - self.strain_range[-1:], 0.0)
        return replace(self, strain_low=self.strain_low - shortfall, strain_range=self.strain_range + shortfall)


def count_thermal_cycles(signals: LigamentSignals, gate: float, burn_time: float) -> ThermalCycles:
    """Count a firing's thermal strain as a closed loop.

    The largest cycle spans the firing and takes its largest drop. An inner cycle takes its own change in drop.
    """
    cycles = rainflow.count_loop(signals.strain, gate)
    inner_ends = zip(cycles.low_index[:-1], cycles.high_index[:-1], strict=True)
    spans = [_span_of_inner_cycle(signals, low, high) for low, high in inner_ends]
    drops = [np.ptp(span.drop) for span in spans]
    if cycles.low.size:
        spans.append(signals)
        drops.append(max(signals.drop.max(), -signals.drop.min()))
    ends = list(zip(spans, cycles.low, cycles.high, strict=True))
    return ThermalCycles(
        strain_low=cycles.low,
        strain_range=cycles.range,
        drop=np.array(drops),
        pressure=np.array([_pressure_while_hot(span, low, high, burn_time) for span, low, high in ends]),
        hot_temperature=np.array([span.temperature.max() for span in spans]),
        cold_temperature=np.array([span.temperature.min() for span in spans]),
        cold_yield_strain=np.array([(span.strain + span.yield_strain).min() - low for span, low, _ in ends]),
    )


def _span_of_inner_cycle(signals: LigamentSignals, low: int, high: int) -> LigamentSignals:
    """The samples round a cycle's peak that stay within its range, as far out on each side as its valley is."""
    strain, reach = signals.strain, abs(high - low)

    def count_within(outward: Floats) -> int:
        outside = np.flatnonzero((outward < strain[low]) | (outward > strain[high]))
        return int(outside[0]) if outside.size else outward.size

    first = high + 1 - count_within(strain[high::-1][: reach + 1])
    stop = high + count_within(strain[high:][: reach + 1])
    return LigamentSignals._make(signal[first:stop] for signal in signals)


def _pressure_while_hot(span: LigamentSignals, low: float, high: float, burn_time: float) -> float:
    def counted(strain: Floats, pressure: Floats) -> Floats:
        hotness = np.minimum((strain - low) / (_HOT_SHARE * (high - low)), 1.0)
        return hotness * pressure

    seconds = min(_HELD_FOR, _HELD_SHARE * burn_time, _HELD_SHARE * float(np.ptp(span.time)))
    return held_level(span.time, in_blocks(counted, span.strain, span.pressure), seconds)
