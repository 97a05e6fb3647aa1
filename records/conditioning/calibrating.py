"""Choosing a sensor's calibration by its record's date, and saying where the readings leave it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...configs import units
from ...configs.calibration import Bend, Calibration, CalibrationCurve
from ...configs.errors import RecordError
from ...configs.stand import StandSensor, channel_conversion
from ..clocks.dates import epoch, utc
from ..flags import Flag
from ..recording import Signal

# Noise and a zero's drift take a sound sensor up to this share of its span beyond its calibration. By judgement.
_ALLOWED_EXCESS = 0.05
# So many readings beyond it are more than a spike.
_FEWEST_READINGS_BEYOND = 4


def curve_for(
    channel: str, sensor: StandSensor, signal: Signal, date_bounds: tuple[float, float] | None, zone: str | None
) -> CalibrationCurve:
    """The sensor's calibration for this record, on the numbers as the file has them."""
    calibration = _calibration_on(channel, sensor.calibration, date_bounds, zone)
    curve = calibration.curve(partial(channel_conversion, channel))
    factor = _raw_factor(sensor.unit, signal.label.unit)
    return CalibrationCurve(
        replace(curve.first_line, scale=curve.first_line.scale * factor),
        tuple(Bend(bend.raw / factor, bend.added_slope * factor) for bend in curve.bends),
        curve.lowest_raw / factor,
        curve.highest_raw / factor,
    )


def _calibration_on(
    channel: str, calibrations: tuple[Calibration, ...], date_bounds: tuple[float, float] | None, zone: str | None
) -> Calibration:
    by_start = {epoch(own.start, zone) if own.start else -math.inf: own for own in calibrations}
    if list(by_start) == [-math.inf]:
        return calibrations[0]
    if date_bounds is None:
        raise RecordError(
            f"has no date, and the calibration of {channel} depends on one. Give it a correction with a date."
        )
    earliest, latest = date_bounds
    if any(earliest < start <= latest for start in by_start):
        raise RecordError(f"has a date but no time, and the calibration of {channel} changed that day. Give it a time.")
    begun = [start for start in by_start if start <= earliest]
    if not begun:
        raise RecordError(
            f"is of {utc(earliest):%Y-%m-%d}, before the first calibration of {channel}. Add an earlier one."
        )
    return by_start[max(begun)]


def _raw_factor(of_points: str | None, of_file: str | None) -> float:
    """What brings a file's raw numbers, such as millivolts, to the unit of the points, such as volts."""
    if not (of_points and of_file and units.is_unit(of_points) and units.is_unit(of_file)):
        return 1.0
    points, file = units.conversion(of_points), units.conversion(of_file)
    return file.scale / points.scale if file.si == points.si and file.shift == points.shift else 1.0


def flag_other_raw_unit(channel: str, sensor: StandSensor, signal: Signal, curve: CalibrationCurve) -> list[Flag]:
    """A file may be calibrated already, or be of another sensor than the points are."""
    in_file = signal.label.unit
    if not in_file or not units.is_unit(in_file):
        return []
    is_calibrated = units.conversion(in_file).si == curve.first_line.si
    is_stated = sensor.unit is not None and units.is_unit(sensor.unit)
    differs = is_stated and units.conversion(sensor.unit or "").si != units.conversion(in_file).si
    if differs or (is_calibrated and not is_stated):
        raw = sensor.unit or "raw numbers"
        message = f'"{signal.label}" is in {in_file} by its file, but goes through a calibration for {raw}.'
        return [Flag("unit_overridden", message, "warning", channel)]
    return []


def flag_beyond_calibration(channel: str, signal: Signal, curve: CalibrationCurve) -> list[Flag]:
    margin = _ALLOWED_EXCESS * (curve.highest_raw - curve.lowest_raw)
    raw = signal.values
    beyond = raw[(raw < curve.lowest_raw - margin) | (raw > curve.highest_raw + margin)]
    if beyond.size < _FEWEST_READINGS_BEYOND:
        return []
    farthest = beyond[np.abs(beyond - (curve.lowest_raw + curve.highest_raw) / 2).argmax()]
    span = f"{curve.lowest_raw:g} to {curve.highest_raw:g}"
    message = (
        f'"{signal.label}" reads {farthest:.4g}, beyond its calibration from {span}, which is carried on straight.'
    )
    return [Flag("beyond_calibration", message, "warning", channel)]
