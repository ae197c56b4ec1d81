"""Record extension from a long record nearby (MOVE.3)."""

import io

import numpy as np
import pandas as pd
from helpers import case, chain, error, pof, related, shared, table
from pytest import approx
from scipy import stats

from pof.peaks.extension import move3


def test_the_extended_record_has_the_moments_of_matalas_and_jacobs():
    rng = np.random.default_rng(0)
    x = rng.normal(size=80)
    y = x[:20] + rng.normal(0, 0.3, 20)
    found = move3(y, x[:20], x[20:])
    whole, line = np.append(y, found.added), stats.linregress(x[:20], y)
    assert (whole.mean(), whole.var(ddof=1)) == approx((found.mean, found.variance))
    assert found.mean == approx(np.append(y, line.intercept + line.slope * x[20:]).mean())


def test_suwanee():
    expected, _ = case("extension/suwanee")
    path, check = shared("reference/extension/suwanee/peaks.csv"), expected["check"]
    peaks = table("extract", path, "--extend-from", "etowah_cfs", "--station", "suwanee_cfs")
    added = peaks[peaks.estimated.notna()]
    assert added.year.tolist() == expected["setup"]["years_added"] and added.value.tolist() == approx(
        check["flows_added"], rel=1e-6
    )
    assert added.value.tolist() == approx(expected["published"]["flows_added"], rel=0.003)
    assert np.log10(peaks.value).var() == approx(check["variance"], rel=1e-6)


def test_extension_is_said_marked_and_the_same_on_every_route(here):
    (here / "two.csv").write_text(related())
    words = ("two.csv", "--extend-from", "long", "--station", "short")
    direct = table("design", *words, "-T", 100)
    chained = chain(("extract", *words), ("fit", "-", "--model", "design"), ("quantiles", "-", "-T", 100))
    pof("run", *words, "-T", 100, "-o", "out")
    assert direct.design.item() == approx(chained.predictive.item()) == pd.read_csv("out/design.csv").design.item()
    gained = pd.read_csv("out/peaks.csv").estimated.notna().sum()
    assert direct.n_years[0] == 20 + gained > 40 and f"{gained} years (" in direct.basis[0]
    assert "extended" in chained["flags"][0] and table("positions", *words).estimated.notna().sum() == gained


def test_extension_warns_or_stops_where_the_bulletins_conditions_fail():
    words = ("design", "-", "--extend-from", "long", "--station", "short", "-T", 100)
    assert "weak_extension" in table(*words, stdin=related(noise=0.3))["flags"][0]
    assert "needs 10" in error(*words, stdin=related(short=8))


def test_history_overrules_estimated_years_and_the_tests_take_none(here):
    (here / "two.csv").write_text(related())
    (here / "p.csv").write_text("station,start_year,end_year,lower,exceeded\nshort,1850,1990,300,2\n")
    words, history = ("two.csv", "--extend-from", "long", "--station", "short"), ("--perception", "p.csv")
    row = table("design", *words, *history, "-T", 100).iloc[0]
    chained = chain(("extract", *words), ("fit", "-", "--model", "design", *history), ("quantiles", "-", "-T", 100))
    assert "a historical period of 141 years with 2 known floods" in row.basis and row.n_years == 30
    assert chained.predictive[0] == approx(row.design) and "under_perception" not in row["flags"]
    (
        pof("run", *words, "-o", "long", "--no-report"),
        pof("run", "two.csv", "--station", "short", "-o", "short", "--no-report"),
    )
    assert (here / "long/tests.csv").read_text() == (here / "short/tests.csv").read_text()


def test_the_extension_of_stages_does_not_depend_on_either_datum():
    flows = pd.read_csv(io.StringIO(related()))
    stages = flows.assign(stage=0.3 * flows.pop("flow") ** 0.4)

    def estimates(long_datum, short_datum):
        datum = stages.station.map({"long": long_datum, "short": short_datum})
        text = stages.assign(stage=stages.stage + datum).to_csv(index=False)
        peaks = table("extract", "-", "--extend-from", "long", "--station", "short", stdin=text)
        return (peaks.value[peaks.estimated.notna()] - short_datum).tolist()

    assert len(estimates(0, 0)) > 10
    assert estimates(200, 200) == approx(estimates(0, 0))
    assert estimates(35, -2) == approx(estimates(0, 0))
