"""Flood frequency analysis. The verbs are those of the command line, on pandas objects.

peaks = pof.extract(flows, threshold="rate:3")
floods = pof.quantiles(pof.fit(peaks), T=100)
"""

from typing import TYPE_CHECKING, Any

from pof.errors import DataError, PofError, UsageError
from pof.version import __version__

if TYPE_CHECKING:
    from pof.api import compare, extract, fit, probability, quantiles

__all__ = [
    "DataError",
    "PofError",
    "UsageError",
    "__version__",
    "compare",
    "extract",
    "fit",
    "probability",
    "quantiles",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, since the command line passes through here and must start quickly.
    if name not in __all__:
        raise AttributeError(f"module 'pof' has no attribute '{name}'")
    from pof import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
