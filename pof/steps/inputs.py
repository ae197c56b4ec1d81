"""Open what a command is given: gauge files, peaks or fits."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from glob import glob
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.models.fitting import Fit
from pof.notes import Note, attempt, inform, send, warn
from pof.numerics.arrays import groups_of
from pof.readers.reader import chosen_stations, read_sources, station_names
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.source import Source, open_sources
from pof.records.site import Site
from pof.records.years import is_duration
from pof.settings.options import Settings
from pof.settings.psf import is_psf, read_psf
from pof.steps.executors import in_groups, singly
from pof.tables.files import RUN_OUTPUTS
from pof.tables.fit_reader import read_fits
from pof.tables.sheet import Sheet
from pof.wording import listed

# Each file's path, with its contents.
Opened = Sequence[tuple[str, list[Source]]]
_NO_RECORD = re.compile(
    r"(?i)^(readme|licen[cs]e|manifest|makefile|thumbs)\b|\.(md|pdf|docx?|html?|png|jpe?g|svg|ya?ml|psf|py|r|ini)$"
)


def _records_in(folder: Path) -> list[str]:
    """List a folder's files at any depth, but for hidden ones, the output of a run, and what is no record."""
    found, others = list[str](), list[str]()
    for place, folders, files in os.walk(folder):
        is_run = ".pof" in folders
        folders[:] = sorted(name for name in folders if not name.startswith(".") and not (is_run and name == "reports"))
        for name in sorted(files):
            if name.startswith((".", "~$")) or is_run and name in RUN_OUTPUTS:
                continue
            (others if _NO_RECORD.search(name) else found).append(os.path.join(place, name))
    if not found:
        raise DataError(f"{folder}: the folder holds no gauge file", "Check the path")
    if others:
        names = listed(Path(path).name for path in others)
        inform(Code.NOT_RECORDS, "{folder}: not read, as they are no records: {names}", folder=str(folder), names=names)
    return found


def expanded(patterns: Sequence[str]) -> list[str]:
    """Expand folders and globs. The latter is done here too, for configs and for lists too long for a shell."""
    paths = []
    for pattern in patterns:
        if Path(pattern).is_dir():
            paths += _records_in(Path(pattern))
        elif Path(pattern).exists() or not set("*?[") & set(pattern):
            paths.append(pattern)
        elif found := sorted(path for path in glob(pattern, recursive=True) if Path(path).is_file()):
            paths += found
        else:
            raise DataError(f"{pattern}: no file matches", "Check the pattern")
    return list(dict.fromkeys(paths))


def with_specification(settings: Settings) -> Settings:
    """Take the data file, the stations and the level from any PeakFQ specification among the inputs."""
    given = [path for path in settings.input if is_psf(path)]
    if len(given) + bool(settings.psf and settings.psf not in given) > 1:
        raise UsageError("Only one .psf file can be used at a time", "Run each on its own")
    path = settings.psf or next(iter(given), None)
    if path is None:
        return settings
    spec = read_psf(path)
    data = [path for path in settings.input if not is_psf(path)]
    if not data and spec.data_file is None:
        raise UsageError(f"{path} has no `I` line that names the peaks", "Give their file too")
    defaults = {"level": spec.level} | ({} if data else {"station": list(spec.stations)})
    return Settings().updated(defaults | settings.stated() | {"psf": path, "input": data or [str(spec.data_file)]})


def open_inputs(settings: Settings) -> Opened:
    """Open and unpack every input file."""
    if not settings.input:
        raise UsageError("There is no input", "Name a file, or - for standard input")
    return [(path, open_sources(path, settings.encoding)) for path in expanded(settings.input)]


@dataclass(frozen=True)
class PeaksRows:
    """One station's rows of a peaks table."""

    sheet: Sheet
    site: Site

    @property
    def durations(self) -> list[str]:
        """Those whose mean flows it holds, with an empty one for the peaks."""
        found = list(dict.fromkeys(self.sheet.texts("duration"))) if self.sheet.has("duration") else [""]
        for text in found:
            self.sheet.require(np.array([not text or is_duration(text)]), f"'{text}' is no duration, such as 3d")
        return found

    def of_duration(self, duration: str) -> "PeaksRows":
        """Return the rows of one duration."""
        own = len(self.durations) == 1
        return self if own else replace(self, sheet=self.sheet.rows(self.sheet.texts("duration") == duration))

    def named(self, station: str) -> "PeaksRows":
        """Return the same rows under the name that the station has among all the inputs."""
        return replace(self, site=Site(station))


# What one file holds of one station.
InputPart: TypeAlias = Reading | PeaksRows


class StationInput(NamedTuple):
    """All that the input files hold of a station, and what reading them had to say."""

    parts: Sequence[InputPart] = ()
    notes: Sequence[Note] = ()


def read_options(settings: Settings) -> ReadOptions:
    """Return the options that bear on how a file is read."""
    keys = ("time_column", "value_column", "station_column", "date_format", "decimal", "encoding", "minima", "causes")
    same = {key: getattr(settings, key) for key in keys}
    return ReadOptions(**same, missing_values=settings.missing_value, stations=settings.station)


def read_parts(sources: list[Source], options: ReadOptions) -> Sequence[tuple[str, InputPart]]:
    """Read a gauge file or a peaks table. Each part comes with the name that its file suggests."""
    if Sheet.find(sources[0], "model", "scale") is not None:
        raise DataError(f"{sources[0].label} is a fit table", "Give it to `pof quantiles` or `pof probability`")
    sheet = Sheet.find(sources[0], "series", "year", "value")
    if sheet is None:
        return read_sources(sources, options)
    stations = groups_of(sheet.texts("station"))
    return [(sheet.stem, PeaksRows(sheet.rows(rows), Site(station))) for station, rows in stations.items()]


def _hint_at_parts(stations: Mapping[str, StationInput]) -> None:
    times = [[part.times.time for part in own.parts if isinstance(part, Reading)] for own in stations.values()]
    spans = sorted((min(map(np.min, own)), max(map(np.max, own))) for own in times if own)
    if len(spans) > 1 and all(end <= start for (_, end), (start, _) in zip(spans, spans[1:], strict=False)):
        remedy = "If they are parts of one record, --station NAME joins them"
        warn(Code.SPLIT_RECORD, "{stations} follow one another in time", remedy, stations=listed(stations))


def station_inputs(opened: Opened, settings: Settings) -> dict[str, StationInput]:
    """Read every input but the side files, and sort what they hold by station."""
    beside = {Path(path).resolve() for path in settings.side_files}
    records = [pair for pair in opened if not beside or Path(pair[0]).resolve() not in beside] or opened
    read = singly(partial(attempt, partial(read_parts, options=read_options(settings))))
    tried = in_groups(read, (sources for _, sources in records), len(records), settings.jobs, "Reading")
    found: list[tuple[str, str, InputPart, list[Note]]] = []
    for (path, _), (parts, notes) in zip(records, tried, strict=True):
        send(*notes)
        if isinstance(parts, DataError):
            raise parts
        found += [(path, stem, part, notes) for stem, part in parts]
    names = station_names([(path, stem, part.site.station) for path, stem, part, _ in found], settings.station)
    stations: dict[str, StationInput] = defaultdict(StationInput)
    for name, (_, _, part, notes) in zip(names, found, strict=True):
        stations[name] = StationInput([*stations[name].parts, part.named(name)], [*stations[name].notes, *notes])
    stations = {name: stations[name] for name in chosen_stations(stations, settings.station)}
    if not any(part.site.station for _, _, part, _ in found):
        _hint_at_parts(stations)
    return stations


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
    stations = set(chosen_stations(dict.fromkeys(fit.site.station for fit in fits), settings.station))
    return [fit for fit in fits if fit.site.station in stations]
