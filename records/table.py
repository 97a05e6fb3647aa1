"""What every reader returns: tables of named columns, as the file has them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from typing import TypeVar

import pyarrow as pa

from ..configs import units
from ..models.numerics.arrays import Floats
from .flags import Flag

_BRACKETED = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)
_SUFFIXED = re.compile(r"(.+?)(?:\s*[,/]\s*|[\s_]+)([^\s_]+)")
# After a name these are more often a word or a letter than a unit: p_in, p_min, a type K thermocouple.
_DOUBTFUL_SUFFIX = re.compile(r"[^s%]|in|min|of|oc|hr|mil|day|second", re.IGNORECASE)
# Longer text is no header, and would make the patterns above slow.
_LONGEST_HEADER = 500
# The unit of a label whose file leaves it in doubt. No conversion knows it, so the user is asked.
UNKNOWN_UNIT = "?"


@dataclass(frozen=True)
class Label:
    """How a column is known. `header` is its full text; `aliases` are paths and other header rows."""

    header: str
    name: str
    unit: str | None
    position: int
    aliases: tuple[str, ...] = ()
    unit_doubt: str | None = None
    """Why the unit is `UNKNOWN_UNIT`."""

    @classmethod
    def parse(cls, header: str, position: int, unit: str | None = None, aliases: Sequence[str] = ()) -> "Label":
        """Take a unit out of `name (unit)`, `name [unit]` or `name_unit`, unless the file gives one apart."""
        header = " ".join(header.replace("（", "(").replace("）", ")").split())[:_LONGEST_HEADER]
        name, in_header = _split_header(header)
        beside = _strip_brackets(unit or "")
        chosen = in_header if in_header and beside in ("", "-") else beside
        label = cls(header, name, chosen or None, position, tuple(alias for alias in aliases if alias))
        if _contradict(in_header, chosen):
            return label.in_doubt(f"{in_header} in the name, but {beside} beside it")
        return label

    def in_doubt(self, cause: str) -> "Label":
        return replace(self, unit=UNKNOWN_UNIT, unit_doubt=cause)

    def describe_unit(self) -> str:
        """As the predicate of a sentence about the column."""
        if self.unit_doubt:
            return f"has no sure unit ({self.unit_doubt})"
        return f'has the unit "{self.unit}"' if self.unit else "gives no unit"

    def __str__(self) -> str:
        return self.header or f"column {self.position}"


def _split_header(header: str) -> tuple[str, str]:
    """The name and the unit in a header. The unit is empty if there is none; a number in brackets is an index."""
    if bracketed := _BRACKETED.fullmatch(header):
        name, in_round, in_square = bracketed.groups("")
        inside = in_round or in_square
        if not inside.isdigit():
            return name, inside.strip()
    if suffixed := _SUFFIXED.fullmatch(header):
        name, suffix = suffixed.groups()
        if not _DOUBTFUL_SUFFIX.fullmatch(suffix) and units.is_common_unit(suffix):
            return name, suffix
    return header, ""


def _strip_brackets(unit: str) -> str:
    unit = unit.strip()
    return unit[1:-1] if re.fullmatch(r"\(.*\)|\[.*\]", unit) else unit


def _contradict(unit: str, other: str) -> bool:
    if unit == other or not (units.is_unit(unit) and units.is_unit(other)):
        return False
    return units.conversion(unit) != units.conversion(other)


@dataclass(frozen=True)
class Column:
    """Numbers, or else text or timestamps as an Arrow array."""

    label: Label
    numbers: Floats | None = None
    text: pa.ChunkedArray | None = None
    refusal: str | None = None
    """Why its numbers cannot be used, as the predicate of a sentence. That stops only a stand that asks for them."""
    time_column: str | None = None
    """The name of the column that its file states to be its time."""

    @property
    def rows(self) -> int:
        return len(self.text or ()) if self.numbers is None else self.numbers.size

    def under(self, group: str) -> "Column":
        """The same column, known also by its path in a group such as a sheet."""
        paths = {f"{group}/{name}": None for name in (self.label.header, self.label.name)}
        return replace(self, label=replace(self.label, aliases=(*self.label.aliases, *paths)))


@dataclass
class Table:
    """Columns of equal length. A format that knows its own time gives `time`, in seconds after `started`."""

    columns: list[Column]
    time: Floats | None = None
    started: datetime | None = None
    stated_rate: float | None = None
    flags: list[Flag] = field(default_factory=list)
    time_unit: str = "s"
    """The unit in which the file states its own time."""
    time_label: Label | None = None
    """What a stand may call the file's own time."""
    group: str | None = None
    """A time channel also serves the other tables of its group that have as many rows."""

    @property
    def rows(self) -> int:
        return max((column.rows for column in self.columns), default=0)


Labelled = TypeVar("Labelled")


def find_by_label(wanted: str | int, labelled: Sequence[tuple[Label, Labelled]]) -> list[Labelled]:
    """The items whose label has this position; or this full header or path; or failing that, this name."""
    if isinstance(wanted, int):
        return [item for label, item in labelled if label.position == wanted]
    key = _fold(wanted)
    exact = [
        item
        for label, item in labelled
        if key in (_fold(label.header), _fold(f"{label.name}({label.unit})"), *map(_fold, label.aliases))
    ]
    return exact or [item for label, item in labelled if key == _fold(label.name)]


@lru_cache(maxsize=4096)
def _fold(text: str) -> str:
    """A name in a form that ignores letter case, spacing and the shape of brackets."""
    plain = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).replace("[", "(").replace("]", ")")
    return plain.replace(" (", "(").strip("/")
