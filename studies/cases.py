"""A case: one method, one load, and each step of the answer."""

from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from ..configs.material import load_material
from ..configs.schema import LifeFactor, Settings, Text, check, config_error, parse_toml, read_text
from ..methods.designs import material_file
from ..methods.interface.assessment import Assessment
from ..methods.interface.core import Context
from ..methods.registry import METHOD_NAMES, find_method


class Case(Settings):
    """Beside these keys, the table of one method."""

    model_config = ConfigDict(extra="allow")

    material: Text | None = None
    """A shipped material, or the path of your own file."""
    life_factor: LifeFactor = 1.0
    """The part must survive its load this many times over."""
    load: dict[str, Any]
    """What the method takes as its load."""
    sweep: dict[str, Any] = Field(default_factory=dict)
    """The ranges for `enginelife sweep`."""


def assess_case(file: Path) -> Assessment:
    return assess_table(parse_toml(read_text(file), file), file)


def assess_table(table: dict[str, Any], file: Path) -> Assessment:
    """Answer the case that `table` holds. Paths in it are relative to `file`."""
    entries = [find_method(key, file, (), Case) for key in table if key not in Case.model_fields]
    case = check(Case, table, file)
    if len(entries) != 1:
        raise config_error(file, (), f"needs the table of exactly one method: {', '.join(METHOD_NAMES)}.")
    (entry,) = entries
    path = material_file(case.material, file, ())
    context = Context(file, (entry.method.name,), load_material(path) if path else None, case.life_factor)
    method = entry.method.from_table(table[entry.method.name], context)
    return entry.assess(method, check(entry.case_load, case.load, file, "load"))
