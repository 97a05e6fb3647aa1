"""The channel that shows a record's firings: the one that its stand states, else chamber pressure, else thrust.

The thresholds are engineering judgements, not measurements.
"""

from dataclasses import replace

from ....configs.errors import RecordError
from ....configs.stand import CHAMBER, THRUST, Detection
from ....models.numerics.arrays import Floats
from ....models.numerics.held_level import held_level
from ...flags import Flag
from ..firings import Burn, find_burns, find_burns_above
from ..merging import common_time, worst_reading
from ..traces import Trace, live_traces
from .excursions import find_excursion, rest_of

# The least thrust of a burn, by its SI unit: a load cell may read in newtons or in kilograms.
LEAST_THRUST = {"N": 5.0, "kg": 0.5}
# It is also this many standard deviations of the load cell's noise.
_THRUST_DEVIATIONS = 4
# Thrust that shows no clear pulse or step may be drift, and must rise this many times as far.
_UNCLEAR_FACTOR = 20
# A load cell in compression reads thrust as negative: its swing below rest is then this many times that above.
_REVERSED_FACTOR = 2
# The least thrust is scaled to this pressure, beside which the allowances for an atmosphere are nothing.
_LEAST_THRUST_AS_PA = 1e8


def choose_firing_channel(traces: list[Trace], rules: Detection) -> str | None:
    """The first that has a live sensor; failing that, the first that was recorded at all."""
    thrust = [THRUST] if thrust_traces(traces) else []
    recorded = {trace.channel for trace in traces}
    options = [name for name in (rules.stated_channel, CHAMBER, *thrust) if name is not None and name in recorded]
    live = {trace.channel for trace in live_traces(traces)}
    return next(iter([name for name in options if name in live] + options), None)


def thrust_traces(traces: list[Trace]) -> list[Trace]:
    return [trace for trace in traces if trace.channel == THRUST and trace.si in LEAST_THRUST]


def combined_readings(sensors: list[Trace]) -> tuple[Floats, Floats]:
    """The times and the readings of one channel's live sensors."""
    if len(sensors) == 1:
        return sensors[0].time, sensors[0].values
    time = common_time(sensors)
    # Not the plain maximum: a sensor that froze high must not keep a firing going after the others have seen it end.
    return time, worst_reading(sensors, time, lowest=False)


def find_burns_in(sensors: list[Trace], rules: Detection) -> tuple[list[Burn], list[Flag]]:
    """`sensors` are the live ones of one channel."""
    first = sensors[0]
    time, values = combined_readings(sensors)
    if rules.threshold is not None and first.channel == rules.stated_channel:
        threshold, si = rules.threshold_in_si()
        if si != first.si:
            cure = "Give both a unit of one kind."
            raise RecordError(
                f'its stand\'s firing.threshold, "{rules.threshold}", does not suit {first.channel}. {cure}'
            )
        return find_burns_above(time, values, threshold, rules, first.seams), []
    if first.channel == CHAMBER:
        return find_burns(time, values, rules, first.seams)
    if first.si not in LEAST_THRUST:
        raise RecordError(
            f"{first.channel} is no force by its unit. Give it a calibration, or its stand a firing.threshold."
        )
    return _find_burns_in_thrust(time, values, first, rules)


def _find_burns_in_thrust(
    time: Floats, values: Floats, trace: Trace, rules: Detection
) -> tuple[list[Burn], list[Flag]]:
    """Thrust is taken from its rest, and scaled so that the rules of chamber pressure apply to it."""
    if time.size < 2:
        return [], []
    # A load cell's tare may be of any size.
    thrust = values - rest_of(time, values)
    if held_level(time, -thrust, rules.min_duration) > _REVERSED_FACTOR * held_level(time, thrust, rules.min_duration):
        thrust = -thrust
    least = max(LEAST_THRUST[trace.si], _THRUST_DEVIATIONS * trace.noise())
    if find_excursion(trace) is None:
        least *= _UNCLEAR_FACTOR
    as_pressure = thrust * (_LEAST_THRUST_AS_PA / least)
    own_rules = rules.model_copy(update={"min_pressure": _LEAST_THRUST_AS_PA})
    burns, flags = find_burns(time, as_pressure, own_rules, trace.seams)
    message = f"{trace.channel} rises, by too little beside the record's burns to be booked."
    return burns, [replace(flag, message=message, channel=trace.channel) for flag in flags if flag.level == "warning"]
