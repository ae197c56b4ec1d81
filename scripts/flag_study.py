"""Measure how often real gauges need review, and how often dams and extreme floods are detected: `make flags`."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from pof.codes import REVIEW_CODES
from pof.diagnostics.contradiction import UNLIKELY, least_likely
from pof.diagnostics.large_change import large_change
from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from pof.steps.design import design
from scripts import rivers
from scripts.markdown import fill, markdown_table

_RECORDS = 1200
_MOST_GAUGES = 400
# The limits of `large_change` were chosen on these networks alone.
_TUNED_ON = ("us_plains", "uk", "norway")
_DAM_FACTORS = (1 / 2, 1 / 3)
_FEWEST_YEARS_FOR_A_DAM = 40


def p_value(maxima: Array, model: str = "design") -> float:
    """Return the probability that the test for `record_contradicts` gives to a series of annual maxima."""
    peaks = Peaks(Site(""), AnnualSeries.of(2001 + np.arange(len(maxima)), maxima))
    with collect():
        fitted = fit_model(peaks, parse_model(model)).model
    return least_likely(peaks, fitted)[0] if fitted else np.nan


def cases(seed: int) -> dict[str, list[Array]]:
    """Return real records, samples from the GEV fitted to each, and those samples with three extreme floods."""
    rng = np.random.default_rng(seed)
    networks = [rivers.long_series(name) for name in rivers.ANNUAL]
    real = [network[rng.integers(len(network))] for network in networks * (_RECORDS // len(networks))]
    records_by_label: dict[str, list[Array]] = {"real records": real}
    for record in real:
        peaks = Peaks(Site(""), AnnualSeries.of(np.arange(len(record)), record))
        with collect():
            parent = fit_model(peaks, parse_model("gev")).model
        if parent:
            years = rng.integers(30, 81)
            sample = np.maximum(parent.quantile(rng.random(years)), 0)
            records_by_label.setdefault("simulated records of 30 to 80 years", []).append(sample)
            for least, most in ((1.5, 2), (2, 3), (3, 5)):
                contaminated = np.append(parent.quantile(0.01) * rng.uniform(least, most, 3), sample[3:])
                label = f"simulated, with three floods of {least} to {most} times the 100-year flood"
                records_by_label.setdefault(label, []).append(rng.permutation(contaminated))
    return records_by_label


def _dams_detected(records: pd.DataFrame, factor: float) -> str:
    """Shuffle each long record, which removes any real change, and scale its floods from a year in its middle half."""
    rng = np.random.default_rng(1)
    years = records.year if "year" in records else pd.to_datetime(records.date).dt.year
    maxima = records.groupby(["station", years], observed=True).flow.max()
    detected = []
    for _, flows in maxima.groupby(level=0, observed=True):
        if len(flows) >= _FEWEST_YEARS_FOR_A_DAM:
            regulated = rng.permutation(flows.to_numpy(float))
            first_regulated = int(len(flows) * rng.uniform(0.25, 0.75))
            regulated[first_regulated:] *= factor
            detected.append(large_change(regulated) is not None)
    return f"{np.mean(detected):.0%}"


def _review_row(name: str) -> list[object]:
    """Return how often a network's gauges need review, why, and how often a simulated dam is detected."""
    records = rivers.records(name).dropna()
    stations = np.random.default_rng(0).permutation(np.array(records.station.unique()))[:_MOST_GAUGES]
    records = records[records.station.isin(stations)]
    rows = rivers.run(design, records, {"T": 100, "jobs": 1})
    shares = rows["flags"].fillna("").str.split().explode().value_counts() / len(rows)
    commonest = [f"`{code}` {share:.1%}" for code, share in shares.items() if code in REVIEW_CODES][:3]
    label = f"{name} (used to choose the limits)" if name in _TUNED_ON else name
    dams = (_dams_detected(records, factor) for factor in _DAM_FACTORS)
    return [label, len(rows), f"{rows.needs_review.mean():.1%}", ", ".join(commonest), *dams]


def review_study() -> None:
    rows = [_review_row(name) for name in (*rivers.ANNUAL, "norway_peaks", *rivers.DAILY)]
    header = ["network", "gauges", "need review", "most common reasons"]
    header += ["detected if floods are halved", "detected if reduced to a third"]
    fill("flags.md", "review", markdown_table(header, rows))


def contradiction_study() -> None:
    rows = []
    for label, records in cases(seed=3).items():
        p_values = np.array(Parallel(-1, batch_size=50)(map(delayed(p_value), records)))
        rows.append([label, f"{np.mean(p_values < UNLIKELY):.1%}"])
    fill("flags.md", "contradicts", markdown_table(["records", "flagged"], rows))


if __name__ == "__main__":
    review_study()
    contradiction_study()
