"""The map and the table of a batch's page, from synthetic status rows."""

import re
from itertools import combinations

import numpy as np
import pytest

from pof.report.index import render_index
from pof.report.site_map import site_map


def sites(count, unit="m3/s"):
    """Return crowded sites whose design value is twice their area."""
    rng = np.random.default_rng(1)
    return [
        {"station": f"Gauge {i}", "status": "ok", "lat": rng.normal(45, 0.2), "lon": rng.normal(15, 0.2)}
        | {"area_km2": 10.0 * i, "headline": {"return_period": 100.0, "design": 20.0 * i, "unit": unit}}
        for i in range(1, count + 1)
    ]


def test_no_label_covers_another_or_a_site():
    chart = site_map(sites(60))
    boxes = [label.box for label in chart["labels"]]
    assert len(boxes) > 20
    for a, b in combinations(boxes, 2):
        assert a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top
    for _, x, y, _ in chart["points"]:
        assert not any(box.left < x < box.right and box.top < y < box.bottom for box in boxes)


@pytest.mark.parametrize(("unit", "n_colours"), [("m3/s", 1), ("mm/d", 5), ("m", 5)])
def test_only_discharges_are_coloured_per_square_kilometre(unit, n_colours):
    assert len({colour for *_, colour in site_map(sites(20, unit))["points"]}) == n_colours


def test_the_sites_that_need_review_are_marked_if_the_status_tells():
    rows = sites(3)
    assert "Needs review" not in render_index(rows, None)
    page = render_index([row | {"needs_review": index == 1} for index, row in enumerate(rows)], None)
    assert re.findall(r">(Yes|No)</td>", page) == ["No", "Yes", "No"]
    assert page.count('class="site ringed"') == 1
