"""Every option, once. The command line, configs, station lists, the JSON Schema and `import pof` all use this."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pof.codes import Code
from pof.errors import UsageError, suggest
from pof.limits import MAX_RECORDS, MAX_YEARS
from pof.notes import Severity, note, send
from pof.records.site import KM2_PER_MI2
from pof.records.years import parse_gap
from pof.settings import option_types as kinds
from pof.settings.file_roles import SIDE_ROLES, FileRole
from pof.settings.option_types import COMMAS, LIST, PERCENT, Text, Texts

CONFIG_VERSION = 1
FLOOD_KEYS = ("return_period", "aep", "ari", "risk")
AREA_KEYS = ("area_km2", "area_mi2")
HISTORY_KEYS = ("perception", "historical_floods", "historic_years", "missing_years", "low_outliers")
SKEW_KEYS = ("skew", "regional_skew", "regional_skew_mse", "skew_weighting")
BULLETIN_KEYS = (*HISTORY_KEYS, *SKEW_KEYS, "keep_regulated", "psf")
ALIASES = {"t": "return_period", "return_periods": "return_period", "models": "model", "values": "value"}
ALIASES |= {"priors": "prior", "missing_values": "missing_value"}
ALIASES |= dict.fromkeys(("inputs", "gauge", "gauges"), "input")


def option(default: Any, metavar: str, description: str) -> Any:
    """Declare an option, with the placeholder and the description that its help shows."""
    return Field(default, title=metavar, description=description)


class Strict(BaseModel):
    """A frozen model that refuses unknown keys and, by default, numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)


class PerceptionPeriod(Strict):
    """Years in which any flood from `lower` to `upper` would have been recorded."""

    start_year: kinds.Year
    end_year: kinds.Year
    lower: kinds.Flow
    upper: kinds.Flow = float("inf")
    exceeded: Annotated[int, Field(ge=0)] | None = None
    station: Text | None = None


class HistoricalFlood(Strict):
    """A flood from outside the gauged record: its `value`, or its `lower` and `upper` bounds."""

    year: kinds.Year
    value: kinds.Flow | None = None
    lower: kinds.Flow | None = None
    upper: kinds.Flow | None = None
    station: Text | None = None


class Settings(Strict):
    """A pof config. Each key is an option of the command line, with _ or - between its words."""

    version: Annotated[int, Field(ge=1, le=CONFIG_VERSION)] = option(1, "N", "The version of the config format.")
    input: kinds.InputFiles = option((), "FILE", "Gauge files, folders or globs.")
    output: kinds.Output = option(
        None, "PATH", "Where to write: a .csv, .xlsx, .parquet, .json or .geojson file; for run and fetch, a folder."
    )
    format: Literal["table", "csv", "json", "geojson"] | None = option(
        None, "", "Form of standard output. [default: table on a terminal, else csv]"
    )
    quiet: bool = option(False, "", "Print errors only.")
    verbose: bool = option(False, "", "Print every note, and not only those that need a decision.")
    debug: bool = option(False, "", "Show the traceback of an error.")

    time_column: Text | None = option(None, "COLUMN", "Name or number (from 1) of the time column, or year,month,day.")
    value_column: Text | None = option(
        None, "COLUMN", "Name or number (from 1) of the value column; `all` reads each as a station."
    )
    station_column: Text | None = option(None, "COLUMN", "Name or number (from 1) of the station column.")
    station: Texts = option((), "ID", "Take only this station (repeatable). Files that name none become parts of it.")
    date_format: kinds.DateFormat | None = option(None, "FORMAT", "dmy, mdy, ymd, or a pattern such as %d/%m/%Y.")
    missing_value: Texts = option((), "TEXT", "A number or text that means no value (repeatable).")
    decimal: Literal["point", "comma"] | None = option(None, "", "The decimal mark, where the file leaves it open.")
    encoding: kinds.Encoding | None = option(None, "NAME", "The file's text encoding, such as cp1250.")
    unit: str | None = option(None, "UNIT", "The unit of the file's values, where it names none.")
    to_unit: kinds.FlowUnit | None = option(
        None, "UNIT", "Give results in m3/s, ft3/s, l/s or ML/d. Flows that you type stay in the record's unit."
    )
    year_start: kinds.Month | None = option(None, "MONTH", "First month of the year. [default: the agency's, else 1]")
    start: kinds.Date | None = option(None, "DATE", "First date or year to use.")
    end: kinds.Date | None = option(None, "DATE", "Last date or year to use.")
    min_coverage: kinds.Share = option(0.8, "SHARE", "Least observed share of a year for its maximum to count.")
    minima: bool = option(False, "", "Analyse annual minima.")
    instantaneous: bool = option(False, "", "Estimate true peaks from daily means, and count the error of that.")

    duration: kinds.Durations = option((), "TIMES", "Analyse the mean flow over each of these, such as 1d,3d,7d or 6h.")
    max_gap: kinds.Gap | None = option(
        None, "TIME", "Longest gap to interpolate in mean flows and hydrographs. [default: 2d; less if sub-daily]"
    )
    pattern: Annotated[tuple[kinds.Date, ...], COMMAS] = option(
        (), "DATE", "The observed flood that shapes a hydrograph (repeatable). [default: a typical large one]"
    )
    step: kinds.Duration | None = option(None, "TIME", "A hydrograph's interval, such as 1h. [default: the record's]")

    threshold: kinds.Threshold = option(
        "auto", "RULE", "A number, auto, rate:3, min-am, sd:3, percentile:99 or return-period:1.5."
    )
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] = option(
        "uswrc", "", "When two peaks are separate floods."
    )
    area_km2: kinds.Positive | None = option(None, "AREA", "Catchment area, for the uswrc rules. [default: the file's]")
    area_mi2: kinds.Positive | None = option(None, "AREA", "The same, in square miles.")
    separation: kinds.Duration | None = option(None, "TIME", "Least time between peaks, such as 7d or 36h.")
    trough_ratio: kinds.Ratio | None = option(None, "RATIO", "Highest trough between peaks, as a share of the peak.")
    rise_time: kinds.Duration | None = option(
        None, "TIME", "Time to rise, for cunnane. [default: mean of the five largest floods]"
    )

    model: kinds.Models = option(
        (), "NAME", "design, design:v1, design:v2, DISTRIBUTION:ESTIMATOR or COUNTS+EXCESS:ESTIMATOR (repeatable)."
    )
    seasons: kinds.Seasons | None = option(None, "MONTHS", "Fit each season apart, such as 11-4,5-10.")
    causes: Annotated[tuple[Text, ...], COMMAS] = option(
        (), "COLUMNS", "The columns of each cause's own annual maxima, or the one that labels each maximum's cause."
    )
    rating_error: kinds.Allowance | None = option(
        None, "SHARE", "The error of all flows above --rating-limit, such as 20%."
    )
    rating_limit: Annotated[float, Field(ge=0)] | None = option(None, "FLOW", "The highest gauging. [default: 0]")
    extend_from: Text | None = option(
        None, "ID", "Lengthen the other stations' annual maxima from this one's, by MOVE.3."
    )
    variable: Literal["value", "volume", "duration_days", "rise_days"] = option(
        "value", "", "The measure of each flood to analyse."
    )
    n_years: Annotated[float, Field(ge=2, le=MAX_YEARS)] | None = option(
        None, "YEARS", "Record length: to simulate, or of a hand-made table with only pot rows."
    )

    prior: Annotated[tuple[kinds.PriorText, ...], LIST] = option(
        (), "PRIOR", "rivers, flat, shape=normal:MEAN,SD or q500=normal:MEAN,SD (repeatable). [default: rivers]"
    )
    trend: Annotated[tuple[Literal["location", "scale", "rate"], ...], COMMAS] = option(
        (), "", "Let these parameters move with the year, or with --covariate."
    )
    covariate: kinds.SideTable = option(None, "FILE", "What the trend follows: a column year, and numeric columns.")
    perception: Annotated[Text | tuple[PerceptionPeriod, ...] | None, FileRole.SIDE_TABLE] = option(
        None, "FILE", "Perception thresholds (start_year,end_year,lower,upper)."
    )
    historical_floods: tuple[HistoricalFlood, ...] = option((), "", "Floods from outside the gauged record.")
    historic_years: kinds.Years = option((), "YEARS", "Years whose peaks are historic, such as 1897,1919.")
    missing_years: kinds.MissingYears | None = option(
        None, "FLOW", "Years without a peak were under this: a number, min, mean or max."
    )
    low_outliers: kinds.LowOutliers = option(
        "mgbt", "RULE", "Censor low floods: mgbt, none, or a flow. Unasked, only lp3:ema does so."
    )
    skew: Literal["station", "weighted", "regional"] | None = option(
        None, "", "lp3:ema: which skew. [default: weighted if a regional one is given]"
    )
    regional_skew: Annotated[float, Field(ge=-9, le=9)] | None = option(None, "SKEW", "lp3:ema: the regional skew.")
    regional_skew_mse: Annotated[float, Field(ge=0)] | None = option(None, "MSE", "lp3:ema: its mean square error.")
    skew_weighting: Annotated[Literal["inv", "hwn"], BeforeValidator(lambda x: str(x).lower())] = option(
        "inv", "", "lp3:ema: the Bulletin's weighting, or that of PeakFQ 7.5."
    )
    keep_regulated: bool = option(False, "", "lp3:ema: keep peaks coded as regulated or urban.")
    psf: kinds.SideFile = option(None, "FILE", "lp3:ema: a PeakFQ specification file that stands in for these options.")

    return_period: kinds.ReturnPeriods = option((), "YEARS", "Return periods, such as 2,10,100.")
    aep: kinds.Chances = option((), "P", "Annual exceedance probabilities, such as 0.01 or 1%.")
    ari: kinds.Positives = option((), "YEARS", "Mean times between exceedances, such as 0.5.")
    risk: kinds.Chances = option((), "P", "Chances of an exceedance within --lifetime, such as 0.1.")
    lifetime: kinds.Positive | None = option(
        None, "YEARS", "Years over which risk is counted. [default for a probability: 50]"
    )
    year: kinds.Year | None = option(
        None, "YEAR", "With a trend: the year, or the first of --lifetime. [default: the last observed]"
    )
    allowance: Annotated[tuple[kinds.Allowance, ...], COMMAS] = option(
        (), "SHARES", "Raise the design flood by this much, such as 20%. Several give a row each."
    )
    weight_with: kinds.SideTable = option(
        None,
        "FILE",
        "Weight with independent estimates: columns return_period or aep, estimate and variance (of log10).",
    )
    explain: kinds.ExtraTable = option(None, "FILE", "Also write the steps by which each design flood is built up.")
    value: kinds.Numbers = option((), "FLOW", "Values whose probability is wanted, such as 7689,8000.")
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] = option(
        "calibrated", "", "How the interval is found."
    )
    level: Annotated[float, PERCENT, Field(gt=0, le=0.9999)] = option(0.95, "SHARE", "Two-sided confidence level.")
    draws: kinds.Draws = option(4000, "N", "Draws for a calibrated, bootstrap or posterior interval.")
    seed: Annotated[int, Field(ge=0)] = option(1, "N", "Seed of all random draws.")

    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"] = (
        option("weibull", "", "Formula for empirical probabilities.")
    )
    low_outlier_positions: Literal["median"] | None = option(
        None, "", "Plot low outliers at the median position, as HEC-SSP does."
    )
    tests: kinds.ExtraTable = option(None, "FILE", "Also write the table of statistical tests.")
    plot: kinds.Figure = option(None, "FILE", "Also draw a figure, as .png, .svg or .pdf.")
    hazard: kinds.ExtraTable = option(
        None, "FILE", "Also write the sample and fitted hazard and mean-excess functions."
    )
    hazard_of: Literal["peaks", "record"] = option("peaks", "", "Whose hazard and mean excess to show.")
    findings: kinds.ExtraTable = option(None, "FILE", "Also write the gaps and suspect values as a table.")
    records: Annotated[int, Field(ge=2, le=MAX_RECORDS)] = option(2000, "N", "Records to simulate.")
    fit_model: kinds.Model | None = option(None, "NAME", "Fit this model instead of the true one.")

    sites: kinds.SideTable = option(
        None, "FILE", "Let the stations inform each other: columns station, lat, lon, area_km2 and any descriptors."
    )
    site: Texts = option((), "ID", "Give rows for this site alone (repeatable).")
    donors: kinds.ExtraTable = option(None, "FILE", "Also write each site's donors and their weights.")
    summary: kinds.ExtraTable = option(
        None, "FILE", "Also write the region's heterogeneity and the fit of each family."
    )
    train_years: kinds.RecordLengths = option((), "YEARS", "How many years each fit sees. [default: 15,30]")
    splits: Annotated[int, Field(ge=1, le=10_000)] | None = option(
        None,
        "N",
        "Random splits of each record; implies --split random. [default: from 2 to 20, fewer for more gauges]",
    )
    split: Literal["successive", "random", "time"] = option(
        "successive", "", "Fit the first years and then the last; random years; or only the first."
    )
    service_url: Text | None = option(None, "URL", "A mirror to fetch from, in place of the agency's own host.")
    project: Text | None = option(None, "TEXT", "The project's name, for the report.")
    author: Text | None = option(None, "TEXT", "The report's author.")
    date: Text | None = option(None, "TEXT", "The report's date.")
    stations: Annotated[Text | tuple[dict[str, Any], ...] | None, FileRole.STATION_LIST] = option(
        None, "FILE", "A station list: columns file, station and any per-gauge options."
    )
    jobs: kinds.Jobs | None = option(None, "N", "Local processes. [default: one for each core]")
    scheduler: str | None = option(None, "ADDRESS", "Run on this dask.distributed scheduler.")
    report: bool = option(True, "", "Write the report and the workbook.")
    report_format: Annotated[tuple[Literal["html", "docx"], ...], COMMAS] = option(
        (), "", "The formats of the report. [default: html]"
    )
    notes: kinds.SideFile = option(None, "FILE", "The analyst's own text for the report, in Markdown.")
    compare_with: kinds.SideFile = option(
        None, "PATH", "An earlier study or another estimate to show in the report: a design table or a run folder."
    )
    tolerance: kinds.Allowance | None = option(
        None, "SHARE", "Exit with status 3 if a flood has changed by more than this, such as 10%."
    )
    compare: bool = option(True, "", "Compare models and run the tests.")
    force: bool = option(False, "", "Analyse unchanged gauges again.")

    @property
    def side_files(self) -> list[str]:
        """The files other than the records that a result depends on."""
        paths = [getattr(self, key) for key in file_options(*SIDE_ROLES)]
        return [path for path in paths if isinstance(path, str)]

    @property
    def area(self) -> float | None:
        """The typed catchment area, in km2."""
        return self.area_km2 or self.area_mi2 and self.area_mi2 * KM2_PER_MI2

    def with_long_record(self) -> Self:
        """Have the station of --extend-from read, though --station asks for the results of others."""
        if not self.extend_from or not self.station or self.extend_from in self.station:
            return self
        return self.updated({"station": (*self.station, self.extend_from), "site": self.site or self.station})

    def given(self, *keys: str) -> list[str]:
        """Return those of the keys that the user set."""
        return [key for key in keys if key in self.model_fields_set]

    @property
    def max_gap_seconds(self) -> float | None:
        """The longest gap to interpolate, or None for the default."""
        return None if self.max_gap is None else parse_gap(self.max_gap)

    def warn_unused(self, keys: tuple[str, ...], why: str, severity: Severity = Severity.UNUSED) -> None:
        """Warn that those of the keys that the user set have no effect, and say why.

        It is only a remark if the option is in order, and merely makes no difference on this record.
        """
        idle_keys = self.given(*keys)
        if not idle_keys:
            return
        spellings = ", ".join(map(flag, idle_keys))
        verb = "has" if len(idle_keys) == 1 else "have"
        warning = note(Code.UNUSED, "{names} {verb} no effect {why}", "", severity, names=spellings, verb=verb, why=why)
        send(warning.about_options(*idle_keys))

    def stated(self) -> dict[str, Any]:
        """Return the options that the user set, with their values."""
        return {key: getattr(self, key) for key in type(self).model_fields if key in self.model_fields_set}

    def without(self, *keys: str) -> Self:
        """Return the settings with these options unset."""
        return self.model_validate({key: value for key, value in self.stated().items() if key not in keys})

    def updated(self, changes: Mapping[str, Any], origin: str = "") -> Self:
        """Return the settings with changes applied, or raise UsageError naming their `origin`.

        One way of naming the floods, or of giving the area, replaces the other ways, as it is the same choice.
        """
        changes = canonical(changes, origin)
        if all(key in changes for key in AREA_KEYS):
            raise UsageError("--area-km2 and --area-mi2 both give the area", "Keep one")
        if changes.get("seasons", self.seasons) and changes.get("causes", self.causes):
            raise UsageError("--seasons and --causes both split the floods", "Keep one")
        replaced = [key for keys in (FLOOD_KEYS, AREA_KEYS) if any(key in changes for key in keys) for key in keys]
        kept = {key: value for key, value in self.stated().items() if key not in replaced}
        try:
            return self.model_validate(kept | changes)
        except ValidationError as error:
            raise _usage_error(error, origin) from None


@cache
def file_options(*roles: FileRole) -> tuple[str, ...]:
    """Return the keys of the options whose files have any of these roles."""
    fields = Settings.model_fields
    return tuple(key for key, field in fields.items() if any(role in field.metadata for role in roles))


def flag(key: str) -> str:
    """Return an option's spelling at the command line."""
    return "-T" if key == "return_period" else f"--{key.replace('_', '-')}"


def canonical(given: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """Return options under the names of their fields, without those that are None."""
    options: dict[str, Any] = {}
    for written, value in given.items():
        key = str(written).strip().lstrip("-").lower().replace("-", "_").replace(" ", "_")
        if key in ("no_report", "no_compare") and value is not None:
            key = key[3:]
            value = str(value).lower() in ("false", "no", "off", "0")
        key = ALIASES.get(key, key)
        where = f"{origin}: " if origin else ""
        if key not in Settings.model_fields:
            raise UsageError(f"{where}'{written}' is not a known key", suggest(key, Settings.model_fields))
        if key in options:
            raise UsageError(f"{where}'{key}' is given twice", "Keep one")
        if value is not None:
            options[key] = value
    return options


def _usage_error(error: ValidationError, origin: str) -> UsageError:
    # Of a union's complaints, the one that got deepest is about what the user meant.
    first = error.errors()[0]["loc"][0]
    complaints = [item for item in error.errors() if item["loc"][0] == first]
    problem = max(complaints, key=lambda item: (item["type"] == "extra_forbidden", len(item["loc"])))
    key = str(first)
    last = str(problem["loc"][-1])
    given = problem["input"]
    subject = f"{origin}: {key}" if origin else flag(key)
    if problem["type"] == "extra_forbidden":
        known = (PerceptionPeriod if key == "perception" else HistoricalFlood).model_fields
        return UsageError(f"{subject}: '{last}' is not a known key", suggest(last, known))
    if problem["type"] == "missing":
        return UsageError(f"{subject}: an entry lacks its '{last}'", "Add it")
    if key == "version":
        return UsageError(
            f"{origin}: this pof reads configs up to version {CONFIG_VERSION}, not {given}", "Upgrade pof"
        )
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return UsageError(f"{subject} cannot be '{given}'", suggest(str(given), choices))
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".")
    reason = reason.split(", unable to")[0]
    if key in ("level", "aep", "risk", "min_coverage") and "less" in problem["msg"]:
        reason += " (a share, not a percentage without its %)"
    return UsageError(f"{subject} cannot be '{str(given)[:60]}': {reason}")
