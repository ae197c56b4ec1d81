"""The meaning of each column of a run's tables, for the key of its workbook."""

import re

# In the order of the workbook's sheets.
TABLE_CONTENTS = {
    "design": "The design values to adopt, with their confidence intervals and their basis.",
    "build_up": "The steps that lead to each design value.",
    "summary": "One row for each site, with a column for each design value.",
    "tributaries": "The flow of each tributary during the design flood below a confluence.",
    "donors": "The donor gauges of each site, with their weights.",
    "peaks": "The annual series and the peaks over the threshold.",
    "fit": "The parameters of each fitted model.",
    "quantiles": "The quantiles of each fitted model, with their standard errors and confidence intervals.",
    "probability": "The annual exceedance probability of the most extreme value on record, or of each value given.",
    "compare": "The goodness of fit and the quantiles of the candidate models.",
    "tests": "The statistical tests of the record.",
    "status": "Whether each site was analysed, and its warnings.",
    "volumes": "The design mean flows and volumes of each duration.",
    "hydrographs": "The ordinates of the design hydrographs.",
    "routing": "The peak outflow and the highest level of the reservoir, for each design hydrograph.",
}

_OF_SITES = {
    "station": "Identifier of the gauge or the ungauged site.",
    "name": "Name of the site.",
    "lat": "Latitude, in decimal degrees.",
    "lon": "Longitude, in decimal degrees.",
    "area_km2": "Catchment area, in km².",
    "n_years": "Length of the record, in years.",
    "quantity": "What is measured, such as flow, stage or rain.",
    "unit": "Unit of the values.",
    "record_unit": "Unit of the record before it was converted.",
    "duration": "Duration over which the flow is averaged, such as 7d for 7 days.",
    "note": "Warnings and remarks, in words.",
    "flags": "Codes of the warnings and remarks. The manual's page on flags explains each.",
    "needs_review": "True if a flag calls for a decision by the analyst.",
    "status": "ok if the site was analysed, failed if it could not be, and stale if this run had no input for it.",
    "reason": "Why the site was not analysed.",
    "warnings": "Number of warnings.",
    "stale": "True if the results are those of an earlier run.",
    "report": "File of the site's report.",
    "files": "Input files of the site.",
    "table_version": "Version of the table's layout.",
}
_OF_FLOODS = {
    "model": "Distribution and method of fitting.",
    "basis": "Data and assumptions on which the result is based.",
    "return_period": "Return period in years, which is the reciprocal of the AEP.",
    "aep": "Annual exceedance probability (AEP), as a fraction. For minima, the probability of a lower value.",
    "ari": "Average recurrence interval (ARI): the mean time between exceedances, in years.",
    "risk": "Probability of at least one exceedance during the design life.",
    "lifetime": "Design life, in years.",
    "year": "Year to which the result of a non-stationary model applies.",
    "design": "Design value to adopt, including any climate change allowance.",
    "design_before_allowance": "Design value without the climate change allowance.",
    "allowance": "Climate change allowance, as a fraction.",
    "estimate": "Best estimate of the quantile.",
    "predictive": "Expected-probability quantile, which allows for the uncertainty of the parameters.",
    "lower": "Lower confidence limit of the estimate (credible limit for a Bayesian fit).",
    "upper": "Upper confidence limit of the estimate (credible limit for a Bayesian fit).",
    "level": "Confidence level of the two-sided interval, as a fraction.",
    "uncertainty": "Method of the standard error and the confidence interval.",
    "bias": "Estimated bias of the estimate. It has not been subtracted.",
    "se": "Standard error of the estimate.",
    "rmse": "Root mean square error of the estimate.",
    "volume": "Volume over the duration.",
    "volume_unit": "Unit of the volume.",
    "site_estimate": "At-site estimate, before it was weighted with the independent estimate.",
    "independent_estimate": "Independent estimate, such as that of a regional regression.",
    "index_flood": "Index flood of a pooled site: the 4-year flood, the mean for gev:regional, or the FEH's QMED.",
    "stage": "Water level, above the datum of the rating curve or of the reservoir.",
    "stage_lower": "Water level of the lower limit.",
    "stage_upper": "Water level of the upper limit.",
    "stage_unit": "Unit of the water levels.",
    "growth_factor": "Design flood before any allowance, divided by the index flood.",
    "aep_predictive": "Expected AEP, which allows for the uncertainty of the parameters.",
    "return_period_predictive": "Reciprocal of the expected AEP, in years.",
    "risk_predictive": "Expected probability of at least one exceedance during the design life.",
    "step": "Step in the build-up of the design value.",
    "change": "Relative change from the previous step, as a fraction.",
    "donor": "Identifier of the donor gauge.",
    "weight": "Weight of the donor in the estimate of the variability of the floods.",
    "index_weight": "Weight of the donor in the estimate of the index flood.",
    "distance_km": "Distance from the site to the donor, in km.",
    "pattern": "Observed flood that gives the hydrograph its shape.",
    "hours": "Time from the start of the hydrograph, in hours.",
    "flow": "Flow of the design hydrograph.",
    "critical": "True for the pattern that gives the highest level.",
    "peak_inflow": "Peak of the design hydrograph that flows into the reservoir.",
    "peak_outflow": "Peak outflow of the reservoir.",
    "peak_stage": "Highest water level of the reservoir.",
    "initial_stage": "Water level of the reservoir when the flood begins.",
    "record_outflow": "Design flood of the outflows when the whole record is routed.",
    "observed_flow": "Flow of the observed flood that gives the shape.",
}
_OF_PEAKS = {
    "series": "pot for a peak over the threshold, am for an annual value, partial for an incomplete or rejected year.",
    "time": "Date and time of the value.",
    "value": "Value of the peak, or of the annual maximum or minimum.",
    "threshold": "Threshold of the peaks-over-threshold (POT) series.",
    "coverage": "Fraction of the year that was observed.",
    "month_coverage": "Fraction of each month that was observed, from January.",
    "start": "Time at which the flood rose above the threshold.",
    "end": "Time at which the flood fell below the threshold.",
    "duration_days": "Time above the threshold, in days.",
    "rise_days": "Time from the start of the flood to its peak, in days.",
    "code": "Qualification codes of the peak, as the agency gave them.",
    "months": "Months that the values come from, if not the whole year.",
    "year_start": "First month of the water year, from 1 for January.",
    "extreme": "max for a series of maxima, and min for one of minima.",
    "lesser_peaks": "Independent peaks of the year that are below the threshold.",
    "values_are": "Kind of the values, such as daily means or estimated instantaneous peaks.",
    "value_error": "Relative error of estimated instantaneous peaks.",
    "peak_only": "True if the year's peak was measured, but its daily record is missing or incomplete.",
    "from_year": "First year, where the record was cut.",
    "to_year": "Last year, where the record was cut.",
    "cause": "Cause of the flood, in an analysis of mixed populations.",
    "part_maxima": "Maximum of each cause or each month in the year.",
    "estimated": "True if the value was estimated from another gauge by record extension.",
}
_OF_FITS = {
    "n_peaks": "Number of values in the sample.",
    "rate": "Mean number of peaks over the threshold in a year.",
    "dispersion": "Index of dispersion: the variance of the annual number of peaks, divided by its mean.",
    "location": "Location parameter. For Pearson III the mean, and for log-Pearson III that of the base-10 logarithms.",
    "scale": "Scale parameter. For Pearson III the standard deviation, and for log-Pearson III that of the logarithms.",
    "shape": "Shape parameter. For the GEV, generalised Pareto and generalised logistic distributions it is Hosking's "
    "k, which is negative for a heavy tail. For Pearson III and log-Pearson III it is the skew.",
    "season": "Months of the season that the row describes.",
    "variable": "Property of the floods that is analysed. The word value means the peak itself. In a fit table, "
    "log10 means that the parameters describe the logarithms.",
    "l1": "First L-moment of the sample (the mean).",
    "l2": "Second L-moment of the sample (the L-scale).",
    "t3": "L-skewness of the sample.",
    "as_fitted": "Copy of the parameters, by which pof detects that they were edited.",
    "skew_option": "Skew that was used: station, regional or weighted.",
    "regional_skew": "Regional skew.",
    "regional_skew_mse": "Mean square error of the regional skew.",
    "station_skew": "Station (at-site) skew.",
    "station_skew_mse": "Mean square error of the station skew.",
    "low_outlier_test": "Test for potentially influential low floods (PILFs).",
    "low_outlier_threshold": "Threshold below which floods are censored as PILFs.",
    "low_outlier_count": "Number of floods that are censored as PILFs.",
    "perception": "Perception thresholds, as groups of years@lower..upper.",
    "largest": "Most extreme value that was observed.",
    "least_value": "Lower bound on the quantiles, which is zero for flows.",
    "dry_years": "Number of years with zero flow.",
    "log_likelihood": "Log-likelihood of the fitted model.",
    "trend": "Parameters that change with time or with a covariate.",
    "trend_p": "p-value of the test for the trend.",
    "location_slope": "Slope of the trend in the location parameter.",
    "scale_slope": "Slope of the trend in the scale parameter.",
    "rate_slope": "Slope of the trend in the rate of peaks.",
    "evidence": "Data and priors of the fit, encoded for pof to read back.",
    "combination": "How the causes combine: product if each has a maximum in every year, and otherwise mixture.",
    "share": "Fraction of the years that have a flood of this cause.",
}
_OF_TESTS = {
    "n": "Number of values in the model's sample.",
    "ks": "Kolmogorov-Smirnov statistic.",
    "ad": "Anderson-Darling statistic.",
    "ppcc": "Probability plot correlation coefficient.",
    "chi2": "Chi-square statistic.",
    "mae": "Mean absolute error between the sorted sample and the fitted quantiles.",
    "rmae": "Mean absolute error, divided by the mean of the sample.",
    "aic_mse": "Akaike information criterion, computed from the mean square error.",
    "aic": "Akaike information criterion. It is comparable only between models of the same series.",
    "bic": "Bayesian information criterion. It is comparable only between models of the same series.",
    "am_rmse": "Root mean square error on the annual maxima that all the models share.",
    "am_ad": "Anderson-Darling statistic on the annual maxima that all the models share.",
    "rank": "Rank by goodness of fit, from 1 for the closest fit.",
    "compared_with": "Annual-maximum model that the variance ratios refer to.",
    "test": "Name of the test.",
    "statistic": "Test statistic.",
    "p_value": "p-value of the test.",
    "verdict": "Conclusion of the test.",
    "detail": "Further results of the test.",
}
_MEANINGS = _OF_SITES | _OF_FLOODS | _OF_PEAKS | _OF_FITS | _OF_TESTS

# The columns whose meaning in one table is not their usual one.
_IN_ONE_TABLE = {
    ("build_up", "value"): "Value after this step.",
    ("summary", "allowance"): "Climate change allowance in the columns whose names state none, as a fraction.",
    ("tributaries", "tributary"): "Gauge above the confluence, or the ungauged area below the gauges.",
    ("tributaries", "flow"): "Flow that the tributary carries during the design flood.",
    ("tributaries", "lower"): "The same, with the tributary's least share in the largest floods.",
    ("tributaries", "upper"): "The same, with the tributary's greatest share in the largest floods.",
    ("tributaries", "share"): "Mean share of the tributary in the largest floods.",
    ("tributaries", "n"): "Number of floods that the shares come from.",
    ("donors", "kind"): "pooling for a member of the FEH pooling group, and qmed for a donor of QMED.",
    ("donors", "similarity_distance"): "Similarity distance measure (SDM) between the two catchments.",
    ("donors", "l_cv"): "Observed L-CV of the gauge's annual maxima.",
    ("donors", "l_skewness"): "Observed L-skewness of the gauge's annual maxima.",
    ("donors", "discordancy"): "Hosking and Wallis's discordancy of the gauge within the pooling group.",
    ("donors", "skewness_weight"): "Weight of the gauge in the pooled L-skewness.",
    ("donors", "qmed_ratio"): "Observed QMED of the donor, made rural, divided by that from its descriptors.",
    ("donors", "n_years"): "Length of the donor's record, in years.",
    ("donors", "area_km2"): "Catchment area of the donor, in km².",
    ("peaks", "year"): "Calendar year or water year.",
    ("peaks", "volume"): "Volume of the flood above the threshold, in the unit of the flow multiplied by seconds.",
    ("peaks", "lower"): "Lower bound of a value that is known only within an interval.",
    ("peaks", "upper"): "Upper bound of a value that is known only within an interval.",
    ("probability", "value"): "Value whose probability is estimated.",
    ("compare", "series"): "Series that the model is fitted to: am for annual values, pot for peaks over a threshold.",
    ("compare", "rmse"): "Root mean square error between the sorted sample and the fitted quantiles.",
    ("status", "n_peaks"): "Number of peaks over the threshold.",
}
# A column such as `shape_se` describes the column that its name begins with.
_BY_ENDING = {
    "_se": "Standard error of {}.",
    "_bias": "Estimated bias of {}.",
    "_lower": "Lower confidence limit of {}.",
    "_upper": "Upper confidence limit of {}.",
    "_low_start": "Value of {} if the pool starts at the level where the outflow begins.",
    "_high_start": "Value of {} if the pool starts at the level of the flow that is exceeded 5% of the time.",
    "_p": "p-value of {}.",
    "_variance_ratio": "Variance of {} by this model, divided by that by the model in compared_with.",
}
# Such as q100, ari50 or q100_35%.
_FLOOD_COLUMN = re.compile(r"(q|ari)([\d.e+-]+)(?:_([\d.e+-]+%))?")


def _flood_meaning(table: str, column: str) -> str:
    match = _FLOOD_COLUMN.fullmatch(column)
    if not match:
        return ""
    prefix, years, allowance = match.groups()
    value = "Design value" if table == "summary" else "Quantile"
    interval = "a return period" if prefix == "q" else "an average recurrence interval"
    with_allowance = f", with a climate change allowance of {allowance}" if allowance else ""
    return f"{value} for {interval} of {years} years{with_allowance}."


def column_meaning(table: str, column: str) -> str:
    """Return the meaning of a column in one of a run's tables, or an empty text if none is declared."""
    meaning = _IN_ONE_TABLE.get((table, column)) or _MEANINGS.get(column) or _flood_meaning(table, column)
    if meaning:
        return meaning
    for ending, template in _BY_ENDING.items():
        described = column.removesuffix(ending)
        if described != column and column_meaning(table, described):
            return template.format(f"the column {described}")
    return ""
