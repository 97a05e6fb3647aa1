"""Half a cooling channel in eight-node elements. Lengths are in metres.

x runs round the chamber from the middle of the channel to the middle of the rib, and y outward from the hot face.
An array of coordinates has a row of x and a row of y.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import skfem
from scipy import sparse

from ...numerics.arrays import Floats, Indices, Mask

ELEMENT_NODES = 8
ELEMENT_POINTS = 4
# Orders of integration. The reduced one has four points, which keep an element from locking when flow keeps volume.
_REDUCED_ORDER = 3
FULL_ORDER = 4
# Coordinates that differ by less than this share of the section's size differ only by rounding.
_ROUNDING = 1e-9

# The relative sizes of the elements along each span. They are finest at the corner between ligament and rib.
_ACROSS_LIGAMENT = (3, 3, 3, 2, 1)
_ACROSS_RIB = (1, 3)
_THROUGH_LIGAMENT = (1, 1, 1, 1)
_UP_CHANNEL = (1, 3, 4)
_THROUGH_CLOSEOUT = (1, 2)

# scikit-fem's basis on some of the mesh's edges. The library has no types.
Face = Any


class ChannelGeometry(NamedTuple):
    width: float
    """Of the ligament, between two ribs."""
    thickness: float
    """Of the ligament."""
    rib_width: float
    channel_height: float
    closeout_thickness: float


class PointGrid(NamedTuple):
    """Values at the integration points, each filling its quarter of an element. A cell without a value is NaN."""

    x_edges: Floats
    y_edges: Floats
    cells: Floats
    """A row for each cell of x."""


class LinerCells(NamedTuple):
    """The liner's elements in the mesh without refinement. A mean over one does not depend on the refinement."""

    means: Floats
    """A row for each cell, which takes the mean of a value at the points."""
    outlines: Indices
    """For each cell, the nodes round it."""


def _from_left_to_right(positions: Floats) -> Floats:
    x, _ = positions
    return positions[:, np.argsort(x)]


def _element_sizes(length: float, proportions: tuple[int, ...]) -> Floats:
    return np.asarray(length * np.array(proportions) / sum(proportions))


def _grid_lines(spans: list[Floats], refinement: int) -> Floats:
    """The lines between elements of these sizes, each cut into `refinement` equal ones."""
    sizes = np.concatenate(spans)
    return np.append(0.0, np.cumsum(np.repeat(sizes / refinement, refinement)))


def _with_midpoints(lines: Floats) -> Floats:
    return np.union1d(lines, (lines[1:] + lines[:-1]) / 2)


class SectionMesh:
    """`floor` and `roof` are the y of the channel's two faces, and `half_pitch` and `depth` the section's x and y size.

    `points` are the integration points. The first `liner_points` lie in the liner, and the rest in the closeout.
    """

    def __init__(self, channel: ChannelGeometry, refinement: int) -> None:
        self.channel = channel
        across = [
            _element_sizes(channel.width / 2, _ACROSS_LIGAMENT),
            _element_sizes(channel.rib_width / 2, _ACROSS_RIB),
        ]
        outward = [
            _element_sizes(channel.thickness, _THROUGH_LIGAMENT),
            _element_sizes(channel.channel_height, _UP_CHANNEL),
            _element_sizes(channel.closeout_thickness, _THROUGH_CLOSEOUT),
        ]
        self._x_lines = _grid_lines(across, refinement)
        self._y_lines = _grid_lines(outward, refinement)
        self._refinement = refinement
        self.half_pitch = float(self._x_lines[-1])
        self.depth = float(self._y_lines[-1])
        self.floor = channel.thickness
        self.roof = channel.thickness + channel.channel_height

        self.basis = skfem.Basis(self._mesh_metal(), skfem.ElementQuadS2(), intorder=_REDUCED_ORDER)
        self.nodes: Floats = self.basis.doflocs
        self.elements: Indices = self.basis.element_dofs.T
        self.points: Floats = np.asarray(self.basis.global_coordinates()).reshape(2, -1)
        self.liner_points = int((self.points[1] < self.roof).sum())

    def _mesh_metal(self) -> skfem.MeshQuad:
        """The grid without the channel. The liner's elements come first, so each material's points are one slice."""
        grid = skfem.MeshQuad.init_tensor(self._x_lines, self._y_lines)
        x, y = grid.p[:, grid.t].mean(axis=1)
        metal = np.flatnonzero((x > self.channel.width / 2) | (y < self.floor) | (y > self.roof))
        in_closeout = y[metal] > self.roof
        return grid.restrict(metal[np.argsort(in_closeout, kind="stable")])

    def is_at(self, coordinate: Floats, level: float) -> Mask:
        return np.abs(coordinate - level) < _ROUNDING * self.depth

    def nearest_node(self, x: float, y: float) -> int:
        return int(np.argmin(self._distances(x, y)))

    def _distances(self, x: float, y: float) -> Floats:
        node_x, node_y = self.nodes
        return np.asarray(np.hypot(node_x - x, node_y - y))

    def _face(self, contains: Callable[[Floats, Floats], Mask]) -> Face:
        facets = self.basis.mesh.facets_satisfying(lambda middles: contains(*middles), boundaries_only=True)
        return skfem.FacetBasis(self.basis.mesh, self.basis.elem, facets=facets, intorder=FULL_ORDER)

    @cached_property
    def hot_face(self) -> Face:
        return self._face(lambda _, y: self.is_at(y, 0.0))

    @cached_property
    def wet_face(self) -> Face:
        """The walls of the channel, which are all of the boundary but its four outer sides."""
        right = self.half_pitch * (1 - _ROUNDING)
        return self._face(lambda x, y: (x > 0) & (x < right) & (y > 0) & ~self.is_at(y, self.depth))

    def on_cold_face(self) -> Mask:
        """Which nodes lie on the coolant's side of the ligament."""
        x, y = self.nodes
        return np.asarray(self.is_at(y, self.floor) & (x < self.channel.width / 2 * (1 + _ROUNDING)))

    @cached_property
    def full_basis(self) -> skfem.Basis:
        return skfem.Basis(self.basis.mesh, self.basis.elem, intorder=FULL_ORDER)

    def pressure_matrix(self, face: Face) -> sparse.csr_array:
        """From the nodes' positions to the forces of a unit pressure on a face. Each is all x, and then all y."""

        def along_face(trial: Any, test: Any, facet: Any) -> Any:
            normal_x, normal_y = facet.n
            by_x, by_y = trial.grad
            return test * (normal_x * by_y - normal_y * by_x)

        slope = skfem.BilinearForm(along_face).assemble(face)
        return sparse.csr_array(sparse.block_array([[None, -slope], [slope, None]]))

    def at_points(self, nodal: Floats) -> Floats:
        return np.asarray(self.basis.interpolate(nodal)).ravel()

    def least_thickness(self, moved: Floats) -> float:
        """Of the ligament, square to its hot face, once the nodes have moved so far."""
        _, y = self.nodes
        hot_x, hot_y = _from_left_to_right((self.nodes + moved)[:, self.is_at(y, 0.0)])
        cold_x, cold_y = (self.nodes + moved)[:, self.on_cold_face()]
        tilt = np.interp(cold_x, hot_x, np.gradient(hot_y, hot_x) * (hot_x > 0))
        return float(((cold_y - np.interp(cold_x, hot_x, hot_y)) / np.hypot(1, tilt)).min())

    def neck(self) -> Floats:
        """A movement of the nodes that takes a unit off the middle of the ligament, and nothing at the rib."""
        x, y = self.nodes
        in_ligament = (x < self.channel.width / 2) & ((y < self.floor) | self.is_at(y, self.floor))
        loss = in_ligament * np.cos(np.pi * x / self.channel.width) ** 2
        return np.array([np.zeros_like(x), -loss * y / self.floor])

    @cached_property
    def liner_cells(self) -> LinerCells:
        x_lines, y_lines = self._x_lines[:: self._refinement], self._y_lines[:: self._refinement]
        x, y = self.points[:, : self.liner_points]
        places = np.column_stack([np.searchsorted(x_lines, x), np.searchsorted(y_lines, y)])
        cells, cell_of_point = np.unique(places, axis=0, return_inverse=True)
        areas = np.zeros((len(cells), self.points.shape[1]))
        areas[cell_of_point, np.arange(self.liner_points)] = self.basis.dx.ravel()[: self.liner_points]
        outlines = []
        for column, row in cells:
            (left, right), (bottom, top) = x_lines[column - 1 : column + 1], y_lines[row - 1 : row + 1]
            outlines.append(self._nodes_round([(left, bottom), (right, bottom), (right, top), (left, top)]))
        return LinerCells(areas / areas.sum(axis=1, keepdims=True), np.array(outlines))

    def outline(self) -> Indices:
        """The nodes round the section, in order."""
        rib = self.channel.width / 2
        outer_corners = [(0.0, 0.0), (self.half_pitch, 0.0), (self.half_pitch, self.depth), (0.0, self.depth)]
        channel_corners = [(0.0, self.roof), (rib, self.roof), (rib, self.floor), (0.0, self.floor)]
        return self._nodes_round([*outer_corners, *channel_corners])

    def _nodes_round(self, corners: list[tuple[float, float]]) -> Indices:
        sides = []
        for start, end in pairwise([*corners, corners[0]]):
            from_start, from_end = self._distances(*start), self._distances(*end)
            length = float(np.hypot(*np.subtract(end, start)))
            on_side = np.flatnonzero(self.is_at(from_start + from_end, length))
            sides.append(on_side[np.argsort(from_start[on_side])])
        return np.concatenate(sides)

    def on_grid(self, values: Floats) -> PointGrid:
        """`values` are those of all points, or of the liner's alone."""
        x_edges, y_edges = _with_midpoints(self._x_lines), _with_midpoints(self._y_lines)
        x, y = self.points[:, : values.size]
        cells = np.full((x_edges.size - 1, y_edges.size - 1), np.nan)
        cells[np.searchsorted(x_edges, x) - 1, np.searchsorted(y_edges, y) - 1] = values
        return PointGrid(x_edges, y_edges, cells)
