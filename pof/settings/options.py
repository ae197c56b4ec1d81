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
from pof.settings.option_types import COMMAS, LIST, PERCENT, Conditions, Text, Texts

CONFIG_VERSION = 1
FLOOD_KEYS = ("return_period", "aep", "ari", "risk")
AREA_KEYS = ("area_km2", "area_mi2")
HISTORY_KEYS = ("perception", "historical_floods", "historic_years", "missing_years", "low_outliers")
SKEW_KEYS = ("skew", "regional_skew", "regional_skew_mse", "skew_weighting")
BULLETIN_KEYS = (*HISTORY_KEYS, *SKEW_KEYS, "keep_regulated", "psf")
ALIASES = {"t": "return_period", "return_periods": "return_period", "models": "model", "values": "value"}
ALIASES |= {"priors": "prior", "missing_values": "missing_value"}
ALIASES |= dict.fromkeys(("inputs", "gauge", "gauges"), "input")
# Four options have names that differ by one letter, so each has a second name that tells it from the others.
CLEARER_NAMES = {"station": "only_station", "stations": "station_settings", "sites": "sites_file", "site": "only_site"}
# The field that each other spelling of a key stands for.
FIELD_BY_SPELLING = ALIASES | {name: key for key, name in CLEARER_NAMES.items()}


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
    # Its water level, if no flow is known. A rating curve converts it.
    stage: float | None = None
    station: Text | None = None
    # For a mixed population: its cause, or the month or the date that gives its season.
    cause: Text | None = None
    month: kinds.Month | None = None
    date: kinds.DateOrMonth | None = None


class Settings(Strict):
    """A pof config. Each key is an option of the command line, with _ or - between its words."""

    version: Annotated[int, Field(ge=1, le=CONFIG_VERSION)] = option(1, "N", "The version of the config format.")
    input: kinds.InputFiles = option((), "FILE", "Gauge files, folders, or file patterns such as *.csv.")
    output: kinds.Output = option(
        None,
        "PATH",
        "The file to write: .csv, .xlsx, .parquet, .json, .geojson or .dss. For run and fetch, it is a folder.",
    )
    format: Literal["table", "csv", "json", "geojson"] | None = option(
        None, "", "The format of standard output. [default: table on a terminal, otherwise csv]"
    )
    quiet: bool = option(False, "", "Print errors only.")
    verbose: bool = option(False, "", "Print every note, and not only those that need a decision.")
    debug: bool = option(False, "", "Show the traceback of an error.")

    sheet: Text | None = option(None, "NAME", "Read only this sheet of a workbook, or this member of an archive.")
    skip_rows: Annotated[int, Field(ge=0)] | None = option(
        None, "N", "Skip the first N lines of the file. The next line holds the names of the columns."
    )
    where: Conditions = option(
        (),
        "COLUMN=VALUE",
        "Read only the rows with this value in this column (repeatable). COLUMN!=VALUE excludes rows.",
    )
    time_column: Text | None = option(
        None, "COLUMN", "The name or number (from 1) of the time column, or three columns such as year,month,day."
    )
    value_column: Text | None = option(
        None, "COLUMN", "The name or number (from 1) of the value column. With `all`, each column is read as a station."
    )
    station_column: Text | None = option(None, "COLUMN", "The name or number (from 1) of the station column.")
    station: Texts = option(
        (),
        "ID",
        "Read only this station of the input, so that no other gauge is a donor (repeatable). Files that name no "
        "station are joined under this name.",
    )
    date_format: kinds.DateFormat | None = option(
        None, "FORMAT", "The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y."
    )
    missing_value: Texts = option((), "TEXT", "A number or text that marks a missing value (repeatable).")
    decimal: Literal["point", "comma"] | None = option(None, "", "The decimal mark, if the file is ambiguous.")
    encoding: kinds.Encoding | None = option(None, "NAME", "The file's text encoding, such as cp1250.")
    unit: str | None = option(None, "UNIT", "The unit of the file's values, if the file does not state it.")
    to_unit: kinds.FlowUnit | None = option(
        None,
        "UNIT",
        "Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.",
    )
    year_start: kinds.Month | None = option(
        None, "MONTH", "The first month of the water year. [default: the agency's, otherwise 1; 4 for USGS low flows]"
    )
    start: kinds.Date | None = option(None, "DATE", "The first date or year to use.")
    end: kinds.Date | None = option(None, "DATE", "The last date or year to use.")
    min_coverage: kinds.Share = option(
        0.8, "SHARE", "The fraction of a year that must be observed for the year to count as complete."
    )
    months: kinds.Months | None = option(
        None, "MONTHS", "Analyse the maxima or minima of these months only, such as 4-7 or 12-2."
    )
    minima: bool = option(False, "", "Analyse annual minima, such as low flows, instead of maxima.")
    instantaneous: bool = option(
        False, "", "Estimate instantaneous peaks from daily mean flows, and include the error of that estimate."
    )

    duration: kinds.Durations = option(
        (), "TIMES", "Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h."
    )
    max_gap: kinds.Gap | None = option(
        None, "TIME", "The longest gap to interpolate in mean flows and hydrographs. [default: 2d; less if sub-daily]"
    )
    pattern: Annotated[tuple[kinds.Date, ...], COMMAS] = option(
        (),
        "DATE",
        "The date of the observed flood that gives the design hydrograph its shape (repeatable). [default: a typical "
        "large one]",
    )
    step: kinds.Duration | None = option(
        None, "TIME", "The time step of the hydrograph, such as 1h. [default: the record's]"
    )
    reservoir: kinds.SideTable = option(
        None, "FILE", "A reservoir's table, with the columns stage, storage and outflow, and their units in the header."
    )
    initial_stage: float | None = option(
        None,
        "LEVEL",
        "The reservoir's level when the flood begins. [default: the level of the mean flow, or of the first inflow "
        "of a table of hydrographs]",
    )

    threshold: kinds.Threshold = option(
        "auto",
        "RULE",
        "The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or "
        "return-period:1.5.",
    )
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] = option(
        "uswrc", "", "The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council."
    )
    area_km2: kinds.Positive | None = option(
        None, "AREA", "The catchment area in square kilometres. [default: as stated in the file]"
    )
    area_mi2: kinds.Positive | None = option(None, "AREA", "The catchment area in square miles.")
    separation: kinds.Duration | None = option(
        None, "TIME", "The minimum time between independent peaks, such as 7d or 36h."
    )
    trough_ratio: kinds.Ratio | None = option(
        None,
        "RATIO",
        "The highest flow to which the river must fall between independent peaks, as a fraction of the peak.",
    )
    rise_time: kinds.Duration | None = option(
        None, "TIME", "The time to peak, for the cunnane rule. [default: mean of the five largest floods]"
    )

    model: kinds.Models = option(
        (),
        "NAME",
        "The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (repeatable). The "
        "model `design` is a Bayesian generalised extreme value (GEV) distribution with expected probability.",
    )
    seasons: kinds.Seasons | None = option(
        None, "MONTHS", "Fit these seasons separately, as mixed populations, such as 11-4,5-10."
    )
    causes: Annotated[tuple[Text, ...], COMMAS] = option(
        (),
        "COLUMNS",
        "Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the "
        "cause of each maximum.",
    )
    rating_error: kinds.Allowance | None = option(
        None, "SHARE", "The standard error of the rating curve, shared by all flows above --rating-limit, such as 20%."
    )
    rating_limit: Annotated[float, Field(ge=0)] | None = option(
        None, "FLOW", "The highest gauged flow, above which the rating curve is extrapolated. [default: 0]"
    )
    rating_curve: kinds.SideTable = option(
        None,
        "FILE",
        "A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each "
        "flood, and converts measured stages to flows.",
    )
    extend_from: Text | None = option(
        None,
        "ID",
        "Extend the annual maxima of the other stations from this station's longer record, by maintenance of "
        "variance extension (MOVE.3).",
    )
    variable: Literal["value", "volume", "duration_days", "rise_days"] = option(
        "value", "", "The property of each flood to analyse. `value` is its peak."
    )
    n_years: Annotated[float, Field(ge=2, le=MAX_YEARS)] | None = option(
        None, "YEARS", "The record length, for a simulation or for a peaks table that has only `pot` rows."
    )

    prior: Annotated[tuple[kinds.PriorText, ...], LIST] = option(
        (),
        "PRIOR",
        "A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat, "
        "shape=normal:MEAN,SD or q500=normal:MEAN,SD (repeatable). [default: rivers]",
    )
    trend: Annotated[tuple[Literal["location", "scale", "rate"], ...], COMMAS] = option(
        (), "", "Fit a non-stationary model, in which these parameters change with time or with --covariate."
    )
    covariate: kinds.SideTable = option(
        None, "FILE", "The covariates of the trend: a table with a column `year` and a numeric column for each."
    )
    perception: Annotated[Text | tuple[PerceptionPeriod, ...] | None, FileRole.SIDE_TABLE] = option(
        None, "FILE", "A table of perception thresholds, with the columns start_year, end_year, lower and upper."
    )
    historical_floods: tuple[HistoricalFlood, ...] = option(
        (), "", "Historical floods, from outside the systematic record."
    )
    historic_years: kinds.Years = option((), "YEARS", "The years whose peaks are historical floods, such as 1897,1919.")
    missing_years: kinds.MissingYears | None = option(
        None, "FLOW", "The perception threshold of years that have no peak: a number, min, mean or max."
    )
    low_outliers: kinds.LowOutliers = option(
        "mgbt",
        "RULE",
        "Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a "
        "threshold flow. Without this option, only lp3:ema applies the test.",
    )
    skew: Literal["station", "weighted", "regional"] | None = option(
        None, "", "The skew that Bulletin 17C (lp3:ema) uses. [default: weighted if a regional one is given]"
    )
    regional_skew: Annotated[float, Field(ge=-9, le=9)] | None = option(None, "SKEW", "The regional skew, for lp3:ema.")
    regional_skew_mse: Annotated[float, Field(ge=0)] | None = option(
        None, "MSE", "The mean square error (MSE) of the regional skew, for lp3:ema."
    )
    skew_weighting: Annotated[Literal["inv", "hwn"], BeforeValidator(lambda x: str(x).lower())] = option(
        "inv", "", "How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn)."
    )
    keep_regulated: bool = option(
        False, "", "In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation."
    )
    psf: kinds.SideFile = option(
        None, "FILE", "A PeakFQ specification file, from which the options of lp3:ema are read."
    )

    return_period: kinds.ReturnPeriods = option((), "YEARS", "Return periods in years, such as 2,10,100.")
    aep: kinds.Chances = option((), "P", "Annual exceedance probabilities (AEPs), such as 0.01 or 1%.")
    ari: kinds.Positives = option((), "YEARS", "Average recurrence intervals (ARIs) in years, such as 0.5.")
    risk: kinds.Chances = option((), "P", "Probabilities of at least one exceedance within --lifetime, such as 0.1.")
    lifetime: kinds.Positive | None = option(
        None, "YEARS", "The design life in years, over which the risk is calculated. [default for a probability: 50]"
    )
    year: kinds.Year | None = option(
        None,
        "YEAR",
        "For a model with a trend, the year of the estimate, or the first year of --lifetime. [default: the last "
        "observed]",
    )
    allowance: Annotated[tuple[kinds.SignedShare, ...], COMMAS] = option(
        (),
        "SHARES",
        "A climate change allowance, such as 20% on a flood or -20% on a low flow. Each allowance gives its own row.",
    )
    weight_with: kinds.SideTable = option(
        None,
        "FILE",
        "Weight the result with independent estimates, from a table with the columns return_period or aep, estimate "
        "and variance (of log10).",
    )
    explain: kinds.ExtraTable = option(None, "FILE", "Also write a table of the steps that lead to each design flood.")
    value: kinds.Numbers = option((), "FLOW", "The values whose exceedance probability is wanted, such as 7689,8000.")
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] = option(
        "calibrated", "", "The method for the confidence interval."
    )
    level: Annotated[float, PERCENT, Field(gt=0, le=0.9999)] = option(
        0.95, "SHARE", "The two-sided level of the confidence or credible interval."
    )
    draws: kinds.Draws = option(
        4000, "N", "The number of random draws for a calibrated, bootstrap or credible interval."
    )
    seed: Annotated[int, Field(ge=0)] = option(1, "N", "The seed of the random number generator.")

    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"] = (
        option("weibull", "", "The plotting position formula.")
    )
    low_outlier_positions: Literal["median"] | None = option(
        None, "", "Plot low outliers at the median position, as HEC-SSP does."
    )
    tests: kinds.ExtraTable = option(None, "FILE", "Also write the table of statistical tests.")
    plot: kinds.Figure = option(None, "FILE", "Also draw a figure, as .png, .svg or .pdf.")
    hazard: kinds.ExtraTable = option(
        None, "FILE", "Also write the sample and fitted hazard and mean-excess functions."
    )
    hazard_of: Literal["peaks", "record"] = option(
        "peaks", "", "The series whose hazard and mean-excess functions are shown."
    )
    findings: kinds.ExtraTable = option(None, "FILE", "Also write the gaps and suspect values as a table.")
    records: Annotated[int, Field(ge=2, le=MAX_RECORDS)] = option(2000, "N", "The number of records to simulate.")
    fit_model: kinds.Model | None = option(
        None, "NAME", "Fit this model instead of the simulated (parent) distribution."
    )

    sites: kinds.SideTable = option(
        None,
        "FILE",
        "A table that describes the sites for regional pooling, with the columns station, lat, lon, area_km2 and any "
        "descriptors. For the Flood Estimation Handbook (FEH) method, it may be the folder of the NRFA Peak Flow "
        "Dataset.",
    )
    site: Texts = option(
        (), "ID", "Give results for this site only, but still read the other gauges, which may be donors (repeatable)."
    )
    exclude_donor: Texts = option(
        (), "ID", "Do not use this gauge as a donor: for pooling, or to adjust an FEH QMED (repeatable)."
    )
    donors: kinds.ExtraTable = option(None, "FILE", "Also write each site's donor gauges and their weights.")
    summary: kinds.ExtraTable = option(
        None, "FILE", "Also write the region's heterogeneity measures and the goodness of fit of each distribution."
    )
    train_years: kinds.RecordLengths = option(
        (), "YEARS", "The number of years of record to which each model is fitted. [default: 15,30]"
    )
    splits: Annotated[int, Field(ge=1, le=10_000)] | None = option(
        None,
        "N",
        "The number of random splits of each record. It implies --split random. [default: from 2 to 20, fewer for "
        "more gauges]",
    )
    split: Literal["successive", "random", "time"] = option(
        "successive",
        "",
        "Which years are fitted: the first years and then the last years, random years, or only the first years.",
    )
    service_url: Text | None = option(
        None, "URL", "The address of a mirror to download from, instead of the agency's server."
    )
    project: Text | None = option(None, "TEXT", "The project's name, for the report.")
    author: Text | None = option(None, "TEXT", "The report's author.")
    date: Text | None = option(None, "TEXT", "The report's date.")
    stations: Annotated[Text | tuple[dict[str, Any], ...] | None, FileRole.STATION_LIST] = option(
        None,
        "FILE",
        "A table that gives each gauge of a run its own settings, with the columns file, station and any options.",
    )
    jobs: kinds.Jobs | None = option(None, "N", "The number of local processes. [default: one for each core]")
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
    compare: bool = option(True, "", "Compare the candidate models, and run the statistical tests of the record.")
    force: bool = option(
        False,
        "",
        "Analyse gauges again even if they are unchanged. For fetch, replace a saved record even if it is "
        "longer or was edited.",
    )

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


def flags(key: str) -> list[str]:
    """Return an option's spelling at the command line, and its clearer name if it has one."""
    return [flag(key), flag(CLEARER_NAMES[key])] if key in CLEARER_NAMES else [flag(key)]


def field_name(written: object) -> str:
    """Return the field that a key stands for, whatever its case, hyphens or alias. The field may not exist."""
    key = str(written).strip().lstrip("-").lower().replace("-", "_").replace(" ", "_")
    return FIELD_BY_SPELLING.get(key, key)


def canonical(given: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """Return options under the names of their fields, without those that are None."""
    options: dict[str, Any] = {}
    written_as: dict[str, str] = {}
    for written, value in given.items():
        key = field_name(written)
        if key in ("no_report", "no_compare") and value is not None:
            key = key.removeprefix("no_")
            value = str(value).lower() in ("false", "no", "off", "0")
        where = f"{origin}: " if origin else ""
        if key not in Settings.model_fields:
            known = [*Settings.model_fields, *CLEARER_NAMES.values()]
            raise UsageError(f"{where}'{written}' is not a known key", suggest(key, known))
        if value is None:
            continue
        if key in options:
            raise UsageError(f"{where}'{key}' is given twice, as '{written_as[key]}' and as '{written}'", "Keep one")
        options[key] = value
        written_as[key] = written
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
