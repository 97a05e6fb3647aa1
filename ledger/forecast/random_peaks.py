"""A random signal peaks higher the longer it runs, which one that is repeated cannot do. This says by how much.

For Gaussian noise, the square of a piece's range follows Gumbel's law. In a signal k times as long it is then greater
by β·ln k, where β is the law's scale. The way of finding β is ours, and its thresholds are judgements.
"""

import math

import numpy as np

from ...models.numerics.arrays import Floats
from ...records.flags import Flag
from .lengthening import cycles

# A signal is cut into the first of these numbers of pieces at which enough of them hold whole cycles.
_PIECE_COUNTS = (32, 16, 8)
_FEWEST_CYCLING_PIECES = 6
# A piece with under this share of the widest one's range is no part of the same vibration.
_SAME_VIBRATION_SHARE = 0.4
# Two draws from Gumbel's law differ, in the median, by this multiple of its scale.
_MEDIAN_DIFFERENCE = math.log(3)
# Growth by this share of a channel's largest reading is warned of. A sensor's noise grows by less.
_NOTABLE_GROWTH = 0.02


def flag_random_peaks(channel: str, middle: Floats, times_longer: float) -> list[Flag]:
    """`middle` holds the evenly spaced samples of a burn that is to be repeated until it is `times_longer`."""
    ranges = _ranges_of_cycling_pieces(middle)
    if ranges is None:
        return []
    # Neighbours are compared, so that an amplitude that drifts does not pass for a random one.
    scale = float(np.median(np.abs(np.diff(ranges**2)))) / _MEDIAN_DIFFERENCE
    widest = float(ranges.max())
    growth = math.sqrt(widest**2 + scale * math.log(times_longer)) - widest
    if growth <= _NOTABLE_GROWTH * np.abs(middle).max():
        return []
    message = (
        f"{channel} varies at random. In a burn so long, its widest cycle may be about {growth / widest:.0%} "
        "wider than this forecast takes it, and life shorter. Make the burn like a longer firing."
    )
    return [Flag("random_peaks", message, "warning", channel)]


def _ranges_of_cycling_pieces(values: Floats) -> Floats | None:
    for count in _PIECE_COUNTS:
        ranges = np.array([np.ptp(piece) for piece in np.array_split(values, count) if cycles(piece)])
        ranges = ranges[ranges >= _SAME_VIBRATION_SHARE * ranges.max(initial=0.0)]
        if ranges.size >= _FEWEST_CYCLING_PIECES:
            return np.asarray(ranges)
    return None
