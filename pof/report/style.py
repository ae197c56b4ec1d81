"""The colours of every figure, and the names of what its axes show."""

from pof.records.site import Site

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":")
INK, GREY, GRID = "#222222", "#999999", "#e6e6e6"


def titled(site: Site) -> str:
    return f"{site.station} {site.name}".strip()


def typeset(unit: str) -> str:
    return unit.replace("m3", "m³").replace("ft3", "ft³")


def labelled(quantity: str, unit: str) -> str:
    return f"{quantity} ({typeset(unit) or 'unit of the record'})"
