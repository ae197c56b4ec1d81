"""The Python verbs, units, and the help that the terminal gives."""

import ast
import inspect

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SAMPLES, annual_csv, chain, error, pof, table
from matplotlib.figure import Figure

import pof as package
from pof import api
from pof.settings.catalogue import COMMANDS
from scripts.write_api import api_source

LITIJA = SAMPLES / "litija_annual_maxima.csv"
MAXIMA = np.random.default_rng(0).gumbel(300, 80, 40)


def test_the_verbs_have_not_drifted_from_the_settings():
    written, due = (ast.dump(ast.parse(text)) for text in (inspect.getsource(api), api_source()))
    assert written == due, "run `make api`"
    assert set(COMMANDS) <= set(package.__all__)
    assert "instantaneous" in inspect.signature(package.design).parameters and "level" in package.design.__doc__


@pytest.mark.parametrize("data", [MAXIMA, list(MAXIMA), pd.Series(MAXIMA, range(1951, 1991))], ids=type)
def test_arrays_and_lists_are_annual_maxima(data):
    wanted = table("design", "-", "-T", 100, stdin=annual_csv(MAXIMA)).design[0]
    assert package.design(data, 100).design[0] == pytest.approx(wanted)


def test_figures_come_back_as_matplotlib_figures():
    network = SAMPLES / "synthetic_network.csv"
    results = [package.design(MAXIMA), package.fit(MAXIMA), package.region(network)]
    results.append(package.backtest(network, model="lp3:mom", splits=2))
    for result in results:
        figure = package.plot(result)
        assert isinstance(figure, Figure) and figure.axes[0].has_data()


def test_the_other_verbs(here):
    sites = pd.read_csv(SAMPLES / "synthetic_sites.csv")
    assert list(package.design(SAMPLES / "synthetic_network.csv", 100, sites=sites, site="bridge").station) == [
        "bridge"
    ]
    assert package.inspect(LITIJA).n_values[0] == len(package.positions(LITIJA)) == 58
    assert list(package.run(LITIJA, "out", compare=False).status) == ["ok"] and (here / "out/report.html").exists()


@pytest.mark.parametrize(("unit", "factor"), [("ft3/s", 35.3146667), ("l/s", 1000), ("ML/d", 86.4), ("m3/s", 1)])
def test_units_of_flow(unit, factor):
    plain, converted = (table("design", LITIJA, "--unit", "m3/s", *more) for more in ([], ["--to-unit", unit]))
    assert list(converted.design) == pytest.approx(list(plain.design * factor), 1e-4) and set(converted.unit) == {unit}
    floods = chain(("fit", LITIJA, "--unit", "m3/s"), ("quantiles", "-", "--to-unit", unit))
    assert floods.upper[0] == pytest.approx(chain(("fit", LITIJA), ("quantiles", "-")).upper[0] * factor)


def test_a_unit_that_is_not_known_is_never_guessed():
    assert "--unit" in pof("design", LITIJA, "--to-unit", "cfs", status=1).stderr


def test_square_miles_and_percentages(daily):
    miles, kilometres = (
        pof("extract", "-", *area, stdin=daily) for area in (["--area-mi2", 1000], ["--area-km2", 2589.988110336])
    )
    assert miles.stderr == kilometres.stderr
    assert pof("design", LITIJA, "--aep", "1%").stdout == pof("design", LITIJA, "-T", 100).stdout


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        (["quantile"], "quantiles"),
        (["design", LITIJA, "--model", "b17c"], "lp3:ema"),
        (["design", LITIJA, "-T", 10, 100], "-T 10,100"),
    ],
)
def test_a_slip_gets_a_suggestion(words, meant):
    assert meant in error(*words, status=2)


def test_help_is_grouped_and_tables_fit_80_columns(here, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = pof("design", "--help").stdout
    assert text.index("--return-period") < text.index("--sites") < text.index("--encoding") and text.count(":\n") > 4
    batch = ("run", ROOT / "configs/network.yaml", "-o", "out", "--no-report", "--no-compare", "-j", 1)
    for command in (("design", LITIJA), ("compare", LITIJA), batch, batch):
        shown = pof(*command, "--format", "table").stdout
        assert max(map(len, shown.splitlines())) <= 80 and ("design" in shown or command[0] == "compare")
