"""Floods and droughts that the boundary between years cuts through."""

import re

import numpy as np
import pandas as pd
from helpers import FAULTS, as_csv, frame, pof, river


def advised_start(*arguments, stdin=None):
    """The --year-start that the flag names, or None without the flag."""
    row = frame(pof("design", *arguments, "-T", 100, "--model", "gev:lmom", stdin=stdin).stdout).iloc[0]
    return int(re.search(r"--year-start (\d+)", row.note)[1]) if "year_boundary" in str(row["flags"]) else None


def dated_peaks(dates):
    flows = np.random.default_rng(0).gumbel(300, 80, len(dates)).round(1)
    return pd.Series(flows, pd.DatetimeIndex(dates, name="date"), name="peak flow")


def test_a_flood_across_the_new_year_names_a_start_that_cures_it():
    path = FAULTS / "gaps" / "flood_across_new_year.csv.gz"
    start = advised_start(path)
    assert start in range(2, 13)
    assert advised_start(path, "--year-start", start) is None


def test_a_drought_across_the_boundary_is_flagged():
    flows = river(15)
    flows["1987-12-10":"1988-01-20"] = 2 + np.abs(np.linspace(-1, 1, 42))
    options = ("-", "--minima", "--duration", "7d")
    start = advised_start(*options, stdin=as_csv(flows))
    assert start in range(3, 12)


def test_annual_peaks_that_gather_at_the_boundary_name_the_opposite_season():
    dates = [f"{1980 + index}-{12 if index % 3 else 1}-{8 + index % 13}" for index in range(30)]
    assert advised_start("-", stdin=as_csv(dated_peaks(dates))) in (6, 7)


def test_summer_peaks_and_dates_that_only_stand_for_years_are_not_flagged():
    summer = [f"{1980 + index}-{5 + index % 4}-{1 + index % 28}" for index in range(30)]
    assert advised_start("-", stdin=as_csv(dated_peaks(summer))) is None
    assert advised_start("-", stdin=as_csv(dated_peaks([f"{year}-01-01" for year in range(1980, 2010)]))) is None
