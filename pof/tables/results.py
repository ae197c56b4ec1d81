"""The columns of the tables of floods, probabilities, comparisons, tests and simulations."""

from collections.abc import Sequence

from pof.tables.table import names

QUANTILE_COLUMNS = names(
    "station model return_period aep estimate bias se rmse lower upper level uncertainty note ari risk "
    "lifetime variable unit predictive year quantity flags duration volume volume_unit "
    "site_estimate independent_estimate stage stage_lower stage_upper stage_unit"
)
PROBABILITY_COLUMNS = names(
    "station model value aep aep_bias aep_se aep_lower aep_upper return_period return_period_lower return_period_upper "
    "ari lifetime risk risk_se risk_lower risk_upper level uncertainty note variable unit aep_predictive "
    "year quantity flags risk_predictive duration return_period_predictive"
)
DESIGN_COLUMNS = names(
    "station return_period aep design estimate lower upper level unit model n_years basis note risk lifetime year "
    "allowance lat lon quantity flags duration volume volume_unit design_before_allowance site_estimate "
    "independent_estimate index_flood growth_factor stage stage_lower stage_upper stage_unit needs_review"
)
BUILD_UP_COLUMNS = names("station return_period step value change aep unit duration allowance")
HYDROGRAPH_COLUMNS = names("station return_period pattern hours flow unit note flags allowance observed_flow")
TRIBUTARY_COLUMNS = names("station return_period tributary flow lower upper share n unit allowance duration")
ROUTED_COLUMNS = names("inflow flow stage storage unit stage_unit storage_unit note flags")
ROUTING_COLUMNS = names(
    "station return_period allowance pattern critical peak_inflow peak_outflow peak_stage initial_stage unit "
    "stage_unit record_outflow record_outflow_lower record_outflow_upper peak_outflow_low_start peak_stage_low_start "
    "peak_outflow_high_start peak_stage_high_start note flags needs_review"
)
DONOR_COLUMNS = names("station donor weight index_weight distance_km n_years area_km2 duration")
FEH_DONOR_COLUMNS = (
    *DONOR_COLUMNS,
    *names("kind similarity_distance l_cv l_skewness discordancy skewness_weight qmed_ratio"),
)
REGION_COLUMNS = names("station n_years l1 t t3 t4 discordancy note flags")
BACKTEST_COLUMNS = names(
    "model train_years return_period n_gauges n_tested exceedance_ratio exceedance_ratio_lower exceedance_ratio_upper "
    "loss_ratio loss_ratio_lower loss_ratio_upper split flags duration"
)
TEST_COLUMNS = names("station test statistic p_value verdict detail flags duration")
SIMULATION_COLUMNS = names(
    "station model fit_model n_years return_period aep truth bias se rmse coverage miss_low miss_high median_width "
    "level uncertainty records failed note flags duration"
)
SWEEP_COLUMNS = names(
    "station threshold chosen n_peaks rate dispersion dispersion_lower dispersion_upper inverse_dispersion mean_excess "
    "mean_excess_lower mean_excess_upper median_excess cv cs l_cv l_skewness gp_shape gp_shape_se gp_scale "
    "modified_scale modified_scale_se weibull_shape dispersion_p counts_chi2_p g_p r_sqrt_n_p gp_shape_p "
    "weibull_shape_p gp_ad_p q100 q100_lower q100_upper flags duration"
)
FETCH_COLUMNS = names("station source file first last n_values")
STATUS_COLUMNS = names(
    "station status reason name unit n_years threshold n_peaks warnings report files note stale flags needs_review"
)


def compare_columns(periods: Sequence[float]) -> tuple[str, ...]:
    """Name the columns of a comparison, which has a set for each return period."""
    floods = (f"q{period:g}{part}" for period in periods for part in ("", "_se", "_lower", "_upper"))
    statistics = names(
        "station model series n ks ks_p ad ad_p ppcc ppcc_p chi2 chi2_p rmse mae rmae aic_mse aic bic am_rmse am_ad"
    )
    ratios = (f"q{period:g}_variance_ratio" for period in periods)
    return (*statistics, *floods, "rank", "note", *ratios, "compared_with", "flags", "duration")
