"""Results as plain data: what `--json` prints is what Python gets."""

import math
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from os import PathLike
from typing import Any

Location = str | PathLike[str]
Row = dict[str, Any]


def plain(value: Any) -> Any:
    """Times become ISO 8601 text, and a number that JSON cannot hold becomes None."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float | Decimal):
        whole = isinstance(value, Decimal) and value.as_tuple().exponent == 0
        return int(value) if whole else float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, datetime):
        return (value if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return value.total_seconds()
    return plain(value.item()) if hasattr(value, "item") else str(value)


def names_in(names: Iterable[str]) -> set[str]:
    return {names} if isinstance(names, str) else set(names)
