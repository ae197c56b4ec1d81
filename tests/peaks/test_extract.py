"""From a record to its peaks."""

import numpy as np
import pandas as pd
import pytest
from helpers import as_csv, chain, error, frame, pof, river, table
from hypothesis import given
from hypothesis import strategies as st

from pof.peaks.decluster import decluster
from pof.peaks.independence import Independence
from pof.records.record import Provenance, Record
from pof.records.site import Site

DAY = 86_400


def extract(series, *options):
    return table("extract", "-", *options, stdin=as_csv(series))


def pot(series, *options):
    return extract(series, *options).query("series == 'pot'")


def padded(values, base=1.0):
    """A few days of interest in January 2000, then five lone floods of 20 so that there is enough to fit."""
    flow = pd.Series(base, pd.date_range("2000-01-01", "2000-12-31", name="date"), name="flow")
    flow.iloc[5 : 5 + len(values)] = values
    flow.iloc[150:350:40] = 20.0
    return flow


def plain_decluster(days, values, rule):
    """The rule as stated, one candidate at a time."""

    def neighbour(index, step):
        while 0 <= index + step < len(values) and abs(days[index + step] - days[index]) == 1:
            if values[index + step] != values[index] or step < 0:
                return values[index + step]
            index += step
        return -np.inf

    def dependent(a, b):
        if (days[b] - days[a]) * DAY < rule.separation:
            return True
        long_gap = ((np.diff(days[a : b + 1]) - 1) * DAY >= rule.separation).any()
        peak = values[a] if rule.rule == "cunnane" else min(values[a], values[b])
        return bool(rule.trough_ratio) and not long_gap and values[a:b].min() > rule.trough_ratio * peak

    candidates = [i for i, x in enumerate(values) if neighbour(i, -1) < x > neighbour(i, 1)]
    kept = []
    for i in sorted(candidates, key=lambda i: -values[i]):
        left, right = (max((k for k in kept if k < i), default=None), min((k for k in kept if k > i), default=None))
        if not (left is not None and dependent(left, i) or right is not None and dependent(i, right)):
            kept.append(i)
    return sorted(kept)


@given(
    st.integers(0, 10**6),
    st.sampled_from([("uswrc", 0.75), ("cunnane", 2 / 3), ("time", None)]),
    st.sampled_from([1.5, 4, 12]),
)
def test_declustering_equals_the_rule_as_stated(seed, kind, days_apart):
    rng = np.random.default_rng(seed)
    days = np.cumsum(rng.choice([1, 2, 15], 1500, p=[0.98, 0.01, 0.01]))
    values = np.round(np.exp(3 + np.convolve(rng.normal(0, 0.15, 1500), 0.9 ** np.arange(40), "same")))
    record = Record(Site("x"), Provenance((), "", "", {}), (days * DAY).astype("datetime64[s]"), values)
    rule = Independence(kind[0], days_apart * DAY, kind[1])
    assert list(decluster(record, rule)) == plain_decluster(days, values, rule)


@pytest.mark.parametrize(
    "values, options, expected",
    [
        ([100, *[10] * 5, 80], [], [100]),
        ([100, *[10] * 6, 80], [], [100, 80]),
        ([100, *[61] * 9, 80], [], [100]),
        ([100, *[60] * 9, 80], [], [100, 80]),
        ([100, *[61] * 9, 80], ["--trough-ratio", 0.8], [100, 80]),
        ([100, *[10] * 8, 80], ["--area-km2", 4821], [100]),
        ([100, *[10] * 8, 80], ["--area-km2", 4821, "--independence", "uswrc-log10"], [100, 80]),
        ([100, *[10] * 7, 80], ["--area-km2", 4821, "--independence", "uswrc-log10"], [100]),
        ([100, *[10] * 3, 80], ["--area-km2", 1], [100]),
        ([100, *[65] * 3, 80], ["--independence", "cunnane", "--rise-time", "1d"], [100, 80]),
        ([80, *[65] * 3, 100], ["--independence", "cunnane", "--rise-time", "1d"], [100]),
        ([100, 10, 80, 10, 10, 70], ["--independence", "cunnane"], [100, 70]),
        ([100, 79, 79, 80], ["--independence", "time", "--separation", "72h"], [100, 80]),
        ([100, 16, 16, 16, 80, 1, 70, 1, 1, 60], ["--independence", "runs", "--separation", "3d"], [100, 60]),
        ([100, 90, 15], ["--independence", "none"], [100, 90]),
    ],
)
def test_independence_rules(values, options, expected):
    assert list(pot(padded(values), "--threshold", 15, *options).value) == expected + [20] * 5


def test_a_flat_top_counts_at_its_first_point():
    assert pot(padded([50, 90, 90, 90, 40]), "--threshold", 15).time.iloc[0] == "2000-01-07"


def test_troughs_are_measured_from_the_minimum_of_a_record_with_negative_values():
    flows = river(10)
    result = pof("extract", "-", "--threshold", 0, stdin=as_csv(flows - 100))
    assert "minimum" in result.stderr
    expected = pot(flows - flows.min(), "--threshold", 100 - flows.min())
    assert list(frame(result.stdout).query("series == 'pot'").time) == list(expected.time)


def test_event_measures_of_a_triangle_and_of_a_shared_spell():
    event = pot(padded([5, 25, 45, 35, 25, 15, 5], base=5.0), "--threshold", 10).iloc[0]
    assert (event.start, event.end) == ("2000-01-06T06:00:00", "2000-01-11T12:00:00")
    assert (event.duration_days, event.rise_days, event.volume) == pytest.approx((5.25, 1.75, 5.25 * 35 / 2 * DAY))
    first, second = (
        pot(padded([10, 60, 20, 50, 10], base=10.0), "--threshold", 10, "--separation", "1d").iloc[:2].itertuples()
    )
    assert first.end == second.start == "2000-01-08"
    assert (first.volume / DAY, second.volume / DAY) == pytest.approx((55, 45))


def test_threshold_rules():
    flows = river(30)
    maxima, peaks = (
        flows.groupby(flows.index.year).max(),
        pot(flows, "--threshold", 12).value.sort_values(ascending=False),
    )
    expected = {
        "rate:2.5": peaks.iloc[75],
        "sd:3": flows.mean() + 3 * flows.std(),
        "percentile:99": flows.quantile(0.99),
        "return-period:2": maxima.median(),
        "min-am": maxima.min(),
    }
    for rule, threshold in expected.items():
        found = pot(flows, "--threshold", rule)
        assert found.threshold.iloc[0] == pytest.approx(threshold, rel=2e-6)
        assert sorted(found.value) == sorted(peaks[peaks > found.threshold.iloc[0]])
    assert maxima.min() in set(found.value)
    assert len(pot(flows, "--threshold", "rate:2", "--independence", "runs")) == 60


def test_pitfall_2_blank_years_are_not_flood_free():
    flows = river(60)
    blank = flows.index.year.isin(range(1990, 2010))
    with_blanks, without_rows = (
        pof("extract", "-", stdin=as_csv(x)).stdout for x in (flows.mask(blank), flows[~blank])
    )
    assert with_blanks == without_rows
    assert list(table("fit", "-", stdin=with_blanks).n_years) == [40, 40]


def test_pitfall_3_year_boundaries():
    flows = pd.Series(1.0, pd.date_range("2002-10-01", "2006-09-30", name="date"), name="flow")
    flows[["2003-09-30", "2003-10-01", "2004-12-31", "2005-01-01"]] = 50, 60, 70, 65
    water, calendar = (extract(flows, "--year-start", month).set_index("year").value for month in (10, 1))
    assert list(water[[2003, 2004, 2005]]) == [50, 60, 70]
    assert list(calendar[[2003, 2004, 2005]]) == [60, 70, 65]


def test_pitfall_4_a_threshold_too_high_names_one_that_works():
    flows = river(20)
    fourth = pot(flows, "--threshold", "rate:1").value.nlargest(4).iloc[-1]
    for threshold, cause in ((9999, f"maximum, {flows.max():g}"), (fourth, "only 3 peaks")):
        message = error("extract", "-", "--threshold", threshold, stdin=as_csv(flows))
        assert cause in message
        assert len(pot(flows, "--threshold", message.split("--threshold ")[1].split()[0])) >= 20


def test_partial_years_count_for_the_rate_but_not_as_maxima():
    flows = river(20)
    flows["1990-03-01"] = 5000
    flows["1990-03-02":"1990-12-31"] = np.nan
    result = pof("extract", "-", "--threshold", 100, stdin=as_csv(flows))
    row = frame(result.stdout).query("series == 'partial'").iloc[0]
    assert (row.year, row.value, row.coverage) == (1990, 5000, pytest.approx(60 / 365))
    assert "in incomplete years (1990)" in result.stderr
    assert list(table("fit", "-", stdin=result.stdout).n_years) == pytest.approx([19 + 60 / 365, 19])


def test_a_seasonal_gauge_is_measured_against_its_season():
    flows = river(20)
    result = pof("extract", "-", stdin=as_csv(flows[flows.index.month.isin(range(4, 11))]))
    assert "operating season" in result.stderr
    assert list(frame(result.stdout).query("series != 'pot'").coverage) == [1] * 20


def test_pitfall_14_a_record_may_change_its_step():
    spans = [("2000", "2001", "D"), ("2001", "2002", "h"), ("2002", "2003", "10min")]
    times = pd.DatetimeIndex(
        np.concatenate([pd.date_range(a, b, freq=step, inclusive="left") for a, b, step in spans]), name="time"
    )
    flows = pd.Series(np.random.default_rng(0).gamma(2, size=len(times)), times, name="flow")
    seen = table("inspect", "-", stdin=as_csv(flows)).iloc[0]
    assert (seen.kind, seen.n_values, seen.n_missing) == ("subdaily", len(times), 0)
    annual = extract(flows).query("series == 'am'")
    assert list(annual.coverage) == [1, 1, 1]
    assert list(annual.value) == pytest.approx(list(flows.groupby(times.year).max()))
    holed = extract(flows.drop(flows["2002-06-01":"2002-06-01 11:50"].index)).query("series == 'am'")
    assert holed.coverage.iloc[2] == pytest.approx(364.5 / 365)


def test_start_and_end():
    flows = river(30)
    cut, by_hand = extract(flows, "--start", 1990, "--end", "2005-12-31"), extract(flows["1990":"2005"])
    assert (set(cut.from_year), set(cut.to_year)) == ({1990}, {2005})
    assert cut.drop(columns=["from_year", "to_year"]).equals(by_hand.drop(columns=["from_year", "to_year"]))
    assert "1981-01-01 to 2010-12-31" in error("extract", "-", "--start", 2050, stdin=as_csv(flows))


def test_minima_are_the_maxima_of_the_negated_series():
    flows = river(30) + np.repeat(np.random.default_rng(1).gumbel(20, 3, 30), 366)[: len(river(30))]
    fit, floods = ("fit", "-", "--model", "gumbel:mom"), ("quantiles", "-", "-T", "10,100")
    low = chain(("extract", "-", "--minima"), fit, floods, stdin=as_csv(flows))
    mirrored = chain(("extract", "-"), fit, floods, stdin=as_csv(-flows))
    assert low[["estimate", "lower", "upper", "se"]].values == pytest.approx(
        mirrored[["estimate", "upper", "lower", "se"]].values * [-1, -1, -1, 1]
    )
    chance = chain(
        ("extract", "-", "--minima"), fit, ("probability", "-", "--value", low.estimate[1]), stdin=as_csv(flows)
    )
    assert chance.aep[0] == pytest.approx(0.01)


def test_pitfall_5_a_daily_record_is_never_fitted_as_annual_maxima(daily):
    for command in ("fit", "compare", "positions"):
        assert "pof extract" in error(command, "-", stdin=daily)
    yearly = "year,value\n" + "".join(
        f"{day[:4]},{value}\n" for day, value in (line.split(",") for line in daily.split()[1:])
    )
    assert "values a year" in error("fit", "-", stdin=yearly)
