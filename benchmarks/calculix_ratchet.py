"""The thinning of a channel over many cycles with large displacements, by our section and by CalculiX on the same mesh.

The channel is that of the Lewis cylinders, under a synthetic load that thins it fast. CalculiX has no backstresses of
Armstrong and Frederick, so the copper is ideally plastic in both.
"""

from pathlib import Path

import calculix_peer
import numpy as np

from enginelife.models.laws.curves import ROOM_TEMPERATURE
from enginelife.models.structures.section.drive import Drive
from enginelife.models.structures.section.mesh import ChannelGeometry, SectionMesh
from enginelife.models.structures.section.solver import SectionModel, Supports

MESH = SectionMesh(ChannelGeometry(1.686e-3, 0.889e-3, 1.27e-3, 1.27e-3, 5e-3), 1)
COPPER = calculix_peer.Metal(114e3, 0.33, 117.0, 17.5e-6)
# In MPa. They rise in the first heating, and then stay.
CHAMBER_PRESSURE, COOLANT_PRESSURE = 4.0, 14.0


def hot_temperature(y):
    return np.interp(y, [0, MESH.floor, MESH.roof], [1000, 860, ROOM_TEMPERATURE])


def ours(cycles: int, follows_shape: bool = True, tolerance: float = 3e-4) -> np.ndarray:
    """In mm, at mid-channel, after each cycle."""
    copper = calculix_peer.solid_of(COPPER)
    section = SectionModel(MESH, copper, copper, Supports(), follows_shape)
    _, y = MESH.points
    fields = np.array([hot_temperature(y), np.full(y.size, ROOM_TEMPERATURE)])
    heat = np.array([0.0, 1.0, 0.0])
    state, thinning = section.initial_state(), []
    for cycle in range(cycles):
        on = np.array([cycle > 0, 1.0, 1.0]) * 1e6
        weights = np.column_stack([heat, 1 - heat])
        drive = Drive(np.arange(3.0), on * CHAMBER_PRESSURE, on * COOLANT_PRESSURE, weights, fields)
        state = section.run(state, drive, tolerance).end
        thinning.append(section.thinning(state.displacement) * 1e3)
    return np.array(thinning)


def theirs(cycles: int, folder: Path, steps: int = 20) -> np.ndarray:
    """The same. `steps` are those of each heating and of each cooling."""
    bricks = calculix_peer.bricks_of(MESH)
    x, y, z = bricks.nodes.T
    middle = np.isclose(x, 0) & np.isclose(z, 0)
    faces = [np.flatnonzero(middle & np.isclose(y, depth * 1e3))[0] + 1 for depth in (0, MESH.floor)]
    start = f"*STEP,NLGEOM,INC=100000\n*STATIC\n{1 / steps},1.,1e-8,{1 / steps}\n*TEMPERATURE"
    end = "*NODE PRINT,NSET=FACES,FREQUENCY=100000\nU\n*END STEP"
    loaded = calculix_peer.loaded_faces(MESH, bricks, CHAMBER_PRESSURE, COOLANT_PRESSURE)
    heating = [start, *(f"{node},{kelvin:.6f}" for node, kelvin in enumerate(hot_temperature(y / 1e3), 1))]
    heating += ["*DLOAD", *(f"{brick},P{face},{pressure}" for brick, face, pressure in loaded), end]
    cards = [
        *calculix_peer.mesh_cards(MESH, bricks),
        "*NSET,NSET=FACES\n{},\n{}".format(*faces),
        *calculix_peer.support_cards(MESH, bricks),
        *calculix_peer.material_cards("LINER", COPPER, creeps=False),
        *calculix_peer.material_cards("CLOSEOUT", COPPER, creeps=False),
        f"*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,{ROOM_TEMPERATURE}",
        *[*heating, start, f"NALL,{ROOM_TEMPERATURE}", end] * cycles,
    ]
    after_cooling = np.array(calculix_peer.run_deck("\n".join(cards) + "\n", folder)[1::2])
    hot_face, cold_face = after_cooling[:, np.argsort(np.argsort(faces)), calculix_peer.Y_DISPLACEMENT_COLUMN].T
    return hot_face - cold_face
