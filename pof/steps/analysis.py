"""From a station's peaks to its fits, floods and comparison, as the settings ask."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pof.diagnostics.comparison import ComparedFit, compare_fits
from pof.diagnostics.hazard import TailFunctions, tail_functions
from pof.diagnostics.positions import Observations, observe
from pof.diagnostics.sweep import sweep
from pof.errors import DataError, UsageError
from pof.models.fitting import Fit, fit_models
from pof.models.method import FitTask, ModelName
from pof.models.methods import METHODS, parse_model
from pof.models.options import FitOptions, Region
from pof.models.risk import risk_of
from pof.models.targets import IntervalOptions, Target
from pof.notes import collect, inform, send
from pof.peaks.series import Peaks
from pof.settings.ema_options import EMA_KEYS
from pof.settings.fit_options import fit_options
from pof.settings.options import FLOOD_KEYS, Settings, flag
from pof.steps.answers import FloodRequest
from pof.steps.extraction import Extraction
from pof.uncertainty.estimates import method_for

DEFAULT_MODELS = ("auto+gp:pwm", "gev:lmom")
COMPARED_MODELS = (
    *("auto+exp:pwm", "auto+gp:pwm", "auto+gp:mle", "auto+weibull:pwm", "auto+weibull:mle"),
    *(
        "normal:lmom",
        "lognormal:lmom",
        "gumbel:lmom",
        "gev:lmom",
        "gev:mle",
        "glo:lmom",
        "p3:lmom",
        "lp3:lmom",
        "lp3:mom",
    ),
)
DEFAULT_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500)
DEFAULT_LIFETIME = 50.0
_LONGEST_CHANGING_LIFE = 1000


def _suited(name: ModelName, settings: Settings) -> ModelName | None:
    """A default model, by an estimator that can use a trend or a prior if one is given. None if it cannot."""
    if settings.trend and not set(settings.trend) <= ({"scale", "rate"} if name.counts else {"location", "scale"}):
        return None
    return (
        replace(name, method=METHODS["bayes" if settings.prior else "mle"])
        if settings.prior or settings.trend
        else name
    )


def default_models(peaks: Peaks, settings: Settings, broad: bool) -> list[ModelName]:
    if settings.psf and not broad:
        return [parse_model("lp3:ema")]
    names = [parse_model(text) for text in (COMPARED_MODELS if broad else DEFAULT_MODELS)]
    annual = not peaks.annual.censored.any() and settings.variable == "value" or peaks.pot is None
    names = [name for name in names if (peaks.pot is not None if name.counts else annual)]
    suited = [own for name in names if (own := _suited(name, settings))]
    if not suited:
        raise UsageError(
            "No model of this record has those parameters. --trend takes location and scale for annual maxima, "
            "and rate and scale for peaks over a threshold."
        )
    names = list(dict.fromkeys(names * broad + suited))
    if (asked := settings.given(*EMA_KEYS)) and not settings.model and annual:
        inform(f"lp3:ema is added, as it uses {flag(asked[0])} and L-moments cannot.")
    return names + [parse_model("lp3:ema")] * bool(asked or np.isfinite(peaks.annual.lower).any())


def fit_all(peaks: Peaks, names: Sequence[ModelName], options: FitOptions) -> list[Fit]:
    return distinct_fits(fit_models([FitTask(peaks, name, options) for name in names]))


def distinct_fits(fits: list[Fit]) -> list[Fit]:
    """A failed model has its note; only if all fail does the station fail."""
    by_name: dict[ModelName, Fit] = {}
    for fit in fits:
        if fit.model or fit.name not in by_name:
            by_name[fit.name] = fit
    fits = list(by_name.values())
    if all(fit.model is None for fit in fits):
        raise DataError(f"{fits[0].name} was {fits[0].notes[0].text}.")
    return fits


def asked_models(peaks: Peaks, settings: Settings) -> list[ModelName]:
    return [parse_model(text) for text in settings.model] or default_models(peaks, settings, broad=False)


def fit_peaks(peaks: Peaks, settings: Settings, region: Region | None = None) -> list[Fit]:
    names = asked_models(peaks, settings)
    fits = fit_all(peaks, names, replace(fit_options(peaks.site, names, settings), region=region))
    for fit in fits:
        warn_of_notes(fit)
    return fits


def warn_of_notes(fit: Fit) -> None:
    send(*fit.notes)


def compared_periods(settings: Settings) -> list[float]:
    return list(dict.fromkeys(settings.return_period)) or [100.0]


def compare_peaks(peaks: Peaks, settings: Settings, broad: bool = False) -> list[ComparedFit]:
    """With `broad`, the settings' models join the default set instead of replacing it."""
    names = [parse_model(text) for text in settings.model]
    names += default_models(peaks, settings, broad=True) if broad or not names else []
    options = fit_options(peaks.site, names, settings)
    target = Target("quantile", 1 / np.array(compared_periods(settings)), settings.year)
    return compare_fits(
        peaks, fit_all(peaks, names, options), target, interval_options(settings), settings.plotting_position
    )


def interval_options(settings: Settings) -> IntervalOptions:
    outside = (settings.draws + 1) * (1 - settings.level) / 2
    if outside < 1 - 1e-9 and settings.uncertainty in ("calibrated", "bootstrap"):
        raise UsageError(
            f"{settings.draws} draws cannot give a level of {settings.level}. "
            f"Use --draws {round(40 / (1 - settings.level))} or more."
        )
    return IntervalOptions(settings.uncertainty, settings.level, settings.draws, settings.seed)


def warn_unused_interval_options(fits: Sequence[Fit], settings: Settings, seeded: bool = False) -> None:
    """`seeded` says that the command draws at random for some other end."""
    random = ("draws",) if seeded else ("draws", "seed")
    if settings.uncertainty in ("taylor", "none"):
        settings.warn_unused(
            random + ("level",) * (settings.uncertainty == "none"), f"with --uncertainty {settings.uncertainty}"
        )
    if settings.uncertainty != "none" and any(fit.model and fit.name == parse_model("lp3:ema") for fit in fits):
        settings.warn_unused(("uncertainty", *random), "on lp3:ema, which has its own limits")
    used = {str(fit.name): method_for(fit.model, interval_options(settings)) for fit in fits if fit.model}
    for name, method in used.items():
        if method not in (settings.uncertainty, "cohn"):
            settings.warn_unused(("uncertainty",), f"on {name}, whose interval here is the {method} one")
    trends = [fit.model.trend for fit in fits if fit.model and fit.model.trend]
    if fits and not trends:
        settings.warn_unused(("year",), "on a model without a trend")
    if trends and (settings.lifetime or 0) > _LONGEST_CHANGING_LIFE:
        raise UsageError(
            f"A trend says nothing of a life so long. Give a --lifetime of {_LONGEST_CHANGING_LIFE} or less."
        )


def flood_request(settings: Settings, default: Sequence[float] = DEFAULT_PERIODS) -> FloodRequest:
    ways = [key for key in FLOOD_KEYS if getattr(settings, key)]
    if len(ways) > 1:
        raise UsageError(f"{' and '.join(map(flag, ways))} both say which floods are wanted. Give one of them.")
    key, given = (
        (ways[0], np.array(getattr(settings, ways[0]))) if ways else ("return_period", np.array(default, dtype=float))
    )
    if key == "ari":
        return FloodRequest(
            Target("value_at_rate", 1 / given, settings.year),
            {"ari": given} | ({"lifetime": np.full(len(given), settings.lifetime)} if settings.lifetime else {}),
        )
    stated = {key: given}
    if key == "risk":
        if settings.lifetime is None:
            raise UsageError("--risk needs the years that it is counted over. Give --lifetime.")
        aep = risk_of(given, 1 / settings.lifetime)
    else:
        aep = given if key == "aep" else 1 / given
    if settings.lifetime is not None:
        stated = {"risk": risk_of(aep, settings.lifetime), "lifetime": np.full(len(aep), settings.lifetime)} | stated
    target = Target("quantile", aep, settings.year, settings.lifetime if key == "risk" else None)
    return FloodRequest(target, {"aep": aep, "return_period": 1 / aep} | stated)


def observations(peaks: Peaks, fits: Sequence[Fit], settings: Settings) -> Observations:
    """What a figure shows beside these fits."""
    censoring = [fit for fit in fits if fit.model and not fit.model.plain_sample and not fit.name.counts]
    ema = censoring[0].model if censoring else None
    more = settings.given(*EMA_KEYS) or np.isfinite(peaks.annual.lower).any()
    with_history = any(fit.name == parse_model("lp3:ema") or more for fit in censoring) and not peaks.minima
    with collect():
        cutoff = ema.fitted_above if ema else np.nan
        return observe(peaks, settings.plotting_position, settings.variable, with_history, cutoff)


def threshold_diagnostics(
    extraction: Extraction, settings: Settings, for_figure: bool = False
) -> tuple[list[dict[str, float]], TailFunctions]:
    pool, pot = extraction.pool, extraction.peaks.pot
    if pool is None or pot is None:
        raise DataError(
            "There are no peaks over a threshold to examine. Give a daily or sub-daily record of several years."
        )
    values = extraction.gauge.value if settings.hazard_of == "record" else pot.value
    floor = values.min() if settings.hazard_of == "record" else pot.threshold
    tail = tail_functions(values[values > floor] - floor)
    return sweep(pool, pot.threshold, interval_options(settings), for_figure), tail._replace(value=floor + tail.value)
