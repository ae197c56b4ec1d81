"""What the side files and the settings say of each station. Each file is read once, and only by the main process."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pof.errors import DataError, UsageError
from pof.models.inference.evidence import kept
from pof.models.options import SkewOptions
from pof.notes import warn, warn_unused
from pof.records.history import Flood, History, Period
from pof.records.site import Site
from pof.settings.options import HistoricalFlood, Settings
from pof.settings.psf import read_psf
from pof.settings.psf_station import station_options
from pof.tables.side_files import check_stations, perception_unit, read_covariates, read_perception
from pof.tables.sites import read_sites
from pof.wording import listed


class SideData(NamedTuple):
    """One station's share, with flows as they were typed."""

    # Its row of the sites file.
    place: Site | None = None
    history: History = History()
    perception_unit: str = ""
    skew: SkewOptions = SkewOptions()
    covariates: dict[str, dict[int, float]] | None = None


def _flood(entry: HistoricalFlood) -> Flood:
    if (entry.value is None) == (entry.lower is None and entry.upper is None):
        raise UsageError(f"The historical flood of {entry.year} needs either a `value`, or `lower` and `upper`.")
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
        shared = settings.given("historical_floods", "historic_years", "perception")
        for reader, path in ((read_perception, settings.perception), (read_covariates, settings.covariate)):
            if isinstance(path, str):
                named = self._read(reader, path)
                self._check_rows(path, named, [*recorded, *unrecorded], bool(settings.station))
                shared = [key for key in shared if key != "perception" or reader != read_perception or "" in named]
        if shared and len(recorded) > 1:
            said = "One history is applied to all {count} stations, though it names none"
            remedy = "Give the perception file a column station, or choose one station with --station"
            warn("shared_history", said, remedy, count=len(recorded))

    @staticmethod
    def _check_rows(path: str, named: Collection[str], known: list[str], chosen: bool) -> None:
        unknown = check_stations(path, named, known)
        if len(unknown) == len(named) and not chosen:
            raise DataError(f"{path} names {listed(unknown)}, and the input has {listed(known)}. Write the ids alike.")
        if unknown and (not chosen or len(unknown) == len(named)):
            warn_unused("{path}: the rows of {ids} match no station, and are not used", path=path, ids=listed(unknown))

    def _covariates(self, path: str, station: str) -> dict[str, dict[int, float]]:
        tables = self._read(read_covariates, path)
        common, own = tables.get("", {}), tables.get(station, {})
        merged = {name: common.get(name, {}) | own.get(name, {}) for name in next(iter(tables.values()))}
        return {name: dict(zip(by_year, kept([*by_year.values()]), strict=True)) for name, by_year in merged.items()}

    def of(self, station: str, settings: Settings) -> SideData:
        """Return a station's share. The settings, which may be the station's own, win over a .psf file."""
        history, skew, unit = History(), SkewOptions(), ""
        if settings.psf:
            history, skew = station_options(self._read(read_psf, settings.psf), station)
        changes = {key: getattr(settings, key) for key in settings.given("historic_years", "keep_regulated")}
        for key in settings.given("missing_years", "low_outliers"):
            changes[key] = text if (text := getattr(settings, key)).isalpha() else float(text)
        if isinstance(settings.perception, str):
            periods, unit = (self._read(reader, settings.perception) for reader in (read_perception, perception_unit))
            changes["perception"] = (*periods.get("", ()), *periods.get(station, ()))
        elif settings.perception:
            changes["perception"] = tuple(Period(**period.model_dump()) for period in settings.perception)
        floods = (*history.floods, *map(_flood, settings.historical_floods))
        history = replace(history, floods=floods, censors_low="low_outliers" in changes, **changes)
        covariates = self._covariates(settings.covariate, station) if settings.covariate else None
        return SideData(self.places.get(station), history, unit, skew, covariates)
