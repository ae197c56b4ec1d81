"""Settings are validated again when they change, and a value that was accepted once must stay as it is."""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from helpers import LITIJA, error, pof
from pytest import approx

import pof as package
from pof.records.units import CUBIC_METRES_A_SECOND
from pof.settings.options import Settings

# Between them, these are parsed by every validator that changes what was written.
WRITTEN = [
    *("0", "0.5", "1", "12", "1950", "1%", "99%", "100%", "105%", "999%", "10%,150%", "2, 10", "a,b", " padded "),
    *("october", "7d", "1d,3d", "11-4,5-10", "rate:3", "1950-10-01", "gev:lmom", "shape=normal:0,0.1", "HWN", "cfs"),
    *CUBIC_METRES_A_SECOND,
    ["a,b", "c"],
    1950,
    0.25,
    True,
]


@pytest.mark.parametrize("key", Settings.model_fields)
def test_an_accepted_value_survives_a_change_of_the_settings(key):
    for written in WRITTEN:
        try:
            settings = Settings.model_validate({key: written})
        except ValueError:
            continue
        assert settings.without() == settings
        assert pickle.loads(pickle.dumps(settings)).updated({}) == settings


def test_a_bare_number_of_one_or_more_is_still_refused():
    assert "write a percentage" in error("design", LITIJA, "--allowance", "1.05", status=2)


@pytest.mark.parametrize("way", ["command line", "config", "station list", "python"])
def test_a_run_takes_shares_of_100_percent_and_more(here, way):
    quick = ["-T", 100, "-o", "out", "--no-compare", "--no-report", "--draws", 200]
    if way == "command line":
        pof("run", LITIJA, "--allowance", "105%", "--rating-error", "100%", *quick)
    elif way == "config":
        Path("study.yaml").write_text(f"input: {LITIJA}\nallowance: 105%\nrating_error: 100%\n")
        pof("run", "study.yaml", *quick)
    elif way == "station list":
        Path("list.csv").write_text(f"file,allowance,rating_error\n{LITIJA},105%,100%\n")
        pof("run", "--stations", "list.csv", *quick)
    else:
        options = {"return_period": 100, "output": "out", "compare": False, "report": False, "draws": 200}
        package.run(LITIJA, allowance="105%", rating_error="100%", **options)
    flood = pd.read_csv("out/design.csv").iloc[0]
    assert flood.design == approx(2.05 * flood.design_before_allowance)
