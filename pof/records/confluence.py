"""The flow below a confluence: the sum of its tributaries' flows at each time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.numerics.arrays import Array, run_starts
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import Site
from pof.records.units import conversion, discharge_per_km2
from pof.records.years import DAY, ONE_SECOND, iso, seconds, year_of
from pof.wording import listed

# The unit of a sum of depths of runoff, which cannot be added as they are.
_DISCHARGE_UNIT = "m3/s"
# A sub-daily record gives a daily mean if it covers this share of the day.
_NEARLY_WHOLE_DAY = 0.9
# Neighbouring catchments seldom differ by this ratio in runoff, and a flow in ft3/s is 35 times one in m3/s.
_UNLIKE_RUNOFF = 10


def _common_unit(sites: Sequence[Site]) -> str:
    without_unit = [site.station for site in sites if not site.unit]
    if len(without_unit) == len(sites):
        text = "The records of {stations} state no unit, and are added as if they had the same one"
        warn(Code.TYPED_UNIT, text, "If they have, name it with --unit", stations=listed(without_unit))
        return ""
    if without_unit:
        cause = f"The unit of {listed(without_unit)} is not known, so its flows cannot be added to the others"
        raise DataError(cause, "Put the unit in the title of its column")
    return next((site.unit for site in sites if not discharge_per_km2(site.unit)), _DISCHARGE_UNIT)


def _factor_to(site: Site, unit: str) -> float:
    per_km2 = discharge_per_km2(site.unit)
    if not per_km2:
        return conversion(site.unit, unit)
    if not site.area_km2:
        cause = f"The flows of {site.station} are per unit area, so its catchment area is needed to add them"
        raise DataError(cause, "Give its area_km2 in the sites file")
    return per_km2 * site.area_km2 * conversion(_DISCHARGE_UNIT, unit)


def _check_can_be_added(record: Record) -> None:
    station = record.site.station
    quantity = quantity_of(record.site)
    if not quantity.is_flow:
        raise DataError(f"The record of {station} holds {quantity.plural}, which cannot be added", "Give its flows")
    if record.provenance.statistic in ("max", "min") or record.kind == "coarse":
        cause = f"The values of {station} are extremes, or over a day apart, so they do not coincide with the others"
        raise DataError(cause, "Give its daily mean flows, or a sub-daily record")


def _daily_means(record: Record) -> tuple[Array, Array]:
    """Return the days that a record covers, and the mean flow of each."""
    days = record.clock(np.arange(len(record.time))).astype("datetime64[D]").astype("datetime64[s]")
    starts = run_starts(days)
    if record.kind == "daily":
        return days[starts], np.add.reduceat(record.value, starts) / np.diff(starts, append=len(days))
    # Each value holds until the next, or for one step before a gap.
    spans = np.diff(seconds(record.time), append=0)
    last_rows, steps = record.breaks
    spans[last_rows] = steps
    covered = np.add.reduceat(spans, starts)
    means = np.add.reduceat(record.value * spans, starts) / covered
    is_whole = covered >= _NEARLY_WHOLE_DAY * DAY
    return days[starts][is_whole], means[is_whole]


def _interpolated_at(record: Record, times: Array) -> tuple[Array, Array]:
    """Return those of the times that lie within an unbroken stretch of a record, and its flows at them."""
    before = np.searchsorted(record.time, times, side="right") - 1
    is_known = (before >= 0) & (record.joined[before] | (record.time[before] == times))
    return times[is_known], np.interp(seconds(times[is_known]), seconds(record.time), record.value)


def _on_one_time_axis(records: Sequence[Record]) -> list[tuple[Array, Array]]:
    """Return each record's times and flows: as daily means if any record is daily, or else at the coarsest step."""
    subdaily = [record.site.station for record in records if record.kind == "subdaily"]
    if len(subdaily) == len(records):
        text = "The sub-daily records of {stations} are added by their clock times, as if they had one time zone"
        warn(Code.SUMMED_RECORDS, text, "If they have not, correct the times", stations=listed(subdaily))
        coarsest = max(records, key=lambda record: record.step)
        return [_interpolated_at(record, coarsest.time) for record in records]
    if subdaily:
        text = "The sub-daily flows of {stations} are averaged over each day, to be added to a daily record"
        warn(Code.SUMMED_RECORDS, text, stations=listed(subdaily))
    return list(map(_daily_means, records))


@dataclass(frozen=True)
class Tributaries:
    """The flows of the gauges above a confluence, at the times when all of them were measured."""

    sites: tuple[Site, ...]
    unit: str
    time: Array
    # A row for each gauge.
    flows: Array
    # The first and the last day of each gauge's own record.
    periods: tuple[str, ...]

    @classmethod
    def of(cls, records: Sequence[Record]) -> Self:
        """Bring the records to one unit and one time axis. Raise DataError if they cannot be added."""
        for record in records:
            _check_can_be_added(record)
        sites = tuple(record.site for record in records)
        unit = _common_unit(sites)
        converted = [record.scaled(_factor_to(record.site, unit)) for record in records]
        series = _on_one_time_axis(converted)
        shared = reduce(np.intersect1d, (time for time, _ in series))
        if len(shared) < 2:
            cause = f"The records of {listed(site.station for site in sites)} have no period in common"
            raise DataError(cause, "Give records that overlap in time")
        flows = np.array([flow[np.isin(time, shared)] for time, flow in series])
        periods = tuple(" to ".join(iso(record.time[[0, -1]], dates_only=True)) for record in records)
        tributaries = cls(sites, unit, shared, flows, periods)
        tributaries._warn_of_unlike_runoff()
        for record, shared_flows in zip(converted, flows, strict=True):
            tributaries._warn_of_floods_left_out(record, shared_flows)
        return tributaries

    @property
    def name(self) -> str:
        """The ids of the gauges, as the sites file joins them."""
        return "+".join(site.station for site in self.sites)

    @property
    def total(self) -> Array:
        """The sum of the flows at each time."""
        return self.flows.sum(axis=0)

    @property
    def area_km2(self) -> float | None:
        """The sum of the gauges' catchment areas, if all are known."""
        areas = [site.area_km2 or np.nan for site in self.sites]
        return None if np.isnan(areas).any() else sum(areas)

    def _warn_of_floods_left_out(self, record: Record, shared_flows: Array) -> None:
        """Warn where a tributary had a large flood at a time that the sum lacks.

        In a gap, that is a flow above its own median annual flood, or above that year's maximum of the sum. Before and
        after the sum's period no year of the sum is made too low, so only the tributary's record flood matters.
        """
        year_start = self.sites[0].year_start
        years = year_of(self.time, year_start)
        starts = run_starts(years)
        maximum_of_sum = dict(zip(years[starts], np.maximum.reduceat(self.total, starts), strict=True))
        median_flood = np.median(np.maximum.reduceat(shared_flows, starts))

        day = "datetime64[D]"
        is_shared = np.isin(record.time.astype(day), self.time.astype(day))
        rows = np.flatnonzero(~is_shared)
        time = record.time[rows]
        maximum_that_year = np.array([maximum_of_sum.get(year, np.inf) for year in year_of(time, year_start)])
        is_in_gap = (time > self.time[0]) & (time < self.time[-1])
        limit = np.where(is_in_gap, np.minimum(median_flood, maximum_that_year), record.value[is_shared].max())
        large = rows[record.value[rows] > limit]
        if len(large):
            largest = large[record.value[large].argmax()]
            text = (
                "On {day}, {station} alone carried {flood:6}, which is a large flood. The records of the tributaries "
                "are not all complete then, so the sum lacks that flood, and the result may be too low"
            )
            remedy = "Fill the gap, or give the flood as a historical one with a lower bound"
            when = iso(record.time[largest], dates_only=True).item()
            flood = float(record.value[largest])
            warn(Code.FLOOD_LEFT_OUT, text, remedy, day=when, station=record.site.station, flood=flood)

    def _warn_of_unlike_runoff(self) -> None:
        """Warn where the gauges' mean flows per unit area differ as a wrong unit would make them."""
        runoff = self.flows.mean(axis=1) / [site.area_km2 or np.nan for site in self.sites]
        known = np.flatnonzero(runoff > 0)
        if len(known) > 1 and runoff[known].max() > _UNLIKE_RUNOFF * runoff[known].min():
            text = "The mean flow per unit area at {wetter} is {ratio:2} times that at {drier}, so a unit may be wrong"
            wetter, drier = (self.sites[known[pick(runoff[known])]].station for pick in (np.argmax, np.argmin))
            ratio = float(runoff[known].max() / runoff[known].min())
            warn(Code.TYPED_UNIT, text, "Check the units and the areas", wetter=wetter, drier=drier, ratio=ratio)

    def summed_site(self, station: str) -> Site:
        """Return the site whose record is the sum. Its years are those of the first gauge."""
        return replace(Site(station), unit=self.unit, year_start=self.sites[0].year_start)

    def shares(self, times: Array, duration: float) -> Array:
        """Return each gauge's share of the flow at these times, or over the duration that ends with them.

        There is a row for each gauge, and a column for each time at which the sum is above zero.
        """
        ends = np.searchsorted(self.time, times, side="right")
        starts = np.minimum(np.searchsorted(self.time, times - round(duration) * ONE_SECOND, side="right"), ends - 1)
        volumes = np.array([self.flows[:, start:end].sum(axis=1) for start, end in zip(starts, ends, strict=True)]).T
        totals = volumes.sum(axis=0)
        return volumes[:, totals > 0] / totals[totals > 0]
