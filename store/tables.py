"""Every table of the ledger, with each column declared once: type and meaning. Times are UTC; units end the name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pyarrow as pa

from ..methods.status_columns import STATUS_COLUMNS

TEXT, WHOLE, REAL, TRUTH, TIME = pa.string(), pa.int64(), pa.float64(), pa.bool_(), pa.timestamp("us")
OwnerKind = Literal["engine", "part"]


@dataclass(frozen=True)
class TableSpec:
    """A table of `history` is kept for every run, with a spare copy. One that is not `public` has no view.

    `owners` are the kinds of unit whose rows a run replaces one by one. A table with none is written whole.
    """

    meaning: str
    columns: dict[str, tuple[pa.DataType, str]]
    history: bool = False
    public: bool = True
    owners: tuple[OwnerKind, ...] = ()

    @cached_property
    def schema(self) -> pa.Schema:
        return pa.schema([(name, kind) for name, (kind, _) in self.columns.items()])

    def of_rows(self, rows: Iterable[Mapping[str, Any]]) -> pa.Table:
        return pa.Table.from_pylist(list(rows), self.schema)

    def conform(self, table: pa.Table) -> pa.Table:
        """A table from an earlier release, with null in the columns that it lacks."""
        columns = [
            table[field.name] if field.name in table.schema.names else pa.nulls(len(table), field.type)
            for field in self.schema
        ]
        return pa.Table.from_arrays(columns, schema=self.schema)


_PART = {"part": (TEXT, "serial number")}
_METHOD = {"method": (TEXT, "life method"), "station": (TEXT, "its station, where the design names one")}
_RECORD = {"engine": (TEXT, "the folder below `records/`"), "record": (TEXT, "path below `records/`")}
_FIRING = {"firing": (WHOLE, "number within the record, from 1; null for the record as a whole")}
_STEP = {**_PART, **_METHOD, "step": (WHOLE, "order of booking; 0 is prior use"), **_RECORD, **_FIRING}
_LIFE = {
    "life_used": (REAL, "life factor included; 1 is the limit"),
    "mode": (TEXT, "the mode that will end its life, or that ended it; null while nothing is booked"),
    "remaining": (WHOLE, "whole repeats of its most damaging firing (vessel: record) it survives; null if unbounded"),
}

TABLES = {
    "parts": TableSpec(
        "One row per part, as `status` shows it.",
        {
            **_PART,
            "design": (TEXT, "its design"),
            "engine": (TEXT, "where it is now; null on the shelf"),
            "firings": (WHOLE, "firings booked on it"),
            "hot_time_s": (REAL, "their total duration"),
            **_LIFE,
            "method": (TEXT, "the method, and station, of that mode"),
            **{column.name: (REAL, column.meaning) for column in STATUS_COLUMNS},
            "status": (TEXT, "the first that holds of `expired`, `incomplete`, `watch`, `ok`"),
            "reason": (TEXT, "why it is not `ok`, or may not fire"),
            "may_fire": (TRUTH, "neither expired nor incomplete, `remaining` is not 0, and no record lacks its engine"),
            "estimated": (TRUTH, "some of its damage rests on estimated channels"),
            "warnings": (WHOLE, "flags of level `warning` on it and its records"),
            "last_used": (TIME, "date of its latest record"),
        },
        history=True,
    ),
    "methods": TableSpec(
        "Each method's own verdict on each part.",
        {
            **_PART,
            **_METHOD,
            **_LIFE,
            "settings": (TEXT, "hash of its settings, material, life factor and prior use"),
            "installed": (TEXT, "the part's periods on engines"),
            "cache_key": (TEXT, "name of its file in `cache/damage`"),
            "limits": (TEXT, "JSON: the named limits of each of its measures"),
            "sources": (TEXT, "JSON: the source of each material property that it uses"),
        },
        history=True,
    ),
    "records": TableSpec(
        "One row per record.",
        {
            **_RECORD,
            "status": (TEXT, "`booked`, `duplicate`, `excluded` or `rejected`"),
            "reason": (TEXT, "why it is not booked, or why it was corrected"),
            "date": (TIME, "when it starts; null if undated"),
            "date_source": (TEXT, "`correction`, `timestamps` or `name`"),
            "stand": (TEXT, "the stand that reads it"),
            "duration_s": (REAL, "from first sample to last"),
            "firings": (WHOLE, "firings booked from it"),
            "revision": (WHOLE, "how many contents the file has had"),
            "sha256": (TEXT, "of the file's latest content"),
            "present": (TRUTH, "whether the file is still there"),
            "survey": (TEXT, "hash of its samples, its stand's settings and the code that read them"),
        },
        history=True,
        owners=("engine",),
    ),
    "stays": TableSpec(
        "Which records each part went through, in the order in which they are booked.",
        {**_PART, **_RECORD},
        owners=("part",),
    ),
    "revisions": TableSpec(
        "Every content that a file has had.",
        {
            "file": (TEXT, "path below `records/`"),
            "revision": (WHOLE, "from 1"),
            "run": (WHOLE, "the run that first saw it"),
            "sha256": (TEXT, "of the file"),
            "size": (WHOLE, "in bytes"),
            "samples": (TEXT, "name of its file in `samples`; null if it could not be read"),
        },
        owners=("engine",),
    ),
    "firings": TableSpec(
        "One row per booked firing.",
        {
            **_RECORD,
            "firing": (WHOLE, "number within the record, from 1"),
            "date": (TIME, "of ignition; null if undated"),
            "start_s": (REAL, "from the record's first sample"),
            "end_s": (REAL, "from the record's first sample"),
            "duration_s": (REAL, "end less start"),
            "peak_chamber_pressure_pa": (REAL, "offset and spikes removed; null if it was not measured"),
        },
        owners=("engine",),
    ),
    "flags": TableSpec(
        "Every repair, estimate, assumption and doubt. `part` is null for those of a record itself.",
        {
            **_PART,
            **_METHOD,
            **_RECORD,
            **_FIRING,
            "channel": (TEXT, "the channel concerned"),
            "level": (TEXT, "`note`; `warning`; or `unknown`, which makes the part incomplete"),
            "code": (TEXT, "the kind of flag"),
            "message": (TEXT, "in words"),
            "start_s": (REAL, "from the record's first sample"),
            "end_s": (REAL, "from the record's first sample"),
        },
        owners=("engine", "part"),
    ),
    "damage": TableSpec(
        "What each firing, or for a vessel each record, took from each part, by mode. Life factor included.",
        {
            **_STEP,
            "mode": (TEXT, "failure mode"),
            "share": (REAL, "what this step added"),
            "total": (REAL, "the mode's sum up to this step"),
            "life_used": (REAL, "the method's life used after this step"),
            "estimated": (TRUTH, "rests on estimated channels"),
        },
        owners=("part",),
    ),
    "measures": TableSpec(
        "The state of each part after each step, such as wall thickness.",
        {**_STEP, "measure": (TEXT, "its name ends in its unit"), "value": (REAL, "in SI")},
        owners=("part",),
    ),
    "inspections": TableSpec(
        "Each measurement of a part, beside the prediction. Values are in SI, without the life factor.",
        {
            **_PART,
            **_METHOD,
            "step": (WHOLE, "its place in the order of booking"),
            "date": (TIME, "when it was made"),
            "measure": (TEXT, "`thickness_m` or `crack_depth_m`"),
            "measured": (REAL, "what was found"),
            "error": (REAL, "of the measurement"),
            "predicted": (REAL, "just before"),
            "taken": (REAL, "what the ledger carries on from"),
            "may_lower": (TRUTH, "whether it was allowed to lower life used"),
        },
        owners=("part",),
    ),
    "cycles": TableSpec(
        "The cycles that each method counted.",
        {
            **_STEP,
            "quantity": (TEXT, "what cycles; its name ends in its unit"),
            "low": (REAL, "in SI"),
            "high": (REAL, "in SI"),
            "count": (REAL, "1, or 0.5 for a half cycle"),
        },
        owners=("part",),
    ),
    "sensors": TableSpec(
        "The column that each channel was read from.",
        {
            **_RECORD,
            "channel": (TEXT, "the channel"),
            "file": (TEXT, "the record itself, or a file joined to it"),
            "sensor": (TEXT, "the column's header"),
            "unit": (TEXT, "the SI unit of its values in `samples`"),
            "scale": (REAL, "SI value = stored value × scale + shift"),
            "shift": (REAL, "as above"),
            "time_shift_s": (REAL, "time in the record = stored time + this"),
            "samples": (TEXT, "name of its file in `samples`"),
            "values_row": (TEXT, "its row there"),
            "time_row": (TEXT, "the row of its times"),
            "bends": (TEXT, "of a calibration, as pairs [a, b] that each add b × max(stored value − a, 0); or null"),
        },
        owners=("engine",),
    ),
    "runs": TableSpec(
        "One row per run.",
        {
            "run": (WHOLE, "from 1"),
            "time": (TIME, "when it was committed"),
            "changed": (TRUTH, "whether it changed any table"),
            "records": (WHOLE, "how many it saw"),
            "rejected": (WHOLE, "how many of them were rejected"),
            "configuration": (TEXT, "its rows in `configurations`"),
            "code_version": (TEXT, "release and hash of the code"),
            "prefect_run": (TEXT, "id of the flow run; null where nothing had changed and Prefect was not started"),
            "lowered": (TEXT, "one line for each part whose life used fell, with the reason"),
            "tables": (TEXT, "JSON: the files that hold its history"),
            "revised": (TEXT, "one line for each part whose life an upgrade changed"),
        },
        history=True,
    ),
    "configurations": TableSpec(
        "`fleet.toml` and the materials, as each run saw them.",
        {
            "configuration": (TEXT, "hash of all its files"),
            "file": (TEXT, "`fleet.toml`, or a material's file"),
            "sha256": (TEXT, "of `content`"),
            "content": (TEXT, "the whole text"),
        },
        history=True,
    ),
    "catalog": TableSpec(
        "What is known of each file, which is how a deleted one stays booked.",
        {"entry": (TEXT, "JSON")},
        history=True,
        public=False,
        owners=("engine",),
    ),
    "contents": TableSpec(
        "One record for each content that an engine has, by which a file under two engines is found.",
        {"sha256": (TEXT, "of the file"), **_RECORD},
        public=False,
        owners=("engine",),
    ),
    "engine_summaries": TableSpec(
        "All that a run needs of an engine that has not changed.", {"summary": (TEXT, "JSON")}, public=False
    ),
    "drawings": TableSpec(
        "For a part's page: its section as built and as it is now, by each method that follows its shape.",
        {**_PART, **_METHOD, "drawing": (TEXT, "JSON")},
        public=False,
        owners=("part",),
    ),
    "part_keys": TableSpec(
        "For each part, a hash of all that its rows rest on.", {**_PART, "key": (TEXT, "the hash")}, public=False
    ),
}

# The list of a large table's pieces.
INDEX = pa.schema([("first_owner", TEXT), ("file", TEXT)])

SAMPLES_VIEW = {
    **_RECORD,
    "channel": (TEXT, "the channel"),
    "sensor": (TEXT, "the column's header"),
    "time_s": (REAL, "from the record's first sample"),
    "value": (REAL, "raw, in SI: no repair is applied"),
    "unit": (TEXT, "the SI unit"),
}

# The files of samples and of strain: one named array to a row.
ARRAYS = pa.schema(
    [pa.field("name", TEXT, nullable=False), pa.field("values", pa.large_list(pa.field("element", REAL, False)), False)]
)
