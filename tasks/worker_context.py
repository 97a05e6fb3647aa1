"""Where a task works, and whether it may."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..configs.errors import EnginelifeError
from ..ledger.spreading import Spread
from ..store.code_keys import code_version
from ..store.files import write_bytes
from ..store.store import Store


@dataclass(frozen=True)
class WorkerContext:
    """`token` names a file that the flow has just put in the store, by which a worker knows it from a copy."""

    store: Store
    version: str = field(default_factory=code_version)
    token: str | None = None
    spread: Spread = field(default_factory=Spread)

    def refusal(self) -> str | None:
        if code_version() != self.version:
            return f"has enginelife {code_version()}, and the flow has {self.version}. Install the same on both"
        if self.token and not (self.store.root / self.token).exists():
            return f"does not see the folder {self.store.folder}. Share it with every worker, under that same path"
        return None

    def check(self) -> None:
        """Asked in every task, as a worker may join during a run."""
        if cause := self.refusal():
            raise EnginelifeError(f"A worker {cause}.")


@contextmanager
def cluster_context(store: Store) -> Iterator[WorkerContext]:
    """For workers in other processes, which may be on other machines."""
    token = f"cluster-{uuid.uuid4().hex}"
    write_bytes(store.root / token, b"")
    try:
        yield WorkerContext(store, token=token)
    finally:
        (store.root / token).unlink(missing_ok=True)
