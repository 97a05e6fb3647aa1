"""The table that describes a cooling channel to the finite elements."""

from typing import Annotated, Literal

from pydantic import Field

from ....configs.design import ReferencePoint
from ....configs.schema import Length, Ratio, Settings, Text
from ...interface.core import MethodSettings


class ChannelSettings(Settings):
    width: Length
    """Of the ligament, between two ribs."""
    thickness: Length
    """Of the ligament."""
    rib_width: Length
    channel_height: Length
    closeout_thickness: Length
    closeout_material: Text | None = None
    """Default: the liner's."""
    closeout: Literal["free", "rigid"] = "free"
    """A rigid closeout, such as one inside a thick jacket, only expands with its temperature."""
    radius: Length | None = None
    """Of the chamber, for the hoop force of its pressure. Default: a flat panel."""
    refinement: Annotated[int, Field(strict=True, ge=1, le=6)] = 1
    """Each of the 48 elements is cut into this many, each way."""
    tolerance: Annotated[Ratio, Field(ge=1e-7, le=1e-2)] = 1e-4
    """The error of inelastic strain that is allowed in one step."""


class SectionMethodSettings(MethodSettings):
    reference_point: ReferencePoint | None = None
    """This station's own, in place of the design's."""
