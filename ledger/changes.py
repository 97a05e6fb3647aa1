"""Which engines and parts a run must take up: those whose key, a hash of all that they rest on, has changed."""

from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from ..store.code_keys import code_version
from ..store.keys import key
from .engine_summaries import EngineSummary, read_engine_summaries
from .fleet import Fleet
from .ingest.catalogs import Catalogs
from .reconcile.across_engines import AcrossEngines, find_shared_contents
from .reconcile.known_firings import of_all_engines
from .reconcile.reconciler import Reconciler
from .run import Run
from .steps import EngineJob, StrainedEngine


@dataclass(frozen=True)
class Booking:
    """What a run is about to put on the ledger."""

    reconciler: Reconciler
    strained: list[StrainedEngine]
    summaries: dict[str, EngineSummary]
    """Of all engines. The counts of those that have changed are still to be made."""
    part_keys: dict[str, str]
    """Of all parts."""
    changed_engines: list[str]
    changed_parts: list[str]
    """In order of their engines, so that each engine is reconciled once."""
    removed_parts: list[str]


def plan_engines(run: Run) -> list[EngineJob]:
    """A job for each engine whose files or settings are not those of the last run."""
    fleet, known = run.fleet, read_engine_summaries(run.store, run.trusted_tables)
    catalogued = known or Catalogs(run.store, run.previous).committed_engines()
    config = fleet.config
    reading = key(list(config.stand_texts.items()), config.settings.timezone, config.ignored, code_version())
    jobs = []
    for engine in sorted({*catalogued, *run.found_on, *fleet.corrections_on}):
        loads = [keys.load_settings for keys in fleet.methods_on(engine)]
        settings = key(reading, repr(fleet.corrections_on.get(engine)), loads)
        found, listing, last = run.found_on.get(engine, {}), run.listings.get(engine, ""), known.get(engine)
        if last is None or last.settings != settings:
            jobs.append(EngineJob(engine, found, settings, listing, likely_new=len(found)))
        elif last.listing != listing:
            new = sum(file.changed >= (run.trusted_since_ns or 0) for file in found.values())
            jobs.append(EngineJob(engine, found, settings, listing, likely_new=new))
    return jobs


def plan_booking(run: Run, strained: list[StrainedEngine]) -> Booking:
    """A change on one engine may reach others, and reaches every part that was ever on any of them."""
    fleet, known = run.fleet, read_engine_summaries(run.store, run.trusted_tables)
    summaries = dict(sorted((known | {own.summary.engine: own.summary for own in strained}).items()))
    across = AcrossEngines(
        shared_contents=find_shared_contents(_all_contents(run, strained)),
        known_firings=of_all_engines(summary.known_firings for summary in summaries.values()),
    )
    staged = {own.summary.engine: own.summary.catalog for own in strained}
    reconciler = Reconciler(fleet, Catalogs(run.store, run.previous, staged), across)

    engine_keys = {engine: _engine_key(fleet, engine, summaries, across) for engine in summaries}
    changed_engines = [engine for engine, summary in summaries.items() if summary.key != engine_keys[engine]]
    summaries |= {engine: replace(summaries[engine], key=engine_keys[engine]) for engine in changed_engines}

    part_keys, last_keys = _part_keys(reconciler, summaries), _last_part_keys(run)
    changed_parts = [serial for serial, own_key in part_keys.items() if last_keys.get(serial) != own_key]
    changed_parts.sort(key=lambda serial: fleet.engines_of[serial])
    removed_parts = [serial for serial in last_keys if serial not in part_keys]
    return Booking(reconciler, strained, summaries, part_keys, changed_engines, changed_parts, removed_parts)


def _all_contents(run: Run, strained: list[StrainedEngine]) -> pa.Table:
    last = run.store.table(run.trusted_tables, "contents")
    is_replaced = pc.is_in(last["engine"], pa.array([own.summary.engine for own in strained], pa.string()))
    return pa.concat_tables([last.filter(pc.invert(is_replaced)), *(own.contents for own in strained)])


def _engine_key(fleet: Fleet, engine: str, summaries: dict[str, EngineSummary], across: AcrossEngines) -> str:
    models = [summaries[other].catalog for other in fleet.model_engines(engine) if other in summaries]
    own = summaries[engine]
    return key(own.settings, own.catalog, models, across.shared_contents.get(engine))


def _part_keys(reconciler: Reconciler, summaries: dict[str, EngineSummary]) -> dict[str, str]:
    fleet, config = reconciler.fleet, reconciler.fleet.config
    of_fleet = key(config.settings.watch, config.settings.timezone, reconciler.unplaced_records()[:1], code_version())
    of_designs = {design: _design_key(fleet, design) for design in config.settings.designs}
    keys = {}
    for serial, part in config.settings.parts.items():
        engines = [summaries[engine] for engine in fleet.engines_of[serial] if engine in summaries]
        firings = reconciler.across.known_firings if any(summary.has_events for summary in engines) else None
        own = part.model_dump_json(), config.engine_now(serial)
        keys[serial] = key(of_fleet, of_designs[part.design], own, [summary.key for summary in engines], firings)
    return keys


def _design_key(fleet: Fleet, design: str) -> str:
    materials = [own for method in fleet.methods[design] for own in (method.context.material, *method.other_materials)]
    return key(repr(fleet.config.settings.designs[design]), [material.text for material in materials if material])


def _last_part_keys(run: Run) -> dict[str, str]:
    table = run.store.table(run.trusted_tables, "part_keys")
    return dict(zip(table["part"].to_pylist(), table["key"].to_pylist(), strict=True))
