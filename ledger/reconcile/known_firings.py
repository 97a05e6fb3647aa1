"""What a stand's firings are known to look like, by which its records without a firing are judged."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from ...configs.stand import THRUST
from ..ingest.catalog import CatalogFile, RecordSummary

# For each stand that has found a firing, the usual thrust of its firings; or None, if it measures none.
KnownFirings = dict[str, float | None]

# Liquid leaves an injector about a hundred times slower than gas leaves a nozzle. So by judgement, a cold flow pushes
# with less than this share of a firing's thrust.
_MOST_COLD_THRUST = 0.1


def known_firings(files: Iterable[CatalogFile]) -> KnownFirings:
    """From the files of one engine."""
    thrusts: dict[str, list[float]] = defaultdict(list)
    for file in files:
        if file.stand_name and file.summary and file.summary.firings:
            thrusts[file.stand_name] += [
                own.highest - own.lowest for own in file.summary.peaks if own.channel == THRUST
            ]
    return {stand: median(found) if found else None for stand, found in thrusts.items()}


def of_all_engines(by_engine: Iterable[KnownFirings]) -> KnownFirings:
    """Of engines of several sizes on one stand, the smallest counts, so that no firing passes for a cold flow."""
    thrusts: dict[str, list[float | None]] = defaultdict(list)
    for known in by_engine:
        for stand, thrust in known.items():
            thrusts[stand].append(thrust)
    return {stand: min(filter(None, found), default=None) for stand, found in sorted(thrusts.items())}


def doubt_about_event(summary: RecordSummary, stand: str, own: KnownFirings, fleet: KnownFirings) -> str | None:
    """Why a record without a firing may still hold one. `own` is from its engine, and `fleet` from all engines."""
    if summary.unexplained_event and stand not in fleet:
        return (
            f"{summary.unexplained_event}, but stand {stand} has never found a firing. Check its units, "
            "calibration, clock and firing.min_pressure; or exclude the record, if it was a cold flow."
        )
    usual_thrust = own.get(stand) or fleet.get(stand)
    if summary.unbooked_thrust and usual_thrust and summary.unbooked_thrust > _MOST_COLD_THRUST * usual_thrust:
        return (
            f"No firing is found, but thrust moves {summary.unbooked_thrust / usual_thrust:.0%} as far as in the "
            f"firings of stand {stand}. Book the record like another; or exclude it, if the engine did not fire."
        )
    return None
