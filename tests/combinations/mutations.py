"""Disable each option in turn, and show that a test of `make test` notices. `make mutations` runs this file.

A disabled option is still accepted, and still counts as given in pof's notes. Only its value is lost.
"""

import pytest
from cases import Case
from routes import Desk
from test_combinations import SHAPE_PRIOR_WITH_DURATION, faults_of
from test_each_option import ACTING_OPTIONS, check_that_it_acts

from pof.settings.options import Settings

# pof acts on the mere fact that these are given, so they are disabled by leaving them out altogether.
ACT_BY_BEING_GIVEN = {"missing_years", "low_outliers", "skew", "regional_skew_mse"}


def disable(key, monkeypatch, only_with=None):
    """Make pof use an option's default whatever is given, or only when another option is given too."""
    updated = Settings.updated

    def updated_without_effect(self, changes, origin=""):
        settings = updated(self, changes, origin)
        if not settings.given(key) or only_with and not settings.given(only_with):
            return settings
        if key in ACT_BY_BEING_GIVEN:
            return settings.without(key)
        return settings.model_copy(update={key: Settings.model_fields[key].default})

    monkeypatch.setattr(Settings, "updated", updated_without_effect)


@pytest.mark.parametrize("key", ACTING_OPTIONS)
def test_a_disabled_option_is_noticed(key, here, monkeypatch):
    check_that_it_acts(key, Desk("intact"))
    disable(key, monkeypatch)
    with pytest.raises(AssertionError, match="changes nothing|is refused"):
        check_that_it_acts(key, Desk("disabled"))


@pytest.mark.parametrize(
    ("key", "only_with", "text"),
    [
        ("prior", "duration", SHAPE_PRIOR_WITH_DURATION),
        ("to_unit", "unit", "annual unit={unit} to_unit=ft3/s"),
        ("low_outliers", "regional_skew", "annual low_outliers={340.555} regional_skew=-0.4 to_unit=ft3/s"),
    ],
    ids=["prior with duration", "to_unit with unit", "low_outliers with regional_skew"],
)
def test_an_option_that_another_disables_is_noticed(key, only_with, text, here, monkeypatch):
    case = Case.parse(text)
    assert not faults_of(case, Desk("intact"))
    disable(key, monkeypatch, only_with)
    (fault,) = faults_of(case, Desk("disabled"))
    assert f"--{key.replace('_', '-')} changes nothing" in fault
