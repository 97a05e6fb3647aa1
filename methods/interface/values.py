"""What passes between a life method and the ledger."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from ...models.numerics.arrays import Floats, Mask
from ...records.flags import Flag
from .plotted_signals import PlottedSignal

# Each method has its own type of load, which is what it keeps of a firing, and its own type of state.
Load = TypeVar("Load")
State = TypeVar("State")

# What a rule leaves out is warned of if it would leave less than this share of the life. It is a judgement, well within
# the scatter of any life curve.
NOTABLY_SHORTER = 0.95


def unknown_load_flag(cause: str) -> Flag:
    return Flag("unknown_load", f"{cause}.", "unknown")


@dataclass(frozen=True)
class ExtractedLoad(Generic[Load]):
    """The load of one firing, or where `firing` is None, of a whole record.

    `load` is None where it cannot be known. A flag then says why; one of level `unknown` makes the part incomplete.
    """

    firing: int | None
    load: Load | None
    flags: tuple[Flag, ...] = ()
    signals: tuple[PlottedSignal, ...] = ()
    """What the method worked out on the way, for the record's page."""
    load_with_spikes: Load | None = None
    """The record's load if the spikes that were removed had been real. It is only held against the strength."""

    @classmethod
    def unknown(cls, firing: int | None, cause: str) -> "ExtractedLoad[Load]":
        return cls(firing, None, (unknown_load_flag(cause),))

    @property
    def estimated(self) -> bool:
        return any(flag.code == "estimated" for flag in self.flags)


@dataclass(frozen=True)
class CountedCycles:
    """The cycles of one quantity in one load, for the `cycles` view."""

    quantity: str
    low: Floats
    high: Floats
    count: Floats


@dataclass(frozen=True)
class DamageStep(Generic[State]):
    """The state after a load, and what the method has to say about that load."""

    state: State
    flags: list[Flag] = field(default_factory=list)
    cycles: CountedCycles | None = None


@dataclass(frozen=True)
class Usage:
    """A state in plain figures. `mode` leads now; `by_mode` is each mode's share of life; `measures` are in SI."""

    life_used: float
    mode: str
    by_mode: dict[str, float]
    measures: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of_worst(cls, by_mode: dict[str, float], measures: dict[str, float]) -> "Usage":
        """For modes that do not add up."""
        worst = max(by_mode, key=lambda mode: by_mode[mode])
        return cls(by_mode[worst], worst, by_mode, measures)


@dataclass(frozen=True)
class RemainingLife:
    """Whole repeats survived (None if unbounded), and the mode that then ends life."""

    repeats: int | None
    mode: str
    flags: tuple[Flag, ...] = ()
    """Doubts about that count, such as a shorter life that a rule of the method leaves out."""

    @property
    def repeats_or_infinity(self) -> float:
        return math.inf if self.repeats is None else self.repeats

    def is_notably_shorter(self, than: "RemainingLife", rounding: int = 0) -> bool:
        """`rounding` is the number of repeats by which the two may differ for no cause but the way of counting."""
        return self.repeats_or_infinity + rounding < NOTABLY_SHORTER * than.repeats_or_infinity


@dataclass(frozen=True)
class Measurement:
    """What an inspection found of one of a method's measures. `date` is in seconds since 1970."""

    measure: str
    date: float
    value: float
    error: float
    may_lower: bool


class LoadPlan(NamedTuple, Generic[Load]):
    """All that a part goes through once, past and planned, and the mission that it then repeats."""

    once: Sequence[Load | Measurement]
    mission: Sequence[Load]


@dataclass(frozen=True)
class Draws:
    """For each of so many samples, what is added to each dimension, and what each life is multiplied by."""

    count: int
    dimensions: dict[str, Floats]
    lives: dict[str, Floats]

    def where(self, chosen: Mask) -> "Draws":
        dimensions = {name: changes[chosen] for name, changes in self.dimensions.items()}
        lives = {name: factors[chosen] for name, factors in self.lives.items()}
        return Draws(int(chosen.sum()), dimensions, lives)
