"""Every refusal that the cases may meet. Any other error fails its case, so a new refusal needs a line here."""

from fnmatch import fnmatch
from typing import NamedTuple


class Refusal(NamedTuple):
    # Conditions between blanks, each with its alternatives between bars: an input, a route, an option,
    # or `option=pattern`.
    when: str
    # A phrase of the error's cause.
    phrase: str

    def applies_to(self, kind, options):
        facts = [kind, *options, *(f"{key}={value}" for key, value in options.items())]
        return all(
            any(fnmatch(fact, pattern) for fact in facts for pattern in condition.split("|"))
            for condition in self.when.split()
        )


RECORD = "daily|paired"
PEAK_LIST = "annual|stage|network"
BULLETIN = "model=lp3:ema|psf|regional_skew"
POT = "model=poisson+*|variable"
ANNUAL_MODEL = f"model=design|model=g*|{BULLETIN}"

REFUSALS = [
    # Two options that say the same thing.
    Refusal("return_period aep|ari|risk", "both say which floods are wanted"),
    Refusal("aep ari|risk", "both say which floods are wanted"),
    Refusal("ari risk", "both say which floods are wanted"),
    Refusal("area_km2 area_mi2", "both give the area"),
    Refusal("months seasons", "both choose months"),
    Refusal("seasons causes", "both split the floods"),
    Refusal(f"{RECORD} separation rise_time", "both set the time between peaks"),
    # The input lacks what the option needs.
    Refusal(f"{PEAK_LIST} duration", "A list of peaks cannot show a mean over a duration"),
    Refusal(f"{PEAK_LIST} months", "A list of peaks cannot show the extremes of"),
    Refusal(f"{PEAK_LIST}|minima {POT}", "there are no peaks over a threshold"),
    Refusal(f"{RECORD} causes", "--causes 'cause' is not a column"),
    Refusal(f"{RECORD}|annual extend_from", "is not a station of the input"),
    Refusal("network sites where", "fewer than 5 gauges have coordinates and a usable record"),
    Refusal("extend_from where", "is not a station of the input"),
    Refusal("extend_from where station", "There is no station 'G2' in the input"),
    Refusal(f"{RECORD}|annual extend_from station", "There is no station 'G2' in the input"),
    Refusal(f"{RECORD}|annual|station|where exclude_donor", "--exclude-donor G2 is not one of the gauges"),
    Refusal("model=glo:feh2025 sites=sites.csv", "SAAR9120 is missing"),
    Refusal("model=glo:feh2025 station|where", "No other gauge of the sites file can join"),
    Refusal("model=glo:feh2025 minima", "only to the annual maximum peak flows"),
    Refusal("stage|network extend_from duration|months", "--extend-from G2 has no usable record"),
    # `extract` leaves the long gauge out of its table, and `fit` looks for it there if the two share a config.
    Refusal("chain extend_from station", "There is no station 'G2' in the input"),
    # Water levels and times have no true zero, and no unit of flow.
    Refusal("stage sites", "water levels do not scale with area"),
    Refusal("stage to_unit", "is not a unit of flow that pof converts"),
    Refusal("backtest stage minima", "so it needs values with a true zero"),
    Refusal("stage allowance", "have no true zero"),
    Refusal("stage rating_error", "no true zero for a rating error"),
    # The model cannot do what the option asks.
    Refusal(f"variable {ANNUAL_MODEL}", "is a measure of POT events"),
    Refusal(f"minima {BULLETIN}", "is a method for maxima"),
    Refusal("minima sites", "applies only to floods without a trend"),
    Refusal("minima rating_error", "--rating-error applies to the largest flows"),
    Refusal(
        f"network sites {ANNUAL_MODEL}|trend",
        "Only the model design and the FEH models pool gauges for a site without a record",
    ),
    Refusal("trend=rate", "has no rate to put a trend in"),
    Refusal(f"trend=location {POT}", "has no location to put a trend in"),
    Refusal(f"seasons {POT} trend|prior=q*", "apply to the whole year, not to a season"),
    Refusal(f"rating_error {POT} variable|seasons", "a rating error only for peak flows without seasons"),
    Refusal("seasons|causes trend|extend_from|prior=q*", "apply to all floods together"),
    # These short records are too little for the model.
    Refusal("causes psf|low_outliers", "needs at least 5 different, exactly known peaks"),
    Refusal("minima model=gev:mle", "the likelihood has no maximum for this sample"),
]


def expected_refusals(kind, options):
    return [refusal for refusal in REFUSALS if refusal.applies_to(kind, options)]


def is_listed(error, kind, options):
    return any(refusal.phrase in error for refusal in expected_refusals(kind, options))
