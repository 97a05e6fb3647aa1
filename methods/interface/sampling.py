"""A method as it is for one sample of a design's scatter."""

from dataclasses import replace
from typing import TypeVar

from ...configs.material import LIVES
from ...configs.schema import Settings
from .core import Context, Method
from .optional import HasDimensions, OwnLifeScatter

SomeMethod = TypeVar("SomeMethod", bound=Method[Settings])


def dimensions_of(method: Method[Settings]) -> dict[str, float]:
    return method.dimensions() if isinstance(method, HasDimensions) else {}


def lives_of_curves(properties: tuple[str, ...]) -> set[str]:
    """Which of `fatigue_life` and `rupture_life` have a curve among these properties of a material."""
    return {life for life, curves in LIVES.items() if not curves.keys().isdisjoint(properties)}


def lives_felt(method: Method[Settings]) -> set[str]:
    if isinstance(method, OwnLifeScatter):
        return method.scattered_lives()
    return lives_of_curves(method.properties)


def with_scaled_curves(context: Context, life_factors: dict[str, float]) -> Context:
    if context.material is None:
        return context
    return replace(context, material=context.material.with_scaled_lives(life_factors))


def method_for_sample(method: SomeMethod, deviations: dict[str, float], life_factors: dict[str, float]) -> SomeMethod:
    """The method with `deviations` added to its dimensions, and with its lives multiplied."""
    sizes = {name: size + deviations.get(name, 0.0) for name, size in dimensions_of(method).items()}
    if isinstance(method, OwnLifeScatter):
        context = method.sample_context(life_factors)
    else:
        context = with_scaled_curves(method.context, life_factors)
    changed = method.settings_for(sizes) if isinstance(method, HasDimensions) else None
    return type(method)(method.settings.model_copy(update=changed), context)
