"""Every pair of the options of `design`, on five synthetic inputs: each is refused as listed, or keeps the invariants.

A seeded sample runs by default. `POF_COMBINATIONS=all` runs every case, as `make combinations` does, in a seeded random
order. `POF_COMBINATIONS="annual start=1995 model=gev:mle"` runs that one case.
"""

import os
from itertools import combinations

import pytest
from cases import Case, all_cases, regrouped, sample, shuffled, tried_options
from invariants import breaches
from refusals import expected_refusals
from routes import Desk, Unclear
from samples import LEFT_OUT, OPTIONS, values_of
from synthetic import KINDS

SAMPLED_PER_INPUT = 1
# One case in so many also makes the comparison.
COMPARE_EVERY = 25
SHAPE_PRIOR_WITH_DURATION = "daily duration=3d prior=shape=normal:-0.2,0.05 perception=perception.csv"
# Each of these once went wrong.
KNOWN = [
    "paired",
    "annual start=1995",
    "annual unit={unit} to_unit=ft3/s",
    "annual ari=2,25,100 lifetime=30",
    "annual weight_with=regression.csv return_period=1.5,20,200",
    "stage allowance=20%",
    "stage extend_from=G2",
    "daily sites=sites.csv",
    "annual rating_curve=rating.csv allowance=20% to_unit=ft3/s",
    "daily minima=true",
    "daily duration=3d minima=true months=1-6 sites=sites.csv",
    "daily variable=volume",
    "daily psf=bulletin.psf sites=sites.csv",
    SHAPE_PRIOR_WITH_DURATION,
    "daily independence=runs",
    "paired end=2001",
    "network model=gev:regional",
    "network model=glo:feh2025",
    "annual low_outliers={340.555} regional_skew=-0.4 regional_skew_mse=0.1 to_unit=ft3/s",
]
CASES = all_cases()


def chosen():
    asked = os.environ.get("POF_COMBINATIONS", "")
    known = [Case.parse(text) for text in KNOWN]
    if asked == "all":
        return known + shuffled(CASES)
    if asked:
        return [Case.parse(asked)]
    answered = [case for case in CASES if not expected_refusals(case.kind, case.options)]
    return known + sample(answered, SAMPLED_PER_INPUT)


CHOSEN = chosen()


def faults_of(case, desk, compare=False):
    """Return a report of the case's breaches, with the way to repeat it, or nothing if it has none."""
    study = desk.open(case)
    try:
        sentences = list(breaches(study, case.options, compare))
    except Unclear as error:
        sentences = [f"no clear message: {error}"]
    if not sentences:
        return []
    return ["\n".join([f"POF_COMBINATIONS='{case}'", study.command, *(f"* {sentence}" for sentence in sentences)])]


@pytest.mark.parametrize("case", CHOSEN, ids=str)
def test_a_case_is_refused_as_listed_or_keeps_the_invariants(case, here):
    desk = Desk()

    def is_refused(part):
        try:
            return desk.open(part).answer.refused
        except Unclear:
            return True

    faults = faults_of(case, desk, compare=case in CHOSEN[::COMPARE_EVERY])
    if len(case.pairs) > 1 and is_refused(case):
        faults += [fault for part in regrouped(case, is_refused) for fault in faults_of(part, desk)]
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)


def test_every_option_has_a_value_or_a_reason():
    lacking = [key for key in OPTIONS if key not in LEFT_OUT and not all(values_of(key, kind) for kind in KINDS)]
    assert not lacking, (
        f"No value to try for {', '.join(lacking)}. In tests/combinations/samples.py, give each a line in VALUES, "
        "or its reason in LEFT_OUT."
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_cases_hold_every_pair_and_every_value(kind):
    cases, keys = [case for case in CASES if case.kind == kind], tried_options(kind)
    assert {frozenset(pair) for case in cases for pair in case.pairs} == set(map(frozenset, combinations(keys, 2)))
    assert all(set(pair) <= set(case.options) for case in cases for pair in case.pairs)
    tried = {item for case in cases for item in case.options.items()}
    assert tried >= {(key, value) for key in keys for value in values_of(key, kind)}


@pytest.mark.parametrize("kind", KINDS)
def test_each_input_has_a_design_flood(kind, here):
    """Otherwise every case could pass by stopping."""
    assert not Desk().open(Case(kind, {})).answer.refused


def test_a_refusal_that_is_not_listed_is_a_fault(here, monkeypatch):
    monkeypatch.setattr("refusals.REFUSALS", [])
    (fault,) = faults_of(Case.parse("stage allowance=20%"), Desk())
    assert "refusals.py does not list it" in fault
