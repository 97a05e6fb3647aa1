"""The life of a set of points, from the damage of the cycles computed and its extension beyond them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...models.laws.continuum_damage import PointDamage
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ..interface.assessment import Result
from ..interface.charts import Chart, Series

# By judgement, enough rows to find the weak places, and enough cycles for a smooth curve.
_TABLE_ROWS = 200
_CHART_CYCLES = 120
# A point without damage has shares of zero, and not 0/0.
_LEAST_DAMAGE = 1e-300


def first_failing_cycle(has_failed: Callable[[int], bool]) -> int | None:
    """The first cycle, from 1, after which `has_failed` holds; None if life is unbounded. Damage must never heal."""
    survived, failed = 0, 1
    while not has_failed(failed):
        if failed >= LONGEST_LIFE:
            return None
        survived, failed = failed, failed * 2
    while failed - survived > 1:
        middle = (survived + failed) // 2
        if has_failed(middle):
            failed = middle
        else:
            survived = middle
    return failed


class Overload(NamedTuple):
    """The first cycle whose load is not carried."""

    cycle: int
    mode: str


class DamageLife:
    """`computed` starts with the new part's damage. `extend` gives the damage so many cycles beyond the last of those.

    `failing_cycle` is None if life is unbounded. `final_damage` is that of the failing cycle, or else of the last one
    computed, and `critical_point` is where it is greatest. An `overload` ends life, unless damage has done so before.
    """

    def __init__(
        self,
        computed: list[PointDamage],
        extend: Callable[[int], PointDamage],
        failure: float,
        overload: Overload | None,
    ) -> None:
        self._computed, self._extend, self._failure = computed, extend, failure
        self.computed_cycles = len(computed) - 1
        self.failing_cycle = first_failing_cycle(lambda cycle: bool(self._damage_after(cycle).total.max() >= failure))
        self.overload_mode = None
        if overload and overload.cycle <= (self.failing_cycle or overload.cycle):
            self.failing_cycle, self.overload_mode = overload
        self._final_cycle = self.failing_cycle or self.computed_cycles
        self.final_damage = self._damage_after(self._final_cycle)
        self.critical_point = int(np.argmax(self.final_damage.total))

    def _damage_after(self, cycle: int) -> PointDamage:
        if cycle <= self.computed_cycles:
            return self._computed[cycle]
        return self._extend(cycle - self.computed_cycles)

    @property
    def is_extended(self) -> bool:
        return self.failing_cycle is None or self.failing_cycle > self.computed_cycles

    def allowed_cycles(self, life_factor: float) -> int | None:
        if self.failing_cycle is None:
            return None
        return int((self.failing_cycle - 1) / life_factor)

    def results(self, critical_place: str, life_factor: float, computed_cycles: int) -> list[Result]:
        ductile = float(self.final_damage.ductile[self.critical_point])
        brittle = float(self.final_damage.brittle[self.critical_point])
        total = max(ductile + brittle, _LEAST_DAMAGE)
        damage_mode = "ductile" if ductile >= brittle else "brittle"
        return [
            Result("computed_cycles", "Cycles computed; any others are extended", computed_cycles),
            Result("cycles", "Fails in cycle", self.failing_cycle),
            Result("allowed_cycles", "Cycles survived, over the life factor", self.allowed_cycles(life_factor)),
            Result("critical_point", "Critical point", critical_place),
            Result("ductile_share", "Ductile share of its damage", ductile / total),
            Result("brittle_share", "Brittle share of its damage", brittle / total),
            Result("mode", "Governing mode", self.overload_mode or damage_mode),
        ]

    def worst_points(self, names: list[str]) -> list[dict[str, object]]:
        """A table of the most damaged points, when the first of them fails."""
        ductile, brittle = self.final_damage
        total = self.final_damage.total
        return [
            {"point": names[point], "damage": total[point], "ductile": ductile[point], "brittle": brittle[point]}
            for point in np.argsort(-total, kind="stable")[:_TABLE_ROWS]
        ]

    def chart(self) -> Chart:
        cycles = np.unique(np.linspace(0, self._final_cycle, _CHART_CYCLES).astype(int))
        damages = [self._damage_after(int(cycle)) for cycle in cycles]
        ductile = np.array([damage.ductile[self.critical_point] for damage in damages])
        brittle = np.array([damage.brittle[self.critical_point] for damage in damages])
        series = [
            Series("total", cycles, ductile + brittle),
            Series("ductile", cycles, ductile),
            Series("brittle", cycles, brittle),
        ]
        return Chart("Damage at the critical point", "cycle", "damage", series, limits={"failure": self._failure})
