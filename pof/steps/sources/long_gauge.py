"""A gauge with a longer record, from which the other gauges' annual series are extended."""

from dataclasses import dataclass, replace

from pof.errors import DataError, UsageError
from pof.notes import cautions, passing
from pof.peaks.extension import LongRecord, extended
from pof.records.quantity import quantity_of
from pof.settings.options import Settings
from pof.steps.site_task import GaugeNetwork, PreparedSeries, SeriesTask, Source
from pof.steps.sources.own_record import with_history_overruling


@dataclass(frozen=True)
class LongGauge(Source):
    """The gauge of --extend-from."""

    record: LongRecord

    @classmethod
    def is_wanted(cls, settings: Settings) -> bool:
        """Tell whether --extend-from is given."""
        return bool(settings.extend_from)

    @classmethod
    def share_out(cls, network: GaugeNetwork) -> dict[str, Source]:
        """Give the long record to every other gauge."""
        name = str(network.settings.extend_from)
        long_gauge = next((gauge for gauge in network.gauges if gauge.site.station == name), None)
        if long_gauge is None:
            raise DataError(f"--extend-from {name} has no usable record", "See its error with `pof inspect`")
        others = [gauge.site for gauge in network.gauges if gauge is not long_gauge]
        for site in others:
            if site.year_start != long_gauge.site.year_start:
                cause = f"The years of {site.station} and {name} start in different months"
                raise UsageError(cause, "Give --year-start")
        has_zero = quantity_of(long_gauge.site).has_zero
        source = cls(LongRecord(name, long_gauge.year, long_gauge.maxima, has_zero, long_gauge.site.unit))
        return {site.station: source for site in others}

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Add the estimated years to the annual series."""
        with passing() as notes:
            peaks, basis, extension = extended(series.peaks, self.record)
        series = replace(
            series.with_peaks(peaks),
            options=replace(series.options, extension=extension),
            basis=(*series.basis, *basis),
            cautions=(*series.cautions, *cautions(notes)),
            carried=(*series.carried, *cautions(notes)),
        )
        return with_history_overruling(series)
