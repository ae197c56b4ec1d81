"""Which floods and which intervals the settings ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pof.errors import UsageError
from pof.models.fitting import Fit
from pof.models.method import Method
from pof.models.risk import risk_of
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array
from pof.settings.options import FLOOD_KEYS, Settings, flag
from pof.uncertainty.estimates import DRAWN, interval_name

DEFAULT_LIFETIME = 50.0


_LONGEST_CHANGING_LIFE = 1000


@dataclass(frozen=True)
class FloodRequest:
    """Floods by how rare they are. `stated` holds the columns as the user gave them."""

    target: Target
    stated: dict[str, Array]


def compared_periods(settings: Settings) -> list[float]:
    """Return the periods at which models are compared."""
    return list(dict.fromkeys(settings.return_period)) or [100.0]


def interval_options(settings: Settings) -> IntervalOptions:
    """Return the choice of interval, if there are enough draws for its level."""
    outside = (settings.draws + 1) * (1 - settings.level) / 2
    if outside < 1 - 1e-9 and settings.uncertainty in ("calibrated", "bootstrap"):
        raise UsageError(
            f"{settings.draws} draws cannot give a level of {settings.level}",
            f"Use --draws {round(40 / (1 - settings.level))} or more",
        )
    return IntervalOptions(settings.uncertainty, settings.level, settings.draws, settings.seed)


def warn_unused_interval_options(fits: Sequence[Fit], settings: Settings, seeded: bool = False) -> None:
    """Warn of options that these fits' intervals ignore. `seeded` says that the command draws for some other end."""
    random = ("draws",) if seeded else ("draws", "seed")
    if settings.uncertainty in ("taylor", "none"):
        settings.warn_unused(
            random + ("level",) * (settings.uncertainty == "none"), f"with --uncertainty {settings.uncertainty}"
        )
    used = {str(fit.name): interval_name(fit.model, interval_options(settings)) for fit in fits if fit.model}
    for name, method in used.items():
        idle = (("uncertainty",) if method != settings.uncertainty else ()) + (() if method in DRAWN else random)
        if method != settings.uncertainty or method == "profile":
            settings.warn_unused(idle, f"on {name}, whose interval here is the {method} one")
    trends = [fit.model.trend for fit in fits if fit.model and fit.model.trend]
    if fits and not trends:
        settings.warn_unused(("year",), "on a model without a trend")
    if trends and (settings.lifetime or 0) > _LONGEST_CHANGING_LIFE:
        raise UsageError(
            "A trend says nothing of a life so long", f"Give a --lifetime of {_LONGEST_CHANGING_LIFE} or less"
        )


def flood_request(settings: Settings, default: Sequence[float] = Method.periods) -> FloodRequest:
    """Return the floods that are asked for, or else those of the `default` return periods."""
    ways = [key for key in FLOOD_KEYS if getattr(settings, key)]
    if len(ways) > 1:
        raise UsageError(f"{' and '.join(map(flag, ways))} both say which floods are wanted", "Give one of them")
    key = ways[0] if ways else "return_period"
    given = np.array(getattr(settings, key) or default, dtype=float)
    life = {"lifetime": np.full(len(given), settings.lifetime)} if settings.lifetime else {}
    stated = life | {key: given}
    if key == "ari":
        return FloodRequest(Target("value_at_rate", 1 / given, settings.year), stated)
    if key == "risk":
        if settings.lifetime is None:
            raise UsageError("--risk needs the years that it is counted over", "Give --lifetime")
        aep = risk_of(given, 1 / settings.lifetime)
    else:
        aep = given if key == "aep" else 1 / given
    target = Target("quantile", aep, settings.year, settings.lifetime if key == "risk" else None)
    return FloodRequest(target, {"aep": aep, "return_period": 1 / aep} | stated)
