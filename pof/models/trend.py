"""Parameters that move with the year or covariates: the location linearly, the scale and the rate in logarithms."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note
from pof.numerics.arrays import Array
from pof.wording import year_ranges

TREND_PARTS = ("location", "scale", "rate")


@dataclass(frozen=True, eq=False)
class Trend:
    """The slopes that carry a model's parameters from the last observed year to the others."""

    parts: tuple[str, ...]
    # Each covariate's value by year. Without any, the year itself is the regressor.
    covariates: dict[str, dict[int, float]] = field(default_factory=dict)
    first_year: int = 0
    last_year: int = 0
    # By part and regressor, and then the axes of a batch.
    slopes: Array = field(default_factory=lambda: np.empty(0))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the regressors."""
        return tuple(self.covariates) or ("year",)

    def regressors(self, years: Array) -> Array:
        """Return a row of regressors for each year, less those of the last observed year."""
        if not self.covariates:
            return (years - self.last_year)[:, None].astype(float)
        wanted = [*years.tolist(), self.last_year]
        for name, values in self.covariates.items():
            if absent := set(wanted) - set(values):
                remedy = "Add it to the --covariate file, and fit again"
                raise DataError(f"the covariate {name} has no value for {year_ranges(absent)}", remedy)
        table = np.array([[values[year] for values in self.covariates.values()] for year in wanted])
        return table[:-1] - table[-1]

    def shifts(self, regressors: Array) -> dict[str, Array]:
        """Return how far each part has moved, with a first axis for the rows of `regressors`."""
        moved = np.einsum("yr,pr...->py...", regressors, self.slopes)
        return dict(zip(self.parts, moved, strict=True))

    def cautions(self, year: int | None, lifetime: float | None) -> Iterator[Note]:
        """Say if the year, or a life that starts then, lies outside the record."""
        first = self.last_year if year is None else year
        last = first + int(np.ceil(lifetime or 1)) - 1
        if first < self.first_year or last > self.last_year:
            message = "the trend is extrapolated beyond the record of {first} to {last}, "
            message += "and the interval assumes that the trend continues unchanged"
            yield note(Code.TREND_EXTRAPOLATED, message, first=self.first_year, last=self.last_year)
