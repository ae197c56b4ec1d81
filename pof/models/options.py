"""What a fit is asked to take into account, besides the site's own floods."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from pof.errors import DataError
from pof.models.growth import GrowthEstimate
from pof.models.inference.evidence import Prior, Rating
from pof.models.inference.rivers import RIVERS, RiverPriors
from pof.models.trend import Trend
from pof.notes import Note
from pof.peaks.extension import RecordExtension
from pof.records.months import Season
from pof.records.site import Site


@dataclass(frozen=True)
class SkewOptions:
    """How Bulletin 17C weighs the station's skew against a regional one."""

    skew: str = "station"
    skew_weighting: str = "inv"
    regional_skew: float = 0.0
    regional_skew_mse: float = 0.0


class Region(NamedTuple):
    """The regional L-CV and L-skewness, and how far one site's true ratios may lie from them."""

    t: float
    t3: float
    t_sd: float
    t3_sd: float
    correlation: float
    n_sites: float


class FehEvidence(NamedTuple):
    """What an edition of the FEH statistical method says of a site, in the site's unit."""

    estimate: GrowthEstimate
    # Zero at an ungauged site.
    n_years: int
    basis: tuple[Note, ...]
    notes: tuple[Note, ...]


class RegressionTerm(NamedTuple):
    """One catchment descriptor in a regional regression, with its value at a site."""

    name: str
    value: float
    is_logarithmic: bool
    # The descriptor, or its logarithm, less `centre` and over `scale`, is `standardised`.
    centre: float
    scale: float
    standardised: float
    coefficient: float


class IndexPrediction(NamedTuple):
    """The parts that add up to the donors' prediction of the logarithm of a site's index flood."""

    # That of the regression, which may differ from the site's.
    unit: str
    intercept: float
    terms: tuple[RegressionTerm, ...]
    kriged_residual: float
    unit_shift: float

    @property
    def log_index_flood(self) -> float:
        """The sum of the parts."""
        regression = self.intercept + sum(term.coefficient * term.standardised for term in self.terms)
        return regression + self.kriged_residual + self.unit_shift


@dataclass(frozen=True)
class RegionalPrior:
    """What a site's donors say of its floods."""

    priors: tuple[Prior, ...] = ()
    # How large the floods of the gauge's years were, against those of its donors' longer records.
    climate_adjustment: float = 1.0
    basis: tuple[Note, ...] = ()
    notes: tuple[Note, ...] = ()
    donors: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    # For an ungauged site: one with the unit and the kind of its donors' values, or why it has no answer.
    like: Site | None = None
    failure: DataError | None = None
    # That of the site's floods, from its own record and its donors' together. NaN if it is not pooled.
    l_cv: float = np.nan
    # How the prior on the index flood came about, if there is one. Only the report reads it.
    index_prediction: IndexPrediction | None = field(default=None, repr=False, compare=False)
    # What the report says of the whole network: its size, and the gauges that are left out of it.
    network_notes: tuple[Note, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class PriorOptions:
    """The priors that the user chose, and those learned from other rivers."""

    # `rivers`, `flat`, or empty if neither was named.
    named: str = ""
    stated: tuple[Prior, ...] = ()
    regional: RegionalPrior = RegionalPrior()
    learned: RiverPriors = RIVERS
    rating: Rating | None = None

    def scaled(self, factor: float) -> Self:
        """Return the priors on floods that are `factor` times as large."""
        regional = replace(self.regional, priors=tuple(prior.scaled(factor) for prior in self.regional.priors))
        rating = self.rating and self.rating._replace(limit=self.rating.limit * factor)
        return replace(self, stated=tuple(x.scaled(factor) for x in self.stated), regional=regional, rating=rating)


@dataclass(frozen=True)
class FitOptions:
    """The choices of a fit. Each method uses those that it declares."""

    seasons: tuple[Season, ...] = ()
    variable: str = "value"
    skew: SkewOptions = SkewOptions()
    priors: PriorOptions = PriorOptions()
    trend: Trend | None = None
    region: Region | None = None
    # What the basis says of the gauges that the analyst left out of the region.
    region_exclusions: tuple[Note, ...] = field(default=(), compare=False)
    # By the year of the edition: its evidence, or why it cannot be applied.
    feh: dict[int, FehEvidence | DataError] = field(default_factory=dict, hash=False)
    # How the estimated years of the series came about. Only the report reads it.
    extension: RecordExtension | None = field(default=None, repr=False, compare=False)
