"""One station's lines of a specification file, as the options with which `lp3:ema` gives PeakFQ 7.5.1's answer."""

import math
import os
import re
from dataclasses import dataclass, field

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.models.options import SkewOptions
from pof.notes import Severity, note, send, warn, warn_unused
from pof.readers.text.source import open_sources
from pof.records.history import Flood, History, PeakFq, Period
from pof.settings.psf import NO_HISTORY, Line, Specification, line_numbers

_OF_NO_EFFECT = ("latitude", "longitude", "plotname", "hisys", "lohist", "hithresh", "gagebase")
_SINGLE_VALUED = ["analyze", "skewopt", "genskew", "skewse", "lotype", "lothresh", "weightopt", "urb/reg"]
_SINGLE_VALUED += ["begyear", "endyear", "histperiod", "useskewmap", NO_HISTORY]
_LOW_OUTLIER_TESTS = {"mgbt": "mgbt", "none": "none", "fixed": "fixed", "gbt": "single"}
_SKEWS = {"station": "station", "weighted": "weighted", "regional": "regional", "generalized": "weighted"}
# The columns of a WATSTORE `I` card, from the PeakFQ manual (Flynn, Kirby and Hummel 2006).
_CARD = {"genskew": (16, 24), "histperiod": (24, 32), "lothresh": (40, 48), "skewse": (56, 64)}
_CARD |= {"begyear": (70, 74), "endyear": (74, 78)}
_CARD_LETTERS = {"S": ("skewopt", "station"), "G": ("skewopt", "regional"), "K": ("urb/reg", "yes")}


@dataclass
class _Station:
    """What a station's lines say. `last` has the last line of each keyword that takes one value."""

    path: str
    last: dict[str, Line] = field(default_factory=dict)
    periods: list[Period] = field(default_factory=list)
    peaks: dict[int, Flood] = field(default_factory=dict)
    intervals: dict[int, Flood] = field(default_factory=dict)
    dropped: list[int] = field(default_factory=list)

    def number(self, keyword: str, default: float) -> float:
        return line_numbers(self.path, self.last[keyword], 1)[0] if keyword in self.last else default

    def word(self, keyword: str, known: dict[str, str], default: str) -> str:
        if keyword not in self.last:
            return default
        number, written, words = self.last[keyword]
        if not words or words[0].lower() not in known:
            cause = f"{written} {' '.join(words[:1])} is not supported"
            raise UsageError(f"{self.path}, line {number}: {cause}", f"Use {' or '.join(known).upper()}")
        return known[words[0].lower()]

    def says_yes(self, keyword: str) -> bool:
        return self.word(keyword, {"yes": "yes", "no": "no"}, "no") == "yes"

    def first_word(self, keyword: str) -> str:
        if keyword not in self.last:
            return ""
        _, _, words = self.last[keyword]
        return words[0].lower() if words else ""

    def _year(self, line: Line, value: float) -> int:
        if not abs(value) < 20_000:
            raise UsageError(f"{self.path}, line {line[0]}: {value:g} is not a year", "Correct the line")
        return int(value)

    def _add_peak(self, line: Line) -> None:
        written, flow = line_numbers(self.path, line, 2)
        year = self._year(line, written)
        code = "".join(line[2][2:3]).partition("'")[0].upper()
        if flow < 0:
            self.dropped.append(year)
        elif not re.fullmatch(r"[1259A-CEFHLG478]*", code) and len(code) <= 3:
            where = f"{self.path}, line {line[0]}"
            raise UsageError(f"{where}: pof does not support the code {code} on a Peak line", "Remove it")
        else:
            code = code if len(code) <= 3 else ""
            if set("LG48") & set(code):
                message = (
                    "{path}, line {line}: PeakFQ 7.5.1 takes this peak as exact, whatever its code, and so does pof"
                )
                warn(Code.AS_PEAKFQ, message, "An Interval line gives bounds", path=self.path, line=line[0])
            self.peaks[year] = Flood(year, flow, flow, historic=bool(set("H7") & set(code)))

    def add(self, line: Line) -> None:
        keyword = line[1].lower()
        if keyword == "pcpt_thresh":
            start, end, lower, upper = line_numbers(self.path, line, 4)
            self.periods.append(Period(self._year(line, start), self._year(line, end), lower, upper))
        elif keyword == "interval":
            year, lower, upper = line_numbers(self.path, line, 3)
            self.intervals[self._year(line, year)] = Flood(int(year), lower, upper, False)
        elif keyword == "peak":
            self._add_peak(line)
        elif keyword in _SINGLE_VALUED:
            self.last[keyword] = line
        elif keyword not in _OF_NO_EFFECT:
            remedy = "Remove it if it does not affect the result"
            raise UsageError(f"{self.path}, line {line[0]}: the keyword {line[1]} is not supported", remedy)


def _card_lines(data_file: str | None, station: str) -> list[Line]:
    """Return the options on the station's `I` card, which the specification's own lines override."""
    if not data_file or not os.path.isfile(data_file):
        return []
    text = open_sources(data_file)[0].data.decode(errors="replace")
    match = re.search(rf"(?m)^I *0*{re.escape(station.lstrip('0'))} .*$", text)
    card = match[0] if match else ""
    lines = [(0, key, card[start:end].split()) for key, (start, end) in _CARD.items() if card[start:end].strip()]
    return lines + [(0, key, [word]) for letter, (key, word) in _CARD_LETTERS.items() if letter in card[64:69]]


def _skew(entries: _Station, station: str) -> SkewOptions:
    skew = entries.word("skewopt", _SKEWS, "weighted")
    error = entries.number("skewse", 0.0)
    if skew != "station" and ("genskew" not in entries.last or entries.says_yes("useskewmap")):
        cause = f"PeakFQ takes the regional skew of {station} from its map, which pof does not have"
        raise UsageError(f"{entries.path}: {cause}", "Give GenSkew and SkewSE, or SkewOpt Station")
    if entries.first_word("skewopt") == "generalized":
        message = "{path}: PeakFQ 7.5.1 reads SkewOpt Generalized as Weighted, and so does pof"
        warn(Code.AS_PEAKFQ, message, "Write Regional for the regional skew alone", path=entries.path)
    if skew == "weighted" and not error > 0:
        message = "{path}: without a SkewSE, PeakFQ 7.5.1 takes the regional skew as exact, and so does pof"
        warn(Code.AS_PEAKFQ, message, path=entries.path)
        skew = "regional"
    weighting = entries.word("weightopt", {"hwn": "hwn", "inv": "inv"}, "hwn")
    mse = error**2 if skew == "weighted" else math.nan
    return SkewOptions(skew, weighting, entries.number("genskew", 0.0), mse)


def _station_lines(spec: Specification, station: str) -> list[Line]:
    """Return every line that applies to a station. A later one overrides an earlier one."""
    lines = next((lines for name, lines in spec.stations.items() if name.lstrip("0") == station.lstrip("0")), None)
    if lines is None and spec.stations:
        raise DataError(f"{spec.path} has no `Station {station}`", "Add it, or choose its stations with --station")
    return [*_card_lines(spec.data_file, station), *spec.common, *(lines or [])]


def _tell_of_idle_keywords(path: str, lines: list[Line]) -> None:
    idle = [keyword for _, keyword, _ in lines if keyword.lower() in _OF_NO_EFFECT]
    if not idle:
        return
    has_gage_base = any(line[1].lower() == "gagebase" and line_numbers(path, line, 1)[0] for line in lines)
    message = "{path}: these keywords have no effect on PeakFQ's expected moments, and are not used: {keywords}"
    severity = Severity.UNUSED if has_gage_base else Severity.REMARK
    send(note(Code.UNUSED, message, "", severity, path=path, keywords=", ".join(idle)))


def _low_outliers(entries: _Station) -> float | str:
    """Return the fixed low-outlier threshold, or the name of the test that chooses one."""
    test = entries.word("lotype", _LOW_OUTLIER_TESTS, "mgbt")
    cutoff = entries.number("lothresh", 0.0)
    if test == "fixed":
        return cutoff
    if cutoff > 0:
        warn_unused("{path}: LoThresh applies only with LOType FIXED, so it is not used", path=entries.path)
    return test


def _yearly_periods(periods: list[Period]) -> tuple[Period, ...]:
    """Return a perception period for each year. A later period overrides an earlier one."""
    by_year = {year: period for period in periods for year in range(period.start_year, period.end_year + 1)}
    return tuple(by_year[year]._replace(start_year=year, end_year=year) for year in sorted(by_year))


def _history(entries: _Station) -> History:
    low_outliers = _low_outliers(entries)
    periods = _yearly_periods(entries.periods)
    if NO_HISTORY in entries.last:
        message = "{path}: 'NO Historic Period in use leaves out the historic peaks, as in PeakFQ 7.5.1"
        warn(Code.AS_PEAKFQ, message, "Version 8 reads that line as a comment", path=entries.path)
    if entries.number("histperiod", 0) > 0 and not periods:
        remedy = "Give the historical period as a PCPT_Thresh line"
        raise UsageError(f"{entries.path}: pof does not support HistPeriod without perception thresholds", remedy)

    floods = tuple((entries.peaks | entries.intervals).values())
    keep_regulated = entries.says_yes("urb/reg")
    dropped = tuple(year for year in entries.dropped if year not in entries.intervals)
    span = (entries.number("begyear", 0) or -math.inf, entries.number("endyear", 0) or math.inf)
    peakfq = PeakFq(dropped, span, NO_HISTORY not in entries.last)
    return History(periods, floods, low_outliers=low_outliers, keep_regulated=keep_regulated, as_peakfq=peakfq)


def station_options(spec: Specification, station: str) -> tuple[History, SkewOptions]:
    """Return a station's history and its choice of skew."""
    lines = _station_lines(spec, station)
    entries = _Station(spec.path)
    for line in lines:
        entries.add(line)
    _tell_of_idle_keywords(spec.path, lines)
    # This refuses any analysis but EMA.
    entries.word("analyze", {"ema": ""}, "")
    return _history(entries), _skew(entries, station)
