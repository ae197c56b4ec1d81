"""What the side files and the settings say of each station. Each file is read once, and only by the main process."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import UsageError
from pof.models.inference.evidence import kept
from pof.models.options import SkewOptions
from pof.notes import warn, warn_unused
from pof.readers.text.prose import read_prose
from pof.records.history import Flood, History, Period
from pof.records.rating import RatingCurve
from pof.records.reservoir import Reservoir
from pof.records.site import Site
from pof.settings.options import HistoricalFlood, Settings, flag
from pof.settings.psf import read_psf
from pof.settings.psf_station import station_options
from pof.settings.values import year_month_or_date
from pof.steps.diff_matching import SiteResults, for_stations, site_results
from pof.steps.weighting import estimates_by_station
from pof.tables.ratings import read_ratings
from pof.tables.reservoirs import read_reservoir
from pof.tables.side_files import check_rows, check_stations, read_covariates, read_estimates, read_perception
from pof.tables.sites import Sites, read_sites
from pof.tables.study_results import StudyResults, read_results
from pof.uncertainty.weighting import Independent
from pof.wording import listed

# The station of a row that names none.
_UNNAMED = ""
# These options take the name of a rule, which suits any station, or a flow, which suits only one.
_RULE_OR_FLOW_KEYS = ("missing_years", "low_outliers")


class SideData(NamedTuple):
    """One station's share, with flows as they were typed."""

    # Its row of the sites file.
    place: Site | None = None
    history: History = History()
    perception_unit: str = ""
    skew: SkewOptions = SkewOptions()
    covariates: dict[str, dict[int, float]] | None = None
    independent: Independent | None = None
    # The Markdown of --notes.
    analyst_notes: str = ""
    # Its share of the study that --compare-with names.
    earlier_study: SiteResults | None = None
    rating: RatingCurve | None = None
    # The historical floods that are known only by their stage, which stands in place of their flow.
    stage_floods: tuple[Flood, ...] = ()
    reservoir: Reservoir | None = None


def _month(entry: HistoricalFlood) -> int:
    """Return the calendar month of a flood, or 0 if it is unknown. Raise UsageError if its keys disagree."""
    if entry.date is None:
        return entry.month or 0
    when = year_month_or_date(entry.date)
    if isinstance(when, int):
        year = when
        month = entry.month or 0
    else:
        year = when.year
        month = when.month
    # A water year is named for the calendar year in which it ends.
    if entry.year - year not in (0, 1):
        raise UsageError(f"The historical flood of {entry.year} has the date {entry.date}", "Correct one of the two")
    if entry.month not in (None, month):
        cause = f"The historical flood of {entry.year} has the month {entry.month}, but the date {entry.date}"
        raise UsageError(cause, "Give one of the two")
    return month


def _flood(entry: HistoricalFlood) -> Flood:
    has_bounds = entry.lower is not None or entry.upper is not None
    if entry.stage is not None:
        if has_bounds or entry.value is not None:
            raise UsageError(
                f"The historical flood of {entry.year} has both a `stage` and a flow", "Give one of the two"
            )
        return Flood(entry.year, entry.stage, entry.stage, cause=entry.cause or "", month=_month(entry))
    if has_bounds == (entry.value is not None):
        cause = f"The historical flood of {entry.year} needs either a `value`, or `lower` and `upper`"
        raise UsageError(cause, "Give one of the two")
    if entry.value is not None:
        flood = Flood(entry.year, entry.value, entry.value)
    else:
        flood = Flood(entry.year, entry.lower or 0.0, np.inf if entry.upper is None else entry.upper)
    return flood._replace(cause=entry.cause or "", month=_month(entry))


def _links_between(places: Sites) -> tuple[dict[str, str], dict[str, tuple[str, ...]]]:
    """Return the gauge that each site is to be scaled from, and the gauges that each other site is the sum of."""
    scaled_from = {}
    sums = {}
    for station in places.linked:
        place = places[station]
        if place.scale_from:
            scaled_from[station] = place.scale_from
        else:
            sums[station] = place.sum_of
    return scaled_from, sums


def _warn_of_gauged_sites(column: str, stations: list[str]) -> None:
    """Warn that a column of the sites file which is meant for ungauged sites is filled in for these gauges."""
    if stations:
        warn_unused(column + " has no effect on {stations}, because they have records", stations=listed(stations))


class SideFiles:
    """The side files of a command."""

    def __init__(self, settings: Settings, recorded: Collection[str]) -> None:
        """Read those of the whole command, and stop or warn where their ids are not the `recorded` stations'."""
        self._settings = settings
        self._read = cache(lambda reader, path, *options: reader(path, *options))
        self._estimates_by_file: dict[str, dict[str, Independent]] = {}
        self._ratings_by_file: dict[str, dict[str, RatingCurve]] = {}
        self._studies_by_path: dict[str, StudyResults] = {}
        self.places = read_sites(settings.sites) if settings.sites else Sites.of({})
        self._scaled_from, sums = _links_between(self.places)
        check_stations(str(settings.sites), self._scaled_from.values(), recorded)
        check_stations(str(settings.sites), [gauge for gauges in sums.values() for gauge in gauges], recorded)
        _warn_of_gauged_sites("sum_of", [station for station in sums if station in recorded])
        # The sum is such a site's record, so it may have a history of its own.
        self.confluences = [] if settings.station else [station for station in sums if station not in recorded]
        recorded = [*recorded, *self.confluences]
        unrecorded = check_stations(str(settings.sites), self.places, recorded)
        self._known = [*recorded, *unrecorded]
        # With --station, a site without a record may be a gauge that was left out.
        self.ungauged = [] if settings.station else unrecorded
        self._ungauged = set(self.ungauged)
        _warn_of_gauged_sites("scale_from", [station for station in recorded if station in self._scaled_from])

        # What names no station belongs to the chosen sites or their gauges, and not to those that only inform them.
        self._chosen = list(settings.site or [*recorded, *self.ungauged])
        self._owners = list(dict.fromkeys(map(self._gauge_of, self._chosen)))
        self._history_owners = set(self._owners) & set(recorded)
        self._check_history_rows()
        self._check_typed_thresholds()
        self._read_common_files()

    def _read_common_files(self) -> None:
        """Read the files of the whole command, so that a faulty one stops it before every site fails on it."""
        settings = self._settings
        if settings.weight_with:
            self._estimates(settings.weight_with)
            self._tell_of_transferred_estimates(settings.weight_with)
        self._analyst_notes(settings)
        self._reservoir(settings)
        if settings.rating_curve:
            self._ratings(settings.rating_curve)
        if settings.compare_with and settings.report:
            self._earlier_study(settings.compare_with)

    def _earlier_study(self, path: str) -> StudyResults:
        """Return the results that --compare-with names, by station."""
        output = self._settings.output
        if output and Path(path).resolve().is_relative_to(Path(output).resolve()):
            cause = f"--compare-with names {path}, which this run would overwrite"
            raise UsageError(cause, "Write the new run to another folder")
        if path not in self._studies_by_path:
            self._studies_by_path[path] = for_stations(read_results(path), self._chosen)
        return self._studies_by_path[path]

    def _analyst_notes(self, settings: Settings) -> str:
        if not settings.notes or not settings.report:
            return ""
        return self._read(read_prose, settings.notes, settings.encoding)

    def _reservoir(self, settings: Settings) -> Reservoir | None:
        return self._read(read_reservoir, settings.reservoir) if settings.reservoir else None

    def is_ungauged(self, site: str) -> bool:
        """Tell whether a site of the command has no record, and is no sum of records."""
        return site in self._ungauged

    def source_of(self, site: str) -> str:
        """Name the gauge that an ungauged site is scaled from, if any."""
        return self._scaled_from.get(site, "") if site in self._ungauged else ""

    def _gauge_of(self, site: str) -> str:
        """Name the gauge that an ungauged site is scaled from, or else the site itself."""
        return self.source_of(site) or site

    def _check_history_rows(self) -> None:
        settings = self._settings
        stations_by_file = {"historical_floods": {flood.station or _UNNAMED for flood in settings.historical_floods}}
        if isinstance(settings.perception, str):
            periods, _ = self._read(read_perception, settings.perception)
            stations_by_file[settings.perception] = set(periods)
        else:
            stations_by_file["perception"] = {period.station or _UNNAMED for period in settings.perception or ()}
        has_unnamed_history = settings.historic_years or any(_UNNAMED in ids for ids in stations_by_file.values())
        if settings.covariate:
            stations_by_file[settings.covariate] = set(self._read(read_covariates, settings.covariate))

        for label, stations in stations_by_file.items():
            check_rows(label, stations, self._known, bool(settings.station))
            without_record = [station for station in self.ungauged if station in stations]
            if without_record:
                text = "{label}: the rows of {ids} are not used, as those sites have no record"
                warn_unused(text, "Give them to a gauge", label=label, ids=listed(without_record))

        if has_unnamed_history and len(self._history_owners) > 1:
            text = "One history is applied to all {count} stations, though it names none"
            remedy = "Give each period and flood its `station`, or choose one station with --station or --site"
            warn(Code.SHARED_HISTORY, text, remedy, count=len(self._history_owners))
        elif has_unnamed_history and not self._history_owners:
            warn_unused("The history names no station, and no chosen site has a record, so it is not used")

    def _check_typed_thresholds(self) -> None:
        """Warn of a threshold flow that goes to several stations, or to none."""
        settings = self._settings
        keys = tuple(key for key in settings.given(*_RULE_OR_FLOW_KEYS) if not getattr(settings, key).isalpha())
        if not self._history_owners:
            settings.warn_unused(keys, "here, as no chosen site has a record")
        elif len(self._history_owners) > 1:
            text = "The one flow of {option} is applied to all {count} stations"
            remedy = "If it is meant for one of them, choose that with --station or --site"
            for key in keys:
                warn(Code.SHARED_HISTORY, text, remedy, option=flag(key), count=len(self._history_owners))

    def _estimates(self, path: str) -> dict[str, Independent]:
        """Return the independent estimates of a file by station."""
        if path not in self._estimates_by_file:
            estimates = self._read(read_estimates, path)
            # A file that a station list gives to one station is that station's.
            owners = self._owners if path == self._settings.weight_with else [_UNNAMED]
            is_chosen = bool(self._settings.station)
            self._estimates_by_file[path] = estimates_by_station(path, estimates, self._known, owners, is_chosen)
        return self._estimates_by_file[path]

    def _ratings(self, path: str) -> dict[str, RatingCurve]:
        """Return the rating curves of a file by station."""
        if path not in self._ratings_by_file:
            # A file that a station list gives to one station is that station's.
            owners = self._chosen if path == self._settings.rating_curve else [_UNNAMED]
            is_subset = bool(self._settings.station)
            self._ratings_by_file[path] = read_ratings(path).by_station(path, self._known, owners, is_subset)
        return self._ratings_by_file[path]

    def _tell_of_transferred_estimates(self, path: str) -> None:
        estimates = self._read(read_estimates, path)
        for site in self._chosen if _UNNAMED in estimates else ():
            gauge = self._gauge_of(site)
            if gauge != site and not {site, gauge} & set(estimates):
                text = "The independent estimates name no station, so they are taken as {gauge}'s, and scaled to {site}"
                remedy = "If they were made for {site}, give the file a column station"
                warn(Code.SHARED_HISTORY, text, remedy, gauge=gauge, site=site)

    def _covariates(self, path: str, station: str) -> dict[str, dict[int, float]]:
        tables = self._read(read_covariates, path)
        common = tables.get(_UNNAMED, {})
        of_station = tables.get(station, {})
        covariates = {}
        for name in next(iter(tables.values())):
            by_year = common.get(name, {}) | of_station.get(name, {})
            covariates[name] = dict(zip(by_year, kept([*by_year.values()]), strict=True))
        return covariates

    def _history_options(self, settings: Settings, owns_unnamed: bool) -> dict[str, Any]:
        """Return the fields of a history that the settings state. Years and flows belong only to their owner."""
        keys = ["keep_regulated"]
        if owns_unnamed:
            keys.append("historic_years")
        changes = {key: getattr(settings, key) for key in settings.given(*keys)}
        for key in settings.given(*_RULE_OR_FLOW_KEYS):
            rule_or_flow = getattr(settings, key)
            if rule_or_flow.isalpha():
                changes[key] = rule_or_flow
            elif owns_unnamed:
                changes[key] = float(rule_or_flow)
        return changes

    def _historical_share(self, station: str, settings: Settings) -> SideData:
        """Return a station's history and skew, and nothing else. The settings win over a .psf file."""
        is_gauged = station not in self._ungauged
        history = History()
        skew = SkewOptions()
        if settings.psf and is_gauged:
            history, skew = station_options(self._read(read_psf, settings.psf), station)

        owns_unnamed = station in self._history_owners
        ids = [_UNNAMED] if owns_unnamed else []
        if is_gauged:
            ids.append(station)
        # A site without a record has no missing years and no low floods.
        changes = self._history_options(settings, owns_unnamed) if is_gauged else {}
        perception_unit = ""
        if isinstance(settings.perception, str):
            periods, perception_unit = self._read(read_perception, settings.perception)
            changes["perception"] = tuple(period for name in ids for period in periods.get(name, ()))
        elif settings.perception:
            entries = [entry for entry in settings.perception if (entry.station or _UNNAMED) in ids]
            changes["perception"] = tuple(Period(**entry.model_dump(exclude={"station"})) for entry in entries)
        historical_floods = [entry for entry in settings.historical_floods if (entry.station or _UNNAMED) in ids]
        floods = [_flood(entry) for entry in historical_floods if entry.stage is None]
        stage_floods = tuple(_flood(entry) for entry in historical_floods if entry.stage is not None)
        history = replace(history, floods=(*history.floods, *floods), censors_low="low_outliers" in changes, **changes)
        return SideData(history=history, perception_unit=perception_unit, skew=skew, stage_floods=stage_floods)

    def of(self, station: str, settings: Settings) -> SideData:
        """Return a station's share, under settings that may be the station's own."""
        historical_share = self._historical_share(station, settings)
        covariates = self._covariates(settings.covariate, station) if settings.covariate else None
        estimates = self._estimates(settings.weight_with) if settings.weight_with else {}
        analyst_notes = self._analyst_notes(settings)
        earlier_study = None
        if settings.compare_with and settings.report:
            earlier_study = site_results(self._earlier_study(settings.compare_with), station)
        ratings = self._ratings(settings.rating_curve) if settings.rating_curve else {}
        return historical_share._replace(
            place=self.places.get(station),
            covariates=covariates,
            independent=estimates.get(station) or estimates.get(_UNNAMED),
            analyst_notes=analyst_notes,
            earlier_study=earlier_study,
            rating=ratings.get(station) or ratings.get(_UNNAMED),
            reservoir=self._reservoir(settings),
        )
