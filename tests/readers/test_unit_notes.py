"""Units and multipliers in titles, notes and later headers. All the records are synthetic."""

import pytest
from helpers import error, pof, said, table

from pof.codes import Code
from pof.errors import DataError
from pof.notes import collect
from pof.readers.formats import read_source
from pof.readers.reading import ReadOptions
from pof.readers.text.source import Source

FLOWS = [float(20 + year * 7 % 23) + 0.5 for year in range(16)]
ROWS = [f"{1960 + index}-03-{10 + index},{flow}\n" for index, flow in enumerate(FLOWS)]
EARLY = "".join(ROWS[:8])
LATE = "".join(ROWS[8:])


def read(text):
    """Return the unit of a table whose values must all be read as written, and the codes of its notes."""
    with collect() as notes:
        (reading,) = read_source(Source("gauge.csv", "gauge", text.encode()), ReadOptions())
    assert reading.value.tolist() == FLOWS
    return reading.site.unit, {note.code for note in notes}


@pytest.mark.parametrize(
    "later",
    [
        "date,Flow (kcfs)",
        "date,Flow (ML/d)",
        "# date,Flow (m3/s)",
        "date,Stage (ft)",
        "date,Stage",
        "Day,Rainfall",
        "Flow (cfs),date",
        ",m3/s",
        "Unit: kcfs",
    ],
)
def test_a_later_header_that_changes_the_values_is_refused(later):
    with pytest.raises(DataError, match="line 10: "):
        read(f"date,Flow (cfs)\n{EARLY}{later}\n{LATE}")


def test_a_later_header_that_swaps_two_gauges_is_refused():
    text = f"date,Upper,Lower\n{EARLY}date,Lower,Upper\n{LATE}".replace(".5\n", ".5,7.1\n")
    assert "line 10: a second header" in error("read", "-", "--value-column", "Upper", stdin=text)


def test_a_later_header_between_blanks_is_refused():
    with pytest.raises(DataError, match="line 10: "):
        read(f"date,Flow (cfs)\n{EARLY}date,Flow (kcfs)\n{LATE}".replace(",", " "))


@pytest.mark.parametrize("later", ["date,Flow (cfs)", "Date,Discharge (ft3/s)", "date,Flow", ",cfs", "Gauge moved"])
def test_a_later_header_that_says_the_same_is_harmless(later):
    assert read(f"date,Flow (cfs)\n{EARLY}{later}\n{LATE}") == ("ft3/s", set())


@pytest.mark.parametrize(
    ("head", "foot", "unit"),
    [
        ("Unit: cfs\nMultiplier: 1000\ndate,Flow", "", "kcfs"),
        ("(values in thousands)\ndate,Flow (cfs)", "", "kcfs"),
        ("# Multiply all values by 100\ndate,Flow (m3/s)", "", "100 m3/s"),
        ("date,Flow (cfs)", "Note: flows are in thousands of cfs", "kcfs"),
        ("date,Flow", "Note: flows are in thousands of cfs", "kcfs"),
        ("date,Flow\n,1000 m3/s", "", "1000 m3/s"),
        ("date,Flow\n,100 cfs", "", "100 ft3/s"),
        ("date,Flow (cfs)\n,1000 cfs", "", "kcfs"),
        ("Annual maxima (kcfs)\ndate,Flow", "", "kcfs"),
        ("Peak discharge, in cubic feet per second x 1000\ndate,Flow", "", "kcfs"),
        ("Values in thousands\ndate,Flow (kcfs)", "", "kcfs"),
        ("Map scale 1:1000\nMultiplier: 1\nGrid of 1000 x 1000 m\ndate,Flow (cfs)", "", "ft3/s"),
        ("Damages in thousands of dollars\ndate,Flow (cfs)", "", "ft3/s"),
        ("Peaks (cfs) and means (m3/s)\ndate,Flow", "", ""),
        ("Bankfull flow (m3/s): 30\ndate,Flow", "", ""),
        ("Built in 1950 for 500 cfs\ndate,Flow", "", ""),
        ("Rated in m3/s\ndate,Stage", "", ""),
    ],
)
def test_the_unit_follows_the_lines_around_the_table(head, foot, unit):
    stated, codes = read(f"{head}\n{EARLY}{LATE}{foot}\n")
    assert stated == unit
    assert Code.UNIT_MULTIPLIER not in codes


@pytest.mark.parametrize(
    ("head", "middle", "unit"),
    [
        ("Scale factor: 10\ndate,Flow (cfs)", "", "ft3/s"),
        ("Multiplier: 2.5\ndate,Flow (cfs)", "", "ft3/s"),
        ("Values were divided by 1000\ndate,Flow (cfs)", "", "ft3/s"),
        ("Huron River (x 1000)\ndate,Flow (cfs)", "", "ft3/s"),
        ("Multiplier: 1000\ndate,Flow (kcfs)", "", "kcfs"),
        ("Multiplier: 1000\nMultiplier: 10\ndate,Flow (cfs)", "", "ft3/s"),
        ("Values in thousands\ndate,Flow", "", ""),
        ("date,Flow (cfs)", "Values in thousands\n", "ft3/s"),
    ],
)
def test_a_multiplier_in_doubt_needs_review(head, middle, unit):
    stated, codes = read(f"{head}\n{EARLY}{middle}{LATE}")
    assert stated == unit
    assert Code.UNIT_MULTIPLIER in codes


def test_parts_in_two_units_are_joined_with_to_unit(here):
    (here / "early.csv").write_text(f"date,Flow (m3/s)\n{EARLY}")
    (here / "late.csv").write_text(f"date,Flow (l/s)\n{LATE}")
    command = ("extract", "early.csv", "late.csv", "--station", "H")
    assert "Give --to-unit" in error(*command)
    litres = [1000 * flow for flow in FLOWS[:8]] + FLOWS[8:]
    assert table(*command, "--to-unit", "l/s")["value"].tolist() == pytest.approx(litres)
    assert "the first part's unit, m3/s" in said(pof(*command, "--to-unit", "l/s"))
