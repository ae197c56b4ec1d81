"""Find the options with which a refused file can be read, by trying them on it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pof.errors import DataError, PofError, Refusal, Suggestion, UsageError
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.readers.assembly import NoValues, assemble, rivals_settled
from pof.readers.formats.years_across import lists_years
from pof.readers.meaning import pattern_of
from pof.readers.preview import preview_of, whole_table
from pof.readers.reader import PLAIN_FORMATS, station_names
from pof.readers.reading import Reading
from pof.readers.stated import narrowed
from pof.readers.text.source import Source, open_sources
from pof.readers.time_columns import Survey
from pof.settings.options import Settings
from pof.steps.inputs import Opened, expanded, read_options, read_parts
from pof.steps.remedy_candidates import Changes, Refused, faulty_row_left_out, named_candidates, other_tables
from pof.tables.table import names
from pof.wording import counted, listed, rounded

_READING_KEYS = names(
    "sheet skip_rows where time_column value_column station_column station date_format missing_value decimal encoding"
)
# These say how to read a file. To leave out an option that chooses among its records would read another record.
_DISPENSABLE_KEYS = names("skip_rows time_column station_column date_format decimal encoding")
_MOST_SUGGESTIONS = 4
_MOST_OPTIONS = 4
# The effort is bounded by the number of trials, and by the bytes that they read in all.
_MOST_TRIALS = 60
_FEWEST_TRIALS = 2
_MOST_BYTES = 50_000_000
_EARLIEST = np.datetime64("1000-01-01")
_LATEST = np.datetime64("2200-01-01")


class _Search:
    """The trials of one file."""

    def __init__(self, path: str, sources: list[Source], settings: Settings) -> None:
        """Take the file's path, and its `sources` if they were opened, since a pipe cannot be read again."""
        self._path = path
        self._settings = settings
        self._is_on_disk = Path(path).is_file() and (not sources or sources[0].label.startswith(path))
        whole_sources = [replace(source, choice=None) for source in sources]
        self._opened = {} if self._is_on_disk else {settings.encoding: whole_sources}
        self._trials = 0
        self._bytes = 0
        # By what they read, so that two ways to the same record count as one.
        self.suggestions: dict[bytes, Suggestion] = {}

    def _whole_file(self, settings: Settings) -> list[Source]:
        if not self._is_on_disk:
            return self._opened[self._settings.encoding]
        if settings.encoding not in self._opened:
            self._opened[settings.encoding] = open_sources(self._path, settings.encoding)
        return self._opened[settings.encoding]

    def sources(self, settings: Settings) -> list[Source]:
        """Return the sources that the settings choose: all if the choice is wrong, and none if the file is unopened."""
        sources = []
        try:
            sources = self._whole_file(settings)
            return narrowed(sources, read_options(settings))
        except PofError:
            return sources

    def read(self, settings: Settings) -> list[Reading] | PofError:
        """Read the file as a command would, as far as each station's record."""
        self._trials += 1
        try:
            sources = narrowed(self._whole_file(settings), read_options(settings))
            self._bytes += sum(len(source.data) for source in sources)
            parts = read_parts(sources, read_options(settings))
            readings = [(stem, part) for stem, part in parts if isinstance(part, Reading)]
            return _assembled(self._path, readings, settings)
        except PofError as error:
            return error

    @property
    def _is_finished(self) -> bool:
        is_spent = self._trials > _MOST_TRIALS or (self._bytes > _MOST_BYTES and self._trials > _FEWEST_TRIALS)
        return is_spent or len(self.suggestions) >= _MOST_SUGGESTIONS

    def mend(self, changes: Changes, error: PofError) -> None:
        """Try the options that an error names and, if none of them helps, the file's other tables."""
        settings = self._settings.updated(changes)
        sources = self.sources(settings)
        grid = whole_table(sources[0]) if len(sources) == 1 else None
        n_before = len(self.suggestions)
        # In a workbook, each sheet has columns of its own.
        survey = Survey.of(grid) if grid is not None and len(grid) else None
        if len(sources) < 2:
            self._try_each(named_candidates(Refused(error, settings, survey)), changes, error)
        if len(self.suggestions) == n_before and set(changes) <= {"sheet", "encoding"}:
            self._try_each(other_tables(sources), changes, error)
        if len(self.suggestions) == n_before and len(sources) > 1:
            self._try_each(named_candidates(Refused(error, settings, None)), changes, error)
        if len(self.suggestions) == n_before:
            self._try_each(faulty_row_left_out(Refused(error, settings, survey)), changes, error)

    def _misreads_years(self, readings: list[Reading], settings: Settings) -> bool:
        """Tell whether a table with its years across the page has been read as if they ran down it."""
        plain = {reading.label for reading in readings if reading.format in PLAIN_FORMATS}
        sources = [source for source in self.sources(settings) if source.label in plain]
        return any(lists_years(source.with_skipped_lines_blank()) for source in sources)

    def leave_out(self, key: str, only_if_known_format: bool = False) -> bool:
        """Suggest leaving out one of the user's options if the file is then read, and tell whether it is."""
        if not self._settings.given(key):
            return False
        settings = self._settings.without(key)
        try:
            result = self.read(settings)
        except Exception:
            # A reader breaks without the option. The refusal must still be told.
            return False
        if isinstance(result, PofError) or not _makes_sense(result) or self._misreads_years(result, settings):
            return False
        if only_if_known_format and result[0].format in PLAIN_FORMATS:
            return False
        self.suggestions.setdefault(_identity(result), Suggestion({key: None}, _described(result, {})))
        return True

    def _try_each(self, candidates: Iterable[Changes], changes: Changes, error: PofError) -> None:
        for candidate in candidates:
            if self._is_finished:
                return
            if candidate.keys() & changes.keys():
                continue
            tried = changes | candidate
            try:
                result = self.read(self._settings.updated(tried))
            except Exception:
                # The candidate is no valid value of its option, or breaks a reader. The refusal must still be told.
                continue
            if not isinstance(result, PofError):
                if _makes_sense(result) and not self._misreads_years(result, self._settings.updated(tried)):
                    self.suggestions.setdefault(_identity(result), Suggestion(tried, _described(result, tried)))
            elif len(tried) < _MOST_OPTIONS and (result.cause != error.cause or "sheet" in candidate):
                self.mend(tried, result)


def _assembled(path: str, readings: list[tuple[str, Reading]], settings: Settings) -> list[Reading]:
    """Return the readings that make up the stations' records, or raise the error of the first that makes none."""
    ids = station_names([(path, stem, reading.site.station) for stem, reading in readings], settings.station)
    stations: dict[str, list[Reading]] = {}
    for name, (_, reading) in zip(ids, readings, strict=True):
        if name in settings.station or not set(ids) & set(settings.station):
            stations.setdefault(name, []).append(reading.named(name))
    used = []
    for station_readings in stations.values():
        for group in rivals_settled(station_readings, settings.minima):
            try:
                assemble(group, settings.year_start)
            except NoValues:
                if len(stations) == 1:
                    raise
                continue
            used += group
    return used


def _days(reading: Reading) -> Array:
    """Return the day of each value. A value with only a year has the first day of that year."""
    days = reading.times.time.astype("datetime64[D]")
    if reading.times.year is None:
        return days
    return np.where(np.isnat(days), (reading.times.year - 1970).astype("datetime64[Y]"), days)


def _is_a_record(reading: Reading) -> bool:
    """Tell whether a reading holds flows or stages at believable times, and not a counter, a code or the weather."""
    values = reading.value[np.isfinite(reading.value)]
    days = _days(reading)
    if days.min() < _EARLIEST or days.max() > _LATEST:
        return False
    # A column without a name is called by its number, which says nothing of what it holds.
    holds = "unknown" if reading.column.startswith("number ") else reading.meaning.holds
    return holds in ("flow", "stage") or (holds in ("value", "unknown") and not pattern_of(values))


def _makes_sense(readings: list[Reading]) -> bool:
    """Tell whether some station has values enough to judge, and every such station has a record."""
    judged = [reading for reading in readings if np.isfinite(reading.value).sum() > 1]
    return bool(judged) and all(map(_is_a_record, judged))


def _identity(readings: list[Reading]) -> bytes:
    return b"".join(_days(reading).tobytes() + reading.value.tobytes() for reading in readings)


def _described(readings: list[Reading], changes: Changes) -> str:
    """Say what has been read, in enough detail to choose between two suggestions."""
    values = np.concatenate([reading.value for reading in readings])
    days = np.concatenate([_days(reading) for reading in readings])
    has_dates = all(reading.times.year is None for reading in readings)

    times = days if has_dates else days.astype("datetime64[Y]")

    text = counted(int(np.isfinite(values).sum()), "value")
    text += f" of column {listed(dict.fromkeys(reading.column for reading in readings), 3)}"
    n_stations = len({reading.site.station for reading in readings})
    if n_stations > 1:
        text += f" at {n_stations:,} stations"
    largest = np.nanargmax(values)
    text += f", from {times.min()} to {times.max()}, of which the largest is {rounded(values[largest], 6)}"
    text += f" ({times[largest]})"
    if "missing_value" in changes:
        text += f", with '{changes['missing_value'][-1]}' taken as missing"
    if any("!=" in condition for condition in changes.get("where", ())):
        text += ". This leaves out the faulty row, so use it only if that row is not a flood"
    return text


def refusal_of(path: str, sources: list[Source], settings: Settings, message: str) -> Refusal | None:
    """Explain why a file is refused with this message, or return None if reading it is not what failed."""
    search = _Search(path, sources, settings)
    with collect():
        try:
            error = search.read(settings)
        except Exception:
            # A fault, or a lack of memory, is no refusal. The command has its own message for it.
            return None
        if not isinstance(error, PofError) or error.cause not in message:
            return None
        previewed = settings
        # As a plain table, an agency's file loses the names of its columns, so other options would be guesses.
        if search.leave_out("skip_rows", only_if_known_format=True):
            previewed = settings.without("skip_rows")
        else:
            search.mend({}, error)
        if not search.suggestions and ", line " not in error.cause:
            for key in _DISPENSABLE_KEYS:
                search.leave_out(key)
        shown = sorted(search.sources(previewed), key=lambda source: source.label not in error.cause)
        preview = preview_of(shown[0], error.cause) if shown else None
    if preview is None and not search.suggestions and error.remedy:
        # Advice on rows and columns is of no use for a binary file.
        return None
    given = {key: getattr(settings, key) for key in settings.given(*_READING_KEYS)}
    return Refusal(path, preview, tuple(search.suggestions.values()), given)


class _Input(NamedTuple):
    path: str
    label: str
    sources: list[Source]


def _inputs(opened: Opened, settings: Settings) -> list[_Input]:
    """Return the opened inputs, or else the files on disk that the settings name."""
    if opened:
        return [_Input(path, sources[0].file, sources) for path, sources in opened]
    try:
        with collect():
            return [_Input(path, path, []) for path in expanded(settings.input) if Path(path).is_file()]
    except PofError:
        return []


def refusal_in(message: str, opened: Opened, settings: Settings) -> Refusal | None:
    """Explain a command's failure, if its message is the refusal of one of the inputs."""
    inputs = _inputs(opened, settings)
    named = [file for file in inputs if file.label in message]
    if not named:
        return None
    # The name of one file may be part of another's.
    refused = max(named, key=lambda file: len(file.label))
    refusal = refusal_of(refused.path, refused.sources, settings, message)
    return refusal and replace(refusal, is_only_input=len(inputs) == 1)


@contextmanager
def explaining(opened: Opened, settings: Settings) -> Iterator[None]:
    """Give any error of a block its `refusal`, if it refuses one of the inputs."""
    try:
        yield
    except (DataError, UsageError) as error:
        error.refusal = error.refusal or refusal_in(str(error), opened, settings)
        raise
