"""A mistyped year in a synthetic daily record."""

import pytest
from helpers import as_csv, pof, river, said


@pytest.mark.parametrize(("typed", "is_lone"), [("1882-06-26", True), ("1992-06-26", True), ("1982-06-26", False)])
def test_a_lone_day_is_named_as_a_possible_typing_error(typed, is_lone):
    text = as_csv(river(years=6)).replace("1982-06-26", typed)
    notes = said(pof("extract", "-", stdin=text))
    assert (f"{typed}, so the year may be a typing error" in notes) == is_lone
