"""Numbers that stand for "no value"."""

from collections import Counter
from contextlib import suppress

import numpy as np

from pof.codes import Code
from pof.notes import warn
from pof.numerics.arrays import Array

_NINES = [float(f"{'9' * digits}.{'9' * decimals}") for digits in range(2, 11) for decimals in range(5)]
_NEGATIVE = -np.array([*_NINES, 9.99, 9.999, 777, 7777, 888, 8888, 32767, 32768])
_POSITIVE = np.array([number for number in _NINES if number >= 999])
_BEYOND_ANY_FLOW = 1e19
# A run of nines is a sentinel if it stands this far above every other value.
_FAR_ABOVE = 3


def is_negative_code(number: float) -> bool:
    """Tell whether a number is one of the negative codes, such as -999, that agencies write for a missing value."""
    return number == -9 or number in _NEGATIVE


def _inferred(value: Array, label: str) -> list[float]:
    if not ((value < 0) | (value >= _POSITIVE[0])).any():
        return []
    negatives = np.unique(value[value < 0])
    coded = np.isin(negatives, _NEGATIVE)
    real = negatives[~coded]
    # A record that really goes below zero does so by many amounts.
    if len(real) == 1 and real[0] == round(real[0]):
        sentinels = negatives.tolist()
    else:
        sentinels = negatives[coded & (negatives < 1.5 * real.min(initial=0))].tolist()
    large = np.unique(value[value >= _POSITIVE[0]])[-8:]
    coded = np.isin(large, _POSITIVE)
    if coded.any():
        top = np.max(value, where=np.isfinite(value) & ~np.isin(value, large[coded]), initial=0)
        for number in large[coded & (large > top)]:
            if number > _FAR_ABOVE * top or number > 9999 and number != round(number):
                sentinels.append(number)
            elif number >= 9999 or (value == number).sum() > 1:
                message = "{file}: the largest value, {flow:10}, is kept, but may be a code for a missing value"
                warn(Code.POSSIBLE_MISSING_CODE, message, "See --missing-value", file=label, flow=float(number))
    return sentinels + np.unique(value[np.abs(value) > _BEYOND_ANY_FLOW]).tolist()


def blank_sentinels(value: Array, label: str, stated: tuple[str, ...]) -> Counter[str]:
    """Turn sentinels into NaN, in place, and count them."""
    marks: Counter[str] = Counter()

    def blank(numbers: list[float]) -> None:
        for number in numbers:
            rows = value == number
            marks[f"{number:.10g}"] += int(rows.sum())
            value[rows] = np.nan

    for text in stated:
        with suppress(ValueError):
            blank([float(text.replace(",", "."))])
    blank(_inferred(value, label))
    return +marks
