"""What each command is for, and which options it takes. Nothing heavy is imported, so that `--help` is quick."""

from typing import NamedTuple


class Command(NamedTuple):
    """A command's help, and the options that it takes."""

    summary: str
    argument: str
    example: str
    # Keys of the settings, between blanks.
    options: str
    # The options that `--help` shows, in its order. `--help-all` shows the others too.
    common: str


_FILE = (
    "sheet skip_rows where time_column value_column station_column station date_format missing_value decimal "
    "encoding unit to_unit year_start start end"
)
_PEAKS = (
    "threshold independence area_km2 area_mi2 separation trough_ratio rise_time min_coverage duration max_gap months"
)
_MODELS = "model seasons causes variable prior trend covariate rating_error rating_limit rating_curve extend_from"
_EMA = (
    "perception historic_years missing_years low_outliers skew regional_skew regional_skew_mse skew_weighting "
    "keep_regulated psf"
)
_FLOODS = "return_period aep ari risk lifetime year"
_INTERVALS = "uncertainty level draws seed"

COMMANDS = {
    "design": Command(
        "Estimate the design flood, with the best estimate and its confidence or credible interval.",
        "INPUT...",
        "pof design gauge.csv -T 100",
        f"{_FLOODS} weight_with instantaneous allowance sites site exclude_donor donors explain plot "
        f"{_MODELS} {_INTERVALS} {_PEAKS} "
        f"minima n_years {_EMA} {_FILE}",
        common="return_period aep model level allowance instantaneous area_km2 sites site to_unit plot output",
    ),
    "hydrograph": Command(
        "Make a design hydrograph by scaling an observed flood to the design peak and volumes.",
        "INPUT...",
        "pof hydrograph gauge.csv -T 100 --duration 1d,3d,7d --step 1h",
        f"{_FLOODS} pattern step weight_with instantaneous allowance sites site exclude_donor plot "
        f"{_MODELS} {_INTERVALS} "
        f"{_PEAKS} {_EMA} {_FILE}",
        common="return_period aep duration step pattern allowance instantaneous area_km2 to_unit plot output",
    ),
    "route": Command(
        "Route a hydrograph or a gauge record through a reservoir, by the level-pool method.",
        "INFLOW...",
        "pof route hydrograph.csv --reservoir dam.csv",
        f"reservoir initial_stage max_gap area_km2 plot {_FILE}",
        common="reservoir initial_stage where station to_unit plot output",
    ),
    "run": Command(
        "Run a complete flood frequency analysis of one or many gauges, and write its report.",
        "CONFIG.yaml | GAUGE...",
        "pof run gauge.csv -o results",
        f"stations report report_format notes compare_with compare force weight_with instantaneous allowance "
        f"sites site exclude_donor project author date "
        f"pattern step reservoir initial_stage {_PEAKS} minima {_MODELS} {_FLOODS} value {_INTERVALS} "
        f"plotting_position {_EMA} {_FILE}",
        common="output return_period model allowance instantaneous area_km2 sites site stations report_format jobs",
    ),
    "diff": Command(
        "Compare the design floods of two studies, and give the reason for each change.",
        "OLD NEW",
        "pof diff results_2020 results --tolerance 10%",
        "tolerance station plot",
        common="tolerance station plot output",
    ),
    "fetch": Command(
        "Download gauge records from the USGS, the Water Survey of Canada or the UK's NRFA.",
        "SOURCE:ID...",
        "pof fetch usgs:03335000 wsc:08MF005 nrfa:39001 -o gauges",
        "service_url force",
        common="output force service_url",
    ),
    "extract": Command(
        "Extract the annual maximum and peaks-over-threshold series from gauge records.",
        "GAUGE...",
        "pof extract gauge.csv --threshold rate:3 -o peaks.csv",
        f"{_PEAKS} minima instantaneous rating_curve variable causes extend_from seed {_FILE}",
        common="threshold independence area_km2 year_start duration minima instantaneous station output",
    ),
    "fit": Command(
        "Fit probability distributions to a peaks table or a file of annual maxima.",
        "PEAKS",
        "pof fit peaks.csv --model poisson+gp:pwm --model gev:lmom -o fit.csv",
        f"{_MODELS} exclude_donor minima duration n_years {_EMA} {_FILE}",
        common="model prior perception regional_skew regional_skew_mse seasons trend station output",
    ),
    "quantiles": Command(
        "Estimate the flood of a given return period or annual exceedance probability (AEP).",
        "FIT",
        "pof quantiles fit.csv -T 10,100",
        f"{_FLOODS} weight_with rating_curve {_INTERVALS} plot station to_unit",
        common="return_period aep ari risk lifetime uncertainty level to_unit plot output",
    ),
    "probability": Command(
        "Estimate the annual exceedance probability (AEP) and return period of a given flood.",
        "FIT",
        "pof probability fit.csv --value 450 --lifetime 50",
        f"value lifetime year {_INTERVALS} station to_unit",
        common="value lifetime uncertainty level station to_unit output",
    ),
    "compare": Command(
        "Rank models by goodness of fit, and test the assumptions about the record.",
        "PEAKS",
        "pof compare peaks.csv -T 100 --tests tests.csv",
        f"{_MODELS} return_period plotting_position tests plot {_INTERVALS} minima duration n_years {_EMA} {_FILE}",
        common="model return_period tests plotting_position level station plot output",
    ),
    "backtest": Command(
        "Validate design floods against years of record that were withheld from the fit.",
        "INPUT...",
        "pof backtest gauges.csv --train-years 15,30 -T 100",
        f"train_years splits split return_period sites plot model seasons prior trend level draws minima "
        f"{_PEAKS} {_FILE}",
        common="train_years split return_period model sites minima plot output jobs",
    ),
    "region": Command(
        "Compute Hosking and Wallis's discordancy, heterogeneity and goodness-of-fit measures.",
        "INPUT...",
        "pof region gauges.csv --summary summary.csv",
        f"summary plot min_coverage {_FILE}",
        common="summary min_coverage station start end plot output",
    ),
    "inspect": Command(
        "Show how gauge files are read, and list their gaps and suspect values.",
        "GAUGE...",
        "pof inspect gauge.csv",
        f"findings area_km2 area_mi2 {_FILE}",
        common="findings sheet skip_rows time_column value_column station_column date_format missing_value unit",
    ),
    "read": Command(
        "Convert gauge files to one plain table of the values that pof reads from them.",
        "GAUGE...",
        "pof read gauge.txt -o record.csv",
        f"area_km2 area_mi2 {_FILE}",
        common="sheet skip_rows time_column value_column date_format missing_value unit to_unit station output",
    ),
    "thresholds": Command(
        "Show how the peaks-over-threshold series and the 100-year flood vary with the threshold.",
        "GAUGE",
        "pof thresholds gauge.csv --plot thresholds.png",
        f"plot hazard hazard_of {_PEAKS} {_INTERVALS} {_FILE}",
        common="independence area_km2 separation year_start station hazard plot output",
    ),
    "positions": Command(
        "Compute the plotting position (empirical exceedance probability) of each observed peak.",
        "PEAKS",
        "pof positions peaks.csv --plotting-position gringorten",
        f"plotting_position low_outlier_positions extend_from minima duration n_years {_EMA} {_FILE}",
        common="plotting_position perception low_outliers minima station output",
    ),
    "simulate": Command(
        "Measure an estimator's bias and confidence interval coverage by Monte Carlo simulation.",
        "FIT",
        "pof simulate fit.csv -T 100 --records 200 --n-years 80",
        f"{_FLOODS} records n_years fit_model {_INTERVALS} station",
        common="return_period records n_years fit_model uncertainty level seed output",
    ),
}
COMMON_OPTIONS = "output format quiet verbose debug seed jobs scheduler"

# The headings of `--help-all`. An option goes under the first that has it.
TOPICS = {
    "Output": "output format to_unit plot explain tests summary findings hazard hazard_of",
    "Design floods and exceedance probabilities": f"{_FLOODS} value allowance weight_with",
    "Comparison of studies": "tolerance",
    "Downloads": "service_url",
    "Sites and regional pooling": "station site sites exclude_donor donors",
    "Volumes and hydrographs": "duration max_gap pattern step",
    "Reservoirs": "reservoir initial_stage",
    "Split-sample validation": "train_years splits split",
    "Annual series and peaks over a threshold": f"{_PEAKS} minima instantaneous",
    "Plotting positions": "plotting_position low_outlier_positions",
    "Simulation": "records fit_model",
    "Distributions and fitting": f"{_MODELS} n_years",
    "Historical floods and low outliers": "perception historic_years missing_years low_outliers",
    "Bulletin 17C": _EMA,
    "Confidence and credible intervals": _INTERVALS,
    "Input files": _FILE,
    "Report": "report report_format notes compare_with compare project author date",
    "Batch processing": "stations jobs scheduler force",
    "General": "config quiet verbose debug",
}


def options_by_topic(command: str) -> dict[str, list[str]]:
    """Group a command's options under the headings of its help."""
    unplaced = list(dict.fromkeys(f"{COMMANDS[command].options} {COMMON_OPTIONS} config".split()))
    by_topic: dict[str, list[str]] = {}
    for topic, keys in (TOPICS | {"Other options": " ".join(unplaced)}).items():
        for key in keys.split():
            if key in unplaced:
                unplaced.remove(key)
                by_topic.setdefault(topic, []).append(key)
    return by_topic
