"""The choices of a Bulletin 17C analysis. Flows here are in the record's unit."""

from dataclasses import dataclass
from typing import NamedTuple


class Period(NamedTuple):
    """Years in which any flood from `lower` to `upper` would have been recorded."""

    start_year: int
    end_year: int
    lower: float
    upper: float


class Flood(NamedTuple):
    """A year's flood, given apart from the record. It replaces the record's peak of that year."""

    year: int
    lower: float
    upper: float
    historic: bool = True


@dataclass(frozen=True)
class EmaOptions:
    perception: tuple[Period, ...] = ()
    floods: tuple[Flood, ...] = ()
    historic_years: tuple[int, ...] = ()
    missing_years: float | str | None = None
    low_outliers: float | str = "mgbt"
    skew: str = "station"
    skew_weighting: str = "inv"
    regional_skew: float = 0.0
    regional_skew_mse: float = 0.0
    keep_regulated: bool = False
    # The three below come from PeakFQ specification files.
    dropped_years: tuple[int, ...] = ()
    span: tuple[float, float] = (float("-inf"), float("inf"))
    gauge_base: float = 0.0
