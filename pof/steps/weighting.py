"""Rows of floods, weighted with independent estimates."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import ndtri

from pof.codes import Code
from pof.models.fitting import Fit
from pof.notes import note
from pof.numerics.arrays import allow_nonfinite
from pof.records.quantity import quantity_of
from pof.tables.note_cells import note_cells, noted
from pof.tables.table import Row
from pof.uncertainty.weighting import Independent, weighted

_LN10 = np.log(10)
# These intervals come with the standard error of the logarithm. Any other tells it by its width.
_BY_STANDARD_ERROR = ("cohn", "taylor")
_OF_THE_SITES_INTERVAL = (Code.WIDE_INTERVAL, Code.UNSUPPORTED, Code.ABOVE_INTERVAL)
_NOT_PEAKS = note(Code.NOT_WEIGHTED, "the independent estimates are of peak flows, and are not used for these values")
_NOT_WEIGHTED = note(
    Code.NOT_WEIGHTED, "this flood is not weighted, for want of a variance or of an independent estimate"
)
_RAISED = note(Code.CURVE_MOVED, "the weighted flood was raised to that of a shorter return period")
_ABOVE = note(Code.ABOVE_INTERVAL, "the predictive flood is above the interval, which leaves out the drift")
_CONFLICT = note(
    Code.ESTIMATES_CONFLICT, "the two estimates differ by more than their errors allow", "Check their unit"
)


def periods_of(tables: Iterable[Independent]) -> list[float]:
    """Return the return periods that have an independent estimate."""
    return sorted({float(f"{1 / aep:.12g}") for table in tables for aep in table.aep})


@allow_nonfinite
def weighted_rows(rows: Sequence[Row], fit: Fit, independent: Independent, level: float) -> list[Row]:
    """Weight each flood of a fit, and keep the curve rising."""
    if fit.model is None:
        return list(rows)
    if fit.site.duration or fit.model.transform.minima or fit.variable != "value" or not quantity_of(fit.site).has_zero:
        return [noted(row, _NOT_PEAKS) for row in rows]
    keys = ("aep", "estimate", "se", "lower", "upper", "predictive")
    aep, own, se, lower, upper, predictive = np.array([[row.get(key, np.nan) for key in keys] for row in rows]).T
    z, (other, other_variance) = ndtri((1 + level) / 2), independent.at(aep)
    by_error = rows[0]["uncertainty"] in _BY_STANDARD_ERROR
    variance = np.square(se / own / _LN10 if by_error else np.log10(upper / lower) / (2 * z))
    x, joint = weighted(np.log10(own), variance, other, other_variance)
    used, drift = np.isfinite(x), (fit.model.drift / _LN10) ** 2
    # The predictive flood's margin is for the variance, of which the drift's part stays.
    margin, reach = np.log10(predictive / own) * (joint + drift) / (variance + drift), z * joint**0.5
    shifts = {
        "estimate": (0, own),
        "lower": (-reach, lower),
        "upper": (reach, upper),
        "predictive": (margin, predictive),
    }
    found = {key: np.where(used, 10 ** (x + shift), alone) for key, (shift, alone) in shifts.items()}
    order, raised = np.argsort(-aep), np.zeros(len(rows), dtype=bool)
    for key, flows in found.items():
        rising = np.where(np.isnan(flows[order]), np.nan, np.fmax.accumulate(flows[order]))
        raised[order] |= (rising > flows[order]) & (key in ("estimate", "predictive"))
        flows[order] = rising
    error = found["estimate"] * _LN10 * joint**0.5
    weighed = {"se": error, "rmse": error, "bias": error * 0, "site_estimate": own, "independent_estimate": 10**other}
    weighed |= {"site_variance": variance, "independent_variance": other_variance}
    above = used & fit.name.method.predictive & (found["predictive"] > found["upper"])
    apart = np.abs(np.log10(own) - other) > z * np.sqrt(variance + other_variance)
    applies = ((_NOT_WEIGHTED, ~used), (_RAISED, raised), (_ABOVE, above), (_CONFLICT, apart))
    result = list[Row]()
    for index, row in enumerate(rows):
        cells = {key: flows[index] for key, flows in (found | weighed if used[index] else found).items()}
        notes = [x for x in row["notes"] if not (used[index] and x.code in _OF_THE_SITES_INTERVAL)]
        result.append({**row, **cells, **note_cells([*notes, *(x for x, where in applies if where[index])])})
    return result
