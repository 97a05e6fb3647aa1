"""A part's past and planned loads as one sample of its design's scatter meets them."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ....methods.interface.core import ConfiguredMethod, OpaqueLoad
from ....methods.interface.optional import Inspectable
from ....methods.interface.sampling import dimensions_of, method_for_sample
from ....methods.interface.strength import STRENGTH_MODES
from ....methods.interface.values import Draws, ExtractedLoad, LoadPlan, Measurement
from ....records.record import EstimateError, Record
from ...damage.accumulation import LoadStep
from ...damage.loads import extract_finite_loads
from ...ingest.summaries import stored_record
from ..projection import ForecastInput, known_loads, missions_survived
from ..reshaping import biased
from .scatter import THICKNESS, SensorBias


class Replayed(NamedTuple):
    missions: float
    """Those that the sample survives. It is infinite if unbounded."""
    life_used: float
    """Before the first of them."""
    is_complete: bool
    """Whether the damage of every load before them could be told."""


def replay(
    planner: "SamplePlanner", draws: Draws, place: int, bias: SensorBias, plan: LoadPlan[OpaqueLoad]
) -> Replayed:
    """The sample at this place among the draws. `plan` is that of its bias, for a part as drawn."""
    nominal = planner.given.method
    deviations = {name: float(values[place]) for name, values in draws.dimensions.items()}
    life_factors = {name: float(values[place]) for name, values in draws.lives.items()}
    method = method_for_sample(nominal, deviations, life_factors)
    if method.cache_inputs().loads != nominal.cache_inputs().loads:
        plan = planner.plan_anew(method, bias)
    state, is_complete = method.initial_state(planner.given.history.prior), True
    for event in plan.once:
        if isinstance(event, Measurement):
            assert isinstance(method, Inspectable)
            state = method.apply_inspection(state, event)
        else:
            step = method.accumulate_damage(state, event)
            state = step.state
            is_complete &= all(flag.level != "unknown" for flag in step.flags)
    return Replayed(missions_survived(method, state, plan.mission), method.usage(state).life_used, is_complete)


class SamplePlanner:
    """A part's past and planned loads as a sample meets them. A load that a bias makes unknown stays as it was."""

    def __init__(self, given: ForecastInput) -> None:
        self.given = given
        summaries = {exposure.record: exposure.summary for exposure in given.history.exposures}
        self.booked_record = cache(lambda name: stored_record(given.store, summaries[name]))
        self.booked_like_another = {exposure.record for exposure in given.history.exposures if exposure.replaced}

    def plan_with_bias(self, bias: SensorBias) -> LoadPlan[OpaqueLoad]:
        given = self.given
        if given.estimates or not bias.channels.isdisjoint(given.method.needed_channels()):
            return self.plan_anew(given.method, bias)
        past = [step.load if isinstance(step, LoadStep) else step.measurement for step in given.booked.steps]
        return LoadPlan([*past, *known_loads(given.planned.first)], known_loads(given.planned.mission))

    def plan_anew(self, method: ConfiguredMethod, bias: SensorBias) -> LoadPlan[OpaqueLoad]:
        """The loads that `method` extracts from the records, as sensors with this bias would have written them."""
        given = self.given
        as_drawn = dimensions_of(given.method).get(THICKNESS)
        error = EstimateError(bias.severity, as_drawn, bias.extra_thickness, bias.gains, bias.offsets)

        def extract(record: Record) -> list[ExtractedLoad[OpaqueLoad]]:
            return extract_finite_loads(method, replace(biased(record, bias.gains, bias.offsets), estimate_error=error))

        @cache
        def loads_by_firing(record: str) -> dict[int | None, OpaqueLoad]:
            loads = extract(self.booked_record(record))
            return {extracted.firing: extracted.load for extracted in loads if extracted.load is not None}

        def past_load(step: LoadStep) -> OpaqueLoad:
            if step.usage.mode in STRENGTH_MODES and step.record in self.booked_like_another:
                return step.load
            return loads_by_firing(step.record).get(step.firing, step.load)

        def planned_loads(records: list[Record], nominal: list[ExtractedLoad[OpaqueLoad]]) -> list[OpaqueLoad]:
            distinct = {id(record): record for record in records}
            loads = {identity: extract(record) for identity, record in distinct.items()}
            anew = [extracted for record in records for extracted in loads[id(record)]]
            if len(anew) != len(nominal):
                # A burn without a firing was left out as harmless, which for this sample it may not be.
                return known_loads(anew)
            return known_loads([old if new.load is None else new for new, old in zip(anew, nominal, strict=True)])

        past = [past_load(step) if isinstance(step, LoadStep) else step.measurement for step in given.booked.steps]
        if given.records is None:
            assert given.worst_step is not None
            return LoadPlan(past, [past_load(given.worst_step)])
        first = planned_loads(given.records.first, given.planned.first)
        return LoadPlan([*past, *first], planned_loads(given.records.burns, given.planned.mission))
