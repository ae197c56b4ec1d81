"""The flow that each tributary carries during the design flood below a confluence."""

from collections.abc import Sequence

import numpy as np

from pof.steps.route import Analysis
from pof.tables.table import Row

# The shares are those of this many of the most extreme years.
_N_EVENTS = 10
UNGAUGED_AREA = "ungauged area"


def tributary_rows(site: Analysis, design_rows: Sequence[Row]) -> list[Row]:
    """Divide each design flow among the tributaries, by their mean shares in the largest floods of the sum.

    The range is that of the least and the greatest share in those floods.
    """
    tributaries = site.prepared.tributaries
    if tributaries is None or site.settings.variable != "value":
        return []
    peaks = site.peaks
    annual = peaks.annual.rows(peaks.annual.systematic & ~np.isnat(peaks.annual.time))
    most_extreme = np.argsort(annual.value if peaks.minima else -annual.value, kind="stable")[:_N_EVENTS]
    if not len(most_extreme):
        return []
    shares = tributaries.shares(annual.time[most_extreme], peaks.site.duration_seconds)
    if not shares.size:
        return []
    names = [gauge.station for gauge in tributaries.sites]
    transfer = site.prepared.transfer
    if transfer:
        shares = np.vstack([shares / transfer.factor, np.full(shares.shape[1], 1 - 1 / transfer.factor)])
        names.append(UNGAUGED_AREA)

    rows: list[Row] = []
    for flood in design_rows:
        common = {key: flood.get(key) for key in ("station", "return_period", "unit", "allowance", "duration")}
        design = flood["design"]
        for name, of_tributary in zip(names, shares, strict=True):
            share = of_tributary.mean()
            flows = {"flow": design * share}
            if name != UNGAUGED_AREA:
                flows |= {"lower": design * of_tributary.min(), "upper": design * of_tributary.max()}
            rows.append(common | flows | {"tributary": name, "share": share, "n": len(of_tributary)})
    return rows
