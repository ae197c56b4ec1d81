"""Reading and comparing the answers of two studies."""

import re

import numpy as np

FLOWS = ["design", "estimate", "lower", "upper"]
SAME = 1e-9
SCALED = 1e-4


def numbers(table, columns=FLOWS):
    return table.sort_values(["station", "aep"])[columns].to_numpy(float)


def outcome(answer):
    return answer.messages[answer.messages.find("Error:") :].strip() if answer.refused else "an answer"


def difference(one, other, tolerance=SAME, factor=1.0, shift=0.0):
    """Say how the second answer differs from the first, once that is scaled and shifted. Empty if it does not."""
    if one.refused and other.refused:
        return ""
    if one.refused or other.refused:
        return f"{outcome(one)}, against {outcome(other)}"
    stations = sorted(one.table.station)
    other_stations = sorted(other.table.station)
    if stations != other_stations:
        return f"rows for {' '.join(stations)}, against {' '.join(other_stations)}"
    expected = numbers(one.table) * factor
    actual = numbers(other.table) - shift
    wrong = np.argwhere(~np.isclose(actual, expected, rtol=tolerance, atol=0, equal_nan=True))
    if not len(wrong):
        return ""
    row, column = wrong[0]
    return f"{FLOWS[column]} of {stations[row]} is {expected[row, column]:.10g}, against {actual[row, column]:.10g}"


def same_results(one, other):
    """Tell whether two answers have the same results. Words about an option do not show that it acted."""
    if one.refused or other.refused:
        return one.refused and other.refused
    columns = ["station", "aep", *FLOWS, "risk", "unit", "lat", "stage"]
    # A method that takes a bound as exact shows only by this flag whether --max-gap has filled a gap.
    has_gap = ["gap_in_flood" in set().union(*flags(answer.table)) for answer in (one, other)]
    return one.table[columns].equals(other.table[columns]) and has_gap[0] == has_gap[1]


def flags(table):
    rows = table.sort_values(["station", "aep"])
    return [set(text.split()) for text in rows["flags"].astype(object).fillna("")]


def warnings_of(answer):
    """Return the warnings, errors, notes and flags."""
    lines = re.findall(r"(?m)^(?:Warning|Error):.*", answer.messages)
    cells = [cell for column in ("note", "flags") if column in answer.table for cell in answer.table[column].dropna()]
    return {*lines, *(part for cell in cells for part in cell.split("; "))}


def without_numbers(sentences):
    return {re.sub(r"\S*\d\S*", "", sentence) for sentence in sentences}
