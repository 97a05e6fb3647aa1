"""A bar in tension and compression, whose wear can be worked out by hand."""

import numpy as np
import pytest

from enginelife.models.laws.curves import ByTemperature, CurveFamily
from enginelife.models.structures.section.wear import CellHistory, ductility_used, fatigue_used, rupture_used

MODULUS = ByTemperature(np.ones(1), np.array([1e11]))
# N = 0.1/Δε² at 300 K, and a tenth of that at 800 K.
CURVES = CurveFamily.through(np.repeat([300.0, 800.0], 2), np.tile([0.01, 0.1], 2), np.array([1000.0, 10, 100, 1]))


def bar(plastic, stress=0.0, kelvin=300.0, sideways=0.0):
    plastic, stress, kelvin = (np.array(values, float) for values in np.broadcast_arrays(plastic, stress, kelvin))
    stresses = np.outer(stress, [1, 0, sideways, 0])[:, None]
    return CellHistory(
        np.arange(plastic.size), kelvin[:, None], stresses, np.outer(plastic, [1, -0.5, -0.5, 0])[:, None]
    )


def test_the_effective_range_of_a_bar_is_its_total_strain_range():
    found = fatigue_used(bar([0, -0.009, 0.009, 0], [0, -1e8, 1e8, 0]), MODULUS, CURVES)
    assert (found.strain_range, found.damage) == (pytest.approx([0.02]), pytest.approx([0.02**2 / 0.1]))


def test_an_inner_cycle_counts_at_its_own_temperature_and_the_largest_at_all_that_it_passes():
    history = bar([0, 0.02, 0.02, 0.01, 0.02, 0.02, 0], kelvin=[300, 300, 800, 800, 800, 300, 300])
    largest, inner = 0.02**2 / 0.1 * (0.04 + 0.02 * 10) / 0.06, 0.01**2 / 0.01
    assert fatigue_used(history, MODULUS, CURVES).damage == pytest.approx([largest + inner])


def test_ratchet_is_no_fatigue_and_a_firing_without_strain_does_nothing():
    assert fatigue_used(bar([0, 0.01, 0.02]), MODULUS, CURVES).damage < 1e-12
    assert fatigue_used(bar([0, 0, 0]), MODULUS, CURVES).damage < 1e-12


@pytest.mark.parametrize(("sideways", "triaxiality"), [(0.0, 1), (1.0, 2), (-0.5, 1)])
def test_only_the_net_strain_uses_ductility_and_more_so_under_triaxial_tension(sideways, triaxiality):
    history = bar([0, -0.02, 0.01], [0, -1e8, 1e8], sideways=sideways)
    assert ductility_used(history, ByTemperature(np.ones(1), np.array([0.5]))) == pytest.approx(
        [0.01 * triaxiality / 0.5]
    )


def test_only_tension_uses_rupture_life():
    history = bar([0, 0, 0, 0], [0, -3e8, 1e8, 2e8])
    assert rupture_used(history, lambda stress, _: (stress / 1e9) ** 2) == pytest.approx([0.01 + 0.04])
