"""Whether one firing may be booked as a repeat of another. It must be like the other, and no harder."""

from typing import NamedTuple

from ....models.numerics.arrays import Floats

# Creep is steep in what lasts. So a duration or a mean may be harder by only this part of the tolerance, which by
# judgement covers noise. Peaks and swings are noisier, and have all of it.
_NOISE_IN_MEANS = 0.2


class SignalFigures(NamedTuple):
    """Figures of several signals of one kind. More of each is harder on the wall."""

    means: Floats
    """Over each third of the burn."""
    peaks: Floats
    swings: Floats
    """Half of all the way that a signal goes up and down, to which a throttle cycle or a spike adds its height."""
    scale: float
    """The highest value, of which a tolerance is a share."""

    def exceeds(self, other: "SignalFigures", tolerance: float, tolerance_of_means: float) -> bool:
        return bool(
            (self.means - other.means).max() > tolerance_of_means * other.scale
            or (self.peaks - other.peaks).max() > tolerance * other.scale
            or (self.swings - other.swings).max() > tolerance * other.scale
        )


class FiringSummary(NamedTuple):
    duration: float
    temperatures: SignalFigures
    pressures: SignalFigures

    def covers(self, other: "FiringSummary", tolerance: float) -> bool:
        """Whether the other firing is no harder than this one in any figure, but for noise."""
        return not other._exceeds(self, tolerance, _NOISE_IN_MEANS * tolerance)

    def stands_for(self, other: "FiringSummary", tolerance: float) -> bool:
        """Whether this firing covers the other, and is harder by no more than the tolerance."""
        return self.covers(other, tolerance) and other.reaches(self, tolerance)

    def reaches(self, other: "FiringSummary", tolerance: float) -> bool:
        """Whether this firing falls short of the other by no more than the tolerance, in every figure."""
        return not other._exceeds(self, tolerance, tolerance)

    def with_pressures_reversed(self) -> "FiringSummary":
        """The summary by which a lower pressure is the harder."""
        means, peaks, swings, scale = self.pressures
        return self._replace(pressures=SignalFigures(-means, -peaks, -swings, scale))

    def _exceeds(self, other: "FiringSummary", tolerance: float, tolerance_of_means: float) -> bool:
        return bool(
            self.duration - other.duration > tolerance_of_means * other.duration
            or self.temperatures.exceeds(other.temperatures, tolerance, tolerance_of_means)
            or self.pressures.exceeds(other.pressures, tolerance, tolerance_of_means)
        )
