"""The kinds of value that options take, each with its check."""

import codecs
import os
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from pof.errors import PofError
from pof.limits import MAX_DRAWS, MAX_YEARS
from pof.records.units import CUBIC_METRES_A_SECOND, flow_unit
from pof.records.years import DAY, parse_duration, parse_gap
from pof.settings.file_roles import FileRole
from pof.settings.values import as_list, comma_list, threshold_rule, year_month_or_date, year_or_date


def _checked(parse: Callable[[str], object]) -> AfterValidator:
    """Return a validator that tries `parse` but keeps the text as written, for messages and the manifest."""

    def check(text: str) -> str:
        try:
            parse(text)
        except (PofError, LookupError) as error:
            raise ValueError(str(error)) from error
        return text

    return AfterValidator(check)


def _model(text: str) -> object:
    from pof.models.methods import parse_model

    return parse_model(text)


def _seasons(text: str) -> object:
    from pof.models.seasons import parse_seasons

    return parse_seasons(text)


def _months(text: str) -> None:
    from pof.records.months import parse_season

    if len(parse_season(text).months) == 12:
        raise ValueError("that is the whole year. To start it in another month, give --year-start")


def _prior(text: str) -> object:
    from pof.models.inference.priors import parse_prior

    return parse_prior(text)


def _percent(given: Any) -> Any:
    if isinstance(given, str) and given.strip().endswith("%"):
        with suppress(ArithmeticError):
            return float(Decimal(given.strip()[:-1]) / 100)
    return given


class _CheckedShare(float):
    """A share that has passed its check.

    Settings are validated again whenever they are changed. By then 105% is the bare number 1.05, which a user may not
    type, so the number itself records that it was accepted.
    """


def _allowance(given: Any) -> float:
    if isinstance(given, _CheckedShare):
        return given
    try:
        share = float(_percent(given))
    except (TypeError, ValueError):
        share = -1.0
    # A bare 20 could be 20% and a bare 1.2 a factor, so only a share under 1 may go without its sign.
    if not 0 <= share < (10 if "%" in str(given) else 1):
        raise ValueError("write a percentage, such as 20%")
    return share


def _signed_share(given: Any) -> float:
    if isinstance(given, _CheckedShare) or not str(given).strip().startswith("-"):
        return _allowance(given)
    reduction = _allowance(str(given).strip().removeprefix("-"))
    if reduction >= 1:
        raise ValueError("a reduction must be less than 100%")
    return 0 - reduction


def _flow_unit(text: str) -> str:
    unit = flow_unit(text)
    if unit is None:
        raise ValueError(f"write a volume per time, such as {', '.join(CUBIC_METRES_A_SECOND)}")
    return unit


def _month(given: Any) -> Any:
    from pof.readers.text.month_names import month_number

    return month_number(given) or given if isinstance(given, str) else given


def _word_or_flow(*words: str) -> AfterValidator:
    def parse(text: str) -> None:
        with suppress(ValueError):
            if text in words or 0 < float(text) < float("inf"):
                return
        raise ValueError(f"write a flow above zero, or one of {', '.join(words)}")

    return _checked(parse)


def _within_a_year(text: str) -> None:
    if parse_duration(text) > 366 * DAY:
        raise ValueError("a duration is a year at most")


def _date_format(text: str) -> None:
    if "%" not in text and text not in ("dmy", "mdy", "ymd"):
        raise ValueError("write dmy, mdy, ymd, or a pattern such as %d/%m/%Y")


Text = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | float | date | os.PathLike) else x)]
Positive = Annotated[float, Field(gt=0)]
Year = Annotated[int, Field(ge=-MAX_YEARS // 10, le=MAX_YEARS // 10)]
Flow = Annotated[float, Field(ge=0, allow_inf_nan=True)]
Model = Annotated[str, _checked(_model)]
Duration = Annotated[Text, _checked(parse_duration)]
Gap = Annotated[Text, _checked(parse_gap)]
Date = Annotated[Text, _checked(year_or_date)]
DateOrMonth = Annotated[Text, _checked(year_month_or_date)]
DateFormat = Annotated[str, _checked(_date_format)]
Encoding = Annotated[str, _checked(lambda name: ("".encode(name), codecs.lookup(name)))]
Month = Annotated[int, BeforeValidator(_month), Field(ge=1, le=12)]
Threshold = Annotated[Text, _checked(threshold_rule)]
Seasons = Annotated[str, BeforeValidator(lambda x: ",".join(map(str, as_list(x)))), _checked(_seasons)]
Months = Annotated[Text, _checked(_months)]
MissingYears = Annotated[Text, _word_or_flow("min", "mean", "max")]


def _conditions(given: Any) -> Any:
    """Turn a config's mapping of columns to one or more values into a list of COLUMN=VALUE."""
    if not isinstance(given, dict):
        return as_list(given)
    return [
        f"{column}={'' if value is None else value}"
        for column, values in given.items()
        for value in (values if isinstance(values, list | tuple) else [values])
    ]


LowOutliers = Annotated[Text, _word_or_flow("mgbt", "none")]
LIST = BeforeValidator(as_list)
COMMAS = BeforeValidator(comma_list)
PERCENT = BeforeValidator(_percent)
Allowance = Annotated[float, BeforeValidator(_allowance), AfterValidator(lambda share: _CheckedShare(share))]
SignedShare = Annotated[float, BeforeValidator(_signed_share), AfterValidator(lambda share: _CheckedShare(share))]
PriorText = Annotated[str, _checked(_prior)]
FlowUnit = Annotated[str, AfterValidator(_flow_unit)]
Share = Annotated[float, Field(ge=0, le=1)]
Ratio = Annotated[float, Field(gt=0, le=1)]
Draws = Annotated[int, Field(ge=20, le=MAX_DRAWS)]
Jobs = Annotated[int, Field(ge=-1, le=1024)]
Texts = Annotated[tuple[Text, ...], LIST]
Conditions = Annotated[tuple[Text, ...], BeforeValidator(_conditions)]
InputFiles = Annotated[Texts, FileRole.INPUT]
SideTable = Annotated[Text | None, FileRole.SIDE_TABLE]
SideFile = Annotated[Text | None, FileRole.SIDE_FILE]
Output = Annotated[Text | None, FileRole.OUTPUT]
ExtraTable = Annotated[Text | None, FileRole.EXTRA_TABLE]
Figure = Annotated[Text | None, FileRole.FIGURE]
Numbers = Annotated[tuple[float, ...], COMMAS]
Positives = Annotated[tuple[Positive, ...], COMMAS]
Durations = Annotated[tuple[Annotated[Text, _checked(_within_a_year)], ...], COMMAS]
Models = Annotated[tuple[Model, ...], COMMAS]
Years = Annotated[tuple[Year, ...], COMMAS]
Chances = Annotated[tuple[Annotated[float, PERCENT, Field(gt=0, lt=1)], ...], COMMAS]
ReturnPeriods = Annotated[tuple[Annotated[float, Field(gt=1)], ...], COMMAS]
RecordLengths = Annotated[tuple[Annotated[int, Field(ge=5, le=MAX_YEARS)], ...], COMMAS]
