"""Markdown tables, for the figures that the manual quotes."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in [header, ["---"] * len(header), *rows])


def fill(page: str, name: str, table: str) -> None:
    """Put a table in a page of the manual, under the line `<!-- name -->`, in place of the one that is there."""
    print(f"{name}\n\n{table}", flush=True)
    text = (DOCS / page).read_text(encoding="utf-8")
    before, mark, after = text.partition(f"<!-- {name} -->\n")
    if not mark:
        raise ValueError(f"{page} has no place for the table '{name}'.")
    (DOCS / page).write_text(before + mark + table + re.sub(r"\A(\|.*\n)*", "", after), encoding="utf-8")
