"""From the gradient of displacement to strain, and from stress back to what does work on that gradient.

A gradient has five components at each point: ∂ux/∂x, ∂ux/∂y, ∂uy/∂x, ∂uy/∂y and ∂uz/∂z, taken on the section as built.
Strains and stresses are in Mandel's form.

A large deformation has the logarithmic strain ε = ½·ln(FᵀF), where F is the identity plus the gradient. That strain
splits into elastic, inelastic and thermal parts by addition, so the laws of small strain serve unchanged. The stress is
then the true stress, in axes that turn with the metal. This is the textbook's formulation in logarithmic strain space.
It is exact where the axes of stretch do not turn within the metal, and loses accuracy beyond a shear of about one.
"""

from typing import NamedTuple

import numpy as np

from ...laws.viscoplasticity import COMPONENTS, XX, XY, YY, ZZ
from ...numerics.arrays import Floats, kernel

GRADIENT_COMPONENTS = 5
X_BY_X, X_BY_Y, Y_BY_X, Y_BY_Y, Z_BY_Z = range(GRADIENT_COMPONENTS)
_ROOT_HALF = 0.5**0.5
# Principal stretches that differ by less than this share are equal, but for rounding.
_EQUAL_STRETCHES = 1e-9

_SMALL_SLOPE = np.zeros((COMPONENTS, GRADIENT_COMPONENTS))
_SMALL_SLOPE[[XX, YY, ZZ], [X_BY_X, Y_BY_Y, Z_BY_Z]] = 1.0
_SMALL_SLOPE[XY, [X_BY_Y, Y_BY_X]] = _ROOT_HALF


class SmallDeformation:
    """The strain is the symmetric part of the gradient, and equilibrium is taken on the section as built."""

    def __init__(self, gradient: Floats) -> None:
        self.strain: Floats = gradient @ _SMALL_SLOPE.T

    def nominal_stress(self, stress: Floats) -> Floats:
        """The force on a unit of area as built, in the components of the gradient."""
        return stress @ _SMALL_SLOPE

    def nominal_tangent(self, stress: Floats, tangent: Floats) -> Floats:
        """∂(nominal stress)/∂gradient, from the law's ∂stress/∂strain."""
        return _SMALL_SLOPE.T @ tangent @ _SMALL_SLOPE


class LargeDeformation(SmallDeformation):
    """A point that is turned inside out has a strain of NaN."""

    def __init__(self, gradient: Floats) -> None:
        self._gradient = gradient
        self.strain = np.empty((len(gradient), COMPONENTS))
        self._slope = np.zeros((len(gradient), COMPONENTS, GRADIENT_COMPONENTS))
        _logarithmic_strain(gradient, self.strain, self._slope)

    def nominal_stress(self, stress: Floats) -> Floats:
        return np.asarray(np.einsum("pi,pij->pj", stress, self._slope))

    def nominal_tangent(self, stress: Floats, tangent: Floats) -> Floats:
        """The stiffness that stress itself gives is S:(δFᵀ·δF) − 2σ:(δε·δε), with S the second Piola stress.

        That is exact while stress and stretch share their axes. Elsewhere, Newton's method converges a little slower.
        """
        nominal = self._slope.transpose(0, 2, 1) @ _softened_by_stress(tangent, stress) @ self._slope
        _add_stress_stiffness(self._gradient, self.nominal_stress(stress), nominal)
        return np.asarray(nominal)


class _Stretches(NamedTuple):
    """The squares of the two principal stretches in the plane, and the direction of the greater."""

    greater: float
    lesser: float
    cosine: float
    sine: float


@kernel
def _principal_stretches(xx: float, xy: float, yx: float, yy: float) -> _Stretches:
    """The eigenvalues of FᵀF, from the components of F."""
    along_x, along_y, across = xx * xx + yx * yx, xy * xy + yy * yy, xx * xy + yx * yy
    middle, half_difference = (along_x + along_y) / 2, (along_x - along_y) / 2
    radius = np.hypot(half_difference, across)
    angle = np.arctan2(across, half_difference) / 2
    return _Stretches(middle + radius, middle - radius, np.cos(angle), np.sin(angle))


@kernel
def _write_in_plane(out: Floats, first: float, second: float, shear: float, cosine: float, sine: float) -> None:
    """Turn a tensor from the principal axes to x and y."""
    turned = 2 * cosine * sine * shear
    out[XX] = cosine**2 * first + sine**2 * second - turned
    out[YY] = sine**2 * first + cosine**2 * second + turned
    out[XY] = (cosine * sine * (first - second) + (cosine**2 - sine**2) * shear) / _ROOT_HALF


@kernel
def _logarithmic_strain(gradient: Floats, strain: Floats, slope: Floats) -> None:
    """Fill in ε, and ∂ε/∂gradient.

    In the principal axes, whose squared stretches are c₁ and c₂, a change dE of Green's strain gives dε₁₁ = dE₁₁/c₁,
    dε₂₂ = dE₂₂/c₂ and dε₁₂ = dE₁₂·(ln c₁ − ln c₂)/(c₁ − c₂).
    """
    for point in range(gradient.shape[0]):
        xx, xy = 1 + gradient[point, X_BY_X], gradient[point, X_BY_Y]
        yx, yy = gradient[point, Y_BY_X], 1 + gradient[point, Y_BY_Y]
        greater, lesser, cosine, sine = _principal_stretches(xx, xy, yx, yy)
        _write_in_plane(strain[point], np.log(greater) / 2, np.log(lesser) / 2, 0.0, cosine, sine)
        strain[point, ZZ] = np.log1p(gradient[point, Z_BY_Z])
        slope[point, ZZ, Z_BY_Z] = 1 / (1 + gradient[point, Z_BY_Z])
        if xx * yy <= xy * yx:
            strain[point, :] = np.nan

        excess = max(greater / lesser - 1, _EQUAL_STRETCHES)
        shear_slope = np.log1p(excess) / (excess * lesser)
        for component in range(Z_BY_Z):
            # A unit change of one component of F changes Green's strain by the symmetric product of two vectors:
            # that row of F, and the axis of that column. Both are taken in the principal axes.
            row_x, row_y = (xx, xy) if component < Y_BY_X else (yx, yy)
            row_first, row_second = cosine * row_x + sine * row_y, cosine * row_y - sine * row_x
            axis_first, axis_second = (cosine, -sine) if component in (X_BY_X, Y_BY_X) else (sine, cosine)
            first, second = row_first * axis_first / greater, row_second * axis_second / lesser
            shear = (row_first * axis_second + row_second * axis_first) / 2 * shear_slope
            _write_in_plane(slope[point, :, component], first, second, shear, cosine, sine)


@kernel
def _softened_by_stress(tangent: Floats, stress: Floats) -> Floats:
    """The tangent, less the matrix of 2σ:(δε·δε)."""
    softened = tangent.copy()
    for point in range(stress.shape[0]):
        for normal in (XX, YY, ZZ):
            softened[point, normal, normal] -= 2 * stress[point, normal]
        softened[point, XY, XY] -= stress[point, XX] + stress[point, YY]
        for normal in (XX, YY):
            softened[point, normal, XY] -= stress[point, XY]
            softened[point, XY, normal] -= stress[point, XY]
    return softened


@kernel
def _add_stress_stiffness(gradient: Floats, nominal: Floats, tangent: Floats) -> None:
    """Add the matrix of S:(δFᵀ·δF), where S = F⁻¹·P and P is the nominal stress."""
    for point in range(gradient.shape[0]):
        xx, xy = 1 + gradient[point, X_BY_X], gradient[point, X_BY_Y]
        yx, yy = gradient[point, Y_BY_X], 1 + gradient[point, Y_BY_Y]
        area = xx * yy - xy * yx
        along_x = (yy * nominal[point, X_BY_X] - xy * nominal[point, Y_BY_X]) / area
        along_y = (xx * nominal[point, Y_BY_Y] - yx * nominal[point, X_BY_Y]) / area
        across = (yy * nominal[point, X_BY_Y] - xy * nominal[point, Y_BY_Y]) / area
        for by_x, by_y in ((X_BY_X, X_BY_Y), (Y_BY_X, Y_BY_Y)):
            tangent[point, by_x, by_x] += along_x
            tangent[point, by_y, by_y] += along_y
            tangent[point, by_x, by_y] += across
            tangent[point, by_y, by_x] += across
        tangent[point, Z_BY_Z, Z_BY_Z] += nominal[point, Z_BY_Z] / (1 + gradient[point, Z_BY_Z])
