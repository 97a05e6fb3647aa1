"""Guessing a stand from one of its files, for `inspect` and `init`.

Every guess is shown to the user with its reason. Where names, units and the other columns leave a doubt, none is made.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...configs.stand import CHAMBER, THRUST, Reading
from ..reader import read_tables
from ..recording import Recording, Signal
from ..table import find_by_label
from .clock_guess import guess_clock
from .clues import Clues

_NAMED_LIKE = {
    CHAMBER: r"\b(pc|pch|pcc|pcham|p c|cc|mcc|chamber|chmbr|comb\w*|brennkammer)\b",
    "coolant_pressure": r"cool|regen|jacket",
    "hot_wall_temperature": r"\b(twg|thw|hot wall|wall hot|hotwall|gas side)\b",
    "cold_wall_temperature": r"\b(twc|tcw|cold wall|wall cold|coldwall)\b",
    "closeout_temperature": r"\b(tco|close ?out)\b",
    "coolant_temperature": r"cool",
    "coolant_flow": r"cool",
    "tank_pressure": r"tank|vessel|bottle|copv|\bp[of]t\b",
}
# Another chamber, another of the chamber's pressures, a demand, or a reading that is not yet a pressure.
_NOT_THE_CHAMBER = r"\bign|torch|\bvac|altitude|jacket|cool|regen|set ?point|\b(sp|set|target|demand|raw|adc|counts?)\b"
# A barometer has a unit of its own, which says nothing of the stand's.
_WEATHER = r"baro|ambient|\b(amb|atm\w*)\b"
# The channel of a pulse that shows the burn, but whose quantity cannot be told.
BURN_SIGNAL = "burn_signal"
NO_CHAMBER = f"cannot tell which column, if any, is {CHAMBER}"

# The figures below are rules of thumb. Pressures that peak above these are too high to be in psi, and in bar: for a
# chamber, and for any part of a stand.
_MOST_PSI = 1e5
_MOST_CHAMBER_BAR, _MOST_STAND_BAR = 150, 400
# Under the first of these a chamber's pressure may be in volts. Above the second it is as likely in psi as in bar.
_MOST_VOLTS, _MOST_PLAIN_BAR = 5.5, 80
# A pulse under this share of the tallest is a purge or an igniter, and not the chamber.
_LEAST_CHAMBER_SHARE = 0.3
# A pulse of an unknown quantity counts as a burn above this share of its height.
_BURN_SHARE = 0.1


@dataclass
class Guess:
    """`clock`, `channels` and `firing` are as `fleet.toml` would have them; `reasons` says why, by key."""

    recording: Recording
    clock: dict[str, Any] = field(default_factory=dict)
    channels: dict[str, dict[str, Any]] = field(default_factory=dict)
    firing: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    """What could not be told."""

    def stand(self) -> dict[str, Any]:
        return {"files": "*", "time": self.clock, "channels": self.channels, "firing": self.firing}

    @property
    def shows_firings(self) -> bool:
        return not self.channels.keys().isdisjoint([CHAMBER, THRUST, BURN_SIGNAL])


def guess_stand(path: Path) -> Guess:
    recording, clock = guess_clock(*read_tables(path, Reading()))
    guess = Guess(recording, clock.settings, reasons={"time": clock.reason} if clock.settings else {})
    usable = [signal for signal in recording.signals if not signal.refusal and np.isfinite(signal.values).sum() > 1]
    columns = list(map(Clues, usable))
    candidates, reason = _chamber_candidates(columns)
    if namesakes := _other_runs(candidates):
        doubt = f'cannot tell which of {len(namesakes) + 1} columns "{namesakes[0].signal.label.name}" is {CHAMBER}'
        guess.doubts.append(f"{doubt}. If they are separate tests, give each a file of its own")
        return guess
    pressure_unit = _guess_pressure_unit(candidates[0] if candidates else None, columns)
    for channel, pattern in _NAMED_LIKE.items():
        if channel == CHAMBER:
            _assign_channel(guess, channel, candidates, reason, pressure_unit)
        else:
            named = [column for column in columns if column.says(pattern) and column.could_be(channel)]
            _assign_channel(guess, channel, named, "by its name", pressure_unit)
    if CHAMBER in guess.channels:
        # Thrust shows the burns that an unplugged or blocked transducer misses.
        thrusts = [force for force in _forces(columns) if force.is_named_for_thrust and not force.is_elsewhere]
        _assign_channel(guess, THRUST, thrusts, "by its name and unit")
        return guess
    if not candidates:
        guess.doubts.append(NO_CHAMBER)
    _guess_other_sign(guess, columns, candidates)
    return guess


def _other_runs(candidates: list[Clues]) -> list[Clues]:
    """The columns with the name and the unit of the first, that show other pulses."""
    if not candidates:
        return []
    first, *others = candidates
    namesakes = [own for own in others if (own.signal.label.name, own.unit) == (first.signal.label.name, first.unit)]
    return [own for own in namesakes if own.pulse_height and not np.array_equal(own.readings, first.readings)]


def _forces(columns: list[Clues]) -> list[Clues]:
    """The likeliest to be thrust first."""
    forces = [own for own in columns if own.si == "N" or (own.si == "kg" and own.is_named_for_thrust)]
    return sorted(forces, key=lambda own: (own.is_elsewhere, not own.is_named_for_thrust, not own.pulse_height))


def _chamber_candidates(columns: list[Clues]) -> tuple[list[Clues], str]:
    """The columns that could be chamber pressure, the likeliest first, and why."""
    possible = [column for column in columns if column.could_be(CHAMBER) and (column.unit or not column.cools_slowly)]
    possible = [column for column in possible if not column.says(_NOT_THE_CHAMBER)]
    if named := [column for column in possible if column.says(_NAMED_LIKE[CHAMBER])]:
        return sorted(named, key=lambda column: (not column.pulse_height, column.is_elsewhere)), "by its name"
    pulses = [column for column in possible if column.pulse_height and not column.is_elsewhere]
    pressures = [column for column in pulses if column.unit] or [own for own in pulses if own.is_named_for_pressure]
    # Feed pressures pulse too, but the chamber's is the lowest of those that are of a size.
    least = _LEAST_CHAMBER_SHARE * max((column.pulse_height for column in pressures), default=0.0)
    tall = [column for column in pressures if column.pulse_height > least]
    return sorted(tall, key=lambda column: column.pulse_height), "by its shape, among the pressures"


def _guess_pressure_unit(chamber: Clues | None, columns: list[Clues]) -> str | None:
    """The unit of the pressures that have none: that of those that have, or else one that suits their sizes."""
    stated = {column.unit for column in columns if column.si == "Pa" and not column.says(_WEATHER)}
    if len(stated) == 1:
        return stated.pop()
    unitless = [column for column in columns if not column.unit and column.could_be(CHAMBER)]
    highest = max((own.peak for own in unitless if own.is_named_for_pressure or own.is_elsewhere), default=0.0)
    peak = chamber.peak if chamber and not chamber.unit else highest
    if max(peak, highest) > _MOST_PSI:
        return "Pa" if peak > _MOST_STAND_BAR else None
    if peak > _MOST_CHAMBER_BAR or (highest > _MOST_STAND_BAR and peak > _MOST_VOLTS):
        return "psi"
    return "bar" if _MOST_VOLTS < peak <= _MOST_PLAIN_BAR else None


def _assign_channel(guess: Guess, channel: str, candidates: list[Clues], reason: str, unit: str | None = None) -> None:
    """Take the first candidate, and name a few of the others in the reason. `unit` is for one that has none."""
    if not candidates:
        return
    chosen, *others = candidates
    if not chosen.unit and unit is None:
        label = chosen.signal.label
        guess.doubts.append(f'"{label}" looks like {channel}, but cannot tell its unit; it peaks at {chosen.peak:.4g}')
        return
    guess.channels[channel] = {"column": unique_name(chosen.signal, guess.recording)}
    if not chosen.unit:
        guess.channels[channel]["unit"] = unit
        reason += f"; the file gives no unit, and it peaks at {chosen.peak:.4g}"
    guess.reasons[channel] = reason + _alternatives(others)


def _alternatives(others: list[Clues]) -> str:
    return "; it could also be " + ", ".join(f'"{other.signal.label}"' for other in others[:3]) if others else ""


def _guess_other_sign(guess: Guess, columns: list[Clues], like_chamber: list[Clues]) -> None:
    """Thrust shows firings too; and so does any pulse that is not known to be something else."""
    if forces := _forces(columns):
        _assign_channel(guess, THRUST, forces, "by its unit")
        return
    pulses = [own for own in like_chamber if own.moves] + [own for own in columns if own.is_raw and own.pulse_height]
    pulses = [own for own in pulses if not own.is_named_for_other_quantity and not own.is_elsewhere]
    if not pulses:
        return
    # An igniter's pulse is shorter than the burn.
    longest = max(pulses, key=lambda column: column.share_high)
    chosen = next((own for own in pulses if own in like_chamber or own.is_named_for_thrust), longest)
    guess.channels[BURN_SIGNAL] = {"column": unique_name(chosen.signal, guess.recording), "unit": "1"}
    guess.reasons[BURN_SIGNAL] = "by its shape; it gives starts and hot time, but no pressure"
    guess.reasons[BURN_SIGNAL] += _alternatives([own for own in dict.fromkeys(pulses) if own is not chosen])
    rest = min(float(np.median(end)) for end in chosen.ends)
    threshold = float(f"{rest + _BURN_SHARE * (chosen.peak - rest):.4g}")
    guess.firing = {"channel": BURN_SIGNAL, "threshold": threshold}
    guess.reasons["firing"] = f"a tenth of the way from its rest at {rest:.4g} to its peak at {chosen.peak:.4g}"


def unique_name(signal: Signal, recording: Recording) -> str | int:
    """The plainest name that picks out one column of the recording; failing that, the signal's position."""
    label = signal.label
    labelled = [(other.label, other) for other in recording.signals]
    for name in (label.name, label.header, *label.aliases):
        if name and len(find_by_label(name, labelled)) == 1:
            return name
    return label.position
