"""Names, numbers and messages as a client reads them."""

import re

import numpy as np

from pof.errors import UsageError
from pof.models.names import DESIGN, EMA, ModelName, parse_model
from pof.report.style import typeset

_COUNTS = {"poisson": "Poisson", "binomial": "Binomial", "negbin": "Negative binomial", "auto": "Poisson"}
_ESTIMATORS = {
    "mom": "moments",
    "lmom": "L-moments",
    "mle": "likelihood",
    "bayes": "Bayes' rule",
    "small-sample": "frequency factors",
    "feh": "the FEH growth curve",
    "regional": "the index flood",
}
TESTS = {
    "dispersion": "Dispersion of the yearly counts",
    "counts_chi2": "Chi-square of the yearly counts",
    "g": "Largest excess over the median",
    "r_sqrt_n": "Spacings of the excesses",
    "gp_shape": "Pareto shape",
    "weibull_shape": "Weibull shape",
    "mann_kendall": "Mann-Kendall",
    "linear_trend": "Linear trend",
    "pettitt": "Pettitt",
    "grubbs_beck_high": "Grubbs-Beck, high",
    "grubbs_beck_low": "Grubbs-Beck, low",
    "serial_correlation": "Serial correlation",
}
_CODES = {
    **{f"The {code} test": f"The {name} test" for code, name in TESTS.items()},
    "Independence, uswrc-log10:": "Independence:",
    "Independence, uswrc:": "Independence:",
    "(auto: ": "(",
    " by pwm": "",
    "mle, bayes, design and lp3:ema": "the likelihood and Bulletin 17C",
}
_MODEL = re.compile(r"\b(?:\w+\+)?[a-z]+3?:(?:mom|lmom|pwm|mle|bayes|small-sample|feh|ema|regional)\b")
# Four digits may be a year, unless the words before them speak of a flow.
_LONG_NUMBER = re.compile(
    r"(?<![\w./'-])(?:[1-9]\d{4,6}|[3-9]\d{3}|2[2-9]\d\d|(?:(?<=under )|(?<=bound, )|(?<=observed, )|(?<=up "
    r"to )|(?<=Threshold ))\d{4}|\d{4}(?= in \d{4}| on \d{4}))"
    r"(?![\w/'-]|\.[A-Za-z])"
)
_FOR_OPERATORS = re.compile(r"(?<![\w-])--[a-z]|`|\s-T\b")


def short_name(name: ModelName) -> str:
    if name in (DESIGN, EMA):
        return "Design method" if name == DESIGN else "Bulletin 17C"
    family = name.distribution_title
    return f"{f'Peaks, {family}' if name.counts else family} by {_ESTIMATORS[name.estimator]}"


def full_name(name: ModelName) -> str:
    if not name.counts:
        return short_name(name)
    return f"{_COUNTS[name.counts]} counts and {name.distribution_title} peaks by {_ESTIMATORS[name.estimator]}"


def number_text(value: float | None, digits: int = 3) -> str:
    """With thousands separators, and no more digits than it deserves."""
    if value is None or np.isnan(value):
        return ""
    if abs(value) >= 1e12:
        return "unbounded"
    return (
        np.format_float_positional(value, digits, False, False, trim="-")
        if abs(value) < 999.5
        else f"{float(f'{value:.{digits}g}'):,.10g}"
    )


def flow_digits(quantity: str, values: list[float]) -> int:
    """Three, or more where the values differ by little, as levels above a datum do."""
    known = np.array([value for value in values if value is not None and np.isfinite(value)])
    if quantity == "flow" or len(known) < 2 or not np.ptp(known):
        return 3
    return int(np.clip(3 + np.floor(np.log10(np.abs(known).max() / np.ptp(known))), 3, 6))


def _model_in_words(match: re.Match[str]) -> str:
    try:
        return full_name(parse_model(match[0]))
    except UsageError:
        return match[0]


def plain(message: str) -> str:
    """A message without its codes, and without the clauses that speak of options and commands."""
    for code, words in _CODES.items():
        message = message.replace(code, words)
    message = re.sub(r"^design: ", "", message)
    message = re.sub(r"(; see --[\w-]+| \([^()]*--[^()]*\)(?<!km2\)))", "", message)
    kept = []
    for sentence in re.split(r"(?<=[.?]) (?=[A-Z`-])", _MODEL.sub(_model_in_words, message)):
        clauses = [clause for clause in sentence.rstrip(".").split("; ") if not _FOR_OPERATORS.search(clause)]
        kept += ["; ".join(clauses)] * bool(clauses)
    text = typeset(" ".join(f"{sentence[:1].upper()}{sentence[1:]}." for sentence in kept if sentence))
    return _LONG_NUMBER.sub(lambda match: f"{int(match[0]):,}", text)
