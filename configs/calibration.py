"""From a sensor's raw numbers, such as volts or counts, to what it measures."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import Field, field_validator

from . import units
from .schema import Moment, Number, Settings

_EXAMPLE = '[[0.5, "0 psi"], [4.5, "1000 psi"]]'
# Far more than any certificate lists. Each costs a pass over the samples.
_MOST_POINTS = 200


class Bend(NamedTuple):
    """Above the raw number `raw`, the slope is greater by `added_slope`."""

    raw: float
    added_slope: float


@dataclass(frozen=True)
class CalibrationCurve:
    """Straight between its points, and carried on beyond them.

    SI value = raw × scale + shift + Σ added_slope × max(raw − bend, 0), with the scale and shift of `first_line`.
    """

    first_line: units.Conversion
    bends: tuple[Bend, ...]
    lowest_raw: float
    highest_raw: float


class Calibration(Settings):
    """A sensor's calibration. A list of points is short for one that always holds."""

    points: Annotated[tuple[tuple[Number, str], ...], Field(max_length=_MOST_POINTS)]
    """Two or more pairs of a raw number and what it stands for, like `[[0.5, "0 psi"], [4.5, "1000 psi"]]`."""
    start: Moment | None = Field(default=None, alias="from")
    """It holds for records that start from this moment on, until the next one. Default: from before any record."""

    @field_validator("points", mode="before")
    @classmethod
    def _check_pairs(cls, points: Any) -> Any:
        if not isinstance(points, list | tuple) or len(points) < 2 or not all(map(_is_point, points)):
            raise ValueError(f"needs two or more pairs of a raw number and a quantity, like {_EXAMPLE}")
        return points

    def curve(self, conversion_of: Callable[[str], units.Conversion]) -> CalibrationCurve:
        """`conversion_of` takes a unit to SI. Raises ValueError if the points cannot be those of one sensor."""
        written = [(raw, units.split_quantity(text)) for raw, text in sorted(self.points)]
        conversions = [conversion_of(quantity.unit) for _, quantity in written]
        if len({to_si.si for to_si in conversions}) > 1:
            raise ValueError("its calibration's points measure different things, by their units")
        raws = [raw for raw, _ in written]
        values = [own.number * to_si.scale + to_si.shift for (_, own), to_si in zip(written, conversions, strict=True)]
        if len(set(raws)) < len(raws):
            raise ValueError("its calibration has one raw number twice")
        points = list(zip(raws, values, strict=True))
        slopes = [(high - low) / (next_raw - raw) for (raw, low), (next_raw, high) in pairwise(points)]
        if not (all(0 < slope < math.inf for slope in slopes) or all(0 > slope > -math.inf for slope in slopes)):
            raise ValueError("its calibration must rise all the way, or fall all the way")
        first_line = units.Conversion(slopes[0], values[0] - slopes[0] * raws[0], conversions[0].si)
        bends = tuple(
            Bend(raw, after - before) for raw, (before, after) in zip(raws[1:], pairwise(slopes), strict=False)
        )
        return CalibrationCurve(first_line, bends, raws[0], raws[-1])


def _is_point(point: Any) -> bool:
    if not isinstance(point, list | tuple) or len(point) != 2:
        return False
    raw, quantity = point
    return isinstance(raw, int | float) and not isinstance(raw, bool) and isinstance(quantity, str)


def expand_calibrations(value: Any) -> Any:
    """A list of calibrations, from one that stands alone as a table or as its points."""
    if isinstance(value, list | tuple) and value and all(isinstance(item, dict | Calibration) for item in value):
        return value
    return [value if isinstance(value, dict) else {"points": value}]
