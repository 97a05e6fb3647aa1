"""The strain step: each record's loads for each method that needs them, cached by content."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...methods.interface.core import ConfiguredMethod, OpaqueLoad
from ...methods.interface.plotted_signals import PlottedSignal, valid_traces
from ...methods.interface.strength import strength_not_checked
from ...methods.interface.values import ExtractedLoad
from ...records.record import Record
from ...store.code_keys import EXTRACTING_LOADS, code_key
from ...store.files import DamagedFile
from ...store.keys import key
from ...store.loads import arrays_of, read_loads, write_loads
from ...store.store import STRAIN, Store
from ..ingest.catalog import RecordSummary
from ..ingest.summaries import stored_record
from .histories import DamageHistory, MethodCacheKeys, RecordExposure
from .strength_tests import load_of_replaced_record, load_with_spikes, loads_without_firing


@dataclass(frozen=True)
class StrainJob:
    """One record, and the method behind each cache key that is wanted of it."""

    summary: RecordSummary
    methods: dict[str, ConfiguredMethod]


def plan_strain(store: Store, histories: Iterable[DamageHistory]) -> list[StrainJob]:
    """One job for each record that a part went through, and whose loads are not cached."""
    summaries: dict[str, RecordSummary] = {}
    methods: dict[str, dict[str, ConfiguredMethod]] = defaultdict(dict)
    for history in histories:
        for exposure in history.exposures:
            if not exposure.samples_lost and not store.path(STRAIN, exposure.loads_key).exists():
                summaries[exposure.summary.key] = exposure.summary
                methods[exposure.summary.key][exposure.loads_key] = history.method
    return [StrainJob(summary, methods[name]) for name, summary in summaries.items()]


def calculate_strain(store: Store, job: StrainJob, record: Record | None = None) -> int:
    """Cache the job's loads, and return how many they are. The `record` is read from the store if not given."""
    record = record or stored_record(store, job.summary)
    for name, method in job.methods.items():
        write_loads(store, name, _extract_booked_loads(method, record))
    return len(job.methods)


def strain_new_record(store: Store, methods: Sequence[MethodCacheKeys], summary: RecordSummary, record: Record) -> int:
    """All that is likely to be wanted of a record that has just been conditioned, while it is in memory."""
    write_loads(store, _traces_key(summary), [ExtractedLoad(None, None, signals=valid_traces(record))])
    fed = [keys for keys in methods if not record.channels.keys().isdisjoint(keys.method.needed_channels())]
    wanted = {keys.loads_key(summary): keys.method for keys in fed}
    missing = {name: method for name, method in wanted.items() if not store.path(STRAIN, name).exists()}
    return calculate_strain(store, StrainJob(summary, missing), record)


def _traces_key(summary: RecordSummary) -> str:
    return key(summary.key, "traces", code_key(EXTRACTING_LOADS))


def read_traces(store: Store, summary: RecordSummary) -> tuple[PlottedSignal, ...]:
    """A record's channels, for its page. There are none if its samples are lost."""
    with suppress(DamagedFile):
        (cached,) = read_loads(store, _traces_key(summary), object)
        return cached.signals
    with suppress(DamagedFile):
        return valid_traces(stored_record(store, summary))
    return ()


def _extract_booked_loads(method: ConfiguredMethod, record: Record) -> list[ExtractedLoad[OpaqueLoad]]:
    loads = extract_finite_loads(method, record)
    spiked = load_with_spikes(method, record)
    return loads if spiked is None else [*loads, ExtractedLoad(None, None, load_with_spikes=spiked)]


def extract_finite_loads(method: ConfiguredMethod, record: Record) -> list[ExtractedLoad[OpaqueLoad]]:
    """A method's loads. One whose calculation overflowed is unknown, so that it cannot pass for a gentle one."""
    with np.errstate(all="ignore"):
        loads = method.extract_loads(record) or loads_without_firing(method, record)
    cause = "Its readings are too far out of range to calculate with"
    return [load if _is_finite(load) else ExtractedLoad.unknown(load.firing, cause) for load in loads]


def is_strength_test(method: ConfiguredMethod, extracted: ExtractedLoad[OpaqueLoad]) -> bool:
    """A method that goes by firings books the load of a record without one only if it `tells_of_strength`."""
    return method.by_firing and extracted.firing is None and extracted.load is not None


def _is_finite(extracted: ExtractedLoad[OpaqueLoad]) -> bool:
    arrays = [*arrays_of(extracted.load).values(), *(signal.values for signal in extracted.signals)]
    return all(np.isfinite(array).all() for array in arrays)


def booked_loads(store: Store, exposure: RecordExposure, method: ConfiguredMethod) -> list[ExtractedLoad[OpaqueLoad]]:
    """The loads that a part takes from a record. A cache that is missing or damaged is built again."""
    try:
        loads = read_loads(store, exposure.loads_key, method.LoadType)
    except DamagedFile:
        if exposure.samples_lost:
            return [ExtractedLoad.unknown(None, "Its samples are lost")]
        loads = _extract_booked_loads(method, stored_record(store, exposure.summary))
        write_loads(store, exposure.loads_key, loads)
    return [load for load in loads if load.firing not in exposure.skipped_firings]


def replaced_load(store: Store, own: RecordSummary, method: ConfiguredMethod) -> ExtractedLoad[OpaqueLoad]:
    """What the sensors of a record that is booked like another did read."""
    try:
        return load_of_replaced_record(method, stored_record(store, own))
    except DamagedFile:
        unchecked = strength_not_checked("this record is booked like another, and its own samples are lost")
        return ExtractedLoad(None, None, (replace(unchecked, level="warning"),))
