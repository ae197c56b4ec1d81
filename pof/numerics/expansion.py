"""The Taylor expansion of a function of random inputs."""

from collections.abc import Callable

import numpy as np

from pof.numerics.arrays import Array, allow_nonfinite

# In standard deviations: small enough for the truncation error, large enough for the rounding error.
_STEP = 2e-3


@allow_nonfinite
def expand(function: Callable[[Array], Array], centre: Array, root: Array) -> tuple[Array, Array]:
    """Return the second-order mean of `function`, g + trace(H C) / 2, and a root of its first-order covariance.

    The inputs have mean `centre` and covariance `root @ root.T`. `function` maps inputs in columns to
    outputs in columns. Differences along the columns of `root` give trace(H C) and the gradient's
    quadratic form without forming H, and do not depend on the inputs' units.
    """
    count = root.shape[1]
    steps = _STEP * np.hstack([np.zeros((len(centre), 1)), root, -root])
    values = function(centre[:, None] + steps)
    middle = values[:, :1]
    up = values[:, 1 : count + 1]
    down = values[:, count + 1 :]
    curvature = ((up - middle) + (down - middle)).sum(axis=1) / _STEP**2
    return middle[:, 0] + curvature / 2, (up - down) / (2 * _STEP)
