"""How Prefect knows a fleet."""

import re
from pathlib import Path

from ..store.keys import key

_LONGEST_NAME, _HASH_DIGITS = 60, 6


def fleet_label(fleet_name: str, folder: Path) -> str:
    """Letters, digits and dashes. Two fleets of one name on one server are told apart by their folders."""
    plain_name = re.sub(r"[^A-Za-z0-9]+", "-", fleet_name).strip("-")[:_LONGEST_NAME]
    return f"{plain_name}-{key(str(folder.resolve()))[:_HASH_DIGITS]}"
