"""Changes of a section's shape that leave its stresses as they were, such as a jump over many cycles.

All new strain is made inelastic. The next cycle that is computed restores the balance of forces in the new shape.
"""

import numpy as np

from ...laws.viscoplasticity import COMPONENTS, NORMAL, PointState, deviator_of, equivalent_strain
from ...numerics.arrays import Floats
from .solver import SectionModel, SectionState

# The strain that one jump over cycles may add at any point. It is a judgement.
_LONGEST_RATCHET = 0.05
# Volume is restored as by a metal with this ratio of its stiffness in shear to that in volume, in so many iterations.
_SOFT_IN_SHEAR, _VOLUME_ITERATIONS = 1e-4, 3


def strain_between(model: SectionModel, before: Floats, after: Floats) -> Floats:
    """From one displacement to another."""
    return model.deformation_at(after).strain - model.deformation_at(before).strain


def reshape(model: SectionModel, state: SectionState, displacement: Floats) -> SectionState:
    """The section, moved further by just this much, whatever that does to its volume."""
    moved = state.displacement + displacement
    inelastic = state.points.inelastic_strain + strain_between(model, state.displacement, moved)
    return SectionState(moved, state.points._replace(inelastic_strain=inelastic))


def ratchet(model: SectionModel, state: SectionState, displacement: Floats) -> SectionState:
    """The section, moved further by as nearly this much as keeps the volume of each point.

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


def with_backstress_ahead(state: SectionState, gain: PointState, recalls: Floats, repeats: float) -> SectionState:
    """The back strains after so many more cycles, the last of which changed the points by `gain`.

    A back strain keeps a share ρ = exp(−γ·Δp) of its past in each cycle, so its next n gains add up to
    ρ·(1 − ρⁿ)/(1 − ρ) times the last. Where a metal hardly flows, that takes hundreds of cycles to settle.
    """
    forgetting = np.maximum(np.outer(gain.accumulated_strain, recalls), 1e-300)
    times = np.exp(-forgetting) * np.expm1(-repeats * forgetting) / np.expm1(-forgetting)
    back_strain = state.points.back_strain + times[..., None] * gain.back_strain
    return state._replace(points=state.points._replace(back_strain=back_strain))


def longest_ratchet(model: SectionModel, state: SectionState, gain: Floats) -> float:
    """How many times over a cycle's gain in displacement may be taken, before the shape is too far off to go by."""
    strain = equivalent_strain(strain_between(model, state.displacement, state.displacement + gain))
    return _LONGEST_RATCHET / max(float(strain.max()), 1e-300)
