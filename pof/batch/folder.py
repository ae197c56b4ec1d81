"""The output folder of a run. Only the process that holds its lock writes to it."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from pof.batch.gauge_run import GaugeResult
from pof.batch.survey import checksum
from pof.errors import DataError, UsageError
from pof.messages import Message, inform
from pof.tables.files import UNFINISHED, write_file

_LONGEST_NAME = 60


def safe_name(station: str) -> str:
    """A file name that no station can steer, and that two stations never share, even where case is ignored."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", station.lower()).strip("_-")[:_LONGEST_NAME]
    # Windows reserves some names of three and four letters.
    return (
        plain
        if plain == station and (len(plain) > 4 or plain.isdecimal())
        else f"{plain}.{checksum(station.encode())[:10]}".lstrip(".")
    )


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def spool(self) -> Path:
        return self.path / ".pof" / "spool"

    def _store(self, station: str) -> Path:
        return self.path / ".pof" / "gauges" / f"{safe_name(station)}.json"

    def save(self, station: str, fingerprint: str, result: GaugeResult) -> None:
        """The stored result is written last and in one piece, so a gauge is either done or not begun."""
        self._store(station).unlink(missing_ok=True)
        if result.report:
            write_file(self.path / result.status["report"], result.report.encode())
        stored = asdict(result) | {"report": checksum(result.report.encode()) if result.report else ""}
        write_file(self._store(station), json.dumps({"fingerprint": fingerprint, **stored}).encode())

    def load(self, station: str) -> GaugeResult:
        stored = json.loads(self._store(station).read_bytes())
        del stored["fingerprint"]
        return GaugeResult(**stored | {"messages": [Message(*message) for message in stored["messages"]], "report": ""})

    def is_current(self, station: str, fingerprint: str) -> bool:
        try:
            stored = json.loads(self._store(station).read_bytes())
            intact = (
                not stored["report"]
                or checksum((self.path / stored["status"]["report"]).read_bytes()) == stored["report"]
            )
            return stored["fingerprint"] == fingerprint and stored["status"]["status"] == "ok" and intact
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def previous_outputs(self) -> list[str]:
        try:
            names = json.loads((self.path / "manifest.json").read_bytes())["outputs"]
            return [name for name in names if re.fullmatch(r"(reports/)?[\w.-]+\.(csv|html)", name)]
        except (OSError, ValueError, KeyError, TypeError):
            return []


@contextmanager
def locked_folder(path: str) -> Iterator[Folder]:
    folder = Folder(Path(path))
    if folder.path.is_file():
        raise UsageError(f"{path} is a file, and a run writes a folder. Choose another -o.")
    try:
        (folder.path / ".pof").mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder.path / ".pof" / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            inform(f"Another run is using {path}; waiting for it to finish.")
            lock.acquire()
    except OSError as error:
        raise DataError(f"{path} cannot be written: {error.strerror}. Choose another -o.") from error
    try:
        # A run that was killed may have left these.
        for place in ("", "reports", ".pof/gauges"):
            for draft in (folder.path / place).glob(f".*{UNFINISHED}"):
                draft.unlink()
        shutil.rmtree(folder.spool, ignore_errors=True)
        folder.spool.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder.spool, ignore_errors=True)
        lock.release()
