"""The manual's recipes, followed on a copy of the package: one new file, and its entry in a registry."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SAMPLES, river
from scipy import stats

LITIJA = SAMPLES / "litija_annual_maxima.csv"


@pytest.fixture
def extended(here):
    def run(recipe, folder, registry, imported, before, entry, *words):
        shutil.copytree(ROOT / "pof", here / "pof")
        shutil.copy(ROOT / "tests" / "recipes" / f"{recipe}.py", here / "pof" / folder)
        path = (here / "pof" / folder / registry).resolve()
        text = path.read_text(encoding="utf-8")
        assert text.count(before) == 1
        path.write_text(text.replace("\nfrom ", f"\n{imported}\nfrom ", 1).replace(before, entry + before), "utf-8")
        command = [sys.executable, "-m", "pof", "run", *map(str, words), "-o", "out", "-T", "100", "--draws", "500"]
        subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(here)})
        return pd.read_csv("out/quantiles.csv", index_col="model"), (here / "out/report.html").read_text("utf-8")

    return run


def test_a_new_distribution(extended):
    imported = "from pof.distributions.gno import GeneralisedNormal"
    edit = "distributions", "__init__.py", imported, "PearsonIII(),", "GeneralisedNormal(), "
    floods, report = extended("gno", *edit, LITIJA, "--model", "gno:bayes,gno:mle,gno:lmom")
    maxima = pd.read_csv(LITIJA).value
    expected = stats.lognorm(*stats.lognorm.fit(maxima, 0.3, loc=0, scale=maxima.median())).isf(0.01)
    assert floods.estimate["gno:mle"] == pytest.approx(expected, rel=1e-3)
    assert ((floods.lower < expected) & (expected < floods.upper)).all()
    assert "Bayesian Generalised normal" in report


def test_a_new_method(extended):
    entry = 'Quartiles("quartiles", "{family} by its quartiles", ("normal", "gumbel"), "lmom"), '
    edit = "models", "methods.py", "from pof.models.quartiles import Quartiles", 'Bayes("bayes",', entry
    floods, report = extended("quartiles", *edit, LITIJA, "--model", "normal:quartiles")
    low, high = np.quantile(pd.read_csv(LITIJA).value, [0.25, 0.75])
    expected = stats.norm((low + high) / 2, (high - low) / (2 * stats.norm.ppf(0.75))).isf(0.01)
    assert pd.read_csv("out/design.csv").design.item() == floods.estimate.item() == pytest.approx(expected)
    assert "Normal by its quartiles" in report


def test_a_new_adjustment(extended):
    last_line = "    return weighted_with(at_site,"
    entry = "    at_site = WithMargin(at_site, 250)\n"
    edit = "curves", "../steps/adoption.py", "from pof.curves.margin import WithMargin", last_line, entry
    floods, report = extended("margin", *edit, LITIJA, "--model", "gev:lmom", "--no-compare")
    steps = pd.read_csv("out/build_up.csv")
    assert steps.step.tolist() == ["conventional", "margin"]
    assert pd.read_csv("out/design.csv").design.item() == steps.value[1] == floods.estimate.item() + 250
    assert f"{round(steps.value[1], -1):,.0f}" in report


def test_a_new_format(extended, here):
    flows = river(12)
    (here / "x.log").write_text("LOGGER 007\n" + flows.to_csv(sep="!", header=False))
    edit = "readers/formats", "__init__.py", "from pof.readers.formats import logger", '"matrix":', '"logger": logger, '
    extended("logger", *edit, "x.log", "--no-compare")
    peaks = pd.read_csv("out/peaks.csv", dtype={"station": str})
    assert (set(peaks.station), set(peaks.unit), peaks.value.max()) == ({"007"}, {"l/s"}, flows.max())
