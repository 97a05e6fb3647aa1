"""What the methods for vessels share: a pressure history cut into blocks, and each block into excursions.

Each excursion does some damage, and the damage adds up. Each method measures it in its own way.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import model_validator

from ...configs import units
from ...configs.schema import Number, Text
from ...models.laws.equivalent_cycles import Counting, Excursions, count_blocks, last_block, split_into_blocks
from ...models.numerics import rainflow
from ...models.numerics.arrays import Floats
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.numerics.noise import noise_deviation
from ...records.flags import Flag
from ...records.record import Record
from ..interface.core import CacheInputs, Context, FleetMethod, MethodSettings, PriorUse
from ..interface.forecasting import repeat_until_failure
from ..interface.optional import OwnLifeScatter, OwnRemainingLife
from ..interface.strength import StrengthCheck, largest_overloads, usage_after_overloads
from ..interface.values import (
    NOTABLY_SHORTER,
    CountedCycles,
    DamageStep,
    ExtractedLoad,
    RemainingLife,
    Usage,
    unknown_load_flag,
)

# A value within this share of a limit is at the limit, in whatever units the two were written.
ROUNDING = 1e-9
_UNITS_OF_A_SHARE = ("", "%", "percent")
# Noise alone spans about this many standard deviations in a million samples, so a smaller ripple may be noise.
_SPAN_OF_NOISE = 10
# A pressure further below zero than this share of the vessel's rating is no offset of a sensor's zero (a judgement).
# Down to one atmosphere below zero it may be a vacuum, whatever the rating.
_FAR_BELOW_ZERO = 0.1
# A pressure is held to this multiple of the rating, far past any life, so that its damage stays a finite number.
_MOST_TIMES_RATING = 1e6
# Sorted pairs are warned of from this multiple of rainflow's count (a judgement). The report's own sample is at 1.05.
_NOTABLY_OVER_RAINFLOW = 1.1


class VesselSettings(MethodSettings):
    channel: Text = "tank_pressure"
    """The vessel's pressure."""
    counting: Counting = "sorted_pairs"
    """The report's pairing of sorted turning points, or ASTM E1049."""
    gate: str | Number = "5 %"
    """Reversals no larger are ignored, and a pressure within it is zero. A pressure, or a share of the reference."""
    stays_pressurised: bool = False
    """Whether pressure stays up between records. If not, each record starts from zero and returns to it."""

    @model_validator(mode="after")
    def _check_gate(self) -> Self:
        if not 0 <= self.gate_pressure <= self.rating / 2:
            raise ValueError("gate must lie between zero and half the vessel's pressure")
        return self

    @property
    @abstractmethod
    def rating(self) -> float:
        """The pressure of which a gate may be a share."""

    @property
    def gate_pressure(self) -> float:
        if isinstance(self.gate, str):
            _number, unit = units.split_quantity(self.gate)
            if unit not in _UNITS_OF_A_SHARE:
                return units.quantity(self.gate, units.PRESSURE_DIFFERENCE)
        return units.quantity(self.gate, units.RATIO) * self.rating


SomeVesselSettings = TypeVar("SomeVesselSettings", bound=VesselSettings)


class VesselLoad(NamedTuple):
    pressure: Floats
    """The turning points of one record."""
    ripples: Excursions
    """The cycles that the gate leaves out, but for those that are tiny or may be noise."""


@dataclass(frozen=True)
class VesselState:
    """Damage is in the method's own measure, without the life factor."""

    closed_damage: float
    """Of prior use, and of the blocks that later records cannot change."""
    open_block: Floats = field(default_factory=lambda: np.empty(0))
    """The turning points that the next record continues, in a vessel that stays pressurised."""
    open_damage: float = 0.0
    """Of the open block, if the vessel were vented now."""
    ripple_damage: float = 0.0
    """What the ripples within the gate would have added. It is not booked."""
    highest_pressure: float = 0.0
    overloads: dict[str, float] = field(default_factory=dict)
    """The largest so far, for each mode in which the vessel has failed to carry a pressure."""
    prior_share: float = 0.0
    """The prior `life_used`, for a method whose allowance depends on the pressure."""
    assumed_damage: float = 0.0
    """The part of the damage that rests on `prior_share` alone."""

    @property
    def damage(self) -> float:
        return self.closed_damage + self.open_damage


class VesselMethod(
    FleetMethod[SomeVesselSettings, PriorUse, VesselLoad, VesselState],
    OwnRemainingLife[VesselLoad, VesselState],
    OwnLifeScatter,
    Generic[SomeVesselSettings, PriorUse],
):
    LoadType = VesselLoad
    by_firing = False
    smallest_ripple: ClassVar[float]
    """As a share of the gate. Smaller ripples are not even warned of."""

    def __init__(self, settings: SomeVesselSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.check_roles([])
        self.gate = settings.gate_pressure * (1 + ROUNDING)

    @abstractmethod
    def damage_of(self, excursions: Excursions) -> Floats:
        """The damage of each excursion."""

    @abstractmethod
    def flag_peak(self, peak: float) -> list[Flag]:
        """Flags for a record with this highest pressure."""

    @abstractmethod
    def check_strength(self, state: VesselState, peak: float) -> dict[str, StrengthCheck]:
        """The checks of a vessel in this state under this pressure, each under the mode in which it would fail."""

    @abstractmethod
    def usage_by_cycles(self, state: VesselState) -> Usage:
        """The usage, overloads aside."""

    def usage(self, state: VesselState) -> Usage:
        return usage_after_overloads(self.usage_by_cycles(state), state.overloads)

    def needed_channels(self) -> dict[str, units.Kind | None]:
        return {self.settings.channel: units.PRESSURE}

    def cache_inputs(self) -> CacheInputs:
        return CacheInputs(loads=(self.settings.channel, self.gate, self.settings.rating))

    def extract_loads(self, record: Record) -> list[ExtractedLoad[VesselLoad]]:
        channel, problem = record.channels.get(self.settings.channel), self.channel_problems(record)
        if channel is None or channel.si != "Pa":
            return [ExtractedLoad.unknown(None, problem)]
        problem = problem or self.problem_below_zero(channel.values)
        # A faulty channel makes the part incomplete, but the cycles that it does show are still booked.
        flags = (unknown_load_flag(problem),) if problem else ()
        noise = noise_deviation(channel.values[channel.values > self.gate])
        return [ExtractedLoad(None, self.load_of(channel.values, noise), flags)]

    def problem_below_zero(self, pressure: Floats) -> str:
        """Why these pressures cannot be counted. It is empty if they can."""
        far_below = pressure[pressure < -max(_FAR_BELOW_ZERO * self.settings.rating, units.ATMOSPHERE)]
        if not far_below.size:
            return ""
        return (
            f"The pressure falls to {far_below.min() / 1e6:.3g} MPa, far below zero: "
            "check its sign, since the method holds only for pressure from within"
        )

    def load_of(self, pressure: Floats, noise: float = 0.0) -> VesselLoad:
        """`noise` is the standard deviation of the sensor's."""
        pressure = np.clip(pressure, 0.0, _MOST_TIMES_RATING * self.settings.rating)
        cycles = rainflow.count_loop(pressure, max(self.smallest_ripple * self.gate, _SPAN_OF_NOISE * noise))
        left_out = (cycles.range <= self.gate) & (cycles.high > self.gate)
        ripples = Excursions(cycles.high[left_out], cycles.low[left_out])
        return VesselLoad(pressure[rainflow.turning_points(pressure, self.gate)], ripples)

    def excursions_in(self, blocks: Sequence[Floats]) -> Excursions:
        return count_blocks(blocks, self.settings.counting)

    def accumulate_damage(self, state: VesselState, load: VesselLoad) -> DamageStep[VesselState]:
        history = np.concatenate([state.open_block, load.pressure])
        blocks = all_blocks = split_into_blocks(history, self.gate)
        open_block, open_damage = np.empty(0), 0.0
        if self.settings.stays_pressurised:
            # The last block is kept open even at zero: only the next rise shows that its last valley was the bottom.
            open_block = last_block(history, self.gate)
            open_damage = float(self.damage_of(self.excursions_in(blocks[-1:])).sum())
            blocks = blocks[:-1]
        closed = self.excursions_in(blocks)
        closed_damage = float(self.damage_of(closed).sum())
        peak = float(load.pressure.max())
        after = replace(
            state,
            closed_damage=state.closed_damage + closed_damage,
            open_block=open_block,
            open_damage=open_damage,
            ripple_damage=state.ripple_damage + float(self.damage_of(load.ripples).sum()),
            highest_pressure=max(state.highest_pressure, peak),
        )
        checks = self.check_strength(after, peak)
        overloads = largest_overloads(state.overloads, checks)
        flags = self.flag_peak(peak) + self._flag_ripples(state, after)
        flags += self._flag_distant_pairs(all_blocks, paired=closed_damage + open_damage)
        flags += [flag for check in checks.values() for flag in check.flags]
        cycles = CountedCycles("pressure_pa", closed.low, closed.high, np.ones(closed.high.size))
        return DamageStep(replace(after, overloads=overloads), flags, cycles)

    def _flag_distant_pairs(self, blocks: Sequence[Floats], paired: float) -> list[Flag]:
        """`paired` is the blocks' damage. Only what it has over rainflow's can fall as a history gets harder."""
        if self.settings.counting == "rainflow":
            return []
        by_rainflow = float(self.damage_of(count_blocks(blocks, "rainflow")).sum())
        if paired <= _NOTABLY_OVER_RAINFLOW * by_rainflow:
            return []
        message = (
            f"Sorted pairs count {paired / by_rainflow:.3g} times the damage that rainflow does, as they pair turning "
            'points that lie far apart. A harder history may then count less; with counting = "rainflow" it cannot.'
        )
        return [Flag("pairs_far_apart", message, "warning")]

    def _flag_ripples(self, before: VesselState, after: VesselState) -> list[Flag]:
        counted = after.damage - before.damage
        with_ripples = counted + after.ripple_damage - before.ripple_damage
        if counted >= NOTABLY_SHORTER * with_ripples:
            return []
        life_used = self.usage_by_cycles(VesselState(with_ripples, highest_pressure=after.highest_pressure)).life_used
        if life_used < 1 / LONGEST_LIFE:
            return []
        return [_ripples_flag(f"a new vessel would survive about {int(1 / life_used):,} such records")]

    def remaining_life(self, state: VesselState, mission: Sequence[VesselLoad]) -> RemainingLife:
        failure = repeat_until_failure(self, state, mission, _extrapolate_closed_blocks)
        life = RemainingLife(failure.repeats, self.usage(failure.state).mode)
        if not failure.state.ripple_damage:
            return life
        shorter = repeat_until_failure(
            self, state, mission, _extrapolate_closed_blocks, self._usage_with_ripples
        ).repeats
        if not RemainingLife(shorter, life.mode).is_notably_shorter(life):
            return life
        return replace(life, flags=(_ripples_flag(f"about {shorter:,} repeats would be left"),))

    def _usage_with_ripples(self, state: VesselState) -> Usage:
        return self.usage(replace(state, closed_damage=state.closed_damage + state.ripple_damage))

    def scattered_lives(self) -> set[str]:
        return {"fatigue_life"}

    def sample_context(self, life_factors: dict[str, float]) -> Context:
        """A vessel has no life curve to scale, so its life is multiplied through the life factor."""
        return replace(self.context, life_factor=self.context.life_factor / life_factors.get("fatigue_life", 1.0))


def _extrapolate_closed_blocks(before: VesselState, after: VesselState, repeats: int) -> VesselState:
    """Further repeats leave the open block as it is, so all their damage goes to the closed ones."""
    return replace(
        after,
        closed_damage=after.closed_damage + repeats * (after.damage - before.damage),
        ripple_damage=after.ripple_damage + repeats * (after.ripple_damage - before.ripple_damage),
    )


def _ripples_flag(shorter_life: str) -> Flag:
    message = f"Ripples within the gate are not counted. With them, {shorter_life}. Lower the gate to book them."
    return Flag("ripples_left_out", message, "warning")
