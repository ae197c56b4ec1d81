"""Station lists: which files to read, and the settings of each gauge."""

from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pof.batch.gauge_run import OPERATIONAL_KEYS
from pof.errors import DataError, UsageError
from pof.notes import warn_unused
from pof.readers.reading import ReadOptions
from pof.readers.text.numbers import is_number
from pof.readers.text.source import open_sources
from pof.settings.options import ALIASES, CLEARER_NAMES, FLOOD_KEYS, Settings, canonical, field_name
from pof.steps.inputs import expanded, read_options
from pof.tables.sheet import Sheet
from pof.tables.table import names
from pof.wording import listed

_SYNONYMS = {"path": "file", "input": "file", "gauge": "file", "id": "station", "area": "area_km2"}
_REMARKS = ("name", "note", "notes", "comment", "river")
# All gauges share the tables, so these cannot differ between them.
_SHARED_KEYS = (*OPERATIONAL_KEYS, *FLOOD_KEYS, "report", "compare", "sites", "duration", "extend_from")
_NUMERIC_KEYS = names("area_km2 area_mi2 threshold trough_ratio min_coverage regional_skew regional_skew_mse")


@dataclass(frozen=True)
class ListEntry:
    """An entry of a station list: its files, its station and the settings that it changes."""

    files: tuple[str, ...]
    station: str | None
    changes: dict[str, Any]
    # Where the entry was written, for messages.
    origin: str
    reading: ReadOptions
    # Why its files could not be found.
    failure: str = ""


class _WrittenEntry(NamedTuple):
    """An entry as the user wrote it, in a row of a file or in a config."""

    cells: dict[str, Any]
    origin: str


def _find_sheet(path: str) -> Sheet:
    source = open_sources(path)[0]
    for heading in ("file", "station", CLEARER_NAMES["station"], *_SYNONYMS):
        if sheet := Sheet.find(source, heading):
            return sheet
    raise UsageError(f"{path}: a station list needs a header with a column `file` or `station`", "Add that column")


def _column_texts(sheet: Sheet, heading: str) -> list[str]:
    """Return the cells of a column. Numbers are written with a decimal point, whichever mark the file uses."""
    texts = list(sheet.texts(heading))
    name = heading.lower()
    if field_name(_SYNONYMS.get(name, name)) not in _NUMERIC_KEYS:
        return texts
    numeric_rows = np.flatnonzero([is_number(text) for text in texts])
    if len(numeric_rows):
        numbers = sheet.rows(numeric_rows).numbers(name).tolist()
        for row, number in zip(numeric_rows, numbers, strict=True):
            texts[row] = repr(number).removesuffix(".0")
    return texts


def _is_users_column(name: str) -> bool:
    """Tell whether a column is unlike any option. A near miss is a mistyped option, which the settings refuse."""
    if name in _REMARKS or field_name(name) in Settings.model_fields:
        return False
    known = [*Settings.model_fields, *ALIASES, *_SYNONYMS, "file"]
    return not get_close_matches(name, known, n=1, cutoff=0.8)


def _entries_of_file(path: str) -> list[_WrittenEntry]:
    sheet = _find_sheet(path)
    columns = {heading.lower(): _column_texts(sheet, heading) for heading in sheet.grid.header if heading}
    unused = [name for name in columns if _is_users_column(name)]
    if unused:
        warn_unused("{path}: these columns are not options, and are not used: {names}", path=path, names=listed(unused))
    entries = []
    for row in range(len(sheet)):
        cells = {name: texts[row] or None for name, texts in columns.items() if name not in unused}
        entries.append(_WrittenEntry(cells, sheet.grid.where(row)))
    return entries


def _checked_entry(written: _WrittenEntry, folder: Path, settings: Settings) -> ListEntry:
    """Check an entry's options and find its files, whose paths are relative to `folder`."""
    # The module imports YAML, which a run without a station list does not need.
    from pof.settings.config import anchored

    origin = written.origin
    cells = {_SYNONYMS.get(key, key): value for key, value in written.cells.items() if key not in _REMARKS}
    cells = anchored(cells, folder)
    patterns = cells.pop("file", None) or []
    if isinstance(patterns, str):
        patterns = [patterns]
    changes = canonical(cells, origin)
    station = changes.pop("station", None)
    for key in changes:
        if key in _SHARED_KEYS:
            raise UsageError(f"{origin}: '{key}' applies to the whole run", "Move it out of the list")
    if not patterns and station is None:
        raise UsageError(f"{origin}: the entry needs a `file` or a `station`", "Add one of them")
    if station:
        station = str(station)
    reading = read_options(settings.updated(changes, origin))
    try:
        files = tuple(expanded(patterns))
    except DataError as error:
        return ListEntry((), station, changes, origin, reading, failure=str(error))
    return ListEntry(files, station, changes, origin, reading)


def station_list(settings: Settings) -> list[ListEntry]:
    """Read the entries of the station list, from its file or from the config."""
    if isinstance(settings.stations, str):
        written = _entries_of_file(settings.stations)
        folder = Path(settings.stations).parent
    else:
        numbered = enumerate(settings.stations or (), 1)
        written = [_WrittenEntry(cells, f"stations, entry {number}") for number, cells in numbered]
        folder = Path()
    return [_checked_entry(entry, folder, settings) for entry in written]


def supporting_files(settings: Settings) -> list[str]:
    """Return the files that a run reads besides its records: the side files and the station list."""
    if isinstance(settings.stations, str):
        return [*settings.side_files, settings.stations]
    return settings.side_files
