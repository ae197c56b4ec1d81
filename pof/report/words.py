"""Names, numbers and messages as a client reads them."""

from typing import Any

import numpy as np

from pof.models.method import ModelName
from pof.notes import Note, value_text
from pof.report.style import typeset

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


def number_text(value: float | None, digits: int = 3) -> str:
    """Format a number to so many significant digits, with thousands separators. A missing one is empty."""
    if value is None or np.isnan(value):
        return ""
    if abs(value) >= 1e12:
        return "unbounded"
    if abs(value) < 999.5:
        return np.format_float_positional(value, digits, False, False, trim="-")
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def _value_text(value: Any, spec: str) -> str:
    return value.title() if isinstance(value, ModelName) else value_text(value, spec, number_text)


def capitalised(text: str) -> str:
    """Return text with its first letter a capital and its units typeset."""
    return typeset(text[:1].upper() + text[1:])


def sentence(*notes: Note) -> str:
    """Word notes as one sentence for a client: with models in words, and without the remedy at the command line."""
    return capitalised("; ".join(own.finding(_value_text) for own in notes)) + "."
