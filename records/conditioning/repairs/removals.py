"""Flags for what the repairs took off a trace. One that makes a firing gentler is a warning, with before and after.

The thresholds are engineering judgements, not measurements.
"""

import math
from itertools import pairwise

import numpy as np

from ....configs.stand import FIXED_CHANNELS
from ..firings import Firing
from ..traces import SPIKE_CODES, Removal, Trace

# A peak falls by more than noise if by this many standard deviations, and by this share of the sensor's range.
_NOISE_DEVIATIONS = 6
_NOISE_SHARE = 0.02
# A quiet sensor shows no noise, but its last digit may be worth this much, by SI unit.
_LAST_DIGITS = {"Pa": 1e4, "K": 1.0}
# A trace rests at about the level that this share of its readings lie under.
_REST_QUANTILE = 0.02

_WHAT = {
    "spike": "has a spike of {} sample(s), removed",
    "absurd_edge": "has {} absurd sample(s) at one end, replaced",
    "rail": "has {} reading(s) at a rail, left out",
    "wild_stamps": "has {} row(s) without a sound time, left out",
}


def written(value: float, si: str) -> str:
    """A reading for a message."""
    return f"{value / 1e5:.4g} bar" if si == "Pa" else f"{value:.4g} {si}".strip()


def beyond_noise(trace: Trace) -> float:
    """The least change in a trace's peak that is more than noise."""
    last_digit = _LAST_DIGITS.get(trace.si, 0.0)
    return max(_NOISE_DEVIATIONS * trace.noise(), _NOISE_SHARE * float(np.ptp(trace.values)), last_digit)


def is_beyond_noise(change: float, trace: Trace) -> bool:
    """The last digit is tried first, since that spares most traces the measuring of their noise."""
    return change > _LAST_DIGITS.get(trace.si, 0.0) and change > beyond_noise(trace)


def flag_removals(trace: Trace, firings: list[Firing], shows_firings: bool) -> None:
    """`shows_firings` says that the firings were found in this trace."""
    if not trace.removals:
        return
    halfway = [(before.end_s + after.start_s) / 2 for before, after in pairwise(firings)]
    bounds = [0, *np.searchsorted(trace.time, halfway).tolist(), trace.time.size]
    windows = [trace.values[min(first, trace.time.size - 1) : stop + 1] for first, stop in pairwise(bounds)]
    extremes = [(float(window.min()), float(window.max())) for window in windows]
    noise = beyond_noise(trace)
    burn_level = _least_burn_level(trace) if shows_firings else np.inf
    for removal in trace.removals:
        own_extremes = extremes[int(np.searchsorted(halfway, removal.time))]
        effects = [_lowered_peak(trace, removal, *own_extremes, noise)]
        if removal.reading > burn_level:
            effects.append(_lost_burning(trace, removal, firings))
        what = _WHAT[removal.code].format(removal.samples)
        if effect := " and ".join(filter(None, effects)):
            trace.flag(removal.code, f"{what}: {effect}", removal.start, removal.end, "warning")
        elif removal.code in SPIKE_CODES:
            trace.flag(removal.code, what, removal.start, removal.end)


def _lowered_peak(trace: Trace, removal: Removal, lowest: float, highest: float, noise: float) -> str | None:
    """A channel of the user's own, such as a stress, is a load in either direction."""
    reading, low_is_worst = removal.reading, trace.stand.worst_is_lowest(trace.channel)
    is_reversed_load = trace.channel not in FIXED_CHANNELS and reading < 0
    if not low_is_worst and reading > highest + noise:
        return f"its peak falls from {written(reading, trace.si)} to {written(highest, trace.si)}"
    if (low_is_worst or is_reversed_load) and reading < lowest - noise:
        return f"its lowest reading rises from {written(reading, trace.si)} to {written(lowest, trace.si)}"
    return None


def _least_burn_level(trace: Trace) -> float:
    rules = trace.stand.firing
    if rules.threshold is not None and trace.channel == rules.stated_channel:
        return rules.threshold_in_si()[0]
    rest = float(np.quantile(trace.values, _REST_QUANTILE))
    least_rise = rules.min_pressure if trace.si == "Pa" else beyond_noise(trace)
    return rest + max(least_rise, rules.min_share * (float(trace.values.max()) - rest))


def _lost_burning(trace: Trace, removal: Removal, firings: list[Firing]) -> str | None:
    """What readings at a burn's level would have added, had they been kept."""
    rules = trace.stand.firing
    if removal.code not in SPIKE_CODES or any(own.start_s <= removal.time <= own.end_s for own in firings):
        return None
    for firing in firings:
        if firing.start_s - rules.min_gap < removal.end and removal.start < firing.end_s + rules.min_gap:
            longer = max(firing.end_s, removal.end) - min(firing.start_s, removal.start)
            return f"the burn falls from {longer:.3g} s to {firing.duration:.3g} s"
    # A held sensor's reading stands for the time until its next, however fast the log.
    time, _ = trace.fresh()
    place = int(np.clip(np.searchsorted(time, removal.time), 1, time.size - 1))
    step = time[place] - time[place - 1]
    seconds = removal.end - removal.start + step
    if seconds >= rules.min_duration or math.isclose(seconds, rules.min_duration):
        return f"the starts fall from {len(firings) + 1} to {len(firings)}"
    return None
