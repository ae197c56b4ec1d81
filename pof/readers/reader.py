"""Read gauge files into each station's readings."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError, suggest
from pof.notes import inform, warn, warn_unused
from pof.readers.feh_descriptors import is_descriptor_file
from pof.readers.formats import read_source
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.source import Source, stem_of
from pof.records.years import year_of
from pof.wording import listed


def _suggested(source: Source, sources: list[Source], readings: list[Reading]) -> str:
    """Return the station name that a sheet or a member of an archive suggests.

    Sheets share their workbook's name only if each is named after the year that it holds. Members never share one.
    """
    if source.book and re.fullmatch(r"\d{4}", source.stem):
        years = np.concatenate([year_of(r.times.time[~np.isnat(r.times.time)], 1) for r in readings])
        if len(years) and (np.abs(years - int(source.stem)) <= 1).all():
            return source.book
    if sum(other.stem == source.stem for other in sources) == 1:
        return source.stem
    return source.label.removeprefix(os.path.commonprefix([other.label for other in sources]).rpartition("/")[0] + "/")


def _without_descriptor_files(sources: list[Source]) -> list[Source]:
    """Leave out the FEH's descriptor files. The NRFA has one beside each record, which is named by its number."""
    records = []
    for source in sources:
        if not is_descriptor_file(source):
            records.append(source)
            continue
        tell = inform if source.stem[:1].isdigit() else warn
        text = "{file} holds catchment descriptors, and is not read as a record"
        tell(Code.NOT_RECORDS, text, "To use it, keep it in the folder that --sites names", file=source.label)
    return records


def read_sources(sources: list[Source], options: ReadOptions) -> list[tuple[str, Reading]]:
    """Return each reading with the name that its file or sheet suggests, skipping the notes in an archive."""
    sources = _without_descriptor_files(sources)
    if not sources:
        return []
    named_readings: list[tuple[str, Reading]] = []
    failures = []
    for source in sources:
        try:
            readings = read_source(source, options)
            if not readings:
                remedy = "Fetch it again for another period"
                raise DataError(f"{source.label}: the file has a header but no data", remedy)
        except DataError as error:
            # Only a member with next to no numbers is a note; a damaged record must not vanish.
            if len(sources) == 1 or sum(line[:1].isdigit() for line in source.head.split("\n")) > 5:
                raise
            failures.append(error)
            continue
        if options.time_column and readings[0].format not in ("table", "workbook", "parquet"):
            message = "{option} has no effect on {file}, whose format ({format}) fixes it"
            warn_unused(message, option="--time-column", file=source.label, format=readings[0].format)
        named_readings += [(_suggested(source, sources, readings), reading) for reading in readings]
    if not named_readings:
        raise failures[0]
    # Beside a workbook's sheet of flows, its sheets of weather and levels are no gauges of their own.
    others = [reading for _, reading in named_readings if reading.site.quantity != "flow"]
    if sources[0].book and 0 < len(others) < len(named_readings):
        message = "These sheets hold no flows, and are not read: {sheets}"
        sheets = listed(dict.fromkeys(f"{reading.label}, {reading.column}" for reading in others))
        inform(Code.NOT_RECORDS, message, "To analyse one, save it in a file of its own", sheets=sheets)
        named_readings = [pair for pair in named_readings if pair[1].site.quantity == "flow"]
    for failure in failures:
        warn(Code.SKIPPED_FILE, "Skipped {cause}", "{remedy}", cause=failure.cause, remedy=failure.remedy)
    return named_readings


def file_names(paths: Sequence[str], stems: Sequence[str]) -> list[str]:
    """Name stations after their files, adding the folder or the archive where two would share a name."""
    uses = Counter(stem for _, stem in set(zip(paths, stems, strict=True)))

    def longer(path: str, stem: str) -> str:
        file_stem = stem_of(Path(path).name)
        return f"{Path(path).resolve().parent.name}/{Path(path).name}" if stem == file_stem else f"{file_stem}/{stem}"

    names = [stem if uses[stem] == 1 else longer(path, stem) for path, stem in zip(paths, stems, strict=True)]
    uses = Counter(name for _, name in set(zip(paths, names, strict=True)))
    pairs = zip(paths, stems, strict=True)
    whole = (path if stem == stem_of(Path(path).name) else f"{path}/{stem}" for path, stem in pairs)
    return [name if uses[name] == 1 else longest for name, longest in zip(names, whole, strict=True)]


def chosen_stations(known: Iterable[str], wanted: Sequence[str]) -> list[str]:
    """Return the wanted stations in the input's order, or all if none is wanted. An unknown one is an error."""
    names = list(known)
    for name in wanted:
        if name not in names:
            raise UsageError(f"There is no station '{name}' in the input", suggest(name, names))
    return [name for name in names if name in wanted or not wanted]


def station_names(origins: Sequence[tuple[str, str, str]], stations: Sequence[str] = ()) -> list[str]:
    """Return a name for each (path, stem, name in the file), falling back on the name of the file.

    A lone name in `stations` that matches none of them is given to every station that its file does not name.
    """
    fallback = file_names([path for path, _, _ in origins], [stem for _, stem, _ in origins])
    if (
        len(stations) == 1
        and stations[0] not in fallback
        and all(stated_name != stations[0] for _, _, stated_name in origins)
    ):
        fallback = [stations[0]] * len(origins)
    names = (stated_name or name for (_, _, stated_name), name in zip(origins, fallback, strict=True))
    return [re.sub(r"[\x00-\x1f\x7f]", " ", name).strip() for name in names]
