"""The page of a batch: its flags, a map, its results to sort and filter, and its failures by cause."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pof.report.html import render
from pof.report.site_map import site_map
from pof.report.style import typeset
from pof.report.words import number_text
from pof.tables.note_cells import cell_parts
from pof.tables.table import Row
from pof.wording import allowance_text, counted

_QUOTED = re.compile(r"(?<!\w)'[^']*'")
_NUMBER = re.compile(r"(?<![\w-])\d[\d,.:-]*(?<![,.])")
_COUNTED_NOUN = re.compile(r"\b(value|year|peak)s?\b")


@dataclass(frozen=True)
class _Site:
    """What the table and the map show of one site and its headline flood."""

    station: str
    name: str
    # The path of its report, if it has one.
    report: str
    n_years: float | None
    area_km2: float | None
    design: float | None
    estimate: float | None
    lower: float | None
    upper: float | None
    unit: str
    # The duration over which its flows are means, if they are.
    duration: str
    flags: list[str]
    # The notes of the flood in full, and the shorter text of the last column.
    note: str
    remarks: str
    # Whether it is stale or has a serious caution.
    stands_out: bool
    tooltip: str
    # None in the status of a release that did not rank its flags.
    needs_review: bool | None

    @property
    def is_ringed(self) -> bool:
        """Whether the map draws attention to it."""
        return bool(self.flags) if self.needs_review is None else self.needs_review


class _Flag(NamedTuple):
    """A flag of the floods that are shown, with its words at one of the sites that have it."""

    code: str
    n_sites: int
    example: str


class _Failure(NamedTuple):
    """The status rows of the gauges that failed for one cause."""

    cause: str
    rows: list[Row]


def _site(row: Row) -> _Site:
    flood = row.get("headline") or {}
    flags = (flood.get("flags") or "").split()
    flag_names = ", ".join(flags).replace("_", " ")
    unit = typeset(flood.get("unit") or row.get("unit") or "")
    remarks = list(row.get("serious", ()))
    if row.get("stale"):
        remarks.insert(0, "Stale: from an earlier run.")
    elif not flood:
        remarks.append("No result.")
    return _Site(
        station=row["station"],
        name=row.get("name") or "",
        report=row.get("report") or "",
        n_years=row.get("n_years"),
        area_km2=row.get("area_km2"),
        design=flood.get("design"),
        estimate=flood.get("estimate"),
        lower=flood.get("lower"),
        upper=flood.get("upper"),
        unit=unit,
        duration=flood.get("duration") or "",
        flags=flags,
        note=flood.get("note") or "",
        remarks=" ".join([*remarks, flag_names]),
        stands_out=bool(row.get("serious") or row.get("stale")),
        tooltip=f"{row['station']}: {number_text(flood.get('design'))} {unit if flood else ''} {flag_names}",
        needs_review=row.get("needs_review"),
    )


def _flags(sites: Sequence[_Site]) -> list[_Flag]:
    """Return the flags of the sites, commonest first."""
    counts = Counter(code for site in sites for code in site.flags)
    examples: dict[str, str] = {}
    for site in sites:
        for code, text in zip(site.flags, cell_parts(site.note), strict=False):
            examples.setdefault(code, f"At {site.station}: {text}")
    return [_Flag(code, n_sites, examples.get(code, "")) for code, n_sites in counts.most_common()]


def _general_cause(row: Row) -> str:
    """Return a failure's reason without what is particular to its gauge: file, line, quoted values and numbers."""
    reason = row["reason"]
    paths = (row.get("files") or "").split("; ")
    for path in filter(None, paths):
        reason = re.sub(re.escape(path) + r"[^:]{0,60}: ", "", reason, count=1)
    reason = _QUOTED.sub("…", reason)
    reason = _NUMBER.sub("…", reason)
    return _COUNTED_NOUN.sub(r"\1s", reason)


def _failures(rows: Sequence[Row]) -> list[_Failure]:
    """Group the failed gauges by cause, commonest first. A gauge that is alone in its group keeps its full reason."""
    by_cause = defaultdict(list)
    for row in rows:
        if row["status"] == "failed":
            by_cause[_general_cause(row)].append(row)
    failures = [_Failure(cause if len(group) > 1 else group[0]["reason"], group) for cause, group in by_cause.items()]
    return sorted(failures, key=lambda failure: -len(failure.rows))


def _introduction(answered: Sequence[Row], failures: Sequence[_Failure]) -> str:
    floods = [row["headline"] for row in answered if row.get("headline")]
    periods = {flood["return_period"] for flood in floods}
    common_period = periods.pop() if len(periods) == 1 else None
    sentences = []
    if common_period:
        period = number_text(common_period)
        sentences.append(
            f"The table gives the {period}-year design value of each site, with the best estimate and its "
            "confidence or credible limits."
        )
    elif answered:
        sentences.append("The table gives each site's design value at the return period nearest to 100 years.")
    if any(flood.get("duration") for flood in floods):
        sentences.append("Where a duration is shown, the values are mean flows over that duration.")
    allowances = sorted({flood["allowance"] for flood in floods if flood.get("allowance")})
    if allowances:
        shares = " or ".join(map(allowance_text, allowances))
        sentences.append(f"The design values include a climate change allowance of {shares}.")
    n_to_review = sum(bool(row.get("needs_review")) for row in answered)
    if n_to_review:
        sentences.append(f"Review is needed at {counted(n_to_review, 'site')}.")
    if failures:
        n_failed = sum(len(failure.rows) for failure in failures)
        sentences.append(f"{n_failed:,} failed, and are listed at the end by cause.")
    return " ".join(sentences)


def render_index(rows: Sequence[Row], project: str | None) -> str:
    """Return a batch's page from its status rows, whose `headline` is the design flood nearest to 100 years."""
    answered = [row for row in rows if row["status"] == "ok" or row.get("stale")]
    sites = [_site(row) for row in answered]
    failures = _failures(rows)
    return render(
        "index.html",
        project=project,
        heading=f"Frequency analysis of {counted(len(sites), 'site')}",
        introduction=_introduction(answered, failures),
        flags=_flags(sites),
        chart=site_map(answered),
        sites=sites,
        has_durations=any(site.duration for site in sites),
        has_review=any(site.needs_review is not None for site in sites),
        failures=failures,
    )
