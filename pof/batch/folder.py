"""The output folder of a run. Only the process that holds its lock writes to it."""

import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from filelock import BaseFileLock, FileLock, Timeout

from pof.batch.gauge_run import GaugeResult
from pof.batch.ledger import MANIFEST, Ledger
from pof.batch.storage import checksum, read_json, restored_notes, stored_notes
from pof.codes import Code
from pof.errors import MachineError, UsageError
from pof.notes import inform
from pof.tables.files import UNFINISHED, write_file

# The hidden folder that holds the lock, the stored results and the scratch files.
_WORK_FOLDER = ".pof"
_LONGEST_NAME = 60
# Windows reserves these names, whatever follows a dot.
_RESERVED_NAME = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def safe_name(station: str) -> str:
    """Return a file name for a station that stays in its folder and is unique, even where case is ignored."""
    name = re.sub(r"[^a-z0-9_-]+", "_", station.lower()).strip("_-")[:_LONGEST_NAME]
    if _RESERVED_NAME.fullmatch(name):
        name += "_"
    if name == station and (len(name) > 4 or name.isdecimal()):
        return name
    suffix = checksum(station.encode())[:10]
    return f"{name}.{suffix}" if name else suffix


def report_file(report_name: str, form: str) -> str:
    """Return the name that a site's report has in a format, given its name in any other."""
    return str(PurePosixPath(report_name).with_suffix(f".{form}"))


class Folder:
    """A run's output folder, with the stored result of each gauge."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.ledger = Ledger(path)
        self.spool = path / _WORK_FOLDER / "spool"
        self.surveyed = path / _WORK_FOLDER / "surveyed.json"
        self.state = path / _WORK_FOLDER / "state.json"
        self._results = path / _WORK_FOLDER / "gauges"
        if not (path / MANIFEST).exists():
            self._adopt_stored_reports()

    def _adopt_stored_reports(self) -> None:
        """Enter the reports of a killed run of release 1.0 in the ledger. Only its stored results name them."""
        for path in self._results.glob("*.json"):
            stored = read_json(path)
            report_name = stored.get("status", {}).get("report", "")
            self.ledger.adopt(report_name, stored.get("report", ""))

    def _result_path(self, station: str) -> Path:
        return self._results / f"{safe_name(station)}.json"

    def save(self, station: str, fingerprint: str, result: GaugeResult) -> None:
        """Write a gauge's report and then, atomically, its result, so that it is either done or not begun."""
        report_checksums = {}
        for form, content in result.reports.items():
            name = report_file(result.status["report"], form)
            self.ledger.write(name, content)
            report_checksums[name] = checksum(content)
        stored = {
            "fingerprint": fingerprint,
            **vars(result),
            "reports": report_checksums,
            "messages": stored_notes(result.messages),
        }
        write_file(self._result_path(station), json.dumps(stored).encode())

    def load(self, station: str) -> GaugeResult:
        """Read a gauge's stored result, without its report."""
        stored = json.loads(self._result_path(station).read_bytes())
        del stored["fingerprint"]
        stored["messages"] = restored_notes(stored["messages"])
        stored["reports"] = {}
        return GaugeResult(**stored)

    def stored_gauge(self, station: str) -> tuple[str, list[str]]:
        """Name the gauge that a site's stored result was scaled from, if any, and the tables that have its rows."""
        stored = read_json(self._result_path(station))
        return stored.get("gauge", ""), list(stored.get("gauge_tables", ()))

    def is_current(self, station: str, fingerprint: str) -> bool:
        """Tell whether a gauge's stored result has this fingerprint, and its reports are intact."""
        stored = read_json(self._result_path(station))
        # The results of earlier releases have no `reports`.
        if stored.get("fingerprint") != fingerprint or "reports" not in stored:
            return False
        return all(self.ledger.digest(name) == digest for name, digest in stored["reports"].items())

    def clear_scratch(self) -> None:
        """Delete the drafts and the spool that a killed run may have left, and begin an empty spool."""
        for place in (self.path, self.path / "reports", self._results):
            for draft in place.glob(f".*{UNFINISHED}"):
                draft.unlink()
        shutil.rmtree(self.spool, ignore_errors=True)
        self.spool.mkdir()


def _acquire_lock(path: str) -> BaseFileLock:
    """Take the lock of an output folder, waiting for any other run that holds it."""
    work_folder = Path(path, _WORK_FOLDER)
    try:
        work_folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(work_folder / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            inform(Code.WAITING, "Another run is using {path}, so this run is waiting for it to finish", path=path)
            lock.acquire()
    except OSError as error:
        raise MachineError(f"{path} cannot be written: {error.strerror}", "Choose another folder with -o") from error
    return lock


@contextmanager
def locked_folder(path: str, outputs: Sequence[str]) -> Iterator[Folder]:
    """Lock an output folder. Refuse it, untouched, if any of `outputs` is there and no run wrote it."""
    if Path(path).is_file():
        raise UsageError(f"{path} is a file, and a run writes a folder", "Name a folder with -o")
    work_folder = Path(path, _WORK_FOLDER)
    if not work_folder.exists():
        # Checked before the lock is taken too, because the lock would leave a trace in a folder that is refused.
        Ledger(Path(path)).check(outputs)
    lock = _acquire_lock(path)
    try:
        folder = Folder(Path(path))
        folder.ledger.check(outputs)
        folder.clear_scratch()
        yield folder
    finally:
        shutil.rmtree(work_folder / "spool", ignore_errors=True)
        lock.release()
