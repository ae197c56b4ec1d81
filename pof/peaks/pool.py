"""All of a gauge's independent peaks, found once. Each threshold takes a slice of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pof.numerics.arrays import Array
from pof.peaks.decluster import decluster
from pof.peaks.events import Spells, event_measures
from pof.peaks.independence import Independence, IndependenceOptions, mean_rise_time, resolve, with_rise_time
from pof.peaks.series import MEASURES, Peaks, PotSeries, design_count
from pof.records.record import PeakList, Record
from pof.records.years import NO_TIME, year_of

_EVENTS_FOR_RISE_TIME = 5


@dataclass(frozen=True)
class PeakPool:
    """A gauge's independent peaks at every threshold, with the rule that found them."""

    gauge: Record | PeakList
    # The annual series, without peaks over a threshold.
    base: Peaks
    # None for a list, whose peaks are taken as independent.
    rule: Independence | None
    # Rows of the gauge. Under `runs` the peaks depend on the threshold, and these only guide the search for one.
    rows: Array
    # The daily means, if the gauge's peaks were estimated from them. Volumes and durations are theirs.
    means: Record | None = None
    # The only years that count, if not all do.
    kept_years: Array | None = None

    @classmethod
    def of(cls, gauge: Record | PeakList, base: Peaks, options: IndependenceOptions) -> "PeakPool":
        """Decluster a record by the chosen rule, or take a list's peaks as they are."""
        if isinstance(gauge, PeakList):
            return cls(gauge, base, None, np.arange(len(gauge.value)))
        rule = resolve(gauge, options)
        if rule.rule == "none":
            return cls(gauge, base, rule, np.arange(len(gauge.value)))
        if rule.rule == "cunnane" and options.separation is None:
            rise_time = options.rise_time
            if rise_time is None:
                rows = decluster(gauge, replace(rule, rule="uswrc"))
                largest = rows[np.argsort(-gauge.value[rows], kind="stable")[:_EVENTS_FOR_RISE_TIME]]
                rise_time = mean_rise_time(gauge, largest, rule.zero)
            rule = with_rise_time(rule, rise_time)
        return cls(gauge, base, rule, decluster(gauge, rule))

    def in_years(self, years: Array) -> "PeakPool":
        """Keep the peaks of these years, at every threshold."""
        rows = self.rows[np.isin(self._years(self.rows), years)]
        return replace(self, base=self.base.in_years(years), rows=rows, kept_years=years)

    def kept(self, rows: Array) -> Array:
        """Return those of the gauge's rows that lie in the years that count."""
        return rows if self.kept_years is None else rows[np.isin(self._years(rows), self.kept_years)]

    @property
    def depends_on_threshold(self) -> bool:
        """Whether the threshold decides which peaks are independent, as it does under `runs`."""
        return self.rule is not None and self.rule.rule == "runs"

    @property
    def _merge_within(self) -> float:
        return self.rule.separation if self.rule and self.depends_on_threshold else 0.0

    @cached_property
    def descending(self) -> Array:
        """The values of the peaks, largest first."""
        return np.sort(self.gauge.value[self.rows])[::-1]

    @property
    def lowest_threshold(self) -> float:
        """The threshold under which a list of peaks is incomplete, or a record has no further peak."""
        stated = self.gauge.threshold if isinstance(self.gauge, PeakList) else None
        return just_under(self.descending[-1]) if stated is None else stated

    @property
    def lowest_design_level(self) -> float:
        """The value of the least peak that the design flood uses."""
        return self.descending[: design_count(self.base.n_years)][-1]

    def rows_above(self, threshold: float) -> Array:
        """Return the gauge's rows of the independent peaks strictly above a threshold."""
        if self._merge_within and isinstance(self.gauge, Record):
            return self.kept(Spells.above(self.gauge, threshold, self._merge_within).tops(self.gauge))
        return self.rows[self.gauge.value[self.rows] > threshold]

    def excesses(self, threshold: float) -> Array:
        """Return the excesses of the independent peaks over a threshold."""
        return self.gauge.value[self.rows_above(threshold)] - threshold

    def threshold_keeping(self, count: int) -> float | None:
        """Return the largest peak left out when `count` are kept, or None if there are not that many."""
        levels = self.descending
        if count >= len(levels):
            return None
        if not self._merge_within:
            return float(levels[count])
        # Spells merge as the threshold falls, so the count rises only at first: step out, then bisect.
        low = high = count
        while len(self.rows_above(levels[high])) < count:
            if high == len(levels) - 1:
                return None
            low = high + 1
            high = min(high + high // 8 + 1, len(levels) - 1)
        while low < high:
            middle = (low + high) // 2
            if len(self.rows_above(levels[middle])) >= count:
                high = middle
            else:
                low = middle + 1
        return float(levels[high])

    def _years(self, rows: Array) -> Array:
        gauge = self.gauge
        return gauge.year[rows] if isinstance(gauge, PeakList) else year_of(gauge.time[rows], gauge.site.year_start)

    def _events(self, threshold: float, rows: Array) -> dict[str, Array]:
        """Measure each peak's spell. One that passes the threshold only as an estimate has none."""
        record = self.means or self.gauge
        if not isinstance(record, Record):
            return {}
        above = record.value[rows] > threshold
        if not above.any():
            return {}
        events = event_measures(record, threshold, rows[above], self._merge_within)
        place = np.cumsum(above) - 1
        blanks = {name: np.nan if name in MEASURES else NO_TIME for name in events}
        return {name: np.where(above, measure[place], blanks[name]) for name, measure in events.items()}

    def _lesser_rows(self, threshold: float) -> Array:
        """Return the rows of the peaks that the design flood uses though they are not above the threshold."""
        lowest = self.lowest_design_level
        if isinstance(self.gauge, PeakList):
            lowest = max(lowest, self.lowest_threshold)
        value = self.gauge.value[self.rows]
        return self.rows[(value >= lowest) & (value <= threshold)]

    def peaks(self, threshold: float, measured: bool = False) -> Peaks:
        """Return the annual series with the peaks over a threshold, and if `measured` their volumes and durations."""
        gauge = self.gauge
        rows = self.rows_above(threshold)
        time = gauge.time[rows] if isinstance(gauge, PeakList) else gauge.clock(rows)
        events = self._events(threshold, rows) if measured else {}
        lesser = self._lesser_rows(threshold)
        pot = PotSeries(
            threshold, self._years(rows), time, gauge.value[rows], events, self._years(lesser), gauge.value[lesser]
        )
        return replace(self.base, pot=pot)


def just_under(value: float) -> float:
    """Return a value less a millionth of it, a gap that survives the rounding of a spreadsheet."""
    return float(f"{value - max(abs(value), 1e-6) * 1e-6:.9g}")
