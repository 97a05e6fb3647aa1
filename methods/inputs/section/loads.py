"""A firing's record, downsampled to the points that drive a section."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_lsq_spline

from ....models.numerics import downsampling
from ....models.numerics.arrays import Floats, Indices
from ....records.conditioning.firings import Firing
from ....records.flags import Flag
from ...interface.values import ExtractedLoad
from ..cooled_wall import WallHistory
from .likeness import FiringSummary, SignalFigures

# All of these figures are judgements.
# Straight lines between the samples kept stay within these kelvins, and this share of the highest pressure.
_TEMPERATURE_TOLERANCE = 6.0
_PRESSURE_TOLERANCE = 0.015
# The highest pressure counts as at least this many pascals, so that noise about zero is not followed.
_LEAST_PRESSURE = 1e5
# Each sample costs the solver at least a step. The tolerances are widened by this factor until few enough are left.
_MOST_SAMPLES = 300
_WIDENING = 1.5
# A signal's mean over each third of a burn is taken from this many evenly spaced values.
_VALUES_PER_THIRD = 200


class SectionLoad(NamedTuple):
    """`hot`, `cold` and `closeout` are the temperatures of the ligament's two faces and of the closeout."""

    time: Floats
    hot: Floats
    cold: Floats
    closeout: Floats
    chamber_pressure: Floats
    coolant_pressure: Floats
    summary: FiringSummary


class _Signals(NamedTuple):
    """The fields of `SectionLoad` that are histories, before or after thinning."""

    time: Floats
    hot: Floats
    cold: Floats
    closeout: Floats
    chamber_pressure: Floats
    coolant_pressure: Floats

    @property
    def mismatch(self) -> Floats:
        return self.hot - self.closeout

    @property
    def pressure_across(self) -> Floats:
        return self.coolant_pressure - self.chamber_pressure

    @property
    def pressure_while_hot(self) -> Floats:
        """The pressure across the ligament, weighted by its temperature. It peaks about where collapse is nearest."""
        temperature = self.hot + self.cold
        return np.asarray(np.abs(self.pressure_across) * temperature / temperature.max())


def extract_section_load(number: int, firing: Firing, history: WallHistory) -> ExtractedLoad[SectionLoad]:
    recorded = _Signals(*(getattr(history, name) for name in _Signals._fields))
    kept, widened_by = _downsample(recorded)
    flags = list(history.flags)
    if widened_by > 1:
        kelvins = widened_by * _TEMPERATURE_TOLERANCE
        message = f"Its wall temperatures are followed only to {kelvins:.0f} K: they are noisy, or it is long."
        flags.append(Flag("coarsely_thinned", message, "warning"))
    kept = np.union1d(kept, _peaks_with_neighbours(recorded))
    time, *signals = recorded
    thinned = _Signals(time[kept], *(_fit_lines(time, signal, kept) for signal in signals))
    load = SectionLoad(*thinned, summary=_summarise(firing, thinned))
    return ExtractedLoad(number, load, tuple(flags), history.estimates())


def _downsample(recorded: _Signals) -> tuple[Indices, float]:
    """The samples to keep, and the factor by which the tolerances had to be widened."""
    temperatures = [recorded.hot, recorded.cold, recorded.closeout]
    pressures = [recorded.chamber_pressure, recorded.coolant_pressure]
    pascals = _PRESSURE_TOLERANCE * max(np.abs(pressures).max(), _LEAST_PRESSURE)
    tolerances = np.array([_TEMPERATURE_TOLERANCE] * len(temperatures) + [pascals] * len(pressures))
    widened_by = 1.0
    while True:
        kept = downsampling.keep(recorded.time, temperatures + pressures, list(widened_by * tolerances))
        if kept.size <= _MOST_SAMPLES:
            return kept, widened_by
        widened_by *= _WIDENING


def _peaks_with_neighbours(recorded: _Signals) -> Indices:
    """Peaks are kept whatever the tolerance. With the samples on each side, a peak lasts no longer than it did."""
    peaking = [recorded.hot, recorded.mismatch, np.abs(recorded.pressure_across), recorded.pressure_while_hot]
    peaks = np.array([np.argmax(signal) for signal in peaking])
    neighbourhoods = np.concatenate([peaks - 1, peaks, peaks + 1])
    return np.asarray(np.clip(neighbourhoods, 0, recorded.time.size - 1))


def _fit_lines(time: Floats, signal: Floats, kept: Indices) -> Floats:
    """The values at the kept times whose straight lines fit all samples best, by least squares.

    The kept samples themselves tend to be the noisiest, and two of them would set the level of a whole steady burn.
    """
    lines = make_lsq_spline(time, signal, np.pad(time[kept], 1, mode="edge"), k=1)
    return np.asarray(np.clip(lines.c, signal.min(), signal.max()))


def _summarise(firing: Firing, thinned: _Signals) -> FiringSummary:
    moments = np.linspace(firing.start_s, firing.end_s, 3 * _VALUES_PER_THIRD)

    def figures(signals: list[Floats], scale: float) -> SignalFigures:
        in_burn = np.array([np.interp(moments, thinned.time, signal) for signal in signals])
        return SignalFigures(
            means=in_burn.reshape(-1, _VALUES_PER_THIRD).mean(axis=1),
            peaks=np.max(signals, axis=1),
            swings=np.abs(np.diff(signals, axis=1)).sum(axis=1) / 2,
            scale=scale,
        )

    # Each signal is turned so that more of it is harder on the wall.
    temperatures = [thinned.hot, thinned.cold, thinned.mismatch, thinned.hot - thinned.cold]
    across = thinned.pressure_across
    outward, inward = np.maximum(across, 0.0), np.maximum(-across, 0.0)
    pressures = [thinned.chamber_pressure, thinned.coolant_pressure, outward, inward, thinned.pressure_while_hot]
    return FiringSummary(
        firing.duration,
        temperatures=figures(temperatures, scale=float(thinned.hot.max())),
        pressures=figures(pressures, scale=float(np.max(pressures))),
    )
