"""The tables of `continuum_damage` in a design, a case and a part."""

from typing import Annotated, Literal

from pydantic import Field

from ...configs.schema import Ratio
from ..inputs.section.settings import ChannelSettings, SectionMethodSettings
from ..interface.prior import PriorShare

# The first cycle beds the wall in, so the second is the earliest that can stand for those after it.
FEWEST_COMPUTED_CYCLES = 2


class SectionSettings(ChannelSettings):
    law: Literal["chaboche", "norton"] | None = None
    """Of the liner: viscoplasticity, or ideal plasticity with creep. Default: the first that its material has."""


class ContinuumSettings(SectionMethodSettings):
    section: SectionSettings | None = None
    """The channel, for our own finite elements. In a design, it takes what it lacks from `ligament`."""
    computed_cycles: Annotated[int, Field(strict=True, ge=FEWEST_COMPUTED_CYCLES, le=2000)] | None = None
    """Like cycles that are computed before the rest are extended. Default: two, or all of a history."""
    jumps: bool = False
    """Whether to go on computing cycles to the end of life, and jump over like ones with control of the error. It takes
    the place of `computed_cycles`, and in a fleet every firing is then computed."""
    alike: Annotated[Ratio, Field(ge=0, le=0.1)] = 0.01
    """Firings are alike if their durations, temperatures and pressures differ by less than this share. A firing is
    booked as a repeat of an earlier like one, unless its duration or a mean is harder by over a fifth of this share."""

    @property
    def section_cycles(self) -> int:
        """The like cycles that our own section computes."""
        return self.computed_cycles or FEWEST_COMPUTED_CYCLES


class ContinuumPrior(PriorShare):
    """The section starts as built, and life ends when its own share of life and this one add up to all of it."""
