"""Changes of a section's shape without a cycle being computed, such as a jump over many.

The next cycle that is computed restores the balance of forces in the new shape.
"""

from typing import NamedTuple

import numpy as np

from ...laws.viscoplasticity import COMPONENTS, NORMAL, PointState, deviator_of, equivalent_strain
from ...numerics.arrays import Floats
from .solver import SectionModel, SectionState

# The strain that one jump over cycles may add at any point. It is a judgement.
_LONGEST_RATCHET = 0.05
# A point forgets its stress within about so much flow, which is the order of a metal's elastic strain.
_YIELD_STRAIN = 1e-3
# A change of stress fades within so many cycles even without flow. Carried further, it would make jumps swing.
_LONGEST_MEMORY = 30
# Volume is restored as by a metal with this ratio of its stiffness in shear to that in volume, in so many iterations.
_SOFT_IN_SHEAR, _VOLUME_ITERATIONS = 1e-4, 3


def strain_between(model: SectionModel, before: Floats, after: Floats) -> Floats:
    """From one displacement to another."""
    return model.deformation_at(after).strain - model.deformation_at(before).strain


def reshape(model: SectionModel, state: SectionState, displacement: Floats) -> SectionState:
    """The section, moved further by just this much, with its stresses as they were. Its volume may change."""
    moved = state.displacement + displacement
    inelastic = state.points.inelastic_strain + strain_between(model, state.displacement, moved)
    return SectionState(moved, state.points._replace(inelastic_strain=inelastic))


def ratchet(model: SectionModel, state: SectionState, displacement: Floats) -> SectionState:
    """The section, moved further by as nearly this much as keeps the volume of each point, and its stress.

    A straight path of the nodes does not keep volume. Left as it is, that would set off flow in the next cycles, which
    a further jump would take for ratchet.
    """
    volumetric = np.zeros((COMPONENTS, COMPONENTS))
    volumetric[NORMAL, NORMAL] = 1.0
    stiffness = np.tile(volumetric + _SOFT_IN_SHEAR * np.eye(COMPONENTS), (len(state.points.inelastic_strain), 1, 1))
    before = model.deformation_at(state.displacement).strain
    moved = state.displacement + displacement
    for _ in range(_VOLUME_ITERATIONS):
        deformation = model.deformation_at(moved)
        swelling = (deformation.strain - before) @ volumetric
        forces = model.equations.internal_forces(deformation.nominal_stress(swelling))
        moved = moved - model.equations.solve(deformation.nominal_tangent(np.zeros_like(swelling), stiffness), forces)
    inelastic = state.points.inelastic_strain + deviator_of(model.deformation_at(moved).strain - before)
    return SectionState(moved, state.points._replace(inelastic_strain=inelastic))


class SectionGain(NamedTuple):
    """What one cycle changes. All but the first are of each point."""

    displacement: Floats
    elastic_strain: Floats
    """Its deviator."""
    back_strain: Floats
    flow: Floats
    """Δp, the length of the path of inelastic strain."""

    @classmethod
    def between(cls, model: SectionModel, before: SectionState, after: SectionState) -> "SectionGain":
        inelastic, back, flow = map(np.subtract, after.points, before.points)
        strain = deviator_of(strain_between(model, before.displacement, after.displacement))
        return cls(after.displacement - before.displacement, strain - inelastic, back, flow)


def carry_on(
    model: SectionModel, state: SectionState, gain: SectionGain, recalls: Floats, repeats: float
) -> SectionState:
    """The section after so many more cycles like one with this gain. `recalls` are γ of the backstresses.

    The shape goes on changing at the same rate. The changes of stress and of backstress, by which a wall shakes down,
    fade, and the sooner the more the metal flows.
    """
    moved = ratchet(model, state, repeats * gain.displacement)
    elastic = (
        _sum_of_fading_gains(gain.flow / _YIELD_STRAIN + 1 / _LONGEST_MEMORY, repeats)[:, None] * gain.elastic_strain
    )
    back = _sum_of_fading_gains(np.outer(gain.flow, recalls), repeats)[..., None] * gain.back_strain
    inelastic_strain, back_strain, accumulated = moved.points
    return moved._replace(points=PointState(inelastic_strain - elastic, back_strain + back, accumulated))


def _sum_of_fading_gains(forgetting: Floats, repeats: float) -> Floats:
    """ρ·(1 − ρⁿ)/(1 − ρ): the next n gains over the last, if each keeps ρ = exp(−forgetting) of the one before."""
    forgetting = np.maximum(forgetting, 1e-300)
    return np.asarray(np.exp(-forgetting) * np.expm1(-repeats * forgetting) / np.expm1(-forgetting))


def longest_ratchet(model: SectionModel, state: SectionState, gain: Floats) -> float:
    """How many times over a cycle's gain in displacement may be taken, before the shape is too far off to go by."""
    strain = equivalent_strain(strain_between(model, state.displacement, state.displacement + gain))
    return _LONGEST_RATCHET / max(float(strain.max()), 1e-300)
