"""Writing files: whole or not at all, and never over an input."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from pof.errors import BUSY_FILE_REMEDY, DataError, MachineError, UsageError
from pof.tables.hydrographs import HYDROGRAPH_COMMANDS, side_by_side
from pof.tables.table import Table

TABLE_ENDINGS = (".csv", ".parquet", ".json", ".geojson", ".xlsx", ".dss")
# The files that a run may write at the top of its folder. The tables are in the order of the workbook's sheets.
RUN_OUTPUTS = (
    "design.csv",
    "build_up.csv",
    "summary.csv",
    "donors.csv",
    "tributaries.csv",
    "peaks.csv",
    "fit.csv",
    "quantiles.csv",
    "probability.csv",
    "compare.csv",
    "tests.csv",
    "status.csv",
    "volumes.csv",
    "hydrographs.csv",
    "routing.csv",
    "manifest.json",
    "summary.geojson",
    "report.html",
    "index.html",
)
# The ending of a file that is still being written.
UNFINISHED = ".pof-unfinished"
_WAITS_FOR_A_BUSY_FILE = (0.05, 0.2, 0.5)


def _is_special(path: Path) -> bool:
    """Tell whether a path exists and is no plain file, as a device or a named pipe is."""
    return path.exists() and not path.is_file()


def check_output(path: str | Path, inputs: Iterable[str | Path], endings: tuple[str, ...]) -> None:
    """Raise UsageError if an output path is an input, is a folder, or lacks one of the endings."""
    target = Path(path)
    if target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
        remedy = "Choose another name or folder for the output"
        raise UsageError(f"{path} is an input, and is never overwritten", remedy)
    needs_ending = bool(endings) and not _is_special(target)
    if target.is_dir() or (needs_ending and target.suffix.lower() not in endings):
        allowed = " or ".join(endings) or "a suffix"
        raise UsageError(f"{path} cannot be written: name a file that ends in {allowed}")


def _replace(draft: Path, target: Path) -> None:
    """Put a draft in the place of a file. On Windows, a virus scanner or a sync client may hold either for a moment."""
    for seconds in _WAITS_FOR_A_BUSY_FILE:
        try:
            return os.replace(draft, target)
        except PermissionError:
            time.sleep(seconds)
    return os.replace(draft, target)


def _write_atomically(target: Path, pieces: Iterable[bytes], before_replacing: Callable[[], None]) -> None:
    draft = target.with_name(f".{uuid4().hex[:12]}{UNFINISHED}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.writelines(pieces)
        before_replacing()
        _replace(draft, target)
    finally:
        if draft.exists():
            draft.unlink()


def write_file(
    path: str | Path, content: bytes | Iterable[bytes], before_replacing: Callable[[], None] = lambda: None
) -> None:
    """Write a file atomically, or straight to a device or a pipe.

    `before_replacing` is called once the content is written, just before it takes the place of the file.
    """
    target = Path(path)
    pieces = [content] if isinstance(content, bytes) else content
    try:
        if _is_special(target):
            # A device or a named pipe cannot be replaced, only written to.
            with target.open("wb") as stream:
                stream.writelines(pieces)
            before_replacing()
        else:
            _write_atomically(target.resolve(), pieces, before_replacing)
    except OSError as error:
        remedy = BUSY_FILE_REMEDY if isinstance(error, PermissionError) else "Check the folder and the free space"
        raise MachineError(f"{path} cannot be written: {error.strerror}", remedy) from error


def check_dss_output(path: str | Path, title: str) -> None:
    """Raise an error if a path ends in .dss, and either the table or the file that is there does not suit that."""
    if Path(path).suffix.lower() != ".dss":
        return
    if title not in HYDROGRAPH_COMMANDS:
        cause = f"{path} cannot be written: only `pof hydrograph` and `pof route` write HEC-DSS files"
        raise UsageError(cause, "Name a folder" if title == "run" else "Name a file that ends in .csv or .xlsx")
    _earlier_dss(Path(path))


def _contents(path: Path) -> bytes | None:
    """Return the bytes of a file, or None if it is absent or empty."""
    try:
        return (path.read_bytes() or None) if path.is_file() else None
    except OSError as error:
        raise MachineError(f"{path} cannot be read: {error.strerror}", BUSY_FILE_REMEDY) from error


def _earlier_dss(path: Path) -> bytes | None:
    """Return the bytes of any file that is there. One to which records cannot be added is an error."""
    from pof.readers.dss.library import check_header

    earlier = _contents(path)
    if earlier is not None:
        try:
            check_header(earlier, str(path))
        except DataError as error:
            raise DataError(f"{error.cause}. It is left as it is", "Choose another name for the output") from error
    return earlier


def _write_dss(table: Table, path: Path) -> None:
    """Add hydrographs to a HEC-DSS file, which keeps its other records."""
    from pof.tables.dss_records import hydrograph_series, tell_of_series, with_series

    series = hydrograph_series(table)
    earlier = _earlier_dss(path)

    def check_unchanged() -> None:
        if _contents(path) != earlier:
            cause = f"{path} was changed by another program meanwhile, and is left as that program wrote it"
            raise MachineError(cause, "Close it there, and run the command again")

    permissions = path.stat().st_mode if earlier else None
    write_file(path, with_series(earlier, series, str(path)), check_unchanged)
    if permissions is not None:
        # Some network drives have no permissions to set.
        with suppress(OSError):
            path.chmod(permissions)
    tell_of_series(table, series, str(path))


def write_table(table: Table, path: str | Path, title: str) -> None:
    """Write a table in the format that the path's ending names. The title names the sheet of a workbook."""
    form = Path(path).suffix.lower().removeprefix(".")
    if form == "dss":
        check_dss_output(path, title)
        _write_dss(table, Path(path))
        return
    if form == "xlsx":
        from pof.tables.workbook import workbook_bytes

        wide_sheets = side_by_side(table) if title in HYDROGRAPH_COMMANDS else {}
        content = workbook_bytes({title: table, **wide_sheets})
    elif form == "parquet":
        content = table.to_parquet()
    else:
        content = table.to_text(form).encode()
    write_file(path, content)
