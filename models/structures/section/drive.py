"""The pressures and temperatures that drive a section through time."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...laws.curves import ROOM_TEMPERATURE
from ...numerics.arrays import Floats


class Loading(NamedTuple):
    """The loads at one moment. `temperature` is that of each point."""

    chamber_pressure: float
    coolant_pressure: float
    temperature: Floats


class DriveRow(NamedTuple):
    time: float
    chamber_pressure: float
    coolant_pressure: float
    weights: Floats


class Ramp(NamedTuple):
    """The stretch between two rows of a drive."""

    start: DriveRow
    end: DriveRow
    fields: Floats

    @property
    def duration(self) -> float:
        return float(self.end.time - self.start.time)

    def time_at(self, share: float) -> float:
        return float(self.start.time + share * self.duration)

    def loading_at(self, share: float) -> Loading:
        start, end = self.start, self.end
        return Loading(
            start.chamber_pressure + share * (end.chamber_pressure - start.chamber_pressure),
            start.coolant_pressure + share * (end.coolant_pressure - start.coolant_pressure),
            (start.weights + share * (end.weights - start.weights)) @ self.fields,
        )

    def temperature_change(self) -> float:
        """A bound on how far any point's temperature moves."""
        return float((np.abs(self.end.weights - self.start.weights) @ np.abs(self.fields)).max())


class Drive(NamedTuple):
    """Loads that are linear between rows. The points' temperatures are `weights @ fields`."""

    time: Floats
    chamber_pressure: Floats
    coolant_pressure: Floats
    weights: Floats
    """A row for each time, and a column for each field."""
    fields: Floats
    """A row for each field, and a column for each point."""

    def ramps(self) -> list[Ramp]:
        rows = map(DriveRow, self.time, self.chamber_pressure, self.coolant_pressure, self.weights)
        return [Ramp(start, end, self.fields) for start, end in pairwise(rows)]


def from_rest_to_rest(drive: Drive, pause: float) -> Drive:
    """The drive, led in over `pause` seconds from a section without load at room temperature, and out to one again."""
    # One more field, which is uniform, has all the weight in the new first and last rows.
    fields = np.vstack([drive.fields, np.ones(drive.fields.shape[1])])
    weights = np.pad(drive.weights, ((1, 1), (0, 1)))
    weights[[0, -1], -1] = ROOM_TEMPERATURE
    time = np.concatenate([[drive.time[0] - pause], drive.time, [drive.time[-1] + pause]])
    return Drive(time, np.pad(drive.chamber_pressure, 1), np.pad(drive.coolant_pressure, 1), weights, fields)
