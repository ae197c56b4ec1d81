"""The options of `design`, and the values to try. A new option that is no bool or Literal needs a line here."""

from typing import Literal, get_args, get_origin

from synthetic import GAP, GAUGE, LAST, LONG, MISREAD

from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS
from pof.settings.options import Settings

# The last is a key of configs alone.
OPTIONS = list(dict.fromkeys(f"{COMMANDS['design'].options} {COMMON_OPTIONS} historical_floods".split()))

LEFT_OUT = {
    "output": "only says where the table goes",
    "format": "only says how the table is printed",
    "plot": "only adds a figure",
    "donors": "only adds a table",
    "explain": "only adds a table",
    "quiet": "only hides messages",
    "verbose": "only shows more messages",
    "debug": "only shows tracebacks",
    "jobs": "only shares the work out, and is tested with the batches",
    "scheduler": "only shares the work out, and is tested with the batches",
}

# By option and kind of input.
LEFT_OUT_OF_KIND = {
    ("rating_curve", "stage"): "these cases type thresholds as stages; tests/steps/test_levels.py converts stages",
}

POT = "poisson+gp:pwm poisson+exp:mle poisson+gp:bayes"
ANNUAL = "design gev:lmom gev:mle gumbel:bayes lp3:ema"

# Values between blanks, for all inputs or by their kind. `{400}` is a flow, and a file is one of the side files.
VALUES = {
    "return_period": "1.5,20,200",
    "aep": "0.2,2%,0.005",
    "ari": "2,25,100",
    "risk": "0.5,0.1",
    "lifetime": "30",
    "year": "2030",
    "allowance": "20% 10%,35%",
    "causes": "cause",
    "rating_error": "20%",
    "rating_limit": "{450.55}",
    "rating_curve": "rating.csv",
    "extend_from": LONG,
    "weight_with": "regression.csv",
    "sites": "sites.csv",
    "site": GAUGE,
    "exclude_donor": LONG,
    "model": {
        "daily": f"{ANNUAL} {POT}",
        "paired": f"{ANNUAL} {POT}",
        "network": f"{ANNUAL} gev:regional glo:feh2025",
        "": ANNUAL,
    },
    "duration": {"daily": "3d", "paired": "7d", "": "3d"},
    "max_gap": "10d",
    "months": "1-6",
    "seasons": "11-4,5-10",
    "prior": "flat shape=normal:-0.2,0.05 q100=normal:{1100},{+90}",
    "covariate": "covariate.csv",
    "level": "0.8",
    "draws": "700",
    "seed": "7",
    "threshold": "{170.005} rate:2",
    "area_km2": "200000",
    "area_mi2": "90000",
    "separation": "30d",
    "trough_ratio": "0.01",
    "rise_time": "10d",
    "min_coverage": "0.6",
    "n_years": "40",
    "perception": "perception.csv",
    "historical_floods": "listed",
    "historic_years": {"annual": "1905,1913,1937", "": "1998"},
    "missing_years": "{280.55} max",
    "low_outliers": {"daily": "{215.555}", "network": "{150.555}", "": "{340.555}"},
    "regional_skew": "-0.4",
    "regional_skew_mse": "0.1",
    "psf": "bulletin.psf",
    "sheet": "record",
    "skip_rows": "0",
    "where": f"station={GAUGE}",
    "time_column": "2",
    "value_column": "3",
    "station_column": "station",
    "station": GAUGE,
    "date_format": "ymd",
    "missing_value": f"{{{MISREAD}}}",
    "decimal": "point",
    "encoding": "cp1250",
    "unit": "{unit}",
    "to_unit": "ft3/s l/s",
    "year_start": "10",
    "start": {"annual": "1910 1995", "paired": "1988 1995", "": "1995"},
    "end": {"paired": "2011 2001", "": "2011"},
}

# What an option, or one value of it, cannot do without. A bare name takes that option's first value.
COMPANIONS = {
    "risk": "lifetime",
    "year": "trend",
    "rating_limit": "rating_error",
    "covariate": "trend",
    "regional_skew": "regional_skew_mse",
    "regional_skew_mse": "regional_skew",
    "skew": "regional_skew",
    "skew_weighting": "regional_skew",
    "historical_floods": "perception",
    "rise_time": "independence=cunnane",
    "independence=uswrc-log10": "area_km2",
    "independence=time": "separation",
    "independence=runs": "separation",
    "model=glo:feh2025": "sites=feh_sites.csv",
    "uncertainty=profile": "model=gev:mle",
}

# Options that say the same thing. Two of them get a case to themselves, as it will be refused.
RIVALS = [{"return_period", "aep", "ari", "risk"}, {"area_km2", "area_mi2"}]
# These replace the usual design flood. Pooling refuses them, so a network then comes without its sites file.
OTHER_METHOD = {"model", "minima", "trend", "regional_skew", "psf", "variable", "seasons", "causes"}

# pof may choose these values by itself, and then leaving the option out rightly changes nothing. So each is compared
# with a contrary value instead, which must change the answer.
CONTRARY = {
    "skip_rows=0": "3",
    f"where=station={GAUGE}": f"station={LONG}",
    "time_column=2": "3",
    "value_column=3": "2",
    "station_column=station": "2",
    "date_format=ymd": "%d/%m/%Y",
    "decimal=point": "comma",
    "encoding=cp1250": "utf-16-le",
    f"station={GAUGE}": LONG,
    f"site={GAUGE}": LONG,
    "model=design": "gev:lmom",
    "model=lp3:ema": "gev:lmom",
    "model=poisson+gp:bayes": "poisson+gp:pwm",
    # Rules of independence can choose the very same peaks.
    "independence=uswrc-log10": "none",
    "independence=cunnane": "none",
    "independence=time": "none",
    "independence=runs": "none",
    "prior=flat": "rivers",
    "skew=weighted": "station",
    "skew=station": "regional",
    "uncertainty=profile": "none",
}


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices(part)]


def values_of(key, kind):
    """As text. The default is not among them."""
    field = Settings.model_fields[key]
    if key in VALUES:
        values = VALUES[key]
        return (values.get(kind, values[""]) if isinstance(values, dict) else values).split()
    if field.annotation is bool:
        return [str(not field.default).lower()]
    return [str(choice) for choice in choices(field.annotation) if choice != field.default]


def with_companions(options, kind):
    options = dict(options)
    waiting = list(options)
    for key in waiting:
        for companion in COMPANIONS.get(f"{key}={options[key]}", COMPANIONS.get(key, "")).split():
            name, _, value = companion.partition("=")
            if name not in options:
                options[name] = value or values_of(name, kind)[0]
                waiting.append(name)
    return options


def with_standing(options, kind):
    """With what every case of this input has, unless it says otherwise."""
    standing = {} if RIVALS[0] & set(options) else {"return_period": "2,10,100"}
    if kind == "annual" and "minima" not in options:
        standing["perception"] = "perception.csv"
    if kind == "network" and not OTHER_METHOD & set(options):
        standing["sites"] = "sites.csv"
    return standing | options


def ends_early(options):
    """Tell whether --end leaves only years that the peak file covers."""
    return int(options.get("end", LAST)) < GAP
