"""The flow. Its imports are absolute, because a deployment may load this file as a script."""

from pathlib import Path

from prefect import flow, get_run_logger
from prefect.task_runners import ThreadPoolTaskRunner

from enginelife.flows.announce import announce
from enginelife.flows.submitting import task_submitter
from enginelife.ledger.journal import RunSummary
from enginelife.ledger.pipeline import run_pipeline
from enginelife.ledger.run import open_run
from enginelife.ledger.spreading import count_workers


@flow(
    name="enginelife-track",
    # With one task more than there are cores, none stands idle while a task begins or ends.
    task_runner=ThreadPoolTaskRunner(max_workers=count_workers() + 1),
    persist_result=False,
)
def track_fleet(fleet: str | Path, reread: bool = False, settle_s: float = 0.0) -> RunSummary:
    """Bring a fleet's ledger up to date with its records: ingest, strain, damage and report.

    Args:
        fleet: The fleet's folder.
        reread: Hash every record, and verify the whole store first.
        settle_s: A file that was touched within so many seconds waits for the next run.
    """
    log = get_run_logger()
    with open_run(Path(fleet).absolute(), reread) as run, task_submitter(run.store) as submitter:
        log.info("Run %d of %s, which has %d file(s).", run.number, run.fleet.config.name, len(run.found))
        summary = run_pipeline(run, submitter, settle_s)
        announce(run.store, summary)
        run.finish()
    log.info("%s", summary.headline())
    return summary
