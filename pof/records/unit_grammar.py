"""The grammar of units, by which every unit that pof meets is read.

    unit   = [multiplier] amount [per time] [per area] [multiplier]
    amount = volume | area | length

An abbreviation such as cfs stands for a volume per time. A text is a unit only if all of it fits the grammar.
"""

import re
import unicodedata
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

FOOT = 0.3048
KM2_PER_MI2 = 2.589988110336
_ACRE = 43_560 * FOOT**2
_US_GALLON = 231 * 0.0254**3
_DAY = 86_400


class Dimension(Enum):
    """What a unit measures."""

    LENGTH = "length"
    AREA = "area"
    VOLUME = "volume"
    DISCHARGE = "volume per time"
    SPECIFIC_DISCHARGE = "volume per time and area"
    LENGTH_PER_TIME = "length per time"


class Unit(NamedTuple):
    """A unit in pof's spelling, and its size in metres and seconds."""

    name: str
    size: float
    dimension: Dimension


class _Word(NamedTuple):
    """A part of a unit: pof's spelling, its size in metres or seconds, and a pattern of the ways to write it."""

    name: str
    size: float
    pattern: str


def _either(words: Iterable[_Word]) -> str:
    return f"(?:{'|'.join(word.pattern for word in words)})"


# What may stand between two parts.
GAP = r"[ ._·⋅*()\[\]-]{0,3}"
END = r"(?![^\W_])"
_METRE = "(?:met(?:er|re|ro|ri)[sn]?|mètres?)"
_LITRE = "(?:lit(?:er|re|ro|ri)[sn]?|lts?|l|л)"
_FEET = "(?:feet|foot|ft|pies)"
_GALLON = "gal(?:lon)?s?"
_ACRE_FOOT = f"(?:ac(?:re)?{GAP}{_FEET}|af)"

_LENGTHS = {
    word.name: word
    for word in (
        # Mm is not a millimetre.
        _Word("mm", 1e-3, f"milli{_METRE}|(?-i:mm|MM)|мм"),
        _Word("cm", 1e-2, f"[cz]enti{_METRE}|cm|см"),
        _Word("dm", 0.1, f"de[cz]i{_METRE}|dm"),
        _Word("dam", 10.0, f"de[ck]a{_METRE}|dam"),
        _Word("hm", 100.0, f"hect[oó]{_METRE}|hm"),
        _Word("km", 1e3, f"kil[oó]{_METRE}|km|км"),
        _Word("m", 1.0, f"{_METRE}|m|м|米"),
        _Word("ft", FOOT, _FEET),
        _Word("in", 0.0254, "inch(?:es)?|in"),
        _Word("mi", 5280 * FOOT, "miles?|mi"),
    )
}


def _cubic(length: str) -> _Word:
    _, metres, word = _LENGTHS[length]
    before = f"(?:cubic|cub?|kubi[ek]+e?|куб|立方){GAP}(?:{word})"
    after = rf"(?:{word})(?:[ _]?\^?3|{GAP}(?:c[uú]b(?:ic[oi]s?|e[sd]?|i)|kubik|küp|куб))"
    return _Word(f"{length}3", metres**3, f"{before}|{after}")


def _square(length: str) -> _Word:
    _, metres, word = _LENGTHS[length]
    before = f"(?:square|sq|quadrat|q|кв|平方){GAP}(?:{word})"
    after = rf"(?:{word})(?:[ _]?\^?-?2|{GAP}(?:carr[eé]s?|[cq]uadrados?|squared|sq))"
    return _Word(f"{length}2", metres**2, f"{before}|{after}")


_VOLUMES = (
    *map(_cubic, ("m", "dm", "dam", "hm", "km", "ft")),
    _Word("m3", 1.0, "cbm|mc"),
    # Engineers write Mm3 for a million cubic metres.
    _Word("hm3", 1e6, r"(?-i:Mm)\^?3|mcm"),
    _Word("km3", 1e9, "bcm"),
    _Word("kL", 1.0, f"k(?:ilo)?{_LITRE}"),
    # No river is gauged in millilitres, so ml is a megalitre in a name in small letters. mL is left unread.
    _Word("ML", 1e3, f"(?!(?-i:mL))m(?:ega)?{_LITRE}"),
    _Word("GL", 1e6, f"g(?:iga)?{_LITRE}"),
    _Word("l", 1e-3, _LITRE),
    _Word("acre-ft", _ACRE * FOOT, _ACRE_FOOT),
    _Word("imp gal", 4.54609e-3, f"(?:imp(?:erial)?|uk){GAP}{_GALLON}"),
    _Word("imp Mgal", 4.54609e3, f"(?:imp(?:erial)?|uk){GAP}m{_GALLON}"),
    _Word("US gal", _US_GALLON, f"(?:us{GAP})?{_GALLON}"),
    _Word("US Mgal", 1e6 * _US_GALLON, f"(?:us{GAP})?m{_GALLON}"),
)
_AREAS = (
    *map(_square, ("km", "mi", "m", "ft")),
    _Word("ha", 1e4, r"(?:he[ck]t[aá]r\w{0,3}|ha|га)(?:\^?-1)?"),
    _Word("acre", _ACRE, r"ac(?:res?)?(?:\^?-1)?"),
)
_TIMES = (
    _Word("s", 1, "se[ckg][ou]nd[aeo]?[sn]?|saniye|detik|se[ckg]s?|det|dtk?|sn|s|сек|с|秒|초"),
    _Word("min", 60, "minut[eo]s?|min|мин"),
    _Word("h", 3600, "hours?|heures?|horas?|stunde|hrs?|std|ora|h|час|ч"),
    _Word("d", _DAY, "days?|d[ií]as?|jours?|giorno|tag|dag|dygn|døgn|gün|hari|d|j|сутки|сут|日|天"),
    # A month and a year have their mean lengths.
    _Word("month", 365.25 * _DAY / 12, "months?|monat|mois|m[eê]se?|mon?|мес|月"),
    _Word("yr", 365.25 * _DAY, "years?|annum|ann[eé]e|an?[nñ]o|jahr|yrs?|an|a|y|год|年"),
)
_ABBREVIATIONS = {
    "cumecs?|cms|m3ps": "m3/s",
    "cusecs?|cfs": "ft3/s",
    "kcms": "1000 m3/s",
    "kcfs": "1000 ft3/s",
    "cfsm|csm": "ft3/s/mi2",
    r"lps|ls\^?-1": "l/s",
    "mld": "ML/d",
    "mgd": "Mgal/d",
    "imgd": "imp Mgal/d",
    "gpm": "gal/min",
    "gpd": "gal/d",
}
_VOLUME_ABBREVIATIONS = {"[kt]af": "1000 acre-ft", "maf": "10^6 acre-ft", "tmc": "10^9 ft3"}
_NUMBER_WORDS = (
    _Word("100", 1e2, "hundreds?"),
    _Word("1000", 1e3, "thousands?|tausend|tsd|milliers?|тыс|'?000'?s?"),
    _Word("10^4", 1e4, "万"),
    _Word("10^5", 1e5, "lakhs?"),
    _Word("10^6", 1e6, "million(?:s|en)?|mill[oó]n(?:es)?|milhões|milioni|mio|mln|млн"),
    _Word("10^8", 1e8, "亿"),
    _Word("10^9", 1e9, "billions?|milliards?|млрд"),
)
# The spellings that are more usual than the grammar's own.
_USUAL_NAMES = {"dm3": "l", "dam3": "1000 m3", "10^6 m3": "hm3", "1000 ft3/s": "kcfs", "10^6 US gal": "US Mgal"}

# The pieces of the grammar, as patterns without groups.
LENGTH = _either(_LENGTHS.values())
VOLUME = f"(?:{_either(_VOLUMES)}|{'|'.join(_VOLUME_ABBREVIATIONS)})"
AREA = _either(_AREAS)
TIME = _either(_TIMES)
ABBREVIATION = f"(?:{'|'.join(_ABBREVIATIONS)})"
NUMBER_WORD = _either(_NUMBER_WORDS)
POWER_OF_TEN = r"(?:10\^[-+]?\d\d?|1(?:\.0)?e[-+]?\d\d?|1(?:[,' ]?000){1,4}(?:'?s)?)"
# In 103 m3 the exponent has lost its place.
MULTIPLIER = rf"(?:{POWER_OF_TEN}|10[369](?={GAP}m\^?3$)|10{{1,5}}s?|0\.0{{0,5}}1|{NUMBER_WORD})"
PER = r"(?:/|(?<![^\W\d_])(?:per|par|por|pro|pr|je|al|в)|每)"
# Without a sign of division, a word such as `min` or `a` is seldom a time.
_PER_TIME = rf"{GAP}(?:{PER}{GAP}|(?!(?:min|mon?|an?|y|j|std|dt|det|sn){END}(?!\^?-1)))"
_INVERSE = r"(?:\^?-1|[ _]1)?"
PER_TIME = f"{_PER_TIME}{TIME}{_INVERSE}"
PER_AREA = f"{GAP}(?:(?:{PER}|x){GAP})?{AREA}"

_UNIT = re.compile(
    rf"(?:(?:[x×*] ?)?(?P<before>{MULTIPLIER}){GAP}(?:(?:of|de){GAP})?|\()?"
    rf"(?:(?P<volume>{_either(_VOLUMES)})|(?P<area>{AREA})|(?P<length>{LENGTH}))"
    rf"(?P<area_first>{PER_AREA})?"
    rf"(?:(?![^\W\d_](?<=[a-z]{{2}})){_PER_TIME}(?P<time>{TIME}){_INVERSE})?"
    rf"(?P<area_last>{PER_AREA})?"
    rf"(?:(?:{GAP},?{GAP}(?:[x×*]|in) ?|[)\]]?[, ]+[(\[]?(?=[^\W\d]|1,?000))(?P<after>{MULTIPLIER}))?[)\].]*",
    re.IGNORECASE,
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")


def plain(text: str) -> str:
    """Return a text with each exponent written as ^3 or ^-1, and with plain signs and single spaces."""
    text = _SUPERSCRIPT.sub(r"^\g<0>", text)
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).replace("∕", "/")
    text = re.sub(r"\*\*|<sup>", "^", text)
    text = re.sub(r"\^+[({]([-+]?\d+)[)}]", r"^\1", text)
    return re.sub(" +", " ", re.sub(r"</sup>|\$", "", text))


def _spelled_out(text: str) -> str:
    for abbreviation, meaning in (_ABBREVIATIONS | _VOLUME_ABBREVIATIONS).items():
        text = re.sub(rf"(?i)(?<![^\W\d_])(?:{abbreviation}){END}(?!\^?-1)", meaning, text)
    return text


def _word(text: str, words: Iterable[_Word]) -> _Word:
    return next(word for word in words if re.fullmatch(word.pattern, text, re.IGNORECASE))


def _multiplier(text: str) -> float:
    if re.fullmatch(NUMBER_WORD, text, re.IGNORECASE):
        return _word(text, _NUMBER_WORDS).size
    if power := re.fullmatch(r"10(?:\^|(?=[369]))(.+)", text):
        return 10.0 ** int(power[1])
    return float(re.sub("[,' sS]", "", text))


def _multiplied(amount: _Word, multiplier: float) -> _Word:
    mantissa_and_exponent = f"{multiplier:e}".split("e")
    exponent = int(mantissa_and_exponent[1])
    written = f"{multiplier:g}" if abs(exponent) <= 3 else f"10^{exponent}"
    name = amount.name if multiplier == 1 else f"{written} {amount.name}"
    # 1000 dam3 must not become 1000 1000 m3, so only a whole name is replaced.
    return _Word(_USUAL_NAMES.get(name, name), multiplier * amount.size, "")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Return the unit that is the whole of a text, or None if any part of the text is not understood."""
    match = _UNIT.fullmatch(_spelled_out(plain(text).strip()))
    if not match or match["before"] and match["after"] or match["area_first"] and match["area_last"]:
        return None
    multiplier = _multiplier(match["before"] or match["after"] or "1")
    time = _word(match["time"], _TIMES) if match["time"] else None
    per_area = match["area_first"] or match["area_last"]
    if per_area and not (match["volume"] and time) or match["area"] and time:
        return None

    if match["area"]:
        name, size, _ = _multiplied(_word(match["area"], _AREAS), multiplier)
        return None if "-" in match["area"] else Unit(name, size, Dimension.AREA)
    if match["length"]:
        name, size, _ = _multiplied(_word(match["length"], _LENGTHS.values()), multiplier)
        if time is None:
            return Unit(name, size, Dimension.LENGTH)
        return Unit(f"{name}/{'day' if time.name == 'd' else time.name}", size / time.size, Dimension.LENGTH_PER_TIME)
    name, size, _ = _multiplied(_word(match["volume"], _VOLUMES), multiplier)
    if time is None:
        return Unit(name, size, Dimension.VOLUME)
    name = f"{name}/{time.name}"
    if not per_area:
        return Unit(_USUAL_NAMES.get(name, name), size / time.size, Dimension.DISCHARGE)
    area = _word(re.sub(f"(?i)^{GAP}(?:(?:{PER}|x){GAP})?", "", per_area), _AREAS)
    return Unit(f"{name}/{area.name}", size / time.size / area.size, Dimension.SPECIFIC_DISCHARGE)
