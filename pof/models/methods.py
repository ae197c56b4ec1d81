"""Every method, and the names of models: COUNTS+EXCESS:ESTIMATOR, DISTRIBUTION:ESTIMATOR, or a method's own."""

from collections.abc import Collection
from functools import cache

from pof.distributions import FAMILIES
from pof.errors import UsageError, suggest
from pof.models.b17c.fit import ExpectedMoments
from pof.models.classical import Classical
from pof.models.design import DesignV2
from pof.models.design_v1 import DesignV1
from pof.models.feh import FehMethod
from pof.models.index_flood import IndexFloodMethod
from pof.models.inference.likelihood import Bayes, Likelihood
from pof.models.method import IN_LOGARITHMS, Method, ModelName

METHODS: dict[str, Method] = {
    method.key: method
    for method in (
        Classical("mom", "{family} by moments", estimator="mom"),
        Classical("lmom", "{family} by L-moments", estimator="lmom"),
        Likelihood("mle", "{family} by maximum likelihood"),
        Bayes("bayes", "Bayesian {family}"),
        Classical("small-sample", "{family} by frequency factors", ("gumbel",), "small-sample"),
        Classical("feh", "{family} by the FEH growth curve", ("gumbel", "gev", "glo"), "feh"),
        IndexFloodMethod("regional", "{family} by the index-flood method", ("gev", "glo", "p3"), "lmom"),
        FehMethod("feh2025", "{family} by the FEH 2025 statistical method", ("glo", "gev"), "lmom", 2025),
        FehMethod("feh2008", "{family} by the FEH 2008 statistical method", ("glo", "gev"), "lmom", 2008),
        ExpectedMoments("ema", "Bulletin 17C", ("lp3",), "mom"),
        DesignV2("design", "Bayesian GEV with expected probability (design:v2)", ("gev",)),
        DesignV2("design:v2", "Bayesian GEV with expected probability (design:v2)", ("gev",)),
        DesignV1("design:v1", "Bayesian GEV with expected probability (design:v1)", ("gev",)),
    )
}
COUNT_MODELS = ("poisson", "binomial", "negbin", "auto")
EXCESS_MODELS = tuple(name for name, family in FAMILIES.items() if not family.has_location)
ANNUAL_MODELS = (*(name for name, family in FAMILIES.items() if family.has_location), *IN_LOGARITHMS)
_NICKNAMES = dict.fromkeys(("b17c", "17c", "bulletin17c", "ema", "peakfq"), "lp3:ema")


@cache
def parse_model(text: str) -> ModelName:
    """Read a model's name, or raise UsageError with the nearest known word."""

    def check(word: str, role: str, known: Collection[str]) -> None:
        if word not in known:
            raise UsageError(f"In model '{text}', '{word}' is not {role}", suggest(word, known))

    whole = text.replace(" ", "").lower()
    alone = [key for key, method in METHODS.items() if method.stands_alone]
    if whole in alone:
        return ModelName("", METHODS[whole].distributions[0], METHODS[whole])
    body, _, key = whole.partition(":")
    if body in _NICKNAMES or body in alone:
        raise UsageError(f"'{text}' is not a model's name", f"Did you mean '{_NICKNAMES.get(body, body)}'?")
    counts, plus, distribution = body.rpartition("+")
    if plus:
        check(counts, "a count model", COUNT_MODELS)
        check(distribution, "a distribution of excesses", EXCESS_MODELS)
    elif distribution in EXCESS_MODELS:
        raise UsageError(f"Model '{text}' needs a count model too", f"Write it as 'poisson+{text}'")
    else:
        check(distribution, "a distribution of annual maxima", (*ANNUAL_MODELS, *alone))
    estimators = [
        method.key
        for method in METHODS.values()
        if not method.stands_alone and (not method.distributions or distribution in method.distributions)
    ]
    check(key or "lmom", f"an estimator for {distribution}", [*estimators, "pwm"])
    return ModelName(counts, distribution, METHODS[key.replace("pwm", "lmom") or "lmom"])
