"""The flow of a deployment. It runs in a process of its own, and tells the terminal of `serve` what it did."""

import sys
from datetime import UTC, datetime
from pathlib import Path

from prefect import flow
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed

from ..configs.errors import EnginelifeError
from ..ledger.journal import run_if_unchanged


@flow(name="enginelife-scheduled", persist_result=False)
def scheduled(folder: str, settle_s: float, dask: str | None = None) -> State[None]:
    """Track a fleet if anything in it has changed. A file touched in the last `settle_s` seconds waits."""
    from prefect.runtime import flow_run

    try:
        if run_if_unchanged(Path(folder), flow_run.id):
            return Completed(name="Unchanged")
        from .cluster import run_track

        summary = run_track(Path(folder), dask, settle_s=settle_s)
    except EnginelifeError as error:
        _tell(f"The run failed. {error}")
        return Failed(message=str(error))
    for line in [*summary.messages(), summary.headline()]:
        _tell(line)
    return Completed(message=summary.headline())


def _tell(line: str) -> None:
    print(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC  {line}", file=sys.stderr, flush=True)
