from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from enginelife.configs.filled_properties import with_filled_curves
from enginelife.configs.material import find_material, load_material
from enginelife.methods.continuum_damage.materials import build_solid
from enginelife.methods.finite_elements import metals
from enginelife.models.laws.viscoplasticity import NORMAL, XX, YY, ZZ, PointState, PointUpdate, invariants

CUCRZR, NARLOY = (build_solid(load_material(find_material(name, Path())), None) for name in ("cucrzr", "narloy-z"))
GRCOP = metals.build_solid(with_filled_curves(load_material(find_material("grcop-84", Path()))))


def update(law, strain, state, constants, step):
    """The stress, the tangent and the new state of one point."""
    out = PointUpdate.blank(1)
    law.update(strain[None], state, constants, step, out)
    return out.stress[0], out.tangent[0], out.state


def constants_at(law, kelvin):
    return law.constants(np.array([kelvin]))


def uniaxial(law, time, axial, constants):
    """`constants` are those of one point, for each time."""
    strain, state, stresses = np.zeros(4), PointState.virgin(1), [0.0]
    for step, target, current in zip(np.diff(time), axial[1:], constants[1:], strict=True):
        strain[XX] = target
        for _ in range(30):
            stress, tangent, after = update(law, strain, state, current, step)
            if abs(stress[YY]) < 1.0:
                break
            strain[[YY, ZZ]] -= stress[YY] / (tangent[YY, YY] + tangent[YY, ZZ])
        state = after
        stresses.append(stress[XX])
    return np.array(stresses)


def test_the_four_stresses_of_a_loop_and_hold_at_900_k():  # from an independent program, with R = 0
    time = np.linspace(0, 30, 6001)
    constants = constants_at(CUCRZR, 900.0)
    constants["initial_hardening"] = constants["saturated_hardening"] = 0
    stress = uniaxial(CUCRZR, time, np.interp(time, [0, 5, 15, 25], [0, 0.01, -0.01, 0.01]), [constants] * time.size)
    assert stress[[1000, 3000, 5000, 6000]] / 1e6 == pytest.approx([142.619, -142.731, 142.731, 83.62], abs=0.03)


def test_a_loop_at_varying_temperature_matches_a_stiff_solver():
    def load(t):
        return -0.008 * np.sin(t * np.pi / 10) ** 2, 600 - 300 * np.cos(t * np.pi / 5)

    def rates(t, y):
        (plastic, back, flowed), (strain, kelvin) = y, load(t)
        modulus, _, strength, drag, power, limit, recall, first, last, rate = constants_at(CUCRZR, kelvin)[0]
        relative = modulus * (strain - plastic) - recall * limit * back
        flow = max((abs(relative) - strength - last - (first - last) * np.exp(-rate * flowed)) / drag, 0) ** power
        return [flow * np.sign(relative), flow * (np.sign(relative) - recall * back), flow]

    time = np.linspace(0, 20, 4001)
    strain, kelvin = load(time)
    constants = CUCRZR.constants(kelvin)
    plastic = solve_ivp(rates, (0, 20), [0, 0, 0], "Radau", time, rtol=1e-6, atol=1e-10, max_step=0.2).y[0]
    exact = constants["modulus"] * (strain - plastic)
    assert np.abs(uniaxial(CUCRZR, time, strain, constants[:, None]) - exact).max() < 0.003 * np.abs(exact).max()


def test_the_viscous_stress_between_two_rows_lies_between_theirs():
    constants = CUCRZR.constants(np.linspace(300, 700, 41))
    for rate in (1e-6, 1e-3, 1.0):
        steps = np.diff(constants["drag"] * rate ** (1 / constants["exponent"]))
        assert (steps > 0).all() or (steps < 0).all()


def test_a_bar_yields_and_then_relaxes_as_norton_says():  # CR-168261, eq. 6
    time = np.append(0, np.geomspace(1e-9, 240, 1500))
    constants = [constants_at(NARLOY, 991.5)] * time.size
    stress = uniaxial(NARLOY, time, np.append(0, np.full(1500, 0.01)), constants) / 6.894757e6
    exact = (24.5**-5.65 + 5.65 * 5.5225e-7 / 3600 * 16350 * 240) ** (-1 / 5.65)
    assert (stress[1], stress[-1]) == pytest.approx((24.5, exact), rel=0.005)


@pytest.mark.parametrize("plastic_amplitude", [0.002, 0.01, 0.03])
def test_a_steady_loop_of_the_backstresses_lies_on_the_cyclic_curve(plastic_amplitude):
    """Lerch and Ellis, for GRCop-84 at 20 °C: Δσ = 1271 MPa · Δεp^0.19."""
    stress_amplitude = 1271e6 * (2 * plastic_amplitude) ** 0.19 / 2
    time = np.linspace(0, 6.25, 1251)
    strain = (plastic_amplitude + stress_amplitude / 114.7e9) * np.sin(2 * np.pi * time)
    stress = uniaxial(GRCOP, time, strain, [constants_at(GRCOP, 293.15)] * time.size)
    assert np.ptp(stress[-201:]) / 2 == pytest.approx(stress_amplitude, rel=0.05)


def test_hardening_and_creep_together_match_a_stiff_solver():
    """The bar is stretched for a second, and then held. While it flows, σ − ΣX stays at the elastic limit."""
    constants = constants_at(GRCOP, 800.0)
    modulus, limit, saturation, recall = (
        constants.modulus[0],
        constants.yield_stress[0],
        constants.backstress[0],
        constants.recall,
    )

    def rates(t, y):
        stress, back = y[0], y[1:]
        creep = np.exp((constants.log_coefficient[0] + constants.exponent[0] * np.log(max(stress, 1.0))).max())
        strain_rate, slopes = 0.01 * (t < 1) - creep, recall * (saturation - back)
        flow = max(modulus * strain_rate / (modulus + slopes.sum()), 0.0) * (stress - back.sum() >= limit)
        return [modulus * (strain_rate - flow), *(slopes * flow)]

    time = np.append(np.linspace(0, 1, 1001), 1 + np.geomspace(1e-3, 300, 1000))
    exact = solve_ivp(rates, (0, time[-1]), [0, 0, 0, 0], "LSODA", time, rtol=1e-7, atol=10, first_step=1e-4).y[0]
    found = uniaxial(GRCOP, time, 0.01 * np.minimum(time, 1), [constants] * time.size)
    assert exact[-1] < 0.8 * exact.max() and np.abs(found - exact).max() < 0.005 * exact.max()


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.sampled_from([CUCRZR, NARLOY, GRCOP]), st.integers(0, 10**6), st.floats(300, 950), st.floats(-3, 2))
def test_the_tangent_is_the_slope_of_the_stress_and_flow_keeps_volume(law, seed, kelvin, log_step):
    first, second = np.random.default_rng(seed).normal(0, 0.004, (2, 4))
    constants, step = constants_at(law, kelvin), 10**log_step
    state = update(law, first, PointState.virgin(1), constants, step)[2]
    stress, tangent, after = update(law, second, state, constants, step)
    ahead, behind = (
        np.array([update(law, second + nudge, state, constants, step)[0] for nudge in sign * 1e-7 * np.eye(4)])
        for sign in (1, -1)
    )
    assert np.abs((ahead - behind).T / 2e-7 - tangent).max() < 1e-4 * law.modulus(kelvin)
    assert abs(after.inelastic_strain[:, NORMAL].sum()) < 1e-12
    assert after.accumulated_strain >= state.accumulated_strain
    assert law is not NARLOY or invariants(stress)[0] <= law.yield_stress(kelvin) * (1 + 1e-9)


@pytest.mark.peers
def test_tension_with_shear_matches_neml():
    from benchmarks import neml_peer

    strains = neml_peer.path(800)
    assert neml_peer.ours(strains) == pytest.approx(neml_peer.theirs(strains), abs=1e-4)
