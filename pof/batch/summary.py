"""The summary of a run: a row for each site, and a column for each design flood."""

from collections.abc import Sequence
from itertools import cycle

from pof.tables.table import Row, Table, names

_COLUMNS_BEFORE_FLOODS = names("station name status unit n_years area_km2 lat lon model")
_COLUMNS_AFTER_FLOODS = names("warnings stale note flags allowance duration needs_review")
_FROM_FIRST_FLOOD = names("model unit allowance duration")


def _flood_cells(floods: Sequence[Row], aris: Sequence[float]) -> dict[str, float | None]:
    """Return a site's design floods under their column names, such as `q100`, `ari50` or `q100_35%`."""
    labels = [f"ari{ari:g}" for ari in aris]
    if not labels:
        labels = [f"q{flood['return_period'] or 0:g}" for flood in floods]
    cells = {}
    # The floods are repeated for each allowance. Those of the first allowance keep the plain names.
    for label, flood in zip(cycle(labels), floods):
        if flood.get("allowance") != floods[0].get("allowance"):
            label += f"_{flood['allowance'] * 100:g}%"
        cells[label] = flood["design"]
    return cells


def summary_table(statuses: Sequence[Row], aris: Sequence[float]) -> Table:
    """Return the summary of the status rows. The floods are named by the values of --ari, if it was given."""
    rows = []
    flood_columns: dict[str, None] = {}
    for status in statuses:
        floods = status.get("design", ())
        row = dict(status)
        if floods:
            row |= {column: floods[0].get(column) for column in _FROM_FIRST_FLOOD}
        flood_cells = _flood_cells(floods, aris)
        row |= flood_cells
        row["note"] = " ".join(status.get("serious", ()))
        rows.append(row)
        flood_columns |= dict.fromkeys(flood_cells)
    return Table((*_COLUMNS_BEFORE_FLOODS, *flood_columns, *_COLUMNS_AFTER_FLOODS), rows)
