"""Arrays, lists and pandas objects as inputs of the Python verbs."""

import numpy as np
import pandas as pd
import pytest
from helpers import annual_csv, table

import pof as package

MAXIMA = np.random.default_rng(0).gumbel(300, 80, 40)


@pytest.mark.parametrize("data", [MAXIMA, list(MAXIMA), pd.Series(MAXIMA, range(1951, 1991))], ids=type)
def test_arrays_and_lists_are_annual_maxima(data):
    wanted = table("design", "-", "-T", 100, stdin=annual_csv(MAXIMA)).design[0]
    assert package.design(data, 100).design[0] == pytest.approx(wanted)


@pytest.mark.usefixtures("study_files")
def test_a_series_is_what_its_name_says():
    stages = pd.read_csv("stage.csv", index_col="year")
    series, whole = (package.design(data, 100) for data in (stages.iloc[:, 0], stages))
    assert series.quantity.item() == "stage" and series.unit.item() == "m" and series.design.equals(whole.design)
