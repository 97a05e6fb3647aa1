"""A section's response to a drive, by Newton's method in time steps of its own choosing.

`equations.py` states the mechanical assumptions. The limits and factors below are judgements.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from ...laws.solids import Solid
from ...laws.viscoplasticity import NORMAL, XX, PointState, PointUpdate, equivalent_strain
from ...numerics.arrays import Floats
from .drive import Drive, Loading, Ramp
from .equations import SectionEquations
from .kinematics import LargeDeformation, SmallDeformation
from .mesh import SectionMesh

# Forces are in balance to within this stress, in pascals, on the thickness of the ligament.
_BALANCE = 2e3
# A step that needs more iterations than this is quicker done in shorter steps.
_MOST_ITERATIONS = 14
# Past this inelastic strain in one cycle the wall has given way.
_COLLAPSE = 1.0
# The solver gives up past this many steps in a drive, or below this share of a ramp in a step.
_MOST_STEPS = 20_000
_LEAST_SHARE = 1e-12
# Seconds in which nothing creeps, for the balance at the start.
_INSTANT = 1e-12
# Nothing foretells the response to a new slope of the loads, so a ramp's first step spans at most so many kelvins.
_FIRST_STEP_KELVINS = 30
# A step is stretched by up to this factor to end its ramp, which leaves no sliver.
_STRETCH = 1.1
# A step that finds no balance is divided by this.
_CUTBACK = 4
# The next step aims this far below the length that the error allows, and changes by a factor within these limits.
_SAFETY = 0.8
_LEAST_FACTOR, _MOST_FACTOR = 0.1, 2.5

_thread_pools = cache(ThreadpoolController)


class NotConverged(ArithmeticError):
    pass


class GivesWay(NotConverged):
    """There is no answer because the wall does not carry its load."""


class SectionState(NamedTuple):
    displacement: Floats
    points: PointState


class Response(NamedTuple):
    """Histories with one row for the start, and one for each step."""

    time: Floats
    temperature: Floats
    stress: Floats
    """In Mandel's form, along the last axis."""
    hoop_strain: Floats
    """Mechanical: without the thermal strain."""
    inelastic_strain: Floats
    """In Mandel's form, and with creep included."""
    plastic_strain: Floats
    """Accumulated, and with creep included."""
    displacement: Floats
    end: SectionState

    @property
    def hoop_stress(self) -> Floats:
        return self.stress[..., XX]


class _Equilibrium(NamedTuple):
    state: SectionState
    temperature: Floats
    stress: Floats
    mechanical_strain: Floats


class _Step(NamedTuple):
    """The end of an accepted step, and the rate of inelastic strain during it."""

    time: float
    equilibrium: _Equilibrium
    inelastic_rate: Floats

    @property
    def state(self) -> SectionState:
        return self.equilibrium.state


class Layer(NamedTuple):
    solid: Solid[Any]
    points: slice


class Supports(NamedTuple):
    radius: float = 0.0
    """With one, the section carries the hoop force of chamber pressure."""
    rigid: bool = False
    """A rigid closeout only expands."""


class SectionModel:
    """If it `follows_shape`, strains are large, and the pressures act on the faces where they then are."""

    def __init__(
        self,
        mesh: SectionMesh,
        liner: Solid[Any],
        closeout: Solid[Any],
        supports: Supports,
        follows_shape: bool = False,
    ) -> None:
        self.mesh, self.follows_shape = mesh, follows_shape
        self.equations = SectionEquations(mesh, supports.rigid)
        self._rigid = supports.rigid
        self._closeout = Layer(closeout, slice(mesh.liner_points, None))
        self.layers = [Layer(liner, slice(0, mesh.liner_points)), self._closeout]
        self._chamber_load = self.equations.pressure_load(mesh.hot_face)
        self._chamber_load.as_built[self.equations.hoop] += supports.radius
        self._coolant_load = self.equations.pressure_load(mesh.wet_face)

    def initial_state(self) -> SectionState:
        return SectionState(np.zeros(self.equations.size), PointState.virgin(self.mesh.points.shape[1]))

    def bulge(self, displacement: Floats) -> Floats:
        """How far the middle of the ligament's cold face has moved toward the gas, against the middle of the rib."""
        ligament = self.equations.radial_unknown(0.0, self.mesh.floor)
        rib = self.equations.radial_unknown(self.mesh.half_pitch, self.mesh.floor)
        return np.asarray(displacement[..., rib] - displacement[..., ligament])

    def thinning(self, displacement: Floats) -> float:
        """How much thinner than built the middle of the ligament is."""
        hot_face = self.equations.radial_unknown(0.0, 0.0)
        cold_face = self.equations.radial_unknown(0.0, self.mesh.floor)
        return float(displacement[hot_face] - displacement[cold_face])

    def run(
        self, state: SectionState, drive: Drive, tolerance: float, after_ramp: Callable[[], None] = lambda: None
    ) -> Response:
        """Follow a drive from a state that is in balance with its first row. Raises NotConverged, or its kind GivesWay.

        `tolerance` is the error of inelastic strain that is allowed in one step.
        """
        ramps = drive.ramps()
        # On a band this narrow, LAPACK's threads spend longer waiting for each other than working.
        with _thread_pools().limit(limits=1):
            steps = [self._start(state, ramps[0])]
            for ramp in ramps:
                steps += self._follow_ramp(ramp, steps, tolerance)
                after_ramp()
        return _collect_response(steps)

    def _start(self, state: SectionState, ramp: Ramp) -> _Step:
        found = self._find_equilibrium(state.points, state.displacement, ramp.loading_at(0.0), _INSTANT)
        if found is None:
            raise NotConverged("the finite elements find no balance at the start")
        return _Step(ramp.time_at(0.0), found, np.zeros_like(state.points.inelastic_strain))

    def _follow_ramp(self, ramp: Ramp, earlier: list[_Step], tolerance: float) -> list[_Step]:
        """The steps over one ramp. `done` and `share` are the shares of the ramp behind us and in the next step."""
        steps: list[_Step] = []
        last = earlier[-1]
        done = 0.0
        share = _FIRST_STEP_KELVINS / max(ramp.temperature_change(), _FIRST_STEP_KELVINS)
        displacement_per_share = np.zeros(self.equations.size)
        while done < 1:
            ends_ramp = done + _STRETCH * share >= 1
            if ends_ramp:
                share = 1 - done
            if share < _LEAST_SHARE or len(earlier) + len(steps) > _MOST_STEPS:
                raise _stalled(last, ramp if steps else None)

            duration = share * ramp.duration
            guess = last.state.displacement + share * displacement_per_share
            found = self._find_equilibrium(last.state.points, guess, ramp.loading_at(done + share), duration)
            if found is None:
                share /= _CUTBACK
                continue

            flow = found.state.points.inelastic_strain - last.state.points.inelastic_strain
            error = _step_error(flow, foretold=duration * last.inelastic_rate) / tolerance
            if error <= 1:
                done = 1.0 if ends_ramp else done + share
                displacement_per_share = (found.state.displacement - last.state.displacement) / share
                last = _Step(ramp.time_at(done), found, flow / duration)
                _check_collapse(earlier[0], last)
                steps.append(last)
            share *= _step_factor(error)
        return steps

    def _find_equilibrium(
        self, before: PointState, guess: Floats, loading: Loading, duration: float
    ) -> _Equilibrium | None:
        """The section at the end of a step, or None if Newton's method does not get there from the guess."""
        temperature = loading.temperature
        thermal_strain = np.concatenate([solid.thermal_strain(temperature[points]) for solid, points in self.layers])
        displacement = guess.copy()
        if self._rigid:
            displacement[self.equations.uniform] = thermal_strain[self._closeout.points].mean() * self.mesh.half_pitch

        update = PointUpdate.blank(temperature.size)
        layers = [_LayerStep.prepare(layer, temperature, before, update) for layer in self.layers]
        least_imbalance = np.inf
        correction = np.zeros_like(displacement)
        for _ in range(_MOST_ITERATIONS):
            deformation = self.deformation_at(displacement)
            strain = deformation.strain
            strain[:, NORMAL] -= thermal_strain[:, None]
            for layer in layers:
                layer.solid.update(strain[layer.points], layer.before, layer.constants, duration, layer.update)
            internal_forces = self.equations.internal_forces(deformation.nominal_stress(update.stress))
            residual = self._external_forces(loading, displacement) - internal_forces
            imbalance = self.equations.imbalance(residual)
            if imbalance < _BALANCE * self.mesh.channel.thickness:
                return _Equilibrium(SectionState(displacement, update.state), temperature, update.stress, strain)
            if imbalance < least_imbalance:
                least_imbalance = imbalance
                correction = self.equations.solve(deformation.nominal_tangent(update.stress, update.tangent), residual)
                displacement = displacement + correction
            else:
                # The last correction overshot, or a point gave NaN: take half of it back.
                correction = correction / 2
                displacement = displacement - correction
        return None

    def deformation_at(self, displacement: Floats) -> SmallDeformation:
        gradient = self.equations.gradient(displacement)
        return LargeDeformation(gradient) if self.follows_shape else SmallDeformation(gradient)

    def _external_forces(self, loading: Loading, displacement: Floats) -> Floats:
        chamber, coolant = self._chamber_load.as_built, self._coolant_load.as_built
        if self.follows_shape:
            chamber = chamber + self._chamber_load.change @ displacement
            coolant = coolant + self._coolant_load.change @ displacement
        return loading.chamber_pressure * chamber + loading.coolant_pressure * coolant


class _LayerStep(NamedTuple):
    """What stays the same for a layer through the iterations of one step."""

    solid: Solid[Any]
    points: slice
    constants: object
    before: PointState
    update: PointUpdate

    @classmethod
    def prepare(cls, layer: Layer, temperature: Floats, before: PointState, update: PointUpdate) -> "_LayerStep":
        solid, points = layer
        return cls(solid, points, solid.constants(temperature[points]), before.select(points), update.select(points))


def _step_error(flow: Floats, foretold: Floats) -> float:
    """How far a step's inelastic strain strays from what the step before foretold, or the strain itself if less."""
    return float(min(np.abs(flow - foretold).max(), np.abs(flow).max()))


def _step_factor(error: float) -> float:
    """What to multiply a step by, given its error over the tolerance. That error grows as the square of the step."""
    if error == 0:
        return _MOST_FACTOR
    return float(min(max(_SAFETY / np.sqrt(error), _LEAST_FACTOR), _MOST_FACTOR))


def _check_collapse(start: _Step, step: _Step) -> None:
    """Only the net strain counts: flow to and fro, however much of it, is fatigue."""
    flow = step.state.points.inelastic_strain - start.state.points.inelastic_strain
    if equivalent_strain(flow).max() > _COLLAPSE:
        raise _gives_way(step)


def _gives_way(step: _Step) -> GivesWay:
    return GivesWay(f"the wall gives way under its load at {step.time:.4g} s")


def _stalled(last: _Step, ramp: Ramp | None) -> NotConverged:
    """Toward the highest load that a wall carries, its flow speeds up without bound. Any other stall is the solver's.

    `ramp` is the one in which the last step was taken, if that is also the one that stalls.
    """
    if ramp and equivalent_strain(last.inelastic_rate).max() * ramp.duration > _COLLAPSE:
        return _gives_way(last)
    return NotConverged(f"the finite elements do not converge at {last.time:.4g} s")


def _collect_response(steps: list[_Step]) -> Response:
    return Response(
        time=np.array([step.time for step in steps]),
        temperature=np.array([step.equilibrium.temperature for step in steps]),
        stress=np.array([step.equilibrium.stress for step in steps]),
        hoop_strain=np.array([step.equilibrium.mechanical_strain[:, XX] for step in steps]),
        inelastic_strain=np.array([step.state.points.inelastic_strain for step in steps]),
        plastic_strain=np.array([step.state.points.accumulated_strain for step in steps]),
        displacement=np.array([step.state.displacement for step in steps]),
        end=steps[-1].state,
    )
