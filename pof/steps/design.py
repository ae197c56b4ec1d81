"""The flood to adopt, at a gauge alone or among its neighbours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from pof.errors import DataError, UsageError, suggest
from pof.models.fitting import Fit, fit_model
from pof.models.inference.rivers import RIVERS
from pof.models.method import FitTask, ModelName
from pof.models.methods import parse_model
from pof.models.options import FitOptions, Region, RegionalPrior
from pof.notes import collect, inform, note, warn
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import DAILY_MEANS, ESTIMATED_PEAKS, Site
from pof.regions.gauges import GaugeSummary, summarise
from pof.regions.priors import network_of, regional_priors
from pof.report.chart import Chart
from pof.settings.fit_options import fit_options
from pof.settings.options import Settings
from pof.steps import analysis
from pof.steps.answers import FloodRequest, quantile_rows
from pof.steps.inputs import Loaded, Opened, station_peaks
from pof.steps.outcome import Outcome
from pof.steps.region import region_for
from pof.tables.note_cells import joined_text
from pof.tables.results import DESIGN_COLUMNS, DONOR_COLUMNS
from pof.tables.sites import read_sites
from pof.tables.table import Row, Table
from pof.wording import listed

_BULLETIN_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500)
DAILY_SHORTFALL = note(
    "daily_means",
    "these are daily means, which at real gauges are about a fifth under the true peaks, and at one in ten under half",
    "--instantaneous estimates the peaks",
)


def adopted_name(settings: Settings) -> ModelName:
    if settings.model:
        return parse_model(settings.model[0])
    if settings.psf or settings.regional_skew is not None:
        return parse_model("lp3:ema")
    return parse_model("design") if settings.variable == "value" else parse_model("poisson+gp:bayes")


def with_regional_prior(options: FitOptions, regional: RegionalPrior) -> FitOptions:
    return replace(options, priors=replace(options.priors, regional=regional))


def design_fit(peaks: Peaks, settings: Settings, regional: RegionalPrior, options: FitOptions) -> Fit:
    fit, site = fit_model(peaks, adopted_name(settings), with_regional_prior(options, regional)), peaks.site
    if fit.model:
        analysis.warn_of_notes(fit)
    if fit.model is None or peaks.minima or settings.variable != "value":
        return fit
    if site.values_are == DAILY_MEANS:
        return replace(
            fit, notes=(*fit.notes, DAILY_SHORTFALL), basis=(*fit.basis, note("daily_means", "daily mean flows"))
        )
    if site.values_are == ESTIMATED_PEAKS:
        said = "peaks estimated from daily means, give or take {error:.0%}"
        return replace(fit, basis=(*fit.basis, note("estimated_peaks", said, error=site.value_error)))
    return fit


def no_design_flood(fit: Fit) -> str:
    return (
        f"There is no design flood: {fit.notes[0].values['cause']}. {fit.notes[0].values['remedy']}".strip(" .") + "."
    )


def design_request(settings: Settings) -> FloodRequest:
    return analysis.flood_request(
        settings, _BULLETIN_PERIODS if adopted_name(settings) == parse_model("lp3:ema") else analysis.DEFAULT_PERIODS
    )


def design_rows(fit: Fit, settings: Settings) -> list[Row]:
    """A Bayesian model's design flood is its predictive one. Any other's is its estimate, as standards prescribe."""
    rows = quantile_rows(fit, design_request(settings), analysis.interval_options(settings), fit.name.method.predictive)
    common = {
        "n_years": fit.model and fit.model.n_years,
        "basis": joined_text(fit.basis),
        "lat": fit.site.lat,
        "lon": fit.site.lon,
    }
    if settings.allowance and fit.model:
        common |= {
            "allowance": settings.allowance,
            "basis": f"{joined_text(fit.basis)}; raised by an allowance of {settings.allowance * 100:g}%",
        }
    adopted = "predictive" if fit.name.method.predictive else "estimate"
    return [{**row, **common, "design": row.get(adopted, np.nan) * (1 + (settings.allowance or 0))} for row in rows]


def ungauged(place: Site, regional: RegionalPrior) -> Peaks:
    if regional.failure:
        raise DataError(regional.failure)
    site = replace(place, unit=regional.unit, values_are=regional.values_are)
    return Peaks(site, AnnualSeries.of(np.empty(0), np.empty(0)))


def gauge_summary(peaks: Peaks, settings: Settings) -> GaugeSummary:
    with collect():
        return summarise(
            FitTask(peaks, adopted_name(settings), fit_options(peaks.site, [adopted_name(settings)], settings))
        )


def check_pooling(settings: Settings) -> None:
    if settings.sites and adopted_name(settings) != parse_model("design"):
        raise UsageError(
            f"--sites informs pof's own design flood, and {adopted_name(settings)} is adopted here. "
            "Leave one of them out."
        )
    if settings.sites and (settings.minima or settings.trend):
        raise UsageError("--sites pools the floods of unchanging rivers. Leave out --minima and --trend.")
    if not settings.sites:
        settings.warn_unused(("donors",), "without --sites")


def place_of(places: Mapping[str, Site], summary: GaugeSummary) -> Site:
    return summary.site.described_by(places.get(summary.site.station))


def ungauged_places(places: Mapping[str, Site], recorded: Sequence[str]) -> list[Site]:
    """A site whose record could not be read is a failure, not an ungauged site."""
    known, plain = set(recorded), {station.lstrip("0"): station for station in recorded if station not in places}
    for station in places:
        if station not in known and station.lstrip("0") in plain:
            raise DataError(
                f"The sites file has {station}, and the records have {plain[station.lstrip('0')]}. "
                "A spreadsheet drops leading zeros; write the ids alike."
            )
    return [place for station, place in places.items() if station not in known]


def priors_among(
    places: Mapping[str, Site], summaries: Sequence[GaugeSummary], others: list[Site]
) -> dict[str, RegionalPrior]:
    targets: list = [(place_of(places, summary), summary) for summary in summaries]
    network = network_of(targets)
    if network:
        stations = np.array([place.station for place in network.layout.places])
        for barred, cause in (
            (network.layout.repeats >= 0, "repeat another gauge's record"),
            (network.discordant, "have floods that vary quite unlike their neighbours'"),
            (np.array([gauge.regulated for gauge in network.layout.gauges]), "are regulated"),
        ):
            if barred.any():
                inform(f"These gauges lend nothing, as they {cause}: {listed(stations[barred])}.")
    return regional_priors(network, targets + [(place, None) for place in others], RIVERS["gev"])


def wanted_sites(stations: Sequence[str], settings: Settings) -> list[str]:
    for site in settings.site:
        if site not in stations:
            raise UsageError(f"--site {site} is in neither the records nor the sites file. {suggest(site, stations)}")
    return [station for station in stations if not settings.site or station in settings.site]


# A way to a station's peaks, the peaks themselves, or the place of an ungauged site; and what is lent to it.
Item: TypeAlias = tuple[Callable[[], Loaded] | Peaks | Site, RegionalPrior]


def _fit_of(settings: Settings, region: Region | None, item: Item) -> tuple[Peaks, Fit]:
    source, regional = item
    peaks = (
        ungauged(source, regional)
        if isinstance(source, Site)
        else source
        if isinstance(source, Peaks)
        else source().peaks
    )
    options = replace(fit_options(peaks.site, [adopted_name(settings)], settings), region=region)
    fit = design_fit(peaks, settings, regional, options)
    if fit.model is None:
        raise DataError(no_design_flood(fit))
    return peaks, fit


def _rows_of(settings: Settings, region: Region | None, item: Item) -> list[Row]:
    fit = _fit_of(settings, region, item)[1]
    analysis.warn_unused_interval_options([fit], settings)
    return design_rows(fit, settings)


def _summarised(settings: Settings, load: Callable[[], Loaded]) -> tuple[Peaks, GaugeSummary]:
    peaks = load().peaks
    return peaks, gauge_summary(peaks, settings)


def design(opened: Opened, settings: Settings) -> Outcome:
    check_pooling(settings)
    analysis.flood_request(settings)
    name, outcome = adopted_name(settings), Outcome()
    if len(settings.model) > 1:
        warn(f"One model gives the design flood, so only the first is used: {name}. `pof compare` shows the others.")
    loaders = station_peaks(opened, settings, "design" if not name.counts else "all")
    items: dict[str, Item] = {station: (load, RegionalPrior()) for station, load in loaders.items()}
    if settings.sites:
        places = read_sites(settings.sites)
        others = [] if settings.station else ungauged_places(places, list(loaders))
        wanted_sites([*loaders, *(place.station for place in others)], settings)
        found = outcome.each(loaders, partial(_summarised, settings), settings, "Reading", only=settings.site)
        regionals = priors_among(places, [summary for _, summary in found.values()], others)
        items = {
            station: (replace(peaks, site=peaks.site.described_by(places.get(station))), regionals[station])
            for station, (peaks, _) in found.items()
        }
        items |= {place.station: (place, regionals[place.station]) for place in others}
        items = {station: item for station, item in items.items() if not settings.site or station in settings.site}
    else:
        items = {station: items[station] for station in wanted_sites(list(items), settings)}
    region = region_for([name], loaders, settings)
    rows = outcome.each(items, partial(_rows_of, settings, region), settings)
    outcome.table = Table(DESIGN_COLUMNS, [row for own in rows.values() for row in own])
    outcome.extras["donors"] = Table(DONOR_COLUMNS, [row for station in rows for row in items[station][1].donors])

    def figure() -> Chart:
        from pof.report.frequency_figures import design_chart

        if len(rows) > 1:
            raise UsageError(f"A figure shows one station, and there are {len(rows)}. Choose one with --site.")
        with collect():
            peaks, fit = _fit_of(settings, region, items[next(iter(rows))])
        observed = analysis.observations(peaks, [fit], settings) if len(peaks.annual.year) else None
        return design_chart(fit, analysis.interval_options(settings), observed, outcome.table.rows)

    outcome.figure = figure
    return outcome
