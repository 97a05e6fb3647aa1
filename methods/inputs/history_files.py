"""The history of a case: a file in any format that a record may have, taken exactly as it stands."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...configs import units
from ...configs.errors import RecordError, closest
from ...configs.schema import Text, config_error
from ...configs.stand import Reading, Sensor
from ...models.numerics.arrays import Floats
from ...records.reader import read_recording
from ...records.recording import Recording, Signal
from ...records.table import UNKNOWN_UNIT, find_by_label
from ..interface.core import Context

# No real quantity in SI comes near this; a larger figure is a marker for a missing value, or an overflow.
_LARGEST_VALUE = 1e30
# Above the melting point of every metal, so a hotter value has a wrong unit or comes from a failed solution.
_HOTTEST_K = 5000
# Rows with the same time are moved apart by this share of the history's length: enough to order them, and no more.
_STEP_WIDTH = 1e-9


class HistoryFile(Reading):
    history: Text | None = None
    """The file, relative to the case. It is linear between rows."""
    columns: dict[str, Sensor] = Field(default_factory=dict)
    """The column of each quantity, written like a stand's channel. Default: the column of that name."""


def history_path(load: HistoryFile, context: Context) -> Path:
    if load.history is None:
        raise config_error(context.file, ("load", "history"), "is missing")
    return context.file.parent / load.history.replace("\\", "/")


@contextmanager
def errors_located_at(place: object) -> Iterator[None]:
    """Put the file's name, or a place in it, before whatever goes wrong in reading it."""
    try:
        yield
    except RecordError as error:
        raise RecordError(f"{place}: {error}".replace("on its stand", "under [load]")) from None
    except (OSError, ValueError) as error:
        raise RecordError(f"{place}: cannot be read: {getattr(error, 'strerror', error)}.") from None


def is_unusable(values: Floats, kind: units.Kind | None) -> NDArray[np.bool_]:
    """Which of these SI values are missing, or cannot be real."""
    usable = np.abs(values) < _LARGEST_VALUE
    if kind is units.TEMPERATURE:
        usable &= (values > 0) & (values < _HOTTEST_K)
    return ~usable


def _unit_refusal(signal: Signal, unit: str, error: ValueError) -> str:
    if unit == UNKNOWN_UNIT and signal.label.unit_doubt:
        return signal.label.unit_doubt
    if not unit:
        return "has no unit"
    return str(error)


class _Samples(NamedTuple):
    time: Floats
    values: Floats


class CaseHistory:
    """The history file of a case. Unlike a record, it is never repaired: a missing value is an error."""

    def __init__(self, load: HistoryFile, context: Context) -> None:
        self.path = history_path(load, context)
        self.columns = load.columns
        with errors_located_at(self.path):
            self.recording: Recording = read_recording(self.path, load)

    def table(self, kinds: Mapping[str, units.Kind | None]) -> tuple[Floats, dict[str, Floats]]:
        """A time axis that rises strictly, and each named quantity on that axis, in SI."""
        samples = {name: self._read_quantity(name, kind) for name, kind in kinds.items()}
        times = {name: self._strictly_rising(quantity.time) for name, quantity in samples.items()}
        common_time = np.unique(np.concatenate(list(times.values())))
        return common_time, {name: np.interp(common_time, times[name], samples[name].values) for name in kinds}

    def _read_quantity(self, name: str, kind: units.Kind | None) -> _Samples:
        signal = self._find_signal(name)
        place = f'{self.path}: column "{signal.label}"'
        if signal.refusal:
            raise RecordError(f"{place}: {signal.refusal}.")
        unit = self._unit_of(name, signal, kind)
        try:
            to_si = units.conversion(unit, kind)
        except ValueError as error:
            raise RecordError(f"{place}: {_unit_refusal(signal, unit, error)}.") from None
        time = self.recording.axes[signal.axis]
        filled = np.isfinite(time) | np.isfinite(signal.values)
        time = time[filled]
        values = signal.values[filled] * to_si.scale + to_si.shift
        if (wrong := is_unusable(values, kind) | ~np.isfinite(time)).any():
            raise RecordError(f"{place}: data row {np.argmax(wrong) + 1} has no usable value.")
        if time.size < 2:
            raise RecordError(f"{place}: has fewer than two rows.")
        return _Samples(time, values)

    def _find_signal(self, name: str) -> Signal:
        wanted = self.columns[name].column if name in self.columns else name
        labelled = [(signal.label, signal) for signal in self.recording.signals]
        found = find_by_label(wanted, labelled) or find_by_label(str(wanted).replace("_", " "), labelled)
        if len(found) != 1:
            hint = closest(name, [signal.label.name for signal in self.recording.signals])
            cause = f"has {len(found)} columns" if found else "has no column"
            raise RecordError(f"{self.path}: {cause} for {name}; name one under [load.columns]. {hint}")
        return found[0]

    def _unit_of(self, name: str, signal: Signal, kind: units.Kind | None) -> str:
        """The unit that the case states, or else the file's. Only a ratio needs neither."""
        stated = self.columns[name].unit if name in self.columns else None
        default = "1" if kind is units.RATIO else ""
        return stated or signal.label.unit or default

    def _strictly_rising(self, time: Floats) -> Floats:
        """Two rows with the same time are the two sides of a step, so the second is moved slightly later."""
        steps = np.diff(time)
        if (steps < 0).any() or not steps.any():
            raise RecordError(f"{self.path}: its time must rise, and does not at data row {np.argmin(steps) + 2}.")
        repeats_so_far = np.append(0, np.cumsum(steps == 0))
        return np.asarray(time + _STEP_WIDTH * np.ptp(time) * repeats_so_far)
