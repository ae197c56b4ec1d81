"""`pof.plot` and `help()` for every verb."""

import gc
import io
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, river
from matplotlib.figure import Figure

import pof
from pof.frames import chart_of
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
    "compare": (lambda: pof.compare(LITIJA, ["gumbel:mom", "lognormal:mom"], uncertainty="taylor"), ""),
    "backtest": (lambda: pof.backtest(LITIJA, model="gumbel:mom"), "exceedance_ratio"),
    "region": (lambda: pof.region(NETWORK, **FEW), "t4"),
    "inspect": (lambda: pof.inspect(NETWORK), ""),
    "read": (lambda: pof.read(river(3)), "value"),
    "thresholds": (lambda: pof.thresholds(river(15), uncertainty="none"), "rate"),
    "positions": (lambda: pof.positions(LITIJA), "return_period"),
    "diff": (lambda: pof.diff(pof.design(LITIJA, model="gumbel"), pof.design(LITIJA, model="gev")), "return_period"),
    "simulate": (lambda: pof.simulate(pof.fit(LITIJA), [10, 100], records=30, uncertainty="taylor"), "coverage"),
}


# The column that the rows of a result are drawn by, where it is not the one above.
OF_ROWS = {"quantiles": "estimate", "compare": "q100", "diff": "return_period", "run": "n_years"}


@cache
def result_of(verb):
    return CALLS[verb][0]()


def numbers_drawn(data):
    """The coordinates of the marks of the first panel, without the time that matplotlib takes to draw them."""
    (panel, _), *_ = chart_of(data, None, {}).rows()[0]
    numbers = np.concatenate([part for mark in panel.marks for part in (mark.x, mark.y, mark.x2, mark.y2)])
    return numbers[np.isfinite(numbers)]


def read_again(result):
    return pd.read_csv(io.StringIO(result.to_csv(index=False)))


@pytest.mark.parametrize("verb", CALLS)
def test_a_result_is_drawn_on_the_given_axes_and_help_lists_its_columns(verb, here):
    column = CALLS[verb][1]
    result = result_of(verb)
    figure = Figure()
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


@pytest.mark.parametrize("verb", CALLS)
def test_a_copy_is_drawn_as_the_result_and_a_saved_or_sorted_one_by_its_rows(verb, here):
    result = result_of(verb)
    assert np.array_equal(numbers_drawn(result.copy()), numbers_drawn(result))
    column = OF_ROWS.get(verb, CALLS[verb][1])
    saved = numbers_drawn(read_again(result))
    for value in result[column].dropna()[:20] if column else []:
        assert np.isclose(saved, value).any()
    shuffled = numbers_drawn(read_again(result).sample(frac=1, random_state=3))
    if verb != "backtest":  # Its lines are placed in the order of the rows.
        assert np.sort(shuffled) == pytest.approx(np.sort(saved))


@pytest.mark.parametrize("verb", [verb for verb in CALLS if verb not in ("run", "fit", "inspect")])
def test_only_the_remaining_rows_and_the_present_values_are_drawn(verb, here):
    result = result_of(verb)
    column = OF_ROWS.get(verb, CALLS[verb][1])
    # A value that no other number of the figure shares.
    changed = result.copy()
    changed[column] = changed[column].astype(float)
    changed.loc[result[column].idxmax(), column] = 0.987654
    assert 0.987654 in numbers_drawn(changed)
    kept = changed[changed[column] != 0.987654]
    drawn = numbers_drawn(kept)
    assert 0.987654 not in drawn and np.isin(kept[column].dropna(), drawn).all()
    assert len(drawn) < len(numbers_drawn(changed))


def test_a_result_that_is_changed_in_place_is_not_drawn_as_it_was():
    floods = pof.design(LITIJA, [10, 100], model="gumbel:mom")
    before = floods.design.to_numpy().copy()
    floods[["design", "estimate"]] *= 1.25
    drawn = numbers_drawn(floods)
    assert np.isin(1.25 * before, drawn).all() and not np.isin(before, drawn).any()


def test_the_remaining_sites_of_a_run_keep_their_floods(here):
    status = result_of("run")
    (whole,) = pof.plot(status).axes
    (part,) = pof.plot(status.iloc[[3, 1]]).axes
    assert [label.get_text() for label in part.get_yticklabels()] == ["G07", "G05"]
    assert part.lines[-1].get_xdata().tolist() == whole.lines[-1].get_xdata()[[3, 1]].tolist()


def test_the_remaining_fits_and_records_are_drawn():
    fits = pof.fit(LITIJA, ["gumbel:mom", "lognormal:mom"])
    assert numbers_drawn(fits.iloc[:1]) == pytest.approx(numbers_drawn(pof.fit(LITIJA, "gumbel:mom")))
    (axes,) = pof.plot(result_of("inspect").iloc[:2]).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["G01", "G02"]


def test_a_copy_outlives_the_result_and_can_be_saved():
    rating = pd.DataFrame({"stage (m)": [0, 5, 12], "flow (m3/s)": [0, 1000, 6000]})
    copy = pof.design(LITIJA, 100, model="gumbel:mom", rating_curve=rating).copy()
    gc.collect()
    assert pd.read_csv(LITIJA).value.max() in numbers_drawn(copy)
    for restored in (pickle.loads(pickle.dumps(copy)), pd.read_parquet(io.BytesIO(copy.to_parquet()))):
        assert copy.design.item() in numbers_drawn(restored)


def test_a_selection_of_columns_is_drawn_or_refused_plainly():
    floods = result_of("design")
    for selection in (floods[["return_period", "design"]], floods.set_index("return_period")):
        assert np.isin(floods.design, numbers_drawn(selection)).all()
    with pytest.raises(pof.UsageError, match="lacks columns"):
        pof.plot(floods[["return_period", "aep"]])
    with pytest.raises(pof.UsageError, match="no rows"):
        pof.plot(floods.iloc[:0])
    with pytest.raises(pof.UsageError, match="drawn as it is"):
        pof.plot(floods, T=50)


def test_one_routed_hydrograph_is_chosen_by_its_rows():
    routed = pof.route(pof.hydrograph(river(15), [10, 100], duration="3d"), DAM)
    with pytest.raises(pof.UsageError, match="one inflow"):
        pof.plot(read_again(routed))
    chosen = routed[routed.return_period == 10]
    assert np.isin(chosen.flow, numbers_drawn(chosen)).all()


def test_shuffled_sites_are_compared_at_one_return_period_and_allowance():
    floods = pof.design(NETWORK, [10, 100], model="gumbel:mom", uncertainty="taylor", allowance=["0%", "20%"], **FEW)
    drawn = np.isin(floods.design, numbers_drawn(floods.sample(frac=1, random_state=1)))
    assert drawn.tolist() == ((floods.return_period == 100) & (floods.allowance.fillna(0) == 0)).tolist()
