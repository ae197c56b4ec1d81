"""The choices of a Bulletin 17C analysis. Flows here are in the record's unit."""

from dataclasses import dataclass

from pof.records.history import Flood, PeakFq, Period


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
