"""The options of `lp3:ema`, from a specification file and from the settings, which win."""

from dataclasses import replace

import numpy as np

from pof.errors import DataError, UsageError
from pof.models.options import SkewOptions
from pof.notes import warn
from pof.readers.text.source import open_sources
from pof.records.history import Flood, History, Period
from pof.records.site import Site
from pof.settings.options import HistoricalFlood, Settings
from pof.settings.psf import read_psf
from pof.settings.psf_station import station_options
from pof.tables.sheet import Sheet

HISTORY_KEYS = ("perception", "historical_floods", "historic_years", "missing_years", "low_outliers")
BULLETIN_KEYS = ("skew", "regional_skew", "regional_skew_mse", "skew_weighting", "keep_regulated", "psf")
EMA_KEYS = HISTORY_KEYS + BULLETIN_KEYS


def _perception_file(path: str, station: str) -> tuple[Period, ...]:
    sheet = Sheet.find(open_sources(path)[0], "start_year", "end_year", "lower")
    if sheet is None:
        raise DataError(f"{path}: perception thresholds need the columns start_year, end_year, lower and upper.")
    sheet = sheet.rows(sheet.texts("station", default=station) == station)
    start, end, lower, upper = (sheet.numbers(name, infinite=True) for name in Period._fields)
    sheet.require(
        (np.abs(start) < 20_000) & (np.abs(end) < 20_000) & ~np.isnan(lower),
        "the period needs its years and its lower threshold",
    )
    return tuple(
        Period(int(a), int(b), low, np.inf if np.isnan(high) else high)
        for a, b, low, high in zip(start, end, lower, upper, strict=True)
    )


def _flood(entry: HistoricalFlood) -> Flood:
    if (entry.value is None) == (entry.lower is None and entry.upper is None):
        raise UsageError(f"The historical flood of {entry.year} needs either a `value`, or `lower` and `upper`.")
    if entry.value is not None:
        return Flood(entry.year, entry.value, entry.value)
    return Flood(entry.year, entry.lower or 0.0, np.inf if entry.upper is None else entry.upper)


def _number_or_word(text: str) -> float | str:
    return text if text.isalpha() else float(text)


def site_history(settings: Settings, site: Site) -> History:
    history = station_options(read_psf(settings.psf), site.station)[0] if settings.psf else History()
    changes = {key: getattr(settings, key) for key in settings.given("historic_years", "keep_regulated")}
    changes |= {key: _number_or_word(getattr(settings, key)) for key in settings.given("missing_years", "low_outliers")}
    if isinstance(settings.perception, str):
        changes["perception"] = _perception_file(settings.perception, site.station)
    elif settings.perception:
        changes["perception"] = tuple(Period(**period.model_dump()) for period in settings.perception)
    changes["floods"] = (*history.floods, *map(_flood, settings.historical_floods))
    return replace(history, censors_low="low_outliers" in changes, **changes).scaled(site.converted_by)


def skew_options(settings: Settings, site: Site) -> SkewOptions:
    options = station_options(read_psf(settings.psf), site.station)[1] if settings.psf else SkewOptions()
    changes = {key: getattr(settings, key) for key in settings.given(*vars(options))}
    if settings.regional_skew is not None and not settings.psf:
        changes.setdefault("skew", "weighted")
    skew_is_known = settings.regional_skew is not None or options.skew != "station" or options.regional_skew != 0
    options = replace(options, **changes)
    if options.skew != "station" and not skew_is_known:
        raise UsageError(f"--skew {options.skew} needs the regional skew. Give --regional-skew.")
    if options.skew == "weighted" and not options.regional_skew_mse > 0:
        raise UsageError("A weighted skew needs --regional-skew-mse above zero. Give it, or use --skew regional.")
    if options.skew == "regional" and not settings.given("regional_skew_mse", "psf"):
        warn("exact_skew", "The limits take the regional skew as exact", "--regional-skew-mse gives its error")
    idle = {"station": ("regional_skew", "regional_skew_mse", "skew_weighting"), "regional": ("skew_weighting",)}
    settings.warn_unused(idle.get(options.skew, ()), f"with the {options.skew} skew")
    return options
