"""From a file to its JSON values: one, or one to a line."""

import json
import re
from itertools import pairwise
from typing import IO, Any

from ....configs.encoding import detect_encoding
from ....configs.errors import RecordError
from ....configs.stand import Reading
from ... import limits
from ...flags import Flag
from ...table import Table
from .shapes import tables_of

NAME = "JSON"
# An object, or an array that begins as JSON's do. Delimited text may begin with a bracket, or with a line of JSON.
SIGN = re.compile(
    r"""\A(?:[ \t]*(?://|#|```)[^\n]*\n)*+(?![^\n]*[\]}][ \t]*\n\s*[^\s{}\[\],"`])"""
    r"""\s*(?:\{\s*["}]|\[\s*(?:[{\[\]]|"[^"\n]*"\s*,|(?:-?[\d.eE+-]+|null)\s*,))"""
)
_ENCODING_BYTES = 1 << 18
# Comments and Markdown's fences are passed over, so that such a file is not taken for delimited text.
_BETWEEN_VALUES = re.compile(r"(?:[\s,\0\x1a\x1e]+|(?://|#|```)[^\n]*)*+")


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    if stream.seekable():
        limits.check_json(size=stream.seek(0, 2))
        stream.seek(0)
    content = stream.read(limits.LARGEST_JSON + 1)
    limits.check_json(size=len(content))
    values, flags = _parse(content.decode(reading.encoding or detect_encoding(content[:_ENCODING_BYTES]), "replace"))
    tables = tables_of(values[0] if len(values) == 1 else values, reading.decimal)
    if not tables:
        raise RecordError("holds neither lists of numbers nor rows of them.")
    tables[0].flags += flags
    return tables


def _parse(text: str) -> tuple[list[Any], list[Flag]]:
    """Whole numbers are read as floats, as Python's own may have any length."""
    decoder = json.JSONDecoder(parse_int=float, object_pairs_hook=_without_repeats)
    values: list[Any] = []
    place = _next_value(text, 0)
    while place < len(text):
        try:
            value, end = decoder.raw_decode(text, place)
        except RecursionError:
            limits.check_json(depth=limits.DEEPEST_JSON + 1)
            raise
        except json.JSONDecodeError as error:
            if len(values) > 1 and "\n" not in text[place:].strip():
                return values, [
                    Flag("cut_line", f'The last line, "{text[place : place + 60]}", is cut off and is left out.')
                ]
            raise RecordError(f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from None
        values.append(value)
        place = _next_value(text, end)
    return values, []


def _next_value(text: str, place: int) -> int:
    between = _BETWEEN_VALUES.match(text, place)
    return between.end() if between else place


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would keep the last of two values in silence."""
    members = dict(pairs)
    if len(members) < len(pairs):
        names = sorted(name for name, _ in pairs)
        repeated = next(name for name, following in pairwise(names) if name == following)
        raise RecordError(f'has the key "{repeated[:60]}" twice in one object.')
    return members
