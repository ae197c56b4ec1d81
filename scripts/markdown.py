"""Markdown tables, for the figures that the manual quotes."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---"] * len(header)
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in [header, rule, *rows])


def fill(page: str, name: str, table: str) -> None:
    """Put a table in a page of the manual, under the line `<!-- name -->`, in place of the one that is there."""
    print(f"{name}\n\n{table}", flush=True)
    text = (DOCS / page).read_text(encoding="utf-8")
    before, mark, after = text.partition(f"<!-- {name} -->\n")
    if not mark:
        raise ValueError(f"{page} has no place for the table '{name}'.")
    after_old_table = re.sub(r"\A(\|.*\n)*", "", after)
    (DOCS / page).write_text(before + mark + table + after_old_table, encoding="utf-8")
