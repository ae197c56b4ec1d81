"""The first pass of a run: learn which stations the files hold, and sort their readings by station.

A station may span files and a file may hold many stations, so no gauge can be analysed before all are known.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pof.batch.spool import FileSurvey, InputFile, ReadingKey, Spool
from pof.batch.station_list import ListEntry, supporting_files
from pof.codes import Code
from pof.errors import UsageError
from pof.notes import Note, collect, warn
from pof.quoting import quoted
from pof.readers.reader import chosen_stations, station_names
from pof.settings.options import Settings
from pof.steps.inputs import expanded, read_options
from pof.steps.remedies import refusal_of
from pof.tables.sites import read_sites
from pof.wording import counted

# The search for a remedy reads a file many times, so a run of many refused files searches only the first.
_MOST_REMEDIES = 10


class _SurveyedReading(NamedTuple):
    """One station's reading from one file."""

    key: ReadingKey
    file_survey: FileSurvey
    # The station that the file states, which may be empty, and the name that it has among all the inputs.
    stated_station: str
    station: str


@dataclass
class SurveyedStation:
    """One station of a run."""

    station: str
    # The settings that the station list changes for it.
    changes: dict[str, Any] = field(default_factory=dict)
    readings: list[ReadingKey] = field(default_factory=list)
    # The SHA-256 of each of its files, by path.
    checksums: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    # Why it could not be read.
    failure: str = ""


def _input_files(settings: Settings, entries: list[ListEntry]) -> list[InputFile]:
    """Return the files of the inputs, and then those of the station list."""
    listed_files = [InputFile(path, entry.reading) for entry in entries for path in entry.files]
    # A folder of records may hold the sites file and the station list too.
    taken_paths = [*supporting_files(settings), *(file.path for file in listed_files)]
    taken = {Path(path).resolve() for path in taken_paths}
    paths = expanded(settings.input)
    if taken:
        paths = [path for path in paths if Path(path).resolve() not in taken]
    options = read_options(settings)
    unlisted_files = [InputFile(path, options) for path in paths]
    return list(dict.fromkeys(unlisted_files + listed_files))


def _with_remedy(file_survey: FileSurvey, path: str, settings: Settings) -> FileSurvey:
    """Add to the reason of a refused file, on the same line, the options with which it can be read."""
    refusal = refusal_of(path, [], settings, file_survey.failure) if Path(path).is_file() else None
    if refusal is None or not refusal.suggestions:
        return file_survey
    choices = ", or with ".join(" ".join(map(quoted, suggestion.words)) for suggestion in refusal.suggestions)
    return file_survey._replace(failure=f"{file_survey.failure} It can be read with {choices}.")


def _surveyed_readings(settings: Settings, entries: list[ListEntry], spool: Spool) -> list[_SurveyedReading]:
    files = _input_files(settings, entries)
    readings = []
    clues_to_names = []
    changes = {InputFile(path, entry.reading): entry.changes for entry in entries for path in entry.files}
    n_refused = 0
    for file, file_survey in zip(files, spool.survey(files, settings.force), strict=True):
        if file_survey.failure and n_refused < _MOST_REMEDIES:
            n_refused += 1
            file_survey = _with_remedy(file_survey, file.path, settings.updated(changes.get(file, {})))
        for number, (stem, stated_station) in enumerate(file_survey.stations):
            readings.append(_SurveyedReading(ReadingKey(file, number), file_survey, stated_station, station=""))
            clues_to_names.append((file.path, stem, stated_station))
    names = station_names(clues_to_names, settings.station)
    return [reading._replace(station=name) for reading, name in zip(readings, names, strict=True)]


class _ReadingIndex:
    """The readings of a run, to be looked up by the entries of its station list."""

    def __init__(self, readings: list[_SurveyedReading]) -> None:
        self._by_file: dict[InputFile, list[_SurveyedReading]] = defaultdict(list)
        self._by_station: dict[str, list[_SurveyedReading]] = defaultdict(list)
        for reading in readings:
            self._by_file[reading.key.file].append(reading)
            self._by_station[reading.station].append(reading)

    def of_entry(self, entry: ListEntry) -> list[_SurveyedReading]:
        """Return an entry's readings. It picks its station from files of several, and names that of files of one."""
        readings = [reading for path in entry.files for reading in self._by_file[InputFile(path, entry.reading)]]
        stated_stations = {reading.stated_station for reading in readings}
        if entry.station is None or len(stated_stations) == 1:
            return readings
        if not entry.files:
            return self._by_station[entry.station]
        return [reading for reading in readings if reading.station == entry.station]


def _add_reading(
    gauges: dict[str, SurveyedStation], station: str, reading: _SurveyedReading, changes: dict[str, Any]
) -> None:
    gauge = gauges.setdefault(station, SurveyedStation(station))
    for key, value in changes.items():
        if gauge.changes.get(key, value) != value:
            remedy = "Keep one, or name two stations"
            raise UsageError(f"The station list gives {station} two values of '{key}'", remedy)
    gauge.changes |= changes
    if reading.key in gauge.readings:
        return
    gauge.readings.append(reading.key)
    gauge.checksums[reading.key.file.path] = reading.file_survey.checksum
    gauge.notes += reading.file_survey.notes
    gauge.failure = gauge.failure or reading.file_survey.failure


def _listed_gauges(
    entries: list[ListEntry], readings: list[_SurveyedReading], sites: set[str]
) -> dict[str, SurveyedStation]:
    """Return the gauges of the station list. An entry without a file may be one of the `sites` of the sites file."""
    index = _ReadingIndex(readings)
    gauges: dict[str, SurveyedStation] = {}
    for entry in entries:
        if entry.failure:
            station = entry.station or entry.origin
            gauges[station] = SurveyedStation(station, failure=entry.failure)
            continue
        entry_readings = index.of_entry(entry)
        for reading in entry_readings:
            _add_reading(gauges, entry.station or reading.station, reading, entry.changes)
        may_be_ungauged = not entry.files and entry.station in sites
        if entry.station and not entry_readings and not may_be_ungauged:
            failure = f"{entry.origin}: no input holds this station. Check its id."
            gauges[entry.station] = SurveyedStation(entry.station, failure=failure)
    return gauges


def _chosen_gauges(gauges: dict[str, SurveyedStation], settings: Settings) -> list[SurveyedStation]:
    """Return the gauges that --station asks for, or all of them."""
    unread = [gauge for gauge in gauges.values() if gauge.failure]
    if unread and any(station not in gauges for station in settings.station):
        # The missing station may be in a file that could not be read, so that failure is the one to report.
        return [gauge for gauge in gauges.values() if gauge.failure or gauge.station in settings.station]
    asked_for = [*settings.station, *settings.site]
    other_failures = [gauge.failure for gauge in unread if gauge.station not in asked_for]
    if asked_for and other_failures:
        warn(
            Code.SKIPPED_FILE,
            "{files} could not be read, and may hold more of this station. The first: {reason}",
            files=counted(len(other_failures), "input"),
            reason=other_failures[0].removesuffix("."),
        )
    return [gauges[station] for station in chosen_stations(gauges, settings.station)]


def survey(settings: Settings, entries: list[ListEntry], spool: Spool) -> list[SurveyedStation]:
    """Sort the readings of the inputs and of the station list by station. An ungauged site is not among them."""
    sites: set[str] = set()
    if settings.sites and entries:
        # The notes of the sites file are sent when it is read for the analysis.
        with collect():
            sites = set(read_sites(settings.sites))
    readings = _surveyed_readings(settings, entries, spool)
    gauges = _listed_gauges(entries, readings, sites)
    listed_paths = {path for entry in entries for path in entry.files}
    for reading in readings:
        if reading.key.file.path not in listed_paths:
            _add_reading(gauges, reading.station, reading, {})
    return _chosen_gauges(gauges, settings)
