"""Steady conduction over a section, by finite elements: ∇·(k∇T) = 0 (Fourier's law, as in any textbook).

T is in kelvins and k in W/(m·K). Steady conduction suits a wall that settles much faster than its loads change.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot, grad, mul

from ...numerics.arrays import Floats, Mask
from .mesh import Face, SectionMesh

# Conductivity is updated until no node changes by this many kelvins, far below what a material's data can tell.
_SETTLED = 1e-4
# By judgement, temperatures that have not settled after so many updates never will.
_MOST_ITERATIONS = 100


class Conductivities(NamedTuple):
    """Each against temperature."""

    liner: Callable[[Floats], Floats]
    closeout: Callable[[Floats], Floats]


class Fluid(NamedTuple):
    """A fluid that gives a face the heat flux h·(T − Tface)."""

    temperature: float
    film: float
    """h, in W/(m²·K)."""


def steady_temperatures(
    mesh: SectionMesh,
    conductivities: Conductivities,
    heat_flux: float,
    gas: Fluid,
    coolant: Fluid,
    moved: Floats | None = None,
) -> Floats:
    """Nodal temperatures, with a heat flux and a gas on the hot face, and a coolant in the channel.

    `moved` is how far the nodes are from where they were built. The films stay as they are.
    """
    moved = np.zeros_like(mesh.nodes) if moved is None else moved
    hot_face, wet_face = _face_mass(mesh.hot_face, moved), _face_mass(mesh.wet_face, moved)
    films = gas.film * hot_face + coolant.film * wet_face
    heat_in = (heat_flux + gas.temperature * gas.film) * hot_face + coolant.temperature * coolant.film * wet_face
    heat = heat_in @ np.ones(mesh.basis.N)

    def solve(conduction: sparse.csr_matrix) -> Floats:
        return np.asarray(skfem.solve(conduction + films, heat))

    return _settle_temperatures(mesh, conductivities, solve, coolant.temperature, moved)


def _deformation_gradient(basis: Face, moved: Floats) -> Floats:
    """F at the points of a basis, in the last two axes."""
    gradient = np.array([basis.interpolate(along).grad for along in moved])
    return np.asarray(np.eye(2) + np.moveaxis(gradient, (0, 1), (-2, -1)))


def _face_mass(face: Face, moved: Floats) -> sparse.csr_matrix:
    """∫ Nᵢ·Nⱼ over a face, which has stretched as the nodes moved."""
    normal_x, normal_y = np.asarray(face.normals)
    tangent = np.stack([-normal_y, normal_x], axis=-1)
    stretch = np.linalg.norm(np.einsum("...ij,...j", _deformation_gradient(face, moved), tangent), axis=-1)
    mass = skfem.BilinearForm(lambda trial, test, given: given.stretch * trial * test)
    return sparse.csr_matrix(mass.assemble(face, stretch=stretch))


def wall_fields(mesh: SectionMesh) -> Floats:
    """The share that the hot face, the ligament's cold face and the closeout each have in each node's temperature.

    There is a row for each of the three. The sides of the rib exchange no heat, and conductivity is uniform.
    """
    _, y = mesh.nodes
    hot_face = mesh.is_at(y, 0.0)
    cold_face = mesh.on_cold_face()
    closeout = (y > mesh.roof) | mesh.is_at(y, mesh.roof)
    prescribed = np.flatnonzero(hot_face | cold_face | closeout)

    def field_of(wall: Mask) -> Floats:
        def solve(conduction: sparse.csr_matrix) -> Floats:
            return np.asarray(skfem.solve(*skfem.condense(conduction, x=wall.astype(np.float64), D=prescribed)))

        return _settle_temperatures(
            mesh, Conductivities(np.ones_like, np.ones_like), solve, 0.0, np.zeros_like(mesh.nodes)
        )

    return np.array([field_of(hot_face), field_of(cold_face), field_of(closeout)])


def _settle_temperatures(
    mesh: SectionMesh,
    conductivities: Conductivities,
    solve: Callable[[sparse.csr_matrix], Floats],
    guess: float,
    moved: Floats,
) -> Floats:
    """Nodal temperatures that agree with the conductivity at those temperatures. `solve` adds the boundaries.

    A section that has moved conducts as it would where it was built, with the conductivity k·det F·(FᵀF)⁻¹.
    """
    basis = mesh.full_basis
    _, y = np.asarray(basis.global_coordinates())
    deformation = _deformation_gradient(basis, moved)
    by_shape = np.linalg.det(deformation)[..., None, None] * np.linalg.inv(deformation.mT @ deformation)
    by_shape = np.moveaxis(by_shape, (-2, -1), (0, 1))
    conduction = skfem.BilinearForm(lambda trial, test, given: dot(mul(given.conductivity, grad(trial)), grad(test)))
    nodal = np.full(basis.N, guess)
    for _ in range(_MOST_ITERATIONS):
        local = np.asarray(basis.interpolate(nodal))
        conductivity = np.where(y < mesh.roof, conductivities.liner(local), conductivities.closeout(local))
        before, nodal = nodal, solve(conduction.assemble(basis, conductivity=conductivity * by_shape))
        if np.abs(nodal - before).max() < _SETTLED:
            return nodal
    raise ArithmeticError("the temperatures of the section do not converge")
