"""The extremes of each option's valid range give a flood or a clear refusal, and never "This is a fault in pof".

Each value is tried on one input. `POF_COMBINATIONS=all` tries it on every input, and with several models.
"""

import os

import numpy as np
import pytest
from cases import Case
from routes import Desk, command, parsed
from samples import VALUES, with_companions
from synthetic import KINDS

from pof.settings.options import Settings

TINY = "1e-300"
HUGE = "1e300"
ALMOST_ONE = "0.9999999999999999"
# By the quickest input on which the options act. Values stand between blanks.
EXTREMES = {
    "annual": {
        "return_period": f"1.0000000000000002 1e12 {HUGE}",
        "aep": f"{TINY} 1e-12 {ALMOST_ONE}",
        "ari": f"{TINY} 0.01 {HUGE}",
        "risk": f"{TINY} {ALMOST_ONE}",
        "lifetime": f"{TINY} {HUGE}",
        "year": "-10000 10000",
        "allowance": "0 999.9%",
        "rating_error": "0 1e-300 999.9%",
        "rating_limit": f"0 {HUGE}",
        "prior": f"shape=normal:0,{TINY} shape=normal:0,{HUGE} q100=normal:{HUGE},1 q100=normal:{TINY},{TINY}",
        "level": f"{TINY} 0.9999",
        "draws": "20",
        "seed": f"0 {10**40}",
        "n_years": "2 100000",
        "historic_years": "-10000 10000",
        "missing_years": f"{TINY} {HUGE}",
        "low_outliers": f"{TINY} {HUGE}",
        "regional_skew": "-9 9",
        "regional_skew_mse": f"0 {TINY} {HUGE}",
        "skip_rows": f"0 {10**40}",
        "start": "1 9999",
        "end": "1 9999",
    },
    "daily": {
        "duration": "1s 366d",
        "max_gap": "0 100000d",
        "seasons": "1,2-12",
        "months": "2 2-12",
        "threshold": f"0 9e299 rate:{TINY} rate:99999 percentile:{TINY} sd:-999 sd:999 return-period:9999",
        "area_km2": f"{TINY} {HUGE}",
        "area_mi2": f"{TINY} 1e308",
        "separation": "1s 100000d",
        "trough_ratio": f"{TINY} 1",
        "rise_time": "1s 100000d",
        "min_coverage": "0 1",
        "year_start": "12",
    },
}
# The values of these options are names, and have no range.
NAMES = {
    "exclude_donor",
    "causes",
    "extend_from",
    "weight_with",
    "rating_curve",
    "sites",
    "site",
    "model",
    "covariate",
    "perception",
    "psf",
}
NAMES |= {"historical_floods", "time_column", "value_column", "station_column", "station", "date_format"}
NAMES |= {"sheet", "where", "missing_value", "decimal", "encoding", "unit", "to_unit"}
OTHER_MODELS = ("lp3:ema", "gev:mle", "gev:lmom", "poisson+gp:pwm")


def extreme_cases():
    everywhere = os.environ.get("POF_COMBINATIONS") == "all"
    for kind, values_by_key in EXTREMES.items():
        for key, values in values_by_key.items():
            for value in values.split():
                # Only a model of peaks over a threshold has a threshold.
                options = {key: value} | ({"model": "poisson+gp:pwm"} if key == "threshold" else {})
                for tried_kind in KINDS if everywhere else [kind]:
                    yield Case(tried_kind, with_companions(options, tried_kind))
                for model in OTHER_MODELS if everywhere else ():
                    yield Case("daily", with_companions(options | {"model": model}, "daily"))


@pytest.mark.parametrize("case", {str(case): case for case in extreme_cases()}.values(), ids=str)
def test_an_extreme_value_gives_a_flood_or_a_clear_refusal(case, here):
    study = Desk().open(case)
    result = command("design", *study.inputs, *study.words)
    if result.exit_code == 0:
        table = parsed(result.stdout)
        has_flood = np.isfinite(table.design)
        assert has_flood.any(), study.command
        # Beside the others, a flood that is under the threshold is left blank, and its row says so.
        assert all("no_answer" in flags.split() for flags in table["flags"][~has_flood]), study.command


def test_every_extreme_is_valid():
    """Otherwise it would test only the check of the option's range."""
    for values_by_key in EXTREMES.values():
        for key, values in values_by_key.items():
            for value in values.split():
                Settings().updated({key: value})


def test_every_option_with_a_range_has_its_extremes():
    assert {key for values_by_key in EXTREMES.values() for key in values_by_key} == set(VALUES) - NAMES
