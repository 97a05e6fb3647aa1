"""The arguments and exit statuses that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

FAILED, WRONG_CALL, RECORDS_REJECTED = 1, 2, 3


class System(StrEnum):
    si = "si"
    us = "us"


FleetFolder = Annotated[Path, typer.Argument(metavar="FLEET", help="The folder that holds fleet.toml and records/.")]
Json = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI.")]
Units = Annotated[System, typer.Option("--units", case_sensitive=False, help="The units to show.")]
