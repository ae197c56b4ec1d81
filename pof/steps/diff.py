"""`pof diff`: which design floods changed between two studies, by how much, and why."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from pof.errors import DataError, UsageError
from pof.readers.text.source import STANDARD_INPUT
from pof.report.diff_figure import changes_chart
from pof.settings.options import Settings
from pof.steps.diff_matching import DIFF_COLUMNS, NO_CHANGE, compare_sites, for_stations, site_results
from pof.steps.outcome import Outcome
from pof.tables.study_results import StudyResults, read_results
from pof.tables.table import Row, Table
from pof.wording import counted, listed, rounded

MOVED_STATUS = 3


def _of_stations(results: StudyResults, stations: Sequence[str]) -> StudyResults:
    if not stations or "" in results.floods:
        return results
    floods = {station: floods for station, floods in results.floods.items() if station in stations}
    if not floods:
        raise DataError(f"{results.label} has no station {listed(stations)}", f"It has {listed(results.floods)}")
    return replace(results, floods=floods)


def _described(results: StudyResults) -> str:
    floods = [flood for site in results.floods.values() for flood in site]
    periods = dict.fromkeys(rounded(1 / flood.aep) for flood in floods)
    durations = dict.fromkeys(flood.duration or "peaks" for flood in floods)
    return f"{results.label} has {listed(periods, 12)} years ({listed(durations)})"


def _check_any_compared(rows: list[Row], old: StudyResults, new: StudyResults) -> None:
    if any(row["is_compared"] for row in rows):
        return
    for row in rows:
        if "unlike" in row:
            cause = f"{old.label} and {new.label} cannot be compared: {row['unlike']}"
            raise DataError(cause, "Give two results of the same quantity")
    cause = f"The two results share no return period and duration: {_described(old)}, and {_described(new)}"
    raise DataError(cause, "Compute the new floods with the same -T and --duration")


def _summary(rows: list[Row]) -> list[str]:
    changes = [row["change"] for row in rows if row["is_compared"]]
    sentence = f"{sum(map(bool, changes)):,} of {counted(len(changes), 'design value')} changed."
    if any(changes):
        sentence += f" The largest change is {max(changes, key=abs):+.1%}."
    sentences = [sentence]
    if len(rows) > len(changes):
        sentences.append(f"{counted(len(rows) - len(changes), 'other')} could not be compared; `reason` says why.")
    return sentences


def diff_results(old: StudyResults, new: StudyResults, settings: Settings) -> Outcome:
    """Compare the design floods of two studies."""
    old = _of_stations(old, settings.station)
    new = _of_stations(new, settings.station)
    if "" in new.floods:
        new = for_stations(new, old.floods)
    old = for_stations(old, new.floods)
    rows: list[Row] = []
    for station in {**new.floods, **old.floods}:
        rows += compare_sites(site_results(old, station), site_results(new, station)).rows
    _check_any_compared(rows, old, new)

    table = Table(DIFF_COLUMNS, rows)
    outcome = Outcome(table, sentences=_summary(rows), figure=partial(changes_chart, rows))
    if settings.tolerance is not None:
        limit = settings.tolerance + NO_CHANGE
        moved = [row for row in rows if row.get("is_lost") or abs(row.get("change", 0)) > limit]
        verdict = f"{counted(len(moved), 'design value')} moved by more than {100 * settings.tolerance:g}% or vanished"
        stations = listed(dict.fromkeys(row["station"] for row in moved))
        outcome.sentences.append(f"{verdict}, at {stations}." if stations else f"{verdict}.")
        outcome.exit_status = MOVED_STATUS if moved else 0
    return outcome


def diff(settings: Settings) -> Outcome:
    """Compare the two design tables or run folders that the settings name."""
    if len(settings.input) != 2:
        cause = f"pof diff takes two results, and was given {len(settings.input)}"
        raise UsageError(cause, "Name the old design table or run folder, and then the new one")
    if set(settings.input) == {STANDARD_INPUT}:
        raise UsageError("Only one of the two results can come from standard input", "Save the other in a file")
    old_path, new_path = settings.input
    return diff_results(read_results(old_path), read_results(new_path), settings)
