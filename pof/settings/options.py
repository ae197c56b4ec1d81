"""Every option, once. The command line, configs, station lists, the JSON Schema and `import pof` all use this."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pof.errors import UsageError, suggest
from pof.limits import MAX_DRAWS, MAX_RECORDS, MAX_YEARS
from pof.messages import warn
from pof.settings.option_types import (
    COMMAS,
    LIST,
    Date,
    DateFormat,
    Duration,
    Encoding,
    Flow,
    LowOutliers,
    MissingYears,
    Model,
    Month,
    Positive,
    Seasons,
    Share,
    Text,
    Threshold,
    Year,
)

CONFIG_VERSION = 1
FLOOD_KEYS = ("return_period", "aep", "ari", "risk")
ALIASES = {
    "t": "return_period",
    "return_periods": "return_period",
    "models": "model",
    "values": "value",
    "missing_values": "missing_value",
    "inputs": "input",
    "gauge": "input",
    "gauges": "input",
}


def option(default: Any, metavar: str, description: str) -> Any:
    return Field(default, title=metavar, description=description)


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)


class PerceptionPeriod(Strict):
    start_year: Year
    end_year: Year
    lower: Flow
    upper: Flow = float("inf")


class HistoricalFlood(Strict):
    """A flood from outside the gauged record: its `value`, or its `lower` and `upper` bounds."""

    year: Year
    value: Flow | None = None
    lower: Flow | None = None
    upper: Flow | None = None


class Settings(Strict):
    """A pof config. Each key is an option of the command line, with _ or - between its words."""

    version: Annotated[int, Field(ge=1, le=CONFIG_VERSION)] = option(1, "N", "The version of the config format.")
    input: Annotated[tuple[Text, ...], LIST] = option((), "FILE", "Gauge files or globs.")
    output: Text | None = option(None, "PATH", "Where to write: a .csv, .parquet or .json file; for run, a folder.")
    format: Literal["table", "csv", "json"] | None = option(
        None, "", "Form of standard output. [default: table on a terminal, else csv]"
    )
    quiet: bool = option(False, "", "Print errors only.")
    debug: bool = option(False, "", "Show the traceback of an error.")

    time_column: Text | None = option(None, "COLUMN", "Name or number (from 1) of the time column, or year,month,day.")
    value_column: Text | None = option(None, "COLUMN", "Name or number (from 1) of the value column.")
    station_column: Text | None = option(None, "COLUMN", "Name or number (from 1) of the station column.")
    station: Annotated[tuple[Text, ...], LIST] = option(
        (), "ID", "Take only this station (repeatable). Files that name none become parts of it."
    )
    date_format: DateFormat | None = option(None, "FORMAT", "dmy, mdy, ymd, or a pattern such as %d/%m/%Y.")
    missing_value: Annotated[tuple[Text, ...], LIST] = option(
        (), "TEXT", "A number or text that means no value (repeatable)."
    )
    decimal: Literal["point", "comma"] | None = option(None, "", "The decimal mark, where the file leaves it open.")
    encoding: Encoding | None = option(None, "NAME", "The file's text encoding, such as cp1250.")
    unit: str | None = option(None, "UNIT", "The unit to show. Values are never converted.")
    year_start: Month | None = option(None, "MONTH", "First month of the year. [default: the agency's, else 1]")
    start: Date | None = option(None, "DATE", "First date or year to use.")
    end: Date | None = option(None, "DATE", "Last date or year to use.")
    min_coverage: Annotated[float, Field(ge=0, le=1)] = option(
        0.8, "SHARE", "Least observed share of a year for its maximum to count."
    )
    minima: bool = option(False, "", "Analyse annual minima.")

    threshold: Threshold = option(
        "auto", "RULE", "A number, auto, rate:3, min-am, sd:3, percentile:99 or return-period:1.5."
    )
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] = option(
        "uswrc", "", "When two peaks are separate floods."
    )
    area_km2: Positive | None = option(None, "AREA", "Catchment area, for the uswrc rules. [default: the file's]")
    separation: Duration | None = option(None, "TIME", "Least time between peaks, such as 7d or 36h.")
    trough_ratio: Annotated[float, Field(gt=0, le=1)] | None = option(
        None, "RATIO", "Highest trough between peaks, as a share of the peak."
    )
    rise_time: Duration | None = option(
        None, "TIME", "Time to rise, for cunnane. [default: mean of the five largest floods]"
    )

    model: Annotated[tuple[Model, ...], COMMAS] = option(
        (), "NAME", "COUNTS+EXCESS:ESTIMATOR or DISTRIBUTION:ESTIMATOR (repeatable)."
    )
    seasons: Seasons | None = option(None, "MONTHS", "Fit each season apart, such as 11-4,5-10.")
    variable: Literal["value", "volume", "duration_days", "rise_days"] = option(
        "value", "", "The measure of each flood to analyse."
    )
    n_years: Annotated[float, Field(ge=2, le=MAX_YEARS)] | None = option(
        None, "YEARS", "Record length: to simulate, or of a hand-made table with only pot rows."
    )

    perception: Text | tuple[PerceptionPeriod, ...] | None = option(
        None, "FILE", "lp3:ema: perception thresholds (start_year,end_year,lower,upper)."
    )
    historical_floods: tuple[HistoricalFlood, ...] = option((), "", "lp3:ema: floods from outside the gauged record.")
    historic_years: Annotated[tuple[Year, ...], COMMAS] = option(
        (), "YEARS", "lp3:ema: years whose peaks are historic, such as 1897,1919."
    )
    missing_years: MissingYears | None = option(
        None, "FLOW", "lp3:ema: years without a peak were under this: a number, min, mean or max."
    )
    low_outliers: LowOutliers = option("mgbt", "RULE", "lp3:ema: mgbt, none, or a flow.")
    skew: Literal["station", "weighted", "regional"] | None = option(
        None, "", "lp3:ema: which skew. [default: weighted if a regional one is given]"
    )
    regional_skew: Annotated[float, Field(ge=-9, le=9)] | None = option(None, "SKEW", "lp3:ema: the regional skew.")
    regional_skew_mse: Annotated[float, Field(ge=0)] | None = option(None, "MSE", "lp3:ema: its mean square error.")
    skew_weighting: Annotated[Literal["inv", "hwn"], BeforeValidator(lambda x: str(x).lower())] = option(
        "inv", "", "lp3:ema: the Bulletin's weighting, or that of PeakFQ 7.5."
    )
    keep_regulated: bool = option(False, "", "lp3:ema: keep peaks coded as regulated or urban.")
    psf: Text | None = option(None, "FILE", "lp3:ema: a PeakFQ specification file that stands in for these options.")

    return_period: Annotated[tuple[Annotated[float, Field(gt=1)], ...], COMMAS] = option(
        (), "YEARS", "Return periods, such as 2,10,100."
    )
    aep: Annotated[tuple[Share, ...], COMMAS] = option((), "P", "Annual exceedance probabilities, such as 0.01.")
    ari: Annotated[tuple[Positive, ...], COMMAS] = option((), "YEARS", "Mean times between exceedances, such as 0.5.")
    risk: Annotated[tuple[Share, ...], COMMAS] = option(
        (), "P", "Chances of an exceedance within --lifetime, such as 0.1."
    )
    lifetime: Positive | None = option(
        None, "YEARS", "Years over which risk is counted. [default for a probability: 50]"
    )
    value: Annotated[tuple[float, ...], COMMAS] = option(
        (), "FLOW", "Values whose probability is wanted, such as 7689,8000."
    )
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "none"] = option(
        "calibrated", "", "How the interval is found."
    )
    level: Annotated[float, Field(gt=0, le=0.9999)] = option(0.95, "SHARE", "Two-sided confidence level.")
    draws: Annotated[int, Field(ge=20, le=MAX_DRAWS)] = option(
        4000, "N", "Draws for a calibrated or bootstrap interval."
    )
    seed: Annotated[int, Field(ge=0)] = option(1, "N", "Seed of all random draws.")

    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"] = (
        option("weibull", "", "Formula for empirical probabilities.")
    )
    low_outlier_positions: Literal["median"] | None = option(
        None, "", "Plot low outliers at the median position, as HEC-SSP does."
    )
    tests: Text | None = option(None, "FILE", "Also write the table of statistical tests.")
    plot: Text | None = option(None, "FILE", "Also draw a figure, as .png, .svg or .pdf.")
    hazard: Text | None = option(None, "FILE", "Also write the sample and fitted hazard and mean-excess functions.")
    hazard_of: Literal["peaks", "record"] = option("peaks", "", "Whose hazard and mean excess to show.")
    findings: Text | None = option(None, "FILE", "Also write the gaps and suspect values as a table.")
    records: Annotated[int, Field(ge=2, le=MAX_RECORDS)] = option(2000, "N", "Records to simulate.")
    fit_model: Model | None = option(None, "NAME", "Fit this model instead of the true one.")

    stations: Text | tuple[dict[str, Any], ...] | None = option(
        None, "FILE", "A station list: columns file, station and any per-gauge options."
    )
    jobs: Annotated[int, Field(ge=-1, le=1024)] | None = option(
        None, "N", "Local processes. [default: one for each core]"
    )
    scheduler: str | None = option(None, "ADDRESS", "Run on this dask.distributed scheduler.")
    report: bool = option(True, "", "Write the HTML report.")
    compare: bool = option(True, "", "Compare models and run the tests.")
    force: bool = option(False, "", "Analyse unchanged gauges again.")

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if key in self.model_fields_set]

    def warn_unused(self, keys: tuple[str, ...], why: str) -> None:
        if idle := [flag(key) for key in self.given(*keys)]:
            warn(f"{', '.join(idle)} {'has' if len(idle) == 1 else 'have'} no effect {why}.")

    def stated(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in type(self).model_fields if key in self.model_fields_set}

    def updated(self, changes: Mapping[str, Any], origin: str = "") -> Self:
        """A way of naming floods replaces the other ways, as it is the same choice."""
        changes = canonical(changes, origin)
        replaced = FLOOD_KEYS if any(key in changes for key in FLOOD_KEYS) else ()
        try:
            return self.model_validate(
                {key: value for key, value in self.stated().items() if key not in replaced} | changes
            )
        except ValidationError as error:
            raise UsageError(_explained(error, origin)) from None


def flag(key: str) -> str:
    return "-T" if key == "return_period" else f"--{key.replace('_', '-')}"


def canonical(given: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """Under the fields' own names, without the empty ones."""
    found: dict[str, Any] = {}
    for written, value in given.items():
        key = str(written).strip().lstrip("-").lower().replace("-", "_").replace(" ", "_")
        if key in ("no_report", "no_compare") and value is not None:
            key, value = key[3:], str(value).lower() in ("false", "no", "off", "0")
        key = ALIASES.get(key, key)
        if key not in Settings.model_fields:
            raise UsageError(
                f"{origin}{': ' * bool(origin)}'{written}' is not a known key. {suggest(key, Settings.model_fields)}"
            )
        if key in found:
            raise UsageError(f"{origin}: '{key}' is given twice. Keep one.")
        if value is not None:
            found[key] = value
    return found


def _explained(error: ValidationError, origin: str) -> str:
    # Of a union's complaints, the one that got deepest is about what the user meant.
    first = error.errors()[0]["loc"][0]
    problem = max(
        (item for item in error.errors() if item["loc"][0] == first),
        key=lambda item: (item["type"] == "extra_forbidden", len(item["loc"])),
    )
    key, last, given = str(first), str(problem["loc"][-1]), problem["input"]
    subject = f"{origin}: {key}" if origin else flag(key)
    if problem["type"] == "extra_forbidden":
        known = (PerceptionPeriod if key == "perception" else HistoricalFlood).model_fields
        return f"{subject}: '{last}' is not a known key. {suggest(last, known)}"
    if problem["type"] == "missing":
        return f"{subject}: an entry lacks its '{last}'. Add it."
    if key == "version":
        return f"{origin}: this pof reads configs up to version {CONFIG_VERSION}, not {given}. Upgrade pof."
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{subject} cannot be '{given}'. {suggest(str(given), choices)}"
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".")
    reason = reason.split(", unable to")[0] + (
        " (a share, not a percentage)" if key in ("level", "aep", "risk", "min_coverage") and "less" in reason else ""
    )
    return f"{subject} cannot be '{str(given)[:60]}': {reason}{'' if reason.endswith('?') else '.'}"
