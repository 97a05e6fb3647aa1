"""The shapes in which JSON holds a table: lists under names, or rows as objects or as lists."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from ....configs.errors import RecordError
from ... import limits
from ...flags import Flag
from ...table import Column, Label, Table
from ..delimited.cells import cell_kind, proven_mark, refuse_ambiguous_mark, to_numbers
from ..delimited.quantities import quantity_column
from ..named_arrays import COLUMN_NAME_KEYS, Node, as_text, is_time_name, stated_rate, to_tables, without

Path = tuple[str, ...]
Attributes = dict[str, Any]

# What a list holds is told from this many of its cells, spread evenly.
_SAMPLED_CELLS = 200
# pandas writes a column, or the rows, as an object whose keys are the index.
_INDEX_KEY = re.compile(r"-?\d[\d.:TZ+e -]*")
# Among fewer rows, a first one that is unlike the rest may be a reading.
_MOST_HEADING_ROWS = 10
_VALUE_KEYS = ("v", "y", "value")
_UNIT_KEYS = ("unit", "units")
# Keys that may scale a channel, each with the value that leaves it as it is.
_NO_SCALING = {"scale": 1.0, "scale_factor": 1.0, "scalefactor": 1.0, "gain": 1.0, "multiplier": 1.0, "add_offset": 0.0}
_CALIBRATE = "If its numbers are raw, give it a calibration."
_MOST_FLAGS = 20


def tables_of(document: Any, decimal: str | None) -> list[Table]:
    found = _Found(decimal)
    found.walk(document, (), {})
    tables = found.row_tables + to_tables(found.lists)
    for table in tables[:1]:
        table.flags += list(dict.fromkeys(found.flags))[:_MOST_FLAGS]
    return tables


@dataclass
class _Found:
    decimal: str | None
    lists: list[Node] = field(default_factory=list)
    row_tables: list[Table] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)

    def walk(self, value: Any, path: Path, above: Attributes) -> None:
        limits.check_json(depth=len(path))
        limits.check_shape(len(self.lists) + len(self.row_tables))
        if isinstance(value, dict):
            self._walk_object(value, path, above)
        elif isinstance(value, list) and value:
            self._walk_list(value, path, above)

    def _walk_object(self, members: dict[str, Any], path: Path, above: Attributes) -> None:
        if rows := _indexed_rows(members):
            self._add_rows(rows, path, above)
            return
        attributes = without(above, "name") | _describing(members)
        self.flags += _flag_scaling(members, path)
        if _is_split(members):
            self._add_matrix(members["data"], path, attributes, members["index"])
            return
        for name, member in members.items():
            if name.lower() not in (*_UNIT_KEYS, *COLUMN_NAME_KEYS):
                self.walk(member, (*path, as_text(name)), attributes)

    def _walk_list(self, items: list[Any], path: Path, attributes: Attributes) -> None:
        if all(isinstance(item, list) for item in items):
            self._add_matrix(items, path, attributes)
        elif not any(isinstance(item, dict | list) for item in items):
            self._add_list(items, path or ("values",), attributes)
        elif all(isinstance(item, dict) for item in items) and not all(map(_holds_list, items)):
            self._add_rows(items, path, attributes)
        elif chunks := _joined_chunks(items):
            self._walk_object(chunks, path, attributes)
        else:
            for number, item in enumerate(items, 1):
                self.walk(item, (*path, str(number)), attributes)

    def _add_list(self, cells: list[Any], path: Path, attributes: Attributes) -> None:
        name = path[-1]
        # An object's unit is that of its readings, not of their times.
        shared_unit = next(
            (attributes[key] for key in _UNIT_KEYS if key in attributes and not is_time_name(name)), None
        )
        unit = _unit_of(name, attributes) or (shared_unit if isinstance(shared_unit, str) else None)
        column = self._column(Label.parse(name, 0, unit), cells)
        values = np.array([as_text(cell or "") for cell in cells], object) if column.numbers is None else column.numbers
        own = without(attributes, *_UNIT_KEYS) | ({"units": column.label.unit} if column.label.unit else {})
        self.lists.append(Node(path, values, own))

    def _add_rows(self, rows: list[dict[str, Any]], path: Path, attributes: Attributes) -> None:
        """A first row may state the units, in place of readings."""
        if isinstance(rows[0].get("units"), dict):
            attributes, rows = attributes | _describing(rows[0]), [without(rows[0], "units"), *rows[1:]]
        _refuse_other_units(rows, attributes)
        flat_rows = [dict(_flatten(row, len(path))) for row in rows]
        names = list({name: None for row in flat_rows for name in row})
        limits.check_shape(len(names), len(names) * len(rows))
        if len(flat_rows) > _MOST_HEADING_ROWS and flat_rows[0].keys().isdisjoint(flat_rows[1]):
            # A first row with keys that never come again describes the file.
            later = {name for row in flat_rows[1:] for name in row}
            names = [name for name in names if name in later]
        self._add_table(names, ([row.get(name) for row in flat_rows] for name in names), path, attributes)

    def _add_matrix(self, rows: list[list[Any]], path: Path, attributes: Attributes, index: Any = None) -> None:
        """The names are beside the rows, or are their first."""
        listed = next((attributes[key] for key in COLUMN_NAME_KEYS if key in attributes), None)
        if not isinstance(listed, list) and rows and all(_is_name(cell) for cell in rows[0]):
            listed, rows = rows[0], rows[1:]
        width = max(map(len, rows), default=0)
        limits.check_shape(width, width * len(rows))
        names = [_column_name(entry) for entry in listed] if isinstance(listed, list) else []
        if len(names) != width:
            names = _default_names(path, width)
        if isinstance(unit_list := attributes.get("units"), list) and len(unit_list) == width:
            attributes = attributes | {"units": dict(zip(names, unit_list, strict=True))}
        columns = [list(cells) for cells in zip_longest(*rows)]
        if index is not None:
            names, columns = ["index", *names], [index, *columns]
        self._add_table(names, iter(columns), path, attributes)

    def _add_table(self, names: list[str], cells: Iterator[list[Any]], path: Path, attributes: Attributes) -> None:
        columns = []
        for position, (name, own_cells) in enumerate(zip(names, cells, strict=True), 1):
            label = Label.parse(as_text(name), position, _unit_of(name, attributes))
            if len(names) == 2 and name in _VALUE_KEYS and "name" in attributes:
                # The samples of one channel, under its name and its unit.
                unit = attributes.get("unit")
                label = Label.parse(
                    as_text(attributes["name"]), position, unit if isinstance(unit, str) else None, [name]
                )
            column = self._column(label, own_cells)
            columns.append(column.under("/".join(path)) if path else column)
        if any(column.numbers is not None and column.rows > 1 for column in columns):
            self.row_tables.append(Table(columns, stated_rate=stated_rate(attributes)))

    def _column(self, label: Label, cells: list[Any]) -> Column:
        """Numbers may be written as text, with or without a unit."""
        if all(cell is None or isinstance(cell, float | bool) for cell in cells):
            return Column(label, numbers=np.array(cells, dtype=np.float64))
        texts = [_cell_text(cell) for cell in cells]
        as_written = pa.chunked_array([texts], pa.string())
        sample = texts[:: max(len(texts) // _SAMPLED_CELLS, 1)]
        kinds = Counter(map(cell_kind, sample))
        if kinds["number"] + kinds["quantity"] <= kinds["text"] + kinds["stamp"]:
            return Column(label, text=as_written)
        if kinds["quantity"]:
            return quantity_column(label, as_written, self.decimal)
        mark = self.decimal or proven_mark(sample)
        if mark is None:
            refuse_ambiguous_mark(sample, separator=",")
        return Column(label, numbers=to_numbers(as_written, mark or "."))


def _flag_scaling(members: dict[str, Any], path: Path) -> list[Flag]:
    """No standard says whether such a factor is still to be applied to the numbers beside it."""
    name = as_text(members.get("name") or "/".join(path) or "The file")
    return [
        Flag("unapplied_scale", f"{name} states {key} = {value:g}, which is not applied. {_CALIBRATE}", "warning")
        for key, value in members.items()
        if key.lower() in _NO_SCALING and isinstance(value, float) and value != _NO_SCALING[key.lower()]
    ]


def _refuse_other_units(rows: list[dict[str, Any]], attributes: Attributes) -> None:
    """A logger that was set up anew may have appended to its file."""
    for row in rows:
        if isinstance(row.get("units"), dict) and row["units"] != attributes.get("units"):
            raise RecordError(f"states other units part-way, {str(row['units'])[:80]}. Split the file there.")


def _column_name(entry: Any) -> str:
    """A name, or an object with a name and perhaps a unit."""
    if not isinstance(entry, dict):
        return as_text(entry)
    name = as_text(entry.get("name", ""))
    return f"{name} ({as_text(entry['unit'])})" if entry.get("unit") else name


def _default_names(path: Path, width: int) -> list[str]:
    """Pairs under a name are that channel's times and readings."""
    if not path:
        return [""] * width
    if width == 2:
        return ["time", path[-1]]
    return [f"{path[-1]}[{number}]" for number in range(1, width + 1)]


def _joined_chunks(items: list[Any]) -> dict[str, list[Any]]:
    """Objects that each hold the next piece of the same lists, as one object. It is empty for any other items."""
    first = items[0]
    if len(items) < 2 or not all(isinstance(item, dict) and item.keys() == first.keys() for item in items):
        return {}
    if not all(isinstance(piece, list) and all(map(_is_cell, piece)) for item in items for piece in item.values()):
        return {}
    return {name: [cell for item in items for cell in item[name]] for name in first}


def _cell_text(cell: Any) -> str:
    return as_text(cell) if isinstance(cell, str | float) else ""


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and cell_kind(cell) == "text"


def _holds_list(members: dict[str, Any]) -> bool:
    """Whether an object is a channel or a table. One with a number for its time is a row, whatever else it holds."""
    has_one_time = any(re.search("time|^ts?$", name.lower()) and _is_cell(value) for name, value in members.items())
    longest = max((len(value) for value in members.values() if isinstance(value, list)), default=0)
    holds_table = any(isinstance(value, list) and value and not _is_cell(value[0]) for value in members.values())
    return longest > _SAMPLED_CELLS or (not has_one_time and (holds_table or longest > 1))


def _is_cell(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_split(members: dict[str, Any]) -> bool:
    """Whether an object is what pandas calls "split": names, an index, and rows as lists."""
    index, rows = members.get("index"), members.get("data")
    if not (isinstance(index, list) and isinstance(rows, list) and "columns" in members):
        return False
    return len(index) == len(rows) and all(isinstance(row, list) for row in rows)


def _describing(members: dict[str, Any]) -> Attributes:
    """What an object says of the lists within it: its texts and numbers, their units and their names."""
    described = {name.lower(): value for name, value in members.items()}
    for key in ("meta", "metadata"):
        if isinstance(described.get(key), dict):
            described = {name.lower(): value for name, value in described[key].items()} | described
    kept = (*_UNIT_KEYS, *COLUMN_NAME_KEYS)
    return {name: value for name, value in described.items() if value is not None and (_is_cell(value) or name in kept)}


def _unit_of(name: str, attributes: Attributes) -> str | None:
    by_name = attributes.get("units")
    unit = by_name.get(name) if isinstance(by_name, dict) else attributes.get(f"{name.lower()}_unit")
    return as_text(unit) if isinstance(unit, str) else None


def _is_indexed(value: Any) -> bool:
    return isinstance(value, dict) and len(value) > 1 and all(map(_INDEX_KEY.fullmatch, value))


def _indexed_rows(members: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows of an object of rows by index, or of an object of columns by index. Any other object has none."""
    if _is_indexed(members) and all(isinstance(row, dict) and not _holds_list(row) for row in members.values()):
        return [{"index": key, **row} for key, row in members.items()]
    if not members or not all(map(_is_indexed, members.values())):
        return []
    index = {key: None for cells in members.values() for key in cells}
    limits.check_shape(len(members), len(members) * len(index))
    # pandas writes an index of dates as milliseconds since 1970.
    index_name = "timestamp" if re.fullmatch(r"\d{13}", next(iter(index))) else "index"
    return [{index_name: key, **{name: cells.get(key) for name, cells in members.items()}} for key in index]


def _flatten(row: dict[str, Any], depth: int, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each cell of a row, named like "chamber.pressure". An object of a value and its unit is one cell."""
    limits.check_json(depth=depth)
    for name, value in row.items():
        if isinstance(value, dict) and value.keys() in ({"value", "unit"}, {"value", "units"}):
            unit = value.get("unit", value.get("units"))
            yield prefix + name, None if value["value"] is None else f"{value['value']} {unit}"
        elif isinstance(value, dict):
            yield from _flatten(value, depth + 1, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield prefix + name, value
