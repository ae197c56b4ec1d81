"""A flood that a gap cuts short is measured as no smaller than with zeros in the gap."""

import numpy as np
import pandas as pd
import pytest
from helpers import river

import pof


@pytest.mark.parametrize("days", [slice("1985-06-11", "1985-06-15"), slice("1985-06-05", "1985-06-09")])
def test_the_limb_beside_a_gap_falls_to_zero_in_one_step(days):
    flows = river(10).rename("flow (m3/s)")
    flows["1985-06-01":"1985-06-20"] = 10
    flows["1985-06-10"] = 2010
    flows[days] = np.nan
    peaks = pof.extract(flows, threshold=110)
    (flood,) = peaks[(peaks.series == "pot") & (pd.to_numeric(peaks.value) == 2010)].itertuples()
    # A triangle 1,900 high, whose sides fall by 2,000 and by 2,010 in a day.
    duration = 1900 / 2000 + 1900 / 2010
    assert flood.duration_days == pytest.approx(duration)
    assert flood.volume == pytest.approx(1900 * duration * 86400 / 2)
