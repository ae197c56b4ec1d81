"""What each kind of command wants of a site."""

from enum import Enum, auto


class Plan(Enum):
    """How far a site is taken along the route, and with what."""

    # A peaks table or annual maxima, as they are given.
    GIVEN_PEAKS = auto()
    # The annual series, which may be extracted from a continuous record.
    ANNUAL_SERIES = auto()
    # The record with its independent peaks over a chosen threshold.
    RECORD = auto()
    # The fits of --model, or the usual ones.
    FITS = auto()
    # The fits of --model, or a broad set of them.
    COMPARISON = auto()
    # The adopted model, for the peaks or else for each duration.
    DESIGN = auto()
    # The adopted model, for the peaks and for each duration, with the record that gives a flood's shape.
    HYDROGRAPH = auto()
    # All of these.
    RUN = auto()

    @property
    def extracts(self) -> bool:
        """Whether it takes a continuous record as well as peaks."""
        return self not in (Plan.GIVEN_PEAKS, Plan.FITS, Plan.COMPARISON)

    @property
    def shows_record(self) -> bool:
        """Whether it keeps the record, and chooses a threshold for its peaks."""
        return self in (Plan.RECORD, Plan.RUN)

    @property
    def adopts(self) -> bool:
        """Whether it fits the model whose flood is adopted."""
        return self in (Plan.DESIGN, Plan.HYDROGRAPH, Plan.RUN)

    @property
    def makes_hydrographs(self) -> bool:
        """Whether it wants the peaks as well as any durations."""
        return self in (Plan.HYDROGRAPH, Plan.RUN)

    @property
    def for_other_sites(self) -> "Plan":
        """The plan for a gauge whose record only serves other sites, so that no threshold need be chosen."""
        return {Plan.RECORD: Plan.ANNUAL_SERIES, Plan.RUN: Plan.HYDROGRAPH}.get(self, self)
