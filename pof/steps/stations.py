"""The stations of a command, as tasks for the route, each with what the others say of it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from pof.codes import Code
from pof.errors import DataError, PofError, UsageError, suggest
from pof.models.inference.rivers import RIVERS, ShapePrior
from pof.models.method import REGION, FitTask
from pof.models.options import RegionalPrior
from pof.notes import Attempt, Result, attempt, collect, inform, warn
from pof.peaks.extension import LongRecord
from pof.records.years import parse_duration
from pof.regions.gauges import GaugeSummary, summarise
from pof.regions.homogeneity import growth_region, site_lmoments, sites_of
from pof.regions.network import Network
from pof.regions.priors import Recipient, network_of, regional_priors
from pof.settings.options import Settings
from pof.steps.choices import adopted_model, named_models, pools
from pof.steps.executors import in_groups, singly
from pof.steps.extraction import Extraction
from pof.steps.inputs import Opened, StationInput, station_inputs
from pof.steps.outcome import Outcome
from pof.steps.route import Analysis, Checked, Plan, SiteTask, analyse, checked_peaks, each_series, in_turn
from pof.steps.side_data import SideData, SideFiles
from pof.wording import listed


def _summarised(plan: Plan, task: SiteTask) -> dict[str, tuple[Attempt[Checked], GaugeSummary | None]]:
    """Take each series of a gauge as far as its summary."""
    found: dict[str, tuple[Attempt[Checked], GaugeSummary | None]] = {}
    series, said = attempt(partial(each_series, plan), task)
    if isinstance(series, DataError):
        return {"": ((series, said), None)}
    for own in series:
        checked, notes = attempt(partial(checked_peaks, replace(plan, shows_record=False)), own)
        summary = None
        if isinstance(checked, Checked):
            summary = summarise(
                FitTask(checked.peaks, adopted_model(task.settings), checked.options), pools(task.settings)
            )
            checked = replace(checked, extraction=Extraction(checked.peaks))
        found[own.duration] = (checked, notes), summary
    return found


def _on_each_series(plan: Plan, work: Callable[[SiteTask], Result], task: SiteTask) -> list[Result]:
    series = each_series(plan, task)
    return in_turn(work, series, [own.duration for own in series])


def _tell_of_barred(network: Network) -> None:
    stations = np.array([place.station for place in network.layout.places])
    for barred, cause in (
        (network.layout.repeats >= 0, "repeat another gauge's record"),
        (network.discordant, "have floods that vary quite unlike their neighbours'"),
        (np.array([gauge.regulated for gauge in network.layout.gauges]), "are regulated"),
    ):
        if barred.any():
            said = "These gauges are no donors, as they {cause}: {stations}"
            inform(Code.NO_DONORS, said, cause=cause, stations=listed(stations[barred]))


class Stations:
    """Every site of a command: those with a record, and the ungauged ones of the sites file."""

    def __init__(
        self,
        settings: Settings,
        recorded: Collection[str],
        load: Callable[[str], StationInput],
        own_settings: Mapping[str, Settings] | None = None,
    ) -> None:
        """`load` gives a station's input when it is needed. A station of a list may have settings of its own."""
        self.settings, self.recorded, self._load, self._own = settings, list(recorded), load, own_settings
        self.side = SideFiles(settings, recorded)
        every = [*recorded, *self.side.ungauged]
        for site in settings.site:
            if site in self.side.places and site not in every:
                raise UsageError(f"--station leaves out the site {site}", "Choose it with --site alone")
            if site not in every:
                raise UsageError(f"--site {site} is in neither the records nor the sites file", suggest(site, every))
        if settings.extend_from and settings.extend_from not in recorded:
            hint = suggest(settings.extend_from, recorded)
            raise UsageError(f"--extend-from {settings.extend_from} is no station of the input", hint)
        if settings.extend_from and len(recorded) == 1:
            settings.warn_unused(("extend_from",), "on the only station")
        self.wanted = [station for station in every if not settings.site or station in settings.site]
        self._ungauged = set(self.side.ungauged)
        # What each series of each station has gained from the others.
        self._shared: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))

    @classmethod
    def of(cls, opened: Opened, settings: Settings) -> "Stations":
        """Read the stations of opened files into memory."""
        inputs = station_inputs(opened, settings)
        return cls(settings, inputs, inputs.__getitem__)

    @property
    def pools(self) -> bool:
        """Whether every station's record may inform every other."""
        regional = any(REGION in name.method.takes for name in named_models(self.settings))
        return regional or bool(self.settings.sites and pools(self.settings))

    @property
    def depend_on_each_other(self) -> bool:
        """Whether a station's result needs the records of the others."""
        return self.pools or bool(self.settings.sites or self.settings.extend_from)

    def source_of(self, station: str) -> str:
        """Name the gauge that an ungauged site is scaled from, if any."""
        return self.side.places[station].scale_from if station in self._ungauged else ""

    def task(self, station: str) -> SiteTask:
        """Return all that the route needs for a station."""
        settings = self.settings if self._own is None else self._own[station]
        side: SideData | PofError
        with collect() as notes:
            try:
                side = self.side.of(station, settings)
            except PofError as error:
                side = error
        task = SiteTask(station, settings, side=side, side_notes=notes, shared=dict(self._shared[station]))
        if station not in self._ungauged:
            return replace(task, input=self._load(station))
        if (source := self.source_of(station)) in self.recorded:
            return replace(task, source=self.task(source))
        if source:
            remedy = "Name a gauge" if source in self.side.places else suggest(source, self.recorded)
            failure = DataError(f"It is to be scaled from {source}, which has no record", remedy)
            return replace(task, regional=RegionalPrior(failure=failure))
        return task

    def over(self, work: Callable[[Any], list[Any]], stations: Sequence[str], title: str, slow: bool = False) -> Any:
        """Give groups of these stations' tasks to `work`, and yield a result for each station."""
        return in_groups(work, map(self.task, stations), len(stations), self.settings.jobs, title, slow)

    def share(self, plan: Plan, unread: Collection[str] = ()) -> None:
        """Let the stations inform each other, where the settings ask for that."""
        if not self.depend_on_each_other:
            return
        gauges = [station for station in self.recorded if station not in unread]
        found, summaries = self.over(singly(partial(_summarised, plan)), gauges, "Pooling"), defaultdict(list)
        for station, series in zip(gauges, found, strict=True):
            for duration, (checked, summary) in series.items():
                self._shared[station][duration] |= {} if plan.shows_record else {"checked": checked}
                if summary:
                    summaries[duration].append(summary)
                elif station not in self.wanted:
                    warn(Code.NO_DONORS, "{station} is no donor: {why}", station=station, why=str(checked[0]))
        for duration, own in (summaries or {"": []}).items():
            self._share_series(duration, own)

    def _share_series(self, duration: str, summaries: list[GaugeSummary]) -> None:
        if any(REGION in name.method.takes for name in named_models(self.settings)):
            rows = (attempt(site_lmoments, summary.maxima)[0] for summary in summaries)
            region = growth_region(sites_of([row for row in rows if isinstance(row, list)]), self.settings.seed)
            for summary in summaries:
                self._shared[summary.site.station][duration]["region"] = region
        if name := self.settings.extend_from:
            long = next((own for own in summaries if own.site.station == name), None)
            if long is None:
                raise DataError(f"--extend-from {name} has no usable record", "See its error with `pof inspect`")
            for summary in (own for own in summaries if own is not long):
                if summary.site.year_start != long.site.year_start:
                    raise UsageError(
                        f"The years of {summary.site.station} and {name} start in different months", "Give --year-start"
                    )
                self._shared[summary.site.station][duration]["long_record"] = LongRecord(name, long.year, long.maxima)
        if self.settings.sites and not pools(self.settings):
            failure = DataError(
                "Only the model design pools gauges for a site without a record", "Name a gauge as its scale_from"
            )
            for site in (site for site in self.side.ungauged if not self.source_of(site)):
                self._shared[site][duration]["regional"] = RegionalPrior(failure=failure)
        elif self.settings.sites and (len(self.recorded) > 1 or not all(map(self.source_of, self._ungauged or [""]))):
            recipients: list[Recipient] = [(summary.site, summary) for summary in summaries]
            if network := network_of(recipients):
                _tell_of_barred(network)
            recipients += [(self.side.places[site], None) for site in self.side.ungauged if not self.source_of(site)]
            shape = cast(ShapePrior, RIVERS.shape_over("gev", parse_duration(duration) if duration else 0))
            for station, regional in regional_priors(network, recipients, shape).items():
                self._shared[station][duration]["regional"] = regional

    def analyse(self, plan: Plan, answer: Callable[[Analysis], Result], outcome: Outcome) -> dict[str, Result]:
        """Take the wanted stations along the route, and gather the `answer` of each."""
        self.share(plan)
        return outcome.keep_results(self.wanted, self.over(partial(analyse, plan, answer), self.wanted, "Analysing"))

    def each(self, work: Callable[[SiteTask], Result], outcome: Outcome) -> dict[str, Result]:
        """Gather the result of some work on each station that has a record."""
        return outcome.keep_results(
            self.recorded, self.over(singly(partial(attempt, work)), self.recorded, "Analysing")
        )

    def rows(self, plan: Plan, work: Callable[[SiteTask], Result], outcome: Outcome) -> list[Result]:
        """Gather the result of some work on each series of each station that has a record."""
        self.share(plan)
        found = self.each(partial(_on_each_series, plan, work), outcome)
        return [own for station, series in found.items() if station in self.wanted for own in series]

    def analysis(self, plan: Plan, station: str) -> Analysis:
        """Take one station along the route again, in silence, for a figure."""
        ((result, _),) = analyse(plan, lambda own: own, [self.task(station)])
        assert isinstance(result, Analysis)
        return result
