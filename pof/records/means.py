"""Mean flows over a duration, and the volumes that they stand for."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import Site
from pof.records.units import flow_unit
from pof.records.years import DAY, MEAN_YEAR, duration_text, parse_duration, seconds, year_of
from pof.wording import year_ranges

_MANY_STEPS = 20
# For each unit of flow: the unit of volume, and how much of it one second of that flow is.
_VOLUMES = {"m3/s": ("m3", 1.0), "l/s": ("m3", 1e-3), "ft3/s": ("acre-ft", 1 / 43_560), "ML/d": ("ML", 1 / DAY)}
_VOLUMES |= dict.fromkeys(("mm", "mm/d", "mm/day"), ("mm", 1 / DAY)) | {"mm/h": ("mm", 1 / 3600)}


def moving_means(record: Record, duration: str) -> Record:
    """Return the mean over each window of this duration that has no gap, at the time of its last value."""
    site, length = replace(record.site, duration=duration, values_are=""), round(parse_duration(duration))
    step = duration_text(record.step)
    # A window that cuts one of a few values in two would miss the floods that end in the other half.
    if length < record.step or length % record.step and length < _MANY_STEPS * record.step:
        cause = f"The record has a value every {step}, so it cannot show a mean over {duration}"
        raise DataError(cause, f"Give {step} or a multiple of it")
    if record.provenance.statistic in ("max", "min"):
        remedy = "Name that of the means with --value-column"
        raise DataError(f"Column {record.provenance.column} holds extremes", remedy)
    if length == record.step and record.kind != "subdaily":
        return replace(record, site=site)
    time, (last, held) = seconds(record.time), record.breaks
    ends = np.append(time[1:], 0)
    ends[last] = time[last] + held
    # In extended precision, so that the running sum leaves no error in a mean.
    passed = np.append(0, np.cumsum(record.value.astype(np.longdouble) * (ends - time)))
    begins = time[np.append(0, last[:-1] + 1)][np.searchsorted(last, np.arange(len(time)))]
    coarse = ends - time > length
    if (ends - time)[coarse].sum() > MEAN_YEAR / 12:
        said = "Values of {years} are too far apart to show a mean over {duration}, and count as gaps"
        warn(
            Code.COARSE_STEP, said, years=year_ranges(year_of(record.time[coarse], site.year_start)), duration=duration
        )
    rows = np.flatnonzero((ends - length >= begins) & ~coarse)
    if not len(rows):
        raise DataError(f"The record has no stretch of {duration} without a gap", "Give a shorter duration")
    first = np.searchsorted(time, ends[rows] - length, side="right") - 1
    before = passed[first] + record.value[first] * (ends[rows] - length - time[first])
    means, shift = ((passed[rows + 1] - before) / length).astype(float), record.clock_shift
    return Record(site, record.provenance, record.time[rows], means, None if shift is None else shift[rows])


def volume_of(site: Site) -> tuple[str, float]:
    """Return the unit of volume, and the volume of one unit of a site's mean flow. NaN if that is no flow."""
    if not (site.duration and quantity_of(site).is_flow):
        return "", np.nan
    unit, each_second = _VOLUMES.get(flow_unit(site.unit) or site.unit.lower(), (f"{site.unit or 'unit'} × s", 1.0))
    return unit, each_second * site.duration_seconds
