"""Each year's flood interval, where a gap has made some of them bounds."""

import numpy as np

from pof.models import low_outliers
from pof.peaks.flood_intervals import assemble_years
from pof.peaks.series import AnnualSeries
from pof.records.history import History


def test_the_low_outlier_test_sees_a_flood_beside_a_gap_but_not_an_agencys_bound():
    flows = np.array([10.0, 20, 30, 40, 500, 600])
    code = np.array(["", "", "", "", "8", ""], dtype=object)
    annual = AnnualSeries.of(np.arange(2001, 2007), flows, code=code).with_bounds(flows > 100)
    years = assemble_years(annual, History())
    assert np.isinf(years.upper).tolist() == [False] * 4 + [True] * 2
    assert low_outliers.tested_flows(years.as_observed(annual)).tolist() == [10, 20, 30, 40, 600]
