"""Station lists: which files to read, and each gauge's own settings."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from pof.batch.gauge_run import OPERATIONAL_KEYS
from pof.errors import DataError, UsageError
from pof.notes import warn_unused
from pof.readers.reading import ReadOptions
from pof.readers.text.numbers import is_number
from pof.readers.text.source import open_sources
from pof.settings.config import anchored
from pof.settings.options import ALIASES, FLOOD_KEYS, Settings, canonical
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
    origin: str
    reading: ReadOptions
    failure: str = ""


def _rows(path: str) -> list[tuple[dict[str, Any], str]]:
    source = open_sources(path)[0]
    sheet = next(filter(None, (Sheet.find(source, name) for name in ("file", "station", *_SYNONYMS))), None)
    if sheet is None:
        raise UsageError(f"{path}: a station list needs a header with a column `file` or `station`")
    columns = {name.lower(): list(sheet.texts(name)) for name in sheet.grid.header if name}
    for name, cells in columns.items():
        rows = np.flatnonzero([is_number(text) for text in cells])
        if _SYNONYMS.get(name, name) in _NUMERIC_KEYS and len(rows):
            for row, number in zip(rows, sheet.rows(rows).numbers(name).tolist(), strict=True):
                cells[row] = repr(number).removesuffix(".0")
    # A near miss is a mistyped option, which the settings refuse. Anything else is the user's own column.
    known = [*Settings.model_fields, *ALIASES, *_SYNONYMS, "file"]
    if unused := [name for name in columns if name not in _REMARKS and not get_close_matches(name, known, 1, 0.8)]:
        warn_unused("{path}: these columns are not options, and are not used: {names}", path=path, names=listed(unused))
    used = {name: cells for name, cells in columns.items() if name not in unused}
    entries = [{name: cells[row] or None for name, cells in used.items()} for row in range(len(sheet))]
    return [(entry, sheet.grid.where(row)) for row, entry in enumerate(entries)]


def station_list(settings: Settings) -> list[ListEntry]:
    """Read the entries of the station list, from its file or from the config."""
    given, folder = settings.stations, Path()
    if isinstance(given, str):
        rows, folder = _rows(given), Path(given).parent
    else:
        rows = [(row, f"stations, entry {number}") for number, row in enumerate(given or (), 1)]
    entries = []
    for row, origin in rows:
        row = anchored({_SYNONYMS.get(key, key): value for key, value in row.items() if key not in _REMARKS}, folder)
        files, station = row.pop("file", None) or [], row.pop("station", None)
        changes = canonical(row, origin)
        if shared := [key for key in changes if key in _SHARED_KEYS]:
            raise UsageError(f"{origin}: '{shared[0]}' applies to the whole run", "Move it out of the list")
        if not files and station is None:
            raise UsageError(f"{origin}: the entry needs a `file` or a `station`")
        entry = ListEntry(
            (), station and str(station), changes, origin, read_options(settings.updated(changes, origin))
        )
        try:
            entries.append(replace(entry, files=tuple(expanded([files] if isinstance(files, str) else files))))
        except DataError as error:
            entries.append(replace(entry, failure=str(error)))
    return entries
