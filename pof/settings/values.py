"""The small languages of option values: lists, durations, threshold rules and dates."""

import re
from contextlib import suppress
from datetime import date, datetime
from typing import Any

_RULE_RANGES = {"rate": (0, 1e5), "sd": (-1e3, 1e3), "percentile": (0, 100), "return-period": (1, 1e4)}


def as_list(given: Any) -> list[Any]:
    """Return the items of a collection, or a list of one for a scalar, a text or a mapping."""
    return list(given) if hasattr(given, "__iter__") and not isinstance(given, str | dict) else [given]


def comma_list(given: Any) -> list[Any]:
    """Return the items of `2,10,100`, of a list, or of a list of such texts."""
    items = []
    for item in as_list(given):
        if isinstance(item, str):
            items += [part.strip() for part in item.split(",")]
        else:
            items.append(item)
    return items


def threshold_rule(text: str) -> tuple[str, float]:
    """Parse a threshold such as `rate:3` into the rule's name and its number. A bare number is `value`."""
    name, colon, number = (part.strip() for part in text.lower().partition(":"))
    if name in ("auto", "min-am") and not colon:
        return name, 0.0
    if not colon:
        number = name
        name = "value"
    try:
        value = float(number)
        low, high = _RULE_RANGES[name] if colon else (-1e300, 1e300)
    except (ValueError, KeyError):
        raise ValueError("write a number, auto, min-am, rate:3, sd:3, percentile:99 or return-period:1.5") from None
    if not low < value < high:
        raise ValueError(f"{name} needs a number above {low:g} and below {high:g}")
    return name, value


def year_month_or_date(text: str) -> int | date:
    """Parse a year, a date, or a month such as 1900-03, which stands for its first day."""
    return year_or_date(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d?", text) else text)


def year_or_date(text: str) -> int | date:
    """Parse a year, or a date in one of the forms that cannot be misread."""
    if re.fullmatch(r"\d{1,4}", text):
        return int(text)
    for pattern in ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d %b %Y"):
        with suppress(ValueError):
            return datetime.strptime(text.removesuffix(" 00:00:00"), pattern).date()
    raise ValueError("write a year, or a date such as 1950-10-01")
