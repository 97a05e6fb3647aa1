"""Hashes of source code, so that no cached result outlives the code that made it.

A stage's key covers its own module and all that this imports, however indirectly, so no list has to be kept by hand.
"""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec, resolve_name
from pathlib import Path

_PACKAGE = "enginelife"
# The modules that perform each cached stage. A method's own module is added to the last two.
READING = "enginelife.ledger.ingest.reading"
SUMMARISING = "enginelife.ledger.ingest.summaries"
EXTRACTING_LOADS = "enginelife.ledger.damage.loads"
EVALUATING_DAMAGE = "enginelife.ledger.damage.evaluation"
_WHOLE_RUN = "enginelife.flows.track"

# Every command needs the code's version, and parsing all modules would take longer than `status` itself. The package
# imports its own modules only as `from … import y`, and a test holds this pattern against Python's own parser.
_OWN_IMPORT = re.compile(r"^ *from ((?:enginelife)?\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DATA_SUFFIXES = (".toml", ".html", ".css", ".js")


@cache
def _layer_folder(layer: str) -> Path:
    spec = find_spec(f"{_PACKAGE}.{layer}")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


@cache
def source_file(module: str) -> Path | None:
    """The file of one of our modules or packages, found without importing it."""
    _, layer, *below = module.split(".")
    path = _layer_folder(layer).joinpath(*below)
    for candidate in (path / "__init__.py", path.parent / f"{path.name}.py"):
        if candidate.is_file():
            return candidate
    return None


def _read(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


@cache
def _source(module: str) -> bytes:
    path = source_file(module)
    if path is None:
        raise ModuleNotFoundError(f"{module} is named as the code of a stage, but has no source file")
    return _read(path)


@cache
def _is_package(module: str) -> bool:
    path = source_file(module)
    return path is not None and path.name == "__init__.py"


@cache
def _imported_by(module: str) -> set[str]:
    """Our modules that this one imports, at its top or inside a function, and the package that holds it."""
    parent = module.rpartition(".")[0]
    package = module if _is_package(module) else parent
    imported = {parent}
    for written, names in _OWN_IMPORT.findall(_source(module).decode()):
        target = resolve_name(written, package)
        imported.add(target)
        if target == _PACKAGE or _is_package(target):
            candidates = (f"{target}.{name}" for name in re.findall(r"(\w+)(?: as \w+)?", names))
            imported.update(filter(source_file, candidates))
    return imported - {_PACKAGE}


def modules_behind(*stages: str) -> list[str]:
    found: set[str] = set()
    pending = set(stages)
    while pending:
        module = pending.pop()
        found.add(module)
        pending |= _imported_by(module) - found
    return sorted(found)


@cache
def code_key(*stages: str) -> str:
    """Changes with any line of these modules, or of those that they import."""
    digest = hashlib.sha256()
    for module in modules_behind(*stages):
        digest.update(module.encode() + _source(module))
    return digest.hexdigest()[:16]


@cache
def code_version() -> str:
    """The release, and a hash of all that a run rests on: its code, the shipped materials and the pages' templates."""
    digest = hashlib.sha256(code_key(_WHOLE_RUN).encode())
    for layer in sorted({module.split(".")[1] for module in modules_behind(_WHOLE_RUN)}):
        folder = _layer_folder(layer)
        data = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in _DATA_SUFFIXES)
        for name in sorted(data):
            digest.update(name.encode() + _read(folder / name))
    return f"{version(_PACKAGE)}+{digest.hexdigest()[:16]}"
