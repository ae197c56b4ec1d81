"""Imports run one way."""

import ast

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


def imports(layer):
    for path in (ROOT / "pof" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    banned = [f"pof.{later}" for later in LAYERS[LAYERS.index(layer) + 1 :]] + ["pandas", "scipy.stats"]
    banned += ["click", "rich"] * (layer != "cli") + ["pathlib", "pyarrow"] * (layer in STATISTICAL)
    assert not [name for name in imports(layer) if f"{name}.".startswith(tuple(f"{module}." for module in banned))]
