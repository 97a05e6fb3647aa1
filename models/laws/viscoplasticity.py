"""Two inelastic laws, each taken through one time step at many points. `solids.py` supplies their constants.

Both use the textbook return mapping: an elastic trial stress, its correction by backward Euler, and the tangent that is
consistent with that correction. They hold for small strains of an isotropic metal. A point that does not converge gives
NaN. The two share their kernels for elasticity and the tangent, and so one file: a kernel calls none of another module.

Tensors are in Mandel's form (xx, yy, zz, √2·xy), in which a double contraction is a plain dot product. Stresses and
moduli are in pascals, and times in seconds.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numerics import tensors
from ..numerics.arrays import Floats, kernel

Tensor = tuple[float, float, float, float]
COMPONENTS = 4
XX, YY, ZZ, XY = range(COMPONENTS)
NORMAL = slice(XX, XY)
# A point has room for so many backstresses.
BACKSTRESSES = 3
_IDENTITY = (1.0, 1.0, 1.0, 0.0)
# The von Mises stress is this times the norm of the deviator.
_MISES = 1.5**0.5
# Newton's method converges from one side here, so by judgement a point that needs more than this never will.
_MOST_ITERATIONS = 60
# The residual of flow over the shear modulus, and the logarithmic one of creep, are solved to a little above rounding.
_FLOW_TOLERANCE = 1e-13
_CREEP_TOLERANCE = 1e-10
# One Newton step divides the viscous stress by at most this, which keeps it positive.
_STEEPEST_FALL = 10
# A floor on the norm of a deviator, so that an unloaded point has a direction to divide by.
_LEAST_NORM = 1e-30
# The logarithm of a creep rate that is nil, and whose exponential is still a normal number.
_NO_CREEP = -700.0
# Ideal plasticity has no stiffness along its flow. This share of it, in the tangent only, keeps the matrix regular.
_RESIDUAL_STIFFNESS = 1e-6

# The constants of `chaboche` are an array of these records, one for each point.
CHABOCHE_CONSTANTS = np.dtype(
    [
        ("modulus", float),  # E
        ("poisson", float),  # ν
        ("yield_stress", float),  # σy
        ("drag", float),  # K
        ("exponent", float),  # N
        ("backstress", float),  # X∞
        ("recall", float),  # γ
        ("initial_hardening", float),  # R0
        ("saturated_hardening", float),  # R∞
        ("hardening_rate", float),  # b
    ]
)
ChabocheConstants = NDArray[Any]


class PlasticCreepConstants(NamedTuple):
    """A row for each point. Norton's ln B and r have a column for each law, and none where the metal does not creep."""

    modulus: Floats
    poisson: Floats
    yield_stress: Floats
    backstress: Floats
    """X∞, with a column for each backstress, and none for ideal plasticity."""
    recall: Floats
    """γ of each of those columns, for all points."""
    log_coefficient: Floats
    exponent: Floats


class PointState(NamedTuple):
    """What the material remembers, with a row for each point."""

    inelastic_strain: Floats
    back_strain: Floats
    """For each backstress, the tensor a to which it is proportional."""
    accumulated_strain: Floats
    """The scalar p: the length of the path of inelastic strain."""

    @classmethod
    def virgin(cls, points: int) -> "PointState":
        return cls(np.zeros((points, COMPONENTS)), np.zeros((points, BACKSTRESSES, COMPONENTS)), np.zeros(points))

    def select(self, points: slice) -> "PointState":
        return PointState(self.inelastic_strain[points], self.back_strain[points], self.accumulated_strain[points])


class PointUpdate(NamedTuple):
    """The arrays that a law fills in for the end of a step. `tangent` is ∂stress/∂strain."""

    stress: Floats
    tangent: Floats
    state: PointState

    @classmethod
    def blank(cls, points: int) -> "PointUpdate":
        return cls(
            np.empty((points, COMPONENTS)), np.empty((points, COMPONENTS, COMPONENTS)), PointState.virgin(points)
        )

    def select(self, points: slice) -> "PointUpdate":
        """A view: what a law writes into it lands in the whole."""
        return PointUpdate(self.stress[points], self.tangent[points], self.state.select(points))


class _Trial(NamedTuple):
    """The stress if the whole step were elastic, with the shear and bulk moduli."""

    deviator: Tensor
    mean_stress: float
    shear: float
    bulk: float


class _Flow(NamedTuple):
    """The solution of one step of Chaboche's law at one point."""

    increment: float
    """Δp."""
    retained: float
    """The share of the back strain that the recall term leaves: 1/(1 + γ·Δp)."""
    direction: Tensor
    """The unit tensor n along ξ, which is the trial deviator less the backstress."""
    norm: float
    """|ξ|."""
    recovery: float
    """∂ξ/∂Δp is this times the back strain."""
    norm_slope: float
    """∂|ξ|/∂Δp."""
    growth: float
    """∂Δp/∂strain is this times n."""


class _Return(NamedTuple):
    """The solution of one step of plasticity at one point. Its tangent is deviatoric·(I − ⅓·1⊗1) + coupling⊗n."""

    deviator: Tensor
    increment: float
    """Δp."""
    direction: Tensor
    """n, the direction of plastic flow."""
    deviatoric: float
    coupling: Tensor


class _Creep(NamedTuple):
    relaxation: float
    """φ: a step's creep strain over the elastic strain at its end."""
    exponent: float


@kernel
def _tensor(components: Floats) -> Tensor:
    return components[XX], components[YY], components[ZZ], components[XY]


@kernel
def _scaled(factor: float, tensor: Tensor) -> Tensor:
    return factor * tensor[XX], factor * tensor[YY], factor * tensor[ZZ], factor * tensor[XY]


@kernel
def _plus(tensor: Tensor, factor: float, other: Tensor) -> Tensor:
    xx, yy, zz, xy = _scaled(factor, other)
    return tensor[XX] + xx, tensor[YY] + yy, tensor[ZZ] + zz, tensor[XY] + xy


@kernel
def _dot(one: Tensor, other: Tensor) -> float:
    return one[XX] * other[XX] + one[YY] * other[YY] + one[ZZ] * other[ZZ] + one[XY] * other[XY]


@kernel
def _norm(tensor: Tensor) -> float:
    return float(max(np.sqrt(_dot(tensor, tensor)), _LEAST_NORM))


@kernel
def _elastic_trial(modulus: float, poisson: float, strain: Floats, inelastic: Floats, point: int) -> _Trial:
    """Hooke's law, on the strain less the inelastic strain from before the step."""
    shear = modulus / (2 + 2 * poisson)
    bulk = modulus / (3 - 6 * poisson)
    xx = strain[point, XX] - inelastic[point, XX]
    yy = strain[point, YY] - inelastic[point, YY]
    zz = strain[point, ZZ] - inelastic[point, ZZ]
    xy = strain[point, XY] - inelastic[point, XY]
    volume = xx + yy + zz
    mean = volume / 3
    deviator = (2 * shear * (xx - mean), 2 * shear * (yy - mean), 2 * shear * (zz - mean), 2 * shear * xy)
    return _Trial(deviator, bulk * volume, shear, bulk)


@kernel
def _write_tangent_row(
    tangent: Floats, point: int, row: int, bulk: float, deviatoric: float, coupling: float, direction: Tensor
) -> None:
    """One row of bulk·1⊗1 + deviatoric·(I − ⅓·1⊗1) + c⊗direction, where `coupling` is that row's component of c."""
    volumetric = (bulk - deviatoric / 3) * _IDENTITY[row]
    for column in range(COMPONENTS):
        tangent[point, row, column] = volumetric * _IDENTITY[column] + coupling * direction[column]
    tangent[point, row, row] += deviatoric


@kernel
def _solve_flow(law: Any, trial: _Trial, back: Tensor, accumulated: float, step: float) -> _Flow:
    """Find Δp such that the stress beyond the yield surface is the viscous stress, K·(Δp/Δt)^(1/N).

    Newton's method works on the viscous stress over K, in which the residual is concave. `law` is one record of
    `CHABOCHE_CONSTANTS`, and `back` is the back strain before the step.
    """
    shear, drag, exponent, recall = trial.shear, law.drag, law.exponent, law.recall
    kinematic_modulus = recall * law.backstress
    unsaturated_before = (law.initial_hardening - law.saturated_hardening) * np.exp(-law.hardening_rate * accumulated)
    unsaturated = unsaturated_before
    increment = viscous = 0.0
    for iteration in range(_MOST_ITERATIONS + 1):
        # ξ, and the radius of the yield surface, after this much flow.
        retained = 1 / (1 + recall * increment)
        stiffness = 2 / 3 * kinematic_modulus * retained
        xx = trial.deviator[XX] - stiffness * back[XX]
        yy = trial.deviator[YY] - stiffness * back[YY]
        zz = trial.deviator[ZZ] - stiffness * back[ZZ]
        xy = trial.deviator[XY] - stiffness * back[XY]
        norm = max(np.sqrt(xx * xx + yy * yy + zz * zz + xy * xy), _LEAST_NORM)
        radius = max(law.yield_stress + law.saturated_hardening + unsaturated, 0.0)

        # The residual, and how fast its inviscid part falls with Δp.
        residual = _MISES * norm - (3 * shear + kinematic_modulus * retained) * increment - radius - drag * viscous
        recovery = 2 / 3 * kinematic_modulus * recall * retained**2
        norm_slope = (xx * back[XX] + yy * back[YY] + zz * back[ZZ] + xy * back[XY]) * (recovery / norm)
        slope = 3 * shear + kinematic_modulus * retained**2 - law.hardening_rate * unsaturated - _MISES * norm_slope
        is_elastic = iteration == 0 and residual < 0
        if is_elastic or abs(residual) < _FLOW_TOLERANCE * shear:
            break

        if iteration == 0:
            # Start from the lesser of two bounds: viscosity alone takes up the overstress, or flow alone does.
            viscous = min(residual / drag, (residual / (3 * shear * step)) ** (1 / exponent))
        else:
            newton = viscous + residual / (drag + slope * exponent * increment / viscous)
            viscous = max(newton, viscous / _STEEPEST_FALL)
        increment = step * viscous**exponent
        unsaturated = unsaturated_before * np.exp(-law.hardening_rate * increment)
    else:
        increment = np.nan

    direction = (xx / norm, yy / norm, zz / norm, xy / norm)
    growth = 0.0
    if increment != 0:
        growth = 2 * shear * _MISES * exponent * increment / (slope * exponent * increment + drag * viscous)
    return _Flow(increment, retained, direction, norm, recovery, norm_slope, growth)


@kernel
def chaboche(strain: Floats, before: PointState, constants: ChabocheConstants, step: float, out: PointUpdate) -> None:
    """Chaboche's viscoplasticity, with one Armstrong-Frederick backstress X and Voce's isotropic hardening R.

        ṗ = ⟨(J(σ − X) − R − σy)/K⟩^N      X = ⅔·γ·X∞·a      ȧ = ε̇p − γ·a·ṗ      R = R∞ + (R0 − R∞)·exp(−b·p)

    J is the von Mises stress, εp the inelastic strain and p its accumulated value. σy, K, X∞, R0 and R∞ are in pascals,
    for ṗ per second; N, γ and b are numbers. The equations are the textbook's, with the symbols of table 3 in
    Gulczyński et al. (DLR). There is no static recovery, and no creep inside the yield surface.
    """
    inelastic, back, accumulated = before
    stress, tangent, (new_inelastic, new_back, new_accumulated) = out
    for point in range(strain.shape[0]):
        law = constants[point]
        back_strain = _tensor(back[point, 0])
        trial = _elastic_trial(law.modulus, law.poisson, strain, inelastic, point)
        flow = _solve_flow(law, trial, back_strain, accumulated[point], step)

        # Return the stress along n, and move the state on.
        shear, direction = trial.shear, flow.direction
        for k in range(COMPONENTS):
            plastic = _MISES * flow.increment * direction[k]
            stress[point, k] = trial.deviator[k] - 2 * shear * plastic + trial.mean_stress * _IDENTITY[k]
            new_inelastic[point, k] = inelastic[point, k] + plastic
            new_back[point, 0, k] = flow.retained * (back_strain[k] + plastic)
        new_accumulated[point] = accumulated[point] + flow.increment

        # The tangent: more strain along n gives more flow, and recovery of the backstress then turns n.
        returned = 2 * shear * _MISES * flow.increment / flow.norm
        deviatoric = 2 * shear * (1 - returned)
        along_flow = 2 * shear * (returned - flow.growth * _MISES)
        for k in range(COMPONENTS):
            turning = flow.recovery * back_strain[k] - flow.norm_slope * direction[k]
            coupling = along_flow * direction[k] - flow.growth * returned * turning
            _write_tangent_row(tangent, point, k, trial.bulk, deviatoric, coupling, direction)


@kernel
def _return_to_yield(
    trial: Tensor, shear: float, yield_stress: float, backstress: Floats, recall: Floats, back: Floats
) -> _Return:
    """Find Δp such that J(σ − ΣX) ≤ σy, by Newton's method. `back` has the back strains before the step."""
    increment = 0.0
    for _ in range(_MOST_ITERATIONS + 1):
        # ξ, which is the trial deviator less the backstresses, and ∂ξ/∂Δp, after this much flow.
        relative, recovery = trial, _scaled(0.0, trial)
        secant_modulus = tangent_modulus = 3 * shear
        for term in range(recall.size):
            retained = 1 / (1 + recall[term] * increment)
            modulus = recall[term] * backstress[term] * retained
            relative = _plus(relative, -2 / 3 * modulus, _tensor(back[term]))
            recovery = _plus(recovery, 2 / 3 * modulus * recall[term] * retained, _tensor(back[term]))
            secant_modulus += modulus
            tangent_modulus += modulus * retained
        norm = _norm(relative)
        direction = _scaled(1 / norm, relative)
        residual = _MISES * norm - secant_modulus * increment - yield_stress
        slope = tangent_modulus - _MISES * _dot(direction, recovery)
        if increment == 0 and residual <= 0:
            return _Return(trial, 0.0, direction, 2 * shear, _scaled(0.0, trial))
        if abs(residual) < _FLOW_TOLERANCE * shear:
            break
        increment = max(increment + residual / slope, increment / _STEEPEST_FALL)
    else:
        increment = np.nan

    # As in `chaboche`: more strain along n gives more flow, and recovery of the backstresses then turns n.
    returned = 2 * shear * _MISES * increment / norm
    growth = 2 * shear * _MISES / max(slope, 3 * shear * (1 + _RESIDUAL_STIFFNESS))
    turning = _plus(recovery, -_dot(direction, recovery), direction)
    coupling = _plus(_scaled(2 * shear * (returned - growth * _MISES), direction), -growth * returned, turning)
    deviator = _plus(trial, -2 * shear * _MISES * increment, direction)
    return _Return(deviator, increment, direction, 2 * shear * (1 - returned), coupling)


@kernel
def _fastest_creep(log_mises: float, log_coefficients: Floats, exponents: Floats, shear: float, step: float) -> _Creep:
    """φ = 3G·Δt·B·J^(r − 1), by the fastest of a point's laws."""
    log_rate, exponent = _NO_CREEP, 1.0
    for law in range(exponents.size):
        candidate = log_coefficients[law] + exponents[law] * log_mises
        if candidate > log_rate:
            log_rate, exponent = candidate, exponents[law]
    return _Creep(3 * shear * step * np.exp(log_rate - log_mises), exponent)


@kernel
def _stiffness_along_stress(flow: _Return) -> float:
    along = _scaled(1 / _norm(flow.deviator), flow.deviator)
    return flow.deviatoric + _dot(along, flow.coupling) * _dot(along, flow.direction)


@kernel
def _solve_with_creep(
    trial: _Trial, constants: PlasticCreepConstants, back: Floats, point: int, step: float
) -> tuple[_Return, _Creep]:
    """Creep divides both the trial deviator and the shear modulus by 1 + φ, and φ depends on the stress that results.

    Newton's method works on ln J, from the stress without creep. Where it would leave its bracket, that is halved.
    """
    plasticity = (constants.yield_stress[point], constants.backstress[point], constants.recall, back[point])
    laws = (constants.log_coefficient[point], constants.exponent[point], trial.shear, step)
    flow = _return_to_yield(trial.deviator, trial.shear, *plasticity)
    log_mises = np.log(_MISES * _norm(flow.deviator))
    creep = _fastest_creep(log_mises, *laws)
    if creep.relaxation < _FLOW_TOLERANCE:
        return flow, _Creep(0.0, 1.0)
    too_low, too_high = -np.inf, np.inf
    for _ in range(_MOST_ITERATIONS):
        kept = 1 / (1 + creep.relaxation)
        flow = _return_to_yield(_scaled(kept, trial.deviator), kept * trial.shear, *plasticity)
        residual = np.log(_MISES * _norm(flow.deviator)) - log_mises
        if abs(residual) < _CREEP_TOLERANCE:
            return flow, creep
        if residual > 0:
            too_low = log_mises
        else:
            too_high = log_mises
        compliance = (creep.exponent - 1) * creep.relaxation / (2 * trial.shear)
        log_mises += residual / (1 + compliance * max(_stiffness_along_stress(flow), 0.0))
        if not too_low < log_mises < too_high:
            log_mises = (too_low + too_high) / 2
        creep = _fastest_creep(log_mises, *laws)
    return flow, _Creep(np.nan, 1.0)


@kernel
def plastic_creep(
    strain: Floats, before: PointState, constants: PlasticCreepConstants, step: float, out: PointUpdate
) -> None:
    """Von Mises plasticity with Armstrong-Frederick backstresses X, and creep at the fastest of Norton's laws.

        J(σ − ΣX) ≤ σy      X = ⅔·γ·X∞·a      ȧ = ε̇p − γ·a·ṗ      creep rate = B·J(σ)^r

    J is the von Mises stress, εp the plastic strain and p its accumulated value. σy and X∞ are in pascals, and rates
    per second. All three laws are the textbook's. Without backstresses the plasticity is ideal. Creep is steady, with
    no primary or tertiary stage, and does not harden the metal.
    """
    inelastic, back, accumulated = before
    stress, tangent, (new_inelastic, new_back, new_accumulated) = out
    for point in range(strain.shape[0]):
        trial = _elastic_trial(constants.modulus[point], constants.poisson[point], strain, inelastic, point)
        flow, creep = _solve_with_creep(trial, constants, back, point, step)
        shear, norm = trial.shear, _norm(flow.deviator)

        for k in range(COMPONENTS):
            stress[point, k] = flow.deviator[k] + trial.mean_stress * _IDENTITY[k]
            new_inelastic[point, k] = inelastic[point, k] + (trial.deviator[k] - flow.deviator[k]) / (2 * shear)
            plastic = _MISES * flow.increment * flow.direction[k]
            for term, recall in enumerate(constants.recall):
                new_back[point, term, k] = (back[point, term, k] + plastic) / (1 + recall * flow.increment)
        new_accumulated[point] = accumulated[point] + flow.increment + creep.relaxation * _MISES * norm / (3 * shear)
        if np.isnan(creep.relaxation):
            stress[point, :] = np.nan

        # Creep grows faster than the stress, which softens the tangent along the stress (Sherman and Morrison).
        along = _scaled(1 / norm, flow.deviator)
        compliance = (creep.exponent - 1) * creep.relaxation / (2 * shear)
        softening = compliance / (1 + compliance * _stiffness_along_stress(flow))
        left = _plus(_scaled(flow.deviatoric, along), _dot(flow.direction, along), flow.coupling)
        right = _plus(_scaled(flow.deviatoric, along), _dot(flow.coupling, along), flow.direction)
        for k in range(COMPONENTS):
            _write_tangent_row(tangent, point, k, trial.bulk, flow.deviatoric, flow.coupling[k], flow.direction)
            for column in range(COMPONENTS):
                tangent[point, k, column] -= softening * left[k] * right[column]


def equivalent_strain(strain: Floats) -> Floats:
    """√(⅔·e:e) of strains without a change of volume, in Mandel's form along the last axis."""
    return np.asarray(np.linalg.norm(strain, axis=-1) / _MISES)


def deviator_of(tensor: Floats) -> Floats:
    """Of tensors in Mandel's form along the last axis."""
    return np.asarray(tensor - tensors.hydrostatic(tensor)[..., None] * np.array(_IDENTITY))


def invariants(stress: Floats) -> tuple[Floats, Floats]:
    """Von Mises and mean stress of tensors in Mandel's form along the last axis."""
    components = stress * np.array([1, 1, 1, 0.5**0.5])
    return tensors.von_mises(components), tensors.hydrostatic(components)
