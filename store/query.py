"""Read-only SQL on a ledger. The query can reach no file: what it may see is handed to DuckDB first."""

import re
from pathlib import Path

import duckdb
import pyarrow as pa

from ..configs.errors import EnginelifeError
from .store import SAMPLES, Store
from .tables import ARRAYS, TABLES

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
}
_SAMPLES_VIEW = """
    CREATE VIEW samples AS
    SELECT engine, record, channel, sensor, time_s,
           stored * scale + shift + CASE WHEN bends IS NULL THEN 0 ELSE
               list_sum([bend[2] * greatest(stored - bend[1], 0) FOR bend IN bends]) END AS value,
           unit
    FROM (
        SELECT s.engine, s.record, s.channel, s.sensor, s.unit, s.scale, s.shift, CAST(s.bends AS DOUBLE[][]) AS bends,
               unnest(t."values") + s.time_shift_s AS time_s, unnest(v."values") AS stored
        FROM sensors s
        JOIN stored_arrays v
          ON v.record = s.record AND v.engine = s.engine AND v.file = s.samples AND v.name = s.values_row
        JOIN stored_arrays t
          ON t.record = s.record AND t.engine = s.engine AND t.file = s.samples AND t.name = s.time_row
    )
"""


def query(store: Store, tables: dict[str, str], sql: str, whole: bool) -> pa.Table:
    """Unless the ledger is `whole`, it has only the views of its history."""
    views = _views(whole)
    try:
        with duckdb.connect(config=_SETTINGS) as connection:
            statements = connection.extract_statements(sql)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise EnginelifeError(f"SQL: give one SELECT; the store is read-only. Views: {', '.join(views)}.")
            _hand_over(connection, store, tables, _views_needed(sql, views))
            connection.execute(
                "SET TimeZone = 'UTC'; SET enable_external_access = false; SET lock_configuration = true"
            )
            return pa.table(connection.sql(sql))
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        raise EnginelifeError(f"SQL: {str(error).strip()}") from None


def _views(whole: bool) -> list[str]:
    public = [name for name, spec in TABLES.items() if spec.public]
    if whole:
        return [*public, "samples"]
    return [name for name in public if TABLES[name].history]


def _views_needed(sql: str, views: list[str]) -> list[str]:
    """Only the views that a query names are loaded. One that names none, or lists the tables, gets them all."""
    words = set(re.findall(r"\w+", sql.lower()))
    if any(word.startswith(("information_schema", "duckdb_", "sqlite_")) for word in words):
        return views
    return [name for name in views if name in words] or views


def _hand_over(connection: duckdb.DuckDBPyConnection, store: Store, tables: dict[str, str], wanted: list[str]) -> None:
    for name in dict.fromkeys("sensors" if name == "samples" else name for name in wanted):
        pieces = store.pieces(tables[name]) if name in tables else []
        paths = [store.intact_table(piece.file).absolute() for piece in pieces]
        if paths and not re.search(r"[*?\[\]]", str(paths[0])) and _has_every_column(paths[0], name):
            # DuckDB's own reader spares the import of Arrow's datasets, which takes longer than most queries.
            literals = ", ".join("'" + str(path).replace("'", "''") + "'" for path in paths)
            connection.execute(f"CREATE TABLE {name} AS FROM read_parquet([{literals}], hive_partitioning = false)")
        else:
            connection.register(name, store.table(tables, name))
    if "samples" in wanted:
        connection.register("stored_arrays", _stored_arrays(store, store.table(tables, "sensors")))
        connection.execute(_SAMPLES_VIEW)


def _has_every_column(path: Path, name: str) -> bool:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        return bool(file.schema_arrow.names == TABLES[name].schema.names)


def _stored_arrays(store: Store, sensors: pa.Table) -> object:
    """The sample files as one dataset, each marked with its record so that a filter on that opens only that file."""
    from pyarrow import dataset, fs

    files = sorted(set(zip(*(sensors[name].to_pylist() for name in ("engine", "record", "samples")), strict=True)))
    return dataset.FileSystemDataset.from_paths(
        [store.path(SAMPLES, key).absolute().as_posix() for _, _, key in files],
        schema=pa.schema([*ARRAYS, ("engine", pa.string()), ("record", pa.string()), ("file", pa.string())]),
        format=dataset.ParquetFileFormat(),
        filesystem=fs.LocalFileSystem(),
        partitions=[
            (dataset.field("engine") == engine) & (dataset.field("record") == record) & (dataset.field("file") == key)
            for engine, record, key in files
        ],
    )
