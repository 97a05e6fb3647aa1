"""A first `fleet.toml`, drafted from the files below `records/`."""

import json
import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ...configs import units
from ...configs.errors import RecordError
from ...configs.stand import CHAMBER, FIXED_CHANNELS, path_pattern
from ..clocks.dates import DAY, clock_was_set
from ..reader import is_record
from .guessing import NO_CHAMBER, Guess, guess_stand, unique_name
from .pairing import Period, overlap_in_time, pair_by_names

# Past this many files, one of each shape of name is read for all that are named like it.
_MOST_FILES_READ = 200
# A draft stays readable by listing no more engines and columns than these.
_MOST_ENGINES = 50
_MOST_COLUMNS = 80
_MOST_OWN_CHANNELS = 8
_COMMENT_WIDTH = 116
_TEMPLATE = """
# Designs and parts are yours to state: nothing in the records tells them. Take the # off what applies, and put in
# your own figures. Until then, `enginelife track` lists the firings.
#
# [designs.engine.limits]
# starts = 20
# hot_time = "600 s"
#
# [designs.liner]
# material = "narloy-z"
# life_factor = 4
# [designs.liner.ligament]
# width = "1.0 mm"
# thickness = "0.7 mm"
# rib_width = "1.1 mm"
# [designs.liner.reference_point]  # estimates the wall's channels that were not measured
# chamber_pressure = "25 bar"
# coolant_pressure = "35 bar"
# gas_temperature = "3000 K"
# coolant_temperature = "300 K"
# hot_wall_temperature = "700 K"
# cold_wall_temperature = "660 K"
# closeout_temperature = "330 K"
#
# [designs.tank.equivalent_cycles]
# channel = "tank_pressure"
# reference = "60 bar"
# allowed = 200
"""


@dataclass(frozen=True)
class Draft:
    """`guesses` repeats each guess that `text` marks; `unread` gives the reason for each file that no stand covers."""

    text: str
    guesses: list[str]
    unread: dict[str, str]


@dataclass
class _Stand:
    """Files with the same columns and clock, and the guess that speaks for them all."""

    guess: Guess
    files: list[str]
    periods: dict[str, Period] = field(default_factory=dict)
    """Of those files that were read and have timestamps."""
    name: str = ""
    pattern: str | None = None
    """One that pairs its files with another stand's."""
    joining: list["_GuessedSetting"] = field(default_factory=list)


class _GuessedSetting(NamedTuple):
    key: str
    value: object
    reason: str

    def as_line(self) -> str:
        return f"{self.key} = {_toml(self.value)}  # GUESS: {_comment(self.reason)}"


def draft_fleet(name: str, files: Mapping[str, Path]) -> Draft:
    """`files` are keyed by their path below `records/`."""
    stands, unread = _sort_into_stands(files)
    lines = [
        "# Drafted from the files. Check every line marked GUESS before you rely on a result.",
        f"name = {_toml(name)}",
    ]
    for number, stand in enumerate(stands, 1):
        stand.name = f"stand-{number}"
    for stand in sorted(stands, key=lambda stand: _merit(stand.guess), reverse=True):
        _guess_join(stand, stands, set(files))
    guesses = []
    # The first stand that matches a file reads it, and a second logger's pattern is the narrower.
    for stand in sorted(stands, key=lambda stand: not stand.joining):
        lines += _stand_lines(stand, other_files=set(files) - set(stand.files))
        for setting in _stand_settings(stand) + _channel_settings(stand):
            guesses.append(f"{stand.name}: {setting.key} = {_toml(setting.value)}: {setting.reason}")
        guesses += [f"{stand.name}: {doubt}" for doubt in _doubts(stand)]
    lines += [f"\n# Not read: {_comment(file)}: {_comment(reason)}" for file, reason in unread.items()]
    lines.append(_TEMPLATE.rstrip())
    for engine in sorted({file.partition("/")[0] for file in files})[:_MOST_ENGINES]:
        lines += ["#", f"# [parts.{_toml(f'{engine}-engine')}]", '# design = "engine"', f"# engine = {_toml(engine)}"]
    return Draft("\n".join(lines) + "\n", guesses, unread)


def _sort_into_stands(files: Mapping[str, Path]) -> tuple[list[_Stand], dict[str, str]]:
    """The stands, and the reason for each file that could not be read."""
    stands: dict[object, _Stand] = {}
    unread = {}
    for alike in _group_by_name(files):
        try:
            guess = guess_stand(files[alike[0]])
        except RecordError as error:
            unread[alike[0]] = str(error)
            continue
        columns = tuple(str(signal.label) for signal in guess.recording.signals)
        stand = stands.setdefault((columns, json.dumps(guess.clock)), _Stand(guess, []))
        stand.files += alike
        if (origin := guess.recording.origin) is not None and clock_was_set(origin):
            first, last = guess.recording.span()
            stand.periods[alike[0]] = origin + first, origin + last
        # A file with no firing may not show which column is chamber pressure; a later one may.
        if _merit(guess) > _merit(stand.guess):
            stand.guess = guess
    return list(stands.values()), unread


def _merit(guess: Guess) -> tuple[bool, bool]:
    return CHAMBER in guess.channels, guess.shows_firings


def _guess_join(second: _Stand, stands: list[_Stand], all_files: set[str]) -> None:
    """A stand's files may belong to the records of one that shows firings better."""
    for main in stands:
        if _merit(main.guess) <= _merit(second.guess) or main.joining:
            continue
        paired = {file for own in stands if own.joining for file in own.files}
        patterns = pair_by_names(main.files, second.files, all_files - paired - {*main.files, *second.files})
        are_apart = bool(main.periods and second.periods) and not _any_overlap(main, second)
        if patterns and not are_apart and main.pattern in (None, patterns.main):
            main.pattern, second.pattern = patterns
            reason = "its files are named for the same tests"
        elif overlap_in_time(main.periods, second.periods):
            reason = "its files overlap that stand's in time"
        else:
            continue
        second.joining = [_GuessedSetting("joins", main.name, reason)]
        if main.guess.recording.origin is None or second.guess.recording.origin is None:
            second.joining.append(_GuessedSetting("offset", "0 s", "as if both loggers' clocks started together"))
        return


def _any_overlap(main: _Stand, second: _Stand) -> bool:
    """Within a day, since one of the two clocks may be in another zone."""
    widened = {file: (start - DAY, end + DAY) for file, (start, end) in main.periods.items()}
    return any(overlap_in_time(widened, {file: period}) for file, period in second.periods.items())


def _group_by_name(files: Mapping[str, Path]) -> list[list[str]]:
    """The records, each alone or, if there are many, with those whose names differ only in their figures."""
    groups: dict[str, list[str]] = defaultdict(list)
    for file, path in sorted(files.items()):
        if is_record(path):
            shape = file if len(files) <= _MOST_FILES_READ else re.sub(r"\d+", "0", file)
            groups[shape].append(file)
    return list(groups.values())


def _stand_settings(stand: _Stand) -> list[_GuessedSetting]:
    guess = stand.guess
    settings = [_GuessedSetting("time", guess.clock, guess.reasons["time"])] if guess.clock else []
    if guess.firing and not stand.joining:
        settings.append(_GuessedSetting("firing", guess.firing, guess.reasons["firing"]))
    return settings + stand.joining


def _channel_settings(stand: _Stand) -> list[_GuessedSetting]:
    """A stand must have a channel. Where none could be guessed, its first columns become channels of their own."""
    guess = stand.guess
    if guess.channels:
        return [
            _GuessedSetting(channel, sensor if "unit" in sensor else sensor["column"], guess.reasons[channel])
            for channel, sensor in guess.channels.items()
        ]
    settings = []
    for signal in [own for own in guess.recording.signals if not own.refusal][:_MOST_OWN_CHANNELS]:
        column, unit = unique_name(signal, guess.recording), signal.label.unit
        sensor = column if unit and units.is_unit(unit) else {"column": column, "unit": "1"}
        channel = f"{stand.name.replace('-', '_')}_column_{signal.label.position}"
        settings.append(
            _GuessedSetting(channel, sensor, "cannot tell what it measures; rename it if a method needs it")
        )
    return settings


def _doubts(stand: _Stand) -> list[str]:
    """A second logger is not expected to have a chamber pressure."""
    return [doubt for doubt in stand.guess.doubts if not (stand.joining and doubt == NO_CHAMBER)]


def _stand_lines(stand: _Stand, other_files: set[str]) -> list[str]:
    guess, recording = stand.guess, stand.guess.recording
    example = f"{_comment(stand.files[0])}: {recording.format}, {_comment(recording.clock)}"
    labels = [signal.label for signal in recording.signals[:_MOST_COLUMNS]]
    columns = ", ".join(_toml(label.header or label.position) for label in labels)
    return [
        "",
        f"# {len(stand.files)} file(s), such as {example}",
        f"[stands.{stand.name}]",
        f"files = {_toml(stand.pattern or _file_patterns(stand.files, other_files))}",
        *(setting.as_line() for setting in _stand_settings(stand)),
        f"[stands.{stand.name}.channels]",
        *(setting.as_line() for setting in _channel_settings(stand)),
        *(f"# Open: {_comment(doubt)}" for doubt in _doubts(stand)),
        *(f'# {channel} = ""' for channel in FIXED_CHANNELS if channel not in guess.channels),
        *(f"# {line}" for line in textwrap.wrap(f"Its columns: {columns}", _COMMENT_WIDTH)),
    ]


def _file_patterns(files: list[str], other_files: set[str]) -> str | list[str]:
    patterns: list[str] = []
    for file in files:
        if not any(path_pattern(pattern).fullmatch(file) for pattern in patterns):
            patterns.append(_widest_pattern(file, other_files))
    return patterns[0] if len(patterns) == 1 else patterns


def _widest_pattern(file: str, other_files: set[str]) -> str:
    """The widest pattern that takes this file and no other stand's, so that later records are read too."""
    path, engine = PurePosixPath(file), file.partition("/")[0]
    shape = re.sub(r"[\d\[\]?*]+([-_.:]\d+)*", "*", path.stem) + path.suffix
    options = [f"*{path.suffix}", f"{engine}/*{path.suffix}", f"*/{shape}", f"{engine}/*{shape}".replace("**", "*")]
    for option in options:
        matches = path_pattern(option).fullmatch
        if matches(file) and not any(map(matches, other_files)):
            return option
    return re.sub(r"[\[\]]", "?", file)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
