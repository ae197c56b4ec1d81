"""The sources of a site's evidence. Each file holds one, and `site_task.Source` is their interface."""

from pof.steps.site_task import Source
from pof.steps.sources.donors import Donors
from pof.steps.sources.feh_pooling import FehPooling
from pof.steps.sources.growth_curve import GrowthCurve
from pof.steps.sources.long_gauge import LongGauge

# The sources that come from the records of all the gauges, in the order in which they add to a series.
SHARED_SOURCES: tuple[type[Source], ...] = (LongGauge, Donors, GrowthCurve, FehPooling)
