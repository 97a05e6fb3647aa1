"""Guessing the time of a file that does not make it plain. The thresholds are rules of thumb."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Clock
from ...models.numerics.arrays import Floats
from ..clocks.axes import could_be_days
from ..clocks.time_columns import is_time_column
from ..clocks.timebase import to_recording
from ..recording import Recording
from ..table import Column, Table

# A clock hardly ever steps back, and moves in most rows.
_LEAST_FORWARD_SHARE = 0.99
_LEAST_MOVING_SHARE = 0.5
# A counter in whole steps that passes this is too long for a test in seconds.
_MOST_SECONDS = 2000
# A counter with steps of this size is too slow for a logger in milliseconds.
_LARGEST_MILLISECOND_STEP = 500


class ClockOption(NamedTuple):
    """The `time` of a stand, and why it was chosen. Both are empty for a file that makes its time plain."""

    settings: dict[str, Any]
    reason: str


def guess_clock(format_name: str, tables: list[Table]) -> tuple[Recording, ClockOption]:
    """The file as read with no settings; else with the first with which it can be read."""
    try:
        return to_recording(format_name, tables, Clock()), ClockOption({}, "")
    except RecordError:
        for option in _clock_options(tables):
            with suppress(RecordError):
                return to_recording(format_name, tables, Clock.model_validate(option.settings)), option
        raise


def _clock_options(tables: list[Table]) -> list[ClockOption]:
    options = [ClockOption({"date_order": "dmy"}, 'day before month; otherwise write "mdy"')]
    columns = tables[0].columns if tables else []
    rising = [column for column in columns if column.numbers is not None and rises(column.numbers)]
    if rising:
        options.append(_counter_option(next(filter(is_time_column, rising), rising[0])))
    options.append(ClockOption({"unit": "h"}, 'hours:minutes; for minutes:seconds write "min"'))
    return options


def _counter_option(column: Column) -> ClockOption:
    assert column.numbers is not None
    step = float(np.median(np.diff(column.numbers[np.isfinite(column.numbers)])))
    if could_be_days(float(np.nanmedian(column.numbers))) and not _is_round(step):
        unit = "day"
    elif step < 1 or np.nanmax(column.numbers) < _MOST_SECONDS:
        unit = "s"
    elif step < _LARGEST_MILLISECOND_STEP:
        unit = "ms"
    else:
        unit = "us"
    reason = f"the file gives no unit of time; this column rises in steps of {step:.3g}"
    return ClockOption({"column": column.label.header or column.label.position, "unit": unit}, reason)


def _is_round(step: float) -> bool:
    """A logger's step is a round figure in seconds, and seldom in days."""
    return math.isclose(step, float(f"{step:.2g}"), rel_tol=1e-4)


def rises(numbers: Floats) -> bool:
    steps = np.diff(numbers[np.isfinite(numbers)])
    if not steps.size:
        return False
    return bool((steps >= 0).mean() > _LEAST_FORWARD_SHARE and (steps > 0).mean() > _LEAST_MOVING_SHARE)
