"""The usual names of each distribution's parameters, and its quantile function (Hosking and Wallis 1997)."""

from typing import NamedTuple

from pof.models.base import PARAMETERS
from pof.models.method import ModelName
from pof.tables.fits import LOGARITHMS
from pof.tables.table import Row

# Enough for a checker to recompute a quantile to all the digits that a report prints.
PARAMETER_DIGITS = 6


class Distribution(NamedTuple):
    """How a report writes a family of distributions."""

    # Of the location, the scale and the shape. A parameter that the family lacks has no name.
    names: tuple[str, str, str]
    quantile: str
    remark: str = ""
    # Whether the parameters are moments, so that those of minima follow from those of the negated series.
    is_of_moments: bool = False


_SIGN = "The shape k follows Hosking's sign convention: k < 0 gives a heavy upper tail, and k > 0 an upper bound."
_LOCATION_SCALE_SHAPE = ("Location ξ", "Scale α", "Shape k")
DISTRIBUTIONS = {
    "gev": Distribution(
        _LOCATION_SCALE_SHAPE,
        "ξ + (α / k) [1 − (−ln F)ᵏ]",
        f"{_SIGN} Many texts on extreme values use the opposite sign.",
    ),
    "glo": Distribution(_LOCATION_SCALE_SHAPE, "ξ + (α / k) [1 − ((1 − F) / F)ᵏ]", _SIGN),
    "gumbel": Distribution(("Location ξ", "Scale α", ""), "ξ − α ln(−ln F)"),
    "normal": Distribution(
        ("Mean μ", "Standard deviation σ", ""), "μ + z σ", "z is the standard normal quantile at F.", is_of_moments=True
    ),
    "p3": Distribution(
        ("Mean μ", "Standard deviation σ", "Skew γ"),
        "μ + K σ",
        "The frequency factor K is the quantile at F of the Pearson type III distribution with mean 0, standard "
        "deviation 1 and skew γ.",
        is_of_moments=True,
    ),
    "exp": Distribution(("", "Scale α", ""), "u − α ln(1 − F)"),
    "gp": Distribution(("", "Scale α", "Shape k"), "u + (α / k) [1 − (1 − F)ᵏ]", _SIGN),
    "weibull": Distribution(("", "Scale α", "Shape c"), "u + α (−ln(1 − F))^(1 / c)"),
}
_OTHER = Distribution(("Location", "Scale", "Shape"), "")


def stated_parameters(name: ModelName, cells: Row) -> list[tuple[str, float, float | None]]:
    """Return the usual name, the value and the standard error of each parameter in a row of the fit table."""
    distribution = DISTRIBUTIONS.get(name.family.name, _OTHER)
    is_mirrored = distribution.is_of_moments and cells.get("extreme") == "min"
    subject = " of log₁₀" if name.logarithmic else ""
    if cells.get("variable") == LOGARITHMS:
        subject = " of −log₁₀"
    parameters = []
    for key, label in zip(PARAMETERS, distribution.names, strict=True):
        value = cells.get(key)
        if value is None or not label:
            continue
        if is_mirrored and key != "scale":
            value = -value
        parameters.append((f"{label}{subject}", float(value), cells.get(f"{key}_se")))
    return parameters
