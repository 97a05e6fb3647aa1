"""Delimited text in any common encoding, read in blocks so that a large file needs little memory."""

import codecs
from collections.abc import Iterator
from itertools import chain
from typing import IO

from ....configs.encoding import detect_encoding
from ....configs.errors import RecordError
from ....configs.stand import Reading
from ... import limits
from ...table import Table
from .body import Body
from .layout import Layout, find_layout

_BLOCK_BYTES = 1 << 22
# The layout is first sought in this much of a file, and then in this many times more at each try.
_HEAD_BYTES = 1 << 14
_HEAD_GROWTH = 16
_ENCODING_BYTES = 1 << 18
# Text may have a few stray zero bytes in its head; a binary file has more. By judgement.
_MOST_ZERO_BYTES = 8
# Fewer lines than this below the supposed header may still be part of the preamble. By judgement.
_FEWEST_DATA_LINES = 30
# Rows that begin with text look like a preamble's "name, value", and are believed only this far in. By judgement.
_LONGEST_PREAMBLE_BYTES = 1 << 17


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    return [parse(read_blocks(stream, reading.encoding), reading.decimal)]


def read_blocks(stream: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """The text as UTF-8 with plain line feeds, in blocks that end with a whole line."""
    raw = stream.read(_BLOCK_BYTES)
    encoding = encoding or detect_encoding(raw[:_ENCODING_BYTES])
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    unfinished = b""
    while raw:
        is_plain = encoding == "utf-8" and raw.isascii()
        text = unfinished + (raw if is_plain else decoder.decode(raw).encode(errors="replace"))
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = text.rfind(b"\n") + 1
        # Loggers that lose power leave their last sector full of zeros.
        block, unfinished = text[:end], text[end:].rstrip(b"\0\x1a")
        if len(unfinished) > limits.LONGEST_LINE or _has_long_line(block):
            raise limits.line_too_long()
        raw = stream.read(_BLOCK_BYTES)
        if not raw:
            block += unfinished
        if block:
            yield block


def _has_long_line(text: bytes) -> bool:
    start = 0
    while len(text) - start > limits.LONGEST_LINE:
        start = text.rfind(b"\n", start, start + limits.LONGEST_LINE + 1) + 1
        if start == 0:
            return True
    return False


def parse(blocks: Iterator[bytes], decimal: str | None, separator: str | None = None) -> Table:
    """The table in blocks such as `read_blocks` gives. The decimal mark and the separator are given if known."""
    first_block = next(blocks, b"")
    if first_block[:_HEAD_BYTES].rstrip(b"\0").count(0) > _MOST_ZERO_BYTES:
        raise RecordError("is neither text nor a format that we read.")
    layout, lines = _search_for_layout(first_block, separator)
    body = Body(layout, decimal, lines[layout.first_line :])
    data_start = sum(len(line.encode()) + 1 for line in lines[: layout.first_line])
    for block in chain([first_block[data_start:]], blocks):
        body.add(block)
    return body.to_table()


def _search_for_layout(block: bytes, separator: str | None) -> tuple[Layout, list[str]]:
    """The layout and the lines that show it. More and more is looked at, until the data are clear of any preamble."""
    size = _HEAD_BYTES
    while size < len(block):
        lines = block[: block.rfind(b"\n", 0, size) + 1].decode().split("\n")
        try:
            layout = find_layout(lines, separator)
        except RecordError:
            pass  # all of it may be preamble
        else:
            has_enough_data = len(lines) - layout.first_line > _FEWEST_DATA_LINES
            if has_enough_data and (layout.kinds[0] != "text" or size > _LONGEST_PREAMBLE_BYTES):
                return layout, lines
        size *= _HEAD_GROWTH
    lines = block.decode().split("\n")
    return find_layout(lines, separator), lines
