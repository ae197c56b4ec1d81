"""Which files of a folder are gauge records. A file is passed over only on evidence that it is something else."""

import os
import re
from pathlib import Path

from pof.codes import Code
from pof.errors import DataError
from pof.notes import collect, inform
from pof.readers.meaning import meaning_of
from pof.readers.stated import is_data, separator_of
from pof.readers.text import words
from pof.readers.text.grid import COMMENT_MARKS, split_line
from pof.readers.text.source import Source, open_sources, stem_of
from pof.readers.text.time_words import names_a_time
from pof.tables.files import RUN_OUTPUTS
from pof.wording import listed

_NO_RECORD = re.compile(
    r"(?i)^(readme|licen[cs]e|manifest|makefile|thumbs)\b|\.(md|pdf|docx?|html?|png|jpe?g|svg|ya?ml|psf|py|r|ini)$"
)
_NAME_OF_NOTES = words.any_word(r"notes? read_?me info\w* about todo comments? remarks? sources? log changes meta\w*")
_NAME_OF_SITES = words.any_word(r"sites stations gauges gages catchments (?:site|station|gauge)_?(?:list|info) meta\w*")
_OF_A_SITE = words.any_word(r"lat latitud\w* lon long longitud\w* area easting northing file")
# The columns of pof's own tables of peaks, fits and L-moments, which are inputs too.
_OF_AN_INPUT = {"model", "series", "t3"}
_TEXT_ENDINGS = (".txt", ".text", ".log", "")
_GLANCE_BYTES = 4096
_LARGEST_OPENED = 2**22


def _visible_files(folder: Path) -> list[str]:
    """List a folder's files at any depth, without hidden ones and the outputs of a run."""
    paths = []
    for place, subfolders, files in os.walk(folder):
        if ".pof" in subfolders:
            subfolders[:] = [name for name in subfolders if name != "reports"]
            files = [name for name in files if name not in RUN_OUTPUTS]
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        # Excel's lock files begin with ~$.
        paths += [os.path.join(place, name) for name in sorted(files) if not name.startswith((".", "~$"))]
    return paths


def _is_named(path: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.search(words.folded(stem_of(Path(path).name))))


def _opened(path: str) -> Source | None:
    """Open a small file of one table or text. Any other is left to the readers, which report what is wrong with it."""
    try:
        with collect():
            sources = open_sources(path) if Path(path).stat().st_size <= _LARGEST_OPENED else []
    except (DataError, OSError):
        return None
    return sources[0] if len(sources) == 1 and sources[0].head else None


def _first_line(path: str) -> str:
    try:
        with open(path, "rb") as stream:
            return stream.readline(_GLANCE_BYTES).decode(errors="replace")
    except OSError:
        return ""


def _lists_sites(path: str) -> bool:
    """Tell whether a file is a table of stations, with one row for each and no dated values."""
    has_telling_name = _is_named(path, _NAME_OF_SITES)
    if not Path(path).is_file() or not (has_telling_name or _OF_A_SITE.search(words.folded(_first_line(path)))):
        return False
    source = _opened(path)
    if source is None:
        return False
    lines = [line for line in source.head.split("\n") if line.strip() and not line.startswith(COMMENT_MARKS)]
    separator = separator_of(source, lines)
    header, *rows = [split_line(line, separator) for line in lines] or [[]]
    names = list(map(words.folded, header))
    ids = [column for column, name in enumerate(names) if words.STATION.match(name) or name in ("name", "file")]
    if not ids or not rows or _OF_AN_INPUT & set(names):
        return False
    has_values = any(meaning_of(title).holds in ("flow", "value") for title in header)
    if names_a_time(header) and (has_values or not has_telling_name):
        return False
    has_row_for_each = any(len({tuple(row[column : column + 1]) for row in rows}) == len(rows) for column in ids)
    return has_row_for_each and (has_telling_name or any(map(_OF_A_SITE.search, names)))


def _is_prose(path: str) -> bool:
    """Tell whether a file is text without a header of times, and without rows of numbers."""
    source = _opened(path) if Path(path).is_file() else None
    if source is None or source.head.lstrip().startswith(("{", "[", "<")):
        return False
    for line in source.head.split("\n"):
        fields = [field for field in re.split(r"[\s,;|]+", line) if field]
        is_header = 1 < len(fields) <= 4 and names_a_time(fields[:1]) and ":" not in line
        if is_header or 2 * sum(is_data([field]) for field in fields) > len(fields):
            return False
    return True


def _notes_among(paths: list[str]) -> list[str]:
    """Return the files of prose. Beside records with its ending, one may be a failed download unless its name tells."""
    notes = [path for path in paths if _is_named(path, _NAME_OF_NOTES) and _is_prose(path)]
    for ending in _TEXT_ENDINGS:
        alike = [path for path in paths if Path(path).suffix.lower() == ending and path not in notes]
        if all(not re.search(r"\d{3}", Path(path).name) and _is_prose(path) for path in alike):
            notes += alike
    return notes


def records_in(folder: Path) -> list[str]:
    """List the files of a folder that may be records, and name the others in a note."""
    paths = _visible_files(folder)
    possible = [path for path in paths if not _NO_RECORD.search(os.path.basename(path))]
    if not possible:
        raise DataError(f"{folder}: the folder holds no gauge file", "Check the path")
    beside_records = {*_notes_among(possible), *filter(_lists_sites, possible)}
    # If nothing else is there, the readers say why these are no records.
    records = [path for path in possible if path not in beside_records] or possible
    other_names = sorted(os.path.basename(path) for path in set(paths) - set(records))
    if other_names:
        template = "{folder}: these files hold no gauge record, and are not read as gauges: {names}"
        inform(Code.NOT_RECORDS, template, folder=str(folder), names=listed(other_names))
    return records
