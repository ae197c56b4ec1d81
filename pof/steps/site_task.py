"""A site's task for the route, the sources of its evidence, and a series that is ready to be fitted."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from pof.errors import PofError
from pof.models.options import FitOptions
from pof.notes import Attempt, Note
from pof.peaks.series import NO_YEARS, Peaks
from pof.records.confluence import Tributaries
from pof.records.record import Record
from pof.records.site import Site
from pof.regions.feh.study import FehStudy
from pof.regions.gauges import GaugeSummary
from pof.regions.scaling import Transfer
from pof.settings.options import Settings
from pof.steps.extraction import Extraction
from pof.steps.inputs import PeaksRows, StationInput
from pof.steps.plans import Plan
from pof.steps.side_data import SideData
from pof.tables.table import Row


@dataclass(frozen=True)
class PreparedSeries:
    """A series that is ready to be fitted, with the cautions that go with any flood from it."""

    extraction: Extraction
    options: FitOptions = FitOptions()
    cautions: tuple[Note, ...] = ()
    # Those of the cautions that only the record could show, which a peaks table must carry.
    carried: tuple[Note, ...] = ()
    # What the series adds to the basis of each fit.
    basis: tuple[Note, ...] = ()
    # The continuous record as it was measured, if a hydrograph is to take its shape.
    record: Record | None = None
    # If the series is another gauge's: how that gauge's floods become the site's.
    transfer: Transfer | None = None
    # A row of the table of donors for each gauge that informs the site.
    donors: tuple[Row, ...] = ()
    # The steps to the adopted estimate, if that is an FEH model's.
    feh: FehStudy | None = None
    # Below a confluence: the records that the series is the sum of.
    tributaries: Tributaries | None = None

    @classmethod
    def empty(cls, station: str) -> Self:
        """Return the series of a site before any source has added to it."""
        return cls(Extraction(Peaks(Site(station), NO_YEARS)))

    @property
    def peaks(self) -> Peaks:
        """What the models are fitted to."""
        return self.extraction.peaks

    @property
    def site(self) -> Site:
        """The site that the results are for."""
        return self.transfer.site if self.transfer else self.peaks.site

    def with_peaks(self, peaks: Peaks) -> Self:
        """Return the series with other peaks."""
        return replace(self, extraction=replace(self.extraction, peaks=peaks))

    def without_record(self) -> Self:
        """Return the series without the record that its peaks came from, which is large."""
        return replace(self, extraction=Extraction(self.peaks))


class GaugeNetwork(NamedTuple):
    """One series of all the gauges of a command, and the sites that have no record."""

    settings: Settings
    # Empty for the peaks.
    duration: str
    gauges: Sequence[GaugeSummary]
    # The stations whose results are needed, and that have no record and no gauge to be scaled from.
    ungauged: Sequence[str]
    # Whether there is a single gauge, and all other sites are scaled from it.
    is_one_river: bool
    # Every row of the sites file, by station.
    places: Mapping[str, Site]
    # The rows that have flood statistics, and no record in the input, whether or not their results are wanted.
    known_by_statistics: Sequence[Site]

    @property
    def donor_gauges(self) -> list[GaugeSummary]:
        """The gauges that --exclude-donor has not left out."""
        return [gauge for gauge in self.gauges if gauge.site.station not in self.settings.exclude_donor]


class Source(ABC):
    """Where some of a site's evidence comes from: its own record, or other gauges.

    A source that needs the records of all the gauges also has `is_wanted` and `share_out`, and is listed in
    `sources.SHARED_SOURCES`. A source names no file that must be read, so it can go to any worker.
    """

    @abstractmethod
    def contribute(self, series: PreparedSeries, task: "SeriesTask") -> PreparedSeries:
        """Return a series with this source's evidence added to that of the sources before it."""

    def gauge_task(self) -> "SiteTask | None":
        """Return the task of the gauge whose record stands for the site's, if there is one."""
        return None

    @classmethod
    def is_wanted(cls, settings: Settings) -> bool:
        """Tell whether the settings ask for this kind of source."""
        return False

    @classmethod
    def share_out(cls, network: GaugeNetwork) -> Mapping[str, "Source"]:
        """Return the source of each station that gains one from the network. It may be made only when looked up."""
        return {}


@dataclass
class SharedSeries:
    """What one series of a site has from the pass over all the gauges."""

    # Its own record, if that was prepared already for the other stations' sake.
    prepared: Attempt[PreparedSeries] | None = None
    sources: list[Source] = field(default_factory=list)


@dataclass(frozen=True)
class SiteTask:
    """All that the route needs for one site."""

    station: str
    settings: Settings
    input: StationInput = StationInput()
    # The error, if the site's share of the side files could not be read; and the notes from reading it.
    side: SideData | PofError = SideData()
    side_notes: Sequence[Note] = ()
    # The sources of all its series; and by duration, what each series has from the other gauges.
    sources: tuple[Source, ...] = ()
    shared: Mapping[str, SharedSeries] = field(default_factory=dict)

    @property
    def side_data(self) -> SideData:
        """The site's share of the side files. Asking for it raises any error that reading them met."""
        if isinstance(self.side, PofError):
            raise self.side
        return self.side

    @property
    def gauge(self) -> "SiteTask":
        """The task whose input is the site's record: that of the gauge that it is scaled from, or else its own."""
        gauges = (source.gauge_task() for source in self.sources)
        return next(filter(None, gauges), self)


@dataclass(frozen=True)
class SeriesTask:
    """One series of a site: its peaks, or its mean flows over one duration."""

    site: SiteTask
    plan: Plan
    # Empty for the peaks.
    duration: str = ""

    @property
    def station(self) -> str:
        """The site's id."""
        return self.site.station

    @property
    def settings(self) -> Settings:
        """The site's settings."""
        return self.site.settings

    @property
    def input(self) -> StationInput:
        """The site's input. Of a peaks table, that is the rows of this duration."""
        whole = self.site.input
        parts = [part.of_duration(self.duration) if isinstance(part, PeaksRows) else part for part in whole.parts]
        return StationInput(parts, whole.notes)

    @property
    def is_gauged(self) -> bool:
        """Whether the site has a record of its own."""
        return bool(self.site.input.parts)

    @property
    def shared(self) -> SharedSeries:
        """What this series has from the other gauges."""
        return self.site.shared.get(self.duration, SharedSeries())

    @property
    def at_gauge(self) -> "SeriesTask":
        """The same series at the gauge whose record stands for the site's."""
        return replace(self, site=self.site.gauge)

    def prepare(self) -> PreparedSeries:
        """Let each of the sources add its evidence in turn."""
        series = PreparedSeries.empty(self.station)
        for source in (*self.site.sources, *self.shared.sources):
            series = source.contribute(series, self)
        return series
