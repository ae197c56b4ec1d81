"""The words of column names, in the languages of the agencies whose files pof reads."""

import re
import unicodedata
from functools import lru_cache

from pof.records import unit_grammar as grammar
from pof.records.unit_grammar import END, GAP, Dimension, parse_unit
from pof.records.units import CELSIUS, length_unit, standard_spelling

# The letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ß": "ss", "ø": "o", "ı": "i", "đ": "d", "ي": "ی", "ك": "ک"})


def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _alternatives(words: str) -> str:
    return "|".join(word.replace("_", " ") for word in _without_accents(words).split())


def any_word(words: str) -> re.Pattern[str]:
    """Compile a pattern that matches folded text with one of these as a whole word. `_` stands for a space."""
    return re.compile(rf"\b(?:{_alternatives(words)})\b")


DISCHARGE = any_word(
    r"discharges? \w*flows? q q(?:o|obs|sim|max|min|mean|avg|m|d) hq mq q(?:mm|cms|cfs|ls|m3s|inst|peak|"
    r"obs\w*|mn?j|ixn?j|ixm) runoff (?:obs|mod|sim)_run 00060 72137 "
    r"streamflow\w* peaks? floods? amax ams cfs cms "
    r"cumecs m_?3_?s(?:ec)?(?:_1)? ft_?3_?s ml_d(?:ay)? pretok\w* protok\w* protic\w* prutok \w*abfluss \w*abflu "
    r"durchfluss vazao vazoes debits? caudal\w* przeplyw\w* portata vannforing afvoer vattenforing\w* virtaama "
    r"расход\w* витрат[аи] \w*流量 \w*유량 debi debisi ak[ıi]m debitul debite prutoky prietok\w* \w*vizhozam\w* "
    r"παροχ[ηε]\w* دبی آبدهی تصريف ספיקה "
    r"luu_luong vandforing vassforing rennsli vooluhulk caurplud\w* debitas cabal debiet dis(?:24)?"
)
STAGE = any_word(
    r"stage \w*level height ht elev\w* depth 00065 h w vodostaj \w*wasserstand pegelstand cota nivel niveau "
    r"hauteur stan livello vannstand altura\w* wl уровен\w* рівень \w*水位 \w*수위 "
    r"\w*seviye\w* tma muka_air paras_air vodni_stav vodny_stav hladina vizallas\w* nivelul σταθμη اشل تراز منسوب "
    r"hydrometry h?idrometri[ac]\w* "
    r"muc_nuoc vattenstand vandstand vedenkorkeus vatnshæð waterstand waterhoogte veetase"
)
PLAIN_VALUE = any_word(
    r"values? val va \w*wert valeur valor valore wartosc vrednost "
    r"varde verdi arvo waarde deger nilai hodnota ertek valoare result\w* mean"
)
RAINFALL = any_word(
    r"rain\w* precip\w* prcp niederschlag chuva padavine opad\w* pluie p pr ppt prec raim lluvia\w* 00045 "
    r"yagis\w* hujan srazk\w* zrazk\w* csapadek\w* ploaie βροχ\w* بارش بارندگی luong_mua nederbord\w* nedbor\w* "
    r"sadanta sademaara neerslag pioggia осадк\w* \w*雨量 \w*降水量? \w*강수량 \w*강우량"
)
TEMPERATURE = any_word(r"\w*temp\w* t tmax tmin tmean tavg tair tas deg_?c 00010")
OTHER_QUANTITY = any_word(
    r"00095 80154 80155 conduct\w* ph oxygen turbid\w* sediment\w* suspend\w* "
    r"lat latitud\w* lon long longitud\w* area pet et et[0op] aet evap\w* swe snow\w* velocity wind\w* "
    r"humid\w* rh srad vp sun sunshine "
    r"other volumen?s? hm_?3 acre_?f(?:ee)?t radiation pressure soil\w* battery volt\w*"
)
# Worked out from a flow, and so not one, though its name may hold the word.
DERIVED = any_word(
    r"ratios? fraction share percent\w* pct anomal\w* log(?:10|e|q|flow|arithm\w*)? ln z_?score norm(?:ed|ali[sz]ed)? "
    r"variacao variacion variation change delta cum(?:ul\w*|sum)? diff(?:erences?)? error\w* "
    r"roll\w* moving smooth\w* [es]?ma_?\d+ \d+_?d(?:ays?)?_(?:mean|avg|average|ma) (?:mean|avg)_?\d+_?d\w* "
    r"lag\w* lead_?\d* climatolog\w* (?:direct|quick|surface)_?(?:runoff|flow) "
    r"resid\w* std sd uncertain\w* base_?flow\w* bfi prob(?:abilit\w*)? return exceedance"
)
# Not a river's flow, though it may be given in a unit of flow.
NOT_DISCHARGE = any_word(r"evap\w* sediment\w* seepage")
DECIMAL_YEAR = any_word(r"(?:dec|decimal|frac|fractional)_?(?:date|year|yr|time) (?:date|year|yr)_?(?:dec|frac)\w*")
MODELLED = any_word(r"q?sim\w* mod model\w* forecast\w* predict\w*")
FLAG = any_word(r"cd qcode flags? qual\w* sym\w* grade qf qc")
NOT_A_MEASUREMENT = any_word(
    r"cd codes? qcode flags? qual\w* \w*status sym\w* approval grade remarks? comments? notes? index row rank "
    r"id no nr series count counter n num number seq\w* ordinate serial record objectid fid qf qc qa "
    r"unnamed doy param\w* coverage"
)
MEAN = any_word(r"mean avg average 00003 mittel\w* media moyen\w* srednj\w* sredni\w* \w*mittel mq qmean qmn?j")
MAXIMUM = any_word(r"peaks? max\w* \w*maximum amax hq qmax qix\w* qpeak culm\w* 00001")
MINIMUM = any_word(r"min minim\w* \w*minimum qmin qin(?:m|n?j) nq amin 00002")
QUALIFIER = any_word(
    r"q?obs\w* daily annual raw corrected filled adjusted natural\w* gauged total old new inst\w* est\w* mm in out"
)
_STATION_ABROAD = _alternatives(
    "istasyon stasiun stanic[ae] allomas stati[ae] stasjon asema σταθμος ایستگاه tram 관측소 観測所 测站 станция"
)
STATION = re.compile(
    r"(?:(?:(?:code?|codigo|id|nom|nombre|numero) ?(?:de |da )?)?(?:stations?|site|gauge|gage|stn|sta|usgs|grdc|hzb|"
    rf"{_STATION_ABROAD}|"
    r"monitoring location|location|messstellen?|pegel|estacao|estacion|stazione|postaja|stacja|basin|catchment|river)"
    r" ?(?:id|no|nr|num|number|nummer|code|codigo|kodu?|name|reference)?|id|indroea)$"
)
VARIABLE = re.compile(
    r"(?:param(?:eter)?|parm|variable|data type|statistic|stat|peak(?= code))(?: (?:cd|code|name|id))?$"
)
THRESHOLD = re.compile(r"(?:\w+ )?(?:threshold|seuil|umbral|schwellen?wert|soglia)(?: \w+){0,2}$")
UNIT_COLUMN = re.compile(
    r"(?:\w+ )?(?:units?|\w*einheit|unidade?|unite|enhe[dt]|eenheid|yksikko|jednotka|jednostka|birim|satuan)"
    r"(?: of measure)?$"
)
SUMMARY = any_word(r"totals? sum summe gesamt mean average avg max\w* min\w* median count mittel\w* media")

# Where a unit of flow lies in a longer text. All that may change its meaning is taken with it, understood or not.
_SCALE_BEFORE = (
    rf"(?:[x×*] ?[\d.,^e+-]+|{grammar.NUMBER_WORD}|10\^-?\d+|mil|crores?|tens|k){GAP}(?:(?:of|de){GAP})?"
    rf"|(?:{grammar.POWER_OF_TEN}|0\.0*1|(?<=in )10+s?)[ _]?(?:of )?|(?<=[(\[]){grammar.POWER_OF_TEN}[)\]] ?[(\[]?"
)
_FLOW = (
    rf"(?:{grammar.ABBREVIATION}|{grammar.VOLUME}(?:{grammar.PER_AREA})?(?![a-z](?<=[a-z]{{2}})){grammar.PER_TIME}"
    rf"|(?:mm|in(?=/))(?![a-z]){grammar.PER_TIME}(?!/y)|(?!l/){grammar.VOLUME}(?=/\w|[ _]per[ _])){END}"
)
_MORE_AFTER = (
    rf"{grammar.PER_AREA}{END}|[)\]]?(?:/|[ _]per[ _]| / (?=\d))[\w^-]+(?:(?<=\d) [a-z]+)?"
    rf"|\^-?\d+|-[2-9]{END}|(?<=cms)-1|[ .·][a-z]+\^?-[1-3]{END}"
    rf"|(?:[-·*]days?|[ _]days){END}|[ _,()\[\]]*[x×*] ?\d[\d.,^e+-]*"
    rf"|[ _,()\[\]]+(?:in )?(?:{grammar.NUMBER_WORD}|(?<=[(\[]){grammar.POWER_OF_TEN}|(?<=in )10+s?)(?![ _]?\w)"
)
# This and _LAST_WORD are slow to compile, so they are compiled only when they are used.
_FLOW_PHRASE = (
    rf"(?i)(?:(?<![a-z0-9])(?<!g/)|(?<=\bq)|(?<=flow)|(?<=discharge))(?:{_SCALE_BEFORE})?(?:{_FLOW})(?:{_MORE_AFTER})*"
)
# A number after a word for a gauge is that gauge's, and no multiplier.
_GAUGE_NUMBER = re.compile(r"(?i)(?<![a-z])(?:station|site|gauge|gage|stn|no)[ _]\d+(?=[ _])")
# In `Q 100 m3/s`, 100 may be a multiplier or a return period.
_DOUBTFUL_SCALE = re.compile(r"(?i)[^\W\d_]+[ _](?:10{1,2}|10[ _e]\d)[ _]?$")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]\n]|\([^()\n]*\))*)[)\]]")
_RATE = re.compile(rf"(?i)(?![ymd]+/[ymd]+/[ymd]+$).{{1,20}}(?:/ ?{grammar.TIME}|[ .]{grammar.TIME}\^?-1)")
_LAST_WORD = (
    rf"(?i)(?:[:_ ]|\bin )((?-i:mm|cm|m|ft|in|ML|GL)|(?=\S{{3}}|m3)(?:{grammar.POWER_OF_TEN} ?)?{grammar.VOLUME})$"
)
_LINKING_WORDS = any_word(r"in en em of de units? at_.* \d+_?(?:h|hours?|min|days?)")
# The USGS names a parameter, and so its unit, by a code.
_IMPLIED_UNITS = {"00060": "ft3/s", "feet|00065": "ft", "°c|deg ?c|00010": CELSIUS}


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Return text as lower-case words without accents, split at each mark and each change of case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\d{6})(?=[A-Za-z]{4})", " ", text).lower()
    return re.sub(r"[\W_]+", " ", _without_accents(text)).strip()


def _only_describes(text: str) -> bool:
    """Tell whether the words beside a unit, such as `daily mean in`, leave its meaning as it is."""
    rest = folded(text)
    for pattern in (_LINKING_WORDS, DISCHARGE, MEAN, MAXIMUM, MINIMUM, QUALIFIER, PLAIN_VALUE):
        rest = pattern.sub("", rest)
    return not rest.strip()


def _flow_phrase(text: str) -> str:
    """Return the words of a text that state a unit of flow. In brackets, that is all up to any comma."""
    text = _GAUGE_NUMBER.sub("", text)
    phrase = re.search(_FLOW_PHRASE, text)
    if phrase is None:
        return ""
    for brackets in _BRACKETS.finditer(text):
        if brackets.start() < phrase.start() and phrase.end() <= brackets.end():
            before = re.split(r"[;:=]|,(?!\d)", text[brackets.start(1) : phrase.start()])[-1]
            after = re.split("[;,]", text[phrase.end() : brackets.end(1)])[0]
            if not _only_describes(f"{before} {after}"):
                return f"{before}{phrase[0]}{after}".strip()
    if doubtful := _DOUBTFUL_SCALE.search(text, max(phrase.start() - 30, 0), phrase.start()):
        return doubtful[0] + phrase[0]
    return phrase[0] if phrase[0].count("(") == phrase[0].count(")") else " ".join(re.split(r" ?[()] ?", phrase[0]))


def _bracketed_unit(text: str) -> str:
    """Return a length, a volume or any rate that ends a text in brackets."""
    last = next((brackets[1].strip() for brackets in _BRACKETS.finditer(text) if brackets.end() == len(text)), "")
    # One capital letter is more often a label than a unit.
    if len(last) == 1 and last != "m":
        return ""
    unit = parse_unit(last)
    is_unit = unit.dimension is not Dimension.AREA if unit else length_unit(last) or _RATE.fullmatch(last)
    return last if is_unit else ""


def _implied_unit(text: str) -> str:
    for words, unit in _IMPLIED_UNITS.items():
        if re.search(rf"(?i)(?<![a-z0-9])(?:{words}){END}", text):
            return unit
    return ""


@lru_cache(maxsize=1024)
def unit_in(text: str) -> str:
    """Return the unit that a column's name or a note states, in pof's spelling, or an empty text.

    A unit that is only partly understood is returned whole, as it is written.
    """
    text = grammar.plain(text).rstrip()
    if not re.search(r"[^\W\d_]", text):
        # Every unit has a letter.
        return _implied_unit(text)
    whole = parse_unit(text)
    if whole and whole.dimension in (Dimension.DISCHARGE, Dimension.SPECIFIC_DISCHARGE):
        return whole.name
    if stated := _flow_phrase(text) or _bracketed_unit(text):
        return standard_spelling(stated.strip())
    if last_word := re.search(_LAST_WORD, text):
        return standard_spelling(last_word[1])
    return _implied_unit(text)
