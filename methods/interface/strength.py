"""Strength before life: whether a part carries its load even once. The life factor has no say in that."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...records.flags import Flag
from .assessment import Result
from .values import Usage

# The modes in which one load ends life: a stress, a wall, a vessel or a crack.
OVERLOAD = "overload"
COLLAPSE = "collapse"
BURST = "burst"
FRACTURE = "fracture"
STRENGTH_MODES = (OVERLOAD, COLLAPSE, BURST, FRACTURE)
# From this share of its strength, a part is warned of. It is a judgement: the usual factor of 1.25 is then gone.
NEAR_STRENGTH = 0.8
# A load that equals the strength is not carried, in whatever units the two were written.
AT_STRENGTH = 1 - 1e-9
# An overload is booked as at least this much life, since a part survives using exactly all of it; and as at most this
# much, which keeps the figure of an absurd load finite.
_LEAST_OVERLOAD, _MOST_OVERLOAD = 1.001, 1e6
_OVERLOADED, _NEAR = "overloaded", "near_strength"


class StrengthCheck(NamedTuple):
    """A load against the strength that must carry it. The two names are for messages, and start in lower case."""

    used: float
    """The load over the strength, at the worst moment."""
    load: str
    """Such as "stress"."""
    strength: str
    """Such as "ultimate strength"."""

    @property
    def fails(self) -> bool:
        return not self.used < AT_STRENGTH

    @property
    def overload(self) -> float:
        """What a method's state keeps of the check: zero if the load is carried."""
        return overload_of(self.used)

    @property
    def flags(self) -> list[Flag]:
        if self.fails:
            message = f"The {self.load} is {self.used:.3g} times the {self.strength}: the part does not carry it."
            return [Flag(_OVERLOADED, message, "warning")]
        if self.used >= NEAR_STRENGTH:
            return [Flag(_NEAR, f"The {self.load} reaches {self.used:.1%} of the {self.strength}.", "warning")]
        return []

    @property
    def result(self) -> Result:
        return Result("strength_used", f"The {self.load} over the {self.strength}", min(self.used, _MOST_OVERLOAD))


def tells_of_strength(flags: Iterable[Flag]) -> bool:
    """Whether a load with these flags came near a strength, or passed it."""
    return any(flag.code in (_OVERLOADED, _NEAR) for flag in flags)


def find_overload_flag(flags: Iterable[Flag]) -> Flag | None:
    return next((flag for flag in flags if flag.code == _OVERLOADED), None)


def overload_of(strength_used: float) -> float:
    if strength_used < AT_STRENGTH:
        return 0.0
    return min(_MOST_OVERLOAD, max(strength_used, _LEAST_OVERLOAD))


def usage_after_overload(usage: Usage, mode: str, overload: float) -> Usage:
    """`overload` is the largest so far. Any but zero ends life, in this mode, whatever the other modes have left."""
    if not overload:
        return usage
    return Usage(max(usage.life_used, overload), mode, usage.by_mode | {mode: overload}, usage.measures)


def largest_overloads(so_far: Mapping[str, float], checks: Mapping[str, StrengthCheck]) -> dict[str, float]:
    """For each mode in which a part has failed to carry a load, its largest overload once these checks are in."""
    overloads = dict(so_far)
    for mode, check in checks.items():
        if check.fails:
            overloads[mode] = max(overloads.get(mode, 0.0), check.overload)
    return overloads


def usage_after_overloads(usage: Usage, overloads: Mapping[str, float]) -> Usage:
    for mode, overload in overloads.items():
        usage = usage_after_overload(usage, mode, overload)
    return usage


def strength_not_checked(cause: str) -> Flag:
    """`cause` names what is lacking, like "Alloy 7 has no ultimate_strength"."""
    return Flag("strength_not_checked", f"Strength was not checked: {cause}.")
