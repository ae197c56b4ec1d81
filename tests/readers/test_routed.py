"""A routed record, read back as a gauge file."""

import pandas as pd
import pytest
from helpers import SAMPLES, pof, table
from report_checks import cells, first_page, is_rounding_of

LOW_DAM = "stage (m),storage (hm3),outflow (m3/s)\n100,0,0\n101,20,60\n102,42,170\n"
DAILY = SAMPLES / "synthetic_daily.csv"


@pytest.mark.parametrize("name", ["routed.csv", "routed.parquet", "routed.xlsx"])
def test_it_keeps_its_flags_its_years_and_the_unit_of_each_series(name, here):
    (here / "dam.csv").write_text(LOW_DAM)
    pof("route", DAILY, "--reservoir", "dam.csv", "--year-start", 10, "-o", name)
    outflows = table("design", name, "-T", 10)
    assert "beyond_reservoir" in outflows["flags"][0] and outflows.needs_review[0] and outflows.unit[0] == "m3/s"
    assert outflows.design[0] == table("design", name, "-T", 10, "--year-start", 10).design[0]
    levels = table("design", name, "-T", 10, "--value-column", "stage")
    assert (levels.unit[0], levels.quantity[0]) == ("m", "stage")


def test_the_first_page_has_the_outflow_and_the_report_has_the_reservoir(here):
    (here / "dam.csv").write_text(LOW_DAM)
    pof("run", DAILY, "--reservoir", "dam.csv", "-T", 100, "--no-compare", "-o", "out")
    critical = pd.read_csv("out/routing.csv").query("critical == True").iloc[0]
    outflow, level = first_page("out/report.html").split("-year peak outflow is ")[1].split()[0:8:7]
    assert is_rounding_of(outflow, critical.peak_outflow) and float(level) == round(critical.peak_stage, 2)
    assert cells("out/report.html", "routing")["Highest level"][0].endswith("*")
    assert cells("out/report.html", "reservoir").iloc[-1].tolist() == ["102.00", "42", "170"]
    assert "The flood rises above" in first_page("out/report.html")
