"""How sure a forecast is: a part's whole history, booked again for each draw from its design's scatter."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ...configs import progress
from ...methods.interface.core import ConfiguredMethod, OpaqueLoad
from ...methods.interface.optional import Costly, Inspectable, SamplesTogether
from ...methods.interface.sampling import dimensions_of, lives_felt, method_for_sample
from ...methods.interface.strength import STRENGTH_MODES
from ...methods.interface.values import Draws, ExtractedLoad, LoadPlan, Measurement
from ...models.numerics.arrays import Floats
from ...records.record import EstimateError, Record
from ..damage.accumulation import LoadStep
from ..damage.evaluation import read_damage
from ..damage.loads import extract_finite_loads
from ..ingest.summaries import stored_record
from .projection import ForecastInput, known_loads, missions_survived
from .reshaping import biased
from .scatter import THICKNESS, Sample, SensorBias, Spread, draw, shares_of_spread

Row = dict[str, Any]

MOST_SAMPLES = 1_000_000
# A method that takes samples one at a time is not asked to book more loads than this in all, which takes minutes.
_MOST_LOADS = 1_000_000
# About as many loads are booked in finding one sample's remaining life.
_LOADS_PER_REMAINING_LIFE = 50
_SAMPLES = "Forecast: samples"
_PERCENTILES = {"remaining_p05": 0.05, "remaining_p50": 0.5, "remaining_p95": 0.95}


def sample_part(inputs: list[ForecastInput], spread: Spread, count: int, seed: int, row: Row, missions: int) -> Row:
    """The keys that sampling adds to a part's forecast, `row`."""
    sample = draw(spread, count, seed, estimates=any(given.estimates for given in inputs))
    is_overloaded = row["remaining"] == 0 and row["mode"] in STRENGTH_MODES
    if row["status"] == "expired" or is_overloaded:
        remaining = np.zeros(count)
    elif too_costly := [given.method.full_name for given in inputs if _is_too_costly(given, spread, count)]:
        unknown = dict.fromkeys([*_PERCENTILES, "failure_chance", "driver"])
        return {**unknown, "spread_shares": {}, "not_sampled": too_costly}
    else:
        remaining = _shortest_lives(inputs, spread, sample)
    shares = shares_of_spread(sample.normals, remaining)
    return {
        **_percentiles(remaining),
        "failure_chance": float((remaining < missions).mean()) if row["complete"] else None,
        "driver": next(iter(shares), None),
        "spread_shares": shares,
        "not_sampled": [],
    }


def _percentiles(remaining: Floats) -> dict[str, int | None]:
    ordered = np.sort(remaining)
    found = {key: ordered[math.ceil(share * ordered.size) - 1] for key, share in _PERCENTILES.items()}
    return {key: int(life) if math.isfinite(life) else None for key, life in found.items()}


def _feels_scatter(given: ForecastInput, spread: Spread) -> bool:
    """A method with an unknown load among those planned is not sampled: its forecast is incomplete as it is."""
    method = given.method
    inputs = {*dimensions_of(method), *lives_felt(method), *method.needed_channels()}
    all_known = all(extracted.load is not None for extracted in (*given.planned.first, *given.planned.mission))
    has_uncertain_estimate = given.estimates and spread.estimate > 0
    return all_known and (has_uncertain_estimate or not inputs.isdisjoint(spread.inputs))


def _is_too_costly(given: ForecastInput, spread: Spread, count: int) -> bool:
    if not _feels_scatter(given, spread):
        return False
    if isinstance(given.method, Costly):
        return True
    if isinstance(given.method, SamplesTogether):
        return False
    return count * (len(given.booked.steps) + _LOADS_PER_REMAINING_LIFE) > _MOST_LOADS


def _shortest_lives(inputs: list[ForecastInput], spread: Spread, sample: Sample) -> Floats:
    """For each sample, the missions that it survives by the method that allows fewest."""
    remaining = np.full(sample.draws.count, np.inf)
    for given in inputs:
        if _feels_scatter(given, spread) and given.planned.mission:
            remaining = np.minimum(remaining, _sampled_lives(given, sample))
        else:
            remaining = np.minimum(remaining, _nominal_life(given))
    return remaining


def _nominal_life(given: ForecastInput) -> float:
    if given.records is None:
        return read_damage(given.store, given.history).verdict.remaining_or_infinity
    return given.missions_left


def _sampled_lives(given: ForecastInput, sample: Sample) -> Floats:
    """The missions that each sample survives by one method. Samples that share a sensor bias share their loads."""
    planner = _SamplePlanner(given)
    lives = []
    with progress.counting(_SAMPLES, sample.draws.count):
        for number, bias in enumerate(sample.biases):
            draws = sample.draws.where(sample.bias_numbers == number)
            plan = planner.plan_with_bias(bias)
            if isinstance(given.method, SamplesTogether):
                lives.append(given.method.sample_remaining_life(given.history.prior, draws, plan))
                progress.advance(_SAMPLES, draws.count)
            else:
                lives.append(_sample_one_by_one(planner, draws, bias, plan))
    return np.concatenate(lives)


def _sample_one_by_one(planner: "_SamplePlanner", draws: Draws, bias: SensorBias, plan: LoadPlan[OpaqueLoad]) -> Floats:
    nominal, prior = planner.given.method, planner.given.history.prior
    lives = np.zeros(draws.count)
    for place in range(draws.count):
        deviations = {name: float(values[place]) for name, values in draws.dimensions.items()}
        life_factors = {name: float(values[place]) for name, values in draws.lives.items()}
        method = method_for_sample(nominal, deviations, life_factors)
        has_own_loads = method.cache_inputs().loads != nominal.cache_inputs().loads
        own_plan = planner.plan_anew(method, bias) if has_own_loads else plan
        state = method.initial_state(prior)
        for event in own_plan.once:
            if isinstance(event, Measurement):
                assert isinstance(method, Inspectable)
                state = method.apply_inspection(state, event)
            else:
                state = method.accumulate_damage(state, event).state
        lives[place] = missions_survived(method, state, own_plan.mission)
        progress.advance(_SAMPLES)
    return lives


class _SamplePlanner:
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
