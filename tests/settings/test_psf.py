"""PeakFQ studies give version 7.5.1's answer, or stop and say why."""

import pandas as pd
import pytest
from helpers import FAULTS, pof, table

STUDIES = pd.read_csv(FAULTS / "psf/expected.csv").set_index("file")
REFUSED = {"histperiod_only.psf": "HistPeriod", "no_skewopt.psf": "GenSkew"}


@pytest.mark.parametrize("name", STUDIES.index.difference(REFUSED))
def test_the_flood_and_its_limits(name):
    flood = table("design", FAULTS / "psf" / name, "-T", 100).iloc[0]
    assert [flood.design, flood.lower, flood.upper] == pytest.approx(list(STUDIES.loc[name].iloc[:3]), 0.003)


@pytest.mark.parametrize(("name", "words"), REFUSED.items())
def test_what_cannot_be_honoured_is_named(name, words):
    result = pof("design", FAULTS / "psf" / name, status=2)
    assert words in result.stderr and not result.stdout


@pytest.mark.parametrize("name", ["no_historic.psf", "begyear.psf"])
def test_a_warning_where_version_8_differs(name):
    assert "ersion 8" in pof("design", FAULTS / "psf" / name).stderr.replace("PeakFQ 8", "version 8")
