"""One test in several files: which files belong together, and how their clocks relate.

A main file makes a record. A second logger's file, whose stand `joins` another, adds its channels to a main file's.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from ...configs.errors import RecordError
from ...configs.fleet import Correction, FleetConfig, plain_path
from ...records.clocks.dates import date_of_record
from .catalog import CatalogFile, Source, stand_from
from .reading import LOST


class JoinedFiles(NamedTuple):
    files: list[CatalogFile]
    """All files, with each second logger's marked as joined or given its error."""
    sources: dict[str, tuple[Source, ...]]
    """The sources of each record, by the name of its main file."""


class _Placement(NamedTuple):
    """Where a second logger's file belongs, as a source of each main file by name, and where it could not be joined."""

    sources: dict[str, Source]
    errors: list[str]


def join(files: list[CatalogFile], config: FleetConfig) -> JoinedFiles:
    """`files` are those of one engine."""
    tests: dict[str | None, list[CatalogFile]] = defaultdict(list)
    for file in files:
        tests[file.joins_stand or file.stand_name].append(file)
    by_stand = [_join_on_one_stand(own, config) for own in tests.values()]
    return JoinedFiles(
        [file for joined in by_stand for file in joined.files],
        {name: sources for joined in by_stand for name, sources in joined.sources.items()},
    )


def _join_on_one_stand(files: list[CatalogFile], config: FleetConfig) -> JoinedFiles:
    """The files of one stand, and of those that join it."""
    mains = [file for file in files if _is_readable_main(file)]
    sources: dict[str, tuple[Source, ...]] = {main.name: (_as_source(main),) for main in mains}
    present_contents = {file.sha256 for file in files if not file.is_gone}
    marked = []
    for file in files:
        if file.joins_stand is None:
            marked.append(replace(file, joined=False) if file.joined else file)
            continue
        correction = config.corrections.get(file.name)
        if correction and correction.exclude is not None:
            marked.append(_as_unjoined(file))
            continue
        placement = _place(file, correction, mains)
        for main_name, source in placement.sources.items():
            sources[main_name] = _with_source(sources[main_name], source)
        has_moved = file.is_gone and file.sha256 in present_contents
        marked.append(_mark_second_logger(file, placement.errors, has_moved))
    for file in files:
        if file.name in sources:
            sources[file.name] = tuple(_dated(source, file, config) for source in sources[file.name])
    return JoinedFiles(marked, sources)


def _dated(source: Source, main: CatalogFile, config: FleetConfig) -> Source:
    """Only a source that needs its record's date gets it, so that a corrected date renews no other's results."""
    if not stand_from(source.stand).has_dated_calibration:
        return source
    span = main.span
    stamped = None if span is None or span.origin is None else span.origin + span.first
    date = date_of_record(main.name, stamped, config.corrected_date(main.name), config.settings.timezone)
    return replace(source, date_bounds=date.bounds if date else None)


def _is_readable_main(file: CatalogFile) -> bool:
    return bool(file.samples and file.stand) and not file.read_error and file.joins_stand is None


def _has_samples(file: CatalogFile) -> bool:
    return file.samples is not None and file.read_error != LOST


def _as_source(file: CatalogFile, shift: float = 0.0) -> Source:
    assert file.samples is not None and file.stand is not None
    return Source(file.name, file.samples, file.stand, shift)


def _with_source(sources: tuple[Source, ...], new: Source) -> tuple[Source, ...]:
    """A file that has moved is in the catalogue under both names, and is joined once."""
    if any(source.samples == new.samples for source in sources):
        return sources
    return (*sources, new)


def _as_unjoined(file: CatalogFile) -> CatalogFile:
    return replace(file, summary=None, summary_key=None, summary_error=None, joined=False)


def _mark_second_logger(file: CatalogFile, errors: list[str], has_moved: bool) -> CatalogFile:
    """A file that is not marked as joined shows as a rejected record, so that nothing is dropped in silence."""
    file = _as_unjoined(file)
    if not _has_samples(file):
        return file
    if has_moved:
        # Its errors, if any, show under its new name.
        return replace(file, joined=True)
    if errors:
        return replace(file, summary_error=errors[0])
    return replace(file, joined=not file.read_error)


def _place(file: CatalogFile, correction: Correction | None, mains: list[CatalogFile]) -> _Placement:
    placement = _Placement({}, [])
    if not _has_samples(file):
        return placement
    offset = stand_from(file.stand or "").offset
    if correction and correction.offset is not None:
        offset = correction.offset
    stated = plain_path(correction.joins) if correction and correction.joins else None
    partners = _find_partners(file, stated, offset, mains)
    if not partners:
        cause = f"belongs to no record of stand {file.joins_stand}, by its name or by its timestamps."
        placement.errors.append(f'{cause} Give it a correction with joins = "…".')
    for main in partners:
        try:
            placement.sources[main.name] = _as_source(file, _clock_shift(main, file, offset))
        except RecordError as error:
            placement.errors.append(str(error))
    return placement


def _find_partners(
    file: CatalogFile, stated: str | None, offset: float | None, mains: list[CatalogFile]
) -> list[CatalogFile]:
    """The main file that a correction states; or those named for the same test, and those that overlap in time."""
    if stated:
        return [main for main in mains if main.name == stated]
    by_name = [main for main in mains if _test_name(main) == _test_name(file)]
    by_time = [main for main in mains if _overlap_by_timestamps(main, file, offset)]
    return list({main.name: main for main in by_name + by_time}.values())


def _test_name(file: CatalogFile) -> tuple[str, ...]:
    """What the stars of its stand's pattern stand for."""
    match = stand_from(file.stand or "").pattern.fullmatch(file.name)
    if match is None:
        return (file.name,)
    return tuple(text.casefold() for text in match.groups() if text is not None)


def _overlap_by_timestamps(main: CatalogFile, file: CatalogFile, offset: float | None) -> bool:
    if main.span is None or file.span is None or main.span.origin is None or file.span.origin is None:
        return False
    try:
        _clock_shift(main, file, offset)
    except RecordError:
        return False
    return True


def _clock_shift(main: CatalogFile, file: CatalogFile, offset: float | None) -> float:
    """What to add to a second logger's times. Raises RecordError if that cannot be told, or they do not overlap."""
    assert main.span is not None and file.span is not None
    if main.span.origin is not None and file.span.origin is not None:
        shift = file.span.origin - main.span.origin + (offset or 0.0)
    elif offset is not None:
        shift = offset
    else:
        cause = "one of them has no timestamps"
        raise RecordError(f'cannot be joined to {main.name}: {cause}. State its offset, like "0 s".')
    first, last = file.span.first + shift, file.span.last + shift
    if last <= main.span.first or first >= main.span.last:
        lead = main.span.first - first
        when = f"{abs(lead):g} s {'earlier' if lead > 0 else 'later'}"
        raise RecordError(f"does not overlap {main.name} in time: it starts {when}. Check its zone and its offset.")
    return shift
