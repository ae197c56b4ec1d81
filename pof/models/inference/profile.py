"""Profile-likelihood limits: the least and the largest value of a quantity where the deviance is z squared.

Each direction from the maximum meets that contour at one distance, so the search is over directions alone. This needs
no change of parameters, and so serves any quantity of any model.
"""

from collections.abc import Callable

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.optimise import maximise
from pof.numerics.roots import find_roots
from pof.numerics.sampling import student_points

_TRIALS_A_DIMENSION = 100
# In multiples of z. A contour farther off than the last is taken as there.
_REACHES = (2.0, 50.0)


@allow_nonfinite
def _on_contour(deviance: Callable[[Array], Array], directions: Array, z: float) -> Array:
    flat = (directions / np.linalg.norm(directions, axis=0)).reshape(len(directions), -1)
    distance, pending = np.full(flat.shape[1], _REACHES[-1] * z), np.arange(flat.shape[1])
    for reach in _REACHES:

        def residual(at: Array, rows: Array, own: Array = flat[:, pending]) -> Array:
            return np.sqrt(np.clip(deviance(own[:, rows] * at), 0, 25 * z * z)) - z if len(rows) else at

        found = find_roots(residual, np.zeros(len(pending)), np.full(len(pending), reach * z), tolerance=1e-11)
        distance[pending[np.isfinite(found)]] = found[np.isfinite(found)]
        pending = pending[np.isnan(found)]
    return (flat * distance).reshape(directions.shape)


@allow_nonfinite
def contour_extremes(
    deviance: Callable[[Array], Array],
    quantities: Callable[[Array], Array],
    link: Callable[[Array], Array],
    size: int,
    z: float,
) -> tuple[Array, Array]:
    """Return the lower and upper limits of each quantity on the contour where the deviance is z^2.

    Points have `size` coordinates, in standard errors from the maximum. `quantities` gives each quantity twice, for its
    two limits, and `link` puts them on the scale that is searched.
    """
    trials = _on_contour(deviance, student_points(size, _TRIALS_A_DIMENSION * size, 0)[0], z)
    values = quantities(trials)
    rows = np.arange(len(values))
    side = np.where(rows < len(rows) / 2, -1.0, 1.0)[:, None]
    objectives = side * link(values)
    best = np.where(np.isnan(objectives), -np.inf, objectives).argmax(axis=1)
    finite = np.where(np.isfinite(objectives), objectives, 0)
    unit = np.maximum(np.ptp(finite, axis=1, keepdims=True), 1e-300)

    def objective(directions: Array) -> Array:
        # The penalty gives the length of a direction, which does not matter, a best value.
        penalty = (np.linalg.norm(directions, axis=0) - 1) ** 2
        return side * link(quantities(_on_contour(deviance, directions, z))) / unit - penalty

    start = trials[:, best] / np.linalg.norm(trials[:, best], axis=0)
    found = maximise(objective, start, tolerance=1e-7).point
    lower, upper = np.split(quantities(_on_contour(deviance, found[:, :, None], z))[:, 0], 2)
    return lower, upper
