"""The regional growth curve of an index-flood model."""

from dataclasses import dataclass, replace

from pof.errors import DataError
from pof.models.method import REGION
from pof.models.options import Region
from pof.notes import attempt
from pof.regions.homogeneity import growth_region, site_lmoments, sites_of
from pof.settings.options import Settings
from pof.steps.choices import exclusion_notes, named_models
from pof.steps.site_task import GaugeNetwork, PreparedSeries, SeriesTask, Source


@dataclass(frozen=True)
class GrowthCurve(Source):
    """The L-moment ratios of all the gauges of the input together."""

    region: Region | None

    @classmethod
    def is_wanted(cls, settings: Settings) -> bool:
        """Tell whether any model that is named is an index-flood model."""
        return any(REGION in name.method.takes for name in named_models(settings))

    @classmethod
    def share_out(cls, network: GaugeNetwork) -> dict[str, Source]:
        """Give every gauge the one region. A gauge with too short a record adds nothing to it."""
        attempts = (attempt(site_lmoments, gauge.maxima) for gauge in network.donor_gauges)
        lmoments = [result for result, _ in attempts if not isinstance(result, DataError)]
        source = cls(growth_region(sites_of(lmoments), network.settings.seed))
        return {gauge.site.station: source for gauge in network.gauges}

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Add the region to the options of the fit."""
        options = replace(series.options, region=self.region, region_exclusions=exclusion_notes(task.settings))
        return replace(series, options=options)
