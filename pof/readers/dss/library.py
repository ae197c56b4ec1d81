"""A private copy of a HEC-DSS file, opened by HEC's library in a process of its own.

The library opens every file for writing, prints to standard output, and may crash on a damaged file. So it never sees
the user's file, and never shares pof's process.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.dss.pathnames import Pathname
from pof.readers.text.kinds import DSS
from pof.records.units import standard_spelling
from pof.wording import listed

# HEC's value for a missing number: the lowest number of single precision.
UNDEFINED = float(np.finfo(np.float32).min)
_WORKER = Path(__file__).with_name("worker.py")
_COPY = "copy.dss"
# The header is in words of eight bytes (zdssFileKeys, in the source of heclib).
_WORD = 8
_VERSION = slice(16, 17)
_RECORD_COUNT = slice(24, 32)
_SIZE_IN_WORDS = slice(40, 48)
_TIME_SERIES = ("RegularTimeSeries", "IrregularTimeSeries")


class TimeSeries(NamedTuple):
    """A time series as HEC-DSS stores it. Each time is the end of any period that its value covers."""

    pathname: Pathname
    time: Array
    values: Array
    unit: str
    # Such as INST-VAL or PER-AVER.
    data_type: str
    # HEC's quality flags, if the series has them.
    quality: Array | None = None


class Block(NamedTuple):
    """An entry of a file's catalogue: a part of a time series, or a record of another kind."""

    # The whole pathname, with its D part.
    text: str
    kind: str

    @property
    def pathname(self) -> Pathname:
        """The pathname without its D part."""
        return Pathname.parsed(self.text)

    @property
    def is_dated_series(self) -> bool:
        """Whether it belongs to a time series that has dates, which a pattern such as a unit hydrograph lacks."""
        return self.kind in _TIME_SERIES and "/TS-PATTERN/" not in self.text.upper()


def _unreadable(label: str, reason: str) -> DataError:
    remedy = "Copy the file again, or use HEC-DSSVue to copy the records that you need into a new file"
    return DataError(f"{label}: the HEC-DSS file cannot be read, and may be damaged ({reason})", remedy)


def check_header(data: bytes, label: str) -> None:
    """Raise DataError unless the bytes are a whole HEC-DSS file of version 7."""
    if not data.startswith(DSS):
        raise DataError(f"{label}: this is not a HEC-DSS file", "Check the name")
    if data[_VERSION] == b"6":
        cause = f"{label}: this is a HEC-DSS file of version 6, and HEC's library reads only version 7"
        raise DataError(cause, "Convert it to version 7 with HEC-DSSVue")
    if data[_VERSION] != b"7":
        raise _unreadable(label, "its header names no known version")
    if len(data) < max(_WORD * int.from_bytes(data[_SIZE_IN_WORDS], "little"), _SIZE_IN_WORDS.stop):
        raise _unreadable(label, "it is shorter than its header says")


class DssFile:
    """The requests that pof makes of an open file."""

    def __init__(self, worker: "subprocess.Popen[bytes]", folder: Path, label: str) -> None:
        self._worker = worker
        self._folder = folder
        self._label = label
        # What the file held when it was last opened.
        self.blocks: list[Block] = []
        self._dated_blocks: dict[str, list[str]] = {}

    def _reply(self, *request: object) -> dict[str, Any]:
        assert self._worker.stdin is not None
        assert self._worker.stdout is not None
        # A worker that has crashed takes no request, and its reply is empty.
        with suppress(OSError):
            self._worker.stdin.write(json.dumps(request).encode() + b"\n")
            self._worker.stdin.flush()
        line = self._worker.stdout.readline()
        return json.loads(line) if line.endswith(b"\n") else {"error": "HEC's library stopped"}

    def _ask(self, *request: object) -> Any:
        reply = self._reply(*request)
        if "error" in reply:
            raise _unreadable(self._label, reply["error"].removesuffix("."))
        return reply["result"]

    def open(self, record_count: int) -> None:
        """Load the library, open the copy, and check that it has as many records as its header says."""
        failure = self._reply("load").get("error")
        if failure:
            cause = f"{self._label}: HEC-DSS needs HEC's library `hecdss`, which cannot be loaded ({failure})"
            raise DataError(cause, "Install pof[dss], which is available for Windows and Linux, or use a CSV file")
        self._open_copy()
        if len(self.blocks) < record_count:
            raise _unreadable(self._label, f"only {len(self.blocks)} of its {record_count} records can be found")

    def _open_copy(self) -> None:
        self._ask("open", _COPY)
        self.blocks = [Block(*entry) for entry in self._ask("catalogue")]
        self._dated_blocks = defaultdict(list)
        for block in self.blocks:
            if block.is_dated_series:
                self._dated_blocks[block.pathname.key].append(block.text)

    def get(self, pathname: Pathname) -> TimeSeries:
        """Read the whole of a time series."""
        stored = self._ask("get", str(pathname), self._dated_blocks[pathname.key])
        if len({standard_spelling(unit).upper() for unit in stored["block_units"]}) > 1:
            cause = f"{self._label}: the unit of {pathname} changes with time: {listed(stored['block_units'])}"
            raise DataError(cause, "Convert the whole series to one unit in HEC-DSSVue")
        if stored["block_units"] and not stored["unit"] and not stored["values"]:
            raise _unreadable(self._label, f"HEC's library returned nothing of {pathname}")
        time = np.array(stored["seconds"], dtype="datetime64[s]")
        values = np.array(stored["values"], dtype=float)
        quality = np.array(stored["quality"], dtype=int) if len(stored["quality"]) == len(values) else None
        return TimeSeries(pathname, time, values, stored["unit"].strip(), stored["data_type"].strip().upper(), quality)

    def put(self, series: TimeSeries) -> None:
        """Store a time series. Any earlier values at other times remain."""
        seconds = series.time.astype("datetime64[s]").astype(np.int64).tolist()
        self._ask("put", str(series.pathname), seconds, series.values.tolist(), series.unit, series.data_type)

    def delete(self, block: Block) -> None:
        """Remove an entry of the catalogue."""
        self._ask("delete", block.text)

    def saved(self) -> bytes:
        """Close the copy, and return its bytes. It is then opened again, so that what was stored can be checked."""
        self._ask("close")
        data = (self._folder / _COPY).read_bytes()
        self._open_copy()
        return data


@contextmanager
def opened_copy(data: bytes | None, label: str) -> Iterator[DssFile]:
    """Open a temporary copy of a file's bytes, or a new file if there are none."""
    if data is not None:
        check_header(data, label)
    with TemporaryDirectory(prefix="pof-dss-") as name:
        folder = Path(name)
        if data is not None:
            (folder / _COPY).write_bytes(data)
        log = folder / "messages.txt"
        with log.open("wb") as messages:
            command = [sys.executable, "-P", str(_WORKER)]
            worker = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=messages, cwd=folder
            )
            try:
                file = DssFile(worker, folder, label)
                file.open(int.from_bytes(data[_RECORD_COUNT], "little") if data else 0)
                yield file
            except BaseException:
                worker.kill()
                raise
            finally:
                worker.communicate()
        # `hecdss` returns whatever it could read of a damaged record. Only the library's messages tell of the rest.
        if worker.returncode or re.search(rb"\*DSS\*.*ERROR|Error during catalog", log.read_bytes()):
            raise _unreadable(label, "HEC's library reported an error")
