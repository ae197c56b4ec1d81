"""The pooling group and the QMED of the FEH statistical method."""

from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.options import FehEvidence
from pof.notes import Note, attempt, inform, note, warn
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.records.site import DAILY_MEANS, Site
from pof.records.units import conversion, flow_unit
from pof.regions.feh.catchments import Catchments
from pof.regions.feh.editions import EDITIONS
from pof.regions.feh.findings import basis_of, cautions_of, donor_rows
from pof.regions.feh.study import FehStudy, as_ungauged, is_gauged, study_of
from pof.regions.gauges import GaugeSummary
from pof.regions.homogeneity import site_lmoments
from pof.settings.options import Settings
from pof.steps.choices import adopted_feh_year, exclusion_notes, feh_years
from pof.steps.preparation import prepare_record
from pof.steps.site_task import GaugeNetwork, PreparedSeries, SeriesTask, Source
from pof.wording import listed

FEH_UNIT = "m3/s"
# Two medians of one gauge's floods that differ by this ratio are unlikely to be of the same record.
_CONFLICTING_QMED_RATIO = 1.5
# A user may expect these options to change the statistics of a row of the sites file, which they cannot.
_OF_A_RECORD = ("start", "end", "year_start")


def _feh_units_in(site: Site) -> float:
    """Return the factor that turns a site's flows into m3/s."""
    return conversion(site.unit or FEH_UNIT, FEH_UNIT, site.area_km2)


def _with_statistics(gauge: GaugeSummary) -> Site:
    """Return a gauge with the statistics of its record, in place of any that its row of the sites file gives."""
    site = as_ungauged(gauge.site)
    if not quantity_of(site).is_flow:
        raise DataError("The FEH method applies only to flows", "Use another model")
    years, _, lcv, lskew, lkurt = site_lmoments(gauge.maxima)
    qmed = float(np.median(gauge.maxima)) * _feh_units_in(site)
    return replace(site, feh=site.feh | {"N": years, "QMED": qmed, "LCV": lcv, "LSKEW": lskew, "LKURT": lkurt})


def _record_cautions(gauge: Site, with_statistics: Site) -> list[Note]:
    """Say where a record's unit is assumed, or its QMED contradicts its row of the sites file."""
    notes = []
    if not gauge.unit:
        text = "the record of {station} states no unit, and the FEH method takes it to be in m3/s"
        notes.append(note(Code.TYPED_UNIT, text, "State it with --unit", station=gauge.station))
    stated = gauge.feh.get("QMED", np.nan)
    of_record = with_statistics.feh["QMED"]
    if stated > _CONFLICTING_QMED_RATIO * of_record or of_record > _CONFLICTING_QMED_RATIO * stated:
        text = "the record of {station} gives a QMED of {of_record:4} m3/s, in place of {stated:4} in the sites file"
        remedy = "Check the record's unit and its station"
        notes.append(note(Code.DOUBTFUL_QMED, text, remedy, station=gauge.station, of_record=of_record, stated=stated))
    return notes


def _tell_of_records(sites: list[Site]) -> None:
    with_both = [site.station for site in sites if is_gauged(site)]
    if with_both:
        text = "For {stations}, N, QMED and the L-moment ratios come from the record, and not from the sites file"
        inform(Code.FEH_RECORDS, text, stations=listed(with_both))
    of_daily_means = [site.station for site in sites if site.values_are == DAILY_MEANS]
    if of_daily_means:
        text = "The FEH method is for instantaneous peaks, and the records of {stations} hold daily mean flows"
        warn(Code.FEH_RECORDS, text, "Give their peaks, or --instantaneous", stations=listed(of_daily_means))


def _warn_of_idle_options(network: GaugeNetwork) -> None:
    network.settings.warn_unused(_OF_A_RECORD, "on the statistics that the sites file gives")
    if not network.gauges:
        network.settings.warn_unused(("unit",), "without a record, as the sites file gives QMED in m3/s")


def _common_unit(records: list[Site]) -> str:
    """Return the unit of flow that all the records share, or else m3/s."""
    units = {site.record_unit or site.unit for site in records}
    if len(units) == 1 and all(map(flow_unit, units)):
        return units.pop()
    return FEH_UNIT


def _check_series(peaks: Peaks, task: SeriesTask) -> None:
    if task.settings.minima or peaks.minima or task.duration or peaks.site.months:
        cause = "The FEH method applies only to the annual maximum peak flows of whole years"
        raise DataError(cause, "Leave out --minima, --duration and --months, or use another model")


@dataclass(frozen=True)
class FehPooling(Source):
    """The gauges of the sites file and of the input, from which each site's pooling group and donors are chosen."""

    gauges: Catchments
    # Why a record gives no statistics.
    failures: dict[str, DataError]
    # That of the sites without a record.
    unit: str
    # What is doubtful about each record, for the studies whose QMED uses it.
    record_cautions: dict[str, list[Note]]

    @classmethod
    def is_wanted(cls, settings: Settings) -> bool:
        """Tell whether there is a sites file, and any model that is named is an FEH model."""
        return bool(settings.sites and feh_years(settings))

    @classmethod
    def share_out(cls, network: GaugeNetwork) -> dict[str, Source]:
        """Give every site the one table of gauges. Its own group is chosen only if its result is wanted."""
        gauges = list(network.known_by_statistics)
        failures = {}
        record_cautions = {}
        for gauge in network.gauges:
            site, _ = attempt(_with_statistics, gauge)
            if isinstance(site, DataError):
                failures[gauge.site.station] = site
                site = as_ungauged(gauge.site)
            else:
                record_cautions[site.station] = _record_cautions(gauge.site, site)
            gauges.append(site)
        sites = [gauge.site for gauge in network.gauges]
        _tell_of_records(sites)
        if len(gauges) > len(sites):
            _warn_of_idle_options(network)
        source = cls(Catchments.of(gauges), failures, _common_unit(sites), record_cautions)
        stations = [site.station for site in sites]
        if adopted_feh_year(network.settings):
            stations += network.ungauged
        return dict.fromkeys(stations, source)

    def _study(self, year: int, series: PreparedSeries, task: SeriesTask) -> FehStudy:
        _check_series(series.peaks, task)
        if task.station in self.failures:
            raise self.failures[task.station]
        in_table = (gauge for gauge in self.gauges.sites if gauge.station == task.station)
        site = next(in_table, series.peaks.site)
        settings = task.settings
        return study_of(EDITIONS[year], site, self.gauges, settings.exclude_donor, settings.seed)

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Add the estimate of each edition that is named. An edition that cannot be applied fails its own models."""
        if not task.is_gauged:
            series = prepare_record(task, ungauged=Site(task.station, unit=self.unit))
        evidence: dict[int, FehEvidence | DataError] = {}
        for year in feh_years(task.settings):
            try:
                study = self._study(year, series, task)
                estimate = study.estimate._replace(qmed=study.qmed / _feh_units_in(series.peaks.site))
            except DataError as error:
                evidence[year] = error
                continue
            basis = (*basis_of(study), *exclusion_notes(task.settings))
            cautions = list(cautions_of(study))
            for station in study.donors.gauges.stations if study.donors else [task.station]:
                cautions += self.record_cautions.get(station, [])
            evidence[year] = FehEvidence(estimate, round(study.site.feh.get("N", 0)), basis, tuple(cautions))
            if year == adopted_feh_year(task.settings):
                series = replace(series, feh=study, donors=tuple(donor_rows(study)))
        return replace(series, options=replace(series.options, feh=evidence))
