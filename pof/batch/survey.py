"""The first pass of a run: read each file once, learn its stations, and set their readings aside on disk.

A station may span files and a file may hold many stations, so no gauge can be analysed before all are known.
"""

import json
import pickle
from collections import defaultdict
from dataclasses import dataclass, field
from hashlib import file_digest
from pathlib import Path
from typing import Any, NamedTuple

from pof.batch.ledger import checksum, read_json, restored_notes, stored_notes
from pof.batch.station_list import ListEntry
from pof.codes import Code
from pof.errors import DataError, UsageError, reason_of
from pof.notes import Note, collect, warn
from pof.readers.reader import chosen_stations, station_names
from pof.readers.reading import ReadOptions
from pof.readers.text.source import is_read_in_place, open_sources, read_bytes, stem_of
from pof.settings.options import Settings
from pof.steps.executors import in_groups, singly
from pof.steps.inputs import StationInput, expanded, read_options, read_parts
from pof.tables.files import write_file
from pof.tables.sites import read_sites
from pof.version import __version__
from pof.wording import counted


class _File(NamedTuple):
    path: str
    options: ReadOptions


class _Surveyed(NamedTuple):
    checksum: str
    # For each reading, the name that the file suggests and the name that it gives.
    stations: list[tuple[str, str]]
    notes: list[Note]
    failure: str = ""


class _Part(NamedTuple):
    """One station's reading from one file."""

    file: _File
    number: int
    own_name: str
    name: str
    surveyed: _Surveyed


@dataclass
class SurveyedStation:
    """One station of a run."""

    station: str
    changes: dict[str, Any] = field(default_factory=dict)
    parts: list[tuple[_File, int]] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    failure: str = ""


def _checksum(path: str, content: bytes) -> str:
    if content or not is_read_in_place(path):
        return checksum(content)
    with open(path, "rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def _survey_file(request: tuple[_File, bytes | DataError]) -> tuple[_Surveyed, list[bytes]]:
    (path, options), content = request
    unread = [(stem_of(Path(path).name), "")]
    if isinstance(content, DataError):
        return _Surveyed("", unread, [], str(content)), []
    digest = _checksum(path, content)
    with collect() as notes:
        try:
            found = read_parts(open_sources(path, options.encoding, content), options)
        except Exception as error:
            return _Surveyed(digest, unread, [], reason_of(error)), []
    names = [(stem, reading.site.station) for stem, reading in found]
    return _Surveyed(digest, names, notes), [pickle.dumps(part) for _, part in found]


def _content(file: _File) -> bytes | DataError:
    try:
        return b"" if is_read_in_place(file.path) else read_bytes(file.path)
    except DataError as error:
        return error


class Spool:
    """The readings of each file, set aside on disk. A file that an earlier run surveyed is read only when needed."""

    def __init__(self, folder: Path, memory: Path, jobs: int | None) -> None:
        self._file, self._memory, self._jobs = folder / "readings", memory, jobs
        self._places: dict[_File, list[tuple[int, int]]] = {}
        self._surveys: dict[_File, _Surveyed] = {}

    def _read(self, files: list[_File]) -> None:
        requests = ((file, _content(file)) for file in files)
        results = in_groups(singly(_survey_file), requests, len(files), self._jobs, "Reading", slow=True)
        with self._file.open("ab") as stream:
            for file, (surveyed, readings) in zip(files, results, strict=True):
                if self._surveys.setdefault(file, surveyed).checksum != surveyed.checksum:
                    raise DataError(f"{file.path} changed during the run", "Run again")
                self._places[file] = [(stream.tell(), stream.write(reading)) for reading in readings]

    def survey(self, files: list[_File], afresh: bool) -> list[_Surveyed]:
        """Return what each file holds, reading only those that are new or changed unless `afresh`."""
        remembered = {} if afresh else read_json(self._memory)
        keys = {file: checksum(repr((__version__, file)).encode()) for file in files}
        for file, key in keys.items():
            if key in remembered and Path(file.path).is_file():
                digest, stations, notes, _ = remembered[key]
                if isinstance(content := _content(file), bytes) and _checksum(file.path, content) == digest:
                    self._surveys[file] = _Surveyed(digest, stations, restored_notes(notes))
        if unknown := [file for file in files if file not in self._surveys]:
            self._read(unknown)
            readable = {keys[file]: own for file, own in self._surveys.items() if not own.failure}
            known = {key: (own.checksum, own.stations, stored_notes(own.notes), "") for key, own in readable.items()}
            write_file(self._memory, json.dumps(known).encode())
        return [self._surveys[file] for file in files]

    def prepare(self, gauges: list[SurveyedStation]) -> None:
        """Read those of these stations' files that the survey only remembered."""
        if files := [file for gauge in gauges for file, _ in gauge.parts if file not in self._places]:
            self._read(list(dict.fromkeys(files)))

    def input_of(self, gauge: SurveyedStation) -> StationInput:
        """Read back what was set aside for a station."""
        self.prepare([gauge])
        parts = []
        with self._file.open("rb") as stream:
            for start, length in (self._places[file][number] for file, number in gauge.parts):
                stream.seek(start)
                parts.append(pickle.loads(stream.read(length)).named(gauge.station))
        return StationInput(parts, gauge.notes)


def _files(settings: Settings, entries: list[ListEntry]) -> list[_File]:
    listed = [_File(path, entry.reading) for entry in entries for path in entry.files]
    # A folder of records may hold the sites file and the station list too.
    beside = [*settings.side_files, *([settings.stations] if isinstance(settings.stations, str) else [])]
    named = {Path(path).resolve() for path in (*beside, *(file.path for file in listed))}
    plain = [path for path in expanded(settings.input) if not named or Path(path).resolve() not in named]
    options = read_options(settings)
    return list(dict.fromkeys([_File(path, options) for path in plain] + listed))


def _parts(settings: Settings, entries: list[ListEntry], spool: Spool) -> list[_Part]:
    files = _files(settings, entries)
    parts = [
        _Part(file, number, own, stem, surveyed)
        for file, surveyed in zip(files, spool.survey(files, settings.force), strict=True)
        for number, (stem, own) in enumerate(surveyed.stations)
    ]
    names = station_names([(part.file.path, part.name, part.own_name) for part in parts], settings.station)
    return [part._replace(name=name) for part, name in zip(parts, names, strict=True)]


def _add(gauges: dict[str, SurveyedStation], station: str, part: _Part, changes: dict[str, Any]) -> None:
    gauge = gauges.setdefault(station, SurveyedStation(station))
    if conflict := [key for key in changes if gauge.changes.get(key, changes[key]) != changes[key]]:
        remedy = "Keep one, or name two stations"
        raise UsageError(f"The station list gives {station} two values of '{conflict[0]}'", remedy)
    gauge.changes |= changes
    if (part.file, part.number) not in gauge.parts:
        gauge.parts.append((part.file, part.number))
        gauge.checksums[part.file.path] = part.surveyed.checksum
        gauge.notes += part.surveyed.notes
        gauge.failure = gauge.failure or part.surveyed.failure


def survey(settings: Settings, entries: list[ListEntry], spool: Spool) -> list[SurveyedStation]:
    """Sort the readings of the inputs and of the station list by station. An ungauged site is not among them."""
    with collect():
        places = read_sites(settings.sites) if settings.sites and entries else {}
    parts = _parts(settings, entries, spool)
    by_path, by_name = defaultdict(list), defaultdict(list)
    for part in parts:
        by_path[part.file.path].append(part)
        by_name[part.name].append(part)
    gauges: dict[str, SurveyedStation] = {}
    for entry in entries:
        if entry.failure:
            name = entry.station or entry.origin
            gauges[name] = SurveyedStation(name, failure=entry.failure)
            continue
        own = [part for path in entry.files for part in by_path[path] if part.file.options == entry.reading]
        # An entry picks its station from files of several; it names the station of files that hold only one.
        if entry.station is not None and len({part.own_name for part in own}) != 1:
            own = [part for part in own if part.name == entry.station] if entry.files else by_name[entry.station]
        for part in own:
            _add(gauges, entry.station or part.name, part, entry.changes)
        if not own and entry.station and (entry.files or entry.station not in places):
            failure = f"{entry.origin}: no input holds this station. Check its id."
            gauges[entry.station] = SurveyedStation(entry.station, failure=failure)
    listed_files = {path for entry in entries for path in entry.files}
    for part in parts:
        if part.file.path not in listed_files:
            _add(gauges, part.name, part, {})
    if any(gauge.failure for gauge in gauges.values()) and not set(settings.station) <= set(gauges):
        return [gauge for gauge in gauges.values() if gauge.failure or gauge.station in settings.station]
    chosen = [*settings.station, *settings.site]
    if chosen and (unread := [own.failure for name, own in gauges.items() if own.failure and name not in chosen]):
        said = "{files} could not be read, and may hold more of this station. The first: {reason}"
        warn(Code.SKIPPED_FILE, said, files=counted(len(unread), "input"), reason=unread[0].removesuffix("."))
    return [gauges[name] for name in chosen_stations(gauges, settings.station)]
