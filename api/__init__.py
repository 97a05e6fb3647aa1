"""enginelife from Python: one function for each command. These names are the whole public Python interface.

Each function imports what it needs when it is called, so that a question to the ledger never waits for Prefect.
"""

from ..configs.errors import ConfigError, EnginelifeError, RecordError, StoreError
from ..ledger.journal import RunSummary
from .cases import assess
from .files import init, inspect
from .forecasts import forecast, sweep
from .materials import check_material, fit_material, list_materials, show_material
from .questions import explain, export, last_run, sql, status
from .tracking import check, demo, prune, serve, track

__all__ = [
    "ConfigError",
    "EnginelifeError",
    "RecordError",
    "RunSummary",
    "StoreError",
    "assess",
    "check",
    "check_material",
    "demo",
    "explain",
    "export",
    "fit_material",
    "forecast",
    "init",
    "inspect",
    "last_run",
    "list_materials",
    "prune",
    "serve",
    "show_material",
    "sql",
    "status",
    "sweep",
    "track",
]
