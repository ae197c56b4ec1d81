"""`pof backtest` against its definition, and on rivers of a known law."""

import numpy as np
import pandas as pd
import pytest
from helpers import LITIJA, annual_csv, chain, error, models, river, table
from scipy import stats

from pof.diagnostics.backtest import own_splits, withheld_years
from pof.regions.priors import regional_priors


def network(gauges, years=50):
    flows = stats.genextreme.rvs(-0.1, 300, 90, (gauges, years), random_state=2).round(1)
    return "station,year,peak\n" + "".join(f"s{g},{1961 + y},{x}\n" for (g, y), x in np.ndenumerate(flows))


def test_a_split_in_time_by_hand():
    maxima = stats.gumbel_r.rvs(300, 90, 80, random_state=0).round(1)
    asked = ("quantiles", "-", "-T", 10, "--uncertainty", "none")
    floods = chain(("fit", "-", *models("lp3:mom", "gev:lmom")), asked, stdin=annual_csv(maxima[:15])).estimate
    gaps = np.log(maxima[15:] / floods.to_numpy()[:, None])
    loss = np.where(gaps > 0, 0.9 * gaps, -0.1 * gaps).sum(axis=1)
    options = ("--model", "lp3:mom", "--split", "time", "--train-years", 15, "-T", 10)
    (row,) = table("backtest", "-", *options, stdin=annual_csv(maxima)).itertuples()
    assert (row.n_gauges, row.n_tested) == (1, 65)
    assert [row.exceedance_ratio, row.loss_ratio] == pytest.approx([10 * (gaps[0] > 0).mean(), loss[0] / loss[1]], 1e-3)


def test_the_design_flood_keeps_its_promise_where_the_textbook_does_not():
    options = ("--train-years", 15, "-T", 100, "--splits", 2, "--draws", 1000, "-j", 1)
    found = table("backtest", "-", *options, stdin=network(150)).set_index("model")
    design, textbook = found.loc["design"], found.loc["gev:lmom"]
    assert design.exceedance_ratio_lower < 1 < design.exceedance_ratio_upper < textbook.exceedance_ratio
    assert design.loss_ratio_upper < 1 == textbook.loss_ratio and "station" not in found


def test_records_too_short_to_test():
    assert "--train-years" in error("backtest", "-", stdin=network(2, 20))


def test_successive_splits_fit_the_first_years_and_then_the_last():
    years = np.arange(1961, 2001)
    first, last = own_splits(years, 15, "successive", 2, None)
    assert (first[0], first[-1], last[0], last[-1]) == (1961, 1975, 1986, 2000)
    late, early = (withheld_years(years, "successive", split, 1) for split in (0, 1))
    assert (early[0], early[-1], late[0], late[-1]) == (1961, 1970, 1991, 2000)


def test_the_default_backtest_scores_both_directions():
    flows, words = pd.read_csv(LITIJA).value.to_numpy(), ("--train-years", 30, "-T", 10, "--model", "design")
    both = table("backtest", "-", *words, stdin=annual_csv(flows)).iloc[0]
    passed = sum(
        (own[30:] > table("design", "-", "-T", 10, stdin=annual_csv(own[:30])).design[0]).sum()
        for own in (flows, flows[::-1])
    )
    assert (both.split, both.n_tested) == ("successive", 56)
    assert both.exceedance_ratio == pytest.approx(10 * passed / 56, abs=1e-4)


def test_a_backtest_without_an_exceedance_claims_no_certainty():
    row = table("backtest", LITIJA, "-T", 1000, "--train-years", 30, "--model", "design").iloc[0]
    assert (row.exceedance_ratio, row["flags"]) == (0, "few_exceedances")
    assert row.exceedance_ratio_upper == pytest.approx(1000 * stats.gamma(1).ppf(0.975) / 56, rel=1e-4)


def test_a_pooled_backtest_of_a_duration_starts_from_the_prior_that_design_uses(here, monkeypatch):
    flows = {f"g{seed}": river(22, seed) for seed in range(6)}
    pd.concat(flows, names=["station"]).to_csv("daily.csv")
    places = [f"g{index},{45 + index / 10},{16 + index % 3 / 10},{500 + 20 * index}" for index in range(6)]
    (here / "sites.csv").write_text("\n".join(["station,lat,lon,area_km2", *places]))
    shape_priors = set()

    def recorded(network, recipients, shape_prior):
        shape_priors.add(round(shape_prior.base, 3))
        return regional_priors(network, recipients, shape_prior)

    monkeypatch.setattr("pof.steps.sources.donors.regional_priors", recorded)
    words = ("daily.csv", "--sites", "sites.csv", "--duration", "30d", "-T", 10, "-j", 1)
    table("design", *words)
    table("backtest", *words, "--train-years", 10, "--model", "design", "--split", "time")
    assert shape_priors == {0.158}


@pytest.mark.parametrize("threshold", ["percentile:98", "sd:2", "rate:2 --independence runs"])
def test_the_withheld_years_have_no_say_in_the_threshold(threshold):
    """The withheld years are so wet that a threshold which saw them would leave the fitted years no peak."""
    flows = river(30, 3, "1980-01-01")
    flows[flows.index.year >= 2000] *= 50
    record = flows.rename("flow").rename_axis("date").to_csv()
    study = ("--model", "poisson+exp:pwm", "--threshold", *threshold.split(), "-T", 10)
    scores = table("backtest", "-", *study, "--split", "time", "--train-years", 20, stdin=record)
    assert scores.n_tested.item() == 10 and scores.exceedance_ratio.item() == pytest.approx(10)
