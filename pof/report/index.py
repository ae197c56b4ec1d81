"""The page of a batch: its flags, a map, its results to sort and filter, and its failures by cause."""

import re
from collections import Counter
from collections.abc import Sequence

from pof.report.html import render
from pof.report.site_map import site_map
from pof.report.style import typeset
from pof.tables.note_cells import cell_parts
from pof.tables.table import Row


def _cause(row: Row) -> str:
    """Return a failure's reason without what is particular to its gauge: file, line, quoted values and numbers."""
    reason = row["reason"]
    for name in filter(None, (row.get("files") or "").split("; ")):
        reason = re.sub(re.escape(name) + r"[^:]{0,60}: ", "", reason, count=1)
    reason = re.sub(r"(?<![\w-])\d[\d,.:-]*(?<![,.])", "…", re.sub(r"(?<!\w)'[^']*'", "…", reason))
    return re.sub(r"\bvalues?\b|\byears?\b|\bpeaks?\b", lambda match: match[0].rstrip("s") + "s", reason)


def _flags(rows: Sequence[Row]) -> list[tuple[str, int, str]]:
    """Return each flag of the floods that are shown, commonest first, with its count and its words at one site."""
    counts, words = Counter[str](), dict[str, str]()
    for row in rows:
        flood = row.get("headline") or {}
        codes = (flood.get("flags") or "").split()
        counts.update(codes)
        for code, text in zip(codes, cell_parts(flood.get("note")), strict=False):
            words.setdefault(code, f"At {row['station']}: {text}")
    return [(code, count, words.get(code, "")) for code, count in counts.most_common()]


def render_index(rows: Sequence[Row], project: str | None) -> str:
    """Return a batch's page from its status rows, whose `headline` is the design flood nearest to 100 years."""
    answered = [row for row in rows if row["status"] == "ok" or row.get("stale")]
    causes: dict[str, list[Row]] = {}
    for row in rows:
        if row["status"] == "failed":
            causes.setdefault(_cause(row), []).append(row)
    periods = {row["headline"]["return_period"] for row in answered if row.get("headline")}
    period = periods.pop() if len(periods) == 1 else None
    commonest_first = sorted(causes.items(), key=lambda cause: -len(cause[1]))
    contents = {"rows": answered, "period": period, "causes": commonest_first, "chart": site_map(answered)}
    contents["flags"] = _flags(answered)
    contents["allowances"] = sorted({(row.get("headline") or {}).get("allowance") or 0 for row in answered} - {0})
    return render("index.html", project=project, typeset=typeset, **contents)
