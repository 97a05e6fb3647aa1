"""What a fleet method on our own section has, whatever its damage: its channels, its loads and its dimensions."""

from abc import abstractmethod
from typing import Generic, TypeVar

from ....configs import units
from ....records.record import Record
from ...interface.core import CacheInputs, Context, FleetMethod, PriorUse
from ...interface.optional import Costly, HasDimensions
from ...interface.values import ExtractedLoad, State
from .. import cooled_wall, wall_estimate, wall_roles
from .channel import ChannelSection
from .loads import SectionLoad, extract_section_load
from .settings import SectionMethodSettings

OwnSettings = TypeVar("OwnSettings", bound=SectionMethodSettings, covariant=True)


class SectionMethod(
    FleetMethod[OwnSettings, PriorUse, SectionLoad, State],
    HasDimensions,
    Costly[SectionLoad, State],
    Generic[OwnSettings, PriorUse, State],
):
    LoadType = SectionLoad

    def __init__(self, settings: OwnSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.check_roles(wall_roles.ROLES)
        self.reference_point = settings.reference_point or context.reference_point
        if self.reference_point:
            self.material.choose(wall_estimate.THERMAL_PROPERTIES, "a reference point")

    @property
    @abstractmethod
    def section(self) -> ChannelSection: ...

    def needed_channels(self) -> dict[str, units.Kind | None]:
        return {self.channel(role): kind for role, kind in wall_roles.ROLES.items()}

    def cache_inputs(self) -> CacheInputs:
        estimated_by = None
        if self.reference_point:
            thermal = [self.material.properties[name] for name in wall_estimate.THERMAL_PROPERTIES]
            estimated_by = self.reference_point, self.section.settings.thickness, thermal
        return CacheInputs((self.settings.channels, estimated_by), damage=self.section.closeout.properties)

    def extract_loads(self, record: Record) -> list[ExtractedLoad[SectionLoad]]:
        point, thickness = self.reference_point, self.section.settings.thickness
        slab = wall_estimate.reference_slab(point, self.material, thickness) if point else None
        wall = cooled_wall.CooledWall(record, self.channel, self.channel_problem, point, slab)
        return wall.loads(extract_section_load)

    def dimensions(self) -> dict[str, float]:
        return self.section.mesh.channel._asdict()

    def settings_for(self, sizes: dict[str, float]) -> dict[str, object]:
        return {"section": self.section.settings.model_copy(update=sizes)}
