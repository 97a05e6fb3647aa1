"""LabVIEW measurement files: delimited text in segments, each under a header of its own."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain, groupby
from operator import itemgetter
from typing import IO

import numpy as np

from ....configs.errors import RecordError
from ....configs.stand import Reading
from ...table import Column, Label, Table
from ..delimited import text
from .segments import X_VALUE, Channel, Header, Segment, read_segment

_SEGMENT_START = re.compile(rb"(?m)^(?=Channels[\t,;])")
# The last line of a header, which names the columns. Its separator is the one that the row "Separator" states.
_NAMES_LINE = re.compile(rb"(?m)^X_Value([\t,;]).*\n")
_DATA_LINE = re.compile(rb"(?m)^[-+\d.,eE]*[\t,;]-?\d")
_FIRST_SEPARATOR = re.compile(rb"(?m)^\w+([\t,;])")
# A program's own lines, which may stand anywhere.
_SPECIAL_MARK = re.compile(rb"(?m)^\*\*\*(Start|End)_Special\*\*\*.*\n?")
# Far above any real header: past this, a segment is taken to have no names line.
_LONGEST_HEADER_BYTES = 1 << 23
# A segment of one sample shows no step in time; this is enough to set it after the segment before.
_NOMINAL_STEP_S = 1e-3
# A header's clock is believed over X values that run on, if it is later by more than this. By judgement.
_LEAST_PAUSE_S = 1.0


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    segments = []
    # A row that a segment's header leaves out keeps its value from the headers above.
    rows: dict[str, list[str]] = {}
    for blocks in _split_segments(_without_special_blocks(text.read_blocks(stream, reading.encoding))):
        head, names = _read_to_names(blocks)
        if names is None:
            if _DATA_LINE.search(head):
                raise RecordError("has a segment with data but no X_Value line above them.")
            shown = _FIRST_SEPARATOR.search(head)
            rows |= _parse_header(head, shown[1].decode() if shown else "\t")
            continue
        separator = names[1].decode()
        rows |= _parse_header(head[: names.start()], separator)
        if head[names.end() :].strip():
            header = Header(rows)
            decimal = _decimal_mark(header) or reading.decimal
            segments.append(
                read_segment(text.parse(chain([head[names.start() :]], blocks), decimal, separator), header)
            )
    if not segments:
        raise RecordError("is a LabVIEW file with no data below an X_Value line.")
    tables = _to_tables(_join_segments(segments), segments[0].started)
    tables[0].flags = list(dict.fromkeys(flag for segment in segments for flag in segment.flags))
    return tables


def _without_special_blocks(blocks: Iterator[bytes]) -> Iterator[bytes]:
    is_special = False
    for block in blocks:
        kept, start = [], 0
        for mark in _SPECIAL_MARK.finditer(block) if b"***" in block else ():
            if not is_special:
                kept.append(block[start : mark.start()])
            is_special, start = mark[1] == b"Start", mark.end()
        if not is_special:
            kept.append(block[start:])
        yield b"".join(kept)
    if is_special:
        raise RecordError("has a ***Start_Special*** line with no ***End_Special*** after it.")


def _split_segments(blocks: Iterator[bytes]) -> Iterator[Iterator[bytes]]:
    """The blocks of the file's own header, and then those of each segment."""
    for _, pieces in groupby(_number_by_segment(blocks), key=itemgetter(0)):
        yield (piece for _, piece in pieces)


def _number_by_segment(blocks: Iterator[bytes]) -> Iterator[tuple[int, bytes]]:
    number = 0
    for block in blocks:
        continued, *begun = _SEGMENT_START.split(block)
        yield number, continued
        for piece in begun:
            number += 1
            yield number, piece


def _read_to_names(blocks: Iterator[bytes]) -> tuple[bytes, re.Match[bytes] | None]:
    """Take blocks until one holds the names line. Returns the text taken, and that line's match in it."""
    head = b""
    for block in blocks:
        head += block
        names = _NAMES_LINE.search(head)
        if names or len(head) >= _LONGEST_HEADER_BYTES:
            return head, names
    return head, None


def _parse_header(head: bytes, separator: str) -> dict[str, list[str]]:
    rows = [line.split(separator) for line in head.decode().split("\n")]
    return {row[0]: row for row in rows}


def _decimal_mark(header: Header) -> str | None:
    mark = header.cell("Decimal_Separator")
    return mark if mark in (".", ",") else None


def _join_segments(segments: list[Segment]) -> list[Channel]:
    """Each channel through all segments, one after another."""
    first_started = segments[0].started
    first_time = float(segments[0].channels[0].time[0])
    pieces: dict[Label, list[Channel]] = {}
    for segment in segments:
        by_header = None
        if first_started and segment.started and (first_started.tzinfo is None) == (segment.started.tzinfo is None):
            by_header = first_time + (segment.started - first_started).total_seconds()
        shift = _shift_of(segment, pieces, by_header)
        for channel in segment.channels:
            moved = channel._replace(time=channel.time + shift) if shift else channel
            pieces.setdefault(channel.label, []).append(moved)
    return [_concatenate(own) for own in pieces.values()]


def _shift_of(segment: Segment, earlier: dict[Label, list[Channel]], by_header: float | None) -> float:
    """What to add to a segment's times, so that it starts when its header says, and after those before it."""
    if not earlier:
        return 0.0
    continued = [channel for channel in segment.channels if channel.label in earlier and not channel.refusal]
    overlaps = [np.fmax.reduce(earlier[channel.label][-1].time) - channel.time[0] for channel in continued]
    to_header = None if by_header is None else by_header - float(segment.channels[0].time[0])
    if not overlaps or max(overlaps) < 0:
        return to_header if to_header is not None and to_header > _LEAST_PAUSE_S else 0.0
    if to_header is not None and to_header > max(overlaps):
        return to_header
    return float(max(overlap + _first_step(channel) for overlap, channel in zip(overlaps, continued, strict=True)))


def _first_step(channel: Channel) -> float:
    return float(channel.time[1] - channel.time[0]) if channel.time.size > 1 else _NOMINAL_STEP_S


def _concatenate(pieces: list[Channel]) -> Channel:
    if len(pieces) == 1:
        return pieces[0]
    return pieces[0]._replace(
        time=np.concatenate([piece.time for piece in pieces]),
        values=np.concatenate([piece.values for piece in pieces]),
        refusal=next((piece.refusal for piece in pieces if piece.refusal), None),
    )


def _to_tables(channels: list[Channel], started: datetime | None) -> list[Table]:
    """Neighbouring channels with the same times share a table."""
    tables: list[Table] = []
    for channel in channels:
        if not tables or not np.array_equal(np.asarray(tables[-1].time), channel.time, equal_nan=True):
            x_label = Label.parse(X_VALUE, 1)
            tables.append(Table([], channel.time, started, time_unit=channel.unit, time_label=x_label, group=""))
        tables[-1].columns.append(Column(channel.label, numbers=channel.values, refusal=channel.refusal))
    return tables
