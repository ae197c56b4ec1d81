"""The colours of every figure, and the names of what its axes show."""

from pof.records.site import Site

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":")
INK = "#222222"
GREY = "#999999"
GRID = "#e6e6e6"


def titled(site: Site) -> str:
    """Return a site's id and name, as the title of a figure."""
    return f"{site.station} {site.name}".strip()


def typeset(unit: str) -> str:
    """Write the cubes of a unit as superscripts."""
    return unit.replace("m3", "m³").replace("ft3", "ft³")


def labelled(quantity: str, unit: str) -> str:
    """Return the label of an axis: the quantity, and its unit in brackets."""
    return f"{quantity} ({typeset(unit) or 'unit of the record'})"
