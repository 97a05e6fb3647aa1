"""Which Prefect server a run uses: the one that the user's Prefect settings name, or else the fleet's own."""

import logging
import os
import re
import sys
import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import httpx

from ..configs.errors import EnginelifeError
from .environment import CONSOLE_LEVEL, changed_environment, private
from .server import Server, home_of, served_by_another

if TYPE_CHECKING:
    from prefect.settings import Settings

_PATIENCE_S, _PROFILE_PATIENCE_S = 20.0, 5.0
# The files in the working folder from which Prefect takes settings, and what each holds if it may name a server.
_SETTINGS_FILES = {
    ".env": rb"PREFECT_(API_URL|PROFILE|HOME)",
    "prefect.toml": rb"",
    "pyproject.toml": rb"tool\.prefect",
}

log = logging.getLogger("enginelife")


class Refusal(NamedTuple):
    message: str
    is_silence: bool = False


def running_server(folder: Path) -> Server | None:
    """The user's own server if one is configured, else that of a `serve` on this fleet."""
    if _may_name_a_server():
        with private(None):
            if api := _checked_users_api():
                return Server(api)
    return served_by_another(home_of(folder))


def _may_name_a_server() -> bool:
    """Only Prefect can tell for sure, but its import would double the time of a run that finds nothing new."""
    if "prefect" in sys.modules or os.environ.get("PREFECT_API_URL") or _profile_api():
        return True
    return any(map(_speaks_of_prefect, map(Path, _SETTINGS_FILES)))


def _speaks_of_prefect(file: Path) -> bool:
    with suppress(OSError):
        return bool(re.search(_SETTINGS_FILES[file.name], file.read_bytes(), re.IGNORECASE))
    return False


def _checked_users_api() -> str | None:
    """A profile often names a server that only runs at times. Any other that does not answer is an error."""
    try:
        settings = _users_settings()
    except (ValueError, OSError) as error:
        raise EnginelifeError(f"Prefect's settings cannot be read: {' '.join(str(error).split())[:300]}") from None
    api = (settings.api.url or "").rstrip("/")
    if not api:
        return None
    is_from_profile = api == _profile_api() and not os.environ.get("PREFECT_API_URL")
    refusal = refusal_of_server(settings, _PROFILE_PATIENCE_S if is_from_profile else _PATIENCE_S)
    if refusal is None:
        return api
    if refusal.is_silence and is_from_profile:
        log.warning("Your Prefect profile names %s, where no server answers. The fleet's own is used.", api)
        return None
    cure = " Start it, or take it out of Prefect's settings (PREFECT_API_URL)." if refusal.is_silence else ""
    raise EnginelifeError(refusal.message + cure)


def _users_settings() -> "Settings":
    """Those that a caller has put in force; else those of the environment and its files, as they are now."""
    # Prefect warns if it cannot make its home, which a client does not need.
    with warnings.catch_warnings(action="ignore"):
        import prefect.context
        from prefect.settings import Settings

        context = prefect.context.get_settings_context()
        return Settings() if context is prefect.context.GLOBAL_SETTINGS_CONTEXT else context.settings


@contextmanager
def _in_force(settings: "Settings") -> Iterator[None]:
    from prefect.context import SettingsContext, get_settings_context

    with SettingsContext(profile=get_settings_context().profile, settings=settings):
        yield


def refusal_of_server(settings: "Settings", timeout: float) -> Refusal | None:
    """Prefect's own client asks, with the password, the API key and the certificates of these settings."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_REQUEST_TIMEOUT, PREFECT_CLIENT_MAX_RETRIES

    api = settings.api.url
    at_once = settings.copy_with_update({PREFECT_CLIENT_MAX_RETRIES: 0, PREFECT_API_REQUEST_TIMEOUT: timeout})
    try:
        with _in_force(at_once), get_client(sync_client=True) as client:
            client.request("POST", "/flows/count")
    except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, OSError, ValueError) as error:
        return _explain(api, error.__cause__ if isinstance(error, RuntimeError) and error.__cause__ else error)
    return None


def _explain(api: str | None, error: BaseException) -> Refusal:
    if isinstance(error, httpx.HTTPStatusError):
        status = error.response.status_code
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            cure = "Check PREFECT_API_AUTH_STRING, or PREFECT_API_KEY."
            return Refusal(f"Prefect's server at {api} does not accept our password or key. {cure}")
        return Refusal(f"No Prefect server answers at {api}: it gives {status}. Does the address end in /api?")
    if isinstance(error, ValueError) and not isinstance(error, OSError):
        return Refusal(f"What answers at {api} is no Prefect server. Does the address end in /api?")
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        cure = "Name your CA's certificate in PREFECT_API_SSL_CERT_FILE."
        return Refusal(f"The certificate of Prefect's server at {api} is not trusted. {cure}")
    if isinstance(error, httpx.HTTPError | httpx.InvalidURL):
        return Refusal(f"No server answers at {api}.", is_silence=True)
    return Refusal(f"Prefect's server at {api} cannot be used: {error}.")


def _profile_api() -> str:
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    try:
        profiles = tomllib.loads(
            Path(os.environ.get("PREFECT_PROFILES_PATH", home / "profiles.toml")).read_text("utf-8")
        )
        active = os.environ.get("PREFECT_PROFILE") or profiles["active"]
        return str(profiles["profiles"][active]["PREFECT_API_URL"]).rstrip("/")
    except (OSError, ValueError, KeyError, TypeError):
        return ""


@contextmanager
def connected(server: Server) -> Iterator[None]:
    """Point Prefect, and any process that it starts, at `server`."""
    with private(server.home):
        from_user = _users_settings()
        from prefect.settings import PREFECT_API_URL

        settings = from_user.copy_with_update({PREFECT_API_URL: server.api})
        with changed_environment({"PREFECT_API_URL": server.api}), _in_force(settings), _quiet_console():
            yield


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Prefect prints the warnings of the whole program, so it is silenced only for the time of a run."""
    from prefect.logging.handlers import PrefectConsoleHandler

    consoles = [handler for handler in logging.getLogger().handlers if isinstance(handler, PrefectConsoleHandler)]
    for console in consoles:
        console.setLevel(os.environ.get(CONSOLE_LEVEL, logging.NOTSET))
    try:
        yield
    finally:
        for console in consoles:
            console.setLevel(logging.NOTSET)
