"""What the damage step is given: all that one method has to book on one part, and the keys of its cached results."""

from dataclasses import dataclass
from functools import cached_property

from ...configs.schema import Settings
from ...methods.interface.core import ConfiguredMethod
from ...methods.interface.values import Measurement
from ...store.code_keys import EVALUATING_DAMAGE, EXTRACTING_LOADS, code_key
from ...store.keys import key
from ..ingest.catalog import RecordSummary


@dataclass(frozen=True)
class MethodCacheKeys:
    """One method of a design, with the hashes of what its results depend on. They are worked out once for a run."""

    method: ConfiguredMethod

    @cached_property
    def settings_hash(self) -> str:
        """All that the method's results depend on, beside the records and the code."""
        method = self.method
        used = {name: method.material.properties[name] for name in method.properties}
        return key(method.settings, method.cache_inputs(), used, method.context.life_factor)

    @cached_property
    def damage_code(self) -> str:
        return code_key(EVALUATING_DAMAGE, type(self.method).__module__)

    @cached_property
    def load_settings(self) -> str:
        """All that its loads depend on, beside the record."""
        method = self.method
        # Any method's flags may name its material, and tell how far its data reach.
        material = (method.material.name, method.hottest_data) if method.properties else None
        code = code_key(EXTRACTING_LOADS, type(method).__module__)
        return key(method.name, method.cache_inputs().loads, material, code)

    def loads_key(self, summary: RecordSummary) -> str:
        """The name of the cached loads of one record."""
        return key(summary.key, self.load_settings)


@dataclass(frozen=True, slots=True)
class RecordExposure:
    """One record that a part went through, as one method sees it."""

    record: str
    summary: RecordSummary
    loads_key: str
    skipped_firings: tuple[int, ...]
    """The numbers of its firings that are booked from another record."""
    samples_lost: bool
    inspections_before: tuple[Measurement, ...] = ()
    """The measurements that were made since the record before."""
    replaced: RecordSummary | None = None
    """The record's own summary, if it is booked like another and `summary` is that one's."""

    @property
    def contents(self) -> tuple[object, ...]:
        """All that the damage from this record depends on."""
        replaced = self.replaced.key if self.replaced else None
        return self.record, self.loads_key, self.skipped_firings, self.samples_lost, self.inspections_before, replaced


@dataclass(frozen=True)
class DamageHistory:
    """What one method has to book on one part, in order."""

    part: str
    keys: MethodCacheKeys
    prior: Settings
    exposures: list[RecordExposure]
    measurements: list[Measurement]
    """All of them, by date."""

    @property
    def method(self) -> ConfiguredMethod:
        return self.keys.method

    @property
    def inspections_after_last_record(self) -> list[Measurement]:
        return self.measurements[sum(len(exposure.inspections_before) for exposure in self.exposures) :]

    @cached_property
    def settings_hash(self) -> str:
        """A hash of all that the result depends on, beside the records and the code."""
        return key(self.keys.settings_hash, self.prior, self.measurements)

    @cached_property
    def key(self) -> str:
        """The name of the cached result."""
        exposures = [exposure.contents for exposure in self.exposures]
        return key(self.part, self.settings_hash, exposures, self.keys.damage_code)
