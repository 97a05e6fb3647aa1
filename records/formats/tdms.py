"""LabVIEW TDMS files, through npTDMS."""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ...configs.stand import Reading
from .. import limits
from ..flags import Flag
from ..table import Table
from .named_arrays import Node, to_tables
from .waveforms import Statement


def read(stream: IO[bytes], reading: Reading) -> list[Table]:
    from nptdms import TdmsFile

    with _library_warnings() as warnings, TdmsFile.open(stream) as file:
        channels = [channel for group in file.groups() for channel in group.channels()]
        limits.check_shape(len(channels), sum(map(len, channels)))
        statements = _read_statements(stream)
        nodes = [_read_channel(channel, statements[channel.path], warnings) for channel in channels]
        is_cut = file.file_status.incomplete_final_segment
    tables = to_tables(nodes)
    if tables:
        messages = dict.fromkeys(warning.getMessage()[:200] for warning in warnings)
        tables[0].flags += [Flag("library_warning", f"npTDMS warns: {message}.", "warning") for message in messages]
        if is_cut:
            tables[0].flags.append(Flag("cut_line", "The file's last segment is cut off.", "warning"))
    return tables


def _read_channel(channel: Any, statements: list[Statement], warnings: list[logging.LogRecord]) -> Node:
    """Raw counts must not pass for readings, nor one segment's scale serve for another's."""
    warned_before = len(warnings)
    values = channel[:]
    unscaled = [warning.getMessage() for warning in warnings[warned_before:] if warning.name.endswith("scaling")]
    refusal = None
    if unscaled:
        refusal = f"holds raw counts that cannot be scaled ({unscaled[0][:100]}). Export it scaled"
    elif changed := _changed_scale(statements, len(values)):
        refusal = f'changes its "{changed}" part-way. Export each part to a file of its own'
    attributes = {key.lower(): value for key, value in channel.properties.items()}
    return Node((channel.group_name, channel.name), values, attributes, tuple(statements), refusal)


def _changed_scale(statements: list[Statement], samples: int) -> str | None:
    """The library gives all of a channel the unit and the scale that were stated last."""
    if not statements:
        return None
    last = statements[-1].properties
    for statement, following in zip(statements, [*statements[1:], Statement(samples, {})], strict=True):
        for key, value in statement.properties.items():
            is_scale = key.startswith("ni_scal") or key == "unit_string"
            if is_scale and following.first_sample > statement.first_sample and str(value) != str(last[key]):
                return key
    return None


def _read_statements(stream: IO[bytes]) -> dict[str, list[Statement]]:
    """By its path, each object's properties from each segment that changes them.

    npTDMS keeps only the last, so its reader is followed from segment to segment. That is no public part of it, and
    the tests of files with several segments would fail if it changed.
    """
    from nptdms.reader import TdmsReader
    from nptdms.timestamp import TdmsTimestamp

    statements: dict[str, list[Statement]] = defaultdict(list)
    samples_before: dict[str, int] = {}
    stream.seek(0)
    reader = TdmsReader(stream)
    count_samples, keep_properties = reader._update_object_metadata, reader._update_object_properties

    def on_segment(segment: Any, *more: Any) -> None:
        samples_before.update({path: known.num_values for path, known in reader.object_metadata.items()})
        count_samples(segment, *more)

    def on_properties(by_path: dict[str, list[tuple[str, Any]]] | None, *more: Any) -> None:
        keep_properties(by_path, *more)
        for path, pairs in (by_path or {}).items():
            earlier = statements[path][-1].properties if statements[path] else {}
            stated = {
                key.lower(): value.as_datetime64() if isinstance(value, TdmsTimestamp) else value
                for key, value in pairs
            }
            if stated:
                statements[path].append(Statement(samples_before.get(path, 0), {**earlier, **stated}))

    reader._update_object_metadata, reader._update_object_properties = on_segment, on_properties
    reader.read_metadata()
    return statements


class _ThreadWarnings(logging.Handler):
    """Files are read in several threads at once, and each keeps the warnings of its own."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.thread = threading.get_ident()
        self.records: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self.thread:
            self.records.append(record)


@contextmanager
def _library_warnings() -> Iterator[list[logging.LogRecord]]:
    """What npTDMS warns of meanwhile. It becomes flags, so the library's own printing is turned off."""
    from nptdms.log import log_manager

    log_manager.set_level(logging.WARNING)
    for logger in list(log_manager.loggers.values()):
        logger.removeHandler(log_manager.console_handler)
    handler, library = _ThreadWarnings(), logging.getLogger("nptdms")
    library.addHandler(handler)
    try:
        yield handler.records
    finally:
        library.removeHandler(handler)
