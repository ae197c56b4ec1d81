"""The first pass of a run: read each file once, learn its stations, and set their readings aside on disk.

A station may span files and a file may hold many stations, so no gauge can be analysed before all are known.
"""

import hashlib
import pickle
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pof.batch.station_list import Listed
from pof.errors import DataError, UsageError, reason_of
from pof.messages import Message, collect
from pof.readers.reader import chosen_stations, read_sources, station_names
from pof.readers.reading import ReadOptions
from pof.readers.text.source import open_sources, read_bytes, stem_of
from pof.settings.options import Settings
from pof.steps.executors import Mapper, Progress
from pof.steps.extraction import read_options
from pof.steps.inputs import expanded


class _Request(NamedTuple):
    path: str
    content: bytes | DataError
    options: ReadOptions


class _Surveyed(NamedTuple):
    checksum: str
    # The name that the file suggests, the name that it gives, and the pickled readings.
    stations: list[tuple[str, str, bytes]]
    messages: list[Message]
    failure: str = ""


@dataclass
class Gauge:
    """One station of a run."""

    station: str
    changes: dict[str, Any] = field(default_factory=dict)
    spooled: list[Path] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    messages: list[Message] = field(default_factory=list)
    failure: str = ""


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _survey_file(request: _Request) -> _Surveyed:
    path, content, options = request
    if isinstance(content, DataError):
        return _Surveyed("", [(stem_of(Path(path).name), "", b"")], [], str(content))
    with collect() as messages:
        try:
            found = read_sources(open_sources(path, options.encoding, content), options)
        except Exception as error:
            return _Surveyed(checksum(content), [(stem_of(Path(path).name), "", b"")], [], reason_of(error))
    return _Surveyed(
        checksum(content), [(stem, reading.site.station, pickle.dumps([reading])) for stem, reading in found], messages
    )


def _content(path: str) -> bytes | DataError:
    try:
        return read_bytes(path)
    except DataError as error:
        return error


def _files(settings: Settings, entries: list[Listed]) -> list[tuple[str, ReadOptions]]:
    listed = [(path, read_options(settings.updated(entry.changes))) for entry in entries for path in entry.files]
    named = {Path(path).resolve() for path, _ in listed}
    plain = [(path, read_options(settings)) for path in expanded(settings.input) if Path(path).resolve() not in named]
    return list(dict.fromkeys(plain + listed))


class _Part(NamedTuple):
    """One station's readings from one file."""

    path: str
    options: ReadOptions
    own_name: str
    name: str
    spooled: Path
    surveyed: _Surveyed


def _read_all(settings: Settings, entries: list[Listed], spool: Path, run: Mapper, progress: Progress) -> list[_Part]:
    files = _files(settings, entries)
    requests = (_Request(path, _content(path), options) for path, options in files)
    parts: list[_Part] = []
    for (path, options), surveyed in zip(
        files, progress(run(_survey_file, requests, len(files)), len(files), "Reading"), strict=True
    ):
        for stem, own, content in surveyed.stations:
            parts.append(_Part(path, options, own, stem, spool / str(len(parts)), surveyed._replace(stations=[])))
            parts[-1].spooled.write_bytes(content)
    names = station_names([(part.path, part.name, part.own_name) for part in parts], settings.station)
    return [part._replace(name=name) for part, name in zip(parts, names, strict=True)]


def _add(gauges: dict[str, Gauge], station: str, part: _Part, changes: dict[str, Any]) -> None:
    gauge = gauges.setdefault(station, Gauge(station))
    if conflict := [key for key in changes if gauge.changes.get(key, changes[key]) != changes[key]]:
        raise UsageError(
            f"The station list gives {station} two values of '{conflict[0]}'. Keep one, or name two stations."
        )
    gauge.changes |= changes
    if part.spooled not in gauge.spooled:
        gauge.spooled.append(part.spooled)
        gauge.checksums[part.path] = part.surveyed.checksum
        gauge.messages += part.surveyed.messages
        gauge.failure = gauge.failure or part.surveyed.failure


def survey(settings: Settings, entries: list[Listed], spool: Path, run: Mapper, progress: Progress) -> list[Gauge]:
    parts = _read_all(settings, entries, spool, run, progress)
    by_path, by_name = defaultdict(list), defaultdict(list)
    for part in parts:
        by_path[part.path].append(part)
        by_name[part.name].append(part)
    gauges: dict[str, Gauge] = {}
    for entry in entries:
        options = read_options(settings.updated(entry.changes))
        own = [part for path in entry.files for part in by_path[path] if part.options == options]
        # An entry picks its station from files of several; it names the station of files that hold only one.
        if entry.station is not None and len({part.own_name for part in own}) != 1:
            own = [part for part in own if part.name == entry.station] if entry.files else by_name[entry.station]
        for part in own:
            _add(gauges, entry.station or part.name, part, entry.changes)
        if not own and entry.station:
            gauges[entry.station] = Gauge(
                entry.station, failure=f"{entry.origin}: no input holds this station. Check its id."
            )
    listed_files = {path for entry in entries for path in entry.files}
    for part in parts:
        if part.path not in listed_files:
            _add(gauges, part.name, part, {})
    if any(gauge.failure for gauge in gauges.values()) and not set(settings.station) <= set(gauges):
        return [gauge for gauge in gauges.values() if gauge.failure or gauge.station in settings.station]
    return [gauges[name] for name in chosen_stations(gauges, settings.station)]
