"""What a file says about its gauge."""

from dataclasses import dataclass

KM2_PER_MI2 = 2.589988110336


@dataclass(frozen=True)
class Site:
    station: str
    name: str = ""
    unit: str = ""
    area_km2: float | None = None
    # The month in which the gauge's year begins.
    year_start: int = 1
    is_stage: bool = False
