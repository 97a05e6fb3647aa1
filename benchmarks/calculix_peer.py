"""One cycle of a synthetic channel with plasticity and creep, by our section and by CalculiX on the same mesh.

CalculiX creeps only above its yield stress. So the wall is heated and cooled at once, with plasticity alone, and for
the hold between, in which stress only falls, the liner's yield stress is taken away.
"""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from enginelife.models.laws.curves import ROOM_TEMPERATURE, ByTemperature
from enginelife.models.laws.norton import NortonTable
from enginelife.models.laws.solids import PlasticCreepSolid
from enginelife.models.structures.section.drive import Drive
from enginelife.models.structures.section.mesh import ELEMENT_POINTS, ChannelGeometry, SectionMesh
from enginelife.models.structures.section.solver import SectionModel, Supports


class Metal(NamedTuple):
    """Stresses are in MPa, here and in all that CalculiX sees. Its lengths are in mm."""

    modulus: float
    poisson: float
    yield_stress: float
    expansion: float


CHANNEL = ChannelGeometry(1.6e-3, 0.9e-3, 1.2e-3, 2.5e-3, 2e-3)
LINER = Metal(112e3, 0.34, 170.0, 17e-6)
CLOSEOUT = Metal(200e3, 0.3, 900.0, 13e-6)
NORTON_COEFFICIENT, NORTON_EXPONENT = 4e-16, 6.65
CHAMBER_PRESSURE, COOLANT_PRESSURE = 10.0, 30.0
# Seconds: the hold, and a ramp that is too quick for creep.
HOLD, INSTANT = 100.0, 1e-7
# The axial length of CalculiX's one layer of bricks.
DEPTH = 0.2
# CalculiX's numbers for a brick's faces, and the columns of its printed tables.
BOTTOM_FACE, TOP_FACE, LEFT_FACE = 3, 5, 6
Y_DISPLACEMENT_COLUMN, XX_STRESS_COLUMN = 2, 2
BRICK_POINTS = 8


class Answer(NamedTuple):
    """At the end of heating, of the hold and of cooling: the bulge in mm, and each point's hoop stress in MPa."""

    bulge: np.ndarray
    stress: np.ndarray


class Bricks(NamedTuple):
    """The nodes' places, and each brick's node numbers from 1."""

    nodes: np.ndarray
    elements: list[list[int]]


class LoadedFace(NamedTuple):
    brick: int
    face: int
    pressure: float


def hot_temperature(y):
    return np.interp(y, [0, CHANNEL.thickness, CHANNEL.thickness + CHANNEL.channel_height], [900, 750, 400])


def solid_of(metal: Metal, creep: NortonTable | None = None) -> PlasticCreepSolid:
    def constant(value):
        return ByTemperature(np.ones(1), np.array([value]))

    return PlasticCreepSolid(
        modulus=constant(metal.modulus * 1e6),
        poisson=constant(metal.poisson),
        expansion=constant(metal.expansion),
        yield_stress=constant(metal.yield_stress * 1e6),
        creep=creep,
    )


def ours(mesh: SectionMesh, tolerance: float = 1e-4) -> Answer:
    log_coefficient = np.log(NORTON_COEFFICIENT) - NORTON_EXPONENT * np.log(1e6)
    creep = NortonTable(np.ones(1), np.array([NORTON_EXPONENT]), np.array([log_coefficient]))
    section = SectionModel(mesh, solid_of(LINER, creep), solid_of(CLOSEOUT), Supports())
    _, y = mesh.points
    throttle = np.array([0.0, 1.0, 1.0, 0.0])
    drive = Drive(
        time=np.cumsum([0, INSTANT, HOLD, INSTANT]),
        chamber_pressure=throttle * CHAMBER_PRESSURE * 1e6,
        coolant_pressure=throttle * COOLANT_PRESSURE * 1e6,
        weights=np.column_stack([throttle, 1 - throttle]),
        fields=np.array([hot_temperature(y), np.full(y.size, ROOM_TEMPERATURE)]),
    )
    response = section.run(section.initial_state(), drive, tolerance)
    rows = [int(np.argmin(np.abs(response.time - stage_end))) for stage_end in drive.time[1:]]
    return Answer(section.bulge(response.displacement[rows]) * 1e3, response.hoop_stress[rows] / 1e6)


def bricks_of(mesh: SectionMesh) -> Bricks:
    """Each quadrilateral as a twenty-node brick, with its nodes in CalculiX's order."""
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    sides = [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
    rings = [(corners, 0), (corners, 1), (sides, 0), (sides, 1), (corners, 0.5)]
    numbers, elements = {}, []
    for element in mesh.elements:
        low = mesh.nodes[:, element].min(axis=1) * 1e3
        high = mesh.nodes[:, element].max(axis=1) * 1e3
        places = [(*np.round(low + (high - low) * at, 8), z * DEPTH) for ring, z in rings for at in ring]
        elements.append([numbers.setdefault(place, len(numbers) + 1) for place in places])
    return Bricks(np.array(list(numbers)), elements)


def mesh_cards(mesh: SectionMesh, bricks: Bricks) -> list[str]:
    cards = ["*NODE,NSET=NALL"]
    cards += [f"{node},{x:.8f},{y:.8f},{z:.8f}" for node, (x, y, z) in enumerate(bricks.nodes, 1)]
    for number, nodes in enumerate(bricks.elements, 1):
        layer = "LINER" if number <= mesh.liner_points // ELEMENT_POINTS else "CLOSEOUT"
        cards.append(f"*ELEMENT,TYPE=C3D20R,ELSET={layer}")
        # A line holds at most sixteen entries.
        entries = [str(entry) for entry in (number, *nodes)]
        cards += [",".join(entries[:16]) + ",", ",".join(entries[16:])]
    return cards


def support_cards(mesh: SectionMesh, bricks: Bricks) -> list[str]:
    """The two nodes that measure the bulge, the faces that are held, and the faces that stay plane."""
    x, y, z = bricks.nodes.T

    def nodes_where(chosen):
        return np.flatnonzero(chosen) + 1

    on_floor = np.isclose(y, mesh.floor * 1e3) & np.isclose(z, 0)
    cards = ["*NSET,NSET=WATCHED"]
    cards += [str(nodes_where(on_floor & np.isclose(x, side))[0]) for side in (0, x.max())]
    cards.append("*BOUNDARY")
    for direction, held in {1: np.isclose(x, 0), 2: np.isclose(y, y.max()), 3: np.isclose(z, 0)}.items():
        cards += [f"{node},{direction},{direction}" for node in nodes_where(held)]
    for direction, plane in {1: np.isclose(x, x.max()), 3: np.isclose(z, DEPTH)}.items():
        leader, *followers = nodes_where(plane)
        cards += [f"*EQUATION\n2\n{node},{direction},1.,{leader},{direction},-1." for node in followers]
    return cards


def material_cards(name: str, metal: Metal, creeps: bool) -> list[str]:
    cards = [
        f"*MATERIAL,NAME={name}",
        f"*ELASTIC\n{metal.modulus},{metal.poisson}",
        f"*PLASTIC\n{metal.yield_stress},0.",
        f"*EXPANSION,ZERO={ROOM_TEMPERATURE}\n{metal.expansion}",
    ]
    if creeps:
        cards.append(f"*CREEP,LAW=NORTON\n{NORTON_COEFFICIENT},{NORTON_EXPONENT},0.")
    return [*cards, f"*SOLID SECTION,ELSET={name},MATERIAL={name}"]


def loaded_faces(mesh: SectionMesh, bricks: Bricks, chamber: float, coolant: float) -> list[LoadedFace]:
    floor, roof, rib = mesh.floor * 1e3, mesh.roof * 1e3, mesh.channel.width / 2 * 1e3
    faces = []
    for number, nodes in enumerate(bricks.elements, 1):
        places = bricks.nodes[np.array(nodes) - 1]
        left, bottom, _ = places.min(axis=0)
        _, top, _ = places.max(axis=0)
        middle_x, middle_y, _ = places.mean(axis=0)
        if np.isclose(bottom, 0):
            faces.append(LoadedFace(number, BOTTOM_FACE, chamber))
        if middle_x < rib and np.isclose(top, floor):
            faces.append(LoadedFace(number, TOP_FACE, coolant))
        if middle_x < rib and np.isclose(bottom, roof):
            faces.append(LoadedFace(number, BOTTOM_FACE, coolant))
        if floor < middle_y < roof and np.isclose(left, rib):
            faces.append(LoadedFace(number, LEFT_FACE, coolant))
    return faces


def _step_cards(mesh: SectionMesh, bricks: Bricks, steps: int) -> list[str]:
    _, y, _ = bricks.nodes.T
    faces = loaded_faces(mesh, bricks, CHAMBER_PRESSURE, COOLANT_PRESSURE)
    ramp = f"*STATIC\n{1 / steps},1.,1e-8,{1 / steps}"
    set_yield_stress = "*CHANGE MATERIAL,NAME=LINER\n*CHANGE PLASTIC\n{},0.".format

    heating = [ramp, "*TEMPERATURE"]
    heating += [f"{node},{kelvin:.6f}" for node, kelvin in enumerate(hot_temperature(y / 1e3), 1)]
    heating += ["*DLOAD", *(f"{brick},P{face},{pressure}" for brick, face, pressure in faces)]
    hold = [f"*VISCO,CETOL={4e-3 / steps}\n1e-5,{HOLD},1e-12,{HOLD / 4}", set_yield_stress("0.")]
    cooling = [ramp, set_yield_stress(LINER.yield_stress), f"*TEMPERATURE\nNALL,{ROOM_TEMPERATURE}"]
    cooling += ["*DLOAD", *(f"{brick},P{face},0." for brick, face, _ in faces)]

    prints = ["*NODE PRINT,NSET=WATCHED,FREQUENCY=100000\nU", "*EL PRINT,ELSET=LINER,FREQUENCY=100000\nS"]
    cards = []
    for stage in (heating, hold, cooling):
        cards += ["*STEP,NLGEOM=NO,INC=100000", *stage, *prints, "*END STEP"]
    return cards


def _deck(mesh: SectionMesh, steps: int) -> str:
    bricks = bricks_of(mesh)
    cards = [
        *mesh_cards(mesh, bricks),
        *support_cards(mesh, bricks),
        *material_cards("LINER", LINER, creeps=True),
        *material_cards("CLOSEOUT", CLOSEOUT, creeps=False),
        f"*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,{ROOM_TEMPERATURE}",
        *_step_cards(mesh, bricks, steps),
    ]
    return "\n".join(cards) + "\n"


def _rows_of_our_points(mesh: SectionMesh) -> np.ndarray:
    """For each of the liner's points, its row in CalculiX's table of stresses, where x varies fastest and then y."""
    points = mesh.points[:, : mesh.liner_points].reshape(2, -1, ELEMENT_POINTS)
    is_right, is_upper = points > points.mean(axis=-1, keepdims=True)
    first_rows = BRICK_POINTS * np.arange(len(is_right))
    return (first_rows[:, None] + is_right + 2 * is_upper).ravel()


def run_deck(deck: str, folder: Path) -> list[np.ndarray]:
    """The tables that CalculiX prints, in order."""
    (folder / "channel.inp").write_text(deck)
    subprocess.run(["ccx", "channel"], cwd=folder, check=True, capture_output=True, timeout=900)
    blocks = re.split(r"\n *(?:displacements|stresses) .*\n", "\n" + (folder / "channel.dat").read_text())[1:]
    return [np.array([row.split() for row in block.strip().splitlines()], dtype=float) for block in blocks]


def theirs(mesh: SectionMesh, folder: Path, steps: int = 40) -> Answer:
    """`steps` are those of heating and of cooling; the hold's tolerance follows them."""
    tables = run_deck(_deck(mesh, steps), folder)
    displacements, stresses = np.array(tables[::2]), np.array(tables[1::2])
    ligament, rib = displacements[..., Y_DISPLACEMENT_COLUMN].T
    return Answer(rib - ligament, stresses[:, _rows_of_our_points(mesh), XX_STRESS_COLUMN])


def differences(answer: Answer, reference: Answer) -> tuple[float, float]:
    """The worst of the three stages: in bulge, and in hoop stress at any point over the stage's largest."""
    shared_points = reference.stress.shape[1]
    stress_error = np.abs(answer.stress[:, :shared_points] - reference.stress).max(axis=1)
    largest_stress = np.abs(reference.stress).max(axis=1)
    return float(np.abs(answer.bulge / reference.bulge - 1).max()), float((stress_error / largest_stress).max())
