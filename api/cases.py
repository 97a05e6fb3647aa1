"""What needs no fleet."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from .plain import Location, Row, plain

if TYPE_CHECKING:
    from ..methods.base import Assessment


def assess(case: Location) -> Row:
    """Each step of one case's calculation, its tables and its flags."""
    from ..methods.catalog import assess_case

    return as_row(assess_case(Path(case)))


def as_row(assessment: "Assessment") -> Row:
    flags = [{name: asdict(flag)[name] for name in ("level", "code", "message")} for flag in assessment.flags]
    results = {result.key: result.value for result in assessment.results}
    return dict(plain({"method": assessment.method, **results, **assessment.tables, "flags": flags}))
