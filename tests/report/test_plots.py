"""`pof.plot` and `help()` for every verb."""

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, river
from matplotlib.figure import Figure

import pof
from pof.settings.catalogue import COMMANDS

LITIJA, NETWORK = SAMPLES / "litija_annual_maxima.csv", SAMPLES / "synthetic_network.csv"
DAM = pd.DataFrame({"stage (m)": [0, 10], "storage (hm3)": [0, 200], "outflow (m3/s)": [0, 1500]})
FEW = {"station": ["G04", "G05", "G06", "G07", "G16"]}
# A call of each verb, and a column whose numbers its first panel must draw.
CALLS = {
    "design": (lambda: pof.design(LITIJA, [10, 100]), "design"),
    "hydrograph": (lambda: pof.hydrograph(river(15), duration="3d"), "flow"),
    "route": (lambda: pof.route(river(1), reservoir=DAM), "flow"),
    "run": (lambda: pof.run(NETWORK, "out", report=False, compare=False, draws=300, **FEW), ""),
    "extract": (lambda: pof.extract(river(15)), "value"),
    "fit": (lambda: pof.fit(LITIJA), ""),
    "quantiles": (lambda: pof.quantiles(pof.fit(LITIJA)), ""),
    "probability": (lambda: pof.probability(pof.fit(LITIJA), [1500, 2500]), "return_period"),
    "compare": (lambda: pof.compare(LITIJA, "gumbel:mom"), ""),
    "backtest": (lambda: pof.backtest(LITIJA, model="gumbel:mom"), "exceedance_ratio"),
    "region": (lambda: pof.region(NETWORK, **FEW), "t4"),
    "inspect": (lambda: pof.inspect(NETWORK), ""),
    "read": (lambda: pof.read(river(3)), "value"),
    "thresholds": (lambda: pof.thresholds(river(15), uncertainty="none"), "rate"),
    "positions": (lambda: pof.positions(LITIJA), "return_period"),
    "diff": (lambda: pof.diff(pof.design(LITIJA, model="gumbel"), pof.design(LITIJA, model="gev")), "return_period"),
    "simulate": (lambda: pof.simulate(pof.fit(LITIJA), records=30, uncertainty="taylor"), "coverage"),
}


@pytest.mark.parametrize("verb", CALLS)
def test_a_result_is_drawn_on_the_given_axes_and_help_lists_its_columns(verb, here):
    call, column = CALLS[verb]
    result, figure = call(), Figure()
    left, right = figure.subplots(1, 2)
    assert pof.plot(result, ax=right) is figure and right.lines and not left.lines
    drawn = np.concatenate([line.get_xydata().ravel() for line in right.lines])
    assert not column or np.isin(result[column].dropna(), drawn).all()
    assert pof.plot(result).axes[0].get_xlabel() == right.get_xlabel()
    assert ", ".join(result.columns) in " ".join(getattr(pof, verb).__doc__.partition("Returns")[2].split())


def test_every_verb_is_drawn():
    assert {*CALLS, "fetch"} == set(COMMANDS)
    saved = pd.DataFrame({"station": ["a"], "source": "usgs", "file": "a.csv", "first": "1950-01-01", "last": "2000"})
    assert pof.plot(saved).axes[0].lines[0].get_xdata()[:2] == pytest.approx([1950, 2000], abs=0.01)


def test_the_floods_of_several_sites_stand_side_by_side():
    floods = pof.design(NETWORK, 100, **FEW)
    (axes,) = pof.plot(floods).axes
    assert axes.lines[-1].get_xdata().tolist() == floods.design.tolist()
    assert [label.get_text() for label in axes.get_yticklabels()] == FEW["station"]
