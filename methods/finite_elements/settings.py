"""The tables of `finite_elements` in a design, a case and a part."""

from typing import Annotated

from pydantic import Field

from ...configs.schema import Ratio
from ..inputs.section.settings import ChannelSettings, SectionMethodSettings
from ..interface.prior import PriorShare


class HardeningChannel(ChannelSettings):
    tolerance: Annotated[Ratio, Field(ge=1e-7, le=1e-2)] = 3e-4
    """The error of inelastic strain that is allowed in one step."""


class FiniteElementSettings(SectionMethodSettings):
    section: HardeningChannel
    """The channel. In a design, it takes what it lacks from `ligament`."""
    jumps: bool = True
    """Whether to jump over like firings, with control of the error. If false, every one is computed."""


class FiniteElementPrior(PriorShare):
    """The section starts as built, and each firing counts for so much more as this share leaves less of life."""
