"""The public surface of the code at hand, as plain data that can be kept and compared with a later release's."""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import typing
from pathlib import Path

import typer.main

from enginelife import api
from enginelife.cli.main import app, main
from enginelife.configs.fleet import FleetFile
from enginelife.configs.material import shipped_materials
from enginelife.configs.mission import shipped_missions
from enginelife.configs.properties import SHAPES, PropertyEntry
from enginelife.configs.schema import Settings
from enginelife.flows.track import track_fleet
from enginelife.methods.interface.core import FleetMethod
from enginelife.methods.registry import all_methods
from enginelife.studies.cases import Case
from enginelife.studies.sweep import SweepSettings

INPUTS = Path(__file__).parent / "inputs"


def python_names():
    """Each name of `enginelife.api`: a function's arguments, or a class's bases and members."""
    names = {}
    for name in api.__all__:
        member = getattr(api, name)
        names[name] = _arguments(member) if inspect.isfunction(member) else _members(member)
    return names


def _arguments(function):
    arguments = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        required = parameter.default is parameter.empty
        arguments[parameter.name] = {"required": required, "default": None if required else repr(parameter.default)}
        if parameter.kind is not parameter.KEYWORD_ONLY:
            arguments[parameter.name]["position"] = position
    return arguments


def _members(cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    attributes = [name for name in vars(cls) if not name.startswith("_")]
    return {"members": sorted({*fields, *attributes}), "bases": [base.__name__ for base in cls.__mro__[1:]]}


def commands(command=None, name="enginelife"):
    """Each command, with its flags and its arguments in order."""
    command = command or typer.main.get_command(app)
    parameters, position = {}, 0
    for parameter in command.params:
        facts = {"required": parameter.required, "choices": _choices(command, parameter)}
        if parameter.param_type_name == "argument":
            position += 1
            parameters[f"argument {position}"] = facts
        else:
            parameters |= dict.fromkeys(parameter.opts, facts | {"takes_value": not parameter.is_flag})
    found = {name: parameters}
    for inner_name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {inner_name}")
    return found


def _choices(command, parameter):
    kind = typing.get_type_hints(command.callback)[parameter.name]
    return [choice.value for choice in kind] if isinstance(kind, enum.EnumType) else []


def configuration_keys():
    """Each table of a fleet, a case or a material, with its keys."""
    tables = _tables("fleet", FleetFile) | _tables("case", Case) | _tables("case.sweep", SweepSettings)
    tables |= _tables("material", PropertyEntry)
    for name, entry in all_methods().items():
        method = entry.method
        tables |= _tables(name, method.Table) | _tables(f"{name}.load", entry.case_load)
        if issubclass(method, FleetMethod):
            tables |= _tables(f"{name}.prior", method.Prior)
    return tables


def _tables(place, model):
    model.model_rebuild(force=True)
    tables = {place: {}}
    for name, field in model.model_fields.items():
        key, parts = field.alias or name, list(_parts_of(field.annotation))
        tables[place][key] = {"required": field.is_required()}
        if choices := [part for part in parts if isinstance(part, str)]:
            tables[place][key]["choices"] = choices
        if isinstance(field.default, str | bool | int | float):
            tables[place][key]["default"] = field.default
        for part in parts:
            if isinstance(part, type) and issubclass(part, Settings):
                tables |= _tables(f"{place}.{key}", part)
    return tables


def _parts_of(annotation):
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts_of(argument)


def shipped_names():
    properties = {name: [*shape.columns, *shape.constants] for name, shape in SHAPES.items()}
    return {"materials": list(shipped_materials()), "missions": list(shipped_missions()), "properties": properties}


def views(fleet):
    """Each view's columns in order, with their types."""
    query = (
        "select table_name, column_name, data_type from information_schema.columns "
        "where table_name != 'stored_arrays' order by table_name, ordinal_position"
    )
    found = {}
    for row in api.sql(fleet, query):
        found.setdefault(row["table_name"], {})[row["column_name"]] = row["data_type"]
    return found


def json_keys(call, fleet, scratch):
    """Every key that a command prints, each as its path. In `call`, FLEET, INPUTS and SCRATCH stand for folders."""
    folders = {"FLEET": fleet, "INPUTS": INPUTS, "SCRATCH": scratch}
    arguments = []
    for word in call:
        first, slash, rest = word.partition("/")
        arguments.append(f"{folders[first]}{slash}{rest}" if first in folders else word)
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main([*arguments, "--json"])
    return sorted(set(_paths(json.loads(printed.getvalue()), "")))


def _paths(value, above):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{above}[]")
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{above}.{key}"
            yield from _paths(inner, f"{above}.{key}")


def declared():
    """All that can be told without running a command."""
    return {
        "python": python_names(),
        "flows": {"track_fleet": _arguments(track_fleet.fn)},
        "commands": commands(),
        "configuration": configuration_keys(),
        "shipped": shipped_names(),
    }


def breaches(released, present, place=""):
    """A line for each way in which `present` would break a program that was written against `released`."""
    if isinstance(released, list):
        return [f"{place}: {item} is gone" for item in released if item not in present]
    if not isinstance(released, dict):
        relaxed = place.endswith(".required") and released
        first_default = place.endswith(".default") and released is None
        return [] if relaxed or first_default or present == released else [f"{place}: was {released}, is {present}"]
    lines = []
    for name, facts in released.items():
        lines += breaches(facts, present[name], f"{place}.{name}") if name in present else [f"{place}.{name} is gone"]
    for name in present.keys() - released.keys():
        if isinstance(present[name], dict) and present[name].get("required") is True:
            lines.append(f"{place}.{name} is new, and required")
    return lines
