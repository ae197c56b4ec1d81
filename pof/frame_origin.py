"""The link from a returned DataFrame to the analysis behind it, which draws more than the rows hold."""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from pof.report.chart import Chart
from pof.report.table_figures import floods_chart
from pof.tables.table import Row

# The key of `DataFrame.attrs` that holds the origin.
ORIGIN = "function"


def _row_hashes(frame: pd.DataFrame) -> np.ndarray:
    return pd.util.hash_pandas_object(frame, index=False).to_numpy()


class Origin(str):
    """The name of the function that returned a frame, with the figure of its analysis.

    pandas hands `attrs` on to copies and selections, and writes them to Parquet as JSON. So this is a string, which
    copies share, and which is saved and pickled as the plain name.
    """

    _columns: list[str]
    _hashes: np.ndarray
    _figure: Callable[[], Chart]
    _floods: dict[str, Row]

    @classmethod
    def of(cls, function: str, frame: pd.DataFrame, figure: Callable[[], Chart], floods: Sequence[Row]) -> Self:
        """Record a frame as it is returned. `floods` has a flood for each site of a run, whose own rows hold none."""
        origin = cls(function)
        origin._columns = list(frame.columns)
        origin._hashes = _row_hashes(frame)
        origin._figure = figure
        origin._floods = {row["station"]: row for row in floods}
        return origin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)

    def chart(self, frame: pd.DataFrame) -> Chart | None:
        """Return the figure of the analysis, or None if it is no longer true of the frame's rows."""
        if not set(self._columns) <= set(frame.columns):
            return None
        hashes = _row_hashes(frame[self._columns])
        if np.array_equal(hashes, self._hashes):
            return self._figure()
        if self._floods and np.isin(hashes, self._hashes).all():
            floods = [self._floods[station] for station in frame["station"] if station in self._floods]
            return floods_chart(floods) if floods else None
        return None
