"""The FEH 2025 method beside pof's own pooling, and the coverage of its interval, on UK gauges: `make feh`.

This rewrites the tables of docs/feh-validation.md. The NRFA's descriptors are the second argument.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pof.curves.fitted import FittedCurve
from pof.diagnostics.backtest import Tally, ratios, scored
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.fitting import fit_model
from pof.models.growth import GrowthEstimate, growth_parameters
from pof.models.inference.rivers import RIVERS
from pof.models.method import FitTask
from pof.models.methods import parse_model
from pof.models.options import FitOptions, PriorOptions
from pof.models.targets import IntervalOptions, Target
from pof.notes import collect
from pof.numerics.arrays import Array, random_stream
from pof.numerics.national_grids import BRITISH_GRID
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.regions.feh.catchments import Catchments, faults_of
from pof.regions.feh.editions import FEH_2025
from pof.regions.feh.study import as_ungauged, study_of
from pof.regions.gauges import summarise
from pof.regions.homogeneity import lmoment_ratios
from pof.regions.priors import network_of, regional_priors
from pof.tables.nrfa_folder import flood_statistics
from pof.tables.sites import read_sites
from scripts import rivers
from scripts.markdown import fill, markdown_table

PAGE = "feh-validation.md"
PERIODS = np.array([2.0, 10.0, 100.0])
LEVEL = 0.95
GLO = FAMILIES["glo"]
DESIGN = parse_model("design")
_SEED = 1
_FOLDS = 20
_DRAWS = 2000
_RESAMPLES = 2000
_FEWEST_YEARS = 20
_GAUGED_YEARS = 15


class Gauge(NamedTuple):
    """A row of the NRFA's table, with its annual maxima in order of year."""

    site: Site
    years: Array
    maxima: Array


def nrfa_sites() -> dict[str, Site]:
    """Read the NRFA's table, and place each site at its centroid for pof's own pooling."""
    path = sys.argv[2] if len(sys.argv) > 2 else "../shared/reference/feh/feh2025/sites.csv"
    sites = {}
    for station, site in read_sites(path).items():
        lat, lon = BRITISH_GRID.degrees(site.feh["EAST"], site.feh["NORTH"])
        sites[station] = replace(site, lat=lat, lon=lon)
    return sites


def uk_gauges(sites: dict[str, Site]) -> list[Gauge]:
    records = rivers.records("uk").dropna().sort_values("year").groupby("station")
    return [Gauge(sites[station], rows.year.to_numpy(), rows.flow.to_numpy()) for station, rows in records]


def is_scored(gauge: Gauge) -> bool:
    return len(gauge.maxima) >= _FEWEST_YEARS and not faults_of(gauge.site, FEH_2025.pooling_descriptors)


def folds_of(gauges: list[Gauge]) -> list[tuple[list[Gauge], list[Gauge]]]:
    """Return the gauges to score in each fold, and those that may inform them."""
    fold = random_stream(_SEED, "folds").permutation(len(gauges)) % _FOLDS
    folds = []
    for left_out in range(_FOLDS):
        to_score = [gauges[row] for row in np.flatnonzero(fold == left_out) if is_scored(gauges[row])]
        informing = [gauges[row] for row in np.flatnonzero(fold != left_out)]
        folds.append((to_score, informing))
    return folds


def floods_of(parameters: Parameters) -> Array:
    """Return the quantiles of a generalised logistic distribution, with a row for each return period."""
    return np.array([GLO.value(np.log(period - 1), parameters) for period in PERIODS])


def feh_floods(scored_gauges: list[Gauge], informing: list[Site]) -> dict[str, Array]:
    """Return each gauge's floods by the FEH 2025 method, as if it were ungauged."""
    catchments = Catchments.of(informing)
    studies = (study_of(FEH_2025, as_ungauged(gauge.site), catchments) for gauge in scored_gauges)
    return {study.site.station: floods_of(study.estimate.parameters(GLO)).ravel() for study in studies}


def pooled_floods(gauges: list[Gauge]) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return the best estimates and the design floods of pof's own pooling, which learns nothing from a site's fold."""
    summaries = {
        gauge.site.station: summarise(FitTask(Peaks(gauge.site, AnnualSeries.of(gauge.years, gauge.maxima)), DESIGN))
        for gauge in gauges
    }
    no_record = AnnualSeries.of(np.empty(0), np.empty(0))
    estimates = {}
    design_floods = {}
    for left_out, informing in folds_of(gauges):
        network = network_of([(gauge.site, summaries[gauge.site.station]) for gauge in informing])
        sites = [as_ungauged(gauge.site) for gauge in left_out]
        priors = regional_priors(network, [(site, None) for site in sites], RIVERS.shape["gev"])
        for site in sites:
            options = FitOptions(priors=PriorOptions(regional=priors[site.station]))
            fit = fit_model(Peaks(site, no_record), DESIGN, options)
            curve = FittedCurve.of(fit, IntervalOptions("calibrated", LEVEL, _DRAWS, _SEED))
            floods = curve.floods(Target("quantile", 1 / PERIODS))
            estimates[site.station] = floods.estimate
            design_floods[site.station] = floods.design
    return estimates, design_floods


def with_limits(statistic: Callable[[Array], Array], values: Array, form: str) -> str:
    """Give a statistic of the gauges (the last axis), with its limits from resampling them."""
    count = values.shape[-1]
    resampled = statistic(values[..., random_stream(_SEED, "gauges").integers(count, size=(_RESAMPLES, count))])
    lower, upper = np.quantile(resampled, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    return f"{statistic(values):{form}} ({lower:{form}} to {upper:{form}})"


def _rms(errors: Array) -> Array:
    return np.sqrt(np.mean(errors**2, axis=-1))


def qmed_table(gauges: list[Gauge], floods: Array, methods: list[str]) -> str:
    """Score each method's QMED against the last method's, from floods by gauge, method and return period."""
    errors = np.log(floods[:, :, 0].T / [np.median(gauge.maxima) for gauge in gauges])
    rows = [
        [
            method,
            len(gauges),
            with_limits(lambda x: x.mean(axis=-1), error, "z.3f"),
            with_limits(_rms, error, ".3f"),
            with_limits(lambda pair: _rms(pair[0]) / _rms(pair[1]), np.array([error, errors[-1]]), ".2f"),
        ]
        for method, error in zip(methods, errors, strict=True)
    ]
    header = ["method", "gauges", "mean error of ln QMED", "RMSE of ln QMED", "RMSE relative to FEH 2025"]
    return markdown_table(header, rows)


def flood_table(gauges: list[Gauge], floods: Array, methods: list[str]) -> str:
    """Tabulate each method's exceedance ratio and quantile loss on the gauges' annual maxima."""
    tallies = [
        Tally(gauge.years, scored(of_gauge, PERIODS, gauge.maxima, np.full(len(gauge.years), True)))
        for gauge, of_gauge in zip(gauges, floods, strict=True)
    ]
    rows = []
    for column, period in list(enumerate(PERIODS))[1:]:
        for model, method in enumerate(methods):
            score = ratios(tallies, model, column, period, LEVEL, _SEED)
            cells = []
            for name in ("exceedance_ratio", "loss_ratio"):
                cells.append(f"{score[name]:.2f} ({score[f'{name}_lower']:.2f} to {score[f'{name}_upper']:.2f})")
            rows.append([f"{period:g}", method, *cells])
    header = ["return period (years)", "method", "exceedance ratio", "quantile loss relative to FEH 2025"]
    return markdown_table(header, rows)


def at_site_floods(maxima: Array) -> Array:
    """Return the floods of a record alone, or of each row of records: its median times its own growth curve."""
    _, lmoments = lmoment_ratios(maxima)
    return floods_of(growth_parameters(GLO, np.median(maxima, axis=-1), lmoments[..., 0], lmoments[..., 1]))


def _is_within(floods: Array, draws: Array) -> Array:
    lower, upper = np.nanquantile(draws, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=-1)
    return (lower <= floods) & (floods <= upper)


def interval_checks(estimate: GrowthEstimate, unseen: Array, rng: np.random.Generator) -> Array:
    """Tell whether the floods of unseen years lie within each of three ranges, at each return period.

    The first is the interval. The second is the range of the same estimate from records of that length, simulated from
    the interval's draws. The third is that range if the FEH's curve were exact.
    """
    observed = at_site_floods(unseen).ravel()
    draws = estimate.parameter_draws(GLO, _DRAWS, _SEED)
    log_odds = rng.logistic(size=(len(unseen), _DRAWS))
    simulated = [at_site_floods(GLO.value(log_odds, curve).T) for curve in (draws, estimate.parameters(GLO))]
    return np.array([_is_within(observed, floods) for floods in (floods_of(draws), *simulated)])


def coverage_table(gauges: list[Gauge], catchments: Catchments) -> str:
    """Tabulate the coverage of the confidence interval, without and with a short record at the site."""
    rng = random_stream(_SEED, "coverage")
    uses: dict[str, Callable[[int], Array]] = {
        "none (ungauged)": lambda _: np.arange(0),
        f"{_GAUGED_YEARS} random years": lambda count: rng.permutation(count)[:_GAUGED_YEARS],
        f"the first {_GAUGED_YEARS} years": lambda _: np.arange(_GAUGED_YEARS),
    }
    rows = []
    for use, seen_of in uses.items():
        checks: dict[str, list[Array]] = {"odd": [], "even": []}
        for gauge in gauges:
            seen = seen_of(len(gauge.maxima))
            unseen = np.delete(gauge.maxima, seen)
            if len(unseen) >= _FEWEST_YEARS:
                site = as_ungauged(gauge.site)
                site = replace(site, feh=site.feh | flood_statistics(gauge.maxima[seen]))
                estimate = study_of(FEH_2025, site, catchments).estimate
                parity = "odd" if int(site.station) % 2 else "even"
                checks[parity].append(interval_checks(estimate, unseen, rng))
        for parity, of_gauges in checks.items():
            by_period = 100.0 * np.transpose(of_gauges)
            for period, (inside, with_sampling_error, if_exact) in zip(PERIODS, by_period, strict=True):
                coverage = with_limits(lambda x: x.mean(axis=-1), with_sampling_error, ".1f")
                cells = [f"{inside.mean():.1f}", coverage, f"{if_exact.mean():.1f}"]
                rows.append([use, f"{parity}, {len(of_gauges)}", f"{period:g}", *cells])
    header = ["record at the site", "station numbers, count", "return period (years)", "within the interval (%)"]
    return markdown_table([*header, "with sampling error (%)", "sampling error only (%)"], rows)


def main() -> None:
    with collect():
        sites = nrfa_sites()
        network = uk_gauges(sites)
        gauges = list(filter(is_scored, network))
        estimates, design_floods = pooled_floods(network)
    from_same_gauges: dict[str, Array] = {}
    for left_out, informing in folds_of(network):
        from_same_gauges |= feh_floods(left_out, [gauge.site for gauge in informing])
    by_method = {
        "regional pooling, design value": design_floods,
        "regional pooling, best estimate": estimates,
        "FEH 2025, same gauges": from_same_gauges,
        "FEH 2025": feh_floods(gauges, list(sites.values())),
    }
    floods = np.array([[of_method[gauge.site.station] for of_method in by_method.values()] for gauge in gauges])
    fill(PAGE, "qmed", qmed_table(gauges, floods[:, 1:], list(by_method)[1:]))
    fill(PAGE, "floods", flood_table(gauges, floods, list(by_method)))
    fill(PAGE, "coverage", coverage_table(gauges, Catchments.of(list(sites.values()))))


if __name__ == "__main__":
    main()
