"""What the columns that --causes names are taken to measure."""

import pytest
from helpers import FAULTS, table
from studies import flood

CAUSES = FAULTS / "answers/snowmelt_rain.csv"


def test_the_names_of_the_causes_do_not_change_the_flood(here):
    (here / "neutral.csv").write_text(CAUSES.read_text().replace("snowmelt,rain", "first,second"))
    expected = flood("neutral.csv", "--causes", "first,second")
    assert flood(CAUSES, "--causes", "snowmelt,rain") == expected == pytest.approx(1172, rel=0.002)


@pytest.mark.parametrize(
    ("titles", "quantity"),
    [
        ("rain,snowmelt", "flow"),
        ("precipitation,wind", "flow"),
        ("rain,snowmelt (m3/s)", "flow"),
        ("rain (l/s/km2),snowmelt (l/s/km2)", "flow"),
        ("rain (m),snowmelt (m)", "stage"),
        ("snowmelt (mm),rain (mm)", "rain"),
    ],
)
def test_causes_are_flows_unless_their_unit_says_otherwise(titles, quantity):
    text = CAUSES.read_text().replace("snowmelt,rain", titles)
    peaks = table("extract", "-", "--causes", titles, stdin=text)
    assert set(peaks.quantity.fillna("flow")) == {quantity}
