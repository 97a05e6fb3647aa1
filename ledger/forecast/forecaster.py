"""Each part carried on from its present state through a planned mission. This reads the ledger and commits nothing."""

import math
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ...methods.interface.core import ConfiguredMethod
from ...methods.interface.optional import Costly
from ...methods.interface.strength import STRENGTH_MODES
from ...records.flags import Flag
from ...store.store import Store
from ..damage.evaluation import read_damage
from ..damage.histories import DamageHistory
from ..fleet import checked_fleet
from ..ingest.catalogs import Catalogs
from ..part_status import part_row
from ..reconcile.history import PartHistory
from ..reconcile.reconciler import Reconciler
from ..selection import select_parts
from .missions import FiringReference, MissionPlanner, find_mission
from .own_firings import severest_firings
from .projection import ForecastInput, MethodForecast, flags_of_plan, forecast_method
from .staleness import EVERY_ENGINE, find_stale_engines
from .throttling import ThrottleResponse
from .uncertainty.sampling import sample_part

Row = dict[str, Any]
_DAYS_PER_YEAR = 365.25
# A date further off than this many years says nothing, and may lie beyond the calendar.
_FURTHEST_DATE = 1000


class Limit(NamedTuple):
    """The missions left to a part, and the mode and method that set them. With no load to go by, all are None."""

    remaining: int | None = None
    mode: str | None = None
    method: str | None = None


class Forecaster:
    """Without a mission, each part repeats its own most damaging load."""

    def __init__(self, folder: Path, mission: str | None) -> None:
        self.fleet = checked_fleet(folder)
        self.store = Store(folder)
        self.mission = mission
        self.catalogs = Catalogs(self.store, self.store.tracked_manifest())
        self.reconciler = Reconciler.of_committed(self.fleet, self.catalogs)
        self.histories = [self.reconciler.history_of(serial) for serial in self.fleet.config.settings.parts]
        self.planner = None if mission is None else self._make_planner(mission)

    def _make_planner(self, mission: str) -> MissionPlanner:
        config = self.fleet.config
        engines = dict.fromkeys([*self.catalogs.committed_engines(), *self.fleet.corrections_on])
        dispositions = {
            own.record: own for engine in engines for own in self.reconciler.records_of(engine).dispositions
        }
        return MissionPlanner(config, self.store, dispositions, mission, find_mission(config, mission))

    def select(self, parts: set[str], engines: set[str]) -> list[PartHistory]:
        config = self.fleet.config
        whereabouts = {serial: config.engine_now(serial) for serial in config.settings.parts}
        chosen = select_parts(whereabouts, parts, engines, config.file)
        return [history for history in self.histories if history.part in chosen]

    def forecast_part(self, history: PartHistory, missions: int, samples: int | None = None, seed: int = 0) -> Row:
        """The missions left to a part, and whether it may fly so many next; with `samples`, how sure that is."""
        verdicts = [read_damage(self.store, booked).verdict for booked in history.damage_histories]
        status = part_row(self.fleet.config, history, verdicts)
        inputs = self.forecast_inputs(history)
        forecasts = [forecast_method(given, missions) for given in inputs]
        flags = list(dict.fromkeys(flag for forecast in forecasts for flag in forecast.flags))
        limit = self._limit(status, forecasts)
        doubt = self._doubt(history.part, status, flags, limit)
        objection = _objection(status, doubt, limit, missions)
        row = {
            **{key: status[key] for key in ("part", "design", "engine", "status", "life_used")},
            "mission": self.mission,
            **limit._asdict(),
            "complete": doubt is None,
            "life_used_after": max((forecast.life_used_after for forecast in forecasts), default=None),
            "limit_date": None if doubt else self._limit_date(limit.remaining),
            "may_fly": objection is None,
            "reason": objection,
            "warnings": _warnings(forecasts),
        }
        if samples:
            row |= sample_part(inputs, self.fleet.spreads[status["design"]], samples, seed, row, missions)
        return row

    def forecast_inputs(self, history: PartHistory) -> list[ForecastInput]:
        """One for each method. There are none where the mission is like the part's own firings, and it has none."""
        if self.planner is None:
            return [ForecastInput(self.store, booked) for booked in history.damage_histories]
        if not self.planner.needs_own_firing:
            return self._inputs_like(self.planner, history, None)
        own_firings = self._own_firings(history)
        if not own_firings:
            return []
        inputs = self._inputs_like(self.planner, history, own_firings[0])
        for firing in own_firings[1:]:
            rivals = self._inputs_like(self.planner, history, firing)
            inputs = [_harsher(given, rival) for given, rival in zip(inputs, rivals, strict=True)]
        return inputs

    def _inputs_like(
        self, planner: MissionPlanner, history: PartHistory, own_firing: FiringReference | None
    ) -> list[ForecastInput]:
        design = self.fleet.config.settings.parts[history.part].design
        inputs = []
        for booked in history.damage_histories:
            records = planner.plan_records(own_firing, self._throttle_response(design, booked.method))
            inputs.append(ForecastInput(self.store, booked, records))
        return inputs

    def _throttle_response(self, design: str, method: ConfiguredMethod) -> ThrottleResponse:
        all_methods = [other for methods in self.fleet.methods.values() for other in methods]
        exponents = self.fleet.config.settings.designs[design].throttle_exponents
        return ThrottleResponse(method, design, exponents, [*self.fleet.methods[design], *all_methods])

    def _own_firings(self, history: PartHistory) -> list[FiringReference]:
        """The part's most damaging firing, then its rivals. A part with none takes its design's most fired part's."""
        parts = self.fleet.config.settings.parts
        same_design = [other for other in self.histories if parts[other.part].design == parts[history.part].design]
        for candidate in [history, *sorted(same_design, key=lambda other: -len(other.dispositions))]:
            fired = {disposition.record for disposition in candidate.dispositions if disposition.firings}
            for booked in sorted(candidate.damage_histories, key=self._method_priority):
                worst = ForecastInput(self.store, booked).worst_step
                if worst and worst.record in fired:
                    firings = [FiringReference(worst.record, worst.firing), *self._severest_firings(candidate)]
                    return list(dict.fromkeys(firings))
        return []

    def _severest_firings(self, history: PartHistory) -> list[FiringReference]:
        dispositions = {disposition.record: disposition for disposition in history.dispositions}
        inputs = [ForecastInput(self.store, booked) for booked in history.damage_histories]
        return [firing for given in inputs for firing in severest_firings(given, dispositions)]

    def _method_priority(self, booked: DamageHistory) -> tuple[bool, bool, float]:
        """Methods that go by firings and feel their load come first, and of them the one that limits the part."""
        remaining = read_damage(self.store, booked).verdict.remaining_or_infinity
        return not booked.method.by_firing, not booked.method.properties, remaining

    def _limit(self, status: Row, forecasts: list[MethodForecast]) -> Limit:
        if self.planner is None or status["status"] == "expired":
            return Limit(status["remaining"], status["mode"], status["method"])
        limits = [
            Limit(forecast.remaining.repeats, forecast.remaining.mode, forecast.method)
            for forecast in forecasts
            if forecast.remaining is not None
        ]
        return min(limits, key=_urgency, default=Limit())

    @cached_property
    def _stale_engines(self) -> dict[str, str]:
        return find_stale_engines(self.reconciler)

    def _doubt(self, serial: str, status: Row, flags: list[Flag], limit: Limit) -> str | None:
        """Why the forecast cannot be relied on."""
        if status["status"] == "incomplete":
            return f"Its ledger is incomplete: {status['reason']}"
        for engine in [EVERY_ENGINE, *(period.engine for period in self.fleet.config.periods(serial))]:
            if engine in self._stale_engines:
                return self._stale_engines[engine]
        for flag in flags:
            if flag.level == "unknown":
                return f"The mission's load is unknown: {flag.message}"
        if limit.mode is None:
            return "There is no load to go by. Give it a mission whose burns name a record or a profile with a firing."
        return None

    def _limit_date(self, remaining: int | None) -> str | None:
        rate = self.planner.mission.launches_per_year if self.planner else None
        if rate is None or remaining is None or remaining / rate > _FURTHEST_DATE:
            return None
        return f"{datetime.now(UTC) + timedelta(days=_DAYS_PER_YEAR * remaining / rate):%Y-%m-%d}"


def _harsher(given: ForecastInput, rival: ForecastInput) -> ForecastInput:
    """Of two plans for one method, that which leaves fewer missions. A costly method keeps the first."""
    if isinstance(given.method, Costly):
        return given
    harsher, milder = (rival, given) if rival.missions_left < given.missions_left else (given, rival)
    harsher.doubts_of_rivals += milder.doubts_of_rivals + _doubts_about(milder)
    return harsher


def _doubts_about(milder: ForecastInput) -> list[Flag]:
    """A plan may only seem the milder, because a part of its load is unknown or left out."""
    doubts = [flag for flag in flags_of_plan(milder) if flag.level != "note"]
    lead = "A burn like another of its firings seems milder, but is in doubt."
    return [replace(flag, level="warning", message=f"{lead} {flag.message}") for flag in doubts]


def _or_infinity(remaining: int | None) -> float:
    return math.inf if remaining is None else remaining


def _urgency(limit: Limit) -> tuple[float, bool]:
    """The fewest missions come first, and among equals, a load that the part does not carry."""
    return _or_infinity(limit.remaining), limit.mode not in STRENGTH_MODES


def _warnings(forecasts: list[MethodForecast]) -> list[str]:
    """The last of each kind, for each method and channel. A kind that several methods raise names each of them."""
    by_kind: dict[tuple[str, str | None], dict[str, str]] = defaultdict(dict)
    for forecast in forecasts:
        for flag in forecast.flags:
            if flag.level == "warning":
                by_kind[flag.code, flag.channel][forecast.method] = flag.message
    warnings = []
    for by_method in by_kind.values():
        messages = set(by_method.values())
        if len(messages) == 1:
            warnings += list(messages)
        else:
            warnings += [f"{method}: {message}" for method, message in by_method.items()]
    return list(dict.fromkeys(warnings))


def _objection(status: Row, doubt: str | None, limit: Limit, missions: int) -> str | None:
    """Why the part may not fly the next `missions`."""
    if status["status"] == "expired":
        return str(status["reason"])
    if doubt:
        return doubt
    if limit.remaining is not None and limit.remaining < missions:
        return f"It would reach its limit, by {limit.mode}, in mission {limit.remaining + 1} from now."
    return None


def forecast_engines(parts: list[Row]) -> list[Row]:
    """Each engine's forecast, from those of the parts that are on it."""
    engines = dict.fromkeys(part["engine"] for part in parts if part["engine"])
    return [_engine_row([part for part in parts if part["engine"] == engine]) for engine in engines]


def _engine_row(parts: list[Row]) -> Row:
    limiting = min(parts, key=lambda part: _or_infinity(part["remaining"]))
    complete = all(part["complete"] for part in parts)
    objections = [f"{part['part']}: {part['reason']}" for part in parts if part["reason"]]
    return {
        **{key: limiting[key] for key in ("engine", "mission", "remaining", "part", "mode")},
        "complete": complete,
        "limit_date": limiting["limit_date"] if complete else None,
        "warnings": [f"{part['part']}: {warning}" for part in parts for warning in part["warnings"]],
        "may_fly": not objections,
        "reason": " ".join(objections) or None,
    }
