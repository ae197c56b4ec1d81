"""PeakFQ specification files (.psf), as the options of `lp3:ema`."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from pof.errors import DataError, UsageError
from pof.messages import inform, warn
from pof.models.b17c.options import EmaOptions, Flood, Period
from pof.readers.text.source import open_sources

# PeakFQ writes infinity as this or more, and marks a peak to be left out with a negative flow.
_INFINITE = 1e18
_DEFAULT_LEVEL, _DEFAULT_SKEW_SE = 0.9, 0.55
_OF_NO_EFFECT = ("latitude", "longitude", "plotname", "hisys", "lohist", "histperiod", "hithresh", "useskewmap")
_LOW_OUTLIER_TESTS = {"mgbt": "mgbt", "none": "none", "fixed": "fixed", "gbt": "single"}
_SKEWS = {"station": "station", "weighted": "weighted", "regional": "regional", "generalized": "regional"}

# A line's number, its keyword as written, and the words after it.
Line = tuple[int, str, list[str]]


@dataclass(frozen=True)
class Specification:
    path: str
    data_file: str | None
    level: float
    stations: dict[str, list[Line]]
    # Lines before the first station, which apply to all.
    common: list[Line]


def is_psf(path: str) -> bool:
    return path.lower().endswith(".psf")


def _data_file(written: str, folder: Path) -> str:
    """The study may come from Windows, with its path and its disregard of case."""
    windows = PureWindowsPath(written.strip('"'))
    if (folder / windows.as_posix()).exists():
        return str(folder / windows.as_posix())
    return str(
        next(
            (file for file in sorted(folder.iterdir()) if file.name.lower() == windows.name.lower()),
            folder / windows.name,
        )
    )


def read_psf(path: str) -> Specification:
    data_file, level, unused = None, _DEFAULT_LEVEL, []
    stations: dict[str, list[Line]] = {}
    common: list[Line] = []
    lines = common
    for number, text in enumerate(open_sources(path)[0].data.decode().split("\n"), 1):
        if not text.strip() or text.lstrip().startswith(("'", "#")):
            continue
        keyword, *words = text.split()
        if keyword.lower() == "i" and len(words) > 1:
            data_file = _data_file(text.split(maxsplit=2)[2].strip(), Path(path).parent)
        elif keyword.lower() == "station" and words:
            if words[0] in stations:
                raise UsageError(
                    f"{path}, line {number}: station {words[0]} has a second analysis. Put it in its own file."
                )
            lines = stations[words[0]] = []
        elif keyword.lower() == "o" and words and words[0].lower() in ("confinterval", "confidence"):
            level = _numbers(path, (number, keyword, words[1:]), 1)[0]
        elif keyword.lower() == "o" and [word.lower() for word in words] == ["ema", "no"]:
            common.append((number, "Analyze", ["B17B"]))
        elif keyword.lower() in ("o", "verbose", "update"):
            unused.append(" ".join([keyword, *words[:1]]))
        else:
            lines.append((number, keyword, words))
    if unused:
        inform(
            f"{path}: these lines steer only PeakFQ's own output, and are not used: {', '.join(dict.fromkeys(unused))}."
        )
    return Specification(path, data_file, level, stations, common)


def _numbers(path: str, line: Line, count: int) -> list[float]:
    number, keyword, words = line
    try:
        found = [float(re.sub("(?i)d", "e", word)) for word in words[:count]]
    except ValueError:
        found = []
    if len(found) < count or any(map(math.isnan, found)):
        raise UsageError(f"{path}, line {number}: {keyword} needs {count} number{'s' * (count > 1)}. Correct the line.")
    return [math.inf if value >= _INFINITE else value for value in found]


def _year(path: str, line: Line, value: float) -> int:
    if not abs(value) < 20_000:
        raise UsageError(f"{path}, line {line[0]}: {value:g} is not a year. Correct the line.")
    return int(value)


def _word(path: str, line: Line, known: dict[str, str]) -> str:
    number, keyword, words = line
    if not words or words[0].lower() not in known:
        raise UsageError(
            f"{path}, line {number}: {keyword} {' '.join(words[:1])} is not supported. "
            f"Use {' or '.join(known).upper()}."
        )
    return known[words[0].lower()]


def _without_overlap(periods: list[Period]) -> tuple[Period, ...]:
    """In a specification file a later period overrides an earlier one."""
    by_year = {year: period for period in periods for year in range(period.start_year, period.end_year + 1)}
    return tuple(period._replace(start_year=year, end_year=year) for year, period in sorted(by_year.items()))


def station_options(spec: Specification, station: str) -> EmaOptions:
    path = spec.path
    lines = next((lines for name, lines in spec.stations.items() if name.lstrip("0") == station.lstrip("0")), None)
    if lines is None and spec.stations:
        raise DataError(f"{path} has no `Station {station}`. Add it, or choose its stations with --station.")
    periods, floods, dropped, last = [], {}, [], {}
    single = (
        "analyze",
        "skewopt",
        "genskew",
        "skewse",
        "lotype",
        "lothresh",
        "weightopt",
        "urb/reg",
        "begyear",
        "endyear",
        "gagebase",
    )
    for line in [*spec.common, *(lines or [])]:
        keyword = line[1].lower()
        if keyword == "pcpt_thresh":
            start, end, lower, upper = _numbers(path, line, 4)
            periods.append(Period(_year(path, line, start), _year(path, line, end), lower, upper))
        elif keyword in ("interval", "peak"):
            year, *flows = _numbers(path, line, 3 if keyword == "interval" else 2)
            if flows[0] < 0:
                dropped.append(_year(path, line, year))
            else:
                historic = keyword == "peak" and len(line[2]) > 2 and bool(re.fullmatch(r"\w?[7H]\w?", line[2][2]))
                floods[year] = Flood(_year(path, line, year), flows[0], flows[-1], historic)
        elif keyword in single:
            last[keyword] = line
        elif keyword not in _OF_NO_EFFECT:
            raise UsageError(
                f"{path}, line {line[0]}: the keyword {line[1]} is not supported. "
                "Remove it if it does not bear on the result."
            )
    if idle := [line[1] for line in [*spec.common, *(lines or [])] if line[1].lower() in _OF_NO_EFFECT]:
        warn(f"{path}: these keywords play no part in pof's expected moments, and are not used: {', '.join(idle)}.")

    def number(keyword: str, default: float) -> float:
        return _numbers(path, last[keyword], 1)[0] if keyword in last else default

    def word(keyword: str, known: dict[str, str], default: str) -> str:
        return _word(path, last[keyword], known) if keyword in last else default

    word("analyze", {"ema": ""}, "")
    skew = word("skewopt", _SKEWS, "weighted" if "genskew" in last else "station")
    if skew != "station" and "genskew" not in last:
        raise UsageError(f"{path}: SkewOpt needs GenSkew, as pof holds no map of skews. Add it for station {station}.")
    test = word("lotype", _LOW_OUTLIER_TESTS, "mgbt")
    cutoff = number("lothresh", 0.0)
    first, final = number("begyear", -math.inf), number("endyear", math.inf)
    if periods:
        first = max(first, min(p.start_year for p in periods))
        final = min(final, max(p.end_year for p in periods))
    options = EmaOptions(
        _without_overlap(periods), tuple(floods.values()), dropped_years=tuple(dropped), span=(first, final)
    )
    return replace(
        options,
        low_outliers=cutoff if cutoff > 0 or test == "fixed" else test,
        skew=skew,
        skew_weighting=word("weightopt", {"hwn": "hwn", "inv": "inv"}, "hwn"),
        regional_skew=number("genskew", 0.0),
        regional_skew_mse=number("skewse", _DEFAULT_SKEW_SE) ** 2,
        keep_regulated=bool(word("urb/reg", {"yes": "yes", "no": ""}, "")),
        gauge_base=number("gagebase", 0.0),
    )
