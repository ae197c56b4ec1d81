"""With any options, a site below a gauge and a dry tributary has the gauge's floods."""

import os

import pandas as pd
import pytest
from answers import difference
from cases import all_cases, sample
from refusals import expected_refusals
from routes import Desk, answer_of
from synthetic import GAUGE

# These choose among stations, or need the sites file for another purpose.
OF_OTHER_SITES = {"sites", "site", "station", "extend_from", "exclude_donor"}
CASES = [
    case
    for case in all_cases()
    if case.kind == "daily" and not expected_refusals(case.kind, case.options)
    if not OF_OTHER_SITES & set(case.options)
]
CHOSEN = CASES if os.environ.get("POF_COMBINATIONS") == "all" else sample(CASES, 4)


@pytest.mark.parametrize("case", CHOSEN, ids=str)
def test_a_dry_tributary_changes_nothing(case, here):
    study = Desk().open(case)
    (path,) = study.inputs
    encoding = case.options.get("encoding")
    gauge = pd.read_csv(path, dtype=str, keep_default_na=False, encoding=encoding)
    dry = gauge.assign(station="dry", **{gauge.columns[-1]: "0"})
    pd.concat([gauge.assign(station="main"), dry]).to_csv("tributaries.csv", index=False, encoding=encoding)
    (here / "junction.csv").write_text(f"station,sum_of\n{GAUGE},main+dry\n")
    below = answer_of("design", "design", "tributaries.csv", *study.words, "--sites=junction.csv", f"--site={GAUGE}")
    assert not difference(study.answer, below), f"{study.command}\n{below.messages}"
