"""Writing files: whole or not at all, and never over an input."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from uuid import uuid4

from pof.errors import MachineError, UsageError
from pof.tables.table import Table, names

TABLE_ENDINGS = (".csv", ".parquet", ".json", ".geojson", ".xlsx")
_RUN_TABLES = names(
    "design build_up summary donors peaks fit quantiles probability compare tests status volumes hydrographs"
)
RUN_OUTPUTS = (*(f"{name}.csv" for name in _RUN_TABLES), *names("manifest.json summary.geojson report.html index.html"))
UNFINISHED = ".pof-unfinished"


def check_output(path: str | Path, inputs: Iterable[str | Path], endings: tuple[str, ...]) -> None:
    """Raise UsageError if an output path is an input, is a folder, or lacks one of the endings."""
    target = Path(path)
    if target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
        raise UsageError(
            f"{path} is an input, and is never overwritten", "Choose another name or folder for the output"
        )
    is_stream = target.exists() and not target.is_file() and not target.is_dir()
    if target.is_dir() or endings and target.suffix.lower() not in endings and not is_stream:
        raise UsageError(f"{path} cannot be written: name a file that ends in {' or '.join(endings) or 'a suffix'}")


def write_file(path: str | Path, content: bytes | Iterable[bytes], whole: Callable[[], None] = lambda: None) -> None:
    """Write a file atomically, or straight to a device or a pipe.

    `whole` is called once the content is written, just before it takes the place of the file.
    """
    target = Path(path)
    pieces = [content] if isinstance(content, bytes) else content
    # A device or a named pipe cannot be replaced, only written to.
    direct = target.exists() and not target.is_file()
    target = target if direct else target.resolve()
    draft = target if direct else target.with_name(f".{uuid4().hex[:12]}{UNFINISHED}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.writelines(pieces)
        whole()
        if not direct:
            os.replace(draft, target)
    except OSError as error:
        remedy = "Check the folder and the free space"
        raise MachineError(f"{path} cannot be written: {error.strerror}", remedy) from error
    finally:
        if not direct and draft.exists():
            draft.unlink()


def write_table(table: Table, path: str | Path, title: str) -> None:
    """Write a table in the format that the path's ending names. The title names the sheet of a workbook."""
    ending = Path(path).suffix.lower()
    if ending == ".xlsx":
        from pof.tables.workbook import workbook_bytes

        return write_file(path, workbook_bytes({title: table}))
    return write_file(path, table.to_parquet() if ending == ".parquet" else table.to_text(ending[1:]).encode())
