"""The size of a signal's random noise, as apart from its ripples."""

import numpy as np

from .arrays import Floats

# Up to this lag there is one that matches any ripple's period, or a multiple of it, within a fortieth of a turn.
_LONGEST_LAG = 40
# So many differences give their median within a few percent.
_MOST_DIFFERENCES = 1000
# The median size of the difference of two normal samples, in standard deviations: 0.6745·√2.
_MEDIAN_DIFFERENCE = 0.954


def noise_deviation(signal: Floats) -> float:
    """The standard deviation of white noise on a signal; zero for one too short to tell. The scheme is our own.

    Noise sets two samples equally far apart at any lag. A slow ripple adds little at the shortest lag, and a quick one
    little at its own period, so the lag with the least median difference shows the noise alone.
    """
    usable = signal.size - _LONGEST_LAG
    if usable < _LONGEST_LAG:
        return 0.0
    starts = np.linspace(0, usable - 1, min(usable, _MOST_DIFFERENCES)).astype(int)
    lags = np.arange(1, _LONGEST_LAG + 1)[:, None]
    # Sorting is four times quicker here than numpy's median.
    differences = np.sort(np.abs(signal[starts + lags] - signal[starts]), axis=1)
    medians = (differences[:, (starts.size - 1) // 2] + differences[:, starts.size // 2]) / 2
    return float(medians.min() / _MEDIAN_DIFFERENCE)
