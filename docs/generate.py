"""Writes the pages of the manual that come from the code: `make docs`."""

import inspect
import re
import types
import typing
from datetime import datetime
from pathlib import Path

from pydantic import BeforeValidator

from enginelife import api
from enginelife.configs import design, fleet, mission, properties, schema, stand
from enginelife.configs.units import Kind
from enginelife.methods.interface.core import FleetMethod
from enginelife.methods.registry import all_methods
from enginelife.store.tables import SAMPLES_VIEW, TABLES
from enginelife.studies.cases import Case
from enginelife.studies.sweep import SweepSettings

HERE = Path(__file__).parent
_PLAIN = {str: "text", int: "whole number", float: "number", bool: "true or false", datetime: "date", dict: "table"}
_SQL_TYPES = {"string": "text", "int64": "integer", "double": "double", "bool": "boolean", "timestamp[us]": "timestamp"}


def takes(annotation, metadata=()):
    """What a key takes, in words."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    for note in metadata:
        kind = getattr(note.func, "keywords", {}).get("kind") if isinstance(note, BeforeValidator) else None
        if isinstance(kind, Kind):
            return kind.name
    if origin is typing.Annotated:
        return takes(arguments[0], arguments[1:])
    if origin is typing.Literal:
        return " or ".join(f'`"{choice}"`' for choice in arguments)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(dict.fromkeys(takes(argument) for argument in arguments if argument is not type(None)))
    if origin is tuple:
        return "list"
    return _PLAIN.get(origin or annotation, "table")


def keys(title, model):
    model.model_rebuild(force=True)
    lines = [f"### {title}", "", *([" ".join(model.__doc__.split()), ""] if model.__doc__ else [])]
    lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"]
    for name, field in model.model_fields.items():
        default = "required" if field.is_required() else ""
        if isinstance(field.default, str | bool | int | float):
            default = f'`"{field.default}"`' if isinstance(field.default, str) else f"`{str(field.default).lower()}`"
        meaning = " ".join((field.description or "").split())
        lines.append(f"| `{field.alias or name}` | {takes(field.annotation, field.metadata)} | {default} | {meaning} |")
    return [*lines, ""]


def nested(title, model):
    """A table's keys, and those of the tables within it."""
    lines = keys(title, model)
    for name, field in model.model_fields.items():
        for inner in _tables(field.annotation):
            if inner is not design.ReferencePoint:
                lines += nested(f"{title}, `{name}`", inner)
    return lines


def _tables(annotation):
    if isinstance(annotation, type) and issubclass(annotation, schema.Settings):
        return [annotation]
    return [table for argument in typing.get_args(annotation) for table in _tables(argument)]


def configuration():
    lines = ["## fleet.toml", "", *keys("Top level", fleet.FleetFile)]
    for title, model in (
        ("`[stands.NAME]`", stand.Stand),
        ("`[parts.SERIAL]`", fleet.Part),
        ('`[records."ENGINE/FILE"]`', fleet.Correction),
        ("`[missions.NAME]`", mission.Mission),
        ("`[designs.NAME]`", design.Design),
        ("`[designs.NAME.reference_point]`", design.ReferencePoint),
    ):
        lines += nested(title, model)
    lines += ["## Cases", "", *keys("Top level of a case", Case), *nested("`[sweep]`", SweepSettings), "## Methods", ""]
    for name, entry in all_methods().items():
        method = entry.method
        lines += nested(f"`[{name}]`", method.Table)
        lines += nested(f"`[load]` of a `{name}` case", entry.case_load)
        if issubclass(method, FleetMethod):
            lines += nested(f"`prior.{name}` of a part", method.Prior)
    lines += [
        "## Material files",
        "",
        *keys("`[PROPERTY]`", properties.PropertyEntry),
        "| Property | Columns |",
        "|---|---|",
    ]
    for name, shape in properties.SHAPES.items():
        lines.append(
            f"| `{name}` | {', '.join(f'`{column}` ({kind.name})' for column, kind in shape.columns.items())} |"
        )
    return lines


def interfaces():
    lines = ["## Python", "", "| `from enginelife.api import …` | Does |", "|---|---|"]
    for name in api.__all__:
        member = getattr(api, name)
        if inspect.isfunction(member):
            signature = inspect.signature(member)
            bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
            name += str(signature.replace(parameters=bare, return_annotation=signature.empty))
        lines.append(f"| `{name}` | {' '.join(member.__doc__.split())} |")
    views = {name: (spec.meaning, spec.columns) for name, spec in TABLES.items() if spec.public}
    views["samples"] = ("Every reading of every channel. Filter on `record`, or all files are read.", SAMPLES_VIEW)
    lines += ["", "## SQL views", ""]
    for name, (meaning, columns) in views.items():
        lines += [f"### `{name}`", "", meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
        lines += [f"| `{column}` | {_SQL_TYPES[str(kind)]} | {text} |" for column, (kind, text) in columns.items()]
        lines.append("")
    return lines


PAGES = {"configuration.md": configuration, "interfaces.md": interfaces}


def renewed(page, lines):
    """The page with `lines` in place of everything below its marker."""
    head = re.split(r"(?<=<!-- The rest is written by `make docs`. -->)", (HERE / page).read_text("utf-8"))[0]
    return f"{head}\n\n" + "\n".join(lines).rstrip() + "\n"


if __name__ == "__main__":
    for name, rest in PAGES.items():
        (HERE / name).write_text(renewed(name, rest()), "utf-8")
