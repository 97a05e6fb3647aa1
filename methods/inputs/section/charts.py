"""What a section's cycles look like: its fields, its shape, and the loops at one point.

The section is drawn on its side: its y runs along the chart's x.
"""

import numpy as np

from ....models.numerics.arrays import Floats
from ....models.structures.section.mesh import SectionMesh
from ....models.structures.section.solver import Response
from ...interface.charts import Cells, Chart, Series
from .channel import ChannelSection

_AXES = ("from_the_hot_face_m", "from_mid-channel_m")
_CYCLE_NAMES = ("first cycle", "second cycle", "last cycle computed")
# Steps whose summed temperatures differ by less than this share differ only by rounding.
_ROUNDING = 1e-9
# To be seen, the largest displacement is drawn as the first of these shares of the ligament's thickness. One below the
# second share is magnified no further.
_DRAWN_DISPLACEMENT = 0.25
_LEAST_DISPLACEMENT = 1e-3


def section_charts(section: ChannelSection, responses: list[Response], damage: Floats, point: int) -> list[Chart]:
    """`damage` is that of the judged points, and `point` is the critical one among all of the mesh's."""
    if not responses:
        return []
    mesh, last = section.mesh, responses[-1]
    end_of_burn = _last_hottest_step(last)
    liner_damage = np.full(mesh.liner_points, np.nan)
    liner_damage[section.judged] = damage
    return [
        loops_chart(responses, point),
        _field_chart("Temperature in the burn", "temperature_k", last.temperature[end_of_burn], mesh, point),
        _field_chart(
            "Hoop stress at the end of the burn", "hoop_stress_pa", last.hoop_stress[end_of_burn], mesh, point
        ),
        _field_chart("Damage at failure", "damage", liner_damage, mesh, point),
        _shape_chart(section, last.end.displacement),
    ]


def _last_hottest_step(response: Response) -> int:
    heat = response.temperature.sum(axis=1)
    return int(np.flatnonzero(heat >= heat.max() * (1 - _ROUNDING))[-1])


def loops_chart(responses: list[Response], point: int) -> Chart:
    loops = [
        Series(name, response.hoop_strain[:, point], response.hoop_stress[:, point])
        for name, response in zip(_CYCLE_NAMES, responses, strict=False)
    ]
    return Chart("Loops at the critical point", "hoop_strain", "hoop_stress_pa", loops)


def _outline_as_built(mesh: SectionMesh) -> Series:
    x, y = mesh.nodes[:, mesh.outline()]
    return Series("as built", y, x, "faint")


def _field_chart(title: str, key: str, values: Floats, mesh: SectionMesh, point: int) -> Chart:
    x, y = mesh.points[:, [point]]
    series = [_outline_as_built(mesh), Series("critical point", y, x, "points")]
    grid = mesh.on_grid(values)
    return Chart(title, *_AXES, series, cells=Cells(key, grid.y_edges, grid.x_edges, grid.cells), to_scale=True)


def _shape_chart(section: ChannelSection, displacement: Floats) -> Chart:
    """The deformed outline, magnified, with the middle of the rib held in place."""
    mesh, thickness = section.mesh, section.settings.thickness
    along_x, along_y = section.model.equations.nodal_displacement(displacement)
    rib = mesh.nearest_node(mesh.half_pitch, mesh.floor)
    moved = np.array([along_x, along_y - along_y[rib]])
    largest = max(float(np.abs(moved).max()), _LEAST_DISPLACEMENT * thickness)
    magnification = float(f"{_DRAWN_DISPLACEMENT * thickness / largest:.1g}")
    x, y = (mesh.nodes + magnification * moved)[:, mesh.outline()]
    shape = Series(f"after the last cycle computed, × {magnification:g}", y, x)
    return Chart("Bulged shape", *_AXES, [_outline_as_built(mesh), shape], to_scale=True)
