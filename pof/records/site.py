"""What a file says about its gauge."""

from dataclasses import dataclass, replace

from pof.records.units import conversion

KM2_PER_MI2 = 2.589988110336
DAILY_MEANS, ESTIMATED_PEAKS = "daily means", "estimated peaks"


@dataclass(frozen=True)
class Site:
    station: str
    name: str = ""
    unit: str = ""
    area_km2: float | None = None
    # The month in which the gauge's year begins.
    year_start: int = 1
    # What the values measure: flow, stage, rain, temperature or other.
    quantity: str = "flow"
    # DAILY_MEANS or ESTIMATED_PEAKS, where the values are known not to be true peaks.
    values_are: str = ""
    # The standard error of the logarithm of a factor that all the values share.
    value_error: float = 0.0
    # What the file's values were multiplied by, to give them in `unit`.
    converted_by: float = 1.0
    lat: float | None = None
    lon: float | None = None

    def in_unit(self, to_unit: str) -> tuple[float, "Site"]:
        """The factor on its values, and the site in the new unit."""
        factor = conversion(self.unit, to_unit)
        return factor, replace(self, unit=to_unit, converted_by=self.converted_by * factor)
