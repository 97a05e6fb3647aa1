"""The damage step: one method's verdict on one part, cached by content."""

import math
from dataclasses import asdict, dataclass
from typing import NamedTuple

import pyarrow as pa

from ...methods.interface.core import ConfiguredMethod, OpaqueState
from ...methods.interface.forecasting import find_worst_load, remaining_life
from ...methods.interface.optional import Costly, HasStatusColumns
from ...methods.interface.values import RemainingLife, Usage
from ...store.files import DamagedFile, read_parquet, write_parquet
from ...store.store import DAMAGE, Store
from .accumulation import Accumulation, RaisedFlag, accumulate
from .damage_rows import BUNDLE_SCHEMA, bundle_rows
from .histories import DamageHistory

# From here on a part has used all of its life. A life used of exactly 1 must not be missed by rounding.
ALL_USED = 1 - 1e-12


@dataclass(frozen=True)
class Verdict:
    """One method's result for one part."""

    life_used: float
    mode: str | None
    """The mode that has ended life, or that will. It is None while no load is booked."""
    remaining: int | None
    """Repeats of the worst load that the part survives. It is None if unbounded, or while no load is booked."""
    remaining_if_new: int | None
    """The same for a new part. It is None also once life is over, and for a costly method."""
    status_values: dict[str, float]
    status_values_if_incomplete: dict[str, float]
    """What `status_values` become if the part is incomplete, as another of its methods may find it to be."""
    estimated: bool
    warnings: int
    unknowns: list[str]
    """Why the part is incomplete."""
    strain_keys: list[str]
    """The cached loads and states that the verdict rests on, which `prune` keeps."""

    @property
    def remaining_or_infinity(self) -> float:
        return math.inf if self.remaining is None else self.remaining


class DamageResult(NamedTuple):
    bundled_rows: pa.Table
    verdict: Verdict


class _Outlook(NamedTuple):
    """The repeats of its worst load that the part survives, and that a new part would. Both need a first load."""

    life: RemainingLife | None
    repeats_if_new: int | None = None


def evaluate_damage(store: Store, history: DamageHistory) -> bool:
    """Book a part's history by one method, and cache the rows and the verdict. Returns false if they were cached."""
    path = store.path(DAMAGE, history.key)
    if path.exists():
        return False
    accumulation = accumulate(store, history)
    outlook = _look_ahead(history.method, accumulation)
    if outlook.life:
        accumulation.flags += map(RaisedFlag, outlook.life.flags)
    verdict = _reach_verdict(history, accumulation, outlook)
    rows = bundle_rows(history, accumulation)
    write_parquet(store.root / DAMAGE, lambda _: path, BUNDLE_SCHEMA, [rows], header=asdict(verdict))
    return True


def read_damage(store: Store, history: DamageHistory) -> DamageResult:
    """The cached result of `evaluate_damage`. A cache that is missing or damaged is built again."""
    path = store.path(DAMAGE, history.key)
    try:
        rows, header = read_parquet(path)
    except DamagedFile:
        path.unlink(missing_ok=True)
        evaluate_damage(store, history)
        rows, header = read_parquet(path)
    return DamageResult(rows, Verdict(**header))


def _reach_verdict(history: DamageHistory, accumulation: Accumulation, outlook: _Outlook) -> Verdict:
    life = outlook.life
    unknown = [raised for raised in accumulation.flags if raised.flag.level == "unknown"]
    return Verdict(
        life_used=accumulation.usages[-1].life_used,
        mode=life.mode if life else None,
        remaining=life.repeats if life else None,
        remaining_if_new=outlook.repeats_if_new,
        status_values=_status_values(history.method, accumulation.state, complete=True),
        status_values_if_incomplete=_status_values(history.method, accumulation.state, complete=False),
        estimated=any(step.estimated for step in accumulation.load_steps),
        warnings=sum(raised.flag.level == "warning" for raised in accumulation.flags),
        unknowns=[f"{raised.record or 'Its next firings'}: {raised.flag.message}" for raised in unknown],
        strain_keys=[exposure.loads_key for exposure in history.exposures] + accumulation.state_keys,
    )


def _look_ahead(method: ConfiguredMethod, accumulation: Accumulation) -> _Outlook:
    failure_mode = _failure_mode(accumulation.usages)
    if failure_mode:
        return _Outlook(RemainingLife(0, failure_mode))
    loads = [step.load for step in accumulation.load_steps]
    worst = find_worst_load(method, accumulation.state, loads)
    if worst is None:
        return _Outlook(None)
    if isinstance(method, Costly) or worst.remaining.repeats is None:
        return _Outlook(worst.remaining)
    if_new = remaining_life(method, method.initial_state(method.Prior()), [loads[worst.place]])
    return _Outlook(worst.remaining, if_new.repeats)


def _failure_mode(usages: list[Usage]) -> str | None:
    """The mode that led when life ran out. An inspection that gives life back undoes a failure."""
    failure_mode = None
    for usage in usages:
        if usage.life_used < ALL_USED:
            failure_mode = None
        elif failure_mode is None:
            failure_mode = usage.mode
    return failure_mode


def _status_values(method: ConfiguredMethod, state: OpaqueState, complete: bool) -> dict[str, float]:
    if not isinstance(method, HasStatusColumns):
        return {}
    return {column.name: value for column, value in method.status_values(state, complete).items()}
