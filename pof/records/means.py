"""Mean flows over a duration, and the volumes that they stand for."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.numerics.arrays import Array, Numeric, run_starts, segment_argmax
from pof.records.coverage import operating_season
from pof.records.crests import LONGEST_REACH, hidden_crests
from pof.records.gaps import Gaps, interpolated, longest_interpolated, with_long_gaps_marked
from pof.records.quantity import quantity_of
from pof.records.record import GapEffects, Record
from pof.records.site import Site
from pof.records.units import volume_of_a_second
from pof.records.years import DAY, MEAN_YEAR, duration_text, parse_duration, seconds, year_of
from pof.wording import year_ranges

_MANY_STEPS = 20
# A gap that seems to hold less than this share of a window's volume does not make its mean a bound.
_NEGLIGIBLE_SHARE = 0.02
# A hidden crest matters if it would add this share to a window's volume.
_CREST_SHARE = 0.05
# Over a longer duration than this, a crest moves the design flow only if its flood would be the largest on record.
_LONG_DURATION = 7 * DAY


def _check_duration(record: Record, duration: str, length: int) -> None:
    step = duration_text(record.step)
    # A window that cuts one of a few values in two would miss the floods that end in the other half.
    if length < record.step or length % record.step and length < _MANY_STEPS * record.step:
        cause = f"The record has a value every {step}, so it cannot show a mean over {duration}"
        raise DataError(cause, f"Give {step} or a multiple of it")
    if record.provenance.statistic in ("max", "min"):
        remedy = "Name the column of mean values with --value-column"
        raise DataError(f"Column {record.provenance.column} holds maxima or minima, not means", remedy)


def _step_ends(record: Record) -> Array:
    """Return the time, in seconds, up to which each value holds."""
    time = seconds(record.time)
    last_rows, steps = record.breaks
    ends = np.append(time[1:], 0)
    ends[last_rows] = time[last_rows] + steps
    return ends


def _integrals(starts: Array, ends: Array, levels: Numeric, window_ends: Array, length: int | Array) -> Array:
    """Integrate over each window a function that has these levels from `starts` to `ends`, and is zero elsewhere."""
    levels = np.broadcast_to(levels, starts.shape)
    spans = ends - starts
    # In extended precision, so that the running sum leaves no error in a mean.
    running = np.append(0, np.cumsum(levels.astype(np.longdouble) * spans))

    def up_to(time: Array) -> Array:
        piece = np.maximum(np.searchsorted(starts, time, side="right") - 1, 0)
        within = running[piece] + levels[piece] * np.maximum(time - starts[piece], 0)
        return np.where(time >= ends[piece], running[piece + 1], within)

    return up_to(window_ends) - up_to(window_ends - length)


def _least_possible(record: Record) -> float:
    """Return what a long gap counts as in a lower bound: zero, or for water levels the lowest on record."""
    return 0.0 if quantity_of(record.site).has_zero else float(record.value.min())


def _lower_bounds(record: Record, window_ends: Array, length: int) -> tuple[Array, Array]:
    """Return each window's mean, which is a lower bound if it has a gap, and the seconds that it lacks."""
    starts = seconds(record.time)
    ends = _step_ends(record)
    volume = _integrals(starts, ends, record.value, window_ends, length)
    if len(record.breaks[0]) == 1:
        return (volume / length).astype(float), np.zeros(len(window_ends))
    lacking = length - _integrals(starts, ends, 1, window_ends, length)
    return ((volume + lacking * _least_possible(record)) / length).astype(float), lacking


def _doubtful_windows(
    record: Record, rows: Array, length: int, season: Array | None, minima: bool
) -> tuple[Array, Array]:
    """Return the times of the windows that a gap affects, and their means if it held the nearest observed value."""
    gaps = Gaps.of(record)
    if not len(rows) or not len(gaps.start):
        return record.time[:0], record.value[:0]
    # A window that ends within a gap belongs to the last value before the gap.
    index, step_starts = gaps.first_steps(np.ceil(np.minimum(gaps.length, length) / gaps.step).astype(int))
    window_ends = np.append(_step_ends(record)[rows], step_starts + gaps.step[index])
    time = record.time[np.append(rows, gaps.row_before[index])]

    middle = (gaps.start + gaps.end) // 2
    half_starts = np.column_stack([gaps.start, middle]).ravel()
    half_ends = np.column_stack([middle, gaps.end]).ravel()
    least = _least_possible(record)
    nearest = record.value[np.column_stack([gaps.row_before, gaps.row_before + 1]).ravel()] - least
    in_season = np.column_stack(gaps.ends_in_season(season)).ravel()

    hidden = (_integrals(half_starts, half_ends, nearest, window_ends, length) / length).astype(float)
    possible = _lower_bounds(record, window_ends, length)[0] + hidden
    affected = _integrals(half_starts, half_ends, in_season, window_ends, length) > 0
    affected &= window_ends - length >= seconds(record.time)[0]
    if not minima:
        affected &= hidden > _NEGLIGIBLE_SHARE * (possible - least)
    return time[affected], possible[affected]


def _crest_means(observed: Record, record: Record, length: int) -> tuple[Array, Array]:
    """Return the times beside the gaps that may hide a crest, and the largest mean that each crest would give.

    `record` is the observed record with its short gaps interpolated.
    """
    gaps, higher_row, height = hidden_crests(observed)
    if not len(height):
        return observed.time[:0], height
    # In a long gap, the crest lies next to the higher side.
    width = np.minimum(gaps.length, LONGEST_REACH)
    starts = np.where(higher_row == gaps.row_before, gaps.start, gaps.end - width)
    ends = starts + width
    index, step_starts = gaps._replace(start=starts).first_steps(np.ceil((width + length) / gaps.step).astype(int))
    window_ends = step_starts + gaps.step[index]
    shared_starts = np.maximum(starts[index], window_ends - length)
    shared_time = np.maximum(np.minimum(ends[index], window_ends) - shared_starts, 0)

    least = _least_possible(record)
    step_times = seconds(record.time), _step_ends(record)
    counted_volume = _integrals(*step_times, record.value - least, shared_starts + shared_time, shared_time)
    added = (((height[index] - least) * shared_time - counted_volume) / length).astype(float)
    possible = _lower_bounds(record, window_ends, length)[0] + added
    largest = segment_argmax(possible, run_starts(index))
    matters = added[largest] > _CREST_SHARE * (possible[largest] - least)
    return observed.time[higher_row[matters]], possible[largest[matters]]


def _coarse_rows(record: Record, duration: str, length: int) -> Array:
    """Return a mask of the values that hold for longer than the duration, and warn if they are many."""
    spans = _step_ends(record) - seconds(record.time)
    coarse = spans > length
    if spans[coarse].sum() > MEAN_YEAR / 12:
        message = "The values of {years} are too far apart to give a mean over {duration}, so they are treated as gaps"
        years = year_ranges(year_of(record.time[coarse], record.site.year_start))
        warn(Code.COARSE_STEP, message, years=years, duration=duration)
    return coarse


def moving_means(record: Record, duration: str, max_gap: float | None = None, minima: bool = False) -> Record:
    """Return the mean over each window of this duration, at the time of its last value.

    Gaps of up to `max_gap` seconds are interpolated. A window across a longer gap has a lower bound for its mean.
    For `minima` such a window is left out, as it would be a false drought.
    """
    length = round(parse_duration(duration))
    _check_duration(record, duration, length)
    whole, filled = interpolated(record, longest_interpolated(record, length, max_gap))
    means = _means_of(whole, filled, duration, length, minima)
    if minima or means.gap_effects is None:
        return means
    crest_time, crest_mean = _crest_means(record, whole, length)
    if length > _LONG_DURATION:
        sets_record = crest_mean > means.value.max()
        crest_time = crest_time[sets_record]
        crest_mean = crest_mean[sets_record]
    return replace(means, gap_effects=means.gap_effects._replace(crest_time=crest_time, crest_mean=crest_mean))


def _means_of(record: Record, filled: Array, duration: str, length: int, minima: bool) -> Record:
    """Return the moving means of a record whose `filled` rows were interpolated."""
    site = replace(record.site, duration=duration, values_are="")
    if length == record.step and not record.has_subdaily_steps:
        return with_long_gaps_marked(replace(record, site=site), 0, filled)

    starts = seconds(record.time)
    ends = _step_ends(record)
    usable = (ends - length >= starts[0]) & ~_coarse_rows(record, duration, length)
    means, lacking = _lower_bounds(record, ends, length)
    whole = usable & (lacking == 0)
    if not whole.any():
        remedy = "Give a shorter duration, or a longer --max-gap"
        raise DataError(f"The record has no stretch of {duration} without a gap", remedy)
    kept = whole if minima else usable
    shift = None if record.clock_shift is None else record.clock_shift[kept]
    result = Record(site, record.provenance, record.time[kept], means[kept], shift)
    if len(record.breaks[0]) == 1 and not filled.any():
        return result

    season = operating_season(record.observed, site.year_start)
    rests_on_filled = _integrals(starts, ends, filled, ends, length) > 0
    doubtful = _doubtful_windows(record, np.flatnonzero(usable & ~whole), length, season, minima)
    return replace(result, gap_effects=GapEffects(record.time[kept & rests_on_filled], *doubtful, season is not None))


def volume_of(site: Site) -> tuple[str, float]:
    """Return the unit of volume, and the volume of one unit of a site's mean flow. NaN if that is no flow."""
    if not (site.duration and quantity_of(site).is_flow):
        return "", np.nan
    unit, each_second = volume_of_a_second(site.unit)
    return unit, each_second * site.duration_seconds
