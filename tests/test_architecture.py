"""Imports run one way."""

import ast
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

LAYERS = [
    "numerics",
    "distributions",
    "records",
    "peaks",
    "models",
    "uncertainty",
    "regions",
    "diagnostics",
    "readers",
    "tables",
    "report",
    "settings",
    "steps",
    "batch",
    "cli",
]
STATISTICAL = {"numerics", "distributions", "records", "peaks", "models", "uncertainty", "regions", "diagnostics"}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def imports(layer):
    return [name for path in (ROOT / "pof" / layer).rglob("*.py") for name in imported_by(path)]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    banned = [f"pof.{later}" for later in LAYERS[LAYERS.index(layer) + 1 :]] + ["pandas", "scipy.stats"]
    banned += ["click", "rich"] * (layer != "cli") + ["pathlib", "pyarrow"] * (layer in STATISTICAL)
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
