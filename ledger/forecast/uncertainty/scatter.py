"""A design's scatter, checked against its methods, and quasi-random draws from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....configs import units
from ....configs.design import Scatter
from ....configs.errors import closest
from ....methods.interface.core import ConfiguredMethod, Context
from ....methods.interface.sampling import dimensions_of, lives_felt
from ....methods.interface.values import Draws
from ....models.numerics.arrays import Floats, Indices

# Each set of sensor biases needs the loads of every record anew, so samples share this many sets.
_BIAS_SETS = 64
# Draws stop at this many standard deviations.
_REACH = 4.0
# With a standard deviation of at most this share of itself, a dimension or a gain stays above zero at that reach.
_WIDEST_SHARE = 1 / (_REACH + 1)
THICKNESS, ESTIMATE = "thickness", "estimate"
_DIFFERENCES = {units.TEMPERATURE: units.TEMPERATURE_DIFFERENCE, units.PRESSURE: units.PRESSURE_DIFFERENCE}


@dataclass(frozen=True)
class SensorBias:
    """By channel: the share by which its readings are too high, or what is added to them in SI."""

    gains: dict[str, float]
    offsets: dict[str, float]
    severity: float = 1.0
    """This and the next are for an estimated wall, as in `EstimateError`."""
    extra_thickness: float = 0.0

    @property
    def channels(self) -> set[str]:
        return {*self.gains, *self.offsets}


@dataclass(frozen=True)
class Spread:
    """Standard deviations: of dimensions in SI, of the logarithms of lives, and of the sensors' biases."""

    dimensions: dict[str, float]
    lives: dict[str, float]
    bias: SensorBias
    estimate: float = 0.0
    """Of the logarithm of an estimate's severity."""

    @property
    def inputs(self) -> set[str]:
        return {*self.dimensions, *self.lives, *self.bias.channels}


@dataclass(frozen=True)
class Sample:
    draws: Draws
    biases: list[SensorBias]
    bias_numbers: Indices
    """Each sample's place in `biases`. They are in rising order."""
    normals: dict[str, Floats]
    """Each input's draws, in standard deviations."""


def checked_spread(scatter: Scatter, methods: Sequence[ConfiguredMethod], context: Context) -> Spread:
    """Scatter that no method would feel is refused: it would pass for certainty."""
    return Spread(
        _dimension_spread(scatter, methods, context),
        _life_spread(scatter, methods, context),
        _bias_spread(scatter, methods, context),
        math.log1p(scatter.estimate),
    )


def _dimension_spread(scatter: Scatter, methods: Sequence[ConfiguredMethod], context: Context) -> dict[str, float]:
    smallest: dict[str, float] = {}
    for method in methods:
        for name, size in dimensions_of(method).items():
            smallest[name] = min(size, smallest.get(name, math.inf))
    deviations = {}
    for name, text in (scatter.model_extra or {}).items():
        if name not in smallest:
            hint = closest(name, [*smallest, *Scatter.model_fields])
            raise context.config_error(f'no method of this design has a dimension "{name}". {hint}')
        deviations[name] = _read_deviation(text, units.LENGTH, context, name)
        if deviations[name] > smallest[name] / (_REACH + 1):
            raise context.config_error("is over a fifth of the dimension itself", name)
    return _without_zeros(deviations)


def _life_spread(scatter: Scatter, methods: Sequence[ConfiguredMethod], context: Context) -> dict[str, float]:
    factors = {"fatigue_life": scatter.fatigue_life, "rupture_life": scatter.rupture_life}
    deviations = _without_zeros({name: math.log(factor) for name, factor in factors.items()})
    for name in deviations:
        if not any(name in lives_felt(method) for method in methods):
            raise context.config_error("no method of this design has such a curve", name)
    return deviations


def _bias_spread(scatter: Scatter, methods: Sequence[ConfiguredMethod], context: Context) -> SensorBias:
    kinds = {name: kind for method in methods for name, kind in method.needed_channels().items()}
    gains, offsets = {}, {}
    for name, text in scatter.bias.items():
        if name not in kinds:
            raise context.config_error(f'no method of this design reads "{name}". {closest(name, kinds)}', "bias")
        kind = kinds[name]
        if kind is None or text.strip().endswith("%"):
            gains[name] = _read_deviation(text, units.RATIO, context, "bias", name)
            if gains[name] > _WIDEST_SHARE:
                raise context.config_error("is over 20 %", "bias", name)
        else:
            difference = _DIFFERENCES.get(kind, replace(kind, difference=True))
            offsets[name] = _read_deviation(text, difference, context, "bias", name)
    return SensorBias(_without_zeros(gains), _without_zeros(offsets))


def _without_zeros(deviations: dict[str, float]) -> dict[str, float]:
    return {name: deviation for name, deviation in deviations.items() if deviation}


def _read_deviation(text: object, kind: units.Kind, context: Context, *keys: str) -> float:
    try:
        deviation = units.quantity(text, kind)
    except ValueError as error:
        raise context.config_error(str(error), *keys) from None
    if deviation < 0:
        raise context.config_error("is a standard deviation, and cannot be below zero", *keys)
    return deviation


def draw(spread: Spread, count: int, seed: int, estimates: bool = False) -> Sample:
    """Where a wall is estimated, its loads depend on the estimate's error and on thickness, so these go by sets too."""
    random = np.random.default_rng(seed)
    normals = _sobol_normals([*spread.dimensions, *spread.lives], count, random)

    bias_names = [f"bias.{name}" for name in (*spread.bias.gains, *spread.bias.offsets)]
    of_estimate = {ESTIMATE: spread.estimate, THICKNESS: spread.dimensions.get(THICKNESS, 0.0)} if estimates else {}
    set_names = [*bias_names, *_without_zeros(of_estimate)]
    sets = min(count, _BIAS_SETS) if set_names else 1
    set_normals = _sobol_normals(set_names, sets, random)
    biases = [_bias_of_set(spread, set_normals, number) for number in range(sets)]
    bias_numbers = np.arange(count) * sets // count
    normals |= {name: values[bias_numbers] for name, values in set_normals.items()}
    return Sample(_draws_of(spread, normals, count), biases, bias_numbers, normals)


def sample_at(spread: Spread, normals: dict[str, float]) -> tuple[Draws, SensorBias]:
    """One sample, with these inputs so many deviations off, and all others as stated."""
    names = [*spread.dimensions, *spread.lives, *(f"bias.{name}" for name in spread.bias.channels)]
    single = {name: np.array([value]) for name, value in (dict.fromkeys(names, 0.0) | normals).items()}
    return _draws_of(spread, single, count=1), _bias_of_set(spread, single, 0)


def _draws_of(spread: Spread, normals: dict[str, Floats], count: int) -> Draws:
    dimensions = {name: deviation * normals[name] for name, deviation in spread.dimensions.items()}
    lives = {name: np.exp(deviation * normals[name]) for name, deviation in spread.lives.items()}
    return Draws(count, dimensions, lives)


def _bias_of_set(spread: Spread, normals: dict[str, Floats], number: int) -> SensorBias:
    drawn = {name: float(values[number]) for name, values in normals.items()}
    return SensorBias(
        gains={name: deviation * drawn[f"bias.{name}"] for name, deviation in spread.bias.gains.items()},
        offsets={name: deviation * drawn[f"bias.{name}"] for name, deviation in spread.bias.offsets.items()},
        severity=math.exp(spread.estimate * drawn.get(ESTIMATE, 0.0)),
        extra_thickness=spread.dimensions.get(THICKNESS, 0.0) * drawn.get(THICKNESS, 0.0),
    )


def _sobol_normals(names: list[str], count: int, random: np.random.Generator) -> dict[str, Floats]:
    from scipy.special import ndtri
    from scipy.stats import qmc

    if not names:
        return {}
    uniform = qmc.Sobol(len(names), rng=random).random_base2(math.ceil(math.log2(count)))[:count]
    return dict(zip(names, np.clip(ndtri(uniform), -_REACH, _REACH).T, strict=True))


def shares_of_spread(normals: dict[str, Floats], remaining: Floats) -> dict[str, float]:
    """Each input's squared rank correlation with life, as a share of their sum, the largest first."""
    from scipy.stats import rankdata

    if (remaining == remaining[0]).all():
        return {}
    life_ranks = rankdata(remaining)
    squares = {name: np.corrcoef(rankdata(values), life_ranks)[0][1] ** 2 for name, values in normals.items()}
    total = max(sum(squares.values()), 1e-300)
    return {name: float(squares[name] / total) for name in sorted(squares, key=lambda name: -squares[name])}
