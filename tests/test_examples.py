"""The docstrings of the public functions are complete, and their examples and the example notebook run."""

import doctest
import inspect
import os
import re

import pytest
from helpers import ROOT
from mirror import GAUGES, mirror

import pof
from pof.design_curve import DesignCurve

FUNCTIONS = {name: getattr(pof, name) for name in pof.__all__ if inspect.isfunction(getattr(pof, name))}
METHODS = {f"DesignCurve.{name}": method for name, method in vars(DesignCurve).items() if not name.startswith("_")}
DOCUMENTED = FUNCTIONS | METHODS
NOTEBOOK = ROOT / "docs" / "example.ipynb"


def run_examples(name, docstring):
    examples = doctest.DocTestParser().get_doctest(docstring.partition("Examples\n")[2], {}, name, None, None)
    assert any(example.want for example in examples.examples)
    assert doctest.DocTestRunner(verbose=False).run(examples).failed == 0


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_has_every_parameter_and_the_result(name):
    function = DOCUMENTED[name]
    sections = r"Parameters\n-+\n(.*)\n\nReturns\n-+\n.+\n\nExamples\n-+\n"
    parameters = re.search(sections, inspect.getdoc(function), re.S)[1]
    headings = re.findall(r"(?m)^\**(\w[\w, ]*?)(?: : .*)?\n    \S", parameters)
    expected = [parameter for parameter in inspect.signature(function).parameters if parameter != "self"]
    assert ", ".join(headings).split(", ") == expected


@pytest.mark.parametrize("name", [*(name for name in DOCUMENTED if name != "fetch"), "DesignCurve"])
def test_the_example_prints_what_it_shows(name, here):
    run_examples(name, inspect.getdoc(DOCUMENTED.get(name, DesignCurve)))


def test_the_example_of_fetch_on_the_mirror(here, monkeypatch):
    pytest.importorskip("httpx")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with mirror() as server:
        call = f'pof.fetch("{GAUGES[0]}", "gauges", service_url="{server.url}")'
        docstring, n_calls = re.subn(r"pof\.fetch\(.*\)", call, inspect.getdoc(pof.fetch))
        assert n_calls == 1
        run_examples("fetch", docstring)
    assert list((here / "gauges").iterdir())


def test_the_notebook_runs_outside_the_checkout_and_is_stored_without_outputs(here, monkeypatch):
    nbformat = pytest.importorskip("nbformat")
    nbclient = pytest.importorskip("nbclient")
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)

    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(here / "ipython"))
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(here)}}).execute()
    shown = [output.get("data", {}) for cell in code for output in cell.outputs]
    assert sum("image/png" in data for data in shown) == sum("pof.plot(" in cell.source for cell in code) > 0
    assert (here / "litija_floods.csv").exists()
