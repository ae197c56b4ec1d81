"""The output folder of a run. Only the process that holds its lock writes to it."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from pof.batch.gauge_run import GaugeResult
from pof.batch.ledger import MANIFEST, Ledger, checksum, read_json, restored_notes, stored_notes
from pof.codes import Code
from pof.errors import MachineError, UsageError
from pof.notes import inform
from pof.tables.files import UNFINISHED, write_file

_LONGEST_NAME = 60


def safe_name(station: str) -> str:
    """Return a file name for a station that stays in its folder and is unique, even where case is ignored."""
    plain = re.sub(r"[^a-z0-9_-]+", "_", station.lower()).strip("_-")[:_LONGEST_NAME]
    # Windows reserves these names, whatever follows a dot.
    plain += "_" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", plain) else ""
    if plain == station and (len(plain) > 4 or plain.isdecimal()):
        return plain
    return f"{plain}.{checksum(station.encode())[:10]}".lstrip(".")


class Folder:
    """A run's output folder, with the stored result of each gauge."""

    def __init__(self, path: Path) -> None:
        self.path, self.ledger = path, Ledger(path)
        inner = path / ".pof"
        self.spool, self.surveyed, self.state = inner / "spool", inner / "surveyed.json", inner / "state.json"
        if not (path / MANIFEST).exists():
            # A run of version 1.0 that was killed has named its reports only here.
            for stored in map(read_json, (inner / "gauges").glob("*.json")):
                self.ledger.adopt(stored.get("status", {}).get("report", ""), stored.get("report", ""))

    def _store(self, station: str) -> Path:
        return self.path / ".pof" / "gauges" / f"{safe_name(station)}.json"

    def save(self, station: str, fingerprint: str, result: GaugeResult) -> None:
        """Write a gauge's report and then, atomically, its result, so that it is either done or not begun."""
        if result.report:
            self.ledger.write(result.status["report"], result.report.encode())
        stored = vars(result) | {"report": checksum(result.report.encode()) if result.report else ""}
        stored["messages"] = stored_notes(result.messages)
        write_file(self._store(station), json.dumps({"fingerprint": fingerprint, **stored}).encode())

    def load(self, station: str) -> GaugeResult:
        """Read a gauge's stored result, without its report."""
        stored = json.loads(self._store(station).read_bytes())
        del stored["fingerprint"]
        return GaugeResult(**stored | {"messages": restored_notes(stored["messages"]), "report": ""})

    def is_current(self, station: str, fingerprint: str) -> bool:
        """Tell whether a gauge's stored result has this fingerprint, and its report is intact."""
        stored = read_json(self._store(station))
        if stored.get("fingerprint") != fingerprint:
            return False
        return not stored["report"] or self.ledger.digest(stored["status"]["report"]) == stored["report"]


@contextmanager
def locked_folder(path: str, outputs: Sequence[str]) -> Iterator[Folder]:
    """Lock an output folder. Refuse it, untouched, if any of `outputs` is there and no run wrote it."""
    inner = Path(path, ".pof")
    if Path(path).is_file():
        raise UsageError(f"{path} is a file, and a run writes a folder", "Choose another -o")
    if not inner.exists():
        Ledger(Path(path)).check(outputs)
    try:
        inner.mkdir(parents=True, exist_ok=True)
        lock = FileLock(inner / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            inform(Code.WAITING, "Another run is using {path}; waiting for it to finish", path=path)
            lock.acquire()
    except OSError as error:
        raise MachineError(f"{path} cannot be written: {error.strerror}", "Choose another -o") from error
    try:
        folder = Folder(Path(path))
        folder.ledger.check(outputs)
        # A run that was killed may have left these.
        for place in ("", "reports", ".pof/gauges"):
            for draft in (folder.path / place).glob(f".*{UNFINISHED}"):
                draft.unlink()
        shutil.rmtree(folder.spool, ignore_errors=True)
        folder.spool.mkdir()
        yield folder
    finally:
        shutil.rmtree(inner / "spool", ignore_errors=True)
        lock.release()
