import pytest

from pof.records.years import duration_adjective


@pytest.mark.parametrize(
    ("text", "words"), [("7d", "7-day"), ("7", "7-day"), ("48h", "2-day"), ("1.5d", "36-hour"), ("90min", "90-minute")]
)
def test_a_duration_is_worded_as_an_adjective(text, words):
    assert duration_adjective(text) == words
