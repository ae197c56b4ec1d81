"""Flood frequency analysis of pandas objects, arrays, lists and files.

Each command of the command line is a function that returns a DataFrame. Start with ``help(pof.design)``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pof.errors import DataError, PofError, UsageError
from pof.version import __version__

if TYPE_CHECKING:
    from pof.api import (
        backtest,
        compare,
        design,
        diff,
        extract,
        fetch,
        fit,
        hydrograph,
        inspect,
        positions,
        probability,
        quantiles,
        read,
        region,
        route,
        run,
        simulate,
        thresholds,
    )
    from pof.design_curve import frequency_curve
    from pof.frames import plot

__all__ = [
    "DataError",
    "PofError",
    "UsageError",
    "__version__",
    "backtest",
    "compare",
    "design",
    "diff",
    "extract",
    "fetch",
    "fit",
    "frequency_curve",
    "hydrograph",
    "inspect",
    "plot",
    "positions",
    "probability",
    "quantiles",
    "read",
    "region",
    "route",
    "run",
    "simulate",
    "thresholds",
]
# The public functions that are not commands.
_MODULES = {"plot": "frames", "frequency_curve": "design_curve"}


def __getattr__(name: str) -> Any:
    # Imported on first use, since the command line passes through here and must start quickly.
    if name not in __all__:
        raise AttributeError(f"module 'pof' has no attribute '{name}'")
    module = _MODULES.get(name, "api")
    return getattr(import_module(f"pof.{module}"), name)


def __dir__() -> list[str]:
    return __all__
