"""The user's files, seen without reading the records: what tells whether a ledger is up to date."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..configs.errors import ConfigError

# Hidden files, and what editors, browsers and Windows leave behind.
_LITTER = re.compile(
    r"\..*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini|.*\.(part|partial|crdownload|filepart|tdms_index)", re.IGNORECASE
)
_NOTHING = "(?!)"


class Found(NamedTuple):
    """A file below `records/`. Both times are in nanoseconds; `changed` also moves when `modified` is set back."""

    path: str
    size: int
    modified: int
    changed: int

    @classmethod
    def at(cls, path: str) -> "Found":
        status = os.stat(path)  # noqa: PTH116 (there may be a million of these)
        return cls(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    @property
    def stamp(self) -> str:
        return f"{self.size}:{self.modified}:{self.changed}"


def find_files(folder: Path, ignore: Iterable[str] = ()) -> dict[str, Found]:
    """Every file below a fleet's `records/`, by its path from there. `ignore` holds regular expressions."""
    return {name: _look_at(path) for name, path in _walk(folder, ignore)}


def has_files(folder: Path, engine: str, ignore: Iterable[str]) -> bool:
    return any(name.startswith(f"{engine}/") for name, _ in _walk(folder, ignore))


def engine_folders(folder: Path) -> dict[str, str]:
    """The path of each folder in `records/`, by its name."""
    root = _records_folder(folder)
    entries = _list_folder(str(root)) if root.is_dir() else []
    return {_printable(entry.name): entry.path for entry in entries if entry.is_dir()}


def _records_folder(folder: Path) -> Path:
    """A share that is offline is not an empty one: it may hold new firings."""
    root = folder / "records"
    if root.is_symlink() and not root.exists():
        raise ConfigError(f"{root}: is a link to {root.readlink()}, which is not there. Nothing was changed.")
    return root


def _walk(folder: Path, ignore: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The name and the path of each file."""
    root = _records_folder(folder)
    passed_over = re.compile("|".join(f"(?:{pattern})" for pattern in ignore) or _NOTHING, re.IGNORECASE | re.DOTALL)
    pending = [_Folder(str(root), "", (os.path.realpath(root),))] if root.is_dir() else []
    while pending:
        current = pending.pop()
        for entry in _list_folder(current.path):
            name = current.prefix + _printable(entry.name)
            if _LITTER.fullmatch(entry.name) or passed_over.fullmatch(name):
                continue
            if not entry.is_dir():
                yield name, entry.path
            elif (real := _real_path(entry, current)) not in current.real_paths:
                pending.append(_Folder(entry.path, f"{name}/", (*current.real_paths, real)))


def _real_path(entry: os.DirEntry[str], parent: "_Folder") -> str:
    """Asking the system takes a call for each folder on the way, so it is asked only of a link."""
    if entry.is_symlink() or os.name == "nt":
        return os.path.realpath(entry.path)
    return os.path.join(parent.real_paths[-1], entry.name)  # noqa: PTH118


class _Folder(NamedTuple):
    path: str
    prefix: str
    real_paths: tuple[str, ...]
    """Its own and those of the folders above it, by which a link that leads in a circle is known."""


def _list_folder(path: str) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(path))
    except OSError as error:
        raise ConfigError(f"{path}: cannot be listed: {error.strerror}. Nothing was changed.") from None


def _look_at(path: str) -> Found:
    """A file that cannot be looked at, such as a link to nothing, is still listed, so that it is rejected."""
    try:
        return Found.at(path)
    except OSError:
        return Found(path, 0, 0, 0)


def _printable(name: str) -> str:
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace")).replace("\\", "%")


def listing_key(files: dict[str, Found], exact: bool) -> str:
    """Changes when a file does. Unless `exact`, it is the same for a copy of the folder that kept the times."""
    if exact:
        lines = [f"{name}\0{file.size}\0{file.modified}\0{file.changed}" for name, file in files.items()]
    else:
        lines = [f"{name}\0{file.size}\0{file.modified // 1000}" for name, file in files.items()]
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:32]


def engine_of(file: str) -> str:
    """The folder below `records/`. It is empty for a file that is in none."""
    return file.partition("/")[0] if "/" in file else ""


def files_by_engine(files: dict[str, Found]) -> dict[str, dict[str, Found]]:
    by_engine: dict[str, dict[str, Found]] = {}
    for name, file in files.items():
        by_engine.setdefault(engine_of(name), {})[name] = file
    return by_engine


def listings_by_engine(by_engine: dict[str, dict[str, Found]]) -> dict[str, str]:
    return {engine: listing_key(files, exact=True) for engine, files in by_engine.items()}


def has_folder_changed(folder: Path, moment_ns: int) -> bool:
    """Whether a file has come to an engine's folder or left it. That is known without a look at each file."""
    return any(_look_at(path).changed >= moment_ns for path in engine_folders(folder).values())


def settings_key(folder: Path, files: Iterable[str]) -> str:
    """Changes when `fleet.toml`, or one of the user's own materials, does."""
    digest = hashlib.sha256()
    for name in files:
        try:
            digest.update((folder / name).read_bytes() + b"\0")
        except OSError:
            digest.update(b"missing\0")
    return digest.hexdigest()[:32]
