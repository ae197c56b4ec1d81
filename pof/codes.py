"""The code of every note, declared once with its topic, its rank and its meaning.

A released code never changes. `make generated` writes the tables of docs/flags.md from this module.
"""

from enum import Enum, StrEnum
from typing import Self


class Rank(Enum):
    """Whether a flag needs the analyst's decision before its result is adopted."""

    REVIEW = "review"
    INFORMATION = "information"


class Topic(Enum):
    """What a note is about. The first four topics hold the flags of results."""

    RIVER = "The flood regime"
    RECORD = "The record"
    EVIDENCE = "Historical floods, priors and other gauges"
    RESULT = "The fit and the result"
    COMMAND = "Warnings about a whole command"
    REMARK = "Remarks on what was done"
    BASIS = "The basis of an estimate"


class Code(StrEnum):
    """The kind of a note. As text, it is the code that the column `flags` holds."""

    topic: Topic
    rank: Rank
    meaning: str
    advice: str

    def __new__(cls, text: str, topic: Topic, meaning: str, advice: str = "", rank: Rank = Rank.INFORMATION) -> Self:
        """Make a code from its line of the table below."""
        code = str.__new__(cls, text)
        code._value_ = text
        code.topic = topic
        code.rank = rank
        code.meaning = meaning
        code.advice = advice
        return code

    TREND = (
        "trend",
        Topic.RIVER,
        "The Mann-Kendall test finds a trend in the annual series, at the 5% level.",
        "Consider `--trend`, or a climate change allowance.",
    )
    STEP = (
        "step",
        Topic.RIVER,
        "Pettitt's test finds a step change in the annual series, at the 5% level.",
        "Look for a dam or a new rating curve. `--start` leaves out the earlier years.",
    )
    LARGE_STEP = (
        "large_step",
        Topic.RIVER,
        "The annual series has a large and highly significant step change, such as a dam causes.",
        "Find the cause. `--start` leaves out the earlier years.",
        Rank.REVIEW,
    )
    STRONG_TREND = (
        "strong_trend",
        Topic.RIVER,
        "The annual series has a large and highly significant trend, but the model is stationary.",
        "Find the cause. Consider `--trend` or `--start`.",
        Rank.REVIEW,
    )
    SERIAL_CORRELATION = (
        "serial_correlation",
        Topic.RIVER,
        "Successive floods are correlated.",
        "For peaks over a threshold, try a longer `--separation`.",
    )
    RECORD_CONTRADICTS = (
        "record_contradicts",
        Topic.RIVER,
        "The largest floods would be very unlikely under the fitted model.",
        "Check those floods. Consider `--seasons`, `--causes` or historical floods.",
        Rank.REVIEW,
    )
    REGULATED = (
        "regulated",
        Topic.RIVER,
        "The agency codes some peaks as affected by regulation or urbanisation.",
        "Decide whether those years represent the catchment of the future.",
        Rank.REVIEW,
    )
    DRY_YEARS = ("dry_years", Topic.RIVER, "The flow is zero in some years.")
    SHORT_RECORD = (
        "short_record",
        Topic.RIVER,
        "The record is shorter than 10 years.",
        "Pool it with donor gauges, using `--sites`.",
        Rank.REVIEW,
    )

    DAILY_MEANS = (
        "daily_means",
        Topic.RECORD,
        "The values are daily mean flows, which are lower than the instantaneous peaks.",
        "`--instantaneous` estimates the peaks.",
    )
    MIXED_PEAKS = (
        "mixed_peaks",
        Topic.RECORD,
        "The series mixes instantaneous peaks with daily mean flows, which make up at least a quarter of it.",
        "Give the daily record with `--instantaneous`, or choose the years of measured peaks with `--start`.",
        Rank.REVIEW,
    )
    PARTLY_REGULATED = (
        "partly_regulated",
        Topic.RECORD,
        "Some peaks are affected to an unknown degree by regulation or diversion (USGS code 5). They are included.",
    )
    UNKNOWN_AREA = (
        "unknown_area",
        Topic.RECORD,
        "A gauge above a confluence has no catchment area, so any ungauged area below the gauges is left out.",
        "Give its `area_km2` in the sites file.",
        Rank.REVIEW,
    )
    SUMMED_RECORDS = (
        "summed_records",
        Topic.RECORD,
        "The note states an assumption that was made to add the records above a confluence.",
    )
    SMALL_CATCHMENT = (
        "small_catchment",
        Topic.RECORD,
        "The catchment is so small that peaks estimated from daily means may be far too low.",
        "Use measured peaks.",
        Rank.REVIEW,
    )
    UNCALIBRATED_PEAKS = (
        "uncalibrated_peaks",
        Topic.RECORD,
        "Too few measured peaks overlap the daily record to calibrate the estimated peaks.",
    )
    FLOOD_LEFT_OUT = (
        "flood_left_out",
        Topic.RECORD,
        "A large flood is in the input, but this fit does not use it. The note names it.",
        "Choose a model that can use it, such as `design`.",
        Rank.REVIEW,
    )
    PART_YEAR = (
        "part_year",
        Topic.RECORD,
        "A large flood occurred in an incomplete year, so it is a lower bound of that year's maximum.",
    )
    GAP_FILLED = (
        "gap_filled",
        Topic.RECORD,
        "The result depends on values that were interpolated across short gaps.",
        "`--max-gap` sets the longest gap that is interpolated.",
    )
    GAP_IN_FLOOD = (
        "gap_in_flood",
        Topic.RECORD,
        "A gap may hide part of a large flood, or of a severe drought.",
        "Fill the gap from other evidence, if you can.",
        Rank.REVIEW,
    )
    YEAR_BOUNDARY = (
        "year_boundary",
        Topic.RECORD,
        "One event counts in two years, or many annual extremes occur near the start of the water year.",
        "Use the `--year-start` that the note names.",
    )
    OLD_FLOODS = (
        "old_floods",
        Topic.RECORD,
        "Large historical floods occurred long before the systematic record, and have no perception threshold.",
        "Give `--perception`.",
        Rank.REVIEW,
    )
    SPOT_GAUGINGS = (
        "spot_gaugings",
        Topic.RECORD,
        "The values look like occasional gaugings, which miss the floods.",
        "Use a continuous record or annual peaks.",
        Rank.REVIEW,
    )
    PEAKS_LEFT_OUT = (
        "peaks_left_out",
        Topic.RECORD,
        "Peaks that the agency has coded, such as dam failures, are not used.",
    )
    BOUNDS_AS_EXACT = (
        "bounds_as_exact",
        Topic.RECORD,
        "Peaks that are only bounds are taken as exact by this model.",
        "Use `design`, `lp3:ema`, or the estimator `mle` or `bayes`.",
    )
    UNMEASURED_FLOOD = (
        "unmeasured_flood",
        Topic.RECORD,
        "A flood is listed without its flow, and is not used.",
        "Give its bounds as a historical flood.",
        Rank.REVIEW,
    )
    SPIKE = (
        "spike",
        Topic.RECORD,
        "An isolated large value lies between ordinary values, and may be an error.",
        "Check it. `--missing-value` removes it.",
        Rank.REVIEW,
    )
    OUTLYING_VALUE = (
        "outlying_value",
        Topic.RECORD,
        "One value is far larger than all the others, and may be an error.",
        "Check it for a typing error or a change of unit.",
        Rank.REVIEW,
    )
    ODD_YEARS = (
        "odd_years",
        Topic.RECORD,
        "Some years are far from the rest of the record, or lie in the future.",
        "Check them for a typing error.",
        Rank.REVIEW,
    )
    AGENCY_FLAG = ("agency_flag", Topic.RECORD, "The agency marks some of the largest floods as estimated or doubtful.")
    POSSIBLE_MISSING_CODE = (
        "possible_missing_code",
        Topic.RECORD,
        "The largest value may be a code for a missing value.",
        "If it is, give `--missing-value`.",
        Rank.REVIEW,
    )
    LONE_DAY = (
        "lone_day",
        Topic.RECORD,
        "One day lies far from the rest of a continuous record, so its year may be a typing error.",
        "Check its date.",
        Rank.REVIEW,
    )
    NOT_FLOW = ("not_flow", Topic.RECORD, "The values and the results are not discharges.")
    UNIT_OVERRULED = (
        "unit_overruled",
        Topic.RECORD,
        "`--unit` differs from the unit that the file names.",
        "To convert the values, use `--to-unit`.",
        Rank.REVIEW,
    )
    UNKNOWN_UNIT = (
        "unknown_unit",
        Topic.RECORD,
        "The file states a unit that pof does not fully understand. The results are in that unit, and are not "
        "converted.",
        "Give `--unit`.",
    )
    UNIT_MULTIPLIER = (
        "unit_multiplier",
        Topic.RECORD,
        "A title or a note in the file may give the values a multiplier, which is not applied.",
        "If it applies, write the whole unit in the column's name.",
        Rank.REVIEW,
    )
    TYPED_UNIT = (
        "typed_unit",
        Topic.RECORD,
        "The unit of a flow that you gave is in doubt, or an AEP could be either a fraction or a percentage.",
        "Name the record's unit with `--unit`, or put the unit in the column's title.",
        Rank.REVIEW,
    )
    COARSE_STEP = (
        "coarse_step",
        Topic.RECORD,
        "The values are so far apart in time that floods may have been missed.",
        "",
        Rank.REVIEW,
    )
    SEASONAL_GAUGE = (
        "seasonal_gauge",
        Topic.RECORD,
        "The gauge operates for part of each year, so the results describe that season alone.",
    )
    PARTIAL_DOWNLOAD = (
        "partial_download",
        Topic.RECORD,
        "The file is one page of a longer reply, so the record is incomplete.",
        "Download the whole record.",
        Rank.REVIEW,
    )
    LENGTH_ASSUMED = (
        "length_assumed",
        Topic.RECORD,
        "The length of the record is assumed to be the period from its first peak to its last.",
        "Give `--n-years`.",
        Rank.REVIEW,
    )
    CONFLICTING_VALUES = (
        "conflicting_values",
        Topic.RECORD,
        "One time has several different values. The note says which was used.",
    )
    REPEATED_TIME = (
        "repeated_time",
        Topic.RECORD,
        "One year appears several times in a peaks table. The note says which value was used.",
    )
    POSSIBLE_MIXED_STATIONS = (
        "possible_mixed_stations",
        Topic.RECORD,
        "The table may hold several stations that were read as one.",
        "Give `--station-column`.",
        Rank.REVIEW,
    )
    SKIPPED_LINES = ("skipped_lines", Topic.RECORD, "Some lines of a file could not be read.")
    SKIPPED_FLOOD = (
        "skipped_flood",
        Topic.RECORD,
        "A row that may be a large flood was left out of the record, or a large flood is known only to exceed a value.",
        "Correct the row that the note names.",
        Rank.REVIEW,
    )
    SKIPPED_FILE = (
        "skipped_file",
        Topic.RECORD,
        "A file or a sheet could not be read, and may hold more of the record.",
        "",
        Rank.REVIEW,
    )
    STRAY_CELLS = ("stray_cells", Topic.RECORD, "Cells far from the table of a workbook were not read.")
    DATES_UNREADABLE = (
        "dates_unreadable",
        Topic.RECORD,
        "A column of dates could not be read, and is not used.",
        "Give `--date-format`.",
    )
    VALUE_COLUMN_ASSUMED = (
        "value_column_assumed",
        Topic.RECORD,
        "The file has several columns of values, and pof chose one.",
        "If it is the wrong one, give `--value-column`.",
    )
    STATION_COLUMN_ASSUMED = (
        "station_column_assumed",
        Topic.RECORD,
        "pof chose the column that names the stations.",
        "If it is the wrong one, give `--station-column`.",
    )
    COLUMNS_AS_STATIONS = ("columns_as_stations", Topic.RECORD, "Each column of values was read as a station.")
    DECIMAL_MARK_ASSUMED = (
        "decimal_mark_assumed",
        Topic.RECORD,
        "The decimal mark of the file is ambiguous, and pof chose one.",
        "Check the values, and give `--decimal`.",
        Rank.REVIEW,
    )
    NUMERIC_DATES = ("numeric_dates", Topic.RECORD, "The dates are plain numbers, and pof chose how to read them.")
    UNDATED_VALUES = ("undated_values", Topic.RECORD, "The values have no dates, and are taken as annual maxima.")

    HISTORY_CONFLICT = (
        "history_conflict",
        Topic.EVIDENCE,
        "The perception threshold was exceeded far less often in the historical period than in the gauged record "
        "(Fisher's exact test, at the 1% level).",
        "Check whether floods went unrecorded.",
        Rank.REVIEW,
    )
    HISTORY_LEFT_OUT = (
        "history_left_out",
        Topic.EVIDENCE,
        "Some historical floods are not used.",
        "Give a perception threshold that covers their years.",
        Rank.REVIEW,
    )
    NO_PERCEPTION = (
        "no_perception",
        Topic.EVIDENCE,
        "No perception period covers some historical floods, so they count as systematic peaks.",
        "Give `--perception`.",
        Rank.REVIEW,
    )
    UNDER_PERCEPTION = (
        "under_perception",
        Topic.EVIDENCE,
        "A historical flood is lower than the perception threshold of its year.",
    )
    EVIDENCE_UNUSED = (
        "evidence_unused",
        Topic.EVIDENCE,
        "This model cannot use the historical floods, trend or prior that was given.",
        "Use a model that can, such as `design`.",
        Rank.REVIEW,
    )
    DEPENDENT_CAUSES = (
        "dependent_causes",
        Topic.EVIDENCE,
        "The maxima of two flood causes are correlated, though the model takes them as independent.",
        "Compare the fit to the annual maxima alone.",
    )
    FEW_FLOODS = ("few_floods", Topic.EVIDENCE, "One flood cause has fewer than 10 floods.")
    EXTENDED = ("extended", Topic.EVIDENCE, "Some annual values are estimated from another gauge.")
    WEAK_EXTENSION = (
        "weak_extension",
        Topic.EVIDENCE,
        "The gauge that extends the record is poorly correlated with it.",
        "Choose another gauge, or leave out `--extend-from`.",
        Rank.REVIEW,
    )
    NOT_EXTENDED = (
        "not_extended",
        Topic.EVIDENCE,
        "The other gauge adds no information, so the record is not extended.",
    )
    RATING_UNDERSTATED = (
        "rating_understated",
        Topic.EVIDENCE,
        "Because of `--rating-limit`, the rating curve error has too little effect on the result, or none.",
    )
    SKEW_OF_PEAKS = (
        "skew_of_peaks",
        Topic.EVIDENCE,
        "A regional skew of peak flows is applied to mean flows.",
        "",
        Rank.REVIEW,
    )
    NOT_WEIGHTED = ("not_weighted", Topic.EVIDENCE, "This flood is not weighted with an independent estimate.")
    ESTIMATES_CONFLICT = (
        "estimates_conflict",
        Topic.EVIDENCE,
        "The site's estimate and the independent estimate differ by more than their errors allow.",
        "Check the unit of the independent estimates.",
        Rank.REVIEW,
    )
    PRIOR_CONFLICT = (
        "prior_conflict",
        Topic.EVIDENCE,
        "The record contradicts a prior distribution.",
        "Check the prior and the most extreme values.",
        Rank.REVIEW,
    )
    WEAK_PRIOR = (
        "weak_prior",
        Topic.EVIDENCE,
        "The prior derived from other rivers does not apply to these values, so a weakly informative one is used.",
    )
    AS_PEAKFQ = ("as_peakfq", Topic.EVIDENCE, "A rule of PeakFQ 7.5.1 affects the result.")
    EXACT_SKEW = (
        "exact_skew",
        Topic.EVIDENCE,
        "The confidence limits take the regional skew as exact.",
        "Give `--regional-skew-mse`.",
    )
    SKEW_FLOOR = ("skew_floor", Topic.EVIDENCE, "The skew is set to the lowest value that Bulletin 17C allows.")
    NOT_POOLED = ("not_pooled", Topic.EVIDENCE, "The gauge is not pooled with donor gauges.")
    DISCORDANT = (
        "discordant",
        Topic.EVIDENCE,
        "The gauge's floods are unlike those of the other gauges.",
        "Check its unit and its catchment area.",
        Rank.REVIEW,
    )
    OUTSIDE_NETWORK = (
        "outside_network",
        Topic.EVIDENCE,
        "The ungauged site lies outside the network of gauges.",
        "",
        Rank.REVIEW,
    )
    OUTSIDE_DONORS = (
        "outside_donors",
        Topic.EVIDENCE,
        "A descriptor of the ungauged site is outside the range of its donor gauges.",
        "",
        Rank.REVIEW,
    )
    HETEROGENEOUS = (
        "heterogeneous",
        Topic.EVIDENCE,
        "The FEH pooling group is heterogeneous: its H2 is above 2.",
        "Review its members with `--donors`.",
    )
    VERY_HETEROGENEOUS = (
        "very_heterogeneous",
        Topic.EVIDENCE,
        "The FEH pooling group is strongly heterogeneous: its H2 is above 4.",
        "Review its members with `--donors`.",
        Rank.REVIEW,
    )
    DOUBTFUL_QMED = (
        "doubtful_qmed",
        Topic.EVIDENCE,
        "The QMED of the site or of a donor is far from what its descriptors, or its row of the sites file, give.",
        "Check the record's unit and its station.",
        Rank.REVIEW,
    )
    OUTSIDE_METHOD = (
        "outside_method",
        Topic.EVIDENCE,
        "The catchment is too small or too urban for the FEH statistical method.",
        "Check its descriptors, and compare a rainfall-runoff estimate.",
        Rank.REVIEW,
    )
    DISCORDANT_MEMBER = (
        "discordant_member",
        Topic.EVIDENCE,
        "A member of the FEH pooling group has L-moment ratios unlike those of the others.",
        "Check its record, and use `--exclude-donor` if it is unsuitable.",
    )
    FEW_GAUGES = (
        "few_gauges",
        Topic.EVIDENCE,
        "There are fewer pooled years or donor gauges than the FEH method asks for.",
        "Give more gauges in the sites file.",
        Rank.REVIEW,
    )
    GAUGE_LEFT_OUT = (
        "gauge_left_out",
        Topic.EVIDENCE,
        "A gauge that the FEH method might have used has a missing or impossible value.",
        "Correct its row, or name it with `--exclude-donor`.",
        Rank.REVIEW,
    )
    UNSUITABLE_RECORD = (
        "unsuitable_record",
        Topic.EVIDENCE,
        "The site's own record is used for a purpose for which the NRFA judges it unsuitable.",
        "",
        Rank.REVIEW,
    )
    URBANISED = ("urbanised", Topic.EVIDENCE, "The catchment is urbanised, and its URBEXT is used as given.")
    MISSING_DESCRIPTOR = (
        "missing_descriptor",
        Topic.EVIDENCE,
        "The site lacks a catchment descriptor, so the network's mean is used.",
    )
    AREA_RATIO = (
        "area_ratio",
        Topic.EVIDENCE,
        "The site's catchment area is less than half, or more than twice, that of its gauge.",
        "Choose a nearer gauge, or use regional pooling.",
        Rank.REVIEW,
    )

    NOT_FITTED = ("not_fitted", Topic.RESULT, "The model could not be fitted. The note says why.", "", Rank.REVIEW)
    NO_ANSWER = ("no_answer", Topic.RESULT, "The model gives no value here. The note says why.", "", Rank.REVIEW)
    NO_INTERVAL = ("no_interval", Topic.RESULT, "There is no confidence interval. The note says why.")
    NO_STANDARD_ERRORS = ("no_standard_errors", Topic.RESULT, "There are no standard errors. The note says why.")
    NO_RISK = ("no_risk", Topic.RESULT, "The risk over the design life cannot be computed. The note says why.")
    NOT_SIMULATED = ("not_simulated", Topic.RESULT, "The model cannot be simulated. The note says why.")
    EXTRAPOLATED = (
        "extrapolated",
        Topic.RESULT,
        "The return period is more than 3 times the length of the record.",
        "Add historical floods or donor gauges.",
    )
    TREND_EXTRAPOLATED = ("trend_extrapolated", Topic.RESULT, "A trend is extrapolated beyond the years of the record.")
    EQUIVALENT_AEP = (
        "equivalent_aep",
        Topic.RESULT,
        "The AEP is the constant one that gives the same risk over the design life.",
    )
    WIDE_INTERVAL = (
        "wide_interval",
        Topic.RESULT,
        "The upper confidence limit is more than twice the estimate. For a low flow, the lower limit is below half.",
        "Add historical floods or donor gauges.",
    )
    UNSUPPORTED = (
        "unsupported",
        Topic.RESULT,
        "The upper confidence limit is more than 10 times the largest flood known.",
        "Add historical floods or donor gauges.",
        Rank.REVIEW,
    )
    OUTSIDE_INTERVAL = (
        "outside_interval",
        Topic.RESULT,
        "The estimate lies outside its own confidence interval.",
        "Try another model.",
        Rank.REVIEW,
    )
    NEAR_BOUND = (
        "near_bound",
        Topic.RESULT,
        "The fitted distribution has a bound close to the most extreme value observed.",
        "Try another model.",
        Rank.REVIEW,
    )
    BEYOND_BOUND = (
        "beyond_bound",
        Topic.RESULT,
        "The value is beyond the bound of the fitted distribution. That does not make it impossible.",
    )
    SHAPE_AT_LIMIT = (
        "shape_at_limit",
        Topic.RESULT,
        "The shape parameter is at the limit of its range.",
        "Try another distribution.",
        Rank.REVIEW,
    )
    POOR_FIT = (
        "poor_fit",
        Topic.RESULT,
        "The Anderson-Darling test rejects the model, at the 5% level.",
        "Try another model.",
    )
    OUTSIDE_SUPPORT = (
        "outside_support",
        Topic.RESULT,
        "An observed value lies outside the range of the fitted distribution.",
        "Try another model.",
    )
    ABOVE_INTERVAL = (
        "above_interval",
        Topic.RESULT,
        "The design flood is above the upper confidence or credible limit of the estimate.",
    )
    RATING_CURVE = (
        "rating_curve",
        Topic.RESULT,
        "Flows were converted from stages by a rating curve.",
        "Check that the channel and the datum have not changed.",
    )
    BEYOND_RATING = (
        "beyond_rating",
        Topic.RESULT,
        "A water level or a flow is beyond the rating curve, which is extrapolated by a power law.",
        "Extend the curve with a hydraulic model.",
        Rank.REVIEW,
    )
    LEVEL_POOL = (
        "level_pool",
        Topic.RESULT,
        "The reservoir is routed as a level pool. Gates and operating rules are not modelled.",
        "",
    )
    BEYOND_RESERVOIR = (
        "beyond_reservoir",
        Topic.RESULT,
        "The water level rises above the reservoir's table, whose last two rows are extrapolated.",
        "Extend the table.",
        Rank.REVIEW,
    )
    BELOW_RESERVOIR = (
        "below_reservoir",
        Topic.RESULT,
        "The water level falls to the first row of the reservoir's table, and is kept there.",
        "Extend the table down to the level of no outflow.",
    )
    STILL_RISING = (
        "still_rising",
        Topic.RESULT,
        "The reservoir level is still rising when the hydrograph ends.",
        "Give a longer `--duration`.",
        Rank.REVIEW,
    )
    SHORT_DURATIONS = (
        "short_durations",
        Topic.RESULT,
        "The longest duration is less than twice the reservoir's storage time.",
        "Give a longer `--duration`.",
        Rank.REVIEW,
    )
    ROUTING_DISAGREES = (
        "routing_disagrees",
        Topic.RESULT,
        "The outflows of the critical hydrograph and of the routed record differ by more than 20%.",
        "Check the starting level, the durations and the patterns. Estimated peaks, historical floods and donor gauges "
        "change the hydrograph but not the record.",
        Rank.REVIEW,
    )
    ROUTING_UNCHECKED = (
        "routing_unchecked",
        Topic.RESULT,
        "The routed record could not be fitted, so it does not check the routed hydrographs.",
        "",
        Rank.REVIEW,
    )
    ROUTING_RESTARTED = (
        "routing_restarted",
        Topic.RESULT,
        "The routing of a record starts again after each long gap, at the level of the mean flow.",
        "",
    )
    ROUTING_STEP = (
        "routing_step",
        Topic.RESULT,
        "Shorter steps change the peak outflow of a routed hydrograph by more than 1%.",
        "Give the hydrograph at a shorter step.",
    )
    ROUTING_UNIT = (
        "routing_unit",
        Topic.RESULT,
        "The record names no unit, and is assumed to be in the unit of the reservoir's outflow.",
        "Give `--unit`.",
        Rank.REVIEW,
    )
    CURVE_MOVED = (
        "curve_moved",
        Topic.RESULT,
        "A flow was adjusted so that its frequency curve keeps rising, and does not cross that of another duration.",
    )
    CURVES_CROSS = (
        "curves_cross",
        Topic.RESULT,
        "The frequency curves of two durations cross, and the model is kept as prescribed.",
        "",
        Rank.REVIEW,
    )
    LARGE_MOVE = (
        "large_move",
        Topic.RESULT,
        "A flow was adjusted by more than 10% to agree with another duration, so their fits contradict each other.",
        "Ask for fewer durations, or for a shorter return period.",
        Rank.REVIEW,
    )
    SHAPE_LOST = (
        "shape_lost",
        Topic.RESULT,
        "Part of the hydrograph has a scale factor more than ten times larger or smaller than that of the peak.",
        "Its shape may be unrealistic. Try another `--pattern`, or fewer durations.",
        Rank.REVIEW,
    )
    UNBALANCED = (
        "unbalanced",
        Topic.RESULT,
        "The hydrograph does not match the design flow of one duration.",
        "Try another `--pattern`.",
        Rank.REVIEW,
    )
    SMALL_PATTERN = (
        "small_pattern",
        Topic.RESULT,
        "The hydrograph takes its shape from an event that was not a large flood.",
        "Try another `--pattern`.",
        Rank.REVIEW,
    )
    FLOORED = ("floored", Topic.RESULT, "The fitted curve is below zero here, so a flow of zero is given.")
    NEGATIVE = ("negative", Topic.RESULT, "The estimate is negative.", "Try another model.", Rank.REVIEW)
    UNDER_FITTED_RANGE = (
        "under_fitted_range",
        Topic.RESULT,
        "The flood is below the censoring threshold, where the curve was not fitted.",
    )
    LIMIT_AT_THRESHOLD = (
        "limit_at_threshold",
        Topic.RESULT,
        "The lower confidence limit is at the threshold of the peaks.",
    )
    THRESHOLD_AS_MAXIMUM = (
        "threshold_as_maximum",
        Topic.RESULT,
        "A simulated year without a peak has the threshold as its maximum.",
    )
    UNCONVERGED = (
        "unconverged",
        Topic.RESULT,
        "The sampling of the posterior distribution did not converge.",
        "Use more `--draws`.",
        Rank.REVIEW,
    )
    BOOTSTRAP_FAILURES = ("bootstrap_failures", Topic.RESULT, "Some bootstrap samples could not be fitted.")
    LARGE_BIAS = ("large_bias", Topic.RESULT, "The bias is larger than the standard error, so both are approximate.")
    NARROW_INTERVAL = (
        "narrow_interval",
        Topic.RESULT,
        "The confidence interval may be too narrow, because the fit table lacks the sample's L-moments.",
    )
    UNTESTED = ("untested", Topic.RESULT, "The goodness-of-fit tests do not apply to this model.")
    FEW_EXCEEDANCES = (
        "few_exceedances",
        Topic.RESULT,
        "The split-sample validation has too few years to test so rare a flood.",
        "Add more gauges.",
    )
    ROW_EDITED = ("row_edited", Topic.RESULT, "A row of the fit table was changed by hand.")
    NOTE = ("note", Topic.RESULT, "A remark was typed into the fit table.")

    UNUSED = ("unused", Topic.COMMAND, "An option, a row or a column has no effect.")
    SPLIT_RECORD = (
        "split_record",
        Topic.COMMAND,
        "Several stations follow one another in time, and may be parts of one record.",
    )
    NO_VALUES = ("no_values", Topic.COMMAND, "A station has no values.")
    FEH_RECORDS = ("feh_records", Topic.COMMAND, "The note says how the FEH method uses the input records.")
    NO_DONORS = ("no_donors", Topic.COMMAND, "A gauge cannot serve as a donor.")
    SHARED_HISTORY = ("shared_history", Topic.COMMAND, "A file or flow that names no station is applied to several.")
    SIDE_FILE_GAPS = ("side_file_gaps", Topic.COMMAND, "An auxiliary file lacks some stations or values.")
    PLACE_ZERO = ("place_zero", Topic.COMMAND, "The coordinates 0, 0 are taken as missing.")
    PLACE_INCOMPLETE = ("place_incomplete", Topic.COMMAND, "Only one of a site's two coordinates is given.")
    PLACE_SWAPPED = ("place_swapped", Topic.COMMAND, "A site's latitude and longitude look swapped.")
    PEAKFQ_8_INPUT = ("peakfq_8_input", Topic.COMMAND, "An input line that is specific to PeakFQ 8 is not used.")
    THRESHOLD_ASSUMED = ("threshold_assumed", Topic.COMMAND, "A list of peaks does not state its threshold.")
    FEW_INDEPENDENT_PEAKS = (
        "few_independent_peaks",
        Topic.COMMAND,
        "The record has too few independent peaks to choose a threshold.",
    )
    ALLOWANCE_ON_MINIMA = (
        "allowance_on_minima",
        Topic.COMMAND,
        "The climate change allowance increases a low flow, which is not conservative.",
        "",
        Rank.REVIEW,
    )
    NO_HYDROGRAPH = ("no_hydrograph", Topic.COMMAND, "No hydrograph could be made.", "", Rank.REVIEW)
    NO_DESIGN_FLOOD = ("no_design_flood", Topic.COMMAND, "The adopted model could not be fitted.", "", Rank.REVIEW)
    NO_UNIT = ("no_unit", Topic.COMMAND, "The record names no unit.")
    TROUGHS_FROM_MINIMUM = (
        "troughs_from_minimum",
        Topic.COMMAND,
        "The troughs between peaks are measured from the lowest value of the record.",
    )
    MODELS_DISAGREE = ("models_disagree", Topic.COMMAND, "The confidence intervals of two models do not overlap.")
    ADOPTED_FITS_POORLY = (
        "adopted_fits_poorly",
        Topic.COMMAND,
        "A goodness-of-fit test rejects the adopted model.",
        "",
        Rank.REVIEW,
    )
    WORKBOOK_KEPT = ("workbook_kept", Topic.COMMAND, "The user has changed the workbook, so it is not replaced.")
    FOLDER = (
        "folder",
        Topic.COMMAND,
        "The output of a run is a folder, although its name ends like that of a workbook.",
    )
    MISSING_GLYPHS = ("missing_glyphs", Topic.COMMAND, "The font of a figure lacks some letters.")
    FAILED = ("failed", Topic.COMMAND, "A station could not be analysed.", "", Rank.REVIEW)

    ABSENT_CAUSE = ("absent_cause", Topic.REMARK, "A year without a value for a cause had no such flood.")
    ANNOTATED_VALUES = ("annotated_values", Topic.REMARK, "Values with a flag or a unit were read as numbers.")
    BACKTEST = ("backtest", Topic.REMARK, "The number of gauges that were tested.")
    CLOCK_CHANGE = ("clock_change", Topic.REMARK, "An hour repeats where the clocks go back.")
    COVARIATES_USED = ("covariates_used", Topic.REMARK, "The covariates that were read.")
    DESCRIPTORS_USED = ("descriptors_used", Topic.REMARK, "The catchment descriptors that were read.")
    ENCODING_INFERRED = ("encoding_inferred", Topic.REMARK, "The text encoding that was inferred.")
    FINDING = ("finding", Topic.REMARK, "A gap or a suspect value of the record.")
    HYDROGRAPH = ("hydrograph", Topic.REMARK, "How the hydrograph was made.")
    ROUTING = ("routing", Topic.REMARK, "The starting level and the result of a routing.")
    INDEPENDENCE = ("independence", Topic.REMARK, "The rule for independent peaks.")
    LOW_OUTLIERS = ("low_outliers", Topic.REMARK, "The low outliers that were censored.")
    MISSING_VALUES = ("missing_values", Topic.REMARK, "The marks that were read as missing values.")
    MISSING_YEARS = ("missing_years", Topic.REMARK, "The threshold for years without a peak.")
    MODEL_ADDED = ("model_added", Topic.REMARK, "A model was added to use all the evidence.")
    MONTHLY_EXTREMES = ("monthly_extremes", Topic.REMARK, "Monthly extremes were read.")
    NOT_RECORDS = ("not_records", Topic.REMARK, "Files or sheets that hold no record.")
    PAIRED_PEAKS = ("paired_peaks", Topic.REMARK, "Annual peaks are used beside daily means.")
    PEAK_FILE_ALONE = ("peak_file_alone", Topic.REMARK, "The floods come from the peak file alone.")
    PEAKS_IN_GAPS = ("peaks_in_gaps", Topic.REMARK, "Peaks in rejected periods were left out.")
    PSF_OUTPUT_LINES = ("psf_output_lines", Topic.REMARK, "Lines that only affect PeakFQ's output.")
    RECORD = ("record", Topic.REMARK, "The length of the record.")
    REPEATED_ROWS = ("repeated_rows", Topic.REMARK, "Repeated rows were counted once.")
    RETRY = ("retry", Topic.REMARK, "A download is tried again.")
    RUN = ("run", Topic.REMARK, "The summary of a run.")
    STOPPED = ("stopped", Topic.REMARK, "A run was cut short.")
    SUMMARY = ("summary", Topic.REMARK, "A sentence that follows a table.")
    TABLE_LAYOUT = ("table_layout", Topic.REMARK, "How an unusual table was read.")
    THRESHOLD = ("threshold", Topic.REMARK, "The threshold of the peaks.")
    TWO_DIGIT_YEARS = ("two_digit_years", Topic.REMARK, "How two-digit years were read.")
    WAITING = ("waiting", Topic.REMARK, "The command waits for a lock or a worker.")
    WORKBOOK = ("workbook", Topic.REMARK, "A table is too long for the workbook.")
    YEAR_START_INFERRED = ("year_start_inferred", Topic.REMARK, "The first month of the year was inferred.")
    YEARS_FROM_TIMES = ("years_from_times", Topic.REMARK, "Years were taken from the times.")
    YEARS_LEFT_OUT = ("years_left_out", Topic.REMARK, "Years that are not in the annual series.")
    BEST_FIT = ("best_fit", Topic.REMARK, "The model that fits best.")
    MODEL_SPREAD = ("model_spread", Topic.REMARK, "The range of the models' estimates.")
    OUTLIER = ("outlier", Topic.REMARK, "The most extreme value of an outlier test.")
    PRECISION = ("precision", Topic.REMARK, "Which sample gives the more precise estimate.")
    UNRANKED = ("unranked", Topic.REMARK, "The models cannot be ranked.")

    ALLOWANCE = ("allowance", Topic.BASIS, "A climate change allowance.")
    MONTHS = ("months", Topic.BASIS, "Only some months of each year.")
    SUM_OF = ("sum_of", Topic.BASIS, "The sum of the records of the gauges above a confluence.")
    ANNUAL_SERIES = ("annual_series", Topic.BASIS, "The annual maxima or minima.")
    BULLETIN = ("bulletin", Topic.BASIS, "The peaks and years of a Bulletin 17C analysis.")
    CAUSES = ("causes", Topic.BASIS, "The flood causes of a mixed population.")
    CENSORED = ("censored", Topic.BASIS, "The low values that are censored.")
    CLIMATE_ADJUSTMENT = ("climate_adjustment", Topic.BASIS, "The adjustment for unusually wet or dry gauged years.")
    DONORS = ("donors", Topic.BASIS, "The donor gauges of a regional prior.")
    DRIFT = ("drift", Topic.BASIS, "The allowance for multi-decadal variability.")
    DURATION = ("duration", Topic.BASIS, "The duration of the mean flows.")
    ESTIMATED_PEAKS = ("estimated_peaks", Topic.BASIS, "Instantaneous peaks that are estimated from daily means.")
    EXCLUDED_DONORS = ("excluded_donors", Topic.BASIS, "The gauges that the analyst left out of the pooling.")
    GROWTH_CURVE = ("growth_curve", Topic.BASIS, "A regional growth curve.")
    HISTORY = ("history", Topic.BASIS, "Historical floods and perception thresholds.")
    INDEPENDENT_PEAKS = ("independent_peaks", Topic.BASIS, "The independent peaks that join the annual maxima.")
    LOWER_BOUNDS = ("lower_bounds", Topic.BASIS, "Maxima that are lower bounds.")
    PEAKS = ("peaks", Topic.BASIS, "The peaks over a threshold.")
    POOLING_GROUP = ("pooling_group", Topic.BASIS, "The pooling group of the FEH statistical method.")
    QMED = ("qmed", Topic.BASIS, "The source of the median annual flood.")
    RATING = ("rating", Topic.BASIS, "The error of the rating curve.")
    RIVERS_PRIOR = ("rivers_prior", Topic.BASIS, "The prior on the shape, derived from other rivers.")
    SCALED = ("scaled", Topic.BASIS, "The transfer from a gauge on the same river.")
    SKEW = ("skew", Topic.BASIS, "The skew of a Bulletin 17C analysis.")
    SPREAD_PRIOR = ("spread_prior", Topic.BASIS, "The prior on the spread, derived from other rivers.")
    STATED_PRIOR = ("stated_prior", Topic.BASIS, "A prior that the user stated.")
    UNGAUGED = ("ungauged", Topic.BASIS, "The site has no record.")
    WEIGHTED = ("weighted", Topic.BASIS, "The weighting with an independent estimate.")


# A code is also its own text, so this finds one that was read back from a file.
REVIEW_CODES: frozenset[str] = frozenset(code for code in Code if code.rank is Rank.REVIEW)
