"""Which gauges are near which: in place, in their descriptors, and in the years that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite, batch_sizes
from pof.records.site import Site
from pof.regions.gauges import GaugeSummary, on_sphere
from pof.regions.kriging import Neighbourhoods

NEIGHBOURS = 20
_FEWEST_SHARED_YEARS = 8
_LEAST_REACH_KM = 100.0
_FEWEST_NEAR = 4
_RANGES_KM = np.geomspace(10, 3000, 24)
# Two records whose logarithms differ by a constant, to within this in most years, are one record.
_SAME_RECORD = 1e-3


def remote_places(places: list[Site]) -> tuple[Array, float]:
    """Say which gauges have too few others within the network's reach, and return that reach in kilometres.

    The reach is three times the median distance from the network's middle. A remote gauge tells nothing of the
    others, and yet its descriptors would rule their regression.
    """
    points = on_sphere(places)
    from_middle = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    reach = max(3 * float(np.median(from_middle)), _LEAST_REACH_KM)
    remote = np.zeros(len(points), dtype=bool)
    for row in np.flatnonzero(from_middle > reach / 2):
        remote[row] = (np.linalg.norm(points - points[row], axis=1) < reach).sum() < _FEWEST_NEAR
    return remote, reach


@dataclass(frozen=True)
class Layout:
    """The sites and the records of a network's gauges, in the same order."""

    places: list[Site]
    gauges: list[GaugeSummary]

    @cached_property
    def descriptor_names(self) -> list[str]:
        """The area, and each descriptor that varies and that most gauges have."""
        names = sorted({name for place in self.places for name in place.descriptors})
        columns = self._raw(self.places, names).T[1:]
        known = (column[np.isfinite(column)] for column in columns)
        return [name for name, x in zip(names, known, strict=True) if 2 * len(x) > len(self.places) and np.ptp(x) > 0]

    @staticmethod
    def _raw(places: list[Site], names: list[str]) -> Array:
        rows = [[place.area_km2, *(place.descriptors.get(name, np.nan) for name in names)] for place in places]
        return np.array(rows, dtype=float)

    def raw_descriptors(self, places: list[Site]) -> Array:
        """Return a row for each site: its area and then its descriptors, with NaN where one is missing."""
        return self._raw(places, self.descriptor_names)

    @allow_nonfinite
    def descriptors(self, places: list[Site]) -> Array:
        """Return ln area less its mean, then each descriptor standardised, in logarithms if all are positive."""
        of_gauges = self.raw_descriptors(self.places)
        given = self.raw_descriptors(places)
        columns = []
        for index, (gauged, wanted) in enumerate(zip(of_gauges.T, given.T, strict=True)):
            gauged = gauged[np.isfinite(gauged)]
            if len(gauged) and gauged.min() > 0:
                gauged = np.log(gauged)
                wanted = np.log(wanted)
            column = wanted - (gauged.mean() if len(gauged) else 0)
            columns.append(np.clip(column / gauged.std(), -4, 4) if index else column)
        return np.column_stack(columns)

    @cached_property
    def years(self) -> Array:
        """Every year that any gauge has, in order."""
        return np.unique(np.concatenate([gauge.year for gauge in self.gauges]))

    def by_year(self, gauges: list[GaugeSummary | None], measure: str) -> Array:
        """Tabulate `maxima` or `scores` with a row a gauge and a column a year, and NaN where there is none."""
        table = np.full((len(gauges), len(self.years)), np.nan)
        for row, gauge in zip(table, gauges, strict=True):
            if gauge is not None:
                shared = np.isin(gauge.year, self.years)
                row[np.searchsorted(self.years, gauge.year[shared])] = getattr(gauge, measure)[shared]
        return table

    @cached_property
    def scores(self) -> Array:
        """The normal scores of the annual maxima, with a row a gauge and a column a year."""
        return self.by_year(list(self.gauges), "scores")

    def _nearest(self, places: list[Site]) -> tuple[Array, Array]:
        """Return each site's nearest gauges other than itself, and their distances."""
        gauge_points = on_sphere(self.places)
        stations = np.array([place.station for place in self.places])
        batches = []
        start = 0
        for size in batch_sizes(len(places), len(gauge_points)):
            some = places[start : start + size]
            km = np.sqrt(((on_sphere(some)[:, None] - gauge_points) ** 2).sum(axis=2))
            km[np.array([place.station for place in some])[:, None] == stations] = np.inf
            order = np.argsort(km, axis=1, kind="stable")[:, :NEIGHBOURS]
            batches.append((order, np.take_along_axis(km, order, axis=1)))
            start += size
        nearest, km = map(np.concatenate, zip(*batches, strict=True))
        return nearest, km

    @cached_property
    def _own_nearest(self) -> tuple[Array, Array]:
        return self._nearest(self.places)

    @property
    def usual_gap_km(self) -> float:
        """The farthest that a gauge is from its nearest neighbour, unless that one gauge stands far apart."""
        gaps = self._own_nearest[1][:, 0]
        return float(min(gaps.max(), 3 * np.quantile(gaps, 0.9)))

    @allow_nonfinite
    def twins(self, gauges: list[GaugeSummary | None], nearest: Array) -> Array:
        """Return a mask of the neighbours that hold the same record, perhaps in another unit."""
        logs = np.log(self.by_year(list(self.gauges), "maxima"))
        site_logs = np.log(self.by_year(gauges, "maxima"))
        same = []
        for column in nearest.T:
            gaps = site_logs - logs[column]
            gaps = np.sort(np.where(np.isfinite(gaps), gaps, np.nan), axis=1)
            shared = np.isfinite(gaps).sum(axis=1)
            low, high = (gaps[np.arange(len(gaps)), (shared * share).astype(int)] for share in (0.1, 0.9))
            same.append((shared >= 5) & (high - low < _SAME_RECORD))
        return np.column_stack(same)

    @cached_property
    def repeats(self) -> Array:
        """The index of the longer or earlier gauge that each gauge repeats, or -1."""
        nearest, km = self._own_nearest
        rank = np.array([len(gauge.year) for gauge in self.gauges]) - np.arange(len(nearest)) / len(nearest)
        repeated = self.twins(list(self.gauges), nearest) & np.isfinite(km) & (rank[nearest] > rank[:, None])
        return np.where(repeated.any(axis=1), nearest[np.arange(len(nearest)), repeated.argmax(axis=1)], -1)

    @cached_property
    @allow_nonfinite
    def _coherence(self) -> tuple[float, float]:
        """The constants a and D of the correlation a exp(-km / D) of two gauges' yearly scores, by least squares."""
        nearest, km = self._own_nearest
        products = np.array([self.scores * self.scores[column] for column in nearest.T[::2]])
        shared = np.isfinite(products).sum(axis=2)
        km = km.T[::2]
        distinct = (self.repeats < 0) & (self.repeats[nearest.T[::2]] < 0)
        used = (shared >= _FEWEST_SHARED_YEARS) & np.isfinite(km) & distinct
        correlation = (np.nansum(products, axis=2) / shared)[used]
        weight = shared[used]
        decay = np.exp(-km[used] / _RANGES_KM[:, None])
        at_zero = (decay * weight * correlation).sum(axis=1) / (decay**2 * weight).sum(axis=1)
        at_zero = np.clip(np.nan_to_num(at_zero), 0, 0.9)
        best = (weight * (correlation - at_zero[:, None] * decay) ** 2).sum(axis=1).argmin()
        return float(at_zero[best]), float(_RANGES_KM[best])

    def yearly_correlation(self, km: Array) -> Array:
        """Return the correlation matrices of yearly scores, a exp(-km / D), for matrices of distances."""
        at_zero, reach = self._coherence
        return np.where(np.eye(km.shape[-1], dtype=bool), 1.0, at_zero * np.exp(-km / reach))

    def around(self, places: list[Site], gauges: list[GaugeSummary | None]) -> Neighbourhoods:
        """Find each site's donors, with their distances and the correlations of their sampling errors."""
        nearest, distance = self._own_nearest if places is self.places else self._nearest(places)
        usable = np.isfinite(distance) & (self.repeats[nearest] < 0) & ~self.twins(gauges, nearest)

        def with_donors(of_sites: Array, donors: Array) -> Array:
            return np.concatenate([of_sites[:, None], donors[nearest]], axis=1)

        def apart(points: Array) -> Array:
            return np.sqrt(sum((axis[:, :, None] - axis[:, None, :]) ** 2 for axis in np.moveaxis(points, 2, 0)))

        km = apart(with_donors(on_sphere(places), on_sphere(self.places)))
        traits = np.nan_to_num(with_donors(self.descriptors(places), self.descriptors(self.places)))
        # Counts of shared years are whole numbers, so single precision adds them exactly.
        seen = with_donors(np.isfinite(self.by_year(gauges, "maxima")), np.isfinite(self.scores)).astype(np.float32)
        length = np.sqrt(np.maximum(seen.sum(axis=2, dtype=float), 1))
        overlap = (seen @ seen.mT) / (length[:, :, None] * length[:, None, :])
        descriptor_distance = apart(traits) / np.sqrt(traits.shape[2])
        return Neighbourhoods(nearest, usable, km, descriptor_distance, self.yearly_correlation(km) * overlap)
