"""A Prefect server on loopback, as a child process that ends when its parent does: `python -m … PORT [ui]`."""

import os
import socket
import sys
import threading
import time
from pathlib import Path

from ..ledger.garbage import collect_garbage_less_often
from .database import prepare_database


def main(port: int, with_ui: bool) -> None:
    collect_garbage_less_often()
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        listener = socket.create_server(("127.0.0.1", 0))
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    print(address, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_SERVER_UI_API_URL"] = os.environ["PREFECT_API_URL"] = f"{address}/api"
    os.environ["PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS"] = address

    _check_database()
    prepare_database(Path(os.environ["PREFECT_HOME"]))

    import uvicorn

    def app() -> object:
        from prefect.server.api.server import create_app

        return create_app(ephemeral=not with_ui, final=True)

    server = uvicorn.Server(uvicorn.Config(app, factory=True, log_level="error", timeout_graceful_shutdown=1))

    def end_with_parent() -> None:
        # The pipe closes however the parent ends, on every system.
        while os.read(sys.stdin.fileno(), 1):
            pass
        server.should_exit = True
        time.sleep(10)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    server.run(sockets=[listener])
    os._exit(0)


def _check_database() -> None:
    """Prefect has several sources of settings and several names for each. None may have won over our own database."""
    ours = os.environ["PREFECT_SERVER_DATABASE_CONNECTION_URL"]

    from prefect.settings import get_current_settings

    chosen = get_current_settings().server.database.connection_url
    if chosen is None or chosen.get_secret_value() != ours:
        sys.exit("Prefect's settings name another database than the fleet's own, so this server does not start.")


if __name__ == "__main__":
    main(int(sys.argv[1]), "ui" in sys.argv[2:])
