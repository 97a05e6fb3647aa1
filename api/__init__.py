"""enginelife from Python: one function for each command. These names are the whole public Python interface.

Each function imports what it needs when it is called, so that a question to the ledger never waits for Prefect.
"""

from ..configs.errors import ConfigError, EnginelifeError, RecordError, StoreError
from ..ledger.journal import RunSummary
from .cases import assess
from .files import init, inspect
from .questions import sql, status
from .tracking import demo, track

__all__ = [
    "ConfigError",
    "EnginelifeError",
    "RecordError",
    "RunSummary",
    "StoreError",
    "assess",
    "demo",
    "init",
    "inspect",
    "sql",
    "status",
    "track",
]
