"""The database of a fleet's own server.

Prefect builds one through a hundred migrations, which take longer than a small fleet's whole run. So an empty one is
kept in the user's cache, and each new fleet starts from a copy.
"""

import asyncio
import os
import sqlite3
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

# A file beside the database, with the version of Prefect for which it was last migrated.
_MIGRATED = "migrated"


def prepare_database(home: Path) -> None:
    """Create the database, or bring it up to this version of Prefect. It runs in the server's process."""
    database, note, release = home / "prefect.db", home / _MIGRATED, version("prefect")
    is_new = not database.exists()
    if not is_new and note.exists() and note.read_text("utf-8") == release:
        return
    empty = user_cache_path("enginelife") / f"empty-prefect-{release}.db"
    if not (is_new and _copy(empty, database)):
        asyncio.run(_migrate())
        if is_new:
            _copy(database, empty)
    note.write_text(release, "utf-8")


async def _migrate() -> None:
    from prefect.server.database import provide_database_interface

    database = provide_database_interface()
    await database.create_db()
    await (await database.engine()).dispose()


def _copy(source: Path, target: Path) -> bool:
    """Whether it worked. A cache may be missing, damaged or read-only."""
    draft = target.with_name(f"{target.name}.{os.getpid()}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(f"{source.as_uri()}?mode=ro", uri=True)) as original:
            original.execute("select version_num from alembic_version")
            original.execute("vacuum into ?", [str(draft)])
        draft.replace(target)
    except (OSError, sqlite3.Error):
        with suppress(OSError):
            draft.unlink()
        return False
    return True
