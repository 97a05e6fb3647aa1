"""Running a reader in a child process, for the libraries that a damaged file can crash or hang."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from ..configs.errors import RecordError

Result = TypeVar("Result")

# Children wait here between files. Each ends when its pipe closes, which is at the latest when we do.
_idle: list[subprocess.Popen[bytes]] = []


def isolated(function: Callable[..., Result], *arguments: object, timeout: float) -> Result:
    """A child that dies on its first file condemns the file. One that has read others may be suffering from those."""
    try:
        child, used = _idle.pop(), True
    except IndexError:
        command = [sys.executable, "-P", "-m", __name__]
        child, used = (
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL),
            False,
        )
    assert child.stdin is not None and child.stdout is not None
    watchdog = threading.Timer(timeout, child.kill)
    watchdog.start()
    try:
        pickle.dump((function, arguments), child.stdin, pickle.HIGHEST_PROTOCOL)
        child.stdin.flush()
        result = pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        _end(child)
        if used:
            return isolated(function, *arguments, timeout=timeout)
        raise RecordError("is damaged: the library that reads its format crashed or hung on it.") from None
    finally:
        watchdog.cancel()
    _idle.append(child)
    if isinstance(result, Exception):
        raise result
    return result  # type: ignore[no-any-return]


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with suppress(OSError, ValueError):
        child.communicate()


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    while True:
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            result: Any = function(*arguments)
        except Exception as error:
            result = error
        pickle.dump(result, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        del result


if __name__ == "__main__":
    _serve()
