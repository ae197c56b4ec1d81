"""Saving the files of a gauge: all of them or none, and without losing what they replace."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from pathlib import Path

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.services.series_file import SeriesFile
from pof.tables.files import write_file
from pof.wording import counted

# No command reads the hidden folders within a folder of records.
EARLIER = ".earlier"
_REMEDY = f"The gauge's files are kept as they are. Add --force to replace them, and to keep a copy in {EARLIER}"


def _saved_file(path: Path) -> SeriesFile | None:
    if not path.exists():
        return None
    if not path.is_file():
        raise DataError(f"{path} is not a file, so the gauge cannot be saved", "Move it, or choose another folder")
    return SeriesFile(path, path.read_bytes())


def _objection(saved: SeriesFile, new: SeriesFile | None) -> str:
    """Say why a saved file should not give way to a new one unasked. `new` is None if the service has no series."""
    if saved.is_edited:
        return f"{saved.path} was edited, or was not written by pof"
    if new is None:
        return f"The service no longer has the series of {saved.path}"
    try:
        saved_flows = saved.flows
    except DataError:
        return f"{saved.path} cannot be read, so it may have been edited"
    lost_dates = {date for date, _ in saved_flows} - {date for date, _ in new.flows}
    if lost_dates:
        return f"The reply lacks {counted(len(lost_dates), 'value')} that {saved.path} has, from {min(lost_dates)}"
    changed_flows = saved_flows - new.flows
    if changed_flows and not saved.stated_checksum:
        return (
            f"The reply changes {counted(len(changed_flows), 'value')} of {saved.path}, from {min(changed_flows)[0]}. "
            "An earlier release saved that file, so pof cannot tell an edit from the agency's revision"
        )
    return ""


def _copy_path(saved: SeriesFile) -> Path:
    """Name the copy of a file by today's date and its content, so that no copy replaces a different one."""
    path = saved.path
    return (
        path.parent / EARLIER / f"{path.stem}_{datetime.now(UTC):%Y-%m-%d}_{sha256(saved.content).hexdigest()[:8]}.json"
    )


def _write_together(files: Sequence[SeriesFile]) -> None:
    """Write a draft of every file before any takes its place, so that a full disk changes none of them."""
    if files:
        write_file(files[0].path, files[0].content, before_replacing=partial(_write_together, files[1:]))


def _restore(path: Path, saved: SeriesFile | None) -> None:
    if saved is None:
        if path.is_file():
            path.unlink()
    elif _saved_file(path) != saved:
        write_file(path, saved.content)


def save_gauge(new_files: Mapping[Path, SeriesFile | None], force: bool) -> None:
    """Give each path its new file, or none. A file whose data are unchanged is not touched."""
    saved_files = {path: _saved_file(path) for path in new_files}
    changes: dict[Path, SeriesFile | None] = {}
    for path, new in new_files.items():
        saved = saved_files[path]
        if saved and new and saved.checksum == new.stated_checksum:
            continue
        objection = _objection(saved, new) if saved and not force else ""
        if objection:
            raise DataError(objection, _REMEDY)
        changes[path] = new

    replaced = filter(None, (saved_files[path] for path in changes))
    copies = {saved.path: SeriesFile(_copy_path(saved), saved.content) for saved in replaced}
    _write_together(list(copies.values()))
    try:
        _write_together([new for new in changes.values() if new])
        for path in copies:
            if changes[path] is None:
                path.unlink()
    except BaseException:
        # Ctrl-C, too, may come between one file and the next.
        for path in changes:
            _restore(path, saved_files[path])
        raise
    for path, copy in copies.items():
        inform(Code.SUMMARY, "The earlier {name} is kept as {copy}", name=path.name, copy=str(copy.path))
