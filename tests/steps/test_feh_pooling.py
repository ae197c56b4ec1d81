"""The FEH statistical method on the pipeline, and --exclude-donor."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import case, shared
from numpy.testing import assert_allclose

import pof
from pof.errors import DataError, UsageError
from pof.notes import collect
from pof.settings.options import Settings
from pof.steps.commands import run_command
from pof.steps.inputs import open_inputs

SITES = Path(__file__).parents[2] / "sample_data" / "synthetic_feh_sites.csv"
FEH = {"sites": SITES, "model": "glo:feh2025", "T": [2, 100]}


def table():
    return pd.read_csv(SITES).set_index("station")


def extra(name, **options):
    settings = Settings().updated({"sites": str(SITES), "model": "glo:feh2025", "jobs": 1, name: "x.csv"} | options)
    with collect():
        return run_command("design", open_inputs(settings), settings).extras[name].to_arrow().to_pandas()


def record(station, seed=1):
    flows = np.random.default_rng(seed).gumbel(40, 12, 35)
    return pd.DataFrame({"station": station, "year": np.arange(1980, 2015), "flow (m3/s)": flows})


@pytest.mark.parametrize(
    "year, group, key", [(2025, "site_included", "growth_glo"), (2008, "enhanced_single_site", "growth_glo_urban")]
)
def test_the_table_alone_gives_ukfes_growth_factors(year, group, key):
    expected, _ = case(f"feh/feh{year}")
    sites = shared(f"reference/feh/feh{year}/sites.csv")
    periods = expected["setup"]["return_periods"]
    floods = pof.design(None, periods, sites=sites, site="39001", model=f"glo:feh{year}")
    assert_allclose(floods.growth_factor, expected["computed"]["sites"]["39001"][group][key], rtol=1e-4)
    assert_allclose(floods.design, floods.index_flood * floods.growth_factor)


def test_the_build_up_of_an_ungauged_site_follows_the_equations_and_the_donors():
    steps = extra("explain", site=["bridge"], return_period=[100]).set_index("step").value
    donors = extra("donors", site=["bridge"]).query("kind == 'qmed'")
    rural = 6.8247 * 85**0.8499 * 0.178 ** (1000 / 1050) * 0.98**3.045 * 0.0321 ** (0.45**2)
    assert list(steps.index) == ["rural_qmed", "qmed_donors", "urban_adjustment", "growth_factor"]
    assert steps.rural_qmed == pytest.approx(rural)
    assert steps.qmed_donors == pytest.approx(rural * np.prod(donors.qmed_ratio**donors.index_weight))
    assert_allclose(pof.design(None, site="bridge", **FEH).design, [steps.urban_adjustment, steps.growth_factor])


def test_a_record_wins_over_its_row_in_any_unit():
    gauge = record("G01")
    in_feet = gauge.rename(columns={"flow (m3/s)": "flow (ft3/s)"})
    in_feet["flow (ft3/s)"] /= 0.3048**3
    floods = pof.design(gauge, site="G01", **FEH)
    assert floods.index_flood[0] == pytest.approx(gauge["flow (m3/s)"].median())
    assert floods.n_years[0] == 35
    assert_allclose(pof.design(in_feet, site="G01", **FEH).design * 0.3048**3, floods.design)
    everywhere = pof.design(gauge, **FEH)
    assert_allclose(pof.design(in_feet, to_unit="m3/s", **FEH).design, everywhere.design)


def test_units_and_allowances_only_scale_an_ungauged_flood():
    plain = pof.design(None, site="bridge", **FEH)
    changed = pof.design(None, site="bridge", to_unit="ft3/s", allowance="20%", **FEH)
    assert_allclose(changed.design * 0.3048**3, 1.2 * plain.design)
    assert_allclose(changed.growth_factor, plain.growth_factor)
    assert pof.frequency_curve(None, sites=SITES, site="bridge", model="glo:feh2025").isf(0.01) == plain.design[1]


def test_an_excluded_gauge_is_as_if_it_were_not_in_the_table():
    nearest = list(extra("donors", site=["bridge"]).groupby("kind").donor.first())
    excluded = pof.design(None, site="bridge", exclude_donor=nearest, **FEH)
    absent = pof.design(None, site="bridge", **FEH | {"sites": table().drop(nearest)})
    assert_allclose(excluded.design, absent.design)
    assert not np.isclose(excluded.design, pof.design(None, site="bridge", **FEH).design).any()
    assert f"ruled out {nearest[0]}" in excluded.basis[0]
    with pytest.raises(UsageError, match="G99 is not one of the gauges"):
        pof.design(None, site="bridge", exclude_donor="G99", **FEH)


@pytest.mark.parametrize("model", ["design", "gev:regional"])
def test_other_pooled_models_leave_out_an_excluded_gauge(model):
    names = [f"S{number}" for number in range(7)]
    gauges = pd.concat([record(name, seed) for seed, name in enumerate(names)], ignore_index=True)
    sites = pd.DataFrame(
        {"station": names, "lat": 50 + np.arange(7) / 9, "lon": 1.0, "area_km2": np.arange(90, 160, 10)}
    )
    options = {"T": 100, "model": model, "site": "S0"}
    pooled = {"sites": sites} if model == "design" else {}
    excluded = pof.design(gauges, exclude_donor="S1", **options, **pooled)
    assert excluded.design[0] != pof.design(gauges, **options, **pooled).design[0]
    without = {key: value.query("station != 'S1'") for key, value in pooled.items()}
    assert_allclose(excluded.design, pof.design(gauges.query("station != 'S1'"), **options, **without).design)
    assert "ruled out S1" in excluded.basis[0]


@pytest.mark.parametrize("column, value", [("FARL2015", 1.4), ("SAAR9120", np.nan), ("CEast", 400.0), ("QMED", 20.0)])
def test_a_missing_or_impossible_value_is_named_with_its_site(column, value):
    sites = table().astype({column: float})
    sites.loc["bridge", column] = value
    with pytest.raises(DataError, match="N is missing" if column == "QMED" else column):
        pof.design(None, site="bridge", **FEH | {"sites": sites})


def test_a_member_with_a_missing_value_is_flagged():
    member = extra("donors", site=["bridge"]).donor[0]
    sites = table()
    sites.loc[member, "FPEXT"] = np.nan
    floods = pof.design(None, site="bridge", **FEH | {"sites": sites})
    assert "gauge_left_out" in floods["flags"][0]
    assert f"{member} (FPEXT is missing)" in floods.note[0]


def test_a_run_reports_the_group_and_its_fit_table_gives_the_same_interval(tmp_path):
    pof.run(record("G01"), tmp_path, site="G01", exclude_donor="G02", compare=False, **FEH)
    design = pd.read_csv(tmp_path / "design.csv")
    again = pof.quantiles(tmp_path / "fit.csv", [2, 100])
    assert_allclose(again[["estimate", "lower", "upper"]], design[["design", "lower", "upper"]], rtol=1e-6)
    assert "The analyst excluded these gauges: G02." in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_low_flows_are_refused_at_a_site_without_a_record():
    with pytest.raises(DataError, match="only to the annual maximum"):
        pof.design(None, site="bridge", minima=True, **FEH)


def test_a_typed_unit_does_not_relabel_the_floods_of_a_row():
    floods = pof.design(None, site="G01", unit="ft3/s", **FEH)
    assert floods.unit[0] == "m3/s"
    assert floods.index_flood[0] == pytest.approx(table().QMED["G01"])


@pytest.mark.parametrize(
    ("site", "changed", "column", "factor", "flag"),
    [
        ("G01", "G01", "QMED", 35.3, "doubtful_qmed"),
        ("bridge", None, "QMED", 35.3, "doubtful_qmed"),
        ("bridge", "bridge", "CNorth", 0.1, "outside_network"),
        ("bridge", "bridge", "AREA", 0.001, "outside_method"),
        ("bridge", "bridge", "URBEXT2015", 40, "outside_method"),
    ],
)
def test_a_likely_mistake_needs_review(site, changed, column, factor, flag):
    assert not pof.design(None, **FEH, site=site).needs_review.any()
    sites = table().reset_index().astype({column: float})
    sites.loc[sites.station == changed if changed else slice(None), column] *= factor
    floods = pof.design(None, **FEH | {"sites": sites}, site=site)
    assert flag in floods["flags"][0] and floods.needs_review.all()


def test_a_record_that_contradicts_its_row_needs_review():
    maxima = record("G01")
    maxima.iloc[:, -1] *= 2.5 * table().QMED["G01"] / maxima.iloc[:, -1].median()
    floods = pof.design(maxima, **FEH, site="G01", unit="m3/s")
    assert "in the sites file" in floods.note[0] and floods.needs_review.all()
