"""Imports run one way."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

from pof.codes import Code
from pof.models.methods import METHODS
from scripts.write_flags import LISTED_TOPICS, flag_table

STATISTICAL = [
    "numerics",
    "distributions",
    "records",
    "peaks",
    "models",
    "uncertainty",
    "regions",
    "curves",
    "diagnostics",
]
LAYERS = [*STATISTICAL, "readers", "services", "tables", "report", "settings", "steps", "batch", "cli"]


@cache
def nodes_of(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported_by(path):
    for node in nodes_of(path):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def imports(layer):
    return [name for path in (ROOT / "pof" / layer).rglob("*.py") for name in imported_by(path)]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    banned = [f"pof.{later}" for later in LAYERS[LAYERS.index(layer) + 1 :]] + ["pandas", "scipy.stats"]
    if layer != "cli":
        banned += ["click", "rich"]
    if layer in STATISTICAL:
        banned += ["pathlib", "pyarrow"]
    assert not [name for name in imports(layer) if f"{name}.".startswith(tuple(f"{module}." for module in banned))]


def test_there_is_no_circle_of_imports():
    """Late imports and those for type checking count too. The package's own `__init__` only hands out the verbs."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "pof").rglob("*.py")}
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items() if name != "pof.__init__"}
    graph = {
        module: {name if name in paths else name.rpartition(".")[0] for name in imported_by(path)} & set(paths)
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(paths)


def nodes(*layers):
    paths = [path for layer in layers for path in (ROOT / "pof" / layer).rglob("*.py")]
    return [(path.name, node) for path in paths for node in nodes_of(path)]


def test_no_layer_outside_the_models_asks_which_method_it_holds():
    asking = re.compile(r"\.method\.(key|estimator|page)\b|\.method (==|!=|is|in) |parse_model\(|METHODS\[")
    compared = (
        f"{name}: {text}"
        for name, node in nodes(*(layer for layer in LAYERS if layer != "models"))
        if isinstance(node, ast.Compare) and asking.search(text := ast.unparse(node))
    )
    assert not list(compared)
    kinds = {f".{type(method).__name__}" for method in METHODS.values()}
    assert not [name for layer in LAYERS if layer != "models" for name in imports(layer) if name.endswith(tuple(kinds))]


@pytest.mark.parametrize("topic", LISTED_TOPICS, ids=lambda topic: topic.name)
def test_the_manual_lists_the_codes_as_they_are_declared(topic):
    assert flag_table(topic) in (ROOT / "docs" / "flags.md").read_text(encoding="utf-8"), "Run `make generated`."


def test_every_warning_has_a_code_that_the_manual_lists():
    calls = (node for _, node in nodes("") if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn")
    codes = {Code[call.args[0].attr] for call in calls if isinstance(call.args[0], ast.Attribute)}
    assert len(codes) > 40
    assert not [code for code in codes if code.topic not in LISTED_TOPICS]
