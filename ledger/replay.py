"""An account's loads booked in order. A costly method's state after each is cached, by all that led to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..methods.base import Counted, Load
from ..methods.catalog import Station
from ..records.flags import Flag
from ..store.arrays import load_loads, save_loads
from ..store.files import DamagedFile
from ..store.keys import METHODS, code_key, key
from ..store.store import Store
from .history import Account
from .strain import loads_of


@dataclass(frozen=True)
class Step:
    """A load and the state after it. One without values is unknown, and changes nothing."""

    record: str
    load: Load
    state: Any
    flags: list[Flag]
    counted: Counted | None = None
    cached_as: str | None = None


def replay(store: Store, account: Account) -> Iterator[Step]:
    method = account.station.method
    state, chain = method.start(account.prior), key(account.settings, code_key(METHODS))
    for stay in account.stays:
        for load in loads_of(store, stay, method):
            if not load.values:
                step = Step(stay.record, load, state, list(load.flags))
            elif method.costly:
                chain = key(chain, stay.strain_key, load.firing)
                state, flags = _cached(store, chain, method, state, load)
                step = Step(stay.record, load, state, [*load.flags, *flags], cached_as=chain)
            else:
                state, flags, counted = method.advance(state, load)
                step = Step(stay.record, load, state, [*load.flags, *flags], counted)
            yield step


def _cached(store: Store, name: str, method: Station, state: Any, load: Load) -> tuple[Any, list[Flag]]:
    try:
        (saved,) = load_loads(store, name)
    except DamagedFile:
        after, flags, _ = method.advance(state, load)
        saved = Load(load.firing, after._asdict(), tuple(flags))
        save_loads(store, name, [saved])
    return type(state)(**saved.values), list(saved.flags)
