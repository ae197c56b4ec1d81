"""What is known of a river's floods beyond its gauged values."""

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


class PeakFq(NamedTuple):
    """What a specification file adds. With it, the years are assembled by PeakFQ 7.5.1's rules."""

    dropped_years: tuple[int, ...]
    # Peaks outside these years are left out. Thresholds are not.
    span: tuple[float, float]
    uses_history: bool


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
    as_peakfq: PeakFq | None = None

    @property
    def has_history(self) -> bool:
        return bool(self.perception or self.floods or self.historic_years or self.missing_years is not None)
