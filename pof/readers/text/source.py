"""The contents of a file: unpacked, within limits, and as UTF-8 text with plain line ends."""

import codecs
import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from gzip import GzipFile
from pathlib import Path, PurePosixPath

from pof.errors import BUSY_FILE_REMEDY, DataError
from pof.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from pof.readers.text.encoding import as_utf8
from pof.readers.text.kinds import PARQUET, SQLITE, is_binary, refuse_unread
from pof.readers.text.row_choice import RowChoice
from pof.readers.text.workbook import prepared, sheets_as_text

STANDARD_INPUT = "-"
_HEAD_BYTES = 200_000
_LARGE_DATABASE = 2**24
_HEAD = re.compile(rb"(?:#.*\n)*+(?:.*\n){1000}")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX)")
_ENDING = "csv|tsv|txt|dat|rdb|parquet|pq|xlsx?|xlsm|ods|gz|zip|am|pt|zrxp?|inp|pkf|json|geojson|xml|nc|dss|sqlite3?"


@dataclass(frozen=True)
class Source:
    """The contents of one file, member of an archive or sheet of a workbook."""

    # For messages.
    label: str
    # The station's name if the contents give none.
    stem: str
    data: bytes
    # Whether numbers were stored as numbers, so that a point is surely a decimal point.
    typed: bool = False
    # Whether a workbook has formulas without their values, which read as empty cells.
    uncalculated: bool = False
    # For a sheet among several, the name that its workbook suggests.
    book: str = ""
    # For a large database, which is read in place: its file. `data` is then only its beginning.
    path: str = ""
    # The names by which --sheet may choose it: that of its member of an archive, and that of its sheet.
    names: tuple[str, ...] = ()
    choice: RowChoice | None = None

    @property
    def file(self) -> str:
        """The label of the whole file, without the name of a sheet or a member."""
        label = self.label.removesuffix(f" (sheet {self.stem})")
        return label.removesuffix(f"/{self.names[0]}") if self.names else label

    @property
    def skip_rows(self) -> int | None:
        """The number of lines that the user has asked to skip, if any."""
        return self.choice.skip_rows if self.choice else None

    def line_start(self, index: int) -> int:
        """Return the offset at which a line begins, counting lines from 0, or the end of the data."""
        start = 0
        for _ in range(index):
            start = self.data.find(b"\n", start) + 1
            if not start:
                return len(self.data)
        return start

    def lines(self, first: int, count: int) -> list[str]:
        """Return up to `count` lines from the line at index `first`."""
        text = self.data[self.line_start(first) : self.line_start(first + count)].decode(errors="replace")
        return text.removesuffix("\n").split("\n") if text else []

    def with_skipped_lines_blank(self) -> "Source":
        """Return the source with the skipped lines emptied, so that the other lines keep their numbers."""
        if not self.skip_rows:
            return self
        start = self.line_start(self.skip_rows)
        return replace(self, data=b"\n" * self.data.count(b"\n", 0, start) + self.data[start:])

    @property
    def is_parquet(self) -> bool:
        """Whether the data are a Parquet file."""
        return self.data.startswith(PARQUET)

    @cached_property
    def head(self) -> str:
        """The first whole lines: the comments at the top, and a thousand more."""
        end = len(self.data) if len(self.data) <= _HEAD_BYTES else self.data.rfind(b"\n", 0, _HEAD_BYTES)
        end = min(end, match.end()) if (match := _HEAD.match(self.data, 0, max(end, 0))) else end
        return "" if is_binary(self.data) else self.data[: end if end > 0 else _HEAD_BYTES].decode(errors="replace")

    def find(self, pattern: str) -> str:
        """Return the first group of a pattern's first match in the head, ignoring case, or an empty text."""
        match = re.search(pattern, self.head, re.MULTILINE | re.IGNORECASE)
        return match[1].strip() if match else ""

    def has(self, *patterns: str) -> bool:
        """Tell whether every one of the patterns matches in the head, ignoring case."""
        return all(self.line_index(pattern) is not None for pattern in patterns)

    def line_index(self, pattern: str) -> int | None:
        """Return the index of the head's first line that a pattern matches, ignoring case, or None."""
        match = re.search(pattern, self.head, re.MULTILINE | re.IGNORECASE)
        return self.head.count("\n", 0, match.start()) if match else None


def stem_of(name: str) -> str:
    """Return a file's name without its folder or the endings that pof knows."""
    base = PurePosixPath(name).name
    return re.sub(rf"(?i)(\.({_ENDING}))+$", "", base) or base


def _too_large(label: str, what: str, limit: int, remedy: str = "Split the record into several files") -> DataError:
    return DataError(f"{label}: {what} is over the limit of {limit / 1024**3:g} GiB", remedy)


def is_read_in_place(path: str) -> bool:
    """Tell whether a path is that of a database which is too large to be worth holding in memory."""
    with suppress(OSError):
        if Path(path).is_file() and Path(path).stat().st_size > _LARGE_DATABASE:
            with open(path, "rb") as stream:
                return stream.read(len(SQLITE)) == SQLITE
    return False


def read_bytes(path: str) -> bytes:
    """Read a file, a pipe or standard input (`-`), within the limit on its size."""
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif Path(path).stat().st_size > MAX_FILE_BYTES:
            raise _too_large(path, "the file", MAX_FILE_BYTES)
        elif Path(path).is_file():
            return Path(path).read_bytes()
        else:
            with open(path, "rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        remedy = BUSY_FILE_REMEDY if isinstance(error, PermissionError) else "Check the path"
        raise DataError(f"{path}: {error.strerror}", remedy) from error
    if len(data) > MAX_FILE_BYTES:
        raise _too_large(path, "the input", MAX_FILE_BYTES)
    return data


def _gunzip(data: bytes, label: str) -> bytes:
    # Measured first, in small pieces, so that a file that unpacks to too much never takes the memory.
    stream = GzipFile(fileobj=io.BytesIO(data))
    size = int.from_bytes(data[-4:], "little")
    if size <= MAX_UNPACKED_BYTES or len(data) * 1100 < size:
        size = 0
        while size <= MAX_UNPACKED_BYTES and (piece := stream.read(2**22)):
            size += len(piece)
    if size > MAX_UNPACKED_BYTES:
        raise _too_large(label, "the unpacked size", MAX_UNPACKED_BYTES)
    stream.seek(0)
    return stream.read()


def _workbook(data: bytes, label: str, stem: str, uncalculated: bool = False) -> Iterator[Source]:
    sheets = sheets_as_text(data, label)
    for name, text in sheets.items():
        if len(sheets) > 1:
            yield Source(f"{label} (sheet {name})", name, text, True, uncalculated, stem, names=(name,))
        else:
            yield Source(label, stem, text, True, uncalculated, names=(name,))


def _unpack(data: bytes, label: str, stem: str, encoding: str | None, packed: bool = False) -> Iterator[Source]:
    if data[:2] == b"\x1f\x8b" and not packed:
        yield from _unpack(_gunzip(data, label), label, stem, encoding, True)
    elif data[:4] == _OLD_WORKBOOK:
        yield from _workbook(data, label, stem)
    elif data[:4] == b"PK\x03\x04":
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [m for m in archive.infolist() if not m.is_dir() and not _HIDDEN.search(m.filename)]
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            remedy = "Unzip it, and give the files inside. From a database, choose the gauges with --station"
            raise _too_large(label, "the unpacked size", MAX_UNPACKED_BYTES, remedy)
        if len(members) > MAX_ARCHIVE_MEMBERS:
            raise DataError(f"{label}: the archive holds over {MAX_ARCHIVE_MEMBERS:,} files", "Unpack it first")
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            if any(name.startswith(("word/", "ppt/")) for name in archive.namelist()):
                raise DataError(f"{label}: this is a Word or PowerPoint document", "Copy its numbers into a CSV file")
            data, uncalculated = prepared(archive, data, label)
            yield from _workbook(data, label, stem, uncalculated)
        elif packed:
            raise DataError(f"{label}: this is an archive inside an archive", "Unpack the outer one first")
        else:
            for member in members:
                with archive.open(member) as stream:
                    content = stream.read(member.file_size)
                for source in _unpack(content, f"{label}/{member.filename}", stem_of(member.filename), encoding, True):
                    yield replace(source, names=(member.filename, *source.names))
    elif is_binary(data):
        yield Source(label, stem, data, True)
    else:
        refuse_unread(data, label)
        text = as_utf8(data, label, encoding)
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield Source(label, stem, text.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a"))


def open_sources(path: str, encoding: str | None = None, data: bytes | None = None) -> list[Source]:
    """Return one source for a plain file, or one for each member of an archive or sheet of a workbook."""
    label, stem = ("standard input", "stdin") if path == STANDARD_INPUT else (path, stem_of(Path(path).name))
    if is_read_in_place(path):
        return [Source(label, stem, SQLITE, True, path=path)]
    try:
        sources = list(_unpack(read_bytes(path) if data is None else data, label, stem, encoding))
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise DataError(f"{label}: the archive cannot be unpacked ({error})", "Fetch or pack it again") from error
    sources = [source for source in sources if re.search(rb"\S", source.data)]
    if not sources:
        if path == STANDARD_INPUT:
            raise DataError(f"{label}: no data were received", "See the error of the command before this one")
        raise DataError(f"{label}: the file is empty", "Check that it was saved or downloaded whole")
    return sources
