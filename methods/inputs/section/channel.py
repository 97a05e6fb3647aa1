"""A design's cooling channel as a finite-element section."""

from typing import Any, NamedTuple

import numpy as np

from ....configs.material import Material
from ....models.laws.solids import Solid
from ....models.numerics.arrays import Floats, Indices
from ....models.structures.ligament_strength import limit_pressure
from ....models.structures.section.conduction import wall_fields
from ....models.structures.section.drive import Drive, from_rest_to_rest
from ....models.structures.section.mesh import ChannelGeometry, SectionMesh
from ....models.structures.section.solver import GivesWay, SectionModel, Supports
from ....records.flags import Flag
from ...interface.core import Context
from ...interface.strength import StrengthCheck
from .loads import SectionLoad
from .settings import ChannelSettings

NOT_CONVERGED = "not_converged"
# The work of computed cycles, as its progress is shown.
RAMPS = "Finite elements: load steps"
# Seconds in which the wall goes from rest to the start of a firing, and from its end back to rest. This is a judgement.
PAUSE = 10.0
# By judgement, dimensions further apart than this come of a wrong unit.
_WIDEST_RATIO = 100
# A sharp corner has no finite strain, and a real one has a radius. So points within this share of the ligament's
# thickness of a corner are not judged. The share is a judgement.
_CORNER_ZONE = 0.25
# Cycles that are extended far beyond the end of life leave this share of the thickness, so that it stays positive.
_LEAST_THICKNESS = 1e-3


def not_converged_flag(error: ArithmeticError) -> Flag:
    return Flag(NOT_CONVERGED, f"{error}.".capitalize(), "unknown")


def gives_way_flag(error: GivesWay) -> Flag:
    return Flag("overloaded", f"{error}.".capitalize(), "warning")


def critical_in_rib_flag() -> Flag:
    message = "The critical point is in the rib, which coolant pressure relieves: life may be shorter at a lower one."
    return Flag("critical_in_rib", message, "warning")


class Metal(NamedTuple):
    """A material, and the law by which a method lets it deform."""

    material: Material
    solid: Solid[Any]


class ChannelSection:
    """`liner` and `closeout` are the two materials, and `judged` the points of the liner at which damage is booked."""

    def __init__(
        self, settings: ChannelSettings, liner: Metal, closeout: Metal, context: Context, follows_shape: bool = False
    ) -> None:
        self.settings, self.context = settings, context
        self.liner, self.closeout = liner.material, closeout.material
        self.mesh = SectionMesh(self._checked_geometry(), settings.refinement)
        self._liner_solid = liner.solid
        supports = Supports(settings.radius or 0.0, rigid=settings.closeout == "rigid")
        self.model = SectionModel(self.mesh, liner.solid, closeout.solid, supports, follows_shape)
        self.wall_fields = np.array([self.mesh.at_points(field) for field in wall_fields(self.mesh)])
        self.judged = self.clear_of_corners(self.mesh.points[:, : self.mesh.liner_points])

    def _checked_geometry(self) -> ChannelGeometry:
        sizes = ChannelGeometry(**{name: getattr(self.settings, name) for name in ChannelGeometry._fields})
        if max(sizes) > _WIDEST_RATIO * min(sizes):
            cause = f"has a dimension over {_WIDEST_RATIO} times another. Are their units right?"
            raise self.context.config_error(cause, "section")
        return sizes

    def clear_of_corners(self, places: Floats) -> Indices:
        x, y = places
        from_rib = x - self.settings.width / 2
        from_corner = np.minimum(np.hypot(from_rib, y - self.mesh.floor), np.hypot(from_rib, y - self.mesh.roof))
        return np.flatnonzero(from_corner > _CORNER_ZONE * self.settings.thickness)

    def pressure_over_strength(self, drive: Drive) -> float:
        """The pressure across the ligament over its metal's strength, at the drive's worst row.

        The strength is the mean through the thickness at mid-channel, each depth at its own temperature.
        """
        x, y = self.mesh.points
        through_ligament = self.mesh.is_at(x, float(x.min())) & (y < self.mesh.floor)
        temperature = drive.weights @ drive.fields[:, through_ligament]
        strength = self._liner_solid.limit_stress(temperature).mean(axis=1)
        return float((np.abs(drive.coolant_pressure - drive.chamber_pressure) / strength).max())

    def check_strength(self, pressure_over_strength: float, thinning: float) -> StrengthCheck:
        """The pressure against the limit pressure of the thinned ligament. One that has thickened earns no credit."""
        built = self.settings.thickness
        thickness = max(built - max(thinning, 0.0), _LEAST_THICKNESS * built)
        limit_over_strength = limit_pressure(
            self.settings.width, thickness, self.settings.rib_width, yield_strength=1.0
        )
        used = pressure_over_strength / limit_over_strength
        return StrengthCheck(used, "pressure across the ligament", "limit pressure")

    def is_in_rib(self, point: int) -> bool:
        return bool(self.mesh.points[0, point] >= self.settings.width / 2)

    def describe_place(self, x: float, y: float) -> str:
        part = "rib" if x >= self.settings.width / 2 else "ligament"
        return f"{part}, {x * 1e3:.3f} mm from mid-channel and {y * 1e3:.3f} mm below the hot face"

    def build_drive(self, load: SectionLoad) -> Drive:
        walls = np.column_stack([load.hot, load.cold, load.closeout])
        return self.drive_of(load.time, load.chamber_pressure, load.coolant_pressure, walls)

    def drive_of(self, time: Floats, chamber_pressure: Floats, coolant_pressure: Floats, walls: Floats) -> Drive:
        """`walls` has a column each for the temperature of the hot face, the cold face and the closeout."""
        return from_rest_to_rest(Drive(time, chamber_pressure, coolant_pressure, walls, self.wall_fields), PAUSE)
