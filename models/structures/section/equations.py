"""The finite-element equations of a section in generalised plane strain: its unknowns, strains, forces and stiffness.

Both sides stay plane, and the closeout's outer face is held radially. A displacement vector holds:

- the free nodes' displacements beyond a uniform hoop strain;
- the two uniform unknowns, which are the hoop and the axial strain, each times the half pitch;
- one zero, which stands for every displacement that is held.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...numerics.arrays import Floats, Indices
from .kinematics import GRADIENT_COMPONENTS, X_BY_X, X_BY_Y, Y_BY_X, Y_BY_Y, Z_BY_Z
from .mesh import ELEMENT_NODES, ELEMENT_POINTS, Face, SectionMesh

_UNIFORM_UNKNOWNS = 2
# An element's unknowns, in order.
_NODAL_X = slice(0, ELEMENT_NODES)
_NODAL_Y = slice(ELEMENT_NODES, 2 * ELEMENT_NODES)
_HOOP = 2 * ELEMENT_NODES
_AXIAL = _HOOP + 1
_ELEMENT_UNKNOWNS = 2 * ELEMENT_NODES + _UNIFORM_UNKNOWNS
_ELEMENT_GRADIENTS = ELEMENT_POINTS * GRADIENT_COMPONENTS


class _Stiffness(NamedTuple):
    """A banded matrix of the nodal unknowns, bordered by the full columns and rows of the uniform ones."""

    banded: Floats
    """In the band storage of LAPACK's `gbsv`."""
    uniform_columns: Floats
    """Transposed, and without the uniform unknowns' own rows."""
    uniform_rows: Floats


class _Assembly:
    """Adds up the elements' stiffness matrices in one pass, into a flat array that holds each part of `_Stiffness`."""

    def __init__(self, element_unknowns: Indices, free: int) -> None:
        row, column = np.broadcast_arrays(element_unknowns[:, :, None], element_unknowns[:, None, :])
        in_band = (row < free) & (column < free)
        self.half_band = int((row - column)[in_band].max())
        # LAPACK needs room for half a band more, which pivoting fills.
        band_rows = 3 * self.half_band + 1
        unknowns = free + _UNIFORM_UNKNOWNS
        self._free = free
        self._columns_start = band_rows * free
        self._rows_start = self._columns_start + _UNIFORM_UNKNOWNS * free
        self._discarded = self._rows_start + _UNIFORM_UNKNOWNS * unknowns

        is_held = (row >= unknowns) | (column >= unknowns)
        band_place = column * band_rows + 2 * self.half_band + row - column
        column_place = self._columns_start + (column - free) * free + row
        row_place = self._rows_start + (row - free) * unknowns + column
        places = np.select([in_band, is_held, row < free], [band_place, self._discarded, column_place], row_place)
        self._places = places.ravel()

    def assemble(self, element_stiffness: Floats) -> _Stiffness:
        flat = np.bincount(self._places, element_stiffness.ravel(), self._discarded + 1).astype(np.float64, copy=False)
        return _Stiffness(
            banded=flat[: self._columns_start].reshape(self._free, -1).T,
            uniform_columns=flat[self._columns_start : self._rows_start].reshape(_UNIFORM_UNKNOWNS, -1),
            uniform_rows=flat[self._rows_start : self._discarded].reshape(_UNIFORM_UNKNOWNS, -1),
        )


def _narrow_band_order(mesh: SectionMesh) -> Indices:
    """The nodes in an order that keeps those of one element close together."""
    rows = np.repeat(mesh.elements, ELEMENT_NODES, axis=1).ravel()
    columns = np.tile(mesh.elements, ELEMENT_NODES).ravel()
    neighbours = sparse.csr_array((np.ones(rows.size), (rows, columns)))
    return np.asarray(reverse_cuthill_mckee(neighbours, symmetric_mode=True))


def _gradient_operator(mesh: SectionMesh) -> Floats:
    """The matrix B, from an element's unknowns to the gradient of displacement, for each element and each point."""
    gradients = np.array([shape.grad for (shape,) in mesh.basis.basis])
    by_x, by_y = gradients.transpose(1, 2, 3, 0)
    operator = np.zeros((len(mesh.elements), ELEMENT_POINTS, GRADIENT_COMPONENTS, _ELEMENT_UNKNOWNS))
    operator[..., X_BY_X, _NODAL_X] = operator[..., Y_BY_X, _NODAL_Y] = by_x
    operator[..., X_BY_Y, _NODAL_X] = operator[..., Y_BY_Y, _NODAL_Y] = by_y
    operator[..., X_BY_X, _HOOP] = operator[..., Z_BY_Z, _AXIAL] = 1 / mesh.half_pitch
    return operator


class PressureLoad(NamedTuple):
    """The force vector of a unit pressure on a face."""

    as_built: Floats
    change: sparse.csr_array
    """What a displacement adds, as the face moves with it."""


class SectionEquations:
    """`size` is the length of a displacement or force vector, and `hoop` and `uniform` are places in one.

    If `rigid`, the uniform unknowns are prescribed, and not solved for.
    """

    def __init__(self, mesh: SectionMesh, rigid: bool) -> None:
        self._mesh, self._rigid = mesh, rigid
        x, y = mesh.nodes
        is_held = np.array([mesh.is_at(x, 0.0) | mesh.is_at(x, mesh.half_pitch), mesh.is_at(y, mesh.depth)])
        self._free = int((~is_held).sum())
        self.hoop, axial, held = self._free, self._free + 1, self._free + _UNIFORM_UNKNOWNS
        self.uniform = slice(self.hoop, held)
        self.size = held + 1

        # The place of each node's x and y displacement. The two of one node follow each other.
        order = _narrow_band_order(mesh)
        self._node_unknowns = np.empty(is_held.shape, dtype=np.int64)
        self._node_unknowns[:, order] = np.cumsum(~is_held[:, order].T).reshape(-1, 2).T - 1
        self._node_unknowns[is_held] = held
        x_unknowns, y_unknowns = self._node_unknowns
        uniform_unknowns = np.tile([self.hoop, axial], (len(mesh.elements), 1))
        self._element_unknowns = np.hstack([x_unknowns[mesh.elements], y_unknowns[mesh.elements], uniform_unknowns])
        self._assembly = _Assembly(self._element_unknowns, self._free)

        self._operator = _gradient_operator(mesh)
        weighted = (self._operator * mesh.basis.dx[..., None, None]).reshape(-1, _ELEMENT_GRADIENTS, _ELEMENT_UNKNOWNS)
        # Bᵀ·dA, which integrates an element's nominal stresses into its forces.
        self._integrator = weighted.transpose(0, 2, 1).copy()

    def gradient(self, displacement: Floats) -> Floats:
        """With a row for each point."""
        operator = self._operator.reshape(-1, _ELEMENT_GRADIENTS, _ELEMENT_UNKNOWNS)
        return np.asarray(operator @ displacement[self._element_unknowns][..., None]).reshape(-1, GRADIENT_COMPONENTS)

    @cached_property
    def _to_nodes(self) -> sparse.csr_array:
        """From a displacement vector to the x of all nodes, and then their y."""
        x, _ = self._mesh.nodes
        matrix = np.zeros((2 * x.size, self.size))
        matrix[np.arange(2 * x.size), self._node_unknowns.ravel()] = 1.0
        matrix[: x.size, self.hoop] = x / self._mesh.half_pitch
        return sparse.csr_array(matrix)

    def nodal_displacement(self, displacement: Floats) -> Floats:
        """The whole x and y displacement of every node."""
        return np.asarray(self._to_nodes @ displacement).reshape(2, -1)

    def displacement_of(self, moved: Floats) -> Floats:
        """The displacement vector of a movement of the nodes, which leaves the held ones in place."""
        displacement = np.zeros(self.size)
        displacement[self._node_unknowns] = moved
        return displacement

    def radial_unknown(self, x: float, y: float) -> int:
        """The place of the y displacement of the node nearest to a position."""
        _, y_unknowns = self._node_unknowns
        return int(y_unknowns[self._mesh.nearest_node(x, y)])

    def pressure_load(self, face: Face) -> PressureLoad:
        from_positions = self._to_nodes.T @ self._mesh.pressure_matrix(face)
        return PressureLoad(from_positions @ self._mesh.nodes.ravel(), from_positions @ self._to_nodes)

    def internal_forces(self, nominal_stress: Floats) -> Floats:
        forces = self._integrator @ nominal_stress.reshape(-1, _ELEMENT_GRADIENTS, 1)
        return np.asarray(np.bincount(self._element_unknowns.ravel(), forces.ravel(), self.size))

    def imbalance(self, residual: Floats) -> float:
        """The norm of the residual forces, without the reactions on what is held or prescribed."""
        solved_for = self._free if self._rigid else self.uniform.stop
        return float(np.linalg.norm(residual[:solved_for]))

    def solve(self, tangent: Floats, residual: Floats) -> Floats:
        """The displacement that takes up the residual forces, by the nominal tangent. NaN if that is singular."""
        free, half_band = self._free, self._assembly.half_band
        stress_operator = tangent.reshape(-1, ELEMENT_POINTS, GRADIENT_COMPONENTS, GRADIENT_COMPONENTS) @ self._operator
        element_stiffness = self._integrator @ stress_operator.reshape(-1, _ELEMENT_GRADIENTS, _ELEMENT_UNKNOWNS)
        stiffness = self._assembly.assemble(element_stiffness)

        # Solve the band for each uniform unknown's column, and last for the residual.
        right_sides = np.vstack([stiffness.uniform_columns, residual[:free]]).T
        *_, solved, singular = lapack.dgbsv(
            half_band, half_band, stiffness.banded, right_sides, overwrite_ab=True, overwrite_b=True
        )
        if singular:
            return np.full(self.size, np.nan)

        # With the nodal unknowns condensed out, two equations are left for the uniform ones.
        displacement = np.zeros(self.size)
        if not self._rigid:
            condensed = stiffness.uniform_rows[:, :free] @ solved
            matrix = stiffness.uniform_rows[:, free:] - condensed[:, :-1]
            displacement[self.uniform] = np.linalg.solve(matrix, residual[self.uniform] - condensed[:, -1])
        displacement[:free] = solved[:, -1] - solved[:, :-1] @ displacement[self.uniform]
        return displacement
