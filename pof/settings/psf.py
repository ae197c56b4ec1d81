"""The lines of a PeakFQ specification file (.psf)."""

import math
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from pof.codes import Code
from pof.errors import UsageError
from pof.notes import inform, warn
from pof.readers.text.source import open_sources
from pof.wording import counted

_DEFAULT_LEVEL = 0.9
NO_HISTORY = "no historic period in use"
# PeakFQ writes infinity as this or more.
_INFINITE = 1e18

# A line's number, its keyword as written, and the words after it.
Line = tuple[int, str, list[str]]


@dataclass(frozen=True)
class Specification:
    """A .psf file's data file and confidence level, and the lines of each station."""

    path: str
    data_file: str | None
    level: float
    stations: dict[str, list[Line]]
    # Lines before the first station, which apply to all.
    common: list[Line]


def is_psf(path: str) -> bool:
    """Tell whether a path names a PeakFQ specification file."""
    return path.lower().endswith(".psf")


def _data_file(written: str, folder: Path) -> str:
    """Find the data file that a specification names, allowing for a Windows path and for another case."""
    windows = PureWindowsPath(written.strip('"'))
    if (folder / windows.as_posix()).exists():
        return str(folder / windows.as_posix())
    same_name = (file for file in sorted(folder.iterdir()) if file.name.lower() == windows.name.lower())
    return str(next(same_name, folder / windows.name))


def _tell_of_output_lines(path: str, lines: list[str]) -> None:
    message = "{file}: these lines control only PeakFQ's own output, and are not used: {lines}"
    inform(Code.PSF_OUTPUT_LINES, message, file=path, lines=", ".join(dict.fromkeys(lines)))


def read_psf(path: str) -> Specification:
    """Read a .psf file and sort its lines by station, without interpreting a station's own."""
    data_file = None
    level = _DEFAULT_LEVEL
    unused = []
    stations: dict[str, list[Line]] = {}
    common: list[Line] = []
    lines = common
    for number, text in enumerate(open_sources(path)[0].data.decode().split("\n"), 1):
        if text.strip().lower().startswith(f"'{NO_HISTORY}"):
            lines.append((number, NO_HISTORY, []))
        if not text.strip() or text.lstrip().startswith(("'", "#")):
            continue
        keyword, *words = text.split()
        # PeakFQ writes one of its own output lines with a zero.
        keyword = "O" if keyword == "0" else keyword
        kind = keyword.lower()
        first_word = words[0].lower() if words else ""
        if kind == "i" and first_word == "info":
            message = "{file}: `I INFO` belongs to PeakFQ 8, and is not used. pof gives the results of version 7.5.1"
            warn(Code.PEAKFQ_8_INPUT, message, file=path)
        elif kind == "i" and len(words) > 1:
            data_file = _data_file(text.split(maxsplit=2)[2].strip(), Path(path).parent)
        elif kind == "station" and words:
            if words[0] in stations:
                where = f"{path}, line {number}"
                raise UsageError(f"{where}: station {words[0]} has a second analysis", "Put it in its own file")
            lines = []
            stations[words[0]] = lines
        elif kind == "o" and first_word in ("confinterval", "confidence"):
            level = line_numbers(path, (number, keyword, words[1:]), 1)[0]
        elif kind == "o" and [word.lower() for word in words] == ["ema", "no"]:
            common.append((number, "Analyze", ["B17B"]))
        elif kind in ("o", "verbose", "update"):
            unused.append(" ".join([keyword, *words[:1]]))
        else:
            lines.append((number, keyword, words))
    if unused:
        _tell_of_output_lines(path, unused)
    return Specification(path, data_file, level, stations, common)


def line_numbers(path: str, line: Line, count: int) -> list[float]:
    """Return the first `count` numbers after a line's keyword, allowing for Fortran's `D` exponents."""
    number, keyword, words = line
    try:
        values = [float(re.sub("(?i)d", "e", word)) for word in words[:count]]
    except ValueError:
        values = []
    if len(values) < count or any(map(math.isnan, values)):
        raise UsageError(f"{path}, line {number}: {keyword} needs {counted(count, 'number')}", "Correct the line")
    return [math.inf if value >= _INFINITE else value for value in values]
