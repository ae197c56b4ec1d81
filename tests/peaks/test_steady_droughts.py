"""A steady low flow beside a gap, whose observed and possible means differ only by rounding."""

import numpy as np
import pandas as pd
import pytest
from helpers import table


@pytest.mark.parametrize("factor", [1, 0.3048**-3, 1000, 86.4, 1 / 3, 0.7])
def test_a_steady_drought_before_a_gap_is_a_bound_in_any_unit(factor):
    days = pd.date_range("1990-01-01", "2005-12-31")
    flows = pd.Series(np.random.default_rng(1).uniform(2, 300, len(days)), days)
    flows["1997-12-10":"1997-12-31"] = 0.86
    flows["1998-01-01":"1998-12-31"] = np.nan
    record = (flows * factor).rename("flow").rename_axis("date").to_csv()
    rows = table("design", "-", "--minima", "--duration", "7d", "-T", 10, stdin=record)
    assert "1997 as upper bounds" in rows.basis[0]
