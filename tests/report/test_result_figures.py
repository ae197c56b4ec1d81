"""What the figure of a Python result shows."""

import numpy as np
import pandas as pd
import pytest
from helpers import DAILY, LITIJA, NETWORK, SAMPLES
from matplotlib.figure import Figure

import pof as package
from pof.report.chart import Chart, Panel
from pof.report.svg import as_svg

MAXIMA = np.random.default_rng(0).gumbel(300, 80, 40)


def test_figures_come_back_as_matplotlib_figures():
    network = SAMPLES / "synthetic_network.csv"
    results = [package.design(MAXIMA), package.fit(MAXIMA), package.region(network)]
    results.append(package.backtest(network, model="lp3:mom", splits=2))
    for result in results:
        figure = package.plot(result)
        assert isinstance(figure, Figure) and figure.axes[0].has_data()


@pytest.mark.usefixtures("study_files")
def test_python_draws_what_the_command_line_draws():
    assert package.plot(package.compare("am.csv", "gev:lmom")).axes
    with pytest.raises(package.UsageError, match="one station"):
        package.plot(package.quantiles(package.fit(NETWORK), 100))


def test_the_figures_of_quantiles_show_weighted_floods_and_name_durations():
    weights = pd.DataFrame({"aep": [0.01], "estimate": 5000, "variance": 0.001})
    floods = package.quantiles(package.fit(LITIJA), weight_with=weights)
    weighted_curve, at_site, independent = (line.get_ydata() for line in package.plot(floods).axes[0].lines[-3:])
    assert weighted_curve[-1] == pytest.approx(floods.estimate[0])
    assert (at_site[0], independent[0]) == (floods.site_estimate[0], floods.independent_estimate[0])
    (axes,) = package.plot(package.fit(package.extract(DAILY, duration="1d,7d"), "gev:lmom")).axes
    assert axes.get_ylabel() == "Mean discharge (m³/s)"
    assert [label[:5] for label in axes.get_legend_handles_labels()[1]] == ["1-day", "7-day"]


def test_a_report_can_draw_the_diamond_that_marks_the_estimate_at_the_site():
    panel = Panel()
    panel.points([1, 2], [3, 4], "D", colour="#123456")
    assert 'stroke="#123456"' in as_svg(Chart([panel], 100))
