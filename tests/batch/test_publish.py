"""The rows of a gauge that sites are scaled from, in the tables of a run."""

import openpyxl
import pandas as pd
import pytest
from helpers import annual_csv, gev_sample, pof

RUN = ("run", "weir.csv", "--sites", "sites.csv", "-T", 100, "-j", 1)


@pytest.fixture(autouse=True)
def river(here):
    (here / "weir.csv").write_text(annual_csv(gev_sample(20)))
    (here / "sites.csv").write_text("station,area_km2,scale_from\nweir,100,\nbridge,120,weir\nford,90,weir\n")


def test_a_gauge_has_its_rows_once_whether_or_not_it_is_a_site_of_the_run(here):
    pof(*RUN, "-o", "all", "--no-report")
    pof(*RUN, "-o", "two", "--no-report", "--site", "bridge", "--site", "ford")
    assert list(pd.read_csv("two/design.csv").station) == ["bridge", "ford"]
    assert list(pd.read_csv("two/peaks.csv").value) == pytest.approx(gev_sample(20))
    for name in ("peaks", "fit", "quantiles", "compare", "tests"):
        assert set(pd.read_csv(f"two/{name}.csv").station) == {"weir"}
        pd.testing.assert_frame_equal(pd.read_csv(f"two/{name}.csv"), pd.read_csv(f"all/{name}.csv"))


def test_the_workbook_of_a_scaled_site_has_the_record_and_the_fit():
    pof(*RUN, "-o", "out", "--no-compare", "--site", "bridge")
    book = openpyxl.load_workbook("out/results.xlsx")
    assert [book[name]["A2"].value for name in ("design", "peaks", "fit")] == ["bridge", "weir", "weir"]


def test_a_stale_site_keeps_the_rows_of_its_gauge(here):
    (here / "other.csv").write_text(annual_csv(gev_sample(15, seed=1)))
    run = (*RUN, "other.csv", "-o", "out", "--no-report", "--no-compare", "--site", "bridge", "--site", "other")
    pof(*run)
    (here / "weir.csv").write_text("damaged")
    pof(*run, status=1)
    assert "is scaled from weir, which could not be read" in (here / "out/status.csv").read_text()
    assert pd.read_csv("out/peaks.csv").station.value_counts().to_dict() == {"weir": 20, "other": 15}
