"""A mission's burns as records, from which the methods then take their loads as from any that was fired."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...configs.errors import ConfigError, RecordError, closest
from ...configs.fleet import FleetConfig, plain_path
from ...configs.mission import Mission, PlannedBurn, shipped_missions
from ...configs.schema import check, config_error
from ...records.conditioning.sensors import Logger
from ...records.conditioning.steps import condition
from ...records.flags import Flag
from ...records.reader import read_recording
from ...records.record import Record
from ...store.store import Store
from ..ingest.catalog import stand_from
from ..ingest.summaries import stored_record
from ..reconcile.dispositions import RecordDisposition
from . import reshaping
from .throttling import ThrottleResponse, resting_levels


class FiringReference(NamedTuple):
    """A booked record, and one of its firings or None for all."""

    record: str
    firing: int | None


class MissionRecords(NamedTuple):
    """The burns that come once, before the first mission, and those of each mission."""

    first: list[Record]
    burns: list[Record]


class _UnthrottledBurn(NamedTuple):
    """A burn's record, and each channel's rest in the whole record from which it was taken."""

    record: Record
    rests: dict[str, float]


def find_mission(config: FleetConfig, name: str) -> Mission:
    own, shipped = config.settings.missions, shipped_missions()
    if name in own:
        return own[name]
    if name in shipped:
        return check(Mission, shipped[name], name)
    raise ConfigError(f'{config.file}: has no mission "{name}". {closest(name, [*own, *shipped])}')


def _names_its_source(burn: PlannedBurn) -> bool:
    return burn.like is not None or burn.profile is not None


@dataclass
class MissionPlanner:
    config: FleetConfig
    store: Store
    dispositions: dict[str, RecordDisposition]
    name: str
    mission: Mission
    _made: dict[tuple[PlannedBurn, FiringReference | None], _UnthrottledBurn] = field(default_factory=dict)
    """Each burn at its length, and not yet throttled."""

    @property
    def needs_own_firing(self) -> bool:
        """Whether some burn names no record, and so is like each part's own most damaging firing."""
        return any(self._is_like_own_firing(burn) for burn in (*self.mission.first, *self.mission.burns))

    def _is_like_own_firing(self, burn: PlannedBurn) -> bool:
        return self.mission.like is None and not _names_its_source(burn)

    def plan_records(self, own_firing: FiringReference | None, response: ThrottleResponse) -> MissionRecords:
        """The burns as one method reads them."""
        # Burns like other firings are let go, so that memory does not grow with the fleet.
        self._made = {key: made for key, made in self._made.items() if key[1] in (None, own_firing)}
        return MissionRecords(*(self._records(key, own_firing, response) for key in ("first", "burns")))

    def _records(self, key: str, own_firing: FiringReference | None, response: ThrottleResponse) -> list[Record]:
        records = []
        for number, burn in enumerate(getattr(self.mission, key)):
            basis = own_firing if self._is_like_own_firing(burn) else None
            if (burn, basis) not in self._made:
                try:
                    self._made[burn, basis] = self._at_length(self._source(burn, basis), burn)
                except RecordError as error:
                    raise config_error(self.config.file, ("missions", self.name, key, number), str(error)) from None
            made = self._made[burn, basis]
            records += [response.throttled(made.record, burn.throttle, made.rests)] * burn.repeat
        return records

    def _source(self, burn: PlannedBurn, own_firing: FiringReference | None) -> _UnthrottledBurn:
        """The record that a burn is like, cut down to one firing if one is chosen."""
        if burn.profile is not None:
            return _choose_firing(self._read_profile(burn.profile, burn.stand), burn.profile, burn, None)
        if burn.like is not None:
            return _choose_firing(self._booked_record(burn.like), burn.like, burn, None)
        if own_firing is not None:
            return _choose_firing(self._booked_record(own_firing.record), own_firing.record, burn, own_firing.firing)
        name = self.mission.like or ""
        source = _choose_firing(self._booked_record(name), name, burn, self.mission.firing)
        if len(source.record.firings) > 1:
            cure = "Say which, with `firing` beside the mission's `like`."
            raise RecordError(f"{name} has {len(source.record.firings)} firings. {cure}")
        return source

    def _at_length(self, source: _UnthrottledBurn, burn: PlannedBurn) -> _UnthrottledBurn:
        def new_length(length: float) -> float:
            return burn.duration or length * (burn.stretch or 1)

        held = sum(reshaping.readings_in(made.record) for made in self._made.values())
        return source._replace(record=reshaping.stretched(source.record, new_length, reshaping.MOST_READINGS - held))

    def _booked_record(self, name: str) -> Record:
        disposition = self.dispositions.get(plain_path(name).removeprefix("records/"))
        if disposition is None:
            raise RecordError(f'the ledger has no record "{name}". {closest(name, self.dispositions)}')
        if disposition.summary is None or disposition.status == "rejected":
            raise RecordError(f"{name} is {disposition.status}: {disposition.reason}")
        record = stored_record(self.store, disposition.summary)
        # What is in doubt about the record is in doubt about a burn like it, on whichever engine that is flown.
        warnings = [flag for flag in record.flags if flag.level == "warning"]
        flags = tuple(replace(flag, message=f"{name}: {flag.message}") for flag in warnings)
        return replace(record, flags=flags, removed_peaks=())

    def _read_profile(self, file: str, stated_stand: str | None) -> Record:
        stands = self.config.stand_texts
        name = stated_stand or self.config.stand_of(plain_path(file)) or next(iter(stands), "")
        if name not in stands:
            raise RecordError(f'there is no stand "{name}". {closest(name, stands)}')
        try:
            stand = stand_from(stands[name])
            # A surge in a profile is meant, however brief.
            stand = stand.model_copy(update={"repairs": stand.repairs.model_copy(update={"spike_samples": 0})})
            recording = read_recording(self.config.folder / plain_path(file), stand)
            # A plan is for the future, and so takes each sensor's latest calibration.
            record = condition([Logger(recording, stand, date_bounds=(math.inf, math.inf))])
        except (RecordError, OSError, ValueError) as error:
            raise RecordError(f"{file}, read as stand {name}: {getattr(error, 'strerror', error)}") from None
        return replace(record, flags=tuple(map(_as_flag_of_profile, record.flags)))


def _as_flag_of_profile(flag: Flag) -> Flag:
    """To replace a logger's first or last samples is routine, but those of a profile may be meant."""
    return replace(flag, level="warning") if flag.code == "absurd_edge" else flag


def _choose_firing(record: Record, name: str, burn: PlannedBurn, default_firing: int | None) -> _UnthrottledBurn:
    if record.doubt:
        raise RecordError(f"its firings are in doubt: {record.doubt}.")
    firing = burn.firing or default_firing
    is_reshaped = bool(burn.duration or burn.stretch or burn.throttle != 1)
    fewest_needed = firing or int(is_reshaped)
    if len(record.firings) < fewest_needed:
        raise RecordError(f"{name} has {len(record.firings)} firing(s).")
    chosen = record if firing is None else reshaping.one_firing(record, firing)
    return _UnthrottledBurn(chosen, resting_levels(record))
