"""What a fit is asked to take into account."""

from dataclasses import dataclass

from pof.models.index_flood import Region
from pof.models.inference.priors import PriorOptions
from pof.models.seasons import Season
from pof.models.trend import Trend
from pof.records.history import EmaOptions


@dataclass(frozen=True)
class FitOptions:
    seasons: tuple[Season, ...] = ()
    variable: str = "value"
    # The history and the low outliers serve every likelihood, and the skew `lp3:ema` alone.
    ema: EmaOptions = EmaOptions()
    # Only `lp3:ema` looks for low outliers unasked.
    censors_low: bool = False
    priors: PriorOptions = PriorOptions()
    trend: Trend | None = None
    # For the index-flood models.
    region: Region | None = None
