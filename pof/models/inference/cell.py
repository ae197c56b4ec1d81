"""Evidence as one cell of text, such as `record(31 31) maxima(117@..12525 76.26 12525..) prior(shape 0 0.3)`.

A row is `WEIGHT@LOWER..UPPER/YEAR`, less the parts that it does not need. No character parts cells in any CSV dialect.
"""

import math
import re

import numpy as np

from pof.errors import DataError
from pof.models.inference.evidence import DIGITS, CensoredObservations, Evidence, Prior, Rating
from pof.models.inference.shared_errors import SampledErrors, UnbiasedRating
from pof.models.trend import TREND_PARTS, Trend

# What a cell of a spreadsheet holds.
LONGEST_CELL = 32_767
_SECTION = r"(\w+)\(([^()]*)\)"


def _number(value: float) -> str:
    return f"{value:.{DIGITS}g}" if math.isfinite(value) else ""


def _row_word(lower: float, upper: float, weight: float, year: int) -> str:
    flood = _number(lower) if lower == upper else f"{_number(lower)}..{_number(upper)}"
    weighted = flood if weight == 1 else f"{_number(weight)}@{flood}"
    return f"{weighted}/{year}" if year else weighted


def _rows_words(rows: CensoredObservations) -> list[str]:
    return list(map(_row_word, *(column.tolist() for column in rows)))


def evidence_text(evidence: Evidence) -> str:
    """Write evidence as the text of its cell. A section without words is left out."""
    record: list[object] = [repr(float(evidence.n_years)).removesuffix(".0"), evidence.n_peaks]
    if evidence.plain:
        record.append("plain")
    sections: list[tuple[str, list]] = [("record", record)]
    if evidence.dry is not None:
        sections.append(("dry", [evidence.dry]))
    if np.isfinite(evidence.fitted_above):
        sections.append(("above", [_number(evidence.fitted_above)]))
    for subject, *numbers in evidence.priors:
        sections.append(("prior", [subject, *filter(None, map(_number, numbers))]))
    if evidence.drift:
        sections.append(("drift", [_number(evidence.drift)]))
    for error, limit, years, triangular in evidence.ratings:
        sections.append(("rating", [_number(error), _number(limit), int(triangular), *years]))
    if evidence.rating_after_fit:
        sections.append(("rating_after_fit", list(map(_number, evidence.rating_after_fit))))
    sampled = evidence.sampled_errors
    if sampled.rating:
        sections.append(("sampled_rating", list(map(_number, sampled.rating))))
    if sampled.value_error:
        sections.append(("value_error", [_number(sampled.value_error), *sampled.measured_years]))
    sections.append(("maxima", _rows_words(evidence.maxima)))
    sections.append(("floods", _rows_words(evidence.floods)))
    if trend := evidence.trend:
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
        upper = (upper or "inf") if bounded else lower
        parsed.append([lower or "-inf", upper, weight or "1", year or "0"])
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


def _rating(words: list[str]) -> Rating:
    error, limit, triangular, *years = words
    return Rating(float(error), float(limit), tuple(map(int, years)), triangular == "1")


def _trend(words: list[str] | None, covariates: list[list[str]]) -> Trend | None:
    if words is None:
        return None
    first_year, last_year, *parts = words
    if not set(parts) <= set(TREND_PARTS):
        raise ValueError
    values_by_name = {}
    for name, *row_words in covariates:
        rows = _rows(row_words)
        values_by_name[name] = dict(zip(rows.year.tolist(), rows.lower.tolist(), strict=True))
    return Trend(tuple(parts), values_by_name, int(first_year), int(last_year))


def _parsed(text: str) -> Evidence:
    """Read evidence, and raise one of Python's own errors if the text is malformed."""
    if re.sub(_SECTION, "", text).strip():
        raise ValueError
    sections = [(name, words.split()) for name, words in re.findall(_SECTION, text)]
    words_of = dict(sections)

    def each(wanted: str) -> list[list[str]]:
        return [words for name, words in sections if name == wanted]

    record = words_of["record"]
    return Evidence(
        maxima=_rows(words_of.get("maxima", [])),
        floods=_rows(words_of.get("floods", [])),
        priors=tuple(Prior(subject, *map(float, numbers)) for subject, *numbers in each("prior")),
        n_years=float(record[0]),
        n_peaks=int(record[1]),
        dry=int(words_of["dry"][0]) if "dry" in words_of else None,
        fitted_above=float(words_of.get("above", ["nan"])[0]),
        trend=_trend(words_of.get("trend"), each("covariate")),
        plain="plain" in record,
        drift=float(words_of.get("drift", ["0"])[0]),
        ratings=tuple(map(_rating, each("rating"))),
        rating_after_fit=_unbiased_rating(words_of.get("rating_after_fit")),
        sampled_errors=_sampled_errors(words_of),
    )


def read_evidence(text: str) -> Evidence:
    """Read evidence from the text of its cell, or raise DataError."""
    try:
        return _parsed(text)
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise DataError("`evidence` is incomplete or has been edited", "Make the row again with `pof fit`") from error
