"""The readings of a run's input files, set aside on disk so that thousands of gauges need not fit in memory."""

import json
import pickle
from collections.abc import Iterable
from hashlib import file_digest
from pathlib import Path
from typing import NamedTuple

from pof.batch.storage import checksum, read_json, restored_notes, stored_notes
from pof.errors import DataError, reason_of
from pof.notes import Note, collect
from pof.readers.reading import ReadOptions
from pof.readers.text.source import is_read_in_place, open_sources, read_bytes, stem_of
from pof.steps.executors import in_groups, singly
from pof.steps.inputs import InputPart, read_parts
from pof.tables.files import write_file
from pof.version import __version__


class InputFile(NamedTuple):
    """A file, with the options by which it is read."""

    path: str
    options: ReadOptions


class ReadingKey(NamedTuple):
    """Identifies one station's reading, by its file and its position among the readings of that file."""

    file: InputFile
    number: int


class FileSurvey(NamedTuple):
    """What a file holds, without its values."""

    checksum: str
    # For each reading, the station that the file's name suggests and the station that its contents state.
    stations: list[tuple[str, str]]
    notes: list[Note]
    failure: str = ""


class _Extent(NamedTuple):
    """Where a reading lies in the spool file, in bytes."""

    start: int
    length: int


def _content(file: InputFile) -> bytes | DataError:
    """Return a file's bytes, or the error that prevents it. A file that is read in place gives no bytes."""
    try:
        return b"" if is_read_in_place(file.path) else read_bytes(file.path)
    except DataError as error:
        return error


def _file_checksum(path: str, content: bytes) -> str:
    if content or not is_read_in_place(path):
        return checksum(content)
    with open(path, "rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def _failed_survey(path: str, digest: str, reason: str) -> FileSurvey:
    """Return the survey of an unreadable file. It counts as one station, named after the file."""
    return FileSurvey(digest, [(stem_of(Path(path).name), "")], [], reason)


def _read_file(request: tuple[InputFile, bytes | DataError]) -> tuple[FileSurvey, list[bytes]]:
    """Read one file, perhaps on a worker, and return its survey and its pickled readings."""
    file, content = request
    if isinstance(content, DataError):
        return _failed_survey(file.path, "", str(content)), []
    digest = _file_checksum(file.path, content)
    with collect() as notes:
        try:
            sources = open_sources(file.path, file.options.encoding, content)
            parts = read_parts(sources, file.options)
        except Exception as error:
            return _failed_survey(file.path, digest, reason_of(error)), []
    stations = [(stem, part.site.station) for stem, part in parts]
    return FileSurvey(digest, stations, notes), [pickle.dumps(part) for _, part in parts]


def _memory_key(file: InputFile) -> str:
    return checksum(repr((__version__, file)).encode())


def _is_unchanged(file: InputFile, digest: str) -> bool:
    if not Path(file.path).is_file():
        return False
    content = _content(file)
    return isinstance(content, bytes) and _file_checksum(file.path, content) == digest


class Spool:
    """The readings of each file, set aside on disk. A file that an earlier run surveyed is read only when needed."""

    def __init__(self, folder: Path, memory: Path, jobs: int | None) -> None:
        """Keep the readings in `folder`, and the surveys for the next run in the file `memory`."""
        self._spool_file = folder / "readings"
        self._memory = memory
        self._jobs = jobs
        self._extents: dict[InputFile, list[_Extent]] = {}
        self._surveys: dict[InputFile, FileSurvey] = {}

    def survey(self, files: list[InputFile], afresh: bool) -> list[FileSurvey]:
        """Return what each file holds, reading only those that are new or changed unless `afresh`."""
        if not afresh:
            self._recall_surveys(files)
        unknown = [file for file in files if file not in self._surveys]
        if unknown:
            self._read(unknown)
            self._remember_surveys()
        return [self._surveys[file] for file in files]

    def prepare(self, keys: Iterable[ReadingKey]) -> None:
        """Read together those files of these readings that the survey only remembered."""
        unread = dict.fromkeys(key.file for key in keys if key.file not in self._extents)
        if unread:
            self._read(list(unread))

    def load(self, keys: list[ReadingKey]) -> list[InputPart]:
        """Read back the readings that were set aside."""
        self.prepare(keys)
        parts = []
        with self._spool_file.open("rb") as stream:
            for key in keys:
                extent = self._extents[key.file][key.number]
                stream.seek(extent.start)
                parts.append(pickle.loads(stream.read(extent.length)))
        return parts

    def _recall_surveys(self, files: list[InputFile]) -> None:
        remembered = read_json(self._memory)
        for file in files:
            entry = remembered.get(_memory_key(file))
            if entry is None:
                continue
            digest, stations, notes, _ = entry
            if _is_unchanged(file, digest):
                self._surveys[file] = FileSurvey(digest, stations, restored_notes(notes))

    def _remember_surveys(self) -> None:
        entries = {
            _memory_key(file): (survey.checksum, survey.stations, stored_notes(survey.notes), "")
            for file, survey in self._surveys.items()
            if not survey.failure
        }
        write_file(self._memory, json.dumps(entries).encode())

    def _read(self, files: list[InputFile]) -> None:
        requests = ((file, _content(file)) for file in files)
        results = in_groups(singly(_read_file), requests, len(files), self._jobs, "Reading", slow=True)
        with self._spool_file.open("ab") as stream:
            for file, (survey, readings) in zip(files, results, strict=True):
                first_survey = self._surveys.setdefault(file, survey)
                if first_survey.checksum != survey.checksum:
                    raise DataError(f"{file.path} changed during the run", "Run again")
                extents = []
                for reading in readings:
                    extents.append(_Extent(stream.tell(), len(reading)))
                    stream.write(reading)
                self._extents[file] = extents
