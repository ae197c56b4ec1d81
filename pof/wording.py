"""Numbers, counts and lists, worded for people."""

from collections.abc import Iterable
from typing import SupportsFloat


def counted(number: int, noun: str) -> str:
    """Return a count with its noun, such as `1 peak` or `1,200 peaks`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return the first few items between commas, and how many more there are."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def year_ranges(years: Iterable[int]) -> str:
    """Return years as `1901-1905, 1910`."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return listed((str(first) if first == last else f"{first}-{last}" for first, last in runs), most=12)


def rounded(number: SupportsFloat, digits: int = 4) -> str:
    """Return a number to `digits` significant figures, with no exponent at the sizes of river flows."""
    text = f"{float(number):.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(float(number)) < 1e12 else text


def allowance_text(share: float) -> str:
    """Word a climate change allowance as the percentage that the analyst gave, such as `12.5%`."""
    return f"{share * 100:g}%"
