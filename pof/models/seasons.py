"""Seasons: runs of months that share the year between them."""

from collections import Counter

from pof.errors import UsageError
from pof.records.months import Season, parse_season
from pof.records.years import MONTH_NAMES


def season_of_month(seasons: tuple[Season, ...], month: int) -> Season:
    """Return the season that holds a month."""
    return next(season for season in seasons if month in season.months)


def parse_seasons(text: str) -> tuple[Season, ...]:
    """Parse text such as `11-4,5-10` or `Nov to Apr, May to Oct`. Each month must be in exactly one season."""
    seasons = list(map(parse_season, text.split(",")))
    uses = Counter(month for season in seasons for month in season.months)
    left_out = [name for month, name in enumerate(MONTH_NAMES, 1) if uses[month] == 0]
    repeated = [name for month, name in enumerate(MONTH_NAMES, 1) if uses[month] > 1]
    remedy = "Put each month in exactly one season"
    if left_out:
        raise UsageError(f"The seasons {text} leave out {', '.join(left_out)}", remedy)
    if repeated:
        raise UsageError(f"The seasons {text} overlap in {', '.join(repeated)}", remedy)
    return tuple(seasons)
