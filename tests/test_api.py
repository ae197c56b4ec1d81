"""The Python verbs equal the commands."""

import ast
import inspect

import pandas as pd
import pytest
from helpers import LITIJA, SAMPLES, pof, river, table

import pof as package
from pof import api
from pof.settings.catalogue import COMMANDS
from scripts.write_api import api_source


def test_the_python_verbs_equal_the_commands(peaks):
    extracted = package.extract(river(40), threshold="rate:3")
    fits, expected = package.fit(extracted), pof("fit", "-", stdin=peaks).stdout
    assert list(package.quantiles(fits, T=[10, 100]).upper) == pytest.approx(
        list(table("quantiles", "-", "-T", "10,100", stdin=expected).upper), rel=1e-12
    )
    assert list(package.probability(fits, 400).aep) == pytest.approx(
        list(table("probability", "-", "--value", 400, stdin=expected).aep), rel=1e-12
    )
    maxima = river(40).groupby(lambda day: day.year).max()
    assert package.compare(maxima, model="gev").q100[0] == pytest.approx(package.quantiles(fits, 100).estimate[1])
    assert package.extract(river(40).reset_index(), threshold="rate:3").value.equals(extracted.value)
    with pytest.raises(package.UsageError, match="threshold"):
        package.extract(river(5), treshold=3)
    with pytest.raises(package.DataError, match="extract"):
        package.fit(river(5))


def test_the_verbs_have_not_drifted_from_the_settings():
    written, due = (ast.dump(ast.parse(text)) for text in (inspect.getsource(api), api_source()))
    assert written == due, "run `make generated`"
    assert set(COMMANDS) <= set(package.__all__)
    assert "instantaneous" in inspect.signature(package.design).parameters and "level" in package.design.__doc__


def test_the_other_verbs(here):
    sites = pd.read_csv(SAMPLES / "synthetic_sites.csv")
    assert list(package.design(SAMPLES / "synthetic_network.csv", 100, sites=sites, site="bridge").station) == [
        "bridge"
    ]
    assert package.inspect(LITIJA).n_values[0] == len(package.positions(LITIJA)) == 58
    assert list(package.run(LITIJA, "out", compare=False).status) == ["ok"] and (here / "out/report.html").exists()
