"""Which models the settings ask for, and with what options."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.models.inference.likelihood import trend_parts
from pof.models.method import DONORS, HISTORY, PRIOR, RATING, SKEW, TREND, FitTask, ModelName
from pof.models.methods import METHODS, parse_model
from pof.models.options import FitOptions, PriorOptions, SkewOptions
from pof.models.populations import combination_of
from pof.models.seasons import parse_seasons
from pof.models.trend import TREND_PARTS, Trend
from pof.notes import Note, collect, inform, note, warn, warn_unused
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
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
_OPTIONS_BY_EVIDENCE = {
    HISTORY: (*HISTORY_KEYS, "psf"),
    TREND: ("trend", "covariate"),
    PRIOR: ("prior",),
    RATING: ("rating_error", "rating_limit"),
    SKEW: (*SKEW_KEYS, "keep_regulated"),
}
_IDLE_WITH_SKEW = {
    "station": ("regional_skew", "regional_skew_mse", "skew_weighting"),
    "regional": ("skew_weighting",),
}


def named_models(settings: Settings) -> list[ModelName]:
    """Return the models of --model."""
    return list(map(parse_model, settings.model))


def adopted_model(settings: Settings) -> ModelName:
    """Return the model whose flood is adopted: the first one named, or else the one that the evidence calls for."""
    if settings.model:
        return parse_model(settings.model[0])
    if settings.psf or settings.regional_skew is not None:
        return _BULLETIN
    return parse_model("design" if settings.variable == "value" else "poisson+gp:bayes")


def _able_to_use_evidence(models: list[ModelName], settings: Settings) -> list[ModelName]:
    """Return the same distributions, by a method that can take any prior, trend or rating error."""
    needs_bayes = settings.prior or settings.rating_error
    if not needs_bayes and not settings.trend:
        return models
    method = METHODS["bayes" if needs_bayes else "mle"]
    return [replace(name, method=method) for name in models if set(settings.trend) <= set(trend_parts(name))]


def default_models(peaks: Peaks, settings: Settings, broad: bool) -> list[ModelName]:
    """Return the usual models of each series that the site has, by methods that can use any trend, prior or history."""
    if settings.psf and not broad:
        return [_BULLETIN]
    has_pot = peaks.pot is not None
    has_annual = not has_pot or settings.variable == "value" and not peaks.annual.censored.any()
    candidates = map(parse_model, COMPARED_MODELS if broad else _DEFAULT_MODELS)
    usual = [name for name in candidates if (has_pot if name.counts else has_annual)]
    if not quantity_of(peaks.site).has_zero:
        # A model of the logarithms of levels would depend on their datum.
        usual = [name for name in usual if not name.logarithmic]
    models = _able_to_use_evidence(usual, settings)
    if broad:
        models = usual + models

    # Bulletin 17C cannot use a history on mixed populations, so a history is then no reason for its fit.
    is_mixed = settings.seasons or settings.causes
    bulletin_keys = [key for key in settings.given(*BULLETIN_KEYS) if not (is_mixed and key in HISTORY_KEYS)]
    # A bound that only a gap has made is no reason for a Bulletin 17C fit.
    has_bounds = (np.isfinite(peaks.annual.lower) & ~(peaks.annual.at_least & (peaks.annual.code == ""))).any()
    if has_annual and (bulletin_keys or has_bounds):
        models = [*models, _BULLETIN]
    if has_annual and bulletin_keys and not settings.model:
        text = "{model} is also fitted, because L-moments cannot use all the information that was given"
        inform(Code.MODEL_ADDED, text, "It uses {option}", model=_BULLETIN, option=flag(bulletin_keys[0]))
    return list(dict.fromkeys(models))


def skew_options(settings: Settings, from_psf: SkewOptions) -> SkewOptions:
    """Return the skew of a Bulletin 17C study. The settings win over the options of a .psf file."""
    changes = {key: getattr(settings, key) for key in settings.given(*SKEW_KEYS)}
    if settings.regional_skew is not None and not settings.psf:
        changes.setdefault("skew", "weighted")
    options = replace(from_psf, **changes)
    has_regional_skew = settings.regional_skew is not None or from_psf.skew != "station" or from_psf.regional_skew != 0
    if options.skew != "station" and not has_regional_skew:
        raise UsageError(f"--skew {options.skew} needs the regional skew", "Give --regional-skew")
    if options.skew == "weighted" and not options.regional_skew_mse > 0:
        raise UsageError("A weighted skew needs --regional-skew-mse above zero", "Give it, or use --skew regional")
    if options.skew == "regional" and not settings.given("regional_skew_mse", "psf"):
        warn(
            Code.EXACT_SKEW,
            "The confidence limits treat the regional skew as exact",
            "Give its mean square error with --regional-skew-mse",
        )
    if options.skew == "regional" and settings.uncertainty == "none":
        settings.warn_unused(("regional_skew_mse",), "with the regional skew and --uncertainty none")
    settings.warn_unused(_IDLE_WITH_SKEW.get(options.skew, ()), f"with the {options.skew} skew")
    return options


def fit_options(settings: Settings, priors: PriorOptions, covariates: dict[str, dict[int, float]] | None) -> FitOptions:
    """Return the options of every fit at a site."""
    if settings.covariate and not settings.trend:
        raise UsageError("--covariate needs the parameters that follow it", "Give --trend, such as --trend location")
    moving_parts = tuple(part for part in TREND_PARTS if part in settings.trend)
    seasons = parse_seasons(settings.seasons) if settings.seasons else ()
    trend = Trend(moving_parts, covariates or {}) if moving_parts else None
    return FitOptions(seasons, settings.variable, priors=priors, trend=trend)


def check_quantity(peaks: Peaks, settings: Settings, shows_record: bool) -> None:
    """Stop or warn at the options that make no sense for what a series measures."""
    quantity = quantity_of(peaks.site, settings.variable)
    if any(settings.allowance) and not quantity.has_zero:
        raise DataError(
            f"--allowance raises a value by a percentage, and {quantity.plural} have no true zero",
            "Leave it out, and add a fixed margin to the result",
        )
    if min(settings.allowance, default=0) < 0 and not peaks.minima:
        raise UsageError("A negative --allowance would lower a design flood", "It is only for low flows, with --minima")
    if max(settings.allowance, default=0) > 0 and peaks.minima:
        warn(
            Code.ALLOWANCE_ON_MINIMA,
            "The climate change allowance raises the estimate of the minimum, which is not conservative",
            "To lower it, give a negative allowance, such as --allowance -20%",
        )
    if settings.rating_error and not quantity_of(peaks.site).has_zero and not settings.rating_limit:
        raise DataError(f"{quantity.plural.capitalize()} have no true zero for a rating error", "Give --rating-limit")
    if not quantity.follows_flow and not shows_record:
        settings.warn_unused(("unit", "to_unit"), "on results in days")


def _model_list(tasks: Iterable[FitTask]) -> str:
    return listed(dict.fromkeys(str(task.name) for task in tasks), most=3)


def check_options(tasks: Sequence[FitTask], settings: Settings) -> None:
    """Stop where these models cannot be fitted as asked, and warn of each option that none of them takes."""
    if not tasks:
        raise UsageError(
            "No model of this record has those parameters",
            "--trend takes location and scale for annual maxima, and rate and scale for peaks over a threshold",
        )
    annual_tasks = [task for task in tasks if not task.name.counts]
    if annual_tasks and settings.variable != "value":
        raise UsageError(
            f"--variable {settings.variable} is a measure of POT events, which {annual_tasks[0].name} does not fit",
            "Use POT models of a continuous record",
        )
    if not annual_tasks:
        settings.warn_unused(("low_outliers",), "on POT models")
    of_one_population = [task for task in annual_tasks if not combination_of(task)]
    if of_one_population:
        why = f"on {_model_list(of_one_population)} here, which fits the annual maxima as one population"
        settings.warn_unused(("seasons", "causes"), why)

    taken = {kind for task in tasks for kind in task.name.method.takes_in(task)}
    idle_keys = tuple(key for kind, keys in _OPTIONS_BY_EVIDENCE.items() if kind not in taken for key in keys)
    settings.warn_unused(idle_keys, f"on {_model_list(tasks)} here")
    if settings.psf and HISTORY in taken and SKEW not in taken:
        text = "--psf gives {names} only its thresholds and floods. Its other lines have no effect"
        warn_unused(text, names=_model_list(tasks))


def pools(settings: Settings) -> bool:
    """Tell whether the gauges of a sites file inform each other's design floods."""
    return bool(
        settings.sites and DONORS in adopted_model(settings).method.takes and not (settings.trend or settings.minima)
    )


def feh_years(settings: Settings) -> list[int]:
    """Return the editions of the FEH statistical method that are named."""
    methods = (name.method for name in named_models(settings))
    return list(dict.fromkeys(method.edition for method in methods if method.edition))


def adopted_feh_year(settings: Settings) -> int | None:
    """Return the edition of the FEH statistical method whose flood is adopted, if it is one."""
    return adopted_model(settings).method.edition


def needs_no_input(settings: Settings) -> bool:
    """Tell whether the sites file alone can give the adopted floods."""
    return bool(settings.sites and adopted_feh_year(settings))


def exclusion_notes(settings: Settings) -> tuple[Note, ...]:
    """Return what the basis of a pooled model says of --exclude-donor."""
    if not settings.exclude_donor:
        return ()
    stations = ", ".join(dict.fromkeys(settings.exclude_donor))
    return (note(Code.EXCLUDED_DONORS, "the analyst ruled out {stations} for any use as a donor", stations=stations),)


def check_pooling(settings: Settings) -> None:
    """Stop where --sites is given, and can neither inform the adopted model nor scale a gauge's floods to a site."""
    if adopted_feh_year(settings) and not settings.sites:
        cause = f"{adopted_model(settings)} needs the catchment descriptors of the site and of the gauges to pool"
        raise UsageError(cause, "Give them with --sites")
    if not settings.sites:
        settings.warn_unused(("donors",), "without --sites")
        return
    if pools(settings) or feh_years(settings):
        return
    with collect():
        has_linked_site = any(place.scale_from or place.sum_of for place in read_sites(settings.sites).values())
    if has_linked_site:
        text = "The sites file is used only for scale_from and sum_of, because regional pooling does not apply here"
        inform(Code.NOT_POOLED, text)
        return
    model = adopted_model(settings)
    if DONORS not in model.method.takes:
        cause = f"Regional pooling with --sites applies only to the model design or an FEH model, not to {model}"
        raise UsageError(cause, "Leave one of them out")
    cause = "Regional pooling with --sites applies only to floods without a trend"
    raise UsageError(cause, "Leave out --minima and --trend")
