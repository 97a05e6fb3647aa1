"""The environment in which Prefect is imported. It reads that only once, so nothing here imports it."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

CONSOLE_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"
# No telemetry. A run's logs go to the server, and not to the terminal, where the command speaks for itself.
PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    CONSOLE_LEVEL: "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}


def own_home(home: Path) -> dict[str, str]:
    bypass = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
    return {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILE": "ephemeral",
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "NO_PROXY": bypass,
        "no_proxy": bypass,
    }


@contextmanager
def changed_environment(changes: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def private(home: Path | None) -> AbstractContextManager[None]:
    """The environment in which to import Prefect: quiet, without telemetry, and apart from the user's if `home`."""
    defaults = {name: value for name, value in PRIVATE.items() if name not in os.environ}
    if "PREFECT_LOGGING_LEVEL" in os.environ:
        defaults.pop(CONSOLE_LEVEL, None)
    return changed_environment(defaults | (own_home(home) if home else {}))
