"""Reading the names and units of columns from the lines above the data. The thresholds are judgements."""

import re
from itertools import zip_longest

from ....configs import units
from ....configs.errors import RecordError
from ...flags import Flag
from ...table import Label
from .cells import CellKind, cell_kind, is_plainly_a_unit
from .separators import SPACE, WIDE_SPACE, split_line

Row = list[str]

# Names, units, sensor tags and a description; anything above those is preamble.
_MOST_HEADER_ROWS = 4
# A row that fills fewer of the columns than this is a line of the preamble,
_LEAST_FILLED_SHARE = 0.3
# unless this share of what it does hold are units: few columns may have one.
_SPARSE_UNITS_SHARE = 0.5
# Of several header rows, one is the row of units if this share of its cells are units that we know.
_LEAST_UNITS_SHARE = 0.4
# A first column that counts through this many rows is taken as row numbers.
_COUNTED_ROWS = 5
_COMMENT_MARK = re.compile(r"^\s*(?:#+|//|%(?= ))\s*(?=[^,;\t|])")
_LISTS_COLUMNS = re.compile(r"^\s*(?:#+|//|%)\s*(?:columns|fields)\s*[:=]\s*(?=\D)", re.IGNORECASE)
_SETTING = re.compile(r"(?P<key>\w[\w .-]{0,40}?) *(?::(?= |$)|=) *(?P<value>.*)")
_QUANTITY_KEYS = ("quantity", "channel", "signal", "measurement")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')


def read_header(
    above: list[str], separator: str, kinds: list[CellKind], sample: list[Row]
) -> tuple[list[Label], list[Flag]]:
    """A label for each column, from the lines `above` the data. Header rows besides names and units become aliases."""
    rows = _header_rows(_join_quoted(above), separator, len(kinds))
    unit_row = _find_unit_row(rows)
    rows = [row for row in rows if row is not unit_row]
    names = max(rows, key=lambda row: _merit_as_names(row, len(kinds)), default=[])
    if not names and (described := _described_in_preamble(above, len(kinds))):
        return described, []
    if _names_further_columns(names, unit_row, len(kinds)):
        names, unit_row = names + unit_row[len(names) :], unit_row[: len(names)]
        unit_row += [""] * (len(names) - len(unit_row))
    flags = []
    units_line_up = not unit_row or _lines_up(names, unit_row, kinds)
    if not units_line_up:
        message = "The row of units does not line up with the names, so only units in fleet.toml are used."
        flags.append(Flag("units_row", message, "warning"))
        unit_row = []
    data_width = max((_filled_width(row[: len(kinds)]) for row in sample), default=0)
    if names and data_width > len(names):
        _refuse_decimal_commas(len(names), data_width, sample, separator)
        padding, where = [], "last"
        if data_width == len(names) + 1 and _begins_with_row_numbers(sample[:_COUNTED_ROWS]):
            padding, where = [""], "first"
        names, unit_row = padding + names, padding + unit_row
        flags.append(Flag("extra_fields", f"Rows have more fields than names; the {where} are unnamed.", "warning"))
    labels = _make_labels(names, unit_row, rows, len(kinds))
    if not units_line_up:
        cause = "the row of units does not line up with the names"
        labels = [label.in_doubt(cause) if label.header else label for label in labels]
    return labels, flags


def _described_in_preamble(above: list[str], width: int) -> list[Label]:
    """A file of time and one reading may have lines like "Quantity: thrust" and "Unit: N" in place of a header."""
    settings = [match for line in above if (match := _SETTING.fullmatch(_COMMENT_MARK.sub("", line).strip()))]
    stated = {setting["key"].casefold().removesuffix("s"): setting["value"] for setting in settings}
    name = next((stated[key] for key in _QUANTITY_KEYS if key in stated), "")
    if width != 2 or not (name or "unit" in stated):
        return []
    return [Label.parse("", 1), Label.parse(name, 2, stated.get("unit"))]


def _names_further_columns(names: Row, unit_row: Row, width: int) -> bool:
    """Whether the row of units runs on past the names to the width of the data, with words that are no units."""
    further = [cell.strip() for cell in unit_row[len(names) :]]
    if not further or len(unit_row) != width:
        return False
    return all(cell and not _looks_like_unit(cell) for cell in further)


def _make_labels(names: Row, unit_row: Row, header_rows: list[Row], width: int) -> list[Label]:
    alias_rows = [row for row in header_rows if row is not names and len(row) == len(names)]
    padded_names = names + [""] * (width - len(names))
    labels = []
    for place, (name, unit) in enumerate(zip_longest(padded_names, unit_row[: len(names)], fillvalue="")):
        aliases = [row[place].strip() for row in alias_rows if place < len(row)]
        labels.append(Label.parse(name, place + 1, unit, aliases))
    return labels


def _join_quoted(lines: list[str]) -> list[str]:
    """Join the lines of a header whose quoted cells hold line breaks."""
    joined: list[str] = []
    for line in lines:
        if joined and joined[-1].count('"') % 2 and _OPEN_QUOTE.search(joined[-1]) and '"' in line:
            joined[-1] += " " + line
        else:
            joined.append(line)
    return joined


def _header_rows(above: list[str], separator: str, width: int) -> list[Row]:
    """The rows just above the data that are wide enough to describe its columns, nearest first."""
    rows: list[Row] = []
    for line in reversed(above):
        row = _split_header_line(line, separator, width)
        if _is_remark(line, row, separator, width):
            continue
        filled = sum(bool(cell.strip(" -=_")) for cell in row)
        if not filled:
            continue
        is_wide = filled >= max(min(2, width), _LEAST_FILLED_SHARE * width) or _unit_share(row) >= _SPARSE_UNITS_SHARE
        # The nearest header row may leave most columns unnamed, provided that it has a field for each.
        if is_wide or (not rows and len(row) >= width):
            rows.append(row)
        elif rows:
            break
        if len(rows) == _MOST_HEADER_ROWS:
            break
    return rows


def _is_remark(line: str, row: Row, separator: str, width: int) -> bool:
    """Cut at its spaces, any comment would pass for a header. It is one only with a name for each column."""
    if separator not in (SPACE, WIDE_SPACE):
        return False
    is_setting = _SETTING.fullmatch(_COMMENT_MARK.sub("", _LISTS_COLUMNS.sub("", line)).strip())
    return bool(is_setting) or (bool(_COMMENT_MARK.match(line)) and len(row) != width)


def _split_header_line(line: str, separator: str, width: int) -> Row:
    """A header may be spaced otherwise than its data, so both kinds of space are tried."""
    line = _COMMENT_MARK.sub("", _LISTS_COLUMNS.sub("", line))
    row = split_line(line, separator)
    if separator in (SPACE, WIDE_SPACE) and len(row) != width:
        for spacing in (WIDE_SPACE, SPACE):
            if len(respaced := split_line(line, spacing)) == width:
                return respaced
    return row


def _find_unit_row(rows: list[Row]) -> Row:
    """The row of units, or an empty row. A header of one row holds names."""
    if len(rows) < 2:
        return []
    row = max(rows, key=_unit_share)
    return row if _unit_share(row) >= _LEAST_UNITS_SHARE else []


def _unit_share(row: Row) -> float:
    cells = [cell.strip() for cell in row if cell.strip()]
    return sum(_looks_like_unit(cell) for cell in cells) / max(len(cells), 1)


def _looks_like_unit(cell: str) -> bool:
    return cell[0] + cell[-1] in ("()", "[]") or is_plainly_a_unit(cell)


def _merit_as_names(row: Row, width: int) -> tuple[bool, int]:
    """A line of the preamble may well have more words than the header, but seldom just as many fields."""
    words = {cell.strip() for cell in row if cell_kind(cell) in ("text", "quantity")}
    return len(row) == width and len(words) > width / 2, len(words)


def _filled_width(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


def _lines_up(names: Row, unit_row: Row, kinds: list[CellKind]) -> bool:
    """Units do not line up if there are too few or too many, or if a clock gets a unit that is no time."""
    if len(unit_row) < _filled_width(names) or _filled_width(unit_row) > len(names):
        return False
    for name, cell, kind in zip(names, unit_row, kinds, strict=False):
        unit = cell.strip(" ()[]")
        is_clock = kind == "stamp" or name.strip().casefold() in ("time", "timestamp", "elapsed")
        if is_clock and units.is_common_unit(unit) and units.conversion(unit).si not in ("s", ""):
            return False
    return True


def _refuse_decimal_commas(name_count: int, data_width: int, sample: list[Row], separator: str) -> None:
    """Twice as many fields as names, and never a point, means that the commas have cut the numbers in two."""
    has_points = any("." in cell for row in sample for cell in row)
    if separator == "," and data_width >= 2 * name_count - 1 and not has_points:
        raise RecordError("has commas both between fields and as its decimal mark. Export it with another separator.")


def _begins_with_row_numbers(rows: list[Row]) -> bool:
    """Whether the first field counts the rows, as R writes it, and the second is a time."""
    firsts = [row[0].strip() for row in rows]
    counting = [str(number) for number in range(len(rows) + 1)]
    if firsts not in (counting[:-1], counting[1:]):
        return False
    return _could_be_times([row[1].strip() for row in rows])


def _could_be_times(cells: list[str]) -> bool:
    if all(cell_kind(cell) == "stamp" for cell in cells):
        return True
    try:
        figures = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return figures == sorted(set(figures))
