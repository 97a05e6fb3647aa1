"""The errors that a user can cause and cure. Anything else is a fault of ours."""

from collections.abc import Iterable
from difflib import get_close_matches


class EnginelifeError(Exception):
    """A wrong call, configuration, record or store. The message names the place, the cause and the cure."""


class ConfigError(EnginelifeError):
    """A fleet, case or material file is wrong."""


class RecordError(EnginelifeError):
    """A record cannot be read as its stand describes it."""


class StoreError(EnginelifeError):
    """The store cannot be read or written."""


def closest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    if near:
        return f'Closest: "{by_folded[near[0]]}".'
    names = [f'"{choice}"' for choice in by_folded.values()]
    if not names:
        return "There are none."
    return f"Known: {', '.join(names[:12])}{', …' if len(names) > 12 else ''}."
