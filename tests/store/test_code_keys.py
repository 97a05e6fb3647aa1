import ast
import sys
from contextlib import contextmanager
from importlib.util import resolve_name

import pytest

from enginelife.ledger import steps
from enginelife.methods.registry import all_methods
from enginelife.store import code_keys
from enginelife.store.code_keys import EVALUATING_DAMAGE, EXTRACTING_LOADS, READING, SUMMARISING, modules_behind
from tests.support.fleets import FLEET, tracked
from tests.support.records import burn

LIGAMENT = all_methods()["ligament"].method.__module__
STAGES = {
    "reading": (READING,),
    "summarising": (SUMMARISING,),
    **{f"{name} loads": (EXTRACTING_LOADS, entry.method.__module__) for name, entry in all_methods().items()},
    **{f"{name} damage": (EVALUATING_DAMAGE, entry.method.__module__) for name, entry in all_methods().items()},
}


def imports_by_parser(module):
    """Our modules that Python's own parser finds imported anywhere in a module, in any spelling."""
    file = code_keys.source_file(module)
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    names = set()
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            target = resolve_name("." * node.level + (node.module or ""), package)
            names |= {target, *(f"{target}.{alias.name}" for alias in node.names)}
    return {name for name in names if name.startswith("enginelife.") and code_keys.source_file(name)}


def test_no_stage_imports_a_module_that_its_key_leaves_out():
    imports = {module: imports_by_parser(module) for module in modules_behind(*sum(STAGES.values(), ()))}
    for stage, roots in STAGES.items():
        keyed = set(modules_behind(*roots))
        assert set().union(*(imports[module] for module in keyed)) <= keyed, stage


@contextmanager
def noting_modules_that_run(modules):
    sys.setprofile(lambda frame, *_: modules.add(frame.f_globals.get("__name__", "")))
    try:
        yield
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize(
    ("step", "stage"), [("strain_new_record", "ligament loads"), ("evaluate_damage", "ligament damage")]
)
def test_a_stage_runs_no_code_that_its_key_leaves_out(tmp_path, monkeypatch, step, stage):
    """Code can also reach a stage through an object that is passed to it."""
    ran, perform = set(), getattr(steps, step)

    def watched(*arguments):
        with noting_modules_that_run(ran):
            return perform(*arguments)

    monkeypatch.setattr(steps, step, watched)
    tracked(tmp_path, FLEET, {"E1/a.csv": burn(20, rate=1)})
    ours = {module for module in ran if module.startswith("enginelife.")}
    assert LIGAMENT in ours and ours <= set(modules_behind(*STAGES[stage]))


@pytest.mark.parametrize(
    ("edited", "renewed"),
    [
        ("api.demo_fleet.generator", set()),
        ("reports.plots", set()),
        ("methods.ligament.case", set()),
        ("models.structures.ligament_damage", {"ligament loads", "ligament damage"}),
        ("models.numerics.arrays", set(STAGES)),
    ],
)
def test_an_edit_renews_the_stages_that_run_it_and_no_others(monkeypatch, edited, renewed):
    def keys():
        return {stage: code_keys.code_key.__wrapped__(*roots) for stage, roots in STAGES.items()}

    before, source = keys(), code_keys._source
    assert code_keys.source_file(f"enginelife.{edited}")
    monkeypatch.setattr(code_keys, "_source", lambda name: source(name) + b"#" * name.endswith(edited))
    assert {stage for stage, key in keys().items() if key != before[stage]} == renewed


def test_a_stage_whose_module_has_moved_fails_loudly():
    with pytest.raises(ModuleNotFoundError):
        code_keys.code_key("enginelife.ledger.moved_away")
