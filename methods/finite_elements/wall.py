"""A wall's shape and wear, and what one firing does to them."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...configs import progress
from ...models.laws.curves import ROOM_TEMPERATURE
from ...models.laws.viscoplasticity import equivalent_strain
from ...models.numerics.arrays import Floats, Indices
from ...models.structures.ligament_strength import collapse_thickness
from ...models.structures.section import wear
from ...models.structures.section.drive import Drive
from ...models.structures.section.reshaping import ratchet
from ...models.structures.section.solver import GivesWay, Response, SectionState
from ..inputs.section.channel import RAMPS, ChannelSection
from ..interface.strength import COLLAPSE, StrengthCheck, overload_of
from .metals import WearLaws

NECKING, DUCTILITY, FATIGUE, CREEP = "necking", "ductility", "fatigue", "creep"
# The ligament has necked once it has lost this share of its thickness. This is a judgement.
NECKED = 0.5
# The triaxiality factor of a ligament that is stretched alike round and along the chamber, as it is when it cools.
_TRIAXIALITY_OF_LIGAMENT = 2.0
# A neck is made in steps, until its depth is precise. Both are shares of the thickness, and all are judgements.
_NECKING_STEP, _NECK_PRECISION, _MOST_NECKING_STEPS = 0.05, 1e-6, 2000
# By judgement, enough steps in which to take a whole life's deformation back.
_UNDOING_STEPS = 10


class Wear(NamedTuple):
    """For each of the liner's cells, the share that is used of its ductility, fatigue life and rupture life."""

    ductility: Floats
    fatigue: Floats
    creep: Floats

    @property
    def cracking(self) -> Floats:
        return self.fatigue + self.creep

    @property
    def life_used(self) -> Floats:
        return np.maximum(self.ductility, self.cracking)

    def plus(self, other: "Wear", times: float = 1.0) -> "Wear":
        return Wear(*(own + times * more for own, more in zip(self, other, strict=True)))


class Shares(NamedTuple):
    """Of life, by mode. `fatigue` and `creep` are those of the cell in which their sum is greatest."""

    necking: float = 0.0
    collapse: float = 0.0
    ductility: float = 0.0
    fatigue: float = 0.0
    creep: float = 0.0

    @property
    def life_used(self) -> float:
        return max(self.necking, self.collapse, self.ductility, self.fatigue + self.creep)

    @property
    def mode(self) -> str:
        cracking = CREEP if self.creep > self.fatigue else FATIGUE
        by_mode = {cracking: self.fatigue + self.creep, NECKING: self.necking, DUCTILITY: self.ductility}
        by_mode[COLLAPSE] = self.collapse
        return max(by_mode, key=lambda mode: by_mode[mode])

    def raised_to(self, other: "Shares") -> "Shares":
        """The greater of each share, since life used never falls."""
        more_cracked = max(self, other, key=lambda shares: shares.fatigue + shares.creep)
        return more_cracked._replace(
            necking=max(self.necking, other.necking),
            collapse=max(self.collapse, other.collapse),
            ductility=max(self.ductility, other.ductility),
        )


class WornWall(NamedTuple):
    section: SectionState
    """At rest, between firings."""
    wear: Wear
    strain_range: Floats
    """Of each cell, in the last firing that was computed."""
    overload: float = 0.0
    """Above zero once the wall has not carried a firing."""
    gave_way: bool = False
    """Whether that was by melting or by the finite elements, and not by the limit pressure."""


@dataclass(frozen=True)
class Wall:
    section: ChannelSection
    laws: WearLaws

    @property
    def thickness(self) -> float:
        return self.section.settings.thickness

    @cached_property
    def judged(self) -> Indices:
        """The cells in which wear is booked."""
        return self.section.clear_of_corners(self.section.mesh.points @ self.section.mesh.liner_cells.means.T)

    def as_built(self) -> WornWall:
        nothing = np.zeros(self.judged.size)
        return WornWall(self.section.model.initial_state(), Wear(nothing, nothing, nothing), nothing)

    def moved_nodes(self, wall: WornWall) -> Floats:
        return self.section.model.equations.nodal_displacement(wall.section.displacement)

    def thinning(self, wall: WornWall) -> float:
        return self.thickness - self.section.mesh.least_thickness(self.moved_nodes(wall))

    def check_strength(self, wall: WornWall, pressure_over_strength: float) -> StrengthCheck:
        return self.section.check_strength(pressure_over_strength, self.thinning(wall))

    def thinning_to_collapse(self, pressure_over_strength: float) -> float:
        """It is zero or less for a wall that would not carry this pressure even as built."""
        sizes = self.section.settings
        return self.thickness - float(collapse_thickness(sizes.width, sizes.rib_width, pressure_over_strength))

    def shares(self, wall: WornWall, pressure_over_strength: float) -> Shares:
        thinning, allowed = max(self.thinning(wall), 0.0), self.thinning_to_collapse(pressure_over_strength)
        cracked = np.argmax(wall.wear.cracking)
        return Shares(
            necking=thinning / (NECKED * self.thickness),
            collapse=wall.overload or (thinning / allowed if allowed > 0 else 0.0),
            ductility=max(float(wall.wear.ductility.max()), 0.0),
            fatigue=float(wall.wear.fatigue[cracked]),
            creep=float(wall.wear.creep[cracked]),
        )

    def fire(self, wall: WornWall, drive: Drive) -> tuple[WornWall, Response | None]:
        """The wall after one firing, and its response, unless it does not carry the firing. Raises NotConverged."""
        check = self.check_strength(wall, self.section.pressure_over_strength(drive))
        if check.fails:
            return wall._replace(overload=check.overload), None
        if self.melts_in(drive):
            return wall._replace(overload=overload_of(1.0), gave_way=True), None
        count_ramp = partial(progress.advance, RAMPS)
        try:
            response = self.section.model.run(wall.section, drive, self.section.settings.tolerance, count_ramp)
        except GivesWay:
            return wall._replace(overload=overload_of(1.0), gave_way=True), None
        history = self.cell_history(response)
        fatigue = wear.fatigue_used(history, self.laws.modulus, self.laws.fatigue)
        creep = np.zeros_like(fatigue.damage)
        if self.laws.rupture_rate:
            creep = wear.rupture_used(history, self.laws.rupture_rate)
        added = Wear(wear.ductility_used(history, self.laws.ductility), fatigue.damage, creep)
        return WornWall(response.end, wall.wear.plus(added), fatigue.strain_range), response

    def thinned_to(self, wall: WornWall, thinning: float) -> WornWall:
        """The wall with this thinning, and with its stresses as they were."""
        predicted = self.thinning(wall)
        if thinning < predicted:
            wall = self._with_less_ratchet(wall, kept=thinning / predicted)
        return self._with_neck(wall, thinning)

    def _with_less_ratchet(self, wall: WornWall, kept: float) -> WornWall:
        """The wall with only this share of its deformation, and of the ductility that this has used."""
        section, step = wall.section, (kept - 1) / _UNDOING_STEPS * wall.section.displacement
        for _ in range(_UNDOING_STEPS):
            section = ratchet(self.section.model, section, step)
        return wall._replace(section=section, wear=wall.wear._replace(ductility=kept * wall.wear.ductility))

    def _with_neck(self, wall: WornWall, thinning: float) -> WornWall:
        """The wall with a neck that gives it at least this thinning. The neck's strain uses ductility."""
        model = self.section.model
        neck, necked = model.equations.displacement_of(self.section.mesh.neck()), wall
        for _ in range(_MOST_NECKING_STEPS):
            lacking = (thinning - self.thinning(necked)) / self.thickness
            if lacking < _NECK_PRECISION:
                break
            depth = min(lacking, _NECKING_STEP) * self.thickness
            necked = necked._replace(section=ratchet(model, necked.section, depth * neck))
        before, after = (self._cell_means @ own.section.points.inelastic_strain for own in (wall, necked))
        strain = np.maximum(equivalent_strain(after) - equivalent_strain(before), 0.0)
        used = strain * _TRIAXIALITY_OF_LIGAMENT / self.laws.ductility(ROOM_TEMPERATURE)
        return necked._replace(wear=wall.wear._replace(ductility=wall.wear.ductility + used))

    def melts_in(self, drive: Drive) -> bool:
        liner = drive.weights @ drive.fields[:, : self.section.mesh.liner_points]
        return bool(liner.max() >= (self.section.liner.melting_point or np.inf))

    @cached_property
    def _cell_means(self) -> Floats:
        return self.section.mesh.liner_cells.means[self.judged]

    def cell_history(self, response: Response) -> wear.CellHistory:
        means = self._cell_means
        return wear.CellHistory(
            response.time, response.temperature @ means.T, means @ response.stress, means @ response.inelastic_strain
        )
