"""From a record to the loads of `ligament`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...configs.schema import Settings
from ...models.numerics.arrays import Floats
from ...models.numerics.blocks import in_blocks
from ...models.numerics.dwell import Dwell, dwell
from ...models.structures.ligament_cycles import LigamentSignals, ThermalCycles, count_thermal_cycles
from ...models.structures.ligament_strain import Geometry, LigamentAlloy
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ..inputs import wall_estimate
from ..inputs.cooled_wall import CooledWall, WallHistory
from ..inputs.wall_roles import COOLANT_PRESSURE
from ..interface.core import Method
from ..interface.plotted_signals import plotted_signal
from ..interface.values import ExtractedLoad
from .flags import flag_creep_data, flag_reversed_pressure
from .loads import LigamentLoad, build_load, ending_at_rest, largest_ranges, ligament_signals
from .material import ELASTIC_PROPERTIES
from .settings import LigamentSettings


class _KnownFiring(NamedTuple):
    number: int
    firing: Firing
    history: WallHistory
    signals: LigamentSignals


@dataclass(frozen=True)
class LoadExtractor:
    method: Method[Settings]
    settings: LigamentSettings
    geometry: Geometry
    alloy: LigamentAlloy
    coldest_data: float
    """Of creep or rupture."""

    def extract(self, wall: CooledWall) -> list[ExtractedLoad[LigamentLoad]]:
        def with_signals(number: int, firing: Firing, history: WallHistory) -> ExtractedLoad[_KnownFiring]:
            return ExtractedLoad(number, _KnownFiring(number, firing, history, ligament_signals(self.alloy, history)))

        found = wall.loads(with_signals)
        known = [extracted.load for extracted in found if extracted.load is not None]
        ranges = largest_ranges([firing.signals.strain for firing in known])
        loads = [self._extract_firing(firing, least) for firing, least in zip(known, ranges, strict=True)]
        by_number = {extracted.firing: extracted for extracted in loads}
        return [by_number.get(other.firing) or ExtractedLoad(other.firing, None, other.flags) for other in found]

    def _extract_firing(self, known: _KnownFiring, least_range: float) -> ExtractedLoad[LigamentLoad]:
        history, signals = known.history, known.signals
        hot = self._creep_dwell(history, signals)
        cycles = self._count_cycles(known.firing, signals).with_largest_range(least_range)
        pressure_over_yield = float(in_blocks(self._over_yield, signals.pressure, signals.temperature).max())
        load = build_load(self.geometry, self.alloy, cycles, hot, pressure_over_yield)
        flags = self._flag_load(history, signals, hot)
        strain = plotted_signal("strain", "wall against closeout", history.time, signals.strain)
        return ExtractedLoad(known.number, load, tuple(flags), (strain, *history.estimates()))

    def _over_yield(self, pressure: Floats, temperature: Floats) -> Floats:
        return pressure / self.alloy.yield_strength(temperature)

    def _creep_dwell(self, history: WallHistory, signals: LigamentSignals) -> Dwell:
        temperature = history.hot if self.settings.creep_temperature == "surface" else signals.temperature
        return dwell(history.time, np.ascontiguousarray(temperature), signals.pressure, self.coldest_data)

    def _count_cycles(self, firing: Firing, signals: LigamentSignals) -> ThermalCycles:
        if firing.cut:
            # The record misses the engine at rest, which is one end of the largest cycle.
            signals = ending_at_rest(signals)
        strain_gate = self.settings.gate * float(self.alloy.expansion.value.min())
        return count_thermal_cycles(signals, strain_gate, firing.duration)

    def _flag_load(self, history: WallHistory, signals: LigamentSignals, hot: Dwell) -> list[Flag]:
        coldest, hottest = float(signals.temperature.min()), float(signals.temperature.max())
        flags = history.flags + self.method.flag_outside_data(ELASTIC_PROPERTIES, coldest, hottest)
        flags += flag_reversed_pressure(history)
        estimated_temperatures = set(history.estimated) - {COOLANT_PRESSURE}
        if estimated_temperatures:
            flags += self.method.flag_assumptions(wall_estimate.THERMAL_PROPERTIES)
        return flags + flag_creep_data(self.method, hot, float(history.hot.max()))
