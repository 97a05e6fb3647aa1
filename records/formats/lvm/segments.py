"""One segment of a LabVIEW measurement file: what its header says of each channel, and each channel's times."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from ....configs import units
from ....configs.errors import RecordError
from ....models.numerics.arrays import Floats
from ...clocks.axes import paces_agree, time_conflict, usual_step
from ...flags import Flag
from ...table import Column, Label, Table
from ..waveforms import time_unit_of_x

X_VALUE = "X_Value"
# Text escapes a separator, a line end or a backslash by its code in hexadecimal.
_ESCAPE = re.compile(r"\\(2C|09|0A|0D|5C)", re.IGNORECASE)
# With Time_Pref Absolute, X may count the seconds from LabVIEW's epoch. No elapsed time is as large.
_EPOCH = datetime(1904, 1, 1, tzinfo=UTC)
_LEAST_ABSOLUTE_X = 2.5e9


class Channel(NamedTuple):
    """`time` is in seconds, and `unit` is that in which the file states it."""

    label: Label
    time: Floats
    values: Floats
    unit: str
    refusal: str | None = None


class Segment(NamedTuple):
    started: datetime | None
    channels: list[Channel]
    flags: list[Flag]


@dataclass(frozen=True)
class Header:
    """The rows of the headers so far, each by its first cell. A channel's cell is in the column of its values."""

    rows: dict[str, list[str]]

    def cell(self, key: str, place: int = 1) -> str:
        row = self.rows.get(key, [])
        return _unescape(row[place]).strip() if 0 < place < len(row) else ""

    def text_for(self, column: Column, key: str) -> str:
        return self.cell(key, column.label.position - 1)

    def number_for(self, column: Column, key: str) -> float | None:
        try:
            number = float(self.text_for(column, key).replace(",", "."))
        except ValueError:
            return None
        return number if np.isfinite(number) else None

    def start_time(self, place: int = 1) -> datetime | None:
        try:
            hour, minute, second = self.cell("Time", place).replace(",", ".").split(":")
            day = datetime.strptime(self.cell("Date", place), "%Y/%m/%d")
            return day + timedelta(hours=int(hour), minutes=int(minute), seconds=float(second))
        except (ValueError, OverflowError):
            return None


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


def read_segment(table: Table, header: Header) -> Segment:
    """Each channel on the X_Value column to its left or, if that is empty, on the times that the header states."""
    readings = [column for column in table.columns if _holds_readings(column)]
    if not readings:
        raise RecordError("is a LabVIEW file with no channel of numbers.")
    packet_rows = int(max(header.number_for(column, "Samples") or 0 for column in readings))
    channels, flags = [], list(table.flags)
    x_values, first_beside_x = None, None
    for column in table.columns:
        if column.label.header == X_VALUE and column.numbers is not None:
            x_values, first_beside_x = column.numbers if np.isfinite(column.numbers).any() else None, None
        elif _holds_readings(column):
            if first_beside_x is None and x_values is not None:
                flags += _flag_other_increment(column, header, x_values)
            first_beside_x = first_beside_x or column
            has_own_time = x_values is None or _is_off_x_column(column, first_beside_x, header, x_values)
            channels.append(_timed_channel(column, header, x_values, packet_rows if has_own_time else None))
    return _from_epoch_if_absolute(Segment(header.start_time(), channels, flags))


def _holds_readings(column: Column) -> bool:
    header = column.label.header
    return column.numbers is not None and header != X_VALUE and not header.startswith("Comment")


def _waveform_increment(column: Column, header: Header) -> float | None:
    """A channel that is written one sample at a time has a Delta_X that means nothing."""
    return header.number_for(column, "Delta_X") if (header.number_for(column, "Samples") or 0) > 1 else None


def _flag_other_increment(column: Column, header: Header, x_values: Floats) -> list[Flag]:
    increment, step = _waveform_increment(column, header), usual_step(x_values)
    if increment is None or np.isnan(step) or paces_agree(increment, step):
        return []
    return [
        time_conflict(f"Time is taken from X_Value, in steps of {step:.4g}. The header's Delta_X is {increment:g}.")
    ]


def _is_off_x_column(column: Column, first: Column, header: Header, x_values: Floats) -> bool:
    """One X column is that of the first channel. Another that states a pace or a start of its own goes by that."""
    increment, first_increment = _waveform_increment(column, header), _waveform_increment(first, header)
    if increment is None or first_increment is None:
        return False
    if not paces_agree(increment, first_increment):
        return True
    starts = [header.number_for(channel, "X0") for channel in (column, first)]
    return starts[0] != starts[1] and paces_agree(first_increment, usual_step(x_values))


def _timed_channel(column: Column, header: Header, x_values: Floats | None, packet_rows: int | None) -> Channel:
    """`packet_rows` is given for a channel that goes by its header, and None for one that goes by `x_values`."""
    assert column.numbers is not None
    unit_label = header.text_for(column, "Y_Unit_Label")
    label = Label.parse(_unescape(column.label.header), column.label.position, unit_label)
    try:
        unit = _x_unit(column, header)
    except RecordError as error:
        return Channel(label, np.zeros(column.numbers.size), column.numbers, "s", refusal=str(error))
    scale = units.conversion(unit).scale
    if packet_rows is None:
        assert x_values is not None
        return Channel(label, x_values if scale == 1 else x_values * scale, column.numbers, unit)
    values = _own_rows(column.numbers, int(header.number_for(column, "Samples") or 0), packet_rows)
    start, step = header.number_for(column, "X0"), header.number_for(column, "Delta_X")
    if start is None or step is None:
        raise RecordError(f'gives neither X values nor X0 and Delta_X for "{column.label}".')
    time = _delay(column, header) + (start + step * np.arange(values.size)) * scale
    return Channel(label, time, values, unit)


def _x_unit(column: Column, header: Header) -> str:
    dimension = header.text_for(column, "X_Dimension")
    if dimension.casefold() not in ("", "time"):
        raise RecordError(f"is against {dimension[:40]}, and not against time")
    return time_unit_of_x(header.text_for(column, "X_Unit_Label"))


def _own_rows(values: Floats, samples: int, packet_rows: int) -> Floats:
    """Under one header, packets follow each other. A channel with fewer samples leaves the end of each one blank."""
    if not 0 < samples < packet_rows:
        return values
    is_own = np.arange(values.size) % min(packet_rows, values.size + 1) < samples
    return values if np.isfinite(values[~is_own]).any() else values[is_own]


def _delay(column: Column, header: Header) -> float:
    """The seconds by which a channel starts after its segment's first."""
    first, own = header.start_time(), header.start_time(column.label.position - 1)
    return (own - first).total_seconds() if first and own else 0.0


def _from_epoch_if_absolute(segment: Segment) -> Segment:
    first = float(np.fmin.reduce(segment.channels[0].time))
    if not _LEAST_ABSOLUTE_X < first < 2 * _LEAST_ABSOLUTE_X:
        return segment
    channels = [channel._replace(time=channel.time - first) for channel in segment.channels]
    return Segment(_EPOCH + timedelta(seconds=first), channels, segment.flags)
