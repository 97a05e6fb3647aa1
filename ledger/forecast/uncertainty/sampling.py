"""How sure a forecast is: a part's whole history, booked again for each draw from its design's scatter."""

import math
from typing import Any

import numpy as np

from ....configs import progress
from ....methods.interface.core import OpaqueLoad
from ....methods.interface.optional import Costly, SamplesTogether
from ....methods.interface.sampling import dimensions_of, lives_felt
from ....methods.interface.strength import STRENGTH_MODES
from ....methods.interface.values import Draws, LoadPlan
from ....models.numerics.arrays import Floats
from ...damage.evaluation import read_damage
from ..projection import ForecastInput
from .costly_samples import IncompleteRun, inputs_felt, lives_by_surface
from .replay import SamplePlanner, replay
from .response_surface import count_runs
from .scatter import Sample, SensorBias, Spread, draw, shares_of_spread

Row = dict[str, Any]

MOST_SAMPLES = 1_000_000
# A method that takes samples one at a time is not asked to book more loads than this in all, which takes minutes.
_MOST_LOADS = 1_000_000
# The same for a method that takes finite elements for each load.
_MOST_COSTLY_LOADS = 10_000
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
    elif too_costly := [given.method.full_name for given in inputs if _is_too_costly(given, spread, sample)]:
        return _not_sampled(too_costly)
    else:
        try:
            remaining = _shortest_lives(inputs, spread, sample)
        except IncompleteRun as method_name:
            return _not_sampled([str(method_name)])
    shares = shares_of_spread(sample.normals, remaining)
    return {
        **_percentiles(remaining),
        "failure_chance": float((remaining < missions).mean()) if row["complete"] else None,
        "driver": next(iter(shares), None),
        "spread_shares": shares,
        "not_sampled": [],
    }


def _not_sampled(methods: list[str]) -> Row:
    unknown = dict.fromkeys([*_PERCENTILES, "failure_chance", "driver"])
    return {**unknown, "spread_shares": {}, "not_sampled": methods}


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


def _is_too_costly(given: ForecastInput, spread: Spread, sample: Sample) -> bool:
    if not _feels_scatter(given, spread):
        return False
    if isinstance(given.method, Costly):
        return count_runs(len(inputs_felt(given, sample))) * len(given.booked.steps) > _MOST_COSTLY_LOADS
    if isinstance(given.method, SamplesTogether):
        return False
    return sample.draws.count * (len(given.booked.steps) + _LOADS_PER_REMAINING_LIFE) > _MOST_LOADS


def _shortest_lives(inputs: list[ForecastInput], spread: Spread, sample: Sample) -> Floats:
    """For each sample, the missions that it survives by the method that allows fewest."""
    remaining = np.full(sample.draws.count, np.inf)
    for given in inputs:
        if not _feels_scatter(given, spread) or not given.planned.mission:
            remaining = np.minimum(remaining, _nominal_life(given))
        elif isinstance(given.method, Costly):
            remaining = np.minimum(remaining, lives_by_surface(given, spread, sample))
        else:
            remaining = np.minimum(remaining, _sampled_lives(given, sample))
    return remaining


def _nominal_life(given: ForecastInput) -> float:
    if given.records is None:
        return read_damage(given.store, given.history).verdict.remaining_or_infinity
    return given.missions_left


def _sampled_lives(given: ForecastInput, sample: Sample) -> Floats:
    """The missions that each sample survives by one method. Samples that share a sensor bias share their loads."""
    planner = SamplePlanner(given)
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


def _sample_one_by_one(planner: SamplePlanner, draws: Draws, bias: SensorBias, plan: LoadPlan[OpaqueLoad]) -> Floats:
    lives = np.zeros(draws.count)
    for place in range(draws.count):
        lives[place] = replay(planner, draws, place, bias, plan).missions
        progress.advance(_SAMPLES)
    return lives
