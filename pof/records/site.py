"""A place on a river, gauged or not."""

from dataclasses import dataclass, field, replace

from pof.records.units import KM2_PER_MI2 as KM2_PER_MI2
from pof.records.units import conversion
from pof.records.years import parse_duration

DAILY_MEANS = "daily means"
ESTIMATED_PEAKS = "estimated peaks"

# The keys of `Site.feh`, with AREA (km2), and EAST and NORTH (the centroid on the British National Grid, in metres).
FEH_DESCRIPTORS = (
    "SAAR",
    "SAAR9120",
    "FARL",
    "FARL2015",
    "FPEXT",
    "BFIHOST19",
    "BFIHOST19SCALED",
    "URBEXT2000",
    "URBEXT2015",
)
FEH_STATISTICS = ("N", "QMED", "LCV", "LSKEW", "LKURT")
SUITABILITIES = ("pooling", "qmed", "neither")


@dataclass(frozen=True)
class Site:
    """What the gauge's files, the sites file and the options say of one station."""

    station: str
    name: str = ""
    unit: str = ""
    area_km2: float | None = None
    # The month in which the gauge's year begins.
    year_start: int = 1
    # What the values measure: flow, stage, rain, temperature or other.
    quantity: str = "flow"
    # DAILY_MEANS or ESTIMATED_PEAKS, where the values are known not to be measured instantaneous peaks.
    values_are: str = ""
    # If the values are means over a duration: that duration, as it was typed.
    duration: str = ""
    # If the values are those of only some months: these, such as `Apr to Jul`.
    months: str = ""
    # The standard error of the logarithm of a factor that all the values share.
    value_error: float = 0.0
    # What the file's values were multiplied by, to give them in `unit`.
    converted_by: float = 1.0
    # The unit that the values had, if they were converted.
    record_unit: str = ""
    # The first and the last year that --start and --end have left of all its evidence.
    years_kept: tuple[int, int] | None = None
    lat: float | None = None
    lon: float | None = None
    # The sites file's numbers for the catchment, such as its mean rainfall. NaN where one is missing.
    descriptors: dict[str, float] = field(default_factory=dict, hash=False)
    # The gauge on the same river that an ungauged site is scaled from.
    scale_from: str = ""
    area_exponent: float | None = None
    # The gauges above a confluence, whose records add up to the site's.
    sum_of: tuple[str, ...] = ()
    # The catchment descriptors and flood statistics that the FEH's methods use. A missing one is absent.
    feh: dict[str, float] = field(default_factory=dict, hash=False)
    # What the NRFA judges the record suitable for: one of SUITABILITIES, or "" if that is not stated.
    suitability: str = ""

    @property
    def duration_seconds(self) -> float:
        """The time that each value is a mean over, or zero for peaks."""
        return parse_duration(self.duration) if self.duration else 0.0

    @property
    def located(self) -> bool:
        """Whether both coordinates are known."""
        return self.lat is not None and self.lon is not None

    def described_by(self, row: "Site | None") -> "Site":
        """Return the site with what its row of the sites file says, which wins over the gauge's own file."""
        if row is None:
            return self
        known = {key: getattr(row, key) for key in ("lat", "lon", "area_km2") if getattr(row, key) is not None}
        known |= {"name": self.name or row.name, "descriptors": row.descriptors, "scale_from": row.scale_from}
        known |= {"feh": row.feh, "suitability": row.suitability}
        return replace(self, **known)

    def typed_unit(self, to_unit: str | None) -> str:
        """Name the unit of flows that the user types. With --to-unit it is the record's, at any step of a chain."""
        return self.record_unit if to_unit and self.record_unit else self.unit

    def in_unit(self, to_unit: str) -> tuple[float, "Site"]:
        """Return the factor on its values, and the site in the new unit."""
        factor = conversion(self.unit, to_unit, self.area_km2)
        record_unit = self.record_unit or (self.unit if factor != 1 else "")
        return factor, replace(self, unit=to_unit, converted_by=self.converted_by * factor, record_unit=record_unit)
