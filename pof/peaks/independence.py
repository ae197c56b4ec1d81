"""The rules that say when two peaks belong to one flood."""

from dataclasses import dataclass
from math import log, log10

import numpy as np

from pof.codes import Code
from pof.errors import UsageError
from pof.notes import warn, warn_idle
from pof.records.record import Record
from pof.records.site import KM2_PER_MI2
from pof.records.years import DAY, seconds
from pof.wording import rounded

# The USWRC rule is 5 days + ln(area in mi²) (Bezak 2012 takes log10). The 7 days are pof's own default.
_LEAST_DAYS = 5.0
_DAYS_WITHOUT_AREA = 7.0
# The highest trough between independent peaks, as a share of the smaller peak, or for Cunnane of the earlier.
_TROUGH_RATIOS = {"uswrc": 0.75, "uswrc-log10": 0.75, "cunnane": 2 / 3}
# Cunnane's rule keeps peaks this many times to rise apart.
_RISES_APART = 3


@dataclass(frozen=True)
class IndependenceOptions:
    """The independence rule that was asked for, with any values given in place of its own."""

    rule: str = "uswrc"
    # In seconds.
    separation: float | None = None
    rise_time: float | None = None
    trough_ratio: float | None = None


@dataclass(frozen=True)
class Independence:
    """Two peaks are dependent if they are closer than `separation`, or if the trough between them is too high."""

    rule: str
    separation: float = 0.0
    trough_ratio: float | None = None
    # Peaks and troughs are measured from here.
    zero: float = 0.0
    basis: str = ""
    # The option that would replace an assumed separation.
    remedy: str = ""

    @property
    def of_earlier_peak(self) -> bool:
        """Whether the trough is compared with the earlier peak, and not with the smaller."""
        return self.rule == "cunnane"

    def __str__(self) -> str:
        if self.rule == "none":
            return "every value above the threshold counts"
        subject = "one peak from each run above the threshold, with runs" if self.rule == "runs" else "peaks"
        text = f"{subject} at least {rounded(self.separation / DAY, 3)} days apart{self.basis}"
        if self.trough_ratio is not None:
            peak = "earlier" if self.of_earlier_peak else "smaller"
            text += f", with a trough at or below {self.trough_ratio:.2g} of the {peak} peak"
        return text


def _default_separation(rule: str, area_km2: float | None) -> tuple[float, str, str]:
    """Return a rule's separation in seconds, the words for its basis, and the remedy if it is assumed."""
    if rule in ("time", "runs"):
        return _DAYS_WITHOUT_AREA * DAY, " (the default)", "To change the time between peaks, give --separation"
    if area_km2 is None:
        if rule.startswith("uswrc"):
            return _DAYS_WITHOUT_AREA * DAY, " (no area is known)", "Give the catchment area with --area-km2"
        return _DAYS_WITHOUT_AREA * DAY, "", ""
    logarithm = log10 if rule == "uswrc-log10" else log
    return (_LEAST_DAYS + max(logarithm(area_km2 / KM2_PER_MI2), 0)) * DAY, " (from the catchment area)", ""


def mean_rise_time(record: Record, peaks: np.ndarray, zero: float) -> float:
    """Return the mean seconds to each peak from the last trough under half of it, and at least one time step."""
    value = record.value
    rises = []
    for peak in peaks:
        before = value[:peak]
        after = value[1 : peak + 1]
        falling = ~record.joined[:peak] | (before >= after) & (after - zero < (value[peak] - zero) / 2)
        foot = np.flatnonzero(falling).max(initial=-1) + 1
        rises.append(seconds(record.time)[peak] - seconds(record.time)[foot])
    return max(float(np.mean(rises)), record.step)


def _zero(record: Record) -> float:
    """Return the origin for trough ratios: 0, or the minimum for stages and for records with negative values."""
    minimum = float(record.value.min())
    if minimum >= 0 and record.site.quantity != "stage":
        return 0.0
    message = "The values are stages, or go below zero, so troughs are measured from the minimum, {minimum}"
    warn(Code.TROUGHS_FROM_MINIMUM, message, minimum=minimum)
    return minimum


def resolve(record: Record, options: IndependenceOptions) -> Independence:
    """Return the independence rule for a record, with its separation and trough ratio filled in.

    For `cunnane` without a given separation, it is provisional until `with_rise_time` sets it.
    """
    rule = options.rule
    ratio = _TROUGH_RATIOS.get(options.rule)
    if options.separation is not None and options.rise_time is not None:
        raise UsageError("--separation and --rise-time both set the time between peaks", "Give one of them")
    for key, given, used in (
        ("trough_ratio", options.trough_ratio, ratio is not None),
        ("separation", options.separation, rule != "none"),
        ("rise_time", options.rise_time, rule == "cunnane"),
    ):
        if given is not None and not used:
            option = "--" + key.replace("_", "-")
            warn_idle(key, "{option} has no effect with {choice}", option=option, choice=f"--independence {rule}")
    separation, basis, remedy = _default_separation(rule, record.site.area_km2)
    if separation < record.site.duration_seconds:
        # Windows that overlap hold the same water.
        separation = record.site.duration_seconds
        basis = " (the duration)"
        remedy = ""
    if options.separation is not None:
        separation = options.separation
        basis = remedy = ""
    if ratio is None:
        return Independence(rule, separation, basis=basis, remedy=remedy)
    return Independence(rule, separation, options.trough_ratio or ratio, _zero(record), basis, remedy)


def with_rise_time(rule: Independence, rise_time: float) -> Independence:
    """Return the rule with Cunnane's separation of three times the time to rise, which is in seconds."""
    basis = f" ({_RISES_APART} times a time to peak of {rounded(rise_time / DAY, 3)} days)"
    return Independence(rule.rule, _RISES_APART * rise_time, rule.trough_ratio, rule.zero, basis)
