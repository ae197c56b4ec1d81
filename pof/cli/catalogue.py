"""What each command is for, and which options it takes. Nothing heavy is imported, so that `--help` is quick."""

from typing import NamedTuple


class Entry(NamedTuple):
    summary: str
    argument: str
    example: str
    # Keys of the settings, between blanks.
    options: str


_FILE = (
    "time_column value_column station_column station date_format missing_value decimal encoding unit year_start "
    "start end"
)
_PEAKS = "threshold independence area_km2 separation trough_ratio rise_time min_coverage"
_MODELS = "model seasons variable"
_EMA = (
    "perception historic_years missing_years low_outliers skew regional_skew regional_skew_mse skew_weighting "
    "keep_regulated psf"
)
_FLOODS = "return_period aep ari risk lifetime"
_INTERVALS = "uncertainty level draws seed"

COMMANDS = {
    "run": Entry(
        "Run the whole analysis, with a report, on one gauge or thousands.",
        "CONFIG.yaml | GAUGE...",
        "pof run gauge.csv -o results",
        f"stations jobs scheduler report compare force {_PEAKS} minima {_MODELS} {_FLOODS} value {_INTERVALS} "
        f"plotting_position {_EMA} {_FILE}",
    ),
    "extract": Entry(
        "Extract independent peaks and annual maxima from gauge records.",
        "GAUGE...",
        "pof extract gauge.csv --threshold rate:3 -o peaks.csv",
        f"{_PEAKS} minima seed {_FILE}",
    ),
    "fit": Entry(
        "Fit models to a peaks table or a file of annual peaks.",
        "PEAKS",
        "pof fit peaks.csv --model poisson+gp:pwm --model gev:lmom -o fit.csv",
        f"{_MODELS} minima n_years {_EMA} {_FILE}",
    ),
    "quantiles": Entry(
        "How big is the T-year flood?", "FIT", "pof quantiles fit.csv -T 10,100", f"{_FLOODS} {_INTERVALS} plot station"
    ),
    "probability": Entry(
        "How rare is this flood?",
        "FIT",
        "pof probability fit.csv --value 450 --lifetime 50",
        f"value lifetime {_INTERVALS} station",
    ),
    "compare": Entry(
        "Compare and rank models, and test the record.",
        "PEAKS",
        "pof compare peaks.csv -T 100 --tests tests.csv",
        f"{_MODELS} return_period plotting_position tests plot {_INTERVALS} minima n_years {_EMA} {_FILE}",
    ),
    "inspect": Entry(
        "Show how gauge files are read, with their gaps and suspect values.",
        "GAUGE...",
        "pof inspect gauge.csv",
        f"findings area_km2 {_FILE}",
    ),
    "thresholds": Entry(
        "Show how the peaks and the 100-year flood change with the threshold.",
        "GAUGE",
        "pof thresholds gauge.csv --plot thresholds.png",
        f"plot hazard hazard_of {_PEAKS} {_INTERVALS} {_FILE}",
    ),
    "positions": Entry(
        "Give each observed peak its plotting position.",
        "PEAKS",
        "pof positions peaks.csv --plotting-position gringorten",
        f"plotting_position low_outlier_positions minima n_years {_EMA} {_FILE}",
    ),
    "simulate": Entry(
        "Measure an estimator and its interval on records simulated from a fit.",
        "FIT",
        "pof simulate fit.csv -T 100 --records 200 --n-years 80",
        f"{_FLOODS} records n_years fit_model {_INTERVALS} station",
    ),
}
COMMON_OPTIONS = "output format quiet debug seed"
