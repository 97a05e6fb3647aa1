"""A case of `finite_elements`: one firing, as a history or as a burn, repeated on a new wall until its life ends."""

from typing import NamedTuple

import numpy as np

from ...configs import progress
from ...configs.schema import config_error
from ...configs.stand import CHAMBER
from ...models.numerics.costly_cycles import Reached, follow_cycles
from ...models.numerics.cycle_jump import LONGEST_LIFE
from ...models.structures.section.drive import Drive
from ..inputs import wall_roles
from ..inputs.history_files import CaseHistory, HistoryFile
from ..inputs.section.burn import SectionBurn, build_burn_cycle
from ..inputs.section.charts import loops_chart
from ..interface.assessment import Assessment, CaseLife, Result
from ..interface.charts import Chart, Series
from .booking import flag_strength
from .drawing import draw_wall
from .method import FiniteElements
from .repeating import Firing, RepeatedFirings, WallGain, fixed_firing
from .wall import CREEP, DUCTILITY, FATIGUE, NECKED, NECKING, Shares, Wall, WornWall

_LIFE = "Finite elements: percent of life"
# Each row costs the solver a step in every firing. By judgement, a longer history is a record, and belongs in a fleet.
_MOST_ROWS = 2000


class FiniteElementLoad(HistoryFile, SectionBurn):
    """The `history` of one firing, with the two pressures and three temperatures of a cooled wall; or a burn."""


class _FiringRow(NamedTuple):
    """A row of the table `firings`, whose keys are these names. A firing that was jumped over has none."""

    firing: int
    thinning_m: float
    bulge_m: float
    strain_range: float
    necking_share: float
    collapse_share: float
    ductility_share: float
    fatigue_share: float
    creep_share: float

    @property
    def shares(self) -> Shares:
        return Shares(
            self.necking_share, self.collapse_share, self.ductility_share, self.fatigue_share, self.creep_share
        )


def assess(method: FiniteElements, load: FiniteElementLoad) -> Assessment:
    wall = method.wall
    firing = _read_firing(method, load)
    repeated = RepeatedFirings(wall, [firing])
    rows, end = _follow_to_failure(method, repeated)
    worn, shares = end.state, repeated.shares(end.state)
    survived = int((end.cycles - 1) / method.context.life_factor) if repeated.has_failed(worn) else None

    first, last = firing(wall.moved_nodes(wall.as_built())), firing(wall.moved_nodes(worn))
    first_kelvin, last_kelvin = first.weights @ first.fields, last.weights @ last.fields
    hottest, last_hottest = float(first_kelvin.max()), float(last_kelvin.max())
    liner, closeout = np.hsplit(np.vstack([first_kelvin, last_kelvin]), [wall.section.mesh.liner_points])
    strength = wall.check_strength(wall.as_built(), wall.section.pressure_over_strength(first))
    if worn.gave_way and end.cycles == 1:
        strength = strength._replace(used=1.0)
    damage = worn.wear.life_used
    # The first firing beds the wall in, so the second stands for a new wall.
    settled = rows[1] if len(rows) > 1 else rows[0]
    settled_range, final_range = (settled.strain_range, rows[-1].strain_range) if repeated.responses else (None, None)
    return Assessment(
        method.name,
        results=[
            strength.result,
            Result("hottest_point_k", "Hottest point, as built", hottest),
            Result("final_hottest_point_k", "Hottest point, at the end", last_hottest),
            Result("strain_range", "Largest effective strain range, in the second firing", settled_range),
            Result("final_strain_range", "Largest effective strain range, at the end", final_range),
            Result("thinning_m", "Thinning at the end", rows[-1].thinning_m),
            Result("bulge_m", "Bulge at the end", rows[-1].bulge_m),
            *(Result(f"{mode}_share", f"Share of life by {mode}", share) for mode, share in shares._asdict().items()),
            Result("critical_point", "Critical point", _describe_critical_point(wall, worn, shares.mode)),
            Result("computed_firings", "Firings computed; the others are jumped over", end.computed),
            Result("life_firings", "Fails in firing", None if survived is None else survived + 1),
            Result("allowed_firings", "Firings survived", survived),
            Result("mode", "Governing mode", None if survived is None else shares.mode),
        ],
        tables={"firings": [row._asdict() for row in rows]},
        flags=[
            *flag_strength(wall, worn, repeated.pressure_over_strength),
            *method.flag_assumptions(),
            *method.flag_temperatures(float(liner.min()), float(liner.max()), float(closeout.max())),
            *method.flag_strain_range(worn, hottest),
        ],
        charts=lambda: [
            draw_wall(wall, worn, damage).chart("The liner as built, and at the end"),
            *_life_charts(wall, rows),
            *_loop_charts(wall, repeated, int(np.argmax(damage))),
        ],
        life=CaseLife(survived),
    )


def _read_firing(method: FiniteElements, load: FiniteElementLoad) -> Firing:
    section, context = method.section, method.context
    if load.history is None:
        if not load.coolant_film:
            return fixed_firing(build_burn_cycle(section, load).drive)
        method.use_properties("conductivity")
        return lambda moved: build_burn_cycle(section, load, moved).drive
    if load.model_fields_set & SectionBurn.model_fields.keys():
        raise config_error(context.file, ("load",), "takes a history or a burn, but not both")
    return fixed_firing(_read_history(method, load))


def _read_history(method: FiniteElements, load: HistoryFile) -> Drive:
    time, signals = CaseHistory(load, method.context).table(wall_roles.NEEDED)
    if time.size > _MOST_ROWS:
        cause = f"has {time.size:,} rows, and the most is {_MOST_ROWS:,}. Thin it out, or track it as a fleet's record."
        raise config_error(method.context.file, ("load", "history"), cause)
    walls = np.column_stack([signals[role] for role in (wall_roles.HOT, wall_roles.COLD, wall_roles.CLOSEOUT)])
    return method.section.drive_of(time, signals[CHAMBER], signals[wall_roles.COOLANT_PRESSURE], walls)


def _follow_to_failure(
    method: FiniteElements, repeated: RepeatedFirings
) -> tuple[list[_FiringRow], Reached[WornWall, WallGain]]:
    wall, rows, shown = method.wall, [], 0
    with progress.counting(_LIFE, 100):
        try:
            for reached in follow_cycles(repeated, wall.as_built(), LONGEST_LIFE, method.settings.jumps):
                worn, shares = reached.state, repeated.shares(reached.state)
                bulge = float(wall.section.model.bulge(worn.section.displacement))
                rows.append(_FiringRow(reached.cycles, wall.thinning(worn), bulge, worn.strain_range.max(), *shares))
                gained = max(min(int(100 * shares.life_used), 100) - shown, 0)
                progress.advance(_LIFE, gained)
                shown += gained
        except ArithmeticError as error:
            number = rows[-1].firing + 1 if rows else 1
            raise method.context.config_error(f"has no answer: in firing {number}, {error}.") from None
    return rows, reached


def _describe_critical_point(wall: Wall, worn: WornWall, mode: str) -> str:
    by_mode = {DUCTILITY: worn.wear.ductility, FATIGUE: worn.wear.cracking, CREEP: worn.wear.cracking}
    if mode not in by_mode:
        return "section" if worn.gave_way else "ligament"
    mesh = wall.section.mesh
    return wall.section.describe_place(*mesh.points @ mesh.liner_cells.means[wall.judged[np.argmax(by_mode[mode])]])


def _life_charts(wall: Wall, rows: list[_FiringRow]) -> list[Chart]:
    firings = [0, *(row.firing for row in rows)]
    thinning = Series("thinning", firings, [0.0, *(row.thinning_m for row in rows)])
    by_mode = np.array([Shares(), *(row.shares for row in rows)]).T
    shares = [Series(mode, firings, share) for mode, share in zip(Shares._fields, by_mode, strict=True)]
    return [
        Chart(
            "Thinning of the ligament", "firings", "thinning_m", [thinning], limits={NECKING: NECKED * wall.thickness}
        ),
        Chart("Life used, by mode; fatigue and creep add up", "firings", "life_used", shares, limits={"limit": 1.0}),
    ]


def _loop_charts(wall: Wall, repeated: RepeatedFirings, cell: int) -> list[Chart]:
    if not repeated.responses:
        return []
    point = int(np.argmax(wall.section.mesh.liner_cells.means[wall.judged[cell]]))
    return [loops_chart(repeated.responses, point)]
