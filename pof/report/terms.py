"""The terms in which a report and its figures name what was analysed."""

import re
from dataclasses import dataclass
from typing import Self

from pof.curves.curve import FrequencyCurve
from pof.records.quantity import quantity_of
from pof.records.years import duration_adjective
from pof.report.words import number_text

_NOUNS_OF_MEASURES = {"volume": "volume", "duration_days": "duration", "rise_days": "time to peak"}


def period_adjective(return_period: float) -> str:
    """Word a return period as it stands before a noun, such as `10,000-year`."""
    return f"{number_text(return_period, 4)}-year"


@dataclass(frozen=True)
class Terms:
    """The words for one kind of result."""

    # What one result is called, such as `flood`, `7-day low flow` or `level`.
    noun: str
    is_of_minima: bool
    # Whether the results are peak flows.
    is_of_floods: bool

    @classmethod
    def of(cls, curve: FrequencyCurve, minima: bool) -> Self:
        """Return the terms for a curve's values."""
        site = curve.site
        if curve.variable != "value":
            return cls(_NOUNS_OF_MEASURES[curve.variable], minima, is_of_floods=False)
        is_flow = quantity_of(site).is_flow
        if is_flow and not minima and not site.duration:
            return cls("flood", minima, is_of_floods=True)
        noun = {"flow": "flow", "stage": "level"}.get(site.quantity, "value")
        if minima:
            noun = f"low {noun}"
        if site.duration:
            noun = f"{duration_adjective(site.duration)} {noun}"
        return cls(noun, minima, is_of_floods=False)

    @property
    def probability(self) -> str:
        """The name of the annual probability, in full."""
        return "annual non-exceedance probability" if self.is_of_minima else "annual exceedance probability"

    @property
    def abbreviation(self) -> str:
        """The abbreviation of that name."""
        return "ANEP" if self.is_of_minima else "AEP"

    @property
    def series(self) -> str:
        """The name of the annual series."""
        return "annual minima" if self.is_of_minima else "annual maxima"

    def adapted(self, text: str) -> str:
        """Return a sentence about floods and their AEP, with these terms in their place."""
        if self.is_of_floods:
            return text
        return re.sub(r"\bflood(?=s?\b)", self.noun, text).replace("AEP", self.abbreviation)


def interval_name(curve: FrequencyCurve) -> str:
    """Name a curve's interval with its level, such as `95% confidence interval`."""
    kind = "credible" if curve.name.method.predictive else "confidence"
    return f"{curve.options.level * 100:g}% {kind} interval"
