"""What a checker looks for in the report of each kind of study."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import SAMPLES, annual_csv, pof, shared, table
from report_checks import cells, drawn_text, first_page, is_rounding_of, prose, untrue
from scipy.stats import genextreme

DAILY = SAMPLES / "synthetic_daily.csv"
REPORT = "out/report.html"


def test_a_bridge_has_its_build_up_and_its_gauges_tables(here):
    (here / "sites.csv").write_text("station,area_km2,scale_from\nsynthetic_daily,850,\nbridge,920,synthetic_daily\n")
    options = ("--sites", "sites.csv", "--site", "bridge", "--allowance", "20%", "-T", 100)
    pof("run", DAILY, "--unit", "m3/s", *options, "-o", "out")
    flood = pd.read_csv("out/design.csv").design[0]
    assert sum(heading.startswith("Design flood") for heading in cells(REPORT, "design")) == 1

    steps = cells(REPORT, "build-up")
    values = steps["Value (m³/s)"].str.replace(",", "").astype(float).to_numpy()
    changes = steps["Change"][1:].str.removesuffix("%").astype(float).to_numpy()
    assert values[-1] == pytest.approx(flood, rel=1e-3)
    assert 100 * (values[1:] / values[:-1] - 1) == pytest.approx(changes, abs=0.12)
    assert all(steps["Source"]) and all(steps["What the step does"])

    assert not re.search("Poisson|ispersion", " ".join(cells(REPORT, "tests")["Test"]))
    workbook = openpyxl.load_workbook("out/results.xlsx")
    assert workbook["peaks"].max_row > 58 and workbook["fit"].max_row > 1
    assert not list(untrue("out"))


def test_a_spillway_has_its_volumes_its_hydrograph_and_each_limitation_once(here):
    options = ("--duration", "1d,3d", "-T", "100,10000", "--no-compare")
    pof("run", DAILY, "--unit", "m3/s", *options, "-o", "out")
    assert "10,000-year" in drawn_text(REPORT) and "e+04" not in prose(REPORT)
    volumes = pd.read_csv("out/volumes.csv").query("duration == '3d'")
    assert "Design flood volumes" in first_page(REPORT) and "It is a daily mean flow" in first_page(REPORT)
    assert all(map(is_rounding_of, cells(REPORT, "durations")["3-day"], volumes.design * 3 * 86_400))

    stated = cells(REPORT, "duration-parameters").iloc[1, -1].replace(",", "")
    location, scale, shape = map(float, re.findall(r"= (\S+)", stated))
    assert genextreme.isf(0.01, shape, location, scale) == pytest.approx(volumes.estimate.iloc[0], rel=2e-3)

    items = re.findall("<li>(.*?)</li>", (here / REPORT).read_text(encoding="utf-8"))
    assert len(items) == len(set(items))
    hydrographs = pd.read_csv("out/hydrographs.csv")
    assert hydrographs.note.notna().tolist() == (hydrographs.hours == 0).tolist()
    assert hydrographs["flags"].notna().all() and len(cells(REPORT, "hydrograph"))


def test_a_dam_is_one_limitation_of_the_first_page(here):
    flows = np.random.default_rng(1).gumbel(300, 60, 60) * np.repeat([1, 0.4], 30)
    (here / "dam.csv").write_text(annual_csv(flows))
    pof("run", "dam.csv", "--unit", "m3/s", "-T", 10, "--no-compare", "-o", "out")
    items = re.findall("<li>(.*?)</li>", (here / REPORT).read_text(encoding="utf-8"))
    (item,) = (item for item in items if "step" in item or "trend" in item)
    assert "large step change" in item and "large step change" in first_page(REPORT)


def test_a_low_flow_is_not_called_a_flood(here):
    pof("run", DAILY, "--unit", "m3/s", "--minima", "--duration", "7d", "-T", 10, "--no-compare", "-o", "out")
    text = prose(REPORT).partition("References")[0]
    assert not re.findall(r"[^.]*\b(?:floods?|peaks?)\b[^.]*", text)
    row = pd.read_csv("out/design.csv").iloc[0]
    lower, upper = cells(REPORT, "design").iloc[0, -1].split(" to ")
    assert is_rounding_of(lower, row.lower) and is_rounding_of(upper, row.upper)


def test_levels_have_a_datum_and_no_model_that_depends_on_it(here):
    levels = np.random.default_rng(1).gumbel(4, 0.2, 50).round(2)
    pd.DataFrame({"year": 1950 + np.arange(50), "Water level (m)": levels}).to_csv("levels.csv", index=False)
    pof("run", "levels.csv", "-o", "out")
    assert "datum" in first_page(REPORT)
    models = pd.read_csv("out/compare.csv").model
    assert len(models) > 3 and not models.str.match("lp3|lognormal").any()


def test_the_effect_of_an_extension_is_stated(here):
    rng = np.random.default_rng(3)
    long = rng.lognormal(6, 0.5, 70).round()
    short = np.where(np.arange(70) < 50, np.nan, (long * rng.lognormal(-1, 0.1, 70)).round())
    flows = pd.DataFrame({"year": 1950 + np.arange(70), "long": long, "short": short})
    flows.melt("year", var_name="station", value_name="flow").dropna().to_csv("pair.csv", index=False)
    options = ("pair.csv", "--station", "short", "--model", "lp3:ema", "-T", 100)
    pof("run", *options, "--extend-from", "long", "--no-compare", "-o", "out")
    without, extended = re.search(r"is ([\d,]+) without the estimated years, and ([\d,]+)", prose(REPORT)).groups()
    assert is_rounding_of(without, table("design", *options).design[0])
    assert is_rounding_of(extended, pd.read_csv("out/design.csv").design[0])


@pytest.mark.parametrize(("n_means", "is_mixed"), [(3, False), (20, True), (40, False)])
def test_a_mixture_of_daily_means_and_peaks_needs_review(n_means, is_mixed, here):
    flows = np.random.default_rng(2).lognormal(9, 0.3, 40).round()
    codes = ["1"] * n_means + ["5"] * (40 - n_means)
    rows = [f"USGS\t01\t{1950 + i}-05-01\t{flows[i]:.0f}\t{codes[i]}" for i in range(40)]
    head = ["# synthetic", "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd", "5s\t15s\t10d\t8s\t33s"]
    (here / "p.txt").write_text("\n".join([*head, *rows]) + "\n")
    pof("run", "p.txt", "-T", 10, "--no-compare", "-o", "out")
    assert ("The series mixes" in first_page(REPORT)) == is_mixed
    assert ("to an unknown degree in" in prose(REPORT)) == (n_means < 40)


def test_a_hydrograph_that_the_volumes_distort_needs_review(here):
    options = ("--duration", "1d,3d,7d,15d", "--instantaneous", "-T", 10_000, "--no-compare", "--no-report")
    pof("run", shared("gauges/usgs/semiarid_daily.txt"), *options, "-o", "out")
    assert {"shape_lost", "large_move"} <= set(pd.read_csv("out/status.csv")["flags"][0].split())
    pof("run", DAILY, *options, "-o", "out")
    assert not {"shape_lost", "large_move"} & set(pd.read_csv("out/status.csv")["flags"][0].split())
