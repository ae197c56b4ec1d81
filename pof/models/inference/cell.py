"""Evidence as one cell of text, such as `record(31 31) maxima(117@..12525 76.26 12525..) prior(shape 0 0.3)`.

A row is `WEIGHT@LOWER..UPPER/YEAR`, less the parts that it does not need. No character parts cells in any CSV dialect.
"""

import math
import re

import numpy as np

from pof.errors import DataError
from pof.models.inference.evidence import DIGITS, CensoredObservations, Evidence, Prior
from pof.models.trend import TREND_PARTS, Trend

# What a cell of a spreadsheet holds.
LONGEST_CELL = 32_767


def _number(value: float) -> str:
    return f"{value:.{DIGITS}g}" if math.isfinite(value) else ""


def _row_words(rows: CensoredObservations) -> list[str]:
    return [
        f"{_number(weight)}@" * (weight != 1)
        + _number(lower)
        + (f"..{_number(upper)}" if upper != lower else "")
        + f"/{year}" * (year != 0)
        for lower, upper, weight, year in zip(*(column.tolist() for column in rows), strict=True)
    ]


def evidence_text(evidence: Evidence) -> str:
    trend = evidence.trend
    sections: list[tuple[str, list]] = [
        ("record", [repr(float(evidence.n_years)).removesuffix(".0"), evidence.n_peaks, *["plain"] * evidence.plain]),
        ("dry", [] if evidence.dry is None else [evidence.dry]),
        ("above", [_number(evidence.fitted_above)] * bool(np.isfinite(evidence.fitted_above))),
        *(("prior", [on, _number(mean), _number(sd)]) for on, mean, sd in evidence.priors),
        ("maxima", _row_words(evidence.maxima)),
        ("floods", _row_words(evidence.floods)),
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


def read_evidence(text: str) -> Evidence:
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
            covariates = {
                name: dict(zip(rows.year.tolist(), rows.lower.tolist(), strict=True)) for name, rows in tables.items()
            }
            trend = Trend(
                tuple(TREND_PARTS[TREND_PARTS.index(part)] for part in parts), covariates, int(first), int(last)
            )
        return Evidence(
            _rows(single.get("maxima", [])),
            _rows(single.get("floods", [])),
            tuple(Prior(words[0], float(words[1]), float(words[2])) for name, words in sections if name == "prior"),
            n_years=float(single["record"][0]),
            n_peaks=int(single["record"][1]),
            dry=int(single["dry"][0]) if "dry" in single else None,
            fitted_above=float(single.get("above", ["nan"])[0]),
            trend=trend,
            plain="plain" in single["record"],
        )
    except (ValueError, KeyError, IndexError) as error:
        raise DataError("`evidence` is cut short or changed; make the row again with `pof fit`") from error
