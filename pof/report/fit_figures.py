"""Each fitted distribution against its sample: quantiles and density."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from pof.diagnostics.goodness import position_log_odds
from pof.models.fitting import Fit
from pof.models.sizes import Sizes
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import Peaks
from pof.report.style import BLUE, GREY, INK, labelled, quantity_of, typeset
from pof.tables.results import unit_of

# A title, the fit, its distribution and the sample that this describes.
Panel = tuple[str, Fit, Sizes, Array]


def panels(peaks: Peaks, fits: Sequence[Fit]) -> list[Panel]:
    """None for a model whose sample may be censored; its frequency curve shows the fit."""
    found = []
    for fit in fits:
        if fit.model is not None and fit.model.plain_sample:
            seasons = [f", {season}" for season in fit.model.seasons] or [""]
            parts = zip(seasons, fit.model.sizes, fit.model.samples(peaks), strict=True)
            found += [(f"{fit.name}{season}", fit, sizes, np.sort(sample)) for season, sizes, sample in parts]
    return found


@allow_nonfinite
def draw_fits(figure: Figure, rows: list[Panel], formula: str) -> None:
    for (left, right), (title, fit, sizes, sample) in zip(
        figure.subplots(len(rows), 2, squeeze=False), rows, strict=True
    ):
        assert fit.model is not None
        transform = fit.model.transform
        unit = unit_of(fit)
        variable = fit.variable
        observed = transform.back(sample)
        name = "Excess" if fit.name.counts and variable == "value" else quantity_of(unit, variable)
        left.plot(
            transform.back(sizes.value(position_log_odds(formula, len(sample)))),
            observed,
            "o",
            color=BLUE,
            fillstyle="none",
            markeredgewidth=0.8,
        )
        left.axline((observed[0], observed[0]), slope=1, color=INK, linewidth=0.8)
        left.set(title=title, xlabel=labelled("Fitted", unit), ylabel=labelled("Observed", unit))
        heights, edges, _ = right.hist(
            observed,
            bins=int(np.clip(np.sqrt(len(sample)) * 1.3, 5, 30)),
            density=True,
            color=GREY,
            edgecolor="white",
            label="Observed",
        )
        x = np.linspace(edges[0], edges[-1], 200)
        density = np.exp(sizes.family.log_density(transform.forward(x), sizes.parameters)) / transform.stretch(x)
        right.plot(x, density, color=BLUE, label="Fitted")
        right.set(
            xlabel=labelled(name, unit),
            ylabel=f"Density (per {typeset(unit) or 'unit'})",
            ylim=(0, 1.4 * np.max(heights)),
        )
        right.legend()
