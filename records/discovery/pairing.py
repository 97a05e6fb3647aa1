"""Whether one stand's files are a second logger's record of another's tests, by their names or their timestamps."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

from ...configs.stand import path_pattern

# The first and the last moment of a file, in seconds since 1970.
Period = tuple[float, float]
# This many of the most alike names are tried as a file's partner.
_PARTNERS_TRIED = 3
_LOGGER_WORDS = re.compile(
    r"daq|log|therm|temp|press|thrust|load|wall|slow|fast|aux|\b(tc|lc|pt|pc)s?\b", re.IGNORECASE
)


class NamePatterns(NamedTuple):
    """Patterns whose stars stand for the same text in the two files of a test."""

    main: str
    second: str


def pair_by_names(main_files: list[str], second_files: list[str], other_files: set[str]) -> NamePatterns | None:
    """The second logger's pattern takes its files alone. The main one may take them too, and must come after it."""
    example = second_files[0]
    for partner in get_close_matches(example, main_files, _PARTNERS_TRIED):
        patterns = _patterns_of_pair(partner, example)
        if patterns is None:
            continue
        main, second = (path_pattern(pattern).fullmatch for pattern in patterns)
        if any(map(second, [*main_files, *other_files])) or any(map(main, other_files)):
            continue
        tests = [match and _test_name(match) for match in map(main, main_files)]
        names = [match and _test_name(match) for match in map(second, second_files)]
        pairs = sum(name in tests for name in names)
        # One pair of names may as well be two tests, such as of March and of April.
        is_no_chance = pairs > 1 or _names_loggers(patterns)
        if all(tests) and all(names) and 2 * pairs > len(names) and is_no_chance:
            return patterns
    return None


def _names_loggers(patterns: NamePatterns) -> bool:
    """Whether two patterns differ in their suffix, or in a word for a logger or for what it reads."""
    main, second = (pattern.rpartition(".") for pattern in patterns)
    return main[2] != second[2] or bool(_LOGGER_WORDS.search(f"{main[0]} {second[0]}".replace("_", " ")))


def _test_name(match: re.Match[str]) -> tuple[str, ...]:
    return tuple(text.casefold() for text in match.groups())


def _patterns_of_pair(main: str, second: str) -> NamePatterns | None:
    """What the names share at their start becomes a star; and so does their common end, if it has figures.

    Names that differ in their engine or in a number are of two tests.
    """
    main_words, second_words = (re.findall(r"[^\W\d_]+|\d+|.", name) for name in (main, second))
    lead = _count_shared(main_words, second_words)
    tail = _count_shared(main_words[lead:][::-1], second_words[lead:][::-1])
    middles = ["".join(words[lead : len(words) - tail]) for words in (main_words, second_words)]
    start, ending = "".join(main_words[:lead]), "".join(main_words[len(main_words) - tail :])
    if "/" not in start or any(middle[:1].isdigit() for middle in middles):
        return None
    if re.search(r"\d", ending.rpartition(".")[0]):
        ending = "*" if ending[0].isalnum() else f"{ending[0]}*"
    mark = "" if start[-1].isalnum() else start[-1]
    return NamePatterns(*(f"*{mark}{middle}{ending}" for middle in middles))


def _count_shared(words: list[str], others: list[str]) -> int:
    differing = (place for place, (word, other) in enumerate(zip(words, others, strict=False)) if word != other)
    return next(differing, min(len(words), len(others)))


def overlap_in_time(main: Mapping[str, Period], second: Mapping[str, Period]) -> bool:
    """Whether each of the second logger's files overlaps a main file of the same engine."""

    def overlaps(file: str, period: Period) -> bool:
        engine = file.partition("/")[0]
        same_engine = [own for name, own in main.items() if name.partition("/")[0] == engine]
        return any(start < period[1] and period[0] < end for start, end in same_engine)

    return bool(second) and all(overlaps(file, period) for file, period in second.items())
