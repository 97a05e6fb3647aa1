"""A whole channel's liner, as built and as it is now, coloured by the life that each cell has used."""

import numpy as np

from ...models.numerics.arrays import Floats
from ..interface.charts import Drawing
from .wall import Wall, WornWall


def draw_wall(wall: Wall, worn: WornWall, damage: Floats) -> Drawing:
    """`damage` is that of the judged cells. The middle of the rib's root is held where it was built."""
    mesh = wall.section.mesh
    moved = wall.moved_nodes(worn)
    _, radial = moved
    radial -= radial[mesh.nearest_node(mesh.half_pitch, mesh.roof)]
    cells = (mesh.nodes + moved).T[mesh.liner_cells.outlines]
    values = np.full(len(cells), np.nan)
    values[wall.judged] = np.maximum(damage, 0.0)

    rib, side = mesh.channel.width / 2, mesh.half_pitch
    half = [(side, mesh.roof), (rib, mesh.roof), (rib, mesh.floor)]
    mirrored = [(-x, y) for x, y in reversed(half)]
    as_built = np.array([*half, *mirrored, (-side, 0.0), (side, 0.0), half[0]])
    return Drawing(as_built, np.concatenate([cells, cells * [-1, 1]]), np.tile(values, 2))
