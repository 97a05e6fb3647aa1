import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import logm

from enginelife.models.structures.section.conduction import Conductivities, Fluid, steady_temperatures
from enginelife.models.structures.section.kinematics import LargeDeformation
from enginelife.models.structures.section.mesh import ChannelGeometry, SectionMesh
from enginelife.models.structures.section.reshaping import ratchet, strain_between
from enginelife.models.structures.section.solver import GivesWay, SectionModel, Supports
from tests.models.structures.test_section import MESH, metal, run
from tests.support.places import CHECKOUT


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1e-9, 0.01, 0.2]))
def test_the_strain_is_half_the_logarithm_and_the_nominal_stress_does_its_work(seed, size):
    random = np.random.default_rng(seed)
    gradient, stress = random.uniform(-2 * size, 2 * size, (1, 5)), random.normal(size=(1, 4))
    in_plane = np.eye(2) + gradient[0, :4].reshape(2, 2)
    exact = logm(in_plane.T @ in_plane) / 2
    found = LargeDeformation(gradient)
    assert found.strain[0] == pytest.approx(
        [exact[0, 0], exact[1, 1], np.log1p(gradient[0, 4]), 2**0.5 * exact[0, 1]], abs=1e-12
    )
    ahead, behind = (LargeDeformation(gradient + sign * 1e-6 * np.eye(5)).strain for sign in (1, -1))
    assert found.nominal_stress(stress)[0] == pytest.approx((ahead - behind) / 2e-6 @ stress[0], abs=1e-6)


def test_one_pressure_on_every_face_of_a_misshapen_section_gives_that_stress_everywhere():
    section = SectionModel(MESH, metal(), metal(), Supports(radius=-MESH.depth), follows_shape=True)
    necked = ratchet(section, section.initial_state(), section.equations.displacement_of(2e-4 * MESH.neck()))
    section.initial_state = lambda: necked
    assert section.thinning(necked.displacement) > 5e-5
    assert np.abs(run(section, [0.0, 1.0], 1e7, 1e7).stress[-1, :, :2] + 1e7).max() < 2e5


def test_a_ratchet_keeps_the_volume_of_every_point():
    section = SectionModel(MESH, metal(), metal(), Supports(), follows_shape=True)
    new = section.initial_state()
    moved = ratchet(section, new, section.equations.displacement_of(1e-4 * MESH.neck())).displacement
    assert section.thinning(moved) > 2e-5
    assert np.abs(strain_between(section, new.displacement, moved)[:, :3].sum(axis=1)).max() < 1e-3


def test_a_closeout_that_cannot_hold_the_hoop_force_gives_way():
    """The two walls together are 2.9 mm thick, so at 200 MPa they hold less than 0.67 MN/m."""
    section = SectionModel(MESH, metal(2e8), metal(2e8), Supports(radius=0.1), follows_shape=True)
    assert run(section, [0.0, 1.0], 4e6, 4e6, tolerance=1e-3).plastic_strain.max() < 1e-3
    with pytest.raises(GivesWay):
        run(section, [0.0, 1.0], 8e6, 8e6, tolerance=1e-3)


def test_a_stretched_section_conducts_as_one_that_was_built_so():
    stretched = SectionMesh(ChannelGeometry(*np.multiply(MESH.channel, [1.5, 0.6, 1.5, 0.6, 0.6])), 1)
    conductivities = Conductivities(lambda kelvin: 200 + 0.2 * kelvin, lambda kelvin: 90 + 0 * kelvin)
    loads = conductivities, 1e7, Fluid(3000.0, 1e4), Fluid(100.0, 1e5)
    moved = steady_temperatures(MESH, *loads, moved=stretched.nodes - MESH.nodes)
    assert moved == pytest.approx(steady_temperatures(stretched, *loads), abs=1e-3)


@pytest.mark.peers
def test_the_thinning_of_twenty_cycles_agrees_with_calculix_only_if_the_shape_is_followed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "benchmarks")
    import calculix_ratchet

    theirs = calculix_ratchet.theirs(20, tmp_path)[-1]
    assert calculix_ratchet.ours(20)[-1] == pytest.approx(theirs, rel=0.02)
    assert calculix_ratchet.ours(20, follows_shape=False)[-1] != pytest.approx(theirs, rel=0.05)
