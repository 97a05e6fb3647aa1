"""Cache keys: a hash of a step's inputs, its settings and the code that performs it."""

import hashlib
import json
from dataclasses import is_dataclass
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

# The layers whose code decides the result of each stage.
READING = ("configs", "records")
METHODS = (*READING, "models", "methods", "ledger")
EVERYTHING = (*METHODS, "store", "reports")
_SOURCE = (".py", ".toml", ".html", ".css", ".js")


def key(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain, sort_keys=True).encode()).hexdigest()[:32]


def _plain(value: Any) -> object:
    if is_dataclass(value):
        return vars(value)
    if hasattr(value, "model_dump"):
        return value.model_dump(warnings=False)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} cannot be part of a key")


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@cache
def code_key(layers: tuple[str, ...]) -> str:
    """Changes with any line of these layers, so that no result outlives the code that made it."""
    digest = hashlib.sha256()
    for layer in layers:
        spec = find_spec(f"enginelife.{layer}")
        assert spec is not None and spec.origin is not None
        folder = Path(spec.origin).parent
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in _SOURCE):
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def code_version() -> str:
    return f"{version('enginelife')}+{code_key(EVERYTHING)}"
