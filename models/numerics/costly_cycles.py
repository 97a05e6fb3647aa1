"""Many like cycles from a few computed ones, where each takes finite elements. The scheme is our own.

A jump carries a cycle's gain on for many cycles. Cycles then let the stresses settle, and the last measures the new
rates of damage. If those have changed too much, the jump is tried again shorter. If not, its second half is booked
again at the new gain, which is the trapezoidal rule. `cycle_jump.py` is for cycles that cost next to nothing.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from .arrays import Floats
from .cycle_jump import LONGEST_LIFE

State = TypeVar("State")
Gain = TypeVar("Gain")

# The figures below are judgements that trade accuracy against speed.
# A jump is taken if no rate changes across it by more than this share of the highest rate,
_MOST_CHANGE = 0.2
# or else if the change moves no more than this share of life, and is too small to turn the highest rate round.
_NEGLIGIBLE_LIFE = 1e-3
# A smaller change of rate moves no more than that even in the longest life.
_NOISE = _NEGLIGIBLE_LIFE / LONGEST_LIFE
# At rates below this, nothing more is computed: even the most cycles would use only a hundredth of life.
_AT_REST = 10 * _NOISE
# Rates that never steady must not stall the count, so both allowances double after every so many computed cycles.
_CYCLES_PER_DOUBLING = 300
# The next jump aims at this share of what is allowed, and spans at most so many times as many cycles as the last.
_AIM, _MOST_LENGTHENING = 0.8, 4
# The fewest cycles that are computed after a jump. A jump under the shortest saves nothing.
_LANDING, _SHORTEST_JUMP = 2, 4
# Up to so many are computed, while each brings the rates back toward the old ones by this share of the highest.
_LONGEST_LANDING, _SETTLED = 10, 0.02
# A jump covers at most this share of the cycles that seem to be left.
_SHARE_OF_REST = 0.8
# The last cycles of a life are not computed, once they are fewer than this share of it.
_LAST_STRETCH = 0.02
MOST_COMPUTED_CYCLES = 5000


class TooManyCycles(ArithmeticError):
    pass


class ComputedCycle(NamedTuple, Generic[State, Gain]):
    after: State
    gain: Gain
    rates: Floats
    """The share of life that the cycle takes, for each way and each place in which life can end."""
    longest_jump: float
    """The most cycles for which its gain may be carried on, whatever the rates."""


class Cycling(Protocol[State, Gain]):
    def compute(self, state: State) -> ComputedCycle[State, Gain]:
        """One more cycle. It raises ArithmeticError if there is no answer."""

    def extend(self, state: State, gain: Gain, repeats: int) -> State:
        """The state after this gain so many times over."""

    def correct(self, state: State, taken: Gain, instead: Gain, repeats: int) -> State:
        """The state, had so many of the cycles that were jumped over gained something else."""

    def has_failed(self, state: State) -> bool: ...


class Reached(NamedTuple, Generic[State, Gain]):
    cycles: int
    computed: int
    """The cycles that were computed and not jumped over, with those computed after a jump that was refused."""
    state: State
    last: ComputedCycle[State, Gain]


def follow_cycles(
    cycling: Cycling[State, Gain], state: State, most_cycles: int, jumps: bool
) -> Iterator[Reached[State, Gain]]:
    """Where each computed cycle or jump leads, until `most_cycles` are done, or up to the cycle in which life ends."""
    first = cycling.compute(state)
    walk = _Walk(cycling, Reached(1, 1, first.after, first), most_cycles)
    yield walk.reached
    while walk.reached.cycles < most_cycles and not cycling.has_failed(walk.reached.state):
        if walk.reached.computed >= MOST_COMPUTED_CYCLES:
            raise TooManyCycles(f"life has not ended after {MOST_COMPUTED_CYCLES:,} computed cycles")
        if not jumps or not walk.try_to_jump():
            walk.compute_one()
        yield walk.reached


@dataclass
class _Walk(Generic[State, Gain]):
    cycling: Cycling[State, Gain]
    reached: Reached[State, Gain]
    most_cycles: int
    wanted_length: float = 0.0

    def compute_one(self) -> None:
        cycles, computed, state, last = self.reached
        cycle = self.cycling.compute(state)
        self._choose_next_length(self._error(last, cycle, span=1), span=1)
        self.reached = Reached(cycles + 1, computed + 1, cycle.after, cycle)

    def try_to_jump(self) -> bool:
        cycles, _, state, last = self.reached
        length = int(min(self.wanted_length, last.longest_jump, self.most_cycles - cycles - _LANDING))
        if length < _SHORTEST_JUMP:
            return False
        if np.abs(last.rates).max() < _AT_REST:
            self.reached = self.reached._replace(cycles=self.most_cycles)
            return True
        horizon = int((length + _LANDING) / _SHARE_OF_REST)
        left = bisect_left(range(1, horizon + 1), True, key=self._fails_within)
        if left < min(horizon, _LAST_STRETCH * cycles, self.most_cycles - cycles):
            failed = self.cycling.extend(state, last.gain, left + 1)
            self.reached = self.reached._replace(cycles=cycles + left + 1, state=failed)
            return True
        if left < horizon:
            length = int(_SHARE_OF_REST * left) - _LANDING
        while length >= _SHORTEST_JUMP:
            if self._jump(length - length % 2):
                return True
            length //= 2
        return False

    def _fails_within(self, repeats: int) -> bool:
        return self.cycling.has_failed(self.cycling.extend(self.reached.state, self.reached.last.gain, repeats))

    def _jump(self, length: int) -> bool:
        """Life may end only in a cycle that follows on from a computed one, so a jump that ends it is refused."""
        cycling, (cycles, _, state, last) = self.cycling, self.reached
        landed = self._land(cycling.extend(state, last.gain, length), self.most_cycles - cycles - length)
        if landed is None:
            return False
        landing, span = landed[-1], length + len(landed)
        error = self._error(last, landing, span)
        if error > 1:
            return False
        corrected = cycling.correct(landing.after, last.gain, landing.gain, length // 2)
        if cycling.has_failed(corrected):
            return False
        self._choose_next_length(error, span)
        self.reached = Reached(cycles + span, self.reached.computed, corrected, landing)
        return True

    def _land(self, state: State, most_cycles: int) -> list[ComputedCycle[State, Gain]] | None:
        """The cycles after a jump, until their rates have settled. None if life ends, or there is no answer."""
        landed: list[ComputedCycle[State, Gain]] = []
        while len(landed) < min(_LONGEST_LANDING, most_cycles):
            self.reached = self.reached._replace(computed=self.reached.computed + 1)
            try:
                landed.append(self.cycling.compute(landed[-1].after if landed else state))
            except ArithmeticError:
                return None
            if self.cycling.has_failed(landed[-1].after):
                return None
            if len(landed) >= _LANDING and self._has_settled(landed):
                break
        return landed

    def _has_settled(self, landed: list[ComputedCycle[State, Gain]]) -> bool:
        """Whether the rates are near those before the jump, or have stopped coming back to them."""
        before = self.reached.last.rates
        highest = np.abs(before).max()
        earlier_change, change = (np.abs(cycle.rates - before).max() for cycle in landed[-2:])
        return bool(change <= _MOST_CHANGE * highest or earlier_change - change <= _SETTLED * highest)

    def _error(self, earlier: ComputedCycle[State, Gain], later: ComputedCycle[State, Gain], span: int) -> float:
        """Over what is allowed. Each measure of it grows in proportion to the span of cycles."""
        change = max(float(np.abs(later.rates - earlier.rates).max()) - _NOISE, 0.0)
        of_highest = change / max(float(np.abs(earlier.rates).max()), _NOISE)
        of_life = (change * span / 2 / _NEGLIGIBLE_LIFE) ** 0.5
        error = min(of_highest / _MOST_CHANGE, max(of_life, of_highest))
        return float(error / 2 ** (self.reached.computed // _CYCLES_PER_DOUBLING))

    def _choose_next_length(self, error: float, span: int) -> None:
        self.wanted_length = span * _AIM / max(error, _AIM / _MOST_LENGTHENING)
