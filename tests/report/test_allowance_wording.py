"""A climate change allowance is printed as it was given."""

from pof.report.index import render_index
from pof.report.table_figures import TABLE_FIGURES


def test_a_legend_does_not_round_an_allowance():
    flood = {"return_period": 100, "estimate": 10, "lower": 8, "upper": 13}
    rows = [flood | {"allowance": share, "design": 10 * (1 + share)} for share in (0.125, 0.2)]
    (panel,) = TABLE_FIGURES["design"].chart(rows).panels
    assert "Design value: 12.5% allowance" in [mark.label for mark in panel.marks]


def test_the_page_of_a_batch_does_not_round_an_allowance():
    headline = {"return_period": 100, "design": 11.2, "allowance": 0.1225}
    assert "allowance of 12.25%" in render_index([{"station": "A", "status": "ok", "headline": headline}], None)
