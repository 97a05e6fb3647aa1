"""Which columns of a solver's file belong to which point, and which quantity each one holds."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ....configs import units
from ....configs.errors import RecordError, closest
from ....configs.stand import Clock, Sensor
from ....models.numerics.arrays import Floats
from ....records.clocks.timebase import to_recording
from ....records.flags import Flag
from ....records.table import Column, Label, Table, find_by_label
from ..history_files import is_unusable

# Each component of a tensor, and the solvers' other suffixes for it.
COMPONENTS = {"xx": "11 x", "yy": "22 y", "zz": "33 z", "xy": "12", "xz": "13 zx", "yz": "23"}
# The prefix of each tensor's components, and the solvers' other prefixes for it.
_TENSORS = {
    "s": "sigma stress",  # stress
    "e": "le eptt",  # total strain
    "me": "epto",  # mechanical strain
    "ee": "epel",  # elastic strain
    "pe": "eppl",  # plastic strain
    "ce": "epcr",  # creep strain
    "the": "epth",  # thermal strain
}
# Each scalar quantity, and the solvers' other names for it.
# ANSYS's EPPL,EQV is left out on purpose: it is the size of the present plastic strain, and falls on reversal.
_SCALARS = {
    "point": "",
    "cycle": "",
    "temperature": "temp nt11 bfetemp",
    "equivalent_stress": "mises smises vonmises seqv",
    "hydrostatic_stress": "",
    "pressure_stress": "spressure",
    "hoop_strain": "",
    "accumulated_plastic_strain": "peeq epeq nlepeq",
    "accumulated_creep_strain": "ceeq creq nlcreq",
}


def _spellings() -> dict[str, set[str]]:
    spellings = {name: {name.replace("_", ""), *others.split()} for name, others in _SCALARS.items()}
    for prefix, other_prefixes in _TENSORS.items():
        for component, other_suffixes in COMPONENTS.items():
            pairs = product([prefix, *other_prefixes.split()], [component, *other_suffixes.split()])
            spellings[prefix + component] = {start + end for start, end in pairs}
    return spellings


# Every quantity that can be read, and the names of its column as `_bare` leaves them.
SPELLINGS = _spellings()


@dataclass(frozen=True)
class Curve:
    label: Label
    time: Floats
    values: Floats


@dataclass
class PointColumns:
    """The columns that one point may draw on.

    `mapped` holds the columns that the case names. With `by_name`, any other quantity is found by the solvers' names
    for it; without, only `cycle` and `temperature` are. Every curve read must have the times of the `first` one read.
    """

    curves: list[Curve]
    mapped: Mapping[str, Sensor]
    default_units: Mapping[units.Kind, str | None]
    by_name: bool = True
    first: Curve | None = None
    _spelled: dict[str, list[Curve]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for curve in self.curves:
            for name in {_bare(written) for written in (curve.label.name, *curve.label.aliases)}:
                self._spelled[name].append(curve)

    def find(self, name: str) -> list[Curve]:
        """Every column that could hold a quantity."""
        if name in self.mapped:
            return self._find_mapped(self.mapped[name].column)
        spellings = SPELLINGS[name] if self.by_name else {name} & {"cycle", "temperature"}
        found = [curve for spelling in sorted(spellings) for curve in self._spelled.get(spelling, [])]
        # A column may match by its name and by an alias.
        return list({id(curve): curve for curve in found}.values())

    def _find_mapped(self, column: str | int) -> list[Curve]:
        exact = find_by_label(column, [(curve.label, curve) for curve in self.curves])
        if exact or isinstance(column, int):
            return exact
        return self._spelled.get(_bare(column), [])

    def has(self, name: str) -> bool:
        return name in self.mapped or bool(self.find(name))

    def values(self, name: str, kind: units.Kind = units.RATIO) -> Floats:
        """One quantity in SI."""
        curve = self._only(name)
        to_si = self._conversion(name, curve, kind)
        if self.first is None:
            self.first = curve
        check_same_times(f'column "{self.first.label}"', self.first.time, f'column "{curve.label}"', curve.time)
        values = curve.values * to_si.scale + to_si.shift
        if (wrong := is_unusable(values, kind)).any():
            raise RecordError(f'column "{curve.label}" has no usable value at {curve.time[np.argmax(wrong)]:.9g} s.')
        return values

    def _conversion(self, name: str, curve: Curve, kind: units.Kind) -> units.Conversion:
        """From the unit that the case states for the column, or else the file's, or else the case's for that kind."""
        stated = self.mapped[name].unit if name in self.mapped else None
        default = "1" if kind is units.RATIO else self.default_units[kind]
        unit = stated or curve.label.unit or default
        if unit is None:
            raise RecordError(f'column "{curve.label}" has no unit. Set {kind.name}_unit under [load].')
        try:
            return units.conversion(unit, kind)
        except ValueError as error:
            raise RecordError(f'column "{curve.label}": {error}.') from None

    def _only(self, name: str) -> Curve:
        found = self.find(name)
        if len(found) > 1:
            names = ", ".join(f'"{curve.label}"' for curve in found[:4])
            raise RecordError(
                f"has {len(found)} columns for {name} ({names}). Name one under [load.columns], "
                "or give each point its own under [load.points.NAME]."
            )
        if not found:
            wanted = self.mapped[name].column if name in self.mapped else name
            hint = closest(str(wanted), [curve.label.name for curve in self.curves])
            named = f' "{wanted}"' if name in self.mapped else ""
            raise RecordError(f"has no column{named} for {name}; name one under [load.columns]. {hint}")
        return found[0]


def check_same_times(name: str, time: Floats, other_name: str, other_time: Floats) -> None:
    """Raise an error that names the first time which only one of the two has."""
    if np.array_equal(time, other_time):
        return
    shared_rows = min(time.size, other_time.size)
    differs = np.flatnonzero(time[:shared_rows] != other_time[:shared_rows])
    row = int(differs[0]) if differs.size else shared_rows
    only_other_has_it = row == time.size or (row < other_time.size and other_time[row] < time[row])
    if only_other_has_it:
        raise _missing_time(name, other_time[row], other_name)
    raise _missing_time(other_name, time[row], name)


def _missing_time(lacking: str, time: float, having: str) -> RecordError:
    return RecordError(f"{lacking} has no value at {time:.9g} s, where {having} has one. All need the same times.")


def curves_by_point(
    tables: list[Table], clock: Clock, point_column: Sensor | None
) -> tuple[dict[str | None, list[Curve]], list[Flag]]:
    """The curves of each point that a `point` column names, and any flags. Curves of no point are under None."""
    curves, flags = {}, []
    for name, point_tables in _tables_by_point(tables, point_column).items():
        recording = to_recording("", point_tables, clock)
        # A record may lose a row that has no time, but a history would lose that row's damage.
        if untimed := [flag.message for flag in recording.flags if flag.code == "untimed_rows"]:
            raise RecordError(untimed[0].removesuffix(" They are left out."))
        if refused := next((signal for signal in recording.signals if signal.refusal), None):
            raise RecordError(f'column "{refused.label}" {refused.refusal}.')
        curves[name] = [Curve(signal.label, recording.axes[signal.axis], signal.values) for signal in recording.signals]
        flags += recording.flags
    return curves, flags


def _tables_by_point(tables: list[Table], point_column: Sensor | None) -> dict[str | None, list[Table]]:
    wanted = point_column.column if point_column else "point"
    by_point: dict[str | None, list[Table]] = defaultdict(list)
    for table in map(_without_empty_rows, tables):
        if found := find_by_label(wanted, [(column.label, column) for column in table.columns]):
            for name, point_table in _split_table(table, found[0]).items():
                by_point[name].append(point_table)
        else:
            by_point[None].append(table)
    if point_column and set(by_point) == {None}:
        raise RecordError(f'has no column "{wanted}" for point.')
    return by_point


def _split_table(table: Table, point_column: Column) -> dict[str, Table]:
    """The rows of each point, without the column that names the point."""
    names = _point_names(point_column)
    tables = {}
    for name in dict.fromkeys(names.tolist()):
        rows = np.flatnonzero(names == name)
        columns = [_take_rows(column, rows.tolist()) for column in table.columns if column is not point_column]
        time = None if table.time is None else table.time[rows]
        tables[name] = replace(table, columns=columns, time=time)
    return tables


def _without_empty_rows(table: Table) -> Table:
    empty = [np.isnan(column.numbers) for column in table.columns if column.numbers is not None]
    if table.time is not None or not empty:
        return table
    rows = np.flatnonzero(~np.all(empty, axis=0)).tolist()
    return replace(table, columns=[_take_rows(column, rows) for column in table.columns]) if rows else table


def _point_names(column: Column) -> np.ndarray[tuple[int, ...], np.dtype[np.str_]]:
    if column.numbers is not None:
        names = [f"{number:.15g}" if np.isfinite(number) else "" for number in column.numbers]
    else:
        assert column.text is not None
        names = [str(cell or "").strip() for cell in column.text.to_pylist()]
    if "" in names:
        raise RecordError(f'column "{column.label}": data row {names.index("") + 1} names no point.')
    return np.array(names)


def _take_rows(column: Column, rows: list[int]) -> Column:
    if column.numbers is not None:
        return replace(column, numbers=column.numbers[rows])
    assert column.text is not None
    return replace(column, text=column.text.take(rows))


def _bare(name: str) -> str:
    """Solvers wrap names at spaces and within words alike, so spaces cannot count."""
    return re.sub(r"[\s_:,]", "", name).casefold()
