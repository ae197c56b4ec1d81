"""Model names: COUNTS+EXCESS:ESTIMATOR and DISTRIBUTION:ESTIMATOR."""

from collections.abc import Collection
from dataclasses import dataclass

from pof.distributions import FAMILIES
from pof.distributions.base import Family
from pof.errors import UsageError, suggest

COUNT_MODELS = ("poisson", "binomial", "negbin", "auto")
EXCESS_MODELS = tuple(name for name, family in FAMILIES.items() if not family.has_location)
_IN_LOGARITHMS = {"lognormal": "normal", "lp3": "p3"}
ANNUAL_MODELS = (*(name for name, family in FAMILIES.items() if family.has_location), *_IN_LOGARITHMS)
_ESTIMATORS = ("mom", "lmom", "pwm", "mle", "bayes")
_SPECIAL_ESTIMATORS = {
    "gumbel": ("small-sample", "feh"),
    "gev": ("feh", "regional"),
    "glo": ("feh", "regional"),
    "p3": ("regional",),
    "lp3": ("ema",),
}


@dataclass(frozen=True)
class ModelName:
    # Empty for a model of annual maxima.
    counts: str
    distribution: str
    estimator: str

    @property
    def series(self) -> str:
        return "pot" if self.counts else "am"

    @property
    def family(self) -> Family:
        return FAMILIES[_IN_LOGARITHMS.get(self.distribution, self.distribution)]

    @property
    def distribution_title(self) -> str:
        """The distribution, as a report names it."""
        return (
            {"lognormal": "Lognormal", "lp3": "Log-Pearson III"}.get(self.distribution)
            or self.family.title
            or self.distribution
        )

    @property
    def logarithmic(self) -> bool:
        return self.distribution in _IN_LOGARITHMS

    @property
    def bayesian(self) -> bool:
        return self.estimator in ("bayes", "design")

    @property
    def by_likelihood(self) -> bool:
        return self.bayesian or self.estimator == "mle"

    def __str__(self) -> str:
        if self == DESIGN:
            return "design"
        if not self.counts:
            return f"{self.distribution}:{self.estimator}"
        return f"{self.counts}+{self.distribution}:{self.estimator.replace('lmom', 'pwm')}"


DESIGN = ModelName("", "gev", "design")
EMA = ModelName("", "lp3", "ema")
_NICKNAMES = {"b17c": EMA, "17c": EMA, "bulletin17c": EMA, "ema": EMA, "peakfq": EMA}


def parse_model(text: str) -> ModelName:
    def check(word: str, role: str, known: Collection[str]) -> None:
        if word not in known:
            raise UsageError(f"In model '{text}', '{word}' is not {role}. {suggest(word, known)}")

    body, _, estimator = text.replace(" ", "").lower().partition(":")
    if (body, estimator) == ("design", ""):
        return DESIGN
    if body in _NICKNAMES:
        raise UsageError(f"'{text}' is not a model's name. Did you mean '{_NICKNAMES[body]}'?")
    counts, plus, distribution = body.rpartition("+")
    if plus:
        check(counts, "a count model", COUNT_MODELS)
        check(distribution, "a distribution of excesses", EXCESS_MODELS)
    elif distribution in EXCESS_MODELS:
        raise UsageError(f"Model '{text}' needs a count model too. Write it as 'poisson+{text}'.")
    else:
        check(distribution, "a distribution of annual maxima", (*ANNUAL_MODELS, *["design"] * (body != "design")))
    estimator = estimator or "lmom"
    check(estimator, f"an estimator for {distribution}", _ESTIMATORS + _SPECIAL_ESTIMATORS.get(distribution, ()))
    return ModelName(counts, distribution, estimator.replace("pwm", "lmom"))
