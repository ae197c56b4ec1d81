"""What the side files and the settings say of each station. Each file is read once, and only by the main process."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import UsageError
from pof.models.inference.evidence import kept
from pof.models.options import SkewOptions
from pof.notes import warn, warn_unused
from pof.records.history import Flood, History, Period
from pof.records.site import Site
from pof.settings.options import HistoricalFlood, Settings
from pof.settings.psf import read_psf
from pof.settings.psf_station import station_options
from pof.tables.side_files import check_rows, check_stations, read_covariates, read_estimates, read_perception
from pof.tables.sites import read_sites
from pof.uncertainty.weighting import Independent
from pof.wording import listed


class SideData(NamedTuple):
    """One station's share, with flows as they were typed."""

    # Its row of the sites file.
    place: Site | None = None
    history: History = History()
    perception_unit: str = ""
    skew: SkewOptions = SkewOptions()
    covariates: dict[str, dict[int, float]] | None = None
    independent: Independent | None = None


def _flood(entry: HistoricalFlood) -> Flood:
    if (entry.value is None) == (entry.lower is None and entry.upper is None):
        raise UsageError(f"The historical flood of {entry.year} needs either a `value`, or `lower` and `upper`")
    if entry.value is not None:
        return Flood(entry.year, entry.value, entry.value)
    return Flood(entry.year, entry.lower or 0.0, np.inf if entry.upper is None else entry.upper)


class SideFiles:
    """The side files of a command."""

    def __init__(self, settings: Settings, recorded: Collection[str]) -> None:
        """Read those of the whole command, and stop or warn where their ids are not the `recorded` stations'."""
        self._read = cache(lambda reader, path: reader(path))
        self.places: dict[str, Site] = read_sites(settings.sites) if settings.sites else {}
        check_stations(str(settings.sites), [place.scale_from for place in self.places.values()], recorded)
        # A site whose record could not be read is a failure, not an ungauged site.
        unrecorded = check_stations(str(settings.sites), self.places, recorded)
        self.ungauged = [] if settings.station else unrecorded
        if gauged := [station for station in recorded if station in self.places and self.places[station].scale_from]:
            warn_unused("scale_from has no effect on {stations}, for they have records", stations=listed(gauged))
        periods = settings.perception
        named = {"historical_floods": [flood.station or "" for flood in settings.historical_floods]}
        if isinstance(periods, str):
            named[periods] = list(self._read(read_perception, periods)[0])
        else:
            named["perception"] = [period.station or "" for period in periods or ()]
        shared = settings.historic_years or any("" in stations for stations in named.values())
        if settings.covariate:
            named[settings.covariate] = list(self._read(read_covariates, settings.covariate))
        for label, stations in named.items():
            check_rows(label, set(stations), [*recorded, *unrecorded], bool(settings.station))
            if idle := [station for station in self.ungauged if station in stations]:
                said = "{label}: the rows of {ids} are not used, as those sites have no record"
                warn_unused(said, "Give them to a gauge", label=label, ids=listed(idle))
        if settings.weight_with:
            estimates = self._read(read_estimates, settings.weight_with)
            check_rows(settings.weight_with, estimates, [*recorded, *unrecorded], bool(settings.station))
            if "" in estimates and len(settings.site or [*recorded, *self.ungauged]) > 1:
                said = "One set of independent estimates is applied to every site, though it names none"
                warn(Code.SHARED_HISTORY, said, "Give the file a column station")
        # A history that names no station belongs to the chosen gauges, and not to those that only inform them.
        chosen = {*settings.site, *(self.places[site].scale_from for site in settings.site if site in self.places)}
        self._with_history = {station for station in recorded if station in chosen or not chosen}
        if shared and len(self._with_history) > 1:
            said = "One history is applied to all {count} stations, though it names none"
            remedy = "Give each period and flood its `station`, or choose one station with --station or --site"
            warn(Code.SHARED_HISTORY, said, remedy, count=len(self._with_history))
        elif shared and not self._with_history:
            warn_unused("The history names no station, and no chosen site has a record, so it is not used")

    def _covariates(self, path: str, station: str) -> dict[str, dict[int, float]]:
        tables = self._read(read_covariates, path)
        common, own = tables.get("", {}), tables.get(station, {})
        merged = {name: common.get(name, {}) | own.get(name, {}) for name in next(iter(tables.values()))}
        return {name: dict(zip(by_year, kept([*by_year.values()]), strict=True)) for name, by_year in merged.items()}

    def of(self, station: str, settings: Settings) -> SideData:
        """Return a station's share. The settings, which may be the station's own, win over a .psf file."""
        history, skew, unit = History(), SkewOptions(), ""
        if settings.psf and station not in self.ungauged:
            history, skew = station_options(self._read(read_psf, settings.psf), station)
        unnamed = station in self._with_history
        mine = ["", station] if unnamed else [] if station in self.ungauged else [station]
        changes = {key: getattr(settings, key) for key in settings.given("keep_regulated", "historic_years" * unnamed)}
        for key in settings.given("missing_years", "low_outliers"):
            if (text := getattr(settings, key)).isalpha() or unnamed:
                changes[key] = text if text.isalpha() else float(text)
        if isinstance(settings.perception, str):
            periods, unit = self._read(read_perception, settings.perception)
            changes["perception"] = tuple(period for name in mine for period in periods.get(name, ()))
        elif settings.perception:
            own = (period for period in settings.perception if (period.station or "") in mine)
            changes["perception"] = tuple(Period(**period.model_dump(exclude={"station"})) for period in own)
        floods = (*history.floods, *(_flood(x) for x in settings.historical_floods if (x.station or "") in mine))
        history = replace(history, floods=floods, censors_low="low_outliers" in changes, **changes)
        covariates = self._covariates(settings.covariate, station) if settings.covariate else None
        estimates = self._read(read_estimates, settings.weight_with) if settings.weight_with else {}
        independent = estimates.get(station) or estimates.get("")
        return SideData(self.places.get(station), history, unit, skew, covariates, independent)
