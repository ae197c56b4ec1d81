"""An option that finds nothing to act on is named by a typed note, and one that acts is not."""

import pytest
from helpers import gev_sample, river

import pof
from pof.notes import Severity, collect

MAXIMA = gev_sample(30)
DAILY = river(15).rename("flow (m3/s)")
PERIOD = {"start_year": 1900, "end_year": 1970, "lower": 900}
SKEW = {"regional_skew": 0.1, "regional_skew_mse": 0.1}


def notes_by_option(data, **options):
    with collect() as notes:
        pof.design(data, T=100, **options)
    return {key: note for note in notes for key in note.idle_options}


@pytest.mark.parametrize(
    ("data", "options", "idle"),
    [
        (DAILY, {"duration": "3d", "perception": [PERIOD], "low_outliers": 50}, {"perception", "low_outliers"}),
        (DAILY, {"duration": "3d", "prior": "q100=normal:900,90"}, {"prior"}),
        (DAILY, {"duration": "3d", "prior": "shape=normal:0,0.1", "perception": [PERIOD]}, {"perception"}),
        (DAILY, {"duration": "3d", "low_outliers": "mgbt"}, set()),
        (DAILY, {"seasons": "11-4,5-10", "perception": [PERIOD]}, set()),
        (DAILY, {"seasons": "11-4,5-10", "perception": [PERIOD], "model": "lp3:ema"}, {"perception"}),
        (DAILY, {"start": 1983, "perception": [PERIOD]}, {"perception"}),
        (DAILY, {"start": 1950, "perception": [PERIOD]}, set()),
        (DAILY, {"independence": "none", "separation": "9d"}, {"separation"}),
        (DAILY, {"missing_years": "max"}, {"missing_years"}),
    ],
)
def test_only_the_options_without_effect_are_named(data, options, idle):
    assert set(notes_by_option(data, **options)) == idle


@pytest.mark.parametrize(
    ("data", "key", "options"),
    [
        (DAILY, "min_coverage", {"min_coverage": 0.5}),
        (DAILY, "start", {"start": 1900}),
        (DAILY, "end", {"end": 2050}),
        (MAXIMA, "year_start", {"year_start": 10}),
        (MAXIMA, "keep_regulated", {"keep_regulated": True, "model": "lp3:ema"}),
        (MAXIMA, "skew_weighting", {"skew_weighting": "hwn", "low_outliers": "none", **SKEW}),
    ],
)
def test_an_option_that_makes_no_difference_on_this_record_gets_only_a_remark(data, key, options):
    assert notes_by_option(data, **options)[key].severity == Severity.REMARK
