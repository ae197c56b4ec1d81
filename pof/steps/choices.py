"""Which models the settings ask for, and with what options."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import UsageError
from pof.models.inference.likelihood import trend_parts
from pof.models.method import DONORS, HISTORY, PRIOR, RATING, SKEW, TREND, FitTask, ModelName
from pof.models.methods import METHODS, parse_model
from pof.models.options import FitOptions, PriorOptions, SkewOptions
from pof.models.populations import combination_of
from pof.models.seasons import parse_seasons
from pof.models.trend import TREND_PARTS, Trend
from pof.notes import collect, inform, warn, warn_unused
from pof.peaks.series import Peaks
from pof.settings.options import BULLETIN_KEYS, HISTORY_KEYS, SKEW_KEYS, Settings, flag
from pof.tables.sites import read_sites
from pof.wording import listed

_DEFAULT_MODELS = ("auto+gp:pwm", "gev:lmom")
COMPARED_MODELS = (
    *("auto+exp:pwm", "auto+gp:pwm", "auto+gp:mle", "auto+weibull:pwm", "auto+weibull:mle"),
    *("normal:lmom", "lognormal:lmom", "gumbel:lmom", "gev:lmom", "gev:mle", "glo:lmom", "p3:lmom", "lp3:lmom"),
    "lp3:mom",
)
_BULLETIN = parse_model("lp3:ema")
# The options that give each kind of evidence.
_GIVEN_BY = {HISTORY: (*HISTORY_KEYS, "psf"), TREND: ("trend", "covariate"), PRIOR: ("prior",)}
_GIVEN_BY |= {RATING: ("rating_error", "rating_limit"), SKEW: (*SKEW_KEYS, "keep_regulated")}


def named_models(settings: Settings) -> list[ModelName]:
    """Return the models of --model."""
    return list(map(parse_model, settings.model))


def adopted_model(settings: Settings) -> ModelName:
    """Return the model whose flood is adopted: the first one named, or else the one that the evidence calls for."""
    if settings.model or settings.psf or settings.regional_skew is not None:
        return next(iter(named_models(settings)), _BULLETIN)
    return parse_model("design" if settings.variable == "value" else "poisson+gp:bayes")


def default_models(peaks: Peaks, settings: Settings, broad: bool) -> list[ModelName]:
    """Return the usual models of each series that the site has, by methods that can use any trend, prior or history."""
    if settings.psf and not broad:
        return [_BULLETIN]
    annual = not peaks.annual.censored.any() and settings.variable == "value" or peaks.pot is None
    usual = map(parse_model, COMPARED_MODELS if broad else _DEFAULT_MODELS)
    names = suited = [name for name in usual if (peaks.pot is not None if name.counts else annual)]
    if settings.prior or settings.trend or settings.rating_error:
        method = METHODS["bayes" if settings.prior or settings.rating_error else "mle"]
        suited = [replace(name, method=method) for name in names if set(settings.trend) <= set(trend_parts(name))]
    asked = settings.given(*BULLETIN_KEYS) if annual else []
    if asked and not settings.model:
        said = "{model} is fitted too, as L-moments cannot use all that is given"
        inform(Code.MODEL_ADDED, said, "It uses {option}", model=_BULLETIN, option=flag(asked[0]))
    bulletin = [_BULLETIN] if asked or annual and np.isfinite(peaks.annual.lower).any() else []
    return list(dict.fromkeys((names if broad else []) + suited + bulletin))


def skew_options(settings: Settings, options: SkewOptions) -> SkewOptions:
    """Return the skew of a Bulletin 17C study. The settings win over the `options` of a .psf file."""
    changes = {key: getattr(settings, key) for key in settings.given(*SKEW_KEYS)}
    if settings.regional_skew is not None and not settings.psf:
        changes.setdefault("skew", "weighted")
    skew_is_known = settings.regional_skew is not None or options.skew != "station" or options.regional_skew != 0
    options = replace(options, **changes)
    if options.skew != "station" and not skew_is_known:
        raise UsageError(f"--skew {options.skew} needs the regional skew", "Give --regional-skew")
    if options.skew == "weighted" and not options.regional_skew_mse > 0:
        raise UsageError("A weighted skew needs --regional-skew-mse above zero", "Give it, or use --skew regional")
    if options.skew == "regional" and not settings.given("regional_skew_mse", "psf"):
        warn(Code.EXACT_SKEW, "The limits take the regional skew as exact", "--regional-skew-mse gives its error")
    idle = {"station": ("regional_skew", "regional_skew_mse", "skew_weighting"), "regional": ("skew_weighting",)}
    settings.warn_unused(idle.get(options.skew, ()), f"with the {options.skew} skew")
    return options


def fit_options(settings: Settings, priors: PriorOptions, covariates: dict[str, dict[int, float]] | None) -> FitOptions:
    """Return the options of every fit at a site."""
    if settings.covariate and not settings.trend:
        raise UsageError("--covariate needs the parameters that follow it", "Give --trend, such as --trend location")
    parts = tuple(part for part in TREND_PARTS if part in settings.trend)
    seasons = parse_seasons(settings.seasons) if settings.seasons else ()
    trend = Trend(parts, covariates or {}) if parts else None
    return FitOptions(seasons, settings.variable, priors=priors, trend=trend)


def check_options(tasks: Sequence[FitTask], settings: Settings) -> None:
    """Stop where these models cannot be fitted as asked, and warn of each option that none of them takes."""
    if not tasks:
        raise UsageError(
            "No model of this record has those parameters",
            "--trend takes location and scale for annual maxima, and rate and scale for peaks over a threshold",
        )
    annual = [task.name for task in tasks if not task.name.counts]
    if settings.variable != "value" and annual:
        what = f"--variable {settings.variable} is a measure of POT events"
        raise UsageError(f"{what}, which {annual[0]} does not fit", "Use POT models of a continuous record")
    if whole := listed(dict.fromkeys(str(x.name) for x in tasks if not x.name.counts and not combination_of(x)), 3):
        settings.warn_unused(("seasons", "causes"), f"on {whole} here, which fits the annual maxima as one population")
    if not annual:
        settings.warn_unused(("low_outliers",), "on POT models")
    taken = {kind for task in tasks for kind in task.name.method.takes_in(task)}
    idle = tuple(key for kind, keys in _GIVEN_BY.items() if kind not in taken for key in keys)
    names = listed(dict.fromkeys(str(task.name) for task in tasks), 3)
    settings.warn_unused(idle, f"on {names} here")
    if settings.psf and HISTORY in taken and SKEW not in taken:
        warn_unused("--psf gives {names} only its thresholds and floods. Its other lines have no effect", names=names)


def pools(settings: Settings) -> bool:
    """Tell whether the gauges of a sites file inform each other's design floods."""
    return bool(settings.sites and DONORS in adopted_model(settings).method.takes and not settings.trend)


def check_pooling(settings: Settings) -> None:
    """Stop where --sites is given, and can neither inform the adopted model nor scale a gauge's floods to a site."""
    with collect():
        places = read_sites(settings.sites) if settings.sites and not pools(settings) else {}
    scales = any(place.scale_from for place in places.values())
    if settings.sites and not scales and DONORS not in (name := adopted_model(settings)).method.takes:
        raise UsageError(f"--sites informs pof's own design flood, and {name} is adopted here", "Leave one of them out")
    if settings.sites and (settings.minima or settings.trend and not scales):
        raise UsageError("--sites pools the floods of unchanging rivers", "Leave out --minima and --trend")
    if settings.sites and not pools(settings):
        inform(Code.NOT_POOLED, "The gauges are not pooled under this model. The sites file serves for scale_from")
    if not settings.sites:
        settings.warn_unused(("donors",), "without --sites")
