"""The lives of many samples by a costly method, from a few runs and a surface through them.

The surface is fitted to the logarithm of the whole life, in which a load of the past counts like one of the mission.
Unlike the remaining life, that goes on smoothly through samples that have failed already.
"""

import math

import numpy as np

from ....configs import progress
from ....methods.interface.sampling import dimensions_of, lives_felt
from ....models.numerics.arrays import Floats
from ....models.numerics.cycle_jump import LONGEST_LIFE
from ..projection import ForecastInput
from .replay import SamplePlanner, replay
from .response_surface import count_runs, fit_surface
from .scatter import ESTIMATE, Sample, Spread, sample_at

_RUNS = "Forecast: runs of finite elements"


class IncompleteRun(Exception):
    """The damage of some load in one of the runs cannot be told, so no surface can be trusted."""


def inputs_felt(given: ForecastInput, sample: Sample) -> list[str]:
    method = given.method
    felt = {*dimensions_of(method), *lives_felt(method), *(f"bias.{name}" for name in method.needed_channels())}
    return [name for name in sample.normals if name in felt or (name == ESTIMATE and given.estimates)]


def lives_by_surface(given: ForecastInput, spread: Spread, sample: Sample) -> Floats:
    """The missions that each sample survives. Raises IncompleteRun."""
    planner, names = SamplePlanner(given), inputs_felt(given, sample)
    past = max((len(given.booked.load_steps) + len(given.planned.first)) / len(given.planned.mission), 1.0)

    def log_whole_life(normals: Floats) -> float:
        draws, bias = sample_at(spread, dict(zip(names, normals.tolist(), strict=True)))
        found = replay(planner, draws, 0, bias, planner.plan_with_bias(bias))
        progress.advance(_RUNS)
        if not found.is_complete:
            raise IncompleteRun(given.method.full_name)
        if found.life_used > 1:
            return math.log(past / found.life_used)
        # A part that survives n missions fails, on average, halfway through the next.
        return math.log(past + min(found.missions, LONGEST_LIFE) + 0.5)

    with progress.counting(_RUNS, count_runs(len(names))):
        surface = fit_surface(log_whole_life, len(names))
    missions = np.floor(np.exp(surface(np.column_stack([sample.normals[name] for name in names]))) - past)
    return np.where(missions >= LONGEST_LIFE, np.inf, np.maximum(missions, 0.0))
