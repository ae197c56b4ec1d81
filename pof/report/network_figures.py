"""Figures of many gauges: the L-moment diagram of a region, and the scores of a backtest."""

from collections.abc import Sequence

import numpy as np

from pof.distributions import FAMILIES
from pof.records.site import Site
from pof.regions.gauges import EARTH_RADIUS_KM
from pof.regions.homogeneity import TESTED_FAMILIES, Sites, l_kurtosis
from pof.report.chart import WIDTH, Axis, Chart, Panel
from pof.report.style import COLOURS, DASHES, GREY, INK, VERMILION
from pof.tables.table import Row

_MAP_HEIGHT = 300
# What the axis and its labels take from the width of a chart.
_MAP_MARGINS = 65


def region_chart(sites: Sites) -> Chart:
    """Chart the L-moment ratios of a region's sites, with the curves of the tested families."""
    l_cv, l_skewness, site_kurtosis = sites.ratios.T
    regional_cv, regional_skewness, regional_kurtosis = sites.regional[:3]
    discordant = sites.discordancy() >= sites.critical_discordancy

    left = Panel("", Axis("L-skewness"), Axis("L-kurtosis"))
    skews = np.linspace(max(l_skewness.min() - 0.05, -0.8), min(l_skewness.max() + 0.05, 0.85), 30)
    for name, colour, dash in zip(TESTED_FAMILIES, COLOURS, DASHES, strict=False):
        curve = [l_kurtosis(FAMILIES[name], skew) for skew in skews]
        left.line(skews, curve, colour=colour, style=dash, label=FAMILIES[name].title)
    left.points(l_skewness[~discordant], site_kurtosis[~discordant], colour=GREY)
    left.points(l_skewness[discordant], site_kurtosis[discordant], "x", colour=VERMILION)
    left.points(regional_skewness, regional_kurtosis, "s", colour=INK, filled=True)

    right = Panel("", Axis("L-skewness"), Axis("L-CV"))
    right.points(l_skewness[~discordant], l_cv[~discordant], colour=GREY, label="Sites")
    right.points(l_skewness[discordant], l_cv[discordant], "x", colour=VERMILION, label="Discordant")
    right.points(regional_skewness, regional_cv, "s", colour=INK, filled=True, label="Region")
    return Chart([left, right], 280, (1, 1), f"L-moment ratios of {len(l_cv)} sites")


def scores_chart(rows: Sequence[Row], across: str, cases: Sequence[str], title: str, minima: bool = False) -> Chart:
    """Chart each model's exceedances and loss, with a line for each of the `cases` in the column `across`."""
    ticks = [(float(line), case) for line, case in enumerate(cases)]
    models = list(dict.fromkeys(row["model"] for row in rows))
    panels = list[Panel]()
    labels = ("Exceedances, as a multiple of the target", "Loss relative to GEV by L-moments")
    if minima:
        labels = ("Non-exceedances, as a multiple of the target", "Loss relative to log-Pearson III")
    for name, label in zip(("exceedance_ratio", "loss_ratio"), labels, strict=True):
        first = not panels
        case_axis = Axis("", (len(cases) - 0.5, -0.5 - 0.3 * len(models)), ticks if first else [])
        panel = Panel("", Axis(label, from_zero=first), case_axis)
        panel.upright(1, colour=INK)
        for index, model in enumerate(models):
            scores = [row for row in rows if row["model"] == model]
            offset = 0.6 * ((index + 0.5) / len(models) - 0.5)
            y = np.array([cases.index(row[across]) for row in scores]) + offset
            keys = (name, f"{name}_lower", f"{name}_upper")
            value, lower, upper = np.array([[row.get(key) for row in scores] for key in keys], dtype=float)
            colour = COLOURS[index % len(COLOURS)]
            panel.segments(lower, y, upper, y, colour=colour, width=1)
            panel.points(value, y, "os^v"[index % 4], colour=colour, filled=True, label=model if first else "")
        panels.append(panel)
    return Chart(panels, 60 + 14 * len(cases) * max(len(models), 2), (1.5, 1), title)


def backtest_chart(rows: Sequence[Row], minima: bool = False) -> Chart:
    """Chart a backtest's scores for each return period and length of training record."""
    noun = "low flow" if minima else "flood"
    named = [
        {**row, "case": f"{row['return_period']:g}-year {row['duration'] or noun} from {row['train_years']} years"}
        for row in rows
    ]
    cases = list(dict.fromkeys(row["case"] for row in named))
    return scores_chart(named, "case", cases, "Scores on unseen years", minima)


def donor_map(site: Site, donors: Sequence[Row]) -> Chart:
    """Map donor gauges by their distances east and north of a site. The first, which weigh most, are named."""
    assert site.lat is not None and site.lon is not None
    lat, lon = np.array([[donor["donor_lat"], donor["donor_lon"]] for donor in donors]).T
    km_a_degree = np.radians(EARTH_RADIUS_KM)
    east = ((lon - site.lon + 180) % 360 - 180) * km_a_degree * np.cos(np.radians(site.lat))
    north = (lat - site.lat) * km_a_degree

    # Both axes have about the same scale.
    aspect = (WIDTH - _MAP_MARGINS) / _MAP_HEIGHT
    reach = 1.1 * max(np.abs(north).max(), np.abs(east).max() / aspect, 1.0)
    across = Axis("Distance east of the site (km)", (-reach * aspect, reach * aspect))
    panel = Panel("", across, Axis("Distance north of the site (km)", (-reach, reach)))
    panel.points(0, 0, "s", colour=INK, filled=True, label=f"Site ({site.station})")
    for index, (donor, colour) in enumerate(zip(donors, COLOURS, strict=False)):
        panel.points(east[index], north[index], "o^v"[index % 3], colour=colour, filled=True, label=donor["donor"])
    panel.points(east[len(COLOURS) :], north[len(COLOURS) :], colour=GREY, label="Other donors")
    return Chart([panel], _MAP_HEIGHT)
