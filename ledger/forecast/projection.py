"""One method on one part, carried on from its present state through the planned loads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ...configs.stand import CHAMBER
from ...methods.interface.core import ConfiguredMethod, OpaqueLoad, OpaqueState
from ...methods.interface.forecasting import apply_loads, find_worst_load, remaining_life
from ...methods.interface.strength import STRENGTH_MODES, tells_of_strength
from ...methods.interface.values import ExtractedLoad, RemainingLife, Usage, unknown_load_flag
from ...records.flags import Flag
from ...records.record import Record
from ...store.store import Store
from ..damage.accumulation import Accumulation, LoadStep, accumulate
from ..damage.evaluation import ALL_USED
from ..damage.histories import DamageHistory
from ..damage.loads import extract_finite_loads, is_strength_test
from .missions import MissionRecords

# A mission that ends with life used at exactly 1 has been survived, whatever the rounding.
_PAST_THE_LIMIT = 1 + 1e-12


class PlannedLoads(NamedTuple):
    """The loads that come once, before the first mission, and those of each mission."""

    first: list[ExtractedLoad[OpaqueLoad]]
    mission: list[ExtractedLoad[OpaqueLoad]]


def known_loads(loads: list[ExtractedLoad[OpaqueLoad]]) -> list[OpaqueLoad]:
    return [extracted.load for extracted in loads if extracted.load is not None]


@dataclass
class ForecastInput:
    """What one method has booked on one part, and the planned records. Without any, the part repeats its worst load."""

    store: Store
    history: DamageHistory
    records: MissionRecords | None = None
    doubts_of_rivals: list[Flag] = field(default_factory=list)
    """From the plans like the part's other firings, which left more missions than this one."""

    @property
    def method(self) -> ConfiguredMethod:
        return self.history.method

    @cached_property
    def booked(self) -> Accumulation:
        return accumulate(self.store, self.history)

    @cached_property
    def worst_step(self) -> LoadStep | None:
        steps = self.booked.load_steps
        worst = find_worst_load(self.method, self.booked.state, [step.load for step in steps])
        return steps[worst.place] if worst else None

    @cached_property
    def planned(self) -> PlannedLoads:
        if self.records is not None:
            return PlannedLoads(self._loads_of(self.records.first), self._loads_of(self.records.burns))
        if self.worst_step is None:
            return PlannedLoads([], [])
        return PlannedLoads([], [ExtractedLoad(self.worst_step.firing, self.worst_step.load)])

    @cached_property
    def estimates(self) -> bool:
        """Whether any load, past or planned, rests on an estimated channel."""
        planned = (*self.planned.first, *self.planned.mission)
        return any(step.estimated for step in self.booked.load_steps) or any(load.estimated for load in planned)

    @cached_property
    def missions_left(self) -> float:
        state = apply_loads(self.method, self.booked.state, known_loads(self.planned.first))
        return missions_survived(self.method, state, known_loads(self.planned.mission))

    def _loads_of(self, records: list[Record]) -> list[ExtractedLoad[OpaqueLoad]]:
        """A burn that is repeated is one record many times over, and its loads are extracted once."""
        distinct = {id(record): record for record in records}
        loads = {identity: extract_finite_loads(self.method, record) for identity, record in distinct.items()}
        counted = {identity: list(filter(self._counts, found)) for identity, found in loads.items()}
        return [extracted for record in records for extracted in counted[id(record)]]

    def _counts(self, extracted: ExtractedLoad[OpaqueLoad]) -> bool:
        if extracted.load is None or not is_strength_test(self.method, extracted):
            return True
        return tells_of_strength(self.method.accumulate_damage(self.booked.state, extracted.load).flags)


@dataclass(frozen=True)
class MethodForecast:
    """`remaining` is None where the mission has no known load."""

    method: str
    remaining: RemainingLife | None
    life_used_after: float
    flags: list[Flag]


def forecast_method(given: ForecastInput, missions: int) -> MethodForecast:
    """The missions that the part survives, and the life that it will have used after the next `missions`."""
    method, mission = given.method, known_loads(given.planned.mission)
    flags = given.doubts_of_rivals + flags_of_plan(given)
    state, raised = _apply(method, given.booked.state, known_loads(given.planned.first))
    flags += raised
    remaining = _remaining_life(method, state, mission)
    for flown in range(missions):
        state, raised = _apply(method, state, mission)
        flags += raised
        if remaining:
            remaining = _corrected(remaining, flown, method.usage(state))
    if remaining:
        flags += remaining.flags
    return MethodForecast(method.full_name, remaining, method.usage(state).life_used, flags)


def missions_survived(method: ConfiguredMethod, state: OpaqueState, mission: Sequence[OpaqueLoad]) -> float:
    """The count alone, as a forecast of the next mission gives it. It is infinite if unbounded."""
    remaining = _remaining_life(method, state, mission)
    if remaining is None:
        return math.inf
    return _corrected(remaining, 0, method.usage(apply_loads(method, state, mission))).repeats_or_infinity


def _corrected(remaining: RemainingLife, flown: int, after_next: Usage) -> RemainingLife:
    """A remaining life may rest on an extrapolation, and what has been flown step by step overrules it."""
    ends_sooner = flown < remaining.repeats_or_infinity
    ends_by_strength = flown == remaining.repeats and after_next.mode in STRENGTH_MODES
    if after_next.life_used > _PAST_THE_LIMIT and (ends_sooner or ends_by_strength):
        return replace(remaining, repeats=flown, mode=after_next.mode)
    return remaining


def flags_of_plan(given: ForecastInput) -> list[Flag]:
    flags = [flag for extracted in (*given.planned.first, *given.planned.mission) for flag in extracted.flags]
    if given.records is None:
        return flags
    distinct = {id(record): record for record in (*given.records.first, *given.records.burns)}
    for record in distinct.values():
        flags += _flags_of_burn(given.method, record)
    return flags


def _flags_of_burn(method: ConfiguredMethod, record: Record) -> list[Flag]:
    """What reading and reshaping a burn raised on the method's channels, and whether the method can book it at all."""
    read = {None, CHAMBER, record.firing_channel, *method.needed_channels()}
    flags = [flag for flag in record.flags if flag.channel in read]
    if record.firings or not method.by_firing:
        return flags
    if record.problem(record.firing_channel or CHAMBER):
        return [*flags, unknown_load_flag("A burn has no chamber pressure to find its firings by")]
    message = "No firing was found in a burn of the mission, so only strength is checked. Check its chamber pressure."
    return [*flags, Flag("burn_without_firing", message, "warning")]


def _apply(method: ConfiguredMethod, state: OpaqueState, loads: list[OpaqueLoad]) -> tuple[OpaqueState, list[Flag]]:
    flags = []
    for load in loads:
        step = method.accumulate_damage(state, load)
        state = step.state
        flags += step.flags
    return state, flags


def _remaining_life(
    method: ConfiguredMethod, state: OpaqueState, mission: Sequence[OpaqueLoad]
) -> RemainingLife | None:
    usage = method.usage(state)
    if usage.life_used >= ALL_USED:
        return RemainingLife(0, usage.mode)
    if not mission:
        return None
    return remaining_life(method, state, mission)
