"""The descriptors and flood statistics of catchments, and the values that each can have."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.records.site import Site

CENTROID = ("EAST", "NORTH")
QMED_STATISTICS = ("N", "QMED")
RATIO_STATISTICS = ("N", "LCV", "LSKEW")


class _Range(NamedTuple):
    """The possible values of a descriptor, with both ends included."""

    # As the NRFA spells it.
    name: str
    least: float
    most: float
    in_words: str


_TINY = 1e-9
_RANGES = {
    "AREA": _Range("AREA", _TINY, 20_000, "above 0 and at most 20,000 km2"),
    "SAAR": _Range("SAAR", 300, 6000, "from 300 to 6,000 mm"),
    "SAAR9120": _Range("SAAR9120", 300, 6000, "from 300 to 6,000 mm"),
    "FARL": _Range("FARL", _TINY, 1, "above 0 and at most 1"),
    "FARL2015": _Range("FARL2015", _TINY, 1, "above 0 and at most 1"),
    "FPEXT": _Range("FPEXT", 0, 1, "from 0 to 1"),
    "BFIHOST19": _Range("BFIHOST19", _TINY, 1, "above 0 and at most 1"),
    "BFIHOST19SCALED": _Range("BFIHOST19scaled", _TINY, 1, "above 0 and at most 1"),
    "URBEXT2000": _Range("URBEXT2000", 0, 1, "from 0 to 1"),
    "URBEXT2015": _Range("URBEXT2015", 0, 1, "from 0 to 1"),
    # The lower end refuses a coordinate in kilometres.
    "EAST": _Range("CEast", 1500, 800_000, "the centroid's easting on the British National Grid, in metres"),
    "NORTH": _Range("CNorth", 1500, 1_300_000, "the centroid's northing on the British National Grid, in metres"),
    "N": _Range("N", 3, 1000, "from 3 to 1,000 years"),
    "QMED": _Range("QMED", _TINY, 20_000, "above 0 and at most 20,000 m3/s"),
    "LCV": _Range("Lcv", _TINY, 1 - _TINY, "between 0 and 1"),
    "LSKEW": _Range("LSkew", _TINY - 1, 1 - _TINY, "between -1 and 1"),
    "LKURT": _Range("LKurt", -1, 1, "from -1 to 1"),
}


def nrfa_name(key: str) -> str:
    """Return the name that the NRFA gives to a key of `Site.feh`."""
    return _RANGES[key].name


def faults_of(site: Site, keys: Iterable[str]) -> list[str]:
    """Say which of these values of a site are missing or impossible."""
    faults = []
    for key in dict.fromkeys(keys):
        allowed = _RANGES[key]
        if key not in site.feh:
            faults.append(f"{allowed.name} is missing")
        elif not allowed.least <= site.feh[key] <= allowed.most:
            faults.append(f"{allowed.name} is {site.feh[key]:g}, and must be {allowed.in_words}")
    return faults


def require(site: Site, keys: Iterable[str], year: int) -> None:
    """Raise DataError unless a site has a possible value for each of these keys."""
    faults = faults_of(site, keys)
    if faults:
        cause = f"The FEH {year} method cannot be applied to {site.station}: {'; '.join(faults)}"
        remedy = "Correct its row of the sites file, or its descriptor file"
        if len(faults) > 2:
            remedy += ". The editions feh2008 and feh2025 use different descriptors, so check --model too"
        raise DataError(cause, remedy)


@dataclass(frozen=True, eq=False)
class Catchments:
    """Several catchments, with a column for each key of `Site.feh`. A missing or impossible value is NaN."""

    sites: tuple[Site, ...]
    stations: Array
    columns: dict[str, Array]

    @classmethod
    def of(cls, sites: Sequence[Site]) -> Self:
        """Arrange the values of these sites in columns."""
        columns = {}
        for key, allowed in _RANGES.items():
            values = np.array([site.feh.get(key, np.nan) for site in sites], dtype=float)
            columns[key] = np.where((values >= allowed.least) & (values <= allowed.most), values, np.nan)
        return cls(tuple(sites), np.array([site.station for site in sites], dtype=str), columns)

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, key: str) -> Array:
        return self.columns[key]

    def have(self, keys: Iterable[str]) -> Array:
        """Tell which catchments have a possible value for all these keys."""
        return np.logical_and.reduce([np.isfinite(self.columns[key]) for key in keys])

    def suitable_for(self, *purposes: str) -> Array:
        """Tell which catchments the NRFA judges suitable for one of these purposes, or has not judged."""
        return np.array([site.suitability in ("", *purposes) for site in self.sites], dtype=bool)

    def rows(self, chosen: Array) -> Self:
        """Return the catchments that an index or a mask chooses."""
        indices = np.arange(len(self))[chosen]
        columns = {key: values[indices] for key, values in self.columns.items()}
        return type(self)(tuple(self.sites[index] for index in indices), self.stations[indices], columns)

    def faults(self, keys: Sequence[str]) -> dict[str, str]:
        """Say of each catchment which of these values are missing or impossible."""
        return {site.station: "; ".join(faults_of(site, keys)) for site in self.sites}
