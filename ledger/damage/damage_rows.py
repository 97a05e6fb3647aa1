"""The rows that one method's accumulation on one part adds to the ledger's views."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...methods.interface.optional import HasDrawing
from ...methods.interface.values import CountedCycles
from ...records.clocks.dates import utc
from ...records.flags import Flag
from ...store.inputs import engine_of
from ...store.tables import TABLES
from .accumulation import Accumulation, InspectionStep, LoadStep
from .histories import DamageHistory

Row = dict[str, object]

DAMAGE_TABLES = ("damage", "measures", "cycles", "flags", "inspections", "drawings")
# A history's rows of all those tables share one file, as one row with a list for each table.
BUNDLE_SCHEMA = pa.schema([(name, pa.list_(pa.struct(TABLES[name].schema))) for name in DAMAGE_TABLES])


def flag_row(flag: Flag, record: str | None) -> Row:
    row: Row = {name: getattr(flag, name) for name in Flag.__slots__}
    return row | {"engine": engine_of(record) if record else None, "record": record}


def bundle_rows(history: DamageHistory, accumulation: Accumulation) -> pa.Table:
    owner: Row = {"part": history.part, "method": history.method.name, "station": history.method.settings.station}
    places = [owner | place for place in _places(accumulation)]
    flags = (flag_row(raised.flag, raised.record) | owner | {"firing": raised.firing} for raised in accumulation.flags)
    tables = {
        "damage": TABLES["damage"].of_rows(_damage_rows(accumulation, places)),
        "measures": TABLES["measures"].of_rows(_measure_rows(accumulation, places)),
        "cycles": _cycles_table(accumulation, places),
        "flags": TABLES["flags"].of_rows(flags),
        "inspections": TABLES["inspections"].of_rows(_inspection_rows(accumulation, places)),
        "drawings": TABLES["drawings"].of_rows(owner | row for row in _drawing_rows(history, accumulation)),
    }
    return pa.table([_as_one_list(tables[name]) for name in DAMAGE_TABLES], schema=BUNDLE_SCHEMA)


def unbundle(bundles: list[pa.Table], name: str) -> pa.Table:
    """The rows of one table, from the bundles of many histories."""
    chunks = [chunk.flatten() for bundle in bundles for chunk in bundle[name].chunks]
    return pa.Table.from_batches([pa.RecordBatch.from_struct_array(chunk) for chunk in chunks], TABLES[name].schema)


def _as_one_list(table: pa.Table) -> pa.ListArray:
    columns = [column.combine_chunks() for column in table.columns]
    return pa.ListArray.from_arrays([0, len(table)], pa.StructArray.from_arrays(columns, fields=list(table.schema)))


def _places(accumulation: Accumulation) -> Iterator[Row]:
    """The columns that say which step a row belongs to. Step 0 is prior use."""
    yield {"step": 0, "estimated": False}
    for number, step in enumerate(accumulation.steps, 1):
        if isinstance(step, LoadStep):
            origin: Row = {"engine": engine_of(step.record), "record": step.record, "firing": step.firing}
            yield origin | {"step": number, "estimated": step.estimated}
        else:
            yield {"step": number, "estimated": False}


def _damage_rows(accumulation: Accumulation, places: list[Row]) -> Iterator[Row]:
    prior = accumulation.prior_usage
    if prior.life_used:
        for mode, total in prior.by_mode.items():
            yield places[0] | {"life_used": prior.life_used, "mode": mode, "share": total, "total": total}
    for place, (before, after) in zip(places[1:], pairwise(accumulation.usages), strict=True):
        for mode, total in after.by_mode.items():
            share = total - before.by_mode.get(mode, 0.0)
            yield place | {"life_used": after.life_used, "mode": mode, "share": share, "total": total}


def _measure_rows(accumulation: Accumulation, places: list[Row]) -> Iterator[Row]:
    for place, usage in zip(places, accumulation.usages, strict=True):
        for measure, value in usage.measures.items():
            yield place | {"measure": measure, "value": value}


def _inspection_rows(accumulation: Accumulation, places: list[Row]) -> Iterator[Row]:
    for place, step in zip(places[1:], accumulation.steps, strict=True):
        if isinstance(step, InspectionStep):
            found = step.measurement
            yield place | {
                "date": utc(found.date),
                "measure": found.measure,
                "measured": found.value,
                "error": found.error,
                "predicted": step.predicted,
                "taken": step.taken,
                "may_lower": found.may_lower,
            }


def _drawing_rows(history: DamageHistory, accumulation: Accumulation) -> Iterator[Row]:
    if isinstance(history.method, HasDrawing):
        yield {"drawing": history.method.drawing(accumulation.state).to_json()}


def _cycles_table(accumulation: Accumulation, places: list[Row]) -> pa.Table:
    """A load may have thousands of cycles, so each load's row is made once and then repeated."""
    rows: list[Row] = []
    counted: list[CountedCycles] = []
    for place, step in zip(places[1:], accumulation.steps, strict=True):
        if isinstance(step, LoadStep) and step.cycles is not None:
            rows.append(place | {"quantity": step.cycles.quantity})
            counted.append(step.cycles)
    table = TABLES["cycles"].of_rows(rows)
    if not counted:
        return table
    table = table.take(np.repeat(np.arange(len(rows)), [cycles.count.size for cycles in counted]))
    for name in ("low", "high", "count"):
        values = np.concatenate([getattr(cycles, name) for cycles in counted])
        table = table.set_column(table.schema.get_field_index(name), name, pa.array(values))
    return table
