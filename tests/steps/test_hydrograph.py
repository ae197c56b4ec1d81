"""Balanced design hydrographs."""

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, case, frame, largest_mean, pof, river, table
from pytest import approx
from report_checks import first_page, untrue

from pof.peaks.hydrograph import balanced, beard_factors, window_means

DURATIONS = ("--duration", "1d,3d,7d")


@pytest.mark.parametrize("name", "ae")
def test_reclamation_scaling(name):
    read, targets = case("volume/reclamation_scaling")[1], {1: 10000, 48: 9300, 168: 7900}
    pattern, scaled = read("hydrographs")[name].to_numpy(float), read("expected_hydrographs")
    for way, own in (("peak", {1: 10000}), ("volume", {168: 7900}), ("beard", targets)):
        assert pattern * beard_factors(pattern, pattern.argmax(), own) == approx(scaled[f"{name}_{way}"], abs=2)
    flows = balanced(pattern, pattern.argmax(), targets)
    assert [window_means(flows, n).max() for n in targets] == approx(list(targets.values()), abs=2)
    assert np.abs(np.diff(flows / pattern)).max() <= np.abs(np.diff(scaled[f"{name}_beard"] / pattern)).max()


@pytest.mark.parametrize(
    "more", [(), ("--instantaneous",), ("--step", "6h", "--allowance", "20%"), ("--unit", "m3/s", "--to-unit", "ft3/s")]
)
def test_a_hydrograph_has_the_design_peak_and_means(more):
    others = [word for word in more if word not in ("--step", "6h")]
    rows = table("hydrograph", DAILY, *DURATIONS, *more)
    means = table("design", DAILY, *DURATIONS, "-T", 100, *others).design
    assert (
        rows.flow.max() == approx(table("design", DAILY, "-T", 100, *others).design[0], rel=1e-3)
        and rows.flow.min() >= 0
    )
    assert [largest_mean(rows, hours) for hours in (24, 72, 168)] == approx(means.tolist(), rel=1e-3)


def test_patterns_are_named_and_the_defaults_are_said():
    result = pof("hydrograph", DAILY, "--pattern", 2001, "--pattern", 2005)
    assert [day[:4] for day in frame(result.stdout).pattern.unique()] == ["2001", "2005"]
    assert "design flows over 1d, 3d" in " ".join(result.stderr.split())


def test_a_peak_file_gets_an_hourly_hydrograph_that_meets_the_days_mean(here):
    flows = river(25)
    flows.to_csv("g.csv")
    (1.5 * flows.groupby(flows.index.year.rename("year")).max().rename("peak")).to_frame().assign(station="g").to_csv(
        "p.csv"
    )
    pof("run", "g.csv", "p.csv", "--duration", "1d,3d", "-T", 100, "-o", "out", "--no-compare", "--no-report")
    rows = pd.read_csv("out/hydrographs.csv")
    assert rows.hours[1] == 1 and largest_mean(rows, 24) == approx(pd.read_csv("out/volumes.csv").design[0], rel=0.01)


def test_what_a_hydrograph_doubts_is_on_the_reports_first_page(here):
    flows = river(25)
    flows.to_csv("g.csv")
    quiet = str(flows.rolling(9, center=True).max().idxmin().date())
    pof("run", "g.csv", "--duration", "3d", "--pattern", quiet, "-o", "out", "--no-compare")
    assert "was not a large flood" in first_page("out/report.html")
    pof("run", "g.csv", "--duration", "1d", "--instantaneous", "--step", "1d", "-o", "out", "--no-compare")
    assert "No hydrograph was made" in first_page("out/report.html") and not list(untrue("out"))
