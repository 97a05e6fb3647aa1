import numpy as np
import pytest

from benchmarks import calculix_peer
from enginelife.models.laws.curves import ROOM_TEMPERATURE, ByTemperature
from enginelife.models.laws.norton import NortonTable
from enginelife.models.laws.solids import PlasticCreepSolid
from enginelife.models.structures.section.conduction import Conductivities, Fluid, steady_temperatures, wall_fields
from enginelife.models.structures.section.drive import Drive
from enginelife.models.structures.section.mesh import ChannelGeometry, SectionMesh
from enginelife.models.structures.section.solver import NotConverged, SectionModel, Supports

MESH = SectionMesh(ChannelGeometry(1.6e-3, 0.9e-3, 1.2e-3, 2.5e-3, 2e-3), 1)


def constant(value):
    return ByTemperature(np.ones(1), np.array([value]))


def metal(strength=1e12, expansion=17e-6, creep=None):
    return PlasticCreepSolid(constant(1e11), constant(0.3), constant(expansion), constant(strength), creep)


def run(section, time, chamber=0.0, coolant=0.0, warmer=0.0, tolerance=1e-4):
    on = np.minimum(np.arange(len(time)), 1.0)
    fields = np.broadcast_arrays(warmer, ROOM_TEMPERATURE, section.mesh.points[0])[:2]
    drive = Drive(np.array(time), on * chamber, on * coolant, np.column_stack([on, 0 * on + 1]), np.array(fields))
    return section.run(section.initial_state(), drive, tolerance)


def test_patch_one_pressure_on_every_face_gives_that_stress_everywhere():
    section = SectionModel(MESH, metal(), metal(), Supports(radius=-MESH.depth))
    stress = run(section, [0.0, 1.0], 1e7, 1e7).stress[-1]
    assert np.abs(stress - [-1e7, -1e7, 0, 0]).max() < 1e3


def test_free_expansion_gives_no_stress():
    section = SectionModel(MESH, metal(), metal(), Supports())
    response = run(section, [0.0, 1.0], warmer=500.0)
    assert np.abs(response.stress[-1]).max() < 1e3
    assert section.equations.nodal_displacement(response.end.displacement)[0] == pytest.approx(
        17e-6 * 500 * MESH.nodes[0], abs=1e-12
    )


# With ribs this thin, the ligament is a plate held in both of its directions.
PLATE = SectionMesh(ChannelGeometry(4e-3, 0.4e-3, 0.004e-3, 1e-3, 1e-3), 1)
MIDDLE = int(np.argmin(np.hypot(PLATE.points[0], PLATE.points[1] - 0.2e-3)))


def test_a_held_plate_yields_and_relaxes_as_the_closed_form_says():
    creep = NortonTable(np.ones(1), np.array([5.0]), np.array([np.log(1e-44)]))
    section = SectionModel(PLATE, metal(2e8, creep=creep), metal(expansion=0.0), Supports(rigid=True))
    response = run(section, [0.0, 1e-6, 100.0], warmer=300.0, tolerance=3e-7)
    relaxed = (2e8**-4 + 4 * 1e11 / (2 * 0.7) * 1e-44 * 100) ** -0.25
    stress = np.interp([1e-6, 100], response.time, response.hoop_stress[:, MIDDLE])
    assert stress == pytest.approx([-2e8, -relaxed], rel=0.01)


def test_a_slender_ligament_gives_way_near_its_limit_load():
    """Three hinges in plane strain: p = (2/√3)·4·σy·(t/w)². Elements that lock would carry far more."""
    section = SectionModel(
        SectionMesh(ChannelGeometry(8e-3, 0.4e-3, 2e-3, 1e-3, 3e-3), 2), metal(2e8), metal(), Supports(rigid=True)
    )
    limit = 2 / 3**0.5 * 4 * 2e8 * (0.4 / 8) ** 2
    assert 0 < section.bulge(run(section, [0.0, 1.0], coolant=0.93 * limit, tolerance=3e-3).end.displacement) < 1e-4
    with pytest.raises(NotConverged):
        run(section, [0.0, 1.0], coolant=1.2 * limit, tolerance=3e-2)


def test_the_bulge_converges_under_refinement():
    coarse, middle, fine = (calculix_peer.ours(SectionMesh(MESH.channel, n), 5e-4).bulge[-1] for n in (1, 2, 3))
    assert abs(fine - middle) < abs(middle - coarse) < 0.04 * fine


def test_conduction_through_a_wide_ligament_is_that_of_a_slab_and_heat_is_conserved():
    mesh = SectionMesh(ChannelGeometry(40e-3, 1e-3, 1e-3, 3e-3, 2e-3), 2)

    def conductivity(kelvin):
        return 200 + 0.2 * kelvin

    gas, coolant = Fluid(3000.0, 1e4), Fluid(100.0, 1e5)
    nodal = steady_temperatures(mesh, Conductivities(conductivity, conductivity), 0.0, gas, coolant)
    hot, cold = nodal[mesh.nearest_node(0, 0)], nodal[mesh.nearest_node(0, 1e-3)]
    through = (200 + 0.1 * (hot + cold)) * (hot - cold) / 1e-3
    assert [1e4 * (3000 - hot), 1e5 * (cold - 100)] == pytest.approx([through] * 2, rel=1e-3)
    assert wall_fields(mesh).sum(axis=0) == pytest.approx(1)


@pytest.mark.peers
def test_a_cycle_with_plasticity_and_creep_agrees_with_calculix(tmp_path):
    assert max(calculix_peer.differences(calculix_peer.ours(MESH), calculix_peer.theirs(MESH, tmp_path))) < 0.03
