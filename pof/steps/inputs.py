"""Open what a command is given: gauge files, peaks or fits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from glob import glob
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.models.fitting import Fit
from pof.notes import Note, attempt, send, warn
from pof.numerics.arrays import groups_of
from pof.readers.reader import chosen_stations, read_sources, station_names
from pof.readers.reading import Reading, ReadOptions
from pof.readers.stated import narrowed
from pof.readers.text.source import Source, open_sources
from pof.records.site import Site
from pof.records.years import is_duration
from pof.settings.options import Settings
from pof.settings.psf import is_psf, read_psf
from pof.steps.choices import needs_no_input
from pof.steps.executors import in_groups, singly
from pof.steps.folders import records_in
from pof.tables.fit_reader import read_fits
from pof.tables.sheet import Sheet
from pof.wording import listed

# Each file's path, with its contents.
Opened = Sequence[tuple[str, list[Source]]]


def _paths_of(pattern: str) -> list[str]:
    if Path(pattern).is_dir():
        return records_in(Path(pattern))
    has_wildcard = any(sign in pattern for sign in "*?[")
    if Path(pattern).exists() or not has_wildcard:
        return [pattern]
    matches = sorted(path for path in glob(pattern, recursive=True) if Path(path).is_file())
    if not matches:
        raise DataError(f"{pattern}: no file matches", "Check the pattern")
    return matches


def expanded(patterns: Sequence[str]) -> list[str]:
    """Expand folders and globs. A shell cannot expand the globs of a config, or those that match very many files."""
    return list(dict.fromkeys(path for pattern in patterns for path in _paths_of(pattern)))


def with_specification(settings: Settings) -> Settings:
    """Take the data file, the stations and the level from any PeakFQ specification among the inputs."""
    specifications = [path for path in settings.input if is_psf(path)]
    if settings.psf and settings.psf not in specifications:
        specifications.append(settings.psf)
    if not specifications:
        return settings
    if len(specifications) > 1:
        raise UsageError("Only one .psf file can be used at a time", "Run each on its own")
    path = specifications[0]
    specification = read_psf(path)
    defaults: dict[str, object] = {"level": specification.level}
    data_files = [name for name in settings.input if not is_psf(name)]
    if not data_files:
        if specification.data_file is None:
            raise UsageError(f"{path} has no `I` line that names the peaks", "Give their file too")
        data_files = [str(specification.data_file)]
        defaults["station"] = list(specification.stations)
    return Settings().updated(defaults | settings.stated() | {"psf": path, "input": data_files})


def open_inputs(settings: Settings) -> Opened:
    """Open and unpack every input file, keeping the sheets and rows that the options choose."""
    if not settings.input and not needs_no_input(settings):
        remedy = "Name a file, or - for standard input"
        if settings.sites:
            remedy += ". To use only the catchment descriptors of --sites, give --model glo:feh2025"
        raise UsageError("There is no input", remedy)
    options = read_options(settings)
    return [(path, narrowed(open_sources(path, settings.encoding), options)) for path in expanded(settings.input)]


@dataclass(frozen=True)
class PeaksRows:
    """One station's rows of a peaks table."""

    sheet: Sheet
    site: Site

    @property
    def durations(self) -> list[str]:
        """The durations whose mean flows the rows hold, with an empty one for the peaks."""
        if not self.sheet.has("duration"):
            return [""]
        durations = list(dict.fromkeys(self.sheet.texts("duration")))
        for text in durations:
            is_valid = not text or is_duration(text)
            self.sheet.require(np.array([is_valid]), f"'{text}' is not a duration such as 3d")
        return durations

    def of_duration(self, duration: str) -> "PeaksRows":
        """Return the rows of one duration."""
        if len(self.durations) == 1:
            return self
        return replace(self, sheet=self.sheet.rows(self.sheet.texts("duration") == duration))

    def named(self, station: str) -> "PeaksRows":
        """Return the same rows under the name that the station has among all the inputs."""
        return replace(self, site=Site(station))


# What one file holds of one station.
InputPart: TypeAlias = Reading | PeaksRows


class StationInput(NamedTuple):
    """All that the input files hold of a station, with the notes from reading them."""

    parts: Sequence[InputPart] = ()
    notes: Sequence[Note] = ()


def read_options(settings: Settings) -> ReadOptions:
    """Return the options that bear on how a file is read."""
    return ReadOptions(
        sheet=settings.sheet,
        skip_rows=settings.skip_rows,
        where=settings.where,
        time_column=settings.time_column,
        value_column=settings.value_column,
        station_column=settings.station_column,
        date_format=settings.date_format,
        missing_values=settings.missing_value,
        decimal=settings.decimal,
        encoding=settings.encoding,
        minima=settings.minima,
        stations=settings.station,
        causes=settings.causes,
    )


def read_parts(sources: list[Source], options: ReadOptions) -> Sequence[tuple[str, InputPart]]:
    """Read a gauge file or a peaks table. Each part comes with the name that its file suggests."""
    sources = narrowed(sources, options)
    if Sheet.find(sources[0], "model", "scale") is not None:
        raise DataError(f"{sources[0].label} is a fit table", "Give it to `pof quantiles` or `pof probability`")
    sheet = Sheet.find(sources[0], "series", "year", "value")
    if sheet is None:
        return read_sources(sources, options)
    stations = groups_of(sheet.texts("station"))
    return [(sheet.stem, PeaksRows(sheet.rows(rows), Site(station))) for station, rows in stations.items()]


def _warn_of_split_record(stations: Mapping[str, StationInput]) -> None:
    """Warn if the stations follow one another in time, as the files of a single record would."""
    spans = []
    for station_input in stations.values():
        times = [part.times.time for part in station_input.parts if isinstance(part, Reading)]
        if times:
            first = min(map(np.min, times))
            last = max(map(np.max, times))
            spans.append((first, last))
    spans.sort()
    if len(spans) > 1 and all(end <= next_start for (_, end), (next_start, _) in pairwise(spans)):
        remedy = "To join them, give --station NAME"
        warn(
            Code.SPLIT_RECORD,
            "The records of {stations} follow one another in time, and may be parts of one record",
            remedy,
            stations=listed(stations),
        )


class _FilePart(NamedTuple):
    """What one file holds of one station, before the stations of all the files are named."""

    path: str
    # The name that the file suggests for its station.
    stem: str
    part: InputPart
    notes: list[Note]


def _without_side_files(opened: Opened, settings: Settings) -> Opened:
    """Leave out the side files, which a folder of records may hold too, unless there is no other input."""
    side_files = {Path(path).resolve() for path in settings.side_files}
    if not side_files:
        return opened
    records = [(path, sources) for path, sources in opened if Path(path).resolve() not in side_files]
    return records or opened


def _read_files(opened: Opened, settings: Settings) -> list[_FilePart]:
    read_file = partial(read_parts, options=read_options(settings))
    contents = (sources for _, sources in opened)
    attempts = in_groups(singly(partial(attempt, read_file)), contents, len(opened), settings.jobs, "Reading")
    file_parts = []
    for (path, _), (parts, notes) in zip(opened, attempts, strict=True):
        send(*notes)
        if isinstance(parts, DataError):
            raise parts
        file_parts += [_FilePart(path, stem, part, notes) for stem, part in parts]
    return file_parts


def station_inputs(opened: Opened, settings: Settings) -> dict[str, StationInput]:
    """Read every input but the side files, and sort what they hold by station."""
    if not opened:
        return {}
    file_parts = _read_files(_without_side_files(opened, settings), settings)
    clues_to_names = [(entry.path, entry.stem, entry.part.site.station) for entry in file_parts]
    names = station_names(clues_to_names, settings.station)
    stations: dict[str, StationInput] = {}
    for name, entry in zip(names, file_parts, strict=True):
        so_far = stations.get(name, StationInput())
        stations[name] = StationInput([*so_far.parts, entry.part.named(name)], [*so_far.notes, *entry.notes])
    chosen = {name: stations[name] for name in chosen_stations(stations, settings.station)}
    if not any(entry.part.site.station for entry in file_parts):
        _warn_of_split_record(chosen)
    return chosen


def station_fits(opened: Opened, settings: Settings) -> list[Fit]:
    """Read the fits of the chosen stations from fit tables."""
    fits = []
    for _, sources in opened:
        sheet = Sheet.find(sources[0], "model", "scale")
        if sheet is None:
            raise DataError(
                f"{sources[0].label} is not a fit table: it lacks the columns model and scale",
                "Make one with `pof fit`",
            )
        fits += read_fits(sheet)
    stations = dict.fromkeys(fit.site.station for fit in fits)
    chosen = set(chosen_stations(stations, settings.station))
    return [fit for fit in fits if fit.site.station in chosen]
