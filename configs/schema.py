"""Reading a TOML file into checked settings, with errors that name the key."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from . import units
from .encoding import detect_encoding
from .errors import ConfigError, closest

# In bytes. A larger file is taken to be a record that was named by mistake; the size is a judgement.
LARGEST_FILE = 20_000_000
# One wrong table can cause hundreds of errors, of which the first are enough to act on.
_MOST_ERRORS_SHOWN = 20
# A year outside this range is taken to be a typing mistake.
_FIRST_YEAR, _LAST_YEAR = 1900, 9000
# Our wording for those of pydantic's errors that speak of Python's types, not TOML's.
_PLAIN_CAUSES = {
    "missing": "is missing",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "tuple_type": "must be a list",
    "string_pattern_mismatch": "must not be empty",
    "float_type": "must be a plain number, without quotes",
    "string_type": "must be text in quotes",
}
# What pydantic adds to a place for each member of a union, such as "constrained-str" or "tuple[int, ...]".
_NAME_OF_A_TYPE = re.compile(r"str|int|float|bool|constrained-\w+|(?:tuple|list|dict|literal|function-\w+)\[.*\]")


def measured(kind: units.Kind) -> BeforeValidator:
    """Marks a field that is written with a unit of this kind, and held in SI."""
    return BeforeValidator(partial(units.quantity, kind=kind))


def written(default: object) -> Any:
    """A default as a user would write it, such as "3 bar". It is validated like any value, so its type may differ."""
    return default


def _to_datetime(value: object) -> datetime:
    """A TOML date-time, a TOML date (taken at midnight), or either as text."""
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, str):
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    raise ValueError(f'"{value}" is not a date; write it like 2026-03-01 or 2026-03-01T14:30:00')


def _check_year(moment: datetime) -> datetime:
    if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone; write it like "Europe/Vienna" or "UTC"') from None
    return name


Pressure = Annotated[float, measured(units.PRESSURE)]
PressureDifference = Annotated[float, measured(units.PRESSURE_DIFFERENCE), Field(ge=0)]
Stress = Annotated[float, measured(units.STRESS)]
Temperature = Annotated[float, measured(units.TEMPERATURE)]
TemperatureDifference = Annotated[float, measured(units.TEMPERATURE_DIFFERENCE), Field(ge=0)]
Length = Annotated[float, measured(units.LENGTH), Field(gt=0)]
Duration = Annotated[float, measured(units.TIME), Field(ge=0)]
Film = Annotated[float, measured(units.FILM), Field(gt=0)]
Offset = Annotated[float, measured(units.TIME)]
Ratio = Annotated[float, measured(units.RATIO)]
Number = Annotated[float, Field(strict=True)]
Amount = Annotated[float, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
LifeFactor = Annotated[float, Field(strict=True, ge=1, le=100)]
Moment = Annotated[datetime, BeforeValidator(_to_datetime), AfterValidator(_check_year)]
Zone = Annotated[str, AfterValidator(_check_zone)]
Text = Annotated[str, Field(pattern=r"\S")]


class Settings(BaseModel):
    """A table of a TOML file. Unknown keys are errors, and a choice among words ignores case."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, validate_default=True, defer_build=True, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _prepare_table(cls, table: Any) -> Any:
        """Expand a shorthand, refuse unknown keys, and bring each choice among words to its one spelling."""
        table = cls.expand(table)
        if not isinstance(table, Mapping):
            return table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        takes_any_key = cls.model_config.get("extra") == "allow"
        prepared = dict(table)
        for key, value in table.items():
            if key not in fields:
                if not takes_any_key:
                    raise ValueError(f'unknown key "{key}". {closest(key, fields)}')
            elif isinstance(value, str) and _is_choice(fields[key].annotation):
                prepared[key] = value.strip().lower().replace("-", "_")
        return prepared

    @classmethod
    def expand(cls, value: Any) -> Any:
        """The table that a shorthand stands for."""
        return value


def _is_choice(annotation: Any) -> bool:
    return any(get_origin(option) is Literal for option in (annotation, *get_args(annotation)))


Model = TypeVar("Model", bound=BaseModel)


def check(model: type[Model], table: object, file: object, *place: str | int) -> Model:
    """`table` as `model`, or a ConfigError with one line for each mistake."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        details = _one_for_each_mistake(error.errors())[:_MOST_ERRORS_SHOWN]
        lines = [_error_line(file, (*place, *detail["loc"]), _cause(detail)) for detail in details]
        raise ConfigError("\n".join(lines)) from None


def _one_for_each_mistake(details: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Pydantic also blames a list that a bad item leaves too short, and each type that a value could have had."""
    places = {detail["loc"][:depth] for detail in details for depth in range(len(detail["loc"]))}
    by_place: dict[tuple[str | int, ...], Mapping[str, Any]] = {}
    for detail in details:
        if detail["type"] != "too_short" or detail["loc"] not in places:
            place = tuple(step for step in detail["loc"] if not _NAME_OF_A_TYPE.fullmatch(str(step)))
            by_place.setdefault(place, {**detail, "loc": place})
    inner = {place[:depth] for place in by_place for depth in range(len(place))}
    return [detail for place, detail in by_place.items() if place not in inner or detail["type"] == "value_error"]


def config_error(file: object, place: tuple[str | int, ...], cause: str) -> ConfigError:
    """An error at a `place` in a file: the keys that lead there, with any position in a list counted from 0."""
    return ConfigError(_error_line(file, place, cause))


def _error_line(file: object, place: tuple[str | int, ...], cause: str) -> str:
    path = "".join(map(_path_step, place))
    return f"{file}: {path.lstrip('.')}: {cause}" if path else f"{file}: {cause}"


def _path_step(key: str | int) -> str:
    if isinstance(key, int):
        return f"[{key + 1}]"
    is_bare_key = re.fullmatch(r"[\w-]+", key)
    return f".{key}" if is_bare_key else f'."{key}"'


def _cause(detail: Mapping[str, Any]) -> str:
    """One of pydantic's errors in our words."""
    if detail["type"] in _PLAIN_CAUSES:
        return _PLAIN_CAUSES[detail["type"]]
    if detail["type"] == "too_short":
        return f"needs at least {detail['ctx']['min_length']} item(s)"
    return str(detail["msg"]).removeprefix("Value error, ").replace("Input should", "must")


def read_text(path: Path) -> str:
    """A settings file in any common encoding, with plain line ends and without the end-of-file mark of DOS."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise ConfigError(f"{path}: is larger than {LARGEST_FILE // 10**6} MB, the limit for a settings file.")
        content = path.read_bytes()
        text = content.decode(detect_encoding(content))
        return re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path}: byte {error.start} is not text. Save the file as UTF-8.") from None


def parse_toml(text: str, file: object) -> dict[str, Any]:
    try:
        return tomllib.loads(_replace_no_break_spaces(text))
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"{file}: is not valid TOML: {error}.{_toml_hint(text)}") from None


def _replace_no_break_spaces(text: str) -> str:
    """Pasted text often has no-break spaces, which TOML refuses. Those after a line's first quote may be meant."""
    return re.sub(r"(?m)^[^\"'\n]*", lambda unquoted: unquoted[0].replace("\u00a0", " "), text)


def _toml_hint(text: str) -> str:
    if re.search("[“”‘’]", text):
        return ' Use straight quotes (").'
    if "\\" in text:
        return " Write paths with / instead of \\."
    return ""
