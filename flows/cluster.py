"""Running the flow's tasks on Dask. Workers write by content key, and only the flow commits."""

import logging
import os
import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..configs.errors import EnginelifeError
from ..ledger.journal import RunSummary
from ..store.store import Store
from ..tasks.worker_context import WorkerContext, cluster_context
from .connection import refusal_of_server
from .environment import PRIVATE

_PATIENCE = 15


def check_installed() -> None:
    if find_spec("prefect_dask") is None:
        raise EnginelifeError('--dask needs the extra of that name: pip install "enginelife[dask]".')


def _refusal(worker_context: WorkerContext, settings: bytes) -> str | None:
    """Runs on a worker. The flow's Prefect `settings` come pickled, as Prefect must not be imported before this."""
    for name, value in PRIVATE.items():
        os.environ.setdefault(name, value)
    if cause := worker_context.refusal():
        return cause
    if refusal := refusal_of_server(pickle.loads(settings), _PATIENCE):
        return f"cannot use Prefect's server: {refusal.message} Name a server that every worker can reach"
    return None


def run_track(folder: Path, dask: str | None, reread: bool = False, settle_s: float = 0.0) -> RunSummary:
    """Run the flow on this machine, or on the Dask scheduler at an address."""
    from .track import track_fleet

    if dask is None:
        return track_fleet(str(folder), reread, settle_s)
    with _on_dask(dask, Store(folder)) as runner:
        return track_fleet.with_options(task_runner=runner)(str(folder), reread, settle_s)


@contextmanager
def _on_dask(address: str, store: Store) -> Iterator[Any]:
    """A task runner on a scheduler whose workers have been checked, or with "local", on processes started here."""
    from distributed import Client, LocalCluster
    from prefect.settings import get_current_settings
    from prefect_dask import DaskTaskRunner

    for name in ("distributed", "distributed.scheduler"):
        logging.getLogger(name).setLevel(logging.WARNING)
    with ExitStack() as stack:
        worker_context = stack.enter_context(cluster_context(store))
        if address == "local":
            options: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
            # The scheduler opens a web server even without its dashboard, by default on every interface.
            options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
            address = stack.enter_context(LocalCluster(**options)).scheduler_address
        try:
            with Client(address, timeout=_PATIENCE, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=_PATIENCE)
                answers = client.run(_refusal, worker_context, pickle.dumps(get_current_settings()), on_error="return")
        except (OSError, ValueError, TypeError) as error:
            raise EnginelifeError(f"--dask {address}: no scheduler with a worker answers there: {error}") from None
        for worker, answer in answers.items():
            if answer is not None:
                cause = answer if isinstance(answer, str) else f"has no enginelife, or another version ({answer})"
                raise EnginelifeError(f"Dask's worker {worker} {cause}. Nothing was changed.")
        yield DaskTaskRunner(address=address)
