"""Each gauge's site, daily flows and annual peaks, from the request to the saved files."""

from pathlib import Path

import httpx

from pof.codes import Code
from pof.errors import DataError
from pof.notes import collect, warn
from pof.readers.assembly import assemble
from pof.services.agencies import AGENCIES, Reply, Subject
from pof.services.connection import RateLimited
from pof.services.series_file import SeriesFile
from pof.steps.fetch_saving import save_gauge
from pof.tables.gauges import gauge_row
from pof.tables.table import Row
from pof.wording import listed

_TITLES = {Subject.DAILY: "daily flows", Subject.PEAKS: "annual peaks"}


def _check_station(file: SeriesFile, station: str) -> None:
    others = {reading.site.station for reading in file.readings} - {station, station.lstrip("0")}
    if others:
        raise DataError(f"The reply is of another gauge, {listed(sorted(others))}", "Check the address")


def _summary(file: SeriesFile, source: str) -> Row:
    with collect():
        return {**gauge_row(assemble(file.flow_readings), []), "file": str(file.path), "source": source}


class Downloader:
    """Downloads gauges into one folder, and asks no more of a service whose rate limit is reached."""

    def __init__(self, client: httpx.Client, folder: Path, mirror: str | None, force: bool) -> None:
        self._client = client
        self._folder = folder
        self._mirror = mirror
        self._force = force
        # The remedy for each source that has reached its limit.
        self._rate_limits: dict[str, str] = {}

    def _reply(self, source: str, station: str, subject: Subject) -> Reply | None:
        if source in self._rate_limits:
            cause = "The gauge was not requested, because the service has answered 429 (Too Many Requests)"
            raise DataError(cause, self._rate_limits[source])
        try:
            return AGENCIES[source].download(self._client, self._mirror, station, subject)
        except DataError as error:
            if isinstance(error, RateLimited):
                self._rate_limits[source] = error.remedy
            if subject == Subject.SITE:
                raise
            raise error.about(_TITLES[subject]) from None

    def fetch(self, gauge: tuple[str, str]) -> list[Row]:
        """Download and read all of a gauge, and only then save it. Return a row for each file."""
        source, station = gauge
        site = self._reply(source, station, Subject.SITE)
        if site is None:
            raise DataError("The service does not know this gauge", "Check its id")

        files: dict[Path, SeriesFile | None] = {}
        for subject in (Subject.DAILY, Subject.PEAKS):
            path = self._folder / f"{source}_{station}_{subject}.json"
            series = self._reply(source, station, subject)
            file = SeriesFile.of(path, series, site) if series else None
            if file:
                _check_station(file, station)
            if file and file.flow_readings:
                files[path] = file
            else:
                files[path] = None
                warn(Code.NO_VALUES, "The service has no {title} of this gauge", title=_TITLES[subject])

        rows = [_summary(file, source) for file in files.values() if file]
        if not rows:
            raise DataError("The replies are empty: the gauge has no flows", "Check that it measures discharge")
        save_gauge(files, self._force)
        return rows
