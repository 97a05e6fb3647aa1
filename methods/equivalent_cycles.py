"""Equivalent pressure cycles of a vessel (NASA CR-120742)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ..configs import units
from ..configs.schema import Amount, Number, Positive, Pressure, Ratio, Settings, Text, written
from ..models import equivalent_cycles as model
from ..models import rainflow
from ..models.arrays import Floats
from ..records.flags import Flag
from ..records.record import Record
from .base import Assessment, Context, Counted, FleetMethod, Load, MethodSettings, Result, Usage
from .charts import Chart, Series


class VesselSettings(MethodSettings):
    channel: Text = "tank_pressure"
    """The vessel's pressure."""
    reference: Annotated[Pressure, Field(gt=0)]
    """The pressure of one equivalent cycle."""
    allowed: Positive
    """The equivalent cycles of its life."""
    counting: model.Counting = "sorted_pairs"
    """The report's pairing of sorted turning points, or ASTM E1049."""
    gate: str | Number = "5 %"
    """Reversals no larger are ignored, and a pressure within it is zero. A pressure, or a share of the reference."""
    stays_pressurised: bool = False
    """Whether pressure stays up between records. If not, each record starts from zero and returns to it."""
    keep_clear_above: Pressure = written("5000 psi")
    """Personnel keep clear above this pressure, early in life."""
    keep_clear_after: Annotated[Ratio, Field(ge=0, le=1)] = 0.5
    """The life used from which they keep clear at any pressure."""

    @model_validator(mode="after")
    def _check_gate(self) -> Self:
        if not 0 <= self.gate_pressure <= self.reference / 2:
            raise ValueError("gate must lie between zero and half the reference")
        return self

    @property
    def gate_pressure(self) -> float:
        if isinstance(self.gate, str) and units.split_quantity(self.gate)[1] not in ("", "%", "percent"):
            return units.quantity(self.gate, units.PRESSURE_DIFFERENCE)
        return units.quantity(self.gate, units.RATIO) * self.reference


class VesselPrior(Settings):
    cycles: Amount = 0.0
    """Equivalent cycles. A plain number is short for this."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"cycles": value}


class PressureRuns(Settings):
    unit: str
    """The unit of the pressures."""
    runs: tuple[Annotated[tuple[Number, ...], Field(min_length=1)], ...] = Field(min_length=1)
    """One list of pressures for each run."""

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, unit: str) -> str:
        units.conversion(unit, units.PRESSURE)
        return unit


@dataclass(frozen=True)
class Vessel:
    """Equivalent cycles of the closed blocks, and the open block with what it would count if vented now."""

    closed: float
    open_block: Floats
    open_cycles: float = 0.0

    @property
    def cycles(self) -> float:
        return self.closed + self.open_cycles


class EquivalentCycles(FleetMethod[VesselSettings, Vessel]):
    name = "equivalent_cycles"
    Table, Prior, CaseLoad = VesselSettings, VesselPrior, PressureRuns
    by_firing = False

    def __init__(self, settings: VesselSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.check_roles([])
        # A variation of exactly the gate is ignored in whatever unit it was written.
        self.gate = settings.gate_pressure * (1 + 1e-9)

    def needs(self) -> dict[str, units.Kind | None]:
        return {self.settings.channel: units.PRESSURE}

    def strain_inputs(self) -> object:
        return self.settings.channel, self.gate

    def strain(self, record: Record) -> list[Load]:
        name = self.settings.channel
        problem = self.problem(record, name)
        if name not in record.channels or record.channels[name].si != "Pa":
            return [Load.unknown(None, problem or "")]
        load = self._load(record.channels[name].values)
        return [Load.unknown(None, problem, load.values) if problem else load]

    def _load(self, pressure: Floats) -> Load:
        pressure = np.maximum(pressure, 0.0)
        return Load(None, {"pressure": pressure[rainflow.turning_points(pressure, self.gate)]})

    def start(self, prior: VesselPrior) -> Vessel:
        return Vessel(prior.cycles, np.empty(0))

    def _count(self, blocks: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
        pairs = [model.excursions(block, self.settings.counting) for block in blocks] or [(np.empty(0), np.empty(0))]
        high, low = (np.concatenate(side) for side in zip(*pairs, strict=True))
        return high, low, model.equivalent_cycles(high, low, self.settings.reference)

    def advance(self, state: Vessel, load: Load) -> tuple[Vessel, list[Flag], Counted | None]:
        history = np.concatenate([state.open_block, load.values["pressure"]])
        blocks = model.blocks(history, self.gate)
        still_open = np.empty(0)
        if self.settings.stays_pressurised:
            # The last block is kept open even at zero: only the next rise shows that its last valley was the bottom.
            still_open = model.last_block(history, self.gate)
            blocks = blocks[:-1]
        high, low, cycles = self._count(blocks)
        pending = self._count(model.blocks(still_open, self.gate))[2]
        after = Vessel(state.closed + float(cycles.sum()), still_open, float(pending.sum()))
        return after, self._flags(load), Counted("pressure_pa", low, high, np.ones(high.size))

    def _flags(self, load: Load) -> list[Flag]:
        if not self.gate < load.values["pressure"].max() < 0.95 * self.settings.reference:
            return []
        message = "Below the reference pressure, equivalent cycles are less careful than crack growth."
        return [Flag("below_reference", message)]

    def usage(self, state: Vessel) -> Usage:
        used = state.cycles * self.context.life_factor / self.settings.allowed
        return Usage(used, self.name, {self.name: used}, {self.name: state.cycles})

    def leap(self, before: Vessel, after: Vessel, times: int) -> Vessel:
        return replace(after, closed=after.closed + times * (after.cycles - before.cycles))

    def facts(self, state: Vessel, complete: bool) -> dict[str, float]:
        early = complete and self.usage(state).life_used < self.settings.keep_clear_after
        return {self.name: state.cycles, "keep_clear_above_pa": self.settings.keep_clear_above if early else 0.0}

    def assess(self, load: PressureRuns) -> Assessment:
        to_si = units.conversion(load.unit, units.PRESSURE)
        loads = [self._load(np.array(run) * to_si.scale + to_si.shift) for run in load.runs]
        state, rows, flags = self.start(VesselPrior()), [], []
        for number, run in enumerate(loads, 1):
            state, raised, counted = self.advance(state, run)
            assert counted is not None
            flags += raised
            rows += self._rows(number, counted.high, counted.low)
        rows += self._rows(len(loads), *self._count(model.blocks(state.open_block, self.gate))[:2])
        remaining = min(
            (self.survive(state, [run]) for run in self.severest(state, loads)), key=lambda each: each.order
        )
        results = [
            Result("counting", "Counting", self.settings.counting),
            Result("gate_pa", "Gate", self.settings.gate_pressure),
            Result("equivalent_cycles", "Equivalent cycles", state.cycles),
            Result("life_used", "Life used", self.usage(state).life_used),
            Result("remaining", "Further repeats of the worst run", remaining.remaining),
            Result("keep_clear_above_pa", "Personnel keep clear above", self.facts(state, True)["keep_clear_above_pa"]),
        ]
        return Assessment(self.name, results, {"excursions": rows}, list(dict.fromkeys(flags)), lambda: _charts(loads))

    def _rows(self, run: int, highs: Floats, lows: Floats) -> list[dict[str, Any]]:
        return [
            {
                "run": run,
                "high_pa": high,
                "low_pa": low,
                "equivalent_cycles": model.equivalent_cycles(high, low, self.settings.reference),
            }
            for high, low in zip(highs.tolist(), lows.tolist(), strict=True)
        ]


def _charts(runs: list[Load]) -> list[Chart]:
    pressures = [run.values["pressure"] for run in runs]
    series = [Series(f"run {number}", np.arange(each.size), each) for number, each in enumerate(pressures[:20], 1)]
    return [Chart("Turning points", "point", "pressure_pa", series)]
