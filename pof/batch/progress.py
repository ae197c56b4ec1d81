"""The analysis of the sites of a run, with a record of how far it has come in case it is cut short."""

from pof.batch.folder import Folder, report_file
from pof.batch.gauge_run import GaugeResult, run_gauge
from pof.batch.provenance import Provenance
from pof.batch.roster import Roster
from pof.batch.survey import SurveyedStation
from pof.report.formats import chosen_formats
from pof.steps.executors import in_groups, singly
from pof.steps.plans import Plan


class Progress:
    """Which sites of a run have a current result in its folder, and which have failed."""

    def __init__(self, roster: Roster, provenance: Provenance, folder: Folder) -> None:
        self._roster = roster
        self._provenance = provenance
        self._folder = folder
        self.finished: set[str] = set()
        self.failures: dict[str, GaugeResult] = {}
        # How many of the finished sites kept the result of an earlier run.
        self.n_unchanged = 0

    def analyse(self) -> None:
        """Analyse the sites that have no current result, and store each result as soon as it is ready."""
        roster = self._roster
        due = self._due_sites()
        self._folder.ledger.check(name for site in due for name in self._report_files(site))
        if due and roster.stations.depend_on_each_other:
            self._share_between_gauges()
        roster.prepare(due)
        tasks = ((roster.stations.task(site.station), self._provenance.site_files(site)) for site in due)
        results = in_groups(singly(run_gauge), tasks, len(due), roster.settings.jobs, "Analysing", slow=True)
        for site, result in zip(due, results, strict=True):
            self._keep(site, result)

    def abandon(self, reason: str) -> None:
        """Count every site that has neither finished nor failed as failed, for this reason."""
        for site in self._roster.wanted:
            if site.station not in self.finished and site.station not in self.failures:
                self._fail(site, reason, unread=False)

    def result_of(self, station: str) -> GaugeResult:
        """Return a site's result, whether it failed or finished."""
        return self.failures.get(station) or self._folder.load(station)

    def _due_sites(self) -> list[SurveyedStation]:
        """Settle the sites that are unreadable or unchanged, and return the others."""
        force = self._roster.settings.force
        due = []
        for site in self._roster.wanted:
            gauge = self._roster.gauges.get(self._roster.stations.source_of(site.station))
            if site.failure:
                self._fail(site, site.failure, unread=True)
            elif gauge and gauge.failure:
                reason = f"The site is scaled from {gauge.station}, which could not be read. {gauge.failure}"
                self._fail(site, reason, unread=False)
            elif force or not self._folder.is_current(site.station, self._provenance.fingerprints[site.station]):
                due.append(site)
            else:
                self.finished.add(site.station)
                self.n_unchanged += 1
        return due

    def _report_files(self, site: SurveyedStation) -> list[str]:
        """Name a site's report in each of the formats that its settings ask for."""
        settings = self._roster.site_settings[site.station]
        formats = chosen_formats(settings.report_format) if settings.report else []
        return [report_file(self._roster.report_path(site), form) for form in formats]

    def _share_between_gauges(self) -> None:
        roster = self._roster
        roster.prepare(gauge for gauge in roster.gauges.values() if not gauge.failure)
        unread = [station for station, gauge in roster.gauges.items() if gauge.failure]
        roster.stations.share(Plan.RUN, unread)

    def _keep(self, site: SurveyedStation, result: GaugeResult) -> None:
        result.status["files"] = "; ".join(site.checksums)
        report_files = self._report_files(site) if result.reports else []
        result.status["report_files"] = report_files
        result.status["report"] = report_files[0] if report_files else ""
        if result.status["status"] == "ok":
            self._folder.save(site.station, self._provenance.fingerprints[site.station], result)
            self.finished.add(site.station)
        else:
            self.failures[site.station] = result

    def _fail(self, site: SurveyedStation, reason: str, unread: bool) -> None:
        status = {
            "station": site.station,
            "status": "failed",
            "reason": reason,
            "files": "; ".join(site.checksums),
            "unread": unread,
        }
        self.failures[site.station] = GaugeResult(status)
