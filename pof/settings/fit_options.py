"""The options of a fit, from the settings and the files that they name."""

import re
from collections.abc import Sequence

import numpy as np

from pof.errors import DataError, UsageError
from pof.models.inference.evidence import Prior, kept
from pof.models.inference.priors import parse_prior
from pof.models.method import PRIOR, SKEW, ModelName
from pof.models.options import FitOptions, PriorOptions, SkewOptions
from pof.models.seasons import parse_seasons
from pof.models.trend import TREND_PARTS, Trend
from pof.readers.text.source import open_sources
from pof.records.site import Site
from pof.settings.ema_options import BULLETIN_KEYS, HISTORY_KEYS, skew_options
from pof.settings.options import Settings
from pof.tables.sheet import Sheet


def _priors(settings: Settings, site: Site) -> PriorOptions:
    parsed = [parse_prior(text) for text in settings.prior]
    named = {prior for prior in parsed if isinstance(prior, str)}
    stated = [prior for prior in parsed if isinstance(prior, Prior)]
    subjects = [prior.on for prior in stated] + ["shape"] * len(named)
    if len(set(subjects)) < len(subjects):
        raise UsageError("Two of the priors are on the same thing; rivers and flat are on the shape. Keep one.")
    by = site.converted_by
    converted = (p if p.on == "shape" else Prior(p.on, p.mean * by, p.sd * by) for p in stated)
    return PriorOptions(min(named, default=""), tuple(converted))


def _covariates(path: str, station: str) -> dict[str, dict[int, float]]:
    sheet = Sheet.find(open_sources(path)[0], "year")
    names = [name for name in sheet.grid.header if name.lower() not in ("", "year", "station")] if sheet else []
    if sheet is None or not names:
        raise DataError(f"{path}: covariates need a column year, and a numeric column for each.")
    sheet = sheet.rows(sheet.texts("station", default=station) == station)
    year = sheet.numbers("year")
    sheet.require(year == np.round(year), "the row needs a whole `year`")
    sheet.require(np.isin(np.arange(len(year)), np.unique(year, return_index=True)[1]), "this year is listed twice")
    columns = {re.sub(r"\W+", "_", name): kept(sheet.numbers(name.lower())) for name in names}
    return {
        name: {int(when): float(value) for when, value in zip(year, column, strict=True) if np.isfinite(value)}
        for name, column in columns.items()
    }


def _trend(settings: Settings, station: str) -> Trend | None:
    if not settings.trend:
        if settings.covariate:
            raise UsageError("--covariate needs the parameters that follow it. Give --trend, such as --trend location.")
        return None
    parts = tuple(part for part in TREND_PARTS if part in settings.trend)
    return Trend(parts, _covariates(settings.covariate, station) if settings.covariate else {})


def fit_options(site: Site, names: Sequence[ModelName], settings: Settings) -> FitOptions:
    annual = [name for name in names if not name.counts]
    if settings.variable != "value" and annual:
        raise UsageError(
            f"--variable {settings.variable} is a measure of POT events, which {annual[0]} does not fit. "
            "Use POT models."
        )
    if annual:
        settings.warn_unused(("seasons",), "on models of annual maxima")
    else:
        settings.warn_unused(("low_outliers",), "on POT models")
    by_likelihood = any(PRIOR in name.method.takes for name in names)
    bulletin = any(SKEW in name.method.takes for name in names)
    if not by_likelihood:
        settings.warn_unused(("prior", "trend", "covariate"), "without the estimator mle or bayes, or the model design")
    if not bulletin:
        settings.warn_unused(BULLETIN_KEYS, "without --model lp3:ema")
        if not by_likelihood:
            settings.warn_unused(HISTORY_KEYS, "without --model lp3:ema, design, or the estimator mle or bayes")
    return FitOptions(
        parse_seasons(settings.seasons) if settings.seasons else (),
        settings.variable,
        skew_options(settings, site) if bulletin else SkewOptions(),
        _priors(settings, site),
        _trend(settings, site.station),
    )
