"""What each result of a run depends on. Reports and the manifest cite it, and it shows which sites are unchanged."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

from pof.batch.gauge_run import SiteFiles, recorded_settings
from pof.batch.ledger import MANIFEST
from pof.batch.roster import Roster
from pof.batch.storage import checksum
from pof.batch.survey import SurveyedStation
from pof.readers.text.source import read_bytes
from pof.tables.nrfa_folder import dataset_files
from pof.tables.study_results import result_files
from pof.version import __version__

# A report names at most this many files of other gauges.
_MOST_NAMED = 30


class Provenance:
    """The checksums of a run's input files, and the fingerprint of each site."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._side_checksums: dict[str, dict[str, str]] = {}

    def _checksums_of(self, path: str, is_sites: bool) -> dict[str, str]:
        """Return the SHA-256 of a side file, or of each file that is read from a folder of sites or of results."""
        if path not in self._side_checksums:
            files = dataset_files(path) if is_sites and Path(path).is_dir() else result_files(path)
            self._side_checksums[path] = {file: checksum(read_bytes(file)) for file in files}
        return self._side_checksums[path]

    def _site_checksums(self, site: SurveyedStation) -> dict[str, str]:
        """Return the SHA-256 of a site's records, or of those of the gauges that it rests on, and of its side files."""
        roster = self._roster
        settings = roster.site_settings[site.station]
        checksums: dict[str, str] = {}
        for station in roster.stations.gauges_of(site.station):
            checksums |= roster.gauges.get(station, site).checksums
        for path in settings.side_files:
            checksums |= self._checksums_of(path, is_sites=path == settings.sites)
        return checksums

    @cached_property
    def _donor_checksums(self) -> dict[str, str]:
        """The SHA-256 of the files of the gauges that inform the others."""
        roster = self._roster
        pools = roster.stations.pools
        checksums: dict[str, str] = {}
        for station, gauge in roster.gauges.items():
            if pools or station == roster.settings.extend_from:
                checksums |= gauge.checksums
        return checksums

    @cached_property
    def _cited_donor_checksums(self) -> dict[str, str]:
        """The same for a report, which leaves very many files to the manifest."""
        checksums = self._donor_checksums
        if len(checksums) <= _MOST_NAMED:
            return checksums
        label = f"the {len(checksums):,} files that {MANIFEST} lists"
        return {label: checksum("".join(checksums.values()).encode())}

    def site_files(self, site: SurveyedStation) -> SiteFiles:
        """Return the files that a site's result depends on."""
        checksums = self._site_checksums(site)
        is_compared = self._roster.site_settings[site.station].compare_with
        every_file = checksums | self._donor_checksums if is_compared else {}
        return SiteFiles(checksums | self._cited_donor_checksums, tuple(site.checksums), every_file)

    def _inputs_as_text(self, site: SurveyedStation) -> str:
        inputs = [site.station, self._site_checksums(site), site.changes, site.failure]
        reading_numbers = [key.number for key in site.readings]
        return json.dumps([inputs, reading_numbers], default=str)

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """A checksum for each wanted site of all that its result depends on. With pooling, that is every gauge."""
        roster = self._roster
        recorded = recorded_settings(roster.common_settings)
        stated_keys = roster.common_settings.given(*recorded)
        is_single_site = len(roster.wanted) == 1
        common = json.dumps([__version__, recorded, stated_keys, is_single_site])
        network = roster.gauges.values() if roster.stations.depend_on_each_other else ()
        common += checksum("".join(map(self._inputs_as_text, network)).encode())
        return {site.station: checksum((common + self._inputs_as_text(site)).encode()) for site in roster.wanted}

    def manifest(self) -> dict[str, Any]:
        """Return the part of the manifest that describes the run's settings and inputs."""
        gauges = self._roster.gauges.values()
        checksums: dict[str, str] = {}
        for site in (*gauges, *self._roster.wanted):
            checksums |= self._site_checksums(site)
        return {
            "version": __version__,
            "settings": recorded_settings(self._roster.settings),
            "station_settings": {gauge.station: gauge.changes for gauge in gauges if gauge.changes},
            "sha256": checksums,
        }
