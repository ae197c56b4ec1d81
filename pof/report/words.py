"""Names, numbers and messages as a client reads them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from pof.models.method import ModelName
from pof.notes import Note, value_text
from pof.records.site import KM2_PER_MI2, Site
from pof.report.style import typeset

TESTS = {
    "dispersion": "Dispersion of the yearly counts",
    "counts_chi2": "Chi-square of the yearly counts",
    "g": "Largest excess over the median",
    "r_sqrt_n": "Spacings of the excesses",
    "gp_shape": "Pareto shape",
    "weibull_shape": "Weibull shape",
    "mann_kendall": "Mann-Kendall test for trend",
    "linear_trend": "Linear regression on the year",
    "pettitt": "Pettitt test for a step change",
    "grubbs_beck_high": "Grubbs-Beck test for a high outlier",
    "grubbs_beck_low": "Grubbs-Beck test for a low outlier",
}
# A note asks for this many digits of a flow that was measured.
_AS_MEASURED = "6"
_LEAST_CHANCE = 0.001


def number_text(value: float | None, digits: int = 3) -> str:
    """Format a number to so many significant digits, with thousands separators. A missing one is empty."""
    if value is None or np.isnan(value):
        return ""
    if abs(value) >= 1e16:
        return "unbounded"
    if abs(value) < 999.5:
        return np.format_float_positional(value + 0, digits, unique=False, fractional=False, trim="-")
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,}".removesuffix(".0")


def padded_number_text(value: float | None, digits: int) -> str:
    """Format a number as `number_text` does, and keep its significant zeros, as in 5.70."""
    text = number_text(value, digits)
    n_shown = len(re.sub(r"\D", "", text).lstrip("0"))
    if not 0 < n_shown < digits:
        return text
    return (text if "." in text else f"{text}.") + "0" * (digits - n_shown)


def joined(words: Sequence[str]) -> str:
    """Return words as `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def site_name(site: Site) -> str:
    """Return a site's name with its id in brackets, or its id alone."""
    return f"{site.name} ({site.station})" if site.name else site.station


def capitalised(text: str) -> str:
    """Return text with its first letter a capital and its units typeset."""
    return typeset(text[:1].upper() + text[1:])


@dataclass(frozen=True)
class Wording:
    """How one report words its numbers, so that each is rounded one way throughout."""

    flood_digits: int = 3
    measured_digits: int = 6
    given_digits: int = 6
    # The values of the record, which keep their digits wherever they are quoted.
    observed: frozenset[float] = frozenset()
    in_miles: bool = False
    # The inputs, which are named without their folders.
    paths: tuple[str, ...] = ()

    def flood(self, value: float | None) -> str:
        """Word a flow that a model gives."""
        return padded_number_text(value, self.flood_digits)

    def measured(self, value: float | None) -> str:
        """Word a flow that was observed or given."""
        return number_text(value, self.measured_digits if value in self.observed else self.given_digits)

    def bounds(self, lower: float, upper: float) -> str:
        """Word a flow that is known only to lie between two bounds."""
        lower_text = self.measured(lower)
        upper_text = self.measured(upper)
        if np.isinf(upper):
            return f"over {lower_text}"
        if lower_text == upper_text:
            return lower_text
        if not lower:
            return f"under {upper_text}"
        return f"{lower_text} to {upper_text}"

    @property
    def length_unit(self) -> str:
        """The unit of distances, whose square is that of areas."""
        return "mi" if self.in_miles else "km"

    def extent(self, in_km: float | None, power: int = 1) -> str:
        """Word a distance, or with the power 2 an area, without its unit."""
        if in_km and self.in_miles:
            return number_text(in_km / KM2_PER_MI2 ** (power / 2), 2 + power)
        return number_text(in_km, 2 + power)

    def _note_value(self, value: Any, spec: str) -> str:
        """Word one value of a note, given the format that the note's template asks for."""
        if isinstance(value, ModelName):
            return value.title()
        if isinstance(value, str):
            for path in self.paths:
                value = value.replace(path, PureWindowsPath(path).name)
        if isinstance(value, float):
            if spec == _AS_MEASURED:
                return self.measured(value)
            if not spec:
                return self.measured(value) if value in self.observed else self.flood(value)
            if spec.endswith("g") and 0 <= value < _LEAST_CHANCE:
                return f"{_LEAST_CHANCE} or less"
        return value_text(value, spec, number_text)

    def sentence(self, *notes: Note) -> str:
        """Word notes as one sentence: with models in words, and without the remedy at the command line."""
        findings = "; ".join(note.finding(self._note_value) for note in notes)
        starts_with_file = findings.startswith(tuple(PureWindowsPath(path).name for path in self.paths))
        return (findings if starts_with_file else capitalised(findings)).removesuffix(".") + "."
