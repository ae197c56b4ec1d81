"""The gaps that may hide the crest of a flood, judged by what the river does on both sides of each."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.records.coverage import operating_season
from pof.records.gaps import Gaps
from pof.records.record import Record
from pof.records.years import DAY, seconds

# A rise or a recession is carried into a gap for at most this many seconds.
LONGEST_REACH = 3 * DAY
# A river that leaps from its base flow is taken to grow by no more than this factor in each further span.
_MOST_GROWTH = 3


class Crests(NamedTuple):
    """Gaps that may hide a crest. The heights only decide whether to warn, and are never fitted."""

    gaps: Gaps
    # The row of the higher of the two values beside each gap.
    higher_row: Array
    height: Array


def _carried_on(value: Array, change: Array, spans: Array, least: float) -> Array:
    """Continue a change per span exponentially above the least value on record, as a recession runs."""
    excess = value - least
    previous = np.maximum(excess - change, excess / _MOST_GROWTH)
    growth = np.divide(excess, previous, out=np.ones(len(excess)), where=previous > 0)
    return least + excess * growth**spans


def hidden_crests(record: Record) -> Crests:
    """Find the gaps that the river rises into or falls out of, and how high it may have been within them.

    The height is that of the recession, traced back through the gap, as a recession is steadier than a rise. If that
    stays under the value before the gap, the rise is carried on instead.
    """
    gaps = Gaps.of(record)
    if not len(gaps.start):
        return Crests(gaps, gaps.row_before, record.value[:0])
    time = seconds(record.time)
    before = record.value[gaps.row_before]
    after = record.value[gaps.row_before + 1]
    # One step of a sub-daily record is too short to show where the river is heading.
    span = np.maximum(gaps.step, np.minimum(gaps.length, DAY))
    earlier = np.interp(time[gaps.row_before] - span, time, record.value)
    rise = before - earlier
    fall = after - np.interp(time[gaps.row_before + 1] + span, time, record.value)
    spans = np.maximum(np.minimum(gaps.length, LONGEST_REACH) / span, 1)

    least = record.value.min()
    from_recession = _carried_on(after, fall, spans, least)
    recession_leads_higher = from_recession > before
    height = np.where(recession_leads_higher, from_recession, _carried_on(before, rise, spans, least))

    # The higher side decides: a river that falls into a gap and leaves it lower is on its recession.
    before_is_higher = before > after
    heads_into_gap = np.where(before_is_higher, rise > 0, fall > 0)
    # One missing value lies on the recession, if that leads back to no more than the value before it.
    follows_crest = (gaps.length < 1.5 * span) & ~recession_leads_higher
    starts_in_season, ends_in_season = gaps.ends_in_season(operating_season(record.observed, record.site.year_start))
    chosen = heads_into_gap & ~follows_crest & np.where(before_is_higher, starts_in_season, ends_in_season)
    higher_row = np.where(before_is_higher, gaps.row_before, gaps.row_before + 1)
    return Crests(gaps.where(chosen), higher_row[chosen], height[chosen])
