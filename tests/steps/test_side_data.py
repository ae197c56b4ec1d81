"""What the side files say of each station reaches its design flood."""

import pytest
from helpers import pof
from studies import flood


@pytest.mark.usefixtures("study_files")
def test_side_files_are_read_with_care():
    usual = flood("net.csv", "--site", "G01", "--sites", "sites_g.csv")
    assert flood("net.csv", "--site", "G01", "--sites", "sites_area_words.csv") == usual
    assert flood("net.csv", "--site", "G01", "--sites", "sites_own999.csv") == pytest.approx(usual, rel=0.02)
    assert "0, 0" in pof("design", "net.csv", "--site", "G01", "--sites", "sites_00.csv").stderr
    trend = ("peaks.csv", "--trend", "location", "--covariate")
    assert flood(*trend, "cov_remarks.csv") == flood(*trend, "cov.csv")
