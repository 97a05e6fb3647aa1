"""The `enginelife` command."""

import io
import os
import sys
from typing import Annotated

import typer

from ..configs.errors import EnginelifeError
from ..ledger.garbage import collect_garbage_less_often
from . import cases, files, forecasts, materials, questions, tracking
from .options import FAILED, WRONG_CALL
from .printing import note, say

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done; 1 failed; 2 wrong call or configuration, nothing changed; 3 some records rejected.",
)
for command in (
    tracking.demo,
    files.init,
    files.inspect,
    tracking.track,
    tracking.serve,
    questions.status,
    questions.explain,
    forecasts.forecast,
    questions.sql,
    questions.export,
    tracking.check,
    tracking.prune,
    cases.assess,
    forecasts.sweep,
):
    app.command()(command)
app.add_typer(materials.app, name="material")


def _print_version(asked: bool) -> None:
    if asked:
        from ..store.code_keys import code_version

        say(f"enginelife {code_version()}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """How much life each part of a rocket engine has used, from its hot-fire records."""


def main(arguments: list[str] | None = None) -> None:
    collect_garbage_less_often()
    # A console that lacks a character, such as °, shows a question mark instead of ending the command.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="enginelife")
    except EnginelifeError as error:
        note(str(error))
        sys.exit(FAILED if isinstance(error.__cause__, OSError) else WRONG_CALL)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python's last flush of standard output must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        note(f"{error.filename or 'enginelife'}: {error.strerror or error}.")
        sys.exit(FAILED)
