"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....configs import units
from ....configs.errors import RecordError
from ....models.numerics.arrays import Floats

CellKind = Literal["empty", "number", "quantity", "stamp", "text"]

BLANKS = ["", "nan", "NaN", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-", "--", "---", "?"]
_BLANK = {blank.casefold() for blank in BLANKS} | {"inf", "-inf", "+inf"}
# No number or stamp is longer, and the patterns below would be slow on long text.
_LONGEST_FIGURE = 80
_FULL_WIDTH_POINT = "\uff0e"
# What may stand between groups of three digits, besides a point or a comma.
_GROUPING = "[ '’\u00a0\u202f\u2009]"
_NUMBER = re.compile(
    rf"[-+−]?(?:\d{{1,3}}(?:(?:[.,]|{_GROUPING})\d{{3}})+(?:[.,]\d*)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
)
# (12.5) or 12.5-
_BOOKKEEPERS_NEGATIVE = re.compile(r"^(?:\((\d[\d.,]*)\)|(\d[\d.,]*)-)$")
# One mark with three digits after it, as in 1,234: a decimal mark or a thousands separator.
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
# A number with its unit, as in "12.5 psi". Arrow reads the same pattern.
QUANTITY = r"^(?P<number>[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?)\s*(?P<unit>[^\d\s.,:+-].*)$"
# IRIG's stamp, 123:14:05:09.25, or the same after a year or with another mark behind the day.
DAY_OF_YEAR = (
    r"(?:(?P<year>\d{4})[-:/ ])?(?P<day>\d{3}[-:/ T]|\d\d?:)"
    r"(?P<hour>\d\d):(?P<minute>\d\d):(?P<second>\d\d(?:[.,]\d+)?)Z?"
)
_MONTH = r"[^\W\d]{3,9}\.?"
_STAMP = re.compile(
    rf"(?:[^\W\d]{{2,9}},? )?(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?\.?[- ]?{_MONTH}[- ]?\d{{2,4}}"
    rf"|{_MONTH} +\d\d?,? +\d{{4}}|\d{{8}}T\d{{4}})[\w :.,+/-]{{0,40}}"
    r"|(?:T ?(?=[-+−]))?[-+−]?\d+:\d\d(?::\d\d)?(?:[.,:]\d+)?\s?(?:[ap]\.?m\.?)?"
    rf"|{DAY_OF_YEAR}",
    re.IGNORECASE,
)


def cell_kind(cell: str) -> CellKind:
    cell = cell.strip().replace(_FULL_WIDTH_POINT, ".")
    if len(cell) > _LONGEST_FIGURE:
        return "text"
    if _NUMBER.fullmatch(cell) or _BOOKKEEPERS_NEGATIVE.fullmatch(cell):
        return "number"
    if cell.casefold() in _BLANK:
        return "empty"
    if _STAMP.fullmatch(cell):
        return "stamp"
    quantity = re.match(QUANTITY, cell)
    return "quantity" if quantity and is_plainly_a_unit(quantity["unit"]) else "text"


def has_three_digit_day(stamp: re.Match[str]) -> bool:
    """Of a match of `DAY_OF_YEAR`. A day of fewer digits could be an hour."""
    return stamp["day"][:3].isdigit()


def is_plainly_a_unit(text: str) -> bool:
    """Stricter than `units.is_unit`, which takes many a word for one."""
    return units.is_common_unit(text) or ("/" in text and units.is_unit(text))


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these numbers prove, if any: 1,234 proves none."""
    for cell in map(str.strip, cells):
        marks = [mark for mark in cell if mark in ".,"]
        if marks and _NUMBER.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell):
            if len(marks) > 1 and marks[0] == marks[-1]:
                # A mark that repeats, as in 1.234.567, separates thousands.
                return "," if marks[0] == "." else "."
            return marks[-1]
    return None


def refuse_ambiguous_mark(cells: Sequence[str], separator: str) -> None:
    """Refuse a column such as 0, 500, 5,000 when nothing in the file shows its decimal mark."""
    stripped = [cell.strip() for cell in cells]
    whole_numbers = any(cell.isdigit() for cell in stripped)
    for cell in stripped:
        if _AMBIGUOUS.fullmatch(cell) and ("," in cell or (whole_numbers and separator != ",")):
            raise RecordError(
                f'the mark in "{cell}" could be a decimal mark or a thousands separator. '
                'Set decimal = "." or decimal = "," on its stand.'
            )


def to_numbers(cells: pa.Array | pa.ChunkedArray, decimal: str) -> Floats:
    """Text cells as numbers. A cell that is no number is NaN."""
    text = pc.replace_substring(pc.utf8_trim_whitespace(pc.utf8_normalize(cells, "NFKC")), "−", "-")
    text = pc.replace_substring_regex(text, _BOOKKEEPERS_NEGATIVE.pattern, r"-\1\2")
    thousands = "." if decimal == "," else ","
    grouping = f"(?:[{thousands}]|{_GROUPING})"
    grouped = pc.match_substring_regex(text, rf"^[-+]?[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+(?:[{decimal}]\d*)?$")
    if pc.any(grouped).as_py():
        text = pc.if_else(grouped, pc.replace_substring_regex(text, grouping, ""), text)
    text = pc.replace_substring_regex(pc.replace_substring(text, ",", "."), "[dD]", "e")
    readable = pc.match_substring_regex(text, r"^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?$")
    numbers = pc.cast(pc.if_else(readable, text, pa.scalar(None, pa.string())), pa.float64())
    return np.array(numbers.to_numpy(zero_copy_only=False), dtype=np.float64)
