"""No row that holds a value is left out in silence. All the records are synthetic."""

import numpy as np
import pytest

from pof.notes import collect
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text.dates import Times

FIVE_YEARS = [(Times.of_years(np.arange(2001, 2006)), np.array([100.0, 200, 300, 400, 2000]))]


@pytest.mark.parametrize(
    ("cell", "caption", "minima", "needs_review"),
    [
        ("299", "", False, False),
        ("300", "", False, True),
        ("12,900 est", "", False, True),
        (">500", "", False, True),
        ("3000", "Total", False, False),
        ("600", "Mean", False, False),
        ("2000", "Maximum", False, False),
        ("2500", "Maximum", False, True),
        ("150", "", True, True),
        ("2500", "", True, False),
        ("-999", "", True, False),
        ("100", "Minimum", True, False),
    ],
)
def test_a_skipped_row_is_named_and_judged_by_its_size(cell, caption, minima, needs_review):
    with collect() as notes:
        report_skipped("a.csv", [SkippedRow(7, [cell], caption)], "without a date", Yardstick(FIVE_YEARS, minima))
    assert notes[0].text == "a.csv: skipped 1 line without a date: 7"
    assert [note.code for note in notes[1:]] == (["skipped_flood"] if needs_review else [])
