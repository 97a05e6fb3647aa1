"""Steady conduction over a section, by finite elements: ∇·(k∇T) = 0 (Fourier's law, as in any textbook).

T is in kelvins and k in W/(m·K). Steady conduction suits a wall that settles much faster than its loads change.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot, grad

from ...numerics.arrays import Floats, Mask
from .mesh import FULL_ORDER, SectionMesh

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
    mesh: SectionMesh, conductivities: Conductivities, heat_flux: float, gas: Fluid, coolant: Fluid
) -> Floats:
    """Nodal temperatures, with a heat flux and a gas on the hot face, and a coolant in the channel."""
    mass = skfem.BilinearForm(lambda trial, test, _: trial * test)
    area = skfem.LinearForm(lambda test, _: test)
    films = gas.film * mass.assemble(mesh.hot_face) + coolant.film * mass.assemble(mesh.wet_face)
    heat = (heat_flux + gas.temperature * gas.film) * area.assemble(mesh.hot_face)
    heat += coolant.temperature * coolant.film * area.assemble(mesh.wet_face)

    def solve(conduction: sparse.csr_matrix) -> Floats:
        return np.asarray(skfem.solve(conduction + films, heat))

    return _settle_temperatures(mesh, conductivities, solve, guess=coolant.temperature)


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

        return _settle_temperatures(mesh, Conductivities(np.ones_like, np.ones_like), solve, guess=0.0)

    return np.array([field_of(hot_face), field_of(cold_face), field_of(closeout)])


def _settle_temperatures(
    mesh: SectionMesh, conductivities: Conductivities, solve: Callable[[sparse.csr_matrix], Floats], guess: float
) -> Floats:
    """Nodal temperatures that agree with the conductivity at those temperatures. `solve` adds the boundaries."""
    basis = skfem.Basis(mesh.basis.mesh, mesh.basis.elem, intorder=FULL_ORDER)
    _, y = np.asarray(basis.global_coordinates())
    conduction = skfem.BilinearForm(lambda trial, test, given: given.conductivity * dot(grad(trial), grad(test)))
    nodal = np.full(basis.N, guess)
    for _ in range(_MOST_ITERATIONS):
        local = np.asarray(basis.interpolate(nodal))
        conductivity = np.where(y < mesh.roof, conductivities.liner(local), conductivities.closeout(local))
        before, nodal = nodal, solve(conduction.assemble(basis, conductivity=conductivity))
        if np.abs(nodal - before).max() < _SETTLED:
            return nodal
    raise ArithmeticError("the temperatures of the section do not converge")
