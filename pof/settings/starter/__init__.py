"""`pof init`: a folder with something to run."""

from pathlib import Path

from pof.errors import UsageError
from pof.tables.files import write_file


def write_starter(folder: Path, schema: str) -> list[str]:
    """Write a config, a Makefile, the schema and sample data, and return their names. Nothing is overwritten."""
    here = Path(__file__).parent
    # A wheel carries the sample data here; a checkout keeps it at the top.
    samples = here / "sample_data" if (here / "sample_data").is_dir() else here.parents[2] / "sample_data"
    files = {
        "run.yaml": (here / "run.yaml").read_bytes(),
        "Makefile": (here / "starter.mk").read_bytes(),
        "pof.schema.json": schema.encode(),
    }
    files |= {f"sample_data/{file.name}": file.read_bytes() for file in sorted(samples.iterdir()) if file.is_file()}
    if folder.is_file():
        raise UsageError(f"{folder} is a file", "Name a new or empty folder")
    if taken := [name for name in files if (folder / name).exists()]:
        raise UsageError(f"{folder / taken[0]} exists, and is never overwritten", "Name a new or empty folder")
    for name, content in files.items():
        write_file(folder / name, content)
    return list(files)
