"""A part's loads and inspections, applied in order to one method's state."""

from dataclasses import dataclass, field, replace

from ...methods.interface.core import OpaqueLoad, OpaqueState
from ...methods.interface.optional import Costly, Inspectable
from ...methods.interface.strength import find_overload_flag, tells_of_strength
from ...methods.interface.values import CountedCycles, DamageStep, ExtractedLoad, Measurement, Usage
from ...records.flags import Flag
from ...store.files import DamagedFile
from ...store.keys import key
from ...store.loads import read_loads, write_loads
from ...store.store import Store
from ..ingest.catalog import RecordSummary
from .histories import DamageHistory, RecordExposure
from .loads import booked_loads, is_strength_test, replaced_load


@dataclass(frozen=True)
class LoadStep:
    """A load that was booked, and the usage after it."""

    record: str
    firing: int | None
    load: OpaqueLoad
    estimated: bool
    cycles: CountedCycles | None
    usage: Usage


@dataclass(frozen=True)
class InspectionStep:
    """An inspection that was booked: what the method had predicted, what it carries on from, and the usage after it."""

    measurement: Measurement
    predicted: float
    taken: float
    usage: Usage


@dataclass(frozen=True)
class RaisedFlag:
    flag: Flag
    record: str | None = None
    firing: int | None = None


@dataclass
class Accumulation:
    """One method's way through a part's history. A load that is unknown leaves its flags, and no step."""

    state: OpaqueState
    prior_usage: Usage
    flags: list[RaisedFlag]
    steps: list[LoadStep | InspectionStep] = field(default_factory=list)
    state_keys: list[str] = field(default_factory=list)
    """The names of the cached states of a costly method."""

    @property
    def load_steps(self) -> list[LoadStep]:
        return [step for step in self.steps if isinstance(step, LoadStep)]

    @property
    def usages(self) -> list[Usage]:
        """Before the first step, and after each."""
        return [self.prior_usage, *(step.usage for step in self.steps)]


def accumulate(store: Store, history: DamageHistory) -> Accumulation:
    accumulator = _Accumulator(store, history)
    for exposure in history.exposures:
        for measurement in exposure.inspections_before:
            accumulator.book_inspection(measurement)
        for extracted in booked_loads(store, exposure, history.method):
            accumulator.book_load(exposure, extracted)
            accumulator.check_spikes(exposure, extracted)
        if exposure.replaced:
            accumulator.check_replaced_load(exposure, exposure.replaced)
    for measurement in history.inspections_after_last_record:
        accumulator.book_inspection(measurement)
    return accumulator.so_far


class _Accumulator:
    def __init__(self, store: Store, history: DamageHistory) -> None:
        self.store = store
        self.method = history.method
        state = self.method.initial_state(history.prior)
        assumptions = [RaisedFlag(flag) for flag in self.method.flag_assumptions()]
        self.so_far = Accumulation(state, self.method.usage(state), assumptions)
        # A hash of all that has led to the present state.
        self.state_key = key(history.settings_hash, history.keys.damage_code)

    def book_inspection(self, measurement: Measurement) -> None:
        method = self.method
        assert isinstance(method, Inspectable)
        before = self.so_far.state
        after = method.apply_inspection(before, measurement)
        predicted, taken = method.predict_inspection(before), method.predict_inspection(after)
        self.so_far.steps.append(InspectionStep(measurement, predicted, taken, method.usage(after)))
        self.so_far.state = after
        self.state_key = key(self.state_key, measurement)

    def book_load(self, exposure: RecordExposure, extracted: ExtractedLoad[OpaqueLoad]) -> None:
        record, firing = exposure.record, extracted.firing
        self.so_far.flags += [RaisedFlag(flag, record, firing) for flag in extracted.flags]
        if extracted.load is None:
            return
        key_before = self.state_key
        if isinstance(self.method, Costly):
            self.state_key = key(self.state_key, exposure.loads_key, firing)
            step = self._cached_step(extracted.load)
        else:
            step = self.method.accumulate_damage(self.so_far.state, extracted.load)
        if is_strength_test(self.method, extracted) and not tells_of_strength(step.flags):
            self.state_key = key_before
            return
        usage = self.method.usage(step.state)
        self.so_far.flags += [RaisedFlag(flag, record, firing) for flag in step.flags]
        self.so_far.steps.append(LoadStep(record, firing, extracted.load, extracted.estimated, step.cycles, usage))
        self.so_far.state = step.state

    def check_replaced_load(self, exposure: RecordExposure, own: RecordSummary) -> None:
        """Booking a record like another does not undo an overload that its own sensors read."""
        extracted = replaced_load(self.store, own, self.method)
        if extracted.load is None or self._overload_flag(extracted.load):
            self.book_load(replace(exposure, loads_key=exposure.loads_key + own.key), extracted)
        self.check_spikes(exposure, extracted)

    def check_spikes(self, exposure: RecordExposure, extracted: ExtractedLoad[OpaqueLoad]) -> None:
        if extracted.load_with_spikes is None or self.method.usage(self.so_far.state).life_used >= 1:
            return
        if overload := self._overload_flag(extracted.load_with_spikes):
            message = (
                f"A spike was removed that would have ended life, had it been real. {overload.message} "
                "Inspect the part, or book the spike with repairs.spike_samples = 0 on its stand."
            )
            self.so_far.flags.append(RaisedFlag(Flag("spike_past_strength", message, "warning"), exposure.record))

    def _overload_flag(self, load: OpaqueLoad) -> Flag | None:
        if isinstance(self.method, Costly):
            return find_overload_flag(self.method.check_strength(self.so_far.state, load).flags)
        return find_overload_flag(self.method.accumulate_damage(self.so_far.state, load).flags)

    def _cached_step(self, load: OpaqueLoad) -> DamageStep[OpaqueState]:
        """A state is stored in the form of a load, with the flags of the step that led to it."""
        self.so_far.state_keys.append(self.state_key)
        try:
            (cached,) = read_loads(self.store, self.state_key, type(self.so_far.state))
        except DamagedFile:
            step = self.method.accumulate_damage(self.so_far.state, load)
            cached = ExtractedLoad(None, step.state, tuple(step.flags))
            write_loads(self.store, self.state_key, [cached])
        assert cached.load is not None
        return DamageStep(cached.load, list(cached.flags))
