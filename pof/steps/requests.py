"""Which floods and which intervals the settings ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pof.curves.curve import FrequencyCurve
from pof.errors import UsageError
from pof.limits import LONGEST_RETURN_PERIOD
from pof.models.fitting import Fit
from pof.models.method import Method
from pof.models.risk import aep_of, risk_of
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.settings.options import FLOOD_KEYS, Settings, flag
from pof.uncertainty.estimates import DRAWN, interval_name

DEFAULT_LIFETIME = 50.0
_LONGEST_CHANGING_LIFE = 1000


@dataclass(frozen=True)
class FloodRequest:
    """Floods by how rare they are. `stated` holds the columns as the user gave them."""

    target: Target
    stated: dict[str, Array]

    def with_design_aeps(self, curve: FrequencyCurve) -> "FloodRequest":
        """State the AEPs of a curve's design floods, where they are not those of its best estimates.

        For an ARI, a Bayesian model of peaks adopts the flood of that mean rate, whose mean AEP is a little lower.
        """
        model = curve.fit.model
        if self.target.kind == "quantile" or model is None or not model.counts or not curve.name.method.predictive:
            return self
        aep = curve.design_aep(replace(self.target, kind="aep", at=curve.design_floods(self.target)))
        return replace(self, stated=self.stated | {"aep": aep, "return_period": 1 / aep})


def compared_periods(settings: Settings) -> list[float]:
    """Return the periods at which models are compared."""
    periods = list(dict.fromkeys(settings.return_period)) or [100.0]
    _check_rarity(1 / np.array(periods), "return_period")
    return periods


def interval_options(settings: Settings) -> IntervalOptions:
    """Return the choice of interval, if there are enough draws for its level."""
    draws_in_each_tail = (settings.draws + 1) * (1 - settings.level) / 2
    if draws_in_each_tail < 1 - 1e-9 and settings.uncertainty in ("calibrated", "bootstrap"):
        raise UsageError(
            f"{settings.draws} draws are too few for a confidence level of {settings.level}",
            f"Use --draws {round(40 / (1 - settings.level))} or more",
        )
    return IntervalOptions(settings.uncertainty, settings.level, settings.draws, settings.seed)


def warn_unused_interval_options(fits: Sequence[Fit], settings: Settings, seeded: bool = False) -> None:
    """Warn of options that these fits' intervals ignore. `seeded` says that the command draws for some other end."""
    random_keys = ("draws",) if seeded else ("draws", "seed")
    if settings.uncertainty == "taylor":
        settings.warn_unused(random_keys, "with --uncertainty taylor")
    if settings.uncertainty == "none":
        settings.warn_unused((*random_keys, "level"), "with --uncertainty none")

    intervals = {str(fit.name): interval_name(fit.model, interval_options(settings)) for fit in fits if fit.model}
    for model, interval in intervals.items():
        is_as_asked = interval == settings.uncertainty
        if is_as_asked and interval != "profile":
            continue
        idle_keys = [] if is_as_asked else ["uncertainty"]
        if interval not in DRAWN:
            idle_keys += random_keys
        settings.warn_unused(tuple(idle_keys), f"on {model}, whose interval here is the {interval} one")

    has_trend = any(fit.model.trend for fit in fits if fit.model)
    if fits and not has_trend:
        settings.warn_unused(("year",), "on a model without a trend")
    if has_trend and (settings.lifetime or 0) > _LONGEST_CHANGING_LIFE:
        raise UsageError(
            "A trend cannot be extrapolated over so long a design life",
            f"Give a --lifetime of {_LONGEST_CHANGING_LIFE} or less",
        )


def _check_rarity(aep: Array, key: str) -> None:
    if (aep < 1 / LONGEST_RETURN_PERIOD).any():
        raise UsageError(
            f"{flag(key)} asks for a flood with a return period of over {LONGEST_RETURN_PERIOD:,.0f} years, "
            "which no record can support",
            "Ask for a more frequent flood",
        )


@allow_nonfinite
def flood_request(settings: Settings, default: Sequence[float] = Method.periods) -> FloodRequest:
    """Return the floods that are asked for, or else those of the `default` return periods."""
    keys = [key for key in FLOOD_KEYS if getattr(settings, key)]
    if len(keys) > 1:
        raise UsageError(f"{' and '.join(map(flag, keys))} both say which floods are wanted", "Give one of them")
    key = keys[0] if keys else "return_period"
    given = np.array(getattr(settings, key) or default, dtype=float)
    stated = {key: given}
    if settings.lifetime:
        stated["lifetime"] = np.full(len(given), settings.lifetime)

    if key == "ari":
        _check_rarity(aep_of(1 / given), key)
        return FloodRequest(Target("value_at_rate", 1 / given, settings.year), stated)
    if key == "risk":
        if settings.lifetime is None:
            raise UsageError("--risk needs a design life", "Give --lifetime")
        aep = risk_of(given, 1 / settings.lifetime)
    else:
        aep = given if key == "aep" else 1 / given
    _check_rarity(aep, key)
    target = Target("quantile", aep, settings.year, settings.lifetime if key == "risk" else None)
    return FloodRequest(target, {"aep": aep, "return_period": 1 / aep} | stated)
