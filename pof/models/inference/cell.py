"""Evidence as one cell of text, such as `record(31 31) maxima(117@..12525 76.26 12525..) prior(shape 0 0.3)`.

A row is `WEIGHT@LOWER..UPPER/YEAR`, less the parts that it does not need. No character parts cells in any CSV dialect.
"""

import math
import re
from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.models.inference.evidence import DIGITS, CensoredObservations, Evidence, Prior, Rating
from pof.models.inference.shared_errors import SampledErrors, UnbiasedRating
from pof.models.trend import TREND_PARTS, Trend

# What a cell of a spreadsheet holds.
LONGEST_CELL = 32_767


def _number(value: float) -> str:
    return f"{value:.{DIGITS}g}" if math.isfinite(value) else ""


def _row_word(lower: float, upper: float, weight: float, year: int) -> str:
    flood = _number(lower) if lower == upper else f"{_number(lower)}..{_number(upper)}"
    weighted = flood if weight == 1 else f"{_number(weight)}@{flood}"
    return f"{weighted}/{year}" if year else weighted


def evidence_text(evidence: Evidence) -> str:
    """Write evidence as the text of its cell."""
    trend, years = evidence.trend, repr(float(evidence.n_years)).removesuffix(".0")
    sampled = evidence.sampled_errors
    sections: list[tuple[str, list]] = [
        ("record", [years, evidence.n_peaks, "plain"] if evidence.plain else [years, evidence.n_peaks]),
        ("dry", [] if evidence.dry is None else [evidence.dry]),
        ("above", [_number(evidence.fitted_above)] if np.isfinite(evidence.fitted_above) else []),
        *(("prior", [on, *filter(None, map(_number, numbers))]) for on, *numbers in evidence.priors),
        ("drift", [_number(evidence.drift)] if evidence.drift else []),
        *(("rating", [_number(x.error), _number(x.limit), int(x.triangular), *x.years]) for x in evidence.ratings),
        ("rating_after_fit", [*map(_number, evidence.rating_after_fit or ())]),
        ("sampled_rating", [*map(_number, sampled.rating or ())]),
        ("value_error", [_number(sampled.value_error), *sampled.measured_years] if sampled.value_error else []),
        ("maxima", list(map(_row_word, *(column.tolist() for column in evidence.maxima)))),
        ("floods", list(map(_row_word, *(column.tolist() for column in evidence.floods)))),
    ]
    if trend:
        sections.append(("trend", [trend.first_year, trend.last_year, *trend.parts]))
        for name, values in trend.covariates.items():
            sections.append(("covariate", [name, *(f"{_number(value)}/{year}" for year, value in values.items())]))
    return " ".join(f"{name}({' '.join(map(str, words))})" for name, words in sections if words)


def _rows(words: list[str]) -> CensoredObservations:
    parsed = []
    for word in words:
        weight, _, rest = word.rpartition("@")
        flood, _, year = rest.partition("/")
        lower, bounded, upper = flood.partition("..")
        parsed.append([lower or "-inf", (upper or "inf") if bounded else lower, weight or "1", year or "0"])
    rows = CensoredObservations.of(*np.array(parsed, dtype=float).reshape(-1, 4).T)
    if not ((rows.lower <= rows.upper) & (rows.weight > 0)).all():
        raise ValueError
    return rows


def _unbiased_rating(words: list[str] | None) -> UnbiasedRating | None:
    return UnbiasedRating(*map(float, words)) if words else None


def _sampled_errors(words_of: dict[str, list[str]]) -> SampledErrors:
    value_error, *measured_years = words_of.get("value_error", ["0"])
    rating = _unbiased_rating(words_of.get("sampled_rating"))
    return SampledErrors(rating, float(value_error), tuple(map(int, measured_years)))


def read_evidence(text: str) -> Evidence:
    """Read evidence from the text of its cell, or raise DataError."""
    section = r"(\w+)\(([^()]*)\)"
    sections = [(name, words.split()) for name, words in re.findall(section, text)]
    single = dict(sections)
    try:
        if re.sub(section, "", text).strip():
            raise ValueError
        trend = None
        if "trend" in single:
            first, last, *parts = single["trend"]
            tables = {words[0]: _rows(words[1:]) for name, words in sections if name == "covariate"}
            values = {name: dict(zip(t.year.tolist(), t.lower.tolist(), strict=True)) for name, t in tables.items()}
            trend = Trend(tuple(TREND_PARTS[TREND_PARTS.index(part)] for part in parts), values, int(first), int(last))
        maxima, floods = _rows(single.get("maxima", [])), _rows(single.get("floods", []))
        priors = tuple(Prior(words[0], *map(float, words[1:])) for name, words in sections if name == "prior")
        record, above = single["record"], float(single.get("above", ["nan"])[0])
        dry = int(single["dry"][0]) if "dry" in single else None
        n_years, n_peaks, plain = float(record[0]), int(record[1]), "plain" in record
        rated = (words for name, words in sections if name == "rating")
        ratings = tuple(Rating(float(x[0]), float(x[1]), tuple(map(int, x[3:])), x[2] == "1") for x in rated)
        drift = float(single.get("drift", "0")[0])
        evidence = Evidence(maxima, floods, priors, n_years, n_peaks, dry, above, trend, plain, drift, ratings)
        after_fit = _unbiased_rating(single.get("rating_after_fit"))
        return replace(evidence, rating_after_fit=after_fit, sampled_errors=_sampled_errors(single))
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise DataError("`evidence` is cut short or changed", "Make the row again with `pof fit`") from error
