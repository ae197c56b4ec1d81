"""Every command as a function that returns a pandas DataFrame.

`make generated` writes this file from the settings and `scripts/api_examples.py`, so change those instead.
An option left as None has the command line's default. `aliases` takes the other spellings that a config allows.
"""

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from pof.frames import Data, PathName, call


def design(
    data: Data,
    T: float | Sequence[float] | None = None,
    *,
    to_unit: str | None = None,
    aep: float | Sequence[float] | None = None,
    ari: float | Sequence[float] | None = None,
    risk: float | Sequence[float] | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    allowance: float | str | Sequence[float | str] | None = None,
    weight_with: PathName | pd.DataFrame | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    site: str | Sequence[str] | None = None,
    only_site: str | Sequence[str] | None = None,
    sites: PathName | pd.DataFrame | None = None,
    sites_file: PathName | pd.DataFrame | None = None,
    exclude_donor: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    minima: bool | None = None,
    instantaneous: bool | None = None,
    model: str | Sequence[str] | None = None,
    seasons: str | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    covariate: PathName | pd.DataFrame | None = None,
    rating_error: float | str | None = None,
    rating_limit: float | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    n_years: float | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Estimate the design flood, with the best estimate and its confidence or credible interval.

    Parameters
    ----------
    data
        Records, peaks tables or annual maxima, as a DataFrame, a Series, an array, a list or files.
    T
        Return periods in years, such as 2,10,100.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    aep
        Annual exceedance probabilities (AEPs), such as 0.01 or 1%.
    ari
        Average recurrence intervals (ARIs) in years, such as 0.5.
    risk
        Probabilities of at least one exceedance within ``lifetime``, such as 0.1.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    allowance
        A climate change allowance, such as 20% on a flood or -20% on a low flow. Each allowance gives its own row.
    weight_with
        Weight the result with independent estimates, from a table with the columns return_period or aep, estimate and
        variance (of log10). It may be a file or a DataFrame.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    site, only_site
        Give results for this site only, but still read the other gauges, which may be donors (one value or a list).
    sites, sites_file
        A table that describes the sites for regional pooling, with the columns station, lat, lon, area_km2 and any
        descriptors. For the Flood Estimation Handbook (FEH) method, it may be the folder of the NRFA Peak Flow Dataset.
        It may be a file or a DataFrame.
    exclude_donor
        Do not use this gauge as a donor: for pooling, or to adjust an FEH QMED (one value or a list).
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    instantaneous
        Estimate instantaneous peaks from daily mean flows, and include the error of that estimate.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    covariate
        The covariates of the trend: a table with a column ``year`` and a numeric column for each. It may be a file or a
        DataFrame.
    rating_error
        The standard error of the rating curve, shared by all flows above ``rating_limit``, such as 20%.
    rating_limit
        The highest gauged flow, above which the rating curve is extrapolated. Default: 0.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    n_years
        The record length, for a simulation or for a peaks table that has only ``pot`` rows.
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each site and return period. The flood to adopt is ``design``. Its columns are station, return_period,
        aep, design, estimate, lower, upper, level, unit, model, n_years, basis, note, risk, lifetime, year, allowance,
        lat, lon, quantity, flags, duration, volume, volume_unit, design_before_allowance, site_estimate,
        independent_estimate, index_flood, growth_factor, stage, stage_lower, stage_upper, stage_unit, needs_review.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> floods = pof.design(maxima, T=[10, 100])
    >>> floods["aep"].tolist()
    [0.1, 0.01]

    Another distribution, with a climate change allowance:

    >>> floods = pof.design(maxima, T=100, model="gumbel:lmom", allowance="20%")
    >>> floods[["return_period", "estimate", "design"]].round()
       return_period  estimate  design
    0          100.0    1183.0  1419.0
    """
    return call("design", locals())


def hydrograph(
    data: Data,
    T: float | Sequence[float] | None = None,
    *,
    to_unit: str | None = None,
    aep: float | Sequence[float] | None = None,
    ari: float | Sequence[float] | None = None,
    risk: float | Sequence[float] | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    allowance: float | str | Sequence[float | str] | None = None,
    weight_with: PathName | pd.DataFrame | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    site: str | Sequence[str] | None = None,
    only_site: str | Sequence[str] | None = None,
    sites: PathName | pd.DataFrame | None = None,
    sites_file: PathName | pd.DataFrame | None = None,
    exclude_donor: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    pattern: str | Sequence[str] | None = None,
    step: str | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    instantaneous: bool | None = None,
    model: str | Sequence[str] | None = None,
    seasons: str | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    covariate: PathName | pd.DataFrame | None = None,
    rating_error: float | str | None = None,
    rating_limit: float | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Make a design hydrograph by scaling an observed flood to the design peak and volumes.

    Parameters
    ----------
    data
        Records, peaks tables or annual maxima, as a DataFrame, a Series, an array, a list or files.
    T
        Return periods in years, such as 2,10,100.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    aep
        Annual exceedance probabilities (AEPs), such as 0.01 or 1%.
    ari
        Average recurrence intervals (ARIs) in years, such as 0.5.
    risk
        Probabilities of at least one exceedance within ``lifetime``, such as 0.1.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    allowance
        A climate change allowance, such as 20% on a flood or -20% on a low flow. Each allowance gives its own row.
    weight_with
        Weight the result with independent estimates, from a table with the columns return_period or aep, estimate and
        variance (of log10). It may be a file or a DataFrame.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    site, only_site
        Give results for this site only, but still read the other gauges, which may be donors (one value or a list).
    sites, sites_file
        A table that describes the sites for regional pooling, with the columns station, lat, lon, area_km2 and any
        descriptors. For the Flood Estimation Handbook (FEH) method, it may be the folder of the NRFA Peak Flow Dataset.
        It may be a file or a DataFrame.
    exclude_donor
        Do not use this gauge as a donor: for pooling, or to adjust an FEH QMED (one value or a list).
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    pattern
        The date of the observed flood that gives the design hydrograph its shape (one value or a list). Default: a
        typical large one.
    step
        The time step of the hydrograph, such as 1h. Default: the record's.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    instantaneous
        Estimate instantaneous peaks from daily mean flows, and include the error of that estimate.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    covariate
        The covariates of the trend: a table with a column ``year`` and a numeric column for each. It may be a file or a
        DataFrame.
    rating_error
        The standard error of the rating curve, shared by all flows above ``rating_limit``, such as 20%.
    rating_limit
        The highest gauged flow, above which the rating curve is extrapolated. Default: 0.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each time of each hydrograph. Its columns are station, return_period, pattern, hours, flow, unit,
        note, flags, allowance, observed_flow.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> days = pd.date_range("2001-01-01", "2020-12-31")
    >>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
    >>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record
    >>> hydrograph = pof.hydrograph(flows, T=100, duration="3d", model="gumbel:lmom")
    >>> round(hydrograph["flow"].max())
    593
    """
    return call("hydrograph", locals())


def route(
    inflow: Data,
    reservoir: PathName | pd.DataFrame | None = None,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    initial_stage: float | None = None,
    area_km2: float | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Route a hydrograph or a gauge record through a reservoir, by the level-pool method.

    Parameters
    ----------
    inflow
        Hydrographs with the columns hours and flow, or a gauge record, as pandas data or files.
    reservoir
        A reservoir's table, with the columns stage, storage and outflow, and their units in the header. It may be a
        file or a DataFrame.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    initial_stage
        The reservoir's level when the flood begins. Default: the level of the mean flow, or of the first inflow of a
        table of hydrographs.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each time of a record. A table of hydrographs keeps its own keys and ``hours`` instead of ``time``.
        Its columns are station, time, inflow, flow, stage, storage, unit, stage_unit, storage_unit, note, flags,
        year_start.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> hours = np.arange(49)
    >>> inflow = pd.DataFrame({"hours": hours, "flow (m3/s)": np.interp(hours, [0, 12, 36], [10, 300, 10])})
    >>> reservoir = pd.DataFrame({"stage (m)": [0, 5], "storage (hm3)": [0, 20], "outflow (m3/s)": [0, 400]})
    >>> routed = pof.route(inflow, reservoir)
    >>> round(routed["flow"].max()), round(float(routed["stage"].max()), 1)
    (171, 2.1)
    """
    return call("route", locals())


def run(
    data: Data,
    output: PathName | None = None,
    *,
    to_unit: str | None = None,
    T: float | Sequence[float] | None = None,
    aep: float | Sequence[float] | None = None,
    ari: float | Sequence[float] | None = None,
    risk: float | Sequence[float] | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    value: float | Sequence[float] | None = None,
    allowance: float | str | Sequence[float | str] | None = None,
    weight_with: PathName | pd.DataFrame | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    site: str | Sequence[str] | None = None,
    only_site: str | Sequence[str] | None = None,
    sites: PathName | pd.DataFrame | None = None,
    sites_file: PathName | pd.DataFrame | None = None,
    exclude_donor: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    pattern: str | Sequence[str] | None = None,
    step: str | None = None,
    reservoir: PathName | pd.DataFrame | None = None,
    initial_stage: float | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    minima: bool | None = None,
    instantaneous: bool | None = None,
    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"]
    | None = None,
    model: str | Sequence[str] | None = None,
    seasons: str | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    covariate: PathName | pd.DataFrame | None = None,
    rating_error: float | str | None = None,
    rating_limit: float | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    report: bool | None = None,
    report_format: str | Sequence[str] | None = None,
    notes: str | None = None,
    compare_with: str | None = None,
    compare: bool | None = None,
    project: str | None = None,
    author: str | None = None,
    date: str | None = None,
    stations: PathName | pd.DataFrame | None = None,
    station_settings: PathName | pd.DataFrame | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Run a complete flood frequency analysis of one or many gauges, and write its report.

    Parameters
    ----------
    data
        A config file, gauge files, a DataFrame or a Series.
    output
        The folder to write.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    T
        Return periods in years, such as 2,10,100.
    aep
        Annual exceedance probabilities (AEPs), such as 0.01 or 1%.
    ari
        Average recurrence intervals (ARIs) in years, such as 0.5.
    risk
        Probabilities of at least one exceedance within ``lifetime``, such as 0.1.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    value
        The values whose exceedance probability is wanted, such as 7689,8000.
    allowance
        A climate change allowance, such as 20% on a flood or -20% on a low flow. Each allowance gives its own row.
    weight_with
        Weight the result with independent estimates, from a table with the columns return_period or aep, estimate and
        variance (of log10). It may be a file or a DataFrame.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    site, only_site
        Give results for this site only, but still read the other gauges, which may be donors (one value or a list).
    sites, sites_file
        A table that describes the sites for regional pooling, with the columns station, lat, lon, area_km2 and any
        descriptors. For the Flood Estimation Handbook (FEH) method, it may be the folder of the NRFA Peak Flow Dataset.
        It may be a file or a DataFrame.
    exclude_donor
        Do not use this gauge as a donor: for pooling, or to adjust an FEH QMED (one value or a list).
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    pattern
        The date of the observed flood that gives the design hydrograph its shape (one value or a list). Default: a
        typical large one.
    step
        The time step of the hydrograph, such as 1h. Default: the record's.
    reservoir
        A reservoir's table, with the columns stage, storage and outflow, and their units in the header. It may be a
        file or a DataFrame.
    initial_stage
        The reservoir's level when the flood begins. Default: the level of the mean flow, or of the first inflow of a
        table of hydrographs.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    instantaneous
        Estimate instantaneous peaks from daily mean flows, and include the error of that estimate.
    plotting_position
        The plotting position formula. Default: weibull.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    covariate
        The covariates of the trend: a table with a column ``year`` and a numeric column for each. It may be a file or a
        DataFrame.
    rating_error
        The standard error of the rating curve, shared by all flows above ``rating_limit``, such as 20%.
    rating_limit
        The highest gauged flow, above which the rating curve is extrapolated. Default: 0.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    report
        Write the report and the workbook. Default: True.
    report_format
        The formats of the report. Default: html.
    notes
        The analyst's own text for the report, in Markdown.
    compare_with
        An earlier study or another estimate to show in the report: a design table or a run folder.
    compare
        Compare the candidate models, and run the statistical tests of the record. Default: True.
    project
        The project's name, for the report.
    author
        The report's author.
    date
        The report's date.
    stations, station_settings
        A table that gives each gauge of a run its own settings, with the columns file, station and any options.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    force
        Analyse gauges again even if they are unchanged. For fetch, replace a saved record even if it is longer or was
        edited.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        The status of each gauge. The results are in the folder. Its columns are station, status, reason, name, unit,
        n_years, threshold, n_peaks, warnings, report, files, note, stale, flags, needs_review.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> with TemporaryDirectory() as folder:
    ...     status = pof.run(maxima, folder, report=False, compare=False)
    >>> status[["status", "n_years"]]
      status  n_years
    0     ok     12.0
    """
    return call("run", locals())


def diff(
    old: Data,
    new: Data,
    *,
    tolerance: float | str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Compare the design floods of two studies, and give the reason for each change.

    Parameters
    ----------
    old
        The earlier results: a design table, as a DataFrame or a file, or a run folder.
    new
        The later results, in any of the same forms.
    tolerance
        Exit with status 3 if a flood has changed by more than this, such as 10%.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    seed
        The seed of the random number generator. Default: 1.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each flood. ``attrs['exit_status']`` is 3 if one changed beyond the tolerance. Its columns are
        station, return_period, old, new, change, old_in_interval, reason, aep, unit, duration, allowance,
        old_allowance, lower, upper.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> old = pof.design(maxima.loc[:2018], T=100, model="gumbel:lmom")
    >>> new = pof.design(maxima, T=100, model="gumbel:lmom")
    >>> pof.diff(old, new)[["old", "new", "change"]].round({"old": 0, "new": 0, "change": 2})
          old     new  change
    0  1134.0  1183.0    0.04
    """
    return call("diff", locals())


def fetch(
    gauges: Data,
    output: PathName | None = None,
    *,
    service_url: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Download gauge records from the USGS, the Water Survey of Canada or the UK's NRFA.

    Parameters
    ----------
    gauges
        The gauges to download, each as SOURCE:ID, such as usgs:03335000.
    output
        The folder to write.
    service_url
        The address of a mirror to download from, instead of the agency's server.
    seed
        The seed of the random number generator. Default: 1.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    force
        Analyse gauges again even if they are unchanged. For fetch, replace a saved record even if it is longer or was
        edited.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each file that is saved. Its columns are station, source, file, first, last, n_values.

    Examples
    --------
    This example needs a connection to the internet.

    >>> import pof
    >>> saved = pof.fetch("usgs:03335000", "gauges")
    >>> saved["source"].unique().tolist()
    ['usgs']
    """
    return call("fetch", locals())


def extract(
    gauge: Data,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    minima: bool | None = None,
    instantaneous: bool | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Extract the annual maximum and peaks-over-threshold series from gauge records.

    Parameters
    ----------
    gauge
        A gauge file, a Series indexed by time, or a DataFrame with times and values.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    instantaneous
        Estimate instantaneous peaks from daily mean flows, and include the error of that estimate.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        The peaks table: a row for each independent peak and each year. Its columns are station, unit, series, year,
        time, value, threshold, coverage, start, end, duration_days, rise_days, volume, lower, upper, code,
        month_coverage, year_start, extreme, table_version, lesser_peaks, quantity, values_are, value_error, area_km2,
        lat, lon, peak_only, record_unit, from_year, to_year, note, flags, duration, cause, part_maxima, estimated,
        months.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> days = pd.date_range("2001-01-01", "2020-12-31")
    >>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
    >>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record
    >>> peaks = pof.extract(flows, threshold="rate:3", area_km2=850)
    >>> peaks.groupby("series").size().to_dict()
    {'am': 20, 'pot': 60}
    """
    return call("extract", locals())


def fit(
    peaks: Data,
    model: str | Sequence[str] | None = None,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    exclude_donor: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    minima: bool | None = None,
    seasons: str | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    covariate: PathName | pd.DataFrame | None = None,
    rating_error: float | str | None = None,
    rating_limit: float | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    n_years: float | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Fit probability distributions to a peaks table or a file of annual maxima.

    Parameters
    ----------
    peaks
        A peaks table or annual maxima, as a DataFrame, a Series by year, an array, a list or a file.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    exclude_donor
        Do not use this gauge as a donor: for pooling, or to adjust an FEH QMED (one value or a list).
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    covariate
        The covariates of the trend: a table with a column ``year`` and a numeric column for each. It may be a file or a
        DataFrame.
    rating_error
        The standard error of the rating curve, shared by all flows above ``rating_limit``, such as 20%.
    rating_limit
        The highest gauged flow, above which the rating curve is extrapolated. Default: 0.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    n_years
        The record length, for a simulation or for a peaks table that has only ``pot`` rows.
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        The fit table: a row for each station, model and season or cause. Its columns are station, model, n_years,
        n_peaks, threshold, rate, dispersion, location, scale, shape, rate_se, dispersion_se, location_se, scale_se,
        shape_se, note, season, variable, extreme, unit, l1, l2, t3, as_fitted, skew_option, regional_skew,
        regional_skew_mse, station_skew, station_skew_mse, low_outlier_test, low_outlier_threshold, low_outlier_count,
        perception, table_version, quantity, basis, largest, dry_years, value_error, log_likelihood, trend_p, trend,
        year, location_slope, location_slope_se, scale_slope, scale_slope_se, rate_slope, rate_slope_se, evidence,
        flags, least_value, record_unit, duration, cause, combination, share.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> fits = pof.fit(maxima, model=["gumbel:lmom", "gev:lmom"])
    >>> fits[["model", "location", "scale"]].round()
             model  location  scale
    0  gumbel:lmom     474.0  154.0
    1     gev:lmom     464.0  128.0
    """
    return call("fit", locals())


def quantiles(
    fits: Data,
    T: float | Sequence[float] | None = None,
    *,
    to_unit: str | None = None,
    aep: float | Sequence[float] | None = None,
    ari: float | Sequence[float] | None = None,
    risk: float | Sequence[float] | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    weight_with: PathName | pd.DataFrame | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Estimate the flood of a given return period or annual exceedance probability (AEP).

    Parameters
    ----------
    fits
        A fit table, as a DataFrame or a file.
    T
        Return periods in years, such as 2,10,100.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    aep
        Annual exceedance probabilities (AEPs), such as 0.01 or 1%.
    ari
        Average recurrence intervals (ARIs) in years, such as 0.5.
    risk
        Probabilities of at least one exceedance within ``lifetime``, such as 0.1.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    weight_with
        Weight the result with independent estimates, from a table with the columns return_period or aep, estimate and
        variance (of log10). It may be a file or a DataFrame.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each fit and return period. Its columns are station, model, return_period, aep, estimate, bias, se,
        rmse, lower, upper, level, uncertainty, note, ari, risk, lifetime, variable, unit, predictive, year, quantity,
        flags, duration, volume, volume_unit, site_estimate, independent_estimate, stage, stage_lower, stage_upper,
        stage_unit.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> fits = pof.fit(maxima, model="gumbel:mom")
    >>> floods = pof.quantiles(fits, T=[10, 100], uncertainty="taylor")
    >>> floods[["return_period", "estimate", "lower", "upper"]].round()
       return_period  estimate  lower   upper
    0           10.0     809.0  587.0  1031.0
    1          100.0    1154.0  736.0  1571.0
    """
    return call("quantiles", locals())


def probability(
    fits: Data,
    value: float | Sequence[float] | None = None,
    *,
    to_unit: str | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Estimate the annual exceedance probability (AEP) and return period of a given flood.

    Parameters
    ----------
    fits
        A fit table, as a DataFrame or a file.
    value
        The values whose exceedance probability is wanted, such as 7689,8000.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each fit and value. Its columns are station, model, value, aep, aep_bias, aep_se, aep_lower,
        aep_upper, return_period, return_period_lower, return_period_upper, ari, lifetime, risk, risk_se, risk_lower,
        risk_upper, level, uncertainty, note, variable, unit, aep_predictive, year, quantity, flags, risk_predictive,
        duration, return_period_predictive.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> fits = pof.fit(maxima, model="gumbel:mom")
    >>> pof.probability(fits, value=1000, lifetime=50)[["aep", "risk"]].round(2)
        aep  risk
    0  0.03  0.76
    """
    return call("probability", locals())


def compare(
    peaks: Data,
    model: str | Sequence[str] | None = None,
    *,
    to_unit: str | None = None,
    T: float | Sequence[float] | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    minima: bool | None = None,
    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"]
    | None = None,
    seasons: str | None = None,
    causes: str | Sequence[str] | None = None,
    variable: Literal["value", "volume", "duration_days", "rise_days"] | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    covariate: PathName | pd.DataFrame | None = None,
    rating_error: float | str | None = None,
    rating_limit: float | None = None,
    rating_curve: PathName | pd.DataFrame | None = None,
    extend_from: str | None = None,
    n_years: float | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Rank models by goodness of fit, and test the assumptions about the record.

    Parameters
    ----------
    peaks
        A peaks table or annual maxima, as a DataFrame, a Series by year, an array, a list or a file.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    T
        Return periods in years, such as 2,10,100.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    plotting_position
        The plotting position formula. Default: weibull.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    causes
        Fit mixed populations: name the columns that hold each cause's annual maxima, or one column that gives the cause
        of each maximum.
    variable
        The property of each flood to analyse. ``value`` is its peak. Default: value.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    covariate
        The covariates of the trend: a table with a column ``year`` and a numeric column for each. It may be a file or a
        DataFrame.
    rating_error
        The standard error of the rating curve, shared by all flows above ``rating_limit``, such as 20%.
    rating_limit
        The highest gauged flow, above which the rating curve is extrapolated. Default: 0.
    rating_curve
        A rating curve, with the columns stage and flow, or a USGS rating table. It gives the water level of each flood,
        and converts measured stages to flows. It may be a file or a DataFrame.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    n_years
        The record length, for a simulation or for a peaks table that has only ``pot`` rows.
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each model. Its columns are station, model, series, n, ks, ks_p, ad, ad_p, ppcc, ppcc_p, chi2, chi2_p,
        rmse, mae, rmae, aic_mse, aic, bic, am_rmse, am_ad, q100, q100_se, q100_lower, q100_upper, rank, note,
        q100_variance_ratio, compared_with, flags, duration.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> models = pof.compare(maxima, model=["gumbel:lmom", "normal:lmom"], T=100)
    >>> models[["model", "rank", "q100"]].round()
             model  rank    q100
    0  gumbel:lmom     1  1183.0
    1  normal:lmom     2  1003.0
    """
    return call("compare", locals())


def backtest(
    data: Data,
    T: float | Sequence[float] | None = None,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    sites: PathName | pd.DataFrame | None = None,
    sites_file: PathName | pd.DataFrame | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    train_years: int | Sequence[int] | None = None,
    splits: int | None = None,
    split: Literal["successive", "random", "time"] | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    minima: bool | None = None,
    model: str | Sequence[str] | None = None,
    seasons: str | None = None,
    prior: str | Sequence[str] | None = None,
    trend: str | Sequence[str] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Validate design floods against years of record that were withheld from the fit.

    Parameters
    ----------
    data
        Records, peaks tables or annual maxima, as a DataFrame, a Series, an array, a list or files.
    T
        Return periods in years, such as 2,10,100.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    sites, sites_file
        A table that describes the sites for regional pooling, with the columns station, lat, lon, area_km2 and any
        descriptors. For the Flood Estimation Handbook (FEH) method, it may be the folder of the NRFA Peak Flow Dataset.
        It may be a file or a DataFrame.
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    train_years
        The number of years of record to which each model is fitted. Default: 15,30.
    splits
        The number of random splits of each record. It implies ``split`` random. Default: from 2 to 20, fewer for more
        gauges.
    split
        Which years are fitted: the first years and then the last years, random years, or only the first years. Default:
        successive.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    model
        The distribution and the method of fitting, such as gev:lmom, lp3:ema or poisson+gp:mle (one value or a list).
        The model ``design`` is a Bayesian generalised extreme value (GEV) distribution with expected probability.
    seasons
        Fit these seasons separately, as mixed populations, such as 11-4,5-10.
    prior
        A prior distribution for a Bayesian fit: rivers (derived from long records of other rivers), flat,
        shape=normal:MEAN,SD or q500=normal:MEAN,SD (one value or a list). Default: rivers.
    trend
        Fit a non-stationary model, in which these parameters change with time or with ``covariate``.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each model, length of record and return period. Its columns are model, train_years, return_period,
        n_gauges, n_tested, exceedance_ratio, exceedance_ratio_lower, exceedance_ratio_upper, loss_ratio,
        loss_ratio_lower, loss_ratio_upper, split, flags, duration.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> maxima = np.random.default_rng(1).gumbel(300, 80, (40, 6))  # synthetic
    >>> gauges = pd.DataFrame(maxima, pd.RangeIndex(1981, 2021, name="year"), list("ABCDEF"))
    >>> gauges = gauges.melt(var_name="station", ignore_index=False)
    >>> scores = pof.backtest(gauges, T=10, model="gev:lmom", train_years=20)
    >>> scores[["model", "n_gauges", "exceedance_ratio"]].round(1)
          model  n_gauges  exceedance_ratio
    0  gev:lmom         6               1.4
    """
    return call("backtest", locals())


def region(
    data: Data,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    min_coverage: float | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Compute Hosking and Wallis's discordancy, heterogeneity and goodness-of-fit measures.

    Parameters
    ----------
    data
        Records, peaks tables or annual maxima, as a DataFrame, a Series, an array, a list or files.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each station. ``attrs['summary']`` has the region's statistics. Its columns are station, n_years, l1,
        t, t3, t4, discordancy, note, flags.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> maxima = np.random.default_rng(1).gumbel(300, 80, (40, 6))  # synthetic
    >>> gauges = pd.DataFrame(maxima, pd.RangeIndex(1981, 2021, name="year"), list("ABCDEF"))
    >>> gauges = gauges.melt(var_name="station", ignore_index=False)
    >>> sites = pof.region(gauges)
    >>> sites[["station", "t", "t3", "discordancy"]].round(2).head(3)
      station     t    t3  discordancy
    0       A  0.19  0.07         1.49
    1       B  0.16  0.16         0.07
    2       C  0.14  0.28         1.56
    """
    return call("region", locals())


def inspect(
    gauge: Data,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Show how gauge files are read, and list their gaps and suspect values.

    Parameters
    ----------
    gauge
        A gauge file, a Series indexed by time, or a DataFrame with times and values.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each record. ``attrs['findings']`` has its gaps and suspect values. Its columns are station, format,
        kind, unit, area_km2, first, last, step, n_values, n_missing, max_value, max_time, name, year_start, column,
        n_gaps, n_suspect, files, quantity, lat, lon.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> days = pd.date_range("2001-01-01", "2020-12-31")
    >>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
    >>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record
    >>> with_gap = flows.drop(flows["2010-03-01":"2010-05-31"].index)
    >>> pof.inspect(with_gap)[["unit", "n_values", "n_gaps"]]
       unit  n_values  n_gaps
    0  m3/s      7213       1
    """
    return call("inspect", locals())


def read(
    gauge: Data,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Convert gauge files to one plain table of the values that pof reads from them.

    Parameters
    ----------
    gauge
        A gauge file, a Series indexed by time, or a DataFrame with times and values.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each value. Its columns are station, time, year, value, unit, quantity, kind, statistic, flag, lower,
        upper, name, area_km2, lat, lon, year_start, threshold, observed.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> days = pd.date_range("2001-01-01", "2020-12-31")
    >>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
    >>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record
    >>> record = pof.read(flows, to_unit="cfs")
    >>> record[["value", "unit"]].round().head(2)
        value   unit
    0  1002.0  ft3/s
    1  1409.0  ft3/s
    """
    return call("read", locals())


def thresholds(
    gauge: Data,
    *,
    to_unit: str | None = None,
    hazard_of: Literal["peaks", "record"] | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    max_gap: str | None = None,
    threshold: float | str | None = None,
    independence: Literal["uswrc", "uswrc-log10", "cunnane", "time", "runs", "none"] | None = None,
    area_km2: float | None = None,
    area_mi2: float | None = None,
    separation: str | None = None,
    trough_ratio: float | None = None,
    rise_time: str | None = None,
    min_coverage: float | None = None,
    months: str | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Show how the peaks-over-threshold series and the 100-year flood vary with the threshold.

    Parameters
    ----------
    gauge
        A gauge file, a Series indexed by time, or a DataFrame with times and values.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    hazard_of
        The series whose hazard and mean-excess functions are shown. Default: peaks.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    max_gap
        The longest gap to interpolate in mean flows and hydrographs. Default: 2d; less if sub-daily.
    threshold
        The threshold for peaks over a threshold (POT): a number, auto, rate:3, min-am, sd:3, percentile:99 or
        return-period:1.5. Default: auto.
    independence
        The criterion for the independence of two peaks. uswrc is that of the US Water Resources Council. Default:
        uswrc.
    area_km2
        The catchment area in square kilometres. Default: as stated in the file.
    area_mi2
        The catchment area in square miles.
    separation
        The minimum time between independent peaks, such as 7d or 36h.
    trough_ratio
        The highest flow to which the river must fall between independent peaks, as a fraction of the peak.
    rise_time
        The time to peak, for the cunnane rule. Default: mean of the five largest floods.
    min_coverage
        The fraction of a year that must be observed for the year to count as complete. Default: 0.8.
    months
        Analyse the maxima or minima of these months only, such as 4-7 or 12-2.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each candidate threshold. Its columns are station, threshold, chosen, n_peaks, rate, dispersion,
        dispersion_lower, dispersion_upper, inverse_dispersion, mean_excess, mean_excess_lower, mean_excess_upper,
        median_excess, cv, cs, l_cv, l_skewness, gp_shape, gp_shape_se, gp_scale, modified_scale, modified_scale_se,
        weibull_shape, dispersion_p, counts_chi2_p, g_p, r_sqrt_n_p, gp_shape_p, weibull_shape_p, gp_ad_p, q100,
        q100_lower, q100_upper, flags, duration.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import pof
    >>> days = pd.date_range("2001-01-01", "2020-12-31")
    >>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
    >>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record
    >>> candidates = pof.thresholds(flows, threshold="rate:3", area_km2=850, uncertainty="none")
    >>> candidates.loc[candidates["chosen"], "n_peaks"].tolist()
    [60]
    """
    return call("thresholds", locals())


def positions(
    peaks: Data,
    *,
    to_unit: str | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    duration: str | Sequence[str] | None = None,
    minima: bool | None = None,
    plotting_position: Literal["weibull", "median", "cunnane", "gringorten", "hazen", "california", "adamowski"]
    | None = None,
    low_outlier_positions: Literal["median"] | None = None,
    extend_from: str | None = None,
    n_years: float | None = None,
    perception: PathName | pd.DataFrame | Sequence[dict[str, float]] | None = None,
    historic_years: int | Sequence[int] | None = None,
    missing_years: float | str | None = None,
    low_outliers: float | str | None = None,
    skew: Literal["station", "weighted", "regional"] | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    skew_weighting: Literal["inv", "hwn"] | None = None,
    keep_regulated: bool | None = None,
    psf: PathName | None = None,
    seed: int | None = None,
    sheet: str | None = None,
    skip_rows: int | None = None,
    where: str | Sequence[str] | None = None,
    time_column: str | None = None,
    value_column: str | None = None,
    station_column: str | None = None,
    date_format: str | None = None,
    missing_value: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    year_start: int | str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    historical_floods: Sequence[dict[str, float]] | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Compute the plotting position (empirical exceedance probability) of each observed peak.

    Parameters
    ----------
    peaks
        A peaks table or annual maxima, as a DataFrame, a Series by year, an array, a list or a file.
    to_unit
        Give results in this unit of flow, such as cfs. Flows given in options stay in the record's unit.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    duration
        Analyse the mean flow over each of these durations, such as 1d,3d,7d or 6h.
    minima
        Analyse annual minima, such as low flows, instead of maxima.
    plotting_position
        The plotting position formula. Default: weibull.
    low_outlier_positions
        Plot low outliers at the median position, as HEC-SSP does.
    extend_from
        Extend the annual maxima of the other stations from this station's longer record, by maintenance of variance
        extension (MOVE.3).
    n_years
        The record length, for a simulation or for a peaks table that has only ``pot`` rows.
    perception
        A table of perception thresholds, with the columns start_year, end_year, lower and upper. It may be a file or a
        DataFrame.
    historic_years
        The years whose peaks are historical floods, such as 1897,1919.
    missing_years
        The perception threshold of years that have no peak: a number, min, mean or max.
    low_outliers
        Censor potentially influential low floods (PILFs): mgbt (the multiple Grubbs-Beck test), none, or a threshold
        flow. Without this option, only lp3:ema applies the test. Default: mgbt.
    skew
        The skew that Bulletin 17C (lp3:ema) uses. Default: weighted if a regional one is given.
    regional_skew
        The regional skew, for lp3:ema.
    regional_skew_mse
        The mean square error (MSE) of the regional skew, for lp3:ema.
    skew_weighting
        How lp3:ema weights the station and regional skews: as in Bulletin 17C (inv) or PeakFQ 7.5 (hwn). Default: inv.
    keep_regulated
        In lp3:ema, keep the peaks that are coded as affected by regulation or urbanisation.
    psf
        A PeakFQ specification file, from which the options of lp3:ema are read.
    seed
        The seed of the random number generator. Default: 1.
    sheet
        Read only this sheet of a workbook, or this member of an archive.
    skip_rows
        Skip the first N lines of the file. The next line holds the names of the columns.
    where
        Read only the rows with this value in this column (one value or a list). COLUMN!=VALUE excludes rows.
    time_column
        The name or number (from 1) of the time column, or three columns such as year,month,day.
    value_column
        The name or number (from 1) of the value column. With ``all``, each column is read as a station.
    station_column
        The name or number (from 1) of the station column.
    date_format
        The format of the dates: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.
    missing_value
        A number or text that marks a missing value (one value or a list).
    decimal
        The decimal mark, if the file is ambiguous.
    encoding
        The file's text encoding, such as cp1250.
    unit
        The unit of the file's values, if the file does not state it.
    year_start
        The first month of the water year. Default: the agency's, otherwise 1; 4 for USGS low flows.
    start
        The first date or year to use.
    end
        The last date or year to use.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    historical_floods
        Historical floods, from outside the systematic record.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each observed peak. Its columns are station, series, year, value, aep, return_period, lower, upper,
        low_outlier, flags, duration, estimated.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> positions = pof.positions(maxima, plotting_position="weibull")
    >>> largest = positions.loc[positions["value"].idxmax()]
    >>> round(largest["value"]), round(largest["return_period"])
    (980, 13)
    """
    return call("positions", locals())


def simulate(
    fits: Data,
    T: float | Sequence[float] | None = None,
    *,
    aep: float | Sequence[float] | None = None,
    ari: float | Sequence[float] | None = None,
    risk: float | Sequence[float] | None = None,
    lifetime: float | None = None,
    year: int | None = None,
    station: str | Sequence[str] | None = None,
    only_station: str | Sequence[str] | None = None,
    records: int | None = None,
    fit_model: str | None = None,
    n_years: float | None = None,
    uncertainty: Literal["calibrated", "taylor", "bootstrap", "profile", "none"] | None = None,
    level: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **aliases: Any,
) -> pd.DataFrame:
    """Measure an estimator's bias and confidence interval coverage by Monte Carlo simulation.

    Parameters
    ----------
    fits
        A fit table, as a DataFrame or a file.
    T
        Return periods in years, such as 2,10,100.
    aep
        Annual exceedance probabilities (AEPs), such as 0.01 or 1%.
    ari
        Average recurrence intervals (ARIs) in years, such as 0.5.
    risk
        Probabilities of at least one exceedance within ``lifetime``, such as 0.1.
    lifetime
        The design life in years, over which the risk is calculated. Default for a probability: 50.
    year
        For a model with a trend, the year of the estimate, or the first year of ``lifetime``. Default: the last
        observed.
    station, only_station
        Read only this station of the input, so that no other gauge is a donor (one value or a list). Files that name no
        station are joined under this name.
    records
        The number of records to simulate. Default: 2000.
    fit_model
        Fit this model instead of the simulated (parent) distribution.
    n_years
        The record length, for a simulation or for a peaks table that has only ``pot`` rows.
    uncertainty
        The method for the confidence interval. Default: calibrated.
    level
        The two-sided level of the confidence or credible interval. Default: 0.95.
    draws
        The number of random draws for a calibrated, bootstrap or credible interval. Default: 4000.
    seed
        The seed of the random number generator. Default: 1.
    jobs
        The number of local processes. Default: one for each core.
    scheduler
        Run on this dask.distributed scheduler.
    **aliases
        Options under the other spellings that a config file allows, such as ``models``.

    Returns
    -------
    pandas.DataFrame
        A row for each fit and return period. Its columns are station, model, fit_model, n_years, return_period, aep,
        truth, bias, se, rmse, coverage, miss_low, miss_high, median_width, level, uncertainty, records, failed, note,
        flags, duration.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> fits = pof.fit(maxima, model="gumbel:mom")
    >>> errors = pof.simulate(fits, T=100, records=500, n_years=50, uncertainty="taylor")
    >>> errors[["n_years", "truth", "rmse"]].round(-1)
       n_years   truth   rmse
    0     50.0  1150.0  110.0
    """
    return call("simulate", locals())
