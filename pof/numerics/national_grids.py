"""The British National Grid and the Irish Grid, which are transverse Mercator projections.

The series are Krüger's, to the second power of the third flattening (Karney 2011, equations 35 and 36). The
difference between the two grids' datums and WGS 84, of about 100 m, is ignored.
"""

import cmath
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class NationalGrid:
    """A projection's ellipsoid in metres, its scale, and its true origin in degrees and in metres."""

    major_axis: float
    minor_axis: float
    scale: float
    origin_lat: float
    origin_lon: float
    origin_east: float
    origin_north: float

    @property
    def _third_flattening(self) -> float:
        return (self.major_axis - self.minor_axis) / (self.major_axis + self.minor_axis)

    @property
    def _radius(self) -> float:
        """The metres of the grid in one radian of rectifying latitude."""
        n = self._third_flattening
        return self.scale * self.major_axis / (1 + n) * (1 + n**2 / 4)

    def _projected(self, lat: float, lon: float) -> complex:
        """Return the northing from the equator plus i times the easting from the central meridian, in radians."""
        n = self._third_flattening
        phi = math.radians(lat)
        conformal = phi - (2 * n - 2 * n**2 / 3) * math.sin(2 * phi) + 5 * n**2 / 3 * math.sin(4 * phi)
        mercator = complex(math.asinh(math.tan(conformal)), math.radians(lon - self.origin_lon))
        z = cmath.atan(cmath.sinh(mercator))
        return z + (n / 2 - 2 * n**2 / 3) * cmath.sin(2 * z) + 13 * n**2 / 48 * cmath.sin(4 * z)

    def metres(self, lat: float, lon: float) -> tuple[float, float]:
        """Return the easting and the northing of a latitude and a longitude."""
        offset = self._radius * (self._projected(lat, lon) - self._projected(self.origin_lat, self.origin_lon))
        return self.origin_east + offset.imag, self.origin_north + offset.real

    def degrees(self, east: float, north: float) -> tuple[float, float]:
        """Return the latitude and the longitude of an easting and a northing."""
        n = self._third_flattening
        offset = complex(north - self.origin_north, east - self.origin_east)
        z = self._projected(self.origin_lat, self.origin_lon) + offset / self._radius
        z -= (n / 2 - 2 * n**2 / 3) * cmath.sin(2 * z) + n**2 / 48 * cmath.sin(4 * z)
        mercator = cmath.asinh(cmath.tan(z))
        conformal = math.atan(math.sinh(mercator.real))
        phi = conformal + (2 * n - 2 * n**2 / 3) * math.sin(2 * conformal) + 7 * n**2 / 3 * math.sin(4 * conformal)
        return math.degrees(phi), self.origin_lon + math.degrees(mercator.imag)


# Ordnance Survey, "A Guide to Coordinate Systems in Great Britain", annex A.
BRITISH_GRID = NationalGrid(6_377_563.396, 6_356_256.909, 0.9996012717, 49, -2, 400_000, -100_000)
IRISH_GRID = NationalGrid(6_377_340.189, 6_356_034.447, 1.000035, 53.5, -8, 200_000, 250_000)
