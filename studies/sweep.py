"""A design study: one case over ranges of its inputs, and the search within them for the longest life."""

import copy
import math
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ..configs import display, progress, units
from ..configs.errors import EnginelifeError, closest
from ..configs.schema import Number, Settings, Text, check, config_error, parse_toml, read_text
from ..methods.interface.charts import Cells, Chart, Series
from ..models.numerics.arrays import Floats
from .cases import assess_table

Row = dict[str, Any]

_RANGE_TEXT = re.compile(r"\s*(?P<path>[^=]+?)\s*=(?P<start>.+?)\.\.(?P<end>.+?)(?::\s*(?P<steps>\d{1,9})\s*)?")
# An input in kelvin whose name ends like this is a temperature difference.
_DIFFERENCE_NAME = re.compile("(range|drop|gate|deviation)$")
# The search needs finite costs, so an unbounded life, or a case with no answer, is held to ± this.
_HUGE_LIFE = 1e300
# More curves than this in one chart are hard to tell apart.
_MOST_CURVES = 7
# Bounds the work that one mistyped number of steps can ask for. The figure is a judgement.
_MOST_CASES = 100_000
# Starting processes pays only if the cases would take longer than this, in seconds.
_WORTH_PROCESSES = 6.0
# The default result is the first of these that a method has. It must rank the cases as the common key does.
_LIVES = ("life_firings", "allowed_firings", "life_cycles", "cycles", "life_passes", "life_s", "remaining", "life")


class Range(Settings):
    start: str | Number = Field(alias="from")
    to: str | Number
    steps: Annotated[int, Field(strict=True, ge=2, le=_MOST_CASES)] = 9
    """How many values, evenly spaced."""


class SweepSettings(Settings):
    vary: dict[str, Range] = Field(default_factory=dict)
    """By the path of each input, like `"ligament.thickness"`."""
    result: Text | None = None
    """The key of the result to draw, and to make largest. Default: the method's life."""


@dataclass(frozen=True)
class _Input:
    """An input that is varied. Its values are in `unit`, the one in which its range was written."""

    path: str
    unit: str
    start: float
    end: float
    steps: int

    @property
    def values(self) -> list[float]:
        return [float(value) for value in np.linspace(self.start, self.end, self.steps)]

    @property
    def key(self) -> str:
        """The input's key in a row of results, which ends in its SI unit."""
        si_unit = units.conversion(self.unit).si if self.unit else ""
        if si_unit == "K" and _DIFFERENCE_NAME.search(self.path):
            return f"{self.path}_delta_k"
        return self.path + display.suffix_of(si_unit)

    def as_written(self, value: float) -> object:
        """The value as a case file would give it."""
        if self.unit:
            return f"{value:.12g} {self.unit}"
        return int(value) if value.is_integer() else value

    def in_si(self, value: float) -> float:
        to_si = units.conversion(self.unit or "1")
        shift = 0.0 if self.key.endswith("_delta_k") else to_si.shift
        return value * to_si.scale + shift


def _parse_range(text: str) -> tuple[str, Range]:
    """The path and the range in a text such as "ligament.thickness=0.5 mm..1 mm:9"."""
    match = _RANGE_TEXT.fullmatch(text)
    if not match:
        raise EnginelifeError(f'"{text}" is no range. Write it like "ligament.thickness=0.5 mm..1 mm:9".')
    table: dict[str, object] = {"from": match["start"].strip(), "to": match["end"].strip()}
    if match["steps"]:
        table["steps"] = int(match["steps"])
    return match["path"], check(Range, table, "--vary", match["path"])


def _to_input(path: str, given: Range, file: Path) -> _Input:
    try:
        start = units.split_quantity(str(given.start))
        end = units.split_quantity(str(given.to))
        if units.conversion(start.unit or "1") != units.conversion(end.unit or "1"):
            raise ValueError("needs both of its ends in one unit")
    except ValueError as error:
        raise config_error(file, ("sweep", "vary", path), str(error)) from None
    return _Input(path, start.unit, start.number, end.number, given.steps)


def _set_input(table: dict[str, Any], path: str, value: object, file: Path) -> None:
    """A number in the path chooses an entry of a list, from 1."""
    names = path.split(".")
    holder: Any = table
    for depth, name in enumerate(names):
        place = _place_in(holder, name, tuple(names[:depth]), file)
        if depth == len(names) - 1:
            holder[place] = value
        elif isinstance(holder, dict):
            holder = holder.setdefault(place, {})
        else:
            holder = holder[place]


def _place_in(holder: object, name: str, above: tuple[str, ...], file: Path) -> str | int:
    if isinstance(holder, dict):
        return name
    if not isinstance(holder, list):
        raise config_error(file, above, "is no table, so nothing within it can be varied")
    if not name.isdecimal() or not 1 <= int(name) <= len(holder):
        raise config_error(file, above, f'has {len(holder)} entries, numbered from 1, and no "{name}"')
    return int(name) - 1


def _assess_at(table: dict[str, Any], file: Path, inputs: list[_Input], values: tuple[float, ...]) -> Row:
    """The row for one value of each input. A case that cannot be answered has only its inputs and its `error`."""
    row = {varied.key: varied.in_si(value) for varied, value in zip(inputs, values, strict=True)}
    case = copy.deepcopy(table)
    try:
        for varied, value in zip(inputs, values, strict=True):
            _set_input(case, varied.path, varied.as_written(value), file)
        assessment = assess_table(case, file)
    except EnginelifeError as error:
        return {**row, "error": str(error), "remarks": str(error)}
    codes = dict.fromkeys(flag.code for flag in assessment.flags if flag.level != "note")
    return {**row, "mode": None, **assessment.figures, "error": None, "remarks": " ".join(codes)}


class Study:
    """A case with its varied inputs. `result` is the key of the life; if none was given, `grid` chooses it."""

    def __init__(self, file: Path, vary: list[str], result: str | None) -> None:
        self.file = file
        self.table = parse_toml(read_text(file), file)
        settings = check(SweepSettings, self.table.get("sweep", {}), file, "sweep")
        ranges = dict(map(_parse_range, vary)) or settings.vary
        self.inputs = [_to_input(path, given, file) for path, given in ranges.items()]
        if not self.inputs:
            raise config_error(file, (), 'has nothing to vary. Give --vary "ligament.thickness=0.5 mm..1 mm:9".')
        if math.prod(varied.steps for varied in self.inputs) > _MOST_CASES:
            raise config_error(file, (), f"would make over {_MOST_CASES} cases. Take fewer steps.")
        self.result = result or settings.result or ""
        self._has_lives = False

    @property
    def shown(self) -> list[str]:
        """The keys to show: each input, the result, the common life if there is one, and the mode."""
        return shown_keys([varied.key for varied in self.inputs], self.result, self._has_lives)

    def grid(self) -> list[Row]:
        """A row for every combination of the inputs' values, the last changing fastest. All have the same keys."""
        rows = self._assess_all(list(product(*(varied.values for varied in self.inputs))))
        answered = [row for row in rows if not row["error"]]
        if not answered:
            raise EnginelifeError(rows[0]["error"])
        keys = list(dict.fromkeys(key for row in answered for key in row))
        self._has_lives = all(row["life_unit"] for row in answered)
        self.result = self._choose_result(keys, answered)
        return [{key: row.get(key) for key in keys} for row in rows]

    def _assess_all(self, cases: list[tuple[float, ...]]) -> list[Row]:
        return list(progress.counted("Sweep: cases", self._assess_each(cases), len(cases)))

    def _assess_each(self, cases: list[tuple[float, ...]]) -> Iterator[Row]:
        """The first case pays for loading and compiling, so the second is timed to see whether processes would pay."""
        from joblib import Parallel, delayed

        assess = partial(_assess_at, self.table, self.file, self.inputs)
        first, second, *others = cases
        yield assess(first)
        began = time.perf_counter()
        yield assess(second)
        expected_s = (time.perf_counter() - began) * len(cases)
        all_cores = -1
        parallel = Parallel(n_jobs=all_cores if expected_s > _WORTH_PROCESSES else 1, return_as="generator")
        yield from parallel(delayed(assess)(case) for case in others)

    def _choose_result(self, keys: list[str], answered: list[Row]) -> str:
        figures = [key for key in keys if not any(isinstance(row.get(key), str) for row in answered) and key != "error"]
        defaults = [key for key in _LIVES if key in figures]
        if self._has_lives:
            defaults = [key for key in defaults if _ranks_like_life(key, answered)]
        else:
            # Where a case works out no life, that must not be taken for an unbounded one.
            figures = [key for key in figures if key not in ("life", "life_unit")]
            defaults = [key for key in defaults if key in figures]
        result = self.result or next(iter(defaults), "")
        if not result:
            raise config_error(self.file, (), f"works out no life for some cases. Give --result: {', '.join(figures)}.")
        if result not in figures:
            raise config_error(self.file, (), f'has no result "{result}". Give --result: {closest(result, figures)}')
        return result

    def _life(self, row: Row) -> float:
        """A case with no answer ranks below all others. An answer with no figure is an unbounded life."""
        if row["error"]:
            return -math.inf
        life = row.get(self.result)
        return math.inf if life is None else float(life)

    def best(self, rows: list[Row]) -> Row:
        return max(rows, key=self._life)

    def search(self, rows: list[Row]) -> Row:
        """The best of `rows` and of a search between them, by differential evolution.

        Life moves in whole firings and jumps where the governing mode changes, so the search uses no gradients.
        """
        from scipy.optimize import Bounds, differential_evolution

        tried = list(rows)

        def cost(values: Floats) -> float:
            row = _assess_at(self.table, self.file, self.inputs, tuple(values.tolist()))
            tried.append(row)
            # Lives span many decades. asinh evens them out as a logarithm would, but also takes zero and below.
            return -math.asinh(min(max(self._life(row), -_HUGE_LIFE), _HUGE_LIFE))

        lowest = [min(varied.start, varied.end) for varied in self.inputs]
        highest = [max(varied.start, varied.end) for varied in self.inputs]
        differential_evolution(cost, Bounds(lowest, highest), maxiter=20, popsize=8, tol=1e-4, rng=0, polish=False)
        return self.best(tried)

    def charts(self, rows: list[Row]) -> list[Chart]:
        """The rows of `grid` over the first two inputs. With more inputs, each point is the best over the others."""
        rows_per_point = math.prod(varied.steps for varied in self.inputs[2:])
        points = [self.best(rows[first : first + rows_per_point]) for first in range(0, len(rows), rows_per_point)]
        life = np.array([self._life(point) for point in points])
        life[~np.isfinite(life)] = np.nan
        if len(self.inputs) == 1:
            return [self._chart_over_one_input(points, life)]
        return self._charts_over_two_inputs(points, life)

    def _chart_over_one_input(self, points: list[Row], life: Floats) -> Chart:
        x_key = self.inputs[0].key
        x = np.array([point[x_key] for point in points])
        series = [Series("life", x, life, "faint"), *_marks_by_mode(points, x, life)]
        return Chart("Life, and the mode that governs", x_key, self.result, series)

    def _charts_over_two_inputs(self, points: list[Row], life: Floats) -> list[Chart]:
        first, second = self.inputs[:2]
        x = np.array([point[first.key] for point in points])
        y = np.array([point[second.key] for point in points])
        x_steps, y_steps = x[:: second.steps], y[: second.steps]
        life_by_step = life.reshape(first.steps, second.steps)
        curves = []
        for step in np.unique(np.linspace(0, first.steps - 1, _MOST_CURVES).round().astype(int)):
            name = str(first.as_written(round(first.values[step], 9)))
            curves.append(Series(name, y_steps, life_by_step[step]))
        cells = Cells(self.result, x_steps, y_steps, life_by_step.T)
        return [
            Chart(f"Life, for each {first.path}", second.key, self.result, curves),
            Chart("Life over both", first.key, second.key, [], cells=cells),
            Chart("The mode that governs", first.key, second.key, _marks_by_mode(points, x, y)),
        ]


def _ranks_like_life(key: str, rows: list[Row]) -> bool:
    """Whether every case with a longer `life` has a larger figure under this key. A null figure is unbounded."""
    pairs = sorted([math.inf if row.get(name) is None else row[name] for name in ("life", key)] for row in rows)
    return all(figure < next_figure for (life, figure), (next_life, next_figure) in pairwise(pairs) if life < next_life)


def _marks_by_mode(points: list[Row], x: Floats, y: Floats) -> list[Series]:
    modes = np.array([_mode_label(point) for point in points])
    return [Series(str(mode), x[modes == mode], y[modes == mode], "points") for mode in np.unique(modes)]


def _mode_label(row: Row) -> str:
    if row["error"]:
        return "no answer"
    return row["mode"] or "answered"


def shown_keys(inputs: list[str], result: str, has_lives: bool) -> list[str]:
    life = ["life", "life_unit"] if has_lives else []
    return list(dict.fromkeys([*inputs, result, *life, "mode"]))
