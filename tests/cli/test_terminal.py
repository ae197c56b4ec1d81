"""The default terminal: the result, then what needs review, then one line on the rest."""

import logging

import pandas as pd
import pytest
from helpers import DAILY, FAULTS, LITIJA, annual_csv, gev_sample, pof, river

import pof as package
from pof.notes import logger

DAM = FAULTS / "doubtful/dam_step.csv"
RUN = ("-o", "out", "-j", 1, "--no-report", "--no-compare")


def brief(*words, **keys):
    return pof(*words, "-T", 100, verbose=False, **keys)


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_decision_is_printed_once_after_the_result_and_the_rest_in_one_line(form):
    result = brief("design", DAM, "--format", form)
    decision, rest = result.stderr.splitlines()
    assert decision.startswith("Needs review: dam_step: The annual series has a large step change")
    assert "trend, step, serial_correlation" in rest and "--verbose" in rest
    assert result.output.index("design") < result.output.index("Needs review")
    assert ("large step" in result.stdout) == (form == "csv")
    assert "Mann-Kendall" in pof("design", DAM, "--format", form).stderr


def test_information_is_a_footnote_only_with_verbose():
    words = ("design", LITIJA, "-T", 1000, "--format", "table")
    result = pof(*words, verbose=False)
    assert "\n1: " not in result.stdout and "extrapolated" in result.stderr
    assert "\n1: " in pof(*words).stdout
    assert "95% credible interval" in result.stdout and "Basis of the estimate: " in result.stdout


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_decision_about_one_row_is_never_hidden(form):
    result = pof("design", "-", "-T", "2,1e7", "--format", form, stdin=annual_csv(gev_sample(12)), verbose=False)
    shown = result.stdout if form == "table" else result.stderr
    assert shown.count("10 times") == 1


def test_an_idle_option_a_choice_of_reading_and_the_rules_of_extract_are_always_shown():
    assert "--max-gap has no effect" in brief("design", LITIJA, "--max-gap", "5d").stderr
    assert "400 missing values" in brief("design", DAILY).stderr
    rules = pof("extract", DAILY, "--threshold", "rate:3", verbose=False).stderr
    assert "uswrc" in rules and "rate:3" in rules


def test_a_warning_of_several_durations_is_printed_once():
    flows = river(30)
    flows["1996":] /= 4
    result = brief("design", "-", "--duration", "1d,3d,7d", "--format", "table", stdin=flows.to_csv())
    assert result.output.count("large step change") == 1


def test_a_run_is_silent_on_models_that_nobody_asked_for(here):
    words = ("run", FAULTS / "doubtful/A_two_huge.csv", *RUN)
    assert "gev:lmom" in pof(*words, "-T", 100).stderr
    shown = brief(*words).stderr
    assert "gev:lmom" not in shown and shown.count("contradicts the model") == 1


def test_an_option_that_was_given_is_not_advised(here):
    rows = [f"{1951 + index},{flow:.1f},{'1' if index < 9 else ''}" for index, flow in enumerate(gev_sample(30))]
    (here / "peaks.csv").write_text("\n".join(["year,peak_va,peak_cd", *rows]))
    advice = "--instantaneous estimates"
    assert advice in pof("design", "peaks.csv").stderr
    assert advice not in pof("design", "peaks.csv", "--instantaneous").stderr


@pytest.mark.parametrize("command", [("design", "-j", 1), ("run", *RUN)], ids=["design", "run"])
def test_many_sites_get_counts(command, here):
    dam = pd.read_csv(DAM, index_col="year").iloc[:, 0]
    sites = {f"dam{index}": dam for index in range(7)} | {"natural": pd.Series(gev_sample(60), dam.index)}
    pd.concat(sites, names=["station"]).rename("flow").to_csv("sites.csv")
    shown = brief(*command, "sites.csv").stderr
    assert "7 of 8 sites need review: dam0 (large_step), " in shown and "and 2 more" in shown
    assert "each flag: large_step 7, " in shown
    assert len(shown.splitlines()) == 3


def test_quiet_hides_decisions_and_the_logger_gets_everything(caplog, monkeypatch):
    assert brief("design", DAM, "--quiet").stderr == ""
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    with caplog.at_level(logging.INFO, "pof"):
        package.design(DAM, T=100)
    assert "Mann-Kendall" in caplog.text and "large step" in caplog.text
