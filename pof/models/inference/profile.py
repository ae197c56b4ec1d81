"""Profile-likelihood limits: the least and the largest value of a quantity where the deviance is z squared.

Each direction from the maximum meets that contour at one distance, so the search is over directions alone. This needs
no change of parameters, and so serves any quantity of any model.
"""

from collections.abc import Callable

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite
from pof.numerics.optimise import maximise
from pof.numerics.roots import find_roots
from pof.numerics.sampling import Proposal, student_points

_TRIALS_A_DIMENSION = 100
# In multiples of z. A contour farther off than the last is taken as there.
_REACHES = (2.0, 50.0)
_Function = Callable[[Array], Array]


@allow_nonfinite
def _on_contour(deviance: _Function, normal: Proposal, directions: Array, z: float) -> Array:
    """Return the point at which each direction from the maximum, in standard errors, meets the contour."""
    flat = (directions / np.linalg.norm(directions, axis=0)).reshape(len(directions), -1)
    distance = np.full(flat.shape[1], _REACHES[-1] * z)
    pending = np.arange(flat.shape[1])
    for reach in _REACHES:

        def residual(at: Array, rows: Array, searched: Array = flat[:, pending]) -> Array:
            if not len(rows):
                return at
            points = normal.place(searched[:, rows] * at)
            return np.sqrt(np.clip(deviance(points), 0, 25 * z * z)) - z

        roots = find_roots(residual, np.zeros(len(pending)), np.full(len(pending), reach * z), tolerance=1e-11)
        distance[pending[np.isfinite(roots)]] = roots[np.isfinite(roots)]
        pending = pending[np.isnan(roots)]
    return (flat * distance).reshape(directions.shape)


@allow_nonfinite
def contour_extremes(deviance: _Function, quantities: _Function, link: _Function, normal: Proposal, z: float) -> Array:
    """Return the lower and upper limits of each quantity, in two rows, on the contour where the deviance is z^2.

    `normal` holds the maximum and a root of its covariance. `quantities` gives each quantity twice, for its two limits,
    and `link` puts them on the scale that is searched.
    """
    size = len(normal.centre)
    trials = _on_contour(deviance, normal, student_points(size, _TRIALS_A_DIMENSION * size, 0)[0], z)
    values = quantities(normal.place(trials))
    rows = np.arange(len(values))
    side = np.where(rows < len(rows) / 2, -1.0, 1.0)[:, None]
    objectives = side * link(values)
    best = np.where(np.isnan(objectives), -np.inf, objectives).argmax(axis=1)
    finite = np.where(np.isfinite(objectives), objectives, 0)
    unit = np.maximum(np.ptp(finite, axis=1, keepdims=True), 1e-300)

    def objective(directions: Array) -> Array:
        # The penalty gives the length of a direction, which does not matter, a best value.
        penalty = (np.linalg.norm(directions, axis=0) - 1) ** 2
        return side * link(quantities(normal.place(_on_contour(deviance, normal, directions, z)))) / unit - penalty

    start = trials[:, best] / np.linalg.norm(trials[:, best], axis=0)
    extremes = maximise(objective, start, tolerance=1e-7).point
    return quantities(normal.place(_on_contour(deviance, normal, extremes[:, :, None], z))).reshape(2, -1)
