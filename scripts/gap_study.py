"""Measure the effect of gaps on mean flows, by deleting values from real records: `make gaps`.

This rewrites the tables of docs/gaps.md. The default gap is chosen from the first table's row for `us_daily` alone.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pof.peaks.annual import annual_series
from pof.records.means import moving_means
from pof.records.record import Provenance, Record
from pof.records.site import Site
from pof.records.years import DAY
from pof.steps.design import design
from scripts import rivers
from scripts.markdown import fill, markdown_table

GAP_DAYS = (1, 2, 3, 4, 5, 7, 10)
FLOODS_A_GAUGE = 5
# The days on either side of a peak that are cut out with it.
MARGIN = 30
MISSING_SHARE = 0.03
FLAGS = ("gap_filled", "gap_in_flood", "year_boundary")
CHANGE_HEADER = (
    "values deleted",
    "duration",
    "network",
    "gauges",
    "median absolute change",
    "range of changes",
    "gauges changed by 5% or more",
    "gauges with `gap_in_flood`",
)

Blanking = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def _largest_week(flows: pd.Series) -> float:
    """Return the largest 7-day mean of a piece of record, with every gap interpolated."""
    time = flows.index.to_numpy("datetime64[s]")
    record = Record(Site(""), Provenance((), "", "", {}), time, flows.to_numpy())
    return float(moving_means(record, "7d", max_gap=max(GAP_DAYS) * DAY).value.max())


def _large_floods(gauge: pd.DataFrame) -> list[pd.Series]:
    """Return the days around each of a gauge's largest annual maxima, where none is missing."""
    time = gauge.date.to_numpy("datetime64[s]")
    annual = annual_series(Record(Site(""), Provenance((), "", "", {}), time, gauge.flow.to_numpy()), 0, False)
    flows = pd.Series(gauge.flow.to_numpy(), time)
    peak_times = annual.time[np.argsort(-annual.value)[:FLOODS_A_GAUGE]]
    pieces = [flows[peak - MARGIN * DAY : peak + MARGIN * DAY] for peak in peak_times]
    return [piece for piece in pieces if len(piece) == 2 * MARGIN + 1]


def _interpolation_errors(records: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    """For each length, put a gap at random where it touches the week around a large peak."""
    floods = [flood for _, gauge in records.groupby("station") for flood in _large_floods(gauge)]
    cells = []
    for days in GAP_DAYS:
        errors = []
        for flood in floods:
            first = MARGIN + rng.integers(-2 - days, 4)
            blanked = flood.drop(flood.index[first : first + days])
            errors.append(abs(_largest_week(blanked) / _largest_week(flood) - 1))
        cells.append(f"{np.median(errors):.1%}, {np.mean(errors):.1%}")
    return [str(len(floods)), *cells]


def _after_largest(days: int) -> Blanking:
    """Return a function that deletes the days after each gauge's largest flow."""

    def blank(records: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        peak_date = records.date.loc[records.groupby("station").flow.transform("idxmax")].to_numpy()
        days_after = (records.date - peak_date).dt.days
        return records[~days_after.between(1, days)]

    return blank


def _on_largest(records: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return records.drop(records.groupby("station").flow.idxmax())


def _at_random(records: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return records[rng.random(len(records)) >= MISSING_SHARE]


CASES: tuple[tuple[str, str, Blanking], ...] = (
    ("the day after the largest flood", "7d", _after_largest(1)),
    ("the day of the largest flood", "7d", _on_largest),
    ("the ten days after the largest flood", "7d", _after_largest(10)),
    ("3% of the days, at random", "30d", _at_random),
)


def _design(records: pd.DataFrame, **options: Any) -> pd.DataFrame:
    return rivers.run(design, records, {"T": 100, **options}).set_index("station")


def _share_flagged(results: pd.DataFrame, flag: str) -> str:
    return f"{results['flags'].fillna('').str.contains(flag).mean():.0%}"


def _change_row(whole: pd.DataFrame, blanked: pd.DataFrame) -> list[object]:
    """Summarise how the deleted values change the design floods."""
    change = (blanked.design / whole.design - 1).dropna()
    extremes = f"{change.min():+.1%} to {change.max():+.1%}"
    n_large_changes = int((change.abs() >= 0.05).sum())
    return [
        len(change),
        f"{change.abs().median():.2%}",
        extremes,
        n_large_changes,
        _share_flagged(blanked, "gap_in_flood"),
    ]


def main() -> None:
    rng = np.random.default_rng(0)
    errors = []
    changes = []
    flags = []
    for name in rivers.DAILY:
        records = rivers.records(name).dropna().assign(date=lambda frame: pd.to_datetime(frame.date))
        errors.append([name, *_interpolation_errors(records, rng)])
        whole = {duration: _design(records, duration=duration) for duration in ("7d", "30d")}
        for label, duration, blank in CASES:
            blanked = _design(blank(records, rng), duration=duration)
            changes.append([label, duration, name, *_change_row(whole[duration], blanked)])
            print(*changes[-1], flush=True)
        analyses = {
            "peaks": _design(records),
            "7-day floods": whole["7d"],
            "30-day floods": whole["30d"],
            "7-day floods, years from October": _design(records, duration="7d", year_start=10),
            "7-day low flows, years from April": _design(records, duration="7d", minima=True, year_start=4),
        }
        for label, results in analyses.items():
            flags.append([name, label, len(results), *(_share_flagged(results, flag) for flag in FLAGS)])
    error_header = ["network", "floods", *(f"{days}-day gap" for days in GAP_DAYS)]
    fill("gaps.md", "interpolation", markdown_table(error_header, errors))
    changes.sort(key=lambda row: str(row[1]), reverse=True)
    fill("gaps.md", "changes", markdown_table(CHANGE_HEADER, changes))
    fill("gaps.md", "flags", markdown_table(["network", "analysis", "gauges", *(f"`{flag}`" for flag in FLAGS)], flags))


if __name__ == "__main__":
    main()
