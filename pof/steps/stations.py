"""The stations of a command, as tasks for the route, each with its sources."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from pof.codes import Code
from pof.errors import DataError, PofError, UsageError, suggest
from pof.models.method import FitTask
from pof.notes import Attempt, Result, attempt, collect, warn
from pof.regions.feh.study import is_gauged
from pof.regions.gauges import GaugeSummary, summarise
from pof.settings.options import Settings
from pof.steps.choices import adopted_feh_year, adopted_model, pools
from pof.steps.executors import in_groups, singly
from pof.steps.inputs import Opened, StationInput, station_inputs
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.preparation import prepare_record
from pof.steps.route import Analysis, analyse
from pof.steps.series import PEAKS, each_series, on_each_series
from pof.steps.side_data import SideData, SideFiles
from pof.steps.site_task import GaugeNetwork, PreparedSeries, SeriesTask, SharedSeries, SiteTask, Source
from pof.steps.sources import SHARED_SOURCES
from pof.steps.sources.confluence import Confluence
from pof.steps.sources.feh_pooling import FehPooling
from pof.steps.sources.growth_curve import GrowthCurve
from pof.steps.sources.own_record import OwnRecord
from pof.steps.sources.scaled_gauge import ScaledGauge
from pof.steps.sources.unavailable import Unavailable


class _FirstPass(NamedTuple):
    """One series of a gauge, taken as far as what the other stations need of it."""

    prepared: Attempt[PreparedSeries]
    # None if the record cannot be used.
    summary: GaugeSummary | None


def _first_pass_of_series(task: SeriesTask) -> _FirstPass:
    series, notes = attempt(prepare_record, replace(task, plan=task.plan.for_other_sites))
    if isinstance(series, DataError):
        return _FirstPass((series, notes), None)
    fit_task = FitTask(series.peaks, adopted_model(task.settings), series.options)
    return _FirstPass((series.without_record(), notes), summarise(fit_task, pools(task.settings)))


def _first_pass(plan: Plan, task: SiteTask) -> dict[str, _FirstPass]:
    """Prepare and summarise each series of a gauge, and return them by duration."""
    series, notes = attempt(partial(each_series, plan), task)
    if isinstance(series, DataError):
        return {PEAKS: _FirstPass((series, notes), None)}
    return {series_task.duration: _first_pass_of_series(series_task) for series_task in series}


class Stations:
    """Every site of a command: those with a record, and the ungauged ones of the sites file."""

    def __init__(
        self,
        settings: Settings,
        recorded: Collection[str],
        load: Callable[[str], StationInput],
        settings_by_station: Mapping[str, Settings] | None = None,
    ) -> None:
        """`load` gives a station's input when it is needed. A station of a list may have settings of its own."""
        self.settings = settings
        self.recorded = list(recorded)
        self.side = SideFiles(settings, recorded)
        self._load = load
        self._settings_by_station = settings_by_station
        # What the pass over all the gauges has prepared of each, by station and then by duration.
        self._prepared: dict[str, dict[str, Attempt[PreparedSeries] | None]] = {}
        # By duration: for each kind of shared source, the source of each station.
        self._shared_sources: dict[str, list[Mapping[str, Source]]] = {}
        every_site = [*recorded, *self.side.confluences, *self.side.ungauged]
        self._check_named_stations(every_site)
        self._check_excluded_donors()
        named = set(settings.site)
        self.wanted = [station for station in every_site if not named or station in named]

    def _check_named_stations(self, every_site: Sequence[str]) -> None:
        for site in self.settings.site:
            if site in every_site:
                continue
            if site in self.side.places:
                raise UsageError(f"--station leaves out the site {site}", "Choose it with --site alone")
            raise UsageError(f"--site {site} is in neither the records nor the sites file", suggest(site, every_site))
        long_gauge = self.settings.extend_from
        if long_gauge and long_gauge not in self.recorded:
            cause = f"--extend-from {long_gauge} is not a station of the input"
            raise UsageError(cause, suggest(long_gauge, self.recorded))
        if len(self.recorded) == 1:
            self.settings.warn_unused(("extend_from",), "on the only station")

    def _check_excluded_donors(self) -> None:
        if not self.pools:
            self.settings.warn_unused(("exclude_donor",), "here, because no model pools gauges")
            return
        gauges = list(self.recorded)
        if FehPooling.is_wanted(self.settings):
            gauges += self.side.places.with_statistics
        for station in self.settings.exclude_donor:
            if station not in gauges:
                remedy = "Repeat the option for each gauge" if "," in station else suggest(station, gauges)
                raise UsageError(f"--exclude-donor {station} is not one of the gauges", remedy)

    @classmethod
    def of(cls, opened: Opened, settings: Settings) -> "Stations":
        """Read the stations of opened files into memory."""
        inputs = station_inputs(opened, settings)
        return cls(settings, inputs, inputs.__getitem__)

    @property
    def pools(self) -> bool:
        """Whether every station's record may inform every other."""
        return GrowthCurve.is_wanted(self.settings) or FehPooling.is_wanted(self.settings) or pools(self.settings)

    @property
    def depend_on_each_other(self) -> bool:
        """Whether a station's result needs the records of the others."""
        return any(source.is_wanted(self.settings) for source in SHARED_SOURCES)

    def source_of(self, station: str) -> str:
        """Name the gauge that an ungauged site is scaled from, if any."""
        return self.side.source_of(station)

    def gauges_of(self, station: str) -> list[str]:
        """Name the stations whose files a site's record comes from."""
        gauge = self.source_of(station) or station
        return list(self.side.places[gauge].sum_of) if gauge in self.side.confluences else [gauge]

    def _has_feh_statistics(self, station: str) -> bool:
        """Tell whether a station's row of the sites file stands for its record, as it may for an FEH model."""
        if not self.side.is_ungauged(station) or self.source_of(station):
            return False
        return bool(adopted_feh_year(self.settings)) and is_gauged(self.side.places[station])

    def _first_sources(self, station: str) -> tuple[Source, ...]:
        """Return the source of a station's record. An ungauged site that rests on donors has none."""
        if not self.side.is_ungauged(station):
            return (OwnRecord(),)
        gauge = self.source_of(station)
        if not gauge:
            return ()
        if gauge in self.recorded or gauge in self.side.confluences or self._has_feh_statistics(gauge):
            return (ScaledGauge(self.task(gauge)),)
        remedy = "Name a gauge" if gauge in self.side.places else suggest(gauge, self.recorded)
        return (Unavailable(DataError(f"The site is to be scaled from {gauge}, which has no record", remedy)),)

    def task(self, station: str) -> SiteTask:
        """Return all that the route needs for a station."""
        settings = self.settings if self._settings_by_station is None else self._settings_by_station[station]
        side: SideData | PofError
        with collect() as side_notes:
            try:
                side = self.side.of(station, settings)
            except PofError as error:
                side = error
        if station in self.side.confluences:
            return self._below_confluence(SiteTask(station, settings, side=side, side_notes=side_notes))
        return SiteTask(
            station,
            settings,
            input=StationInput() if self.side.is_ungauged(station) else self._load(station),
            side=side,
            side_notes=side_notes,
            sources=self._first_sources(station),
            shared=self._shared_series(station),
        )

    def _shared_series(self, station: str) -> dict[str, SharedSeries]:
        """Return what each series of a station has from the pass over all the gauges, by duration."""
        shared = {duration: SharedSeries(prepared) for duration, prepared in self._prepared.get(station, {}).items()}
        for duration, kinds in self._shared_sources.items():
            for sources in kinds:
                if station in sources:
                    shared.setdefault(duration, SharedSeries()).sources.append(sources[station])
        return shared

    def _confluence(self, station: str) -> Confluence:
        gauges = self.side.places[station].sum_of
        for gauge in gauges:
            if gauge in self.side.confluences:
                remedy = f"Write {'+'.join(self.side.places[gauge].sum_of)} in its place"
                raise DataError(f"The site's sum_of names {gauge}, which is itself a sum", remedy)
            if gauge not in self.recorded:
                cause = f"The site's sum_of names {gauge}, which has no record"
                raise DataError(cause, suggest(gauge, self.recorded) or "Give its record as input")
        # Of a tributary's side data, only its row of the sites file bears on the sum.
        return Confluence.of(
            [replace(self.task(gauge), side=SideData(self.side.places.get(gauge))) for gauge in gauges]
        )

    def _below_confluence(self, task: SiteTask) -> SiteTask:
        """Give a site the sum of its tributaries' records as its input."""
        confluence, notes = attempt(self._confluence, task.station)
        if isinstance(confluence, DataError):
            return replace(task, sources=(Unavailable(confluence),))
        return replace(
            task,
            # --unit has named the tributaries' unit, which need not be that of the sum.
            settings=task.settings.without("unit"),
            input=confluence.input_of(task.station),
            side_notes=[*task.side_notes, *notes],
            sources=(OwnRecord(), confluence),
        )

    def _over(self, work: Callable[[Any], list[Any]], stations: Sequence[str], title: str) -> Iterable[Any]:
        """Give groups of these stations' tasks to `work`, and yield a result for each station."""
        return in_groups(work, map(self.task, stations), len(stations), self.settings.jobs, title)

    def share(self, plan: Plan, unread: Collection[str] = ()) -> None:
        """Let the stations inform each other, where the settings ask for that."""
        if not self.depend_on_each_other:
            return
        if self.settings.duration and not self.recorded:
            raise UsageError("--duration needs a gauge's record, and there is no input", "Leave it out")
        gauges = [station for station in self.recorded if station not in unread]
        first_passes = self._over(singly(partial(_first_pass, plan)), gauges, "Pooling")
        summaries_by_duration = defaultdict(list)
        wanted = set(self.wanted)
        for station, by_duration in zip(gauges, first_passes, strict=True):
            for duration, (prepared, summary) in by_duration.items():
                # A plan that shows the record must prepare it again, with its threshold.
                self._prepared.setdefault(station, {})[duration] = None if plan.shows_record else prepared
                if summary:
                    summaries_by_duration[duration].append(summary)
                elif station not in wanted:
                    warn(
                        Code.NO_DONORS,
                        "{station} is not used as a donor gauge: {why}",
                        station=station,
                        why=str(prepared[0]),
                    )
        kinds = [kind for kind in SHARED_SOURCES if kind.is_wanted(self.settings)]
        for duration, summaries in (summaries_by_duration or {PEAKS: []}).items():
            network = self._network(duration, summaries)
            self._shared_sources[duration] = [kind.share_out(network) for kind in kinds]

    def _network(self, duration: str, summaries: list[GaugeSummary]) -> GaugeNetwork:
        """Return one series of the gauges, with those ungauged sites that the wanted results need."""
        places = self.side.places
        unscaled = [site for site in self.side.ungauged if not self.source_of(site)]
        is_one_river = len(self.recorded) == 1 and bool(self.side.ungauged) and not unscaled
        # A site may be scaled from one that has no record, but has flood statistics.
        needed = {self.source_of(site) or site for site in self.wanted}
        ungauged = [site for site in unscaled if site in needed]
        recorded = set(self.recorded)
        known_by_statistics = [places[station] for station in places.with_statistics if station not in recorded]
        return GaugeNetwork(self.settings, duration, summaries, ungauged, is_one_river, places, known_by_statistics)

    def analyse(self, plan: Plan, answer: Callable[[Analysis], Result], outcome: Outcome) -> dict[str, Result]:
        """Take the wanted stations along the route, and return the `answer` of each."""
        self.share(plan)
        return outcome.keep_results(self.wanted, self._over(partial(analyse, plan, answer), self.wanted, "Analysing"))

    def each(self, work: Callable[[SiteTask], Result], outcome: Outcome) -> dict[str, Result]:
        """Return the result of some work on each station that has a record."""
        attempts = self._over(singly(partial(attempt, work)), self.recorded, "Analysing")
        return outcome.keep_results(self.recorded, attempts)

    def rows(self, plan: Plan, work: Callable[[SeriesTask], Result], outcome: Outcome) -> list[Result]:
        """Return the result of some work on each series of each wanted station that has a record."""
        self.share(plan)
        by_station = self.each(partial(on_each_series, plan, work), outcome)
        wanted = set(self.wanted)
        return [result for station, results in by_station.items() if station in wanted for result in results]

    def analysis(self, plan: Plan, station: str) -> Analysis:
        """Take one station along the route again, in silence, for a figure."""
        ((result, _),) = analyse(plan, lambda analysis: analysis, [self.task(station)])
        assert isinstance(result, Analysis)
        return result
