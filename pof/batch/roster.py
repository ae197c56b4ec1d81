"""The sites of a run, each with its settings and its input."""

from collections import defaultdict
from collections.abc import Iterable

from pof.batch.folder import safe_name
from pof.batch.spool import Spool
from pof.batch.station_list import ListEntry
from pof.batch.survey import SurveyedStation
from pof.settings.options import Settings
from pof.steps.inputs import StationInput
from pof.steps.stations import Stations


class Roster:
    """Every gauge that was read, and the sites whose results are wanted."""

    def __init__(
        self, settings: Settings, entries: list[ListEntry], gauges: list[SurveyedStation], spool: Spool
    ) -> None:
        self.settings = settings
        self._spool = spool
        # All of these may be donors, though --site may want the results of only some.
        self.gauges = {gauge.station: gauge for gauge in gauges}
        # The settings that every site starts from.
        self.common_settings = settings.without("input", "stations", "site")

        # The station list may also change the settings of a site that has no record.
        listed_sites = {
            entry.station: SurveyedStation(entry.station, entry.changes) for entry in entries if entry.station
        }
        sites = listed_sites | self.gauges
        self.site_settings: dict[str, Settings] = defaultdict(lambda: self.common_settings)
        for station, site in sites.items():
            if site.changes:
                self.site_settings[station] = self.common_settings.updated(site.changes)

        self.stations = Stations(settings, self.gauges, self._load_input, self.site_settings)
        self.wanted = [sites.get(station) or SurveyedStation(station) for station in self.stations.wanted]

    def _load_input(self, station: str) -> StationInput:
        gauge = self.gauges[station]
        parts = [part.named(station) for part in self._spool.load(gauge.readings)]
        return StationInput(parts, gauge.notes)

    def prepare(self, sites: Iterable[SurveyedStation]) -> None:
        """Have the files of these sites read together, which is quicker than one at a time as each is needed."""
        self._spool.prepare(key for site in sites for key in site.readings)

    def report_path(self, site: SurveyedStation) -> str:
        """Return the path of a site's report within the output folder."""
        if len(self.wanted) == 1:
            return "report.html"
        return f"reports/{safe_name(site.station)}.html"
