"""The description of how a model of logarithms allows for years of zero flow."""

from pof.models.base import Model
from pof.report.blocks import Block, Paragraph

_ADJUSTMENT = (
    "A year with a value of zero has no logarithm. The distribution is therefore fitted to the other years, and is "
    "combined with the share of zeros by the conditional probability adjustment. The "
    "interval allows for the sampling error of that share."
)


def dry_years_method(model: Model) -> list[Block]:
    """Describe the treatment of dry years, if the model is of logarithms and has any."""
    if model.shortfall:
        text = (
            f"No distribution could be fitted, because {model.shortfall}. The result is zero where the share of dry "
            "years alone decides it, and no other value is given."
        )
        return [Paragraph(text)]
    return [Paragraph(_ADJUSTMENT)] if model.has_dry_years and model.transform.logarithmic else []
