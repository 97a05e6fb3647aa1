import os
import shutil
import tempfile
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings

from enginelife.flows.server import own_server, ready
from enginelife.ledger.garbage import collect_garbage_less_often

MEMORY_DISK, SCRATCH_BYTES = "/dev/shm", 2 * 2**30

collect_garbage_less_often()

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Whatever Prefect server the developer uses, the tests do not.
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
os.environ["PREFECT_PROFILES_PATH"] = os.devnull


def pytest_configure(config):
    """Scratch fleets go into memory where there is room, since the store waits for the disk at every commit.

    The peers' tests install programs, which may not be allowed to run from there.
    """
    has_room = os.access(MEMORY_DISK, os.W_OK) and shutil.disk_usage(MEMORY_DISK).free > SCRATCH_BYTES
    if has_room and config.option.markexpr == "not peers":
        tempfile.tempdir = MEMORY_DISK


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    with ExitStack() as stack:
        server = stack.enter_context(own_server(tmp_path_factory.mktemp("prefect")))
        ready(server)
        yield server


@pytest.fixture
def prefect(prefect_server, monkeypatch):
    """A real Prefect server, standing for the user's own."""
    monkeypatch.setenv("PREFECT_API_URL", prefect_server.api)
    monkeypatch.setenv("PREFECT_HOME", str(prefect_server.home))
    return prefect_server


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes every test that needs the server, so that it starts once."""
    for item in items:
        if "prefect" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("prefect"))
