"""Families of distributions behind one interface, and their estimators."""

from pof.distributions.base import Family
from pof.distributions.exponential import Exponential
from pof.distributions.gev import GeneralisedExtremeValue
from pof.distributions.glo import GeneralisedLogistic
from pof.distributions.gumbel import Gumbel
from pof.distributions.normal import Normal
from pof.distributions.pareto import GeneralisedPareto
from pof.distributions.pearson3 import PearsonIII
from pof.distributions.weibull import Weibull

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        Exponential(),
        GeneralisedPareto(),
        Weibull(),
        Normal(),
        Gumbel(),
        GeneralisedExtremeValue(),
        GeneralisedLogistic(),
        PearsonIII(),
    )
}
