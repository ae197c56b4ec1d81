"""The words of column names, in the languages of the agencies whose files pof reads."""

import re
import unicodedata
from functools import lru_cache

from pof.records.units import KM2_PER_MI2, specific_unit


def any_word(words: str) -> re.Pattern[str]:
    """Compile a pattern that matches folded text with one of these as a whole word. `_` stands for a space."""
    return re.compile(rf"\b(?:{'|'.join(word.replace('_', ' ') for word in words.split())})\b")


DISCHARGE = any_word(
    r"discharges? \w*flows? q q(?:o|obs|sim|max|min|mean|avg|m|d) hq mq q(?:mm|cms|cfs|ls|m3s|inst|peak|"
    r"obs\w*|mn?j|ixn?j|ixm) runoff (?:obs|mod|sim)_run 00060 72137 "
    r"streamflow\w* peaks? floods? amax ams cfs cms "
    r"cumecs m_?3_?s(?:ec)?(?:_1)? ft_?3_?s ml_d(?:ay)? pretok\w* protok\w* protic\w* prutok \w*abfluss \w*abflu "
    r"durchfluss vazao vazoes debits? caudal\w* przeplyw\w* portata vannforing afvoer vattenforing\w* virtaama "
    r"расход\w* 流量"
)
STAGE = any_word(
    r"stage \w*level height ht elev\w* depth 00065 h w vodostaj \w*wasserstand pegelstand cota nivel niveau "
    r"hauteur stan livello vannstand altura\w* wl уровен\w* 水位"
)
PLAIN_VALUE = any_word(r"values? val va \w*wert valeur valor valore wartosc vrednost result\w* mean")
RAINFALL = any_word(
    r"rain\w* precip\w* prcp niederschlag chuva padavine opad\w* pluie p pr ppt prec raim lluvia\w* 00045"
)
TEMPERATURE = any_word(r"\w*temp\w* t tmax tmin tmean tavg tair tas deg_?c 00010")
OTHER_QUANTITY = any_word(
    r"00095 80154 80155 conduct\w* ph oxygen turbid\w* sediment\w* suspend\w* "
    r"lat latitud\w* lon long longitud\w* area pet et et[0op] aet evap\w* swe snow\w* velocity wind\w* "
    r"humid\w* rh srad vp "
    r"other volumen?s? hm_?3 acre_?f(?:ee)?t radiation pressure soil\w* battery volt\w*"
)
# Worked out from a flow, and so not one, though its name may hold the word.
DERIVED = any_word(
    r"ratios? fraction share percent\w* pct anomal\w* log(?:10|e|q|flow|arithm\w*)? ln z_?score norm(?:ed|ali[sz]ed)? "
    r"cum(?:ul\w*|sum)? diff(?:erences?)? error\w* "
    r"roll\w* moving smooth\w* [es]?ma_?\d+ \d+_?d(?:ays?)?_(?:mean|avg|average|ma) (?:mean|avg)_?\d+_?d\w* "
    r"lag\w* lead_?\d* climatolog\w* (?:direct|quick|surface)_?(?:runoff|flow) "
    r"resid\w* std sd uncertain\w* base_?flow\w* bfi prob(?:abilit\w*)? return exceedance"
)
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
STATION = re.compile(
    r"(?:(?:(?:code?|codigo|id|nom|nombre|numero) ?(?:de |da )?)?(?:stations?|site|gauge|gage|stn|sta|usgs|grdc|hzb|"
    r"monitoring location|location|messstellen?|pegel|estacao|estacion|stazione|postaja|stacja|basin|catchment|river)"
    r" ?(?:id|no|nr|num|number|nummer|code|codigo|name|reference)?|id|indroea)$"
)
VARIABLE = re.compile(
    r"(?:param(?:eter)?|parm|variable|data type|statistic|stat|peak(?= code))(?: (?:cd|code|name|id))?$"
)
THRESHOLD = re.compile(r"(?:\w+ )?(?:threshold|seuil|umbral|schwellen?wert|soglia)(?: \w+){0,2}$")
UNIT_COLUMN = re.compile(r"(?:\w+ )?(?:units?|\w*einheit|unidade?|unite)(?: of measure)?$")
SUMMARY = any_word(r"totals? sum summe gesamt mean average avg max\w* min\w* median count mittel\w* media")

_KM2 = {r"km ?2|sq(uare)? ?(km|kilomet\w+)": 1.0, r"mi ?2|sq(uare)? ?mi(les?)?": KM2_PER_MI2, "ha": 0.01, "m ?2": 1e-6}
_UNITS = (
    (r"cfs|cusecs?|ft\^?3[/ ]?s(?:ec)?(?:\^?-1)?|cubic feet per second|00060", "ft3/s"),
    (r"cms|cumecs?|м3/с|m\^?3 ?[/_ .]? ?s(?:e[ck]|e?g)?(?:\^?-1)?|cubic met(?:er|re)s? per second", "m3/s"),
    (r"ml[/_]d(?:ay)?", "ML/day"),
    (r"l/s", "l/s"),
    (r"mm/d(?:ay)?", "mm/day"),
    (r"feet|00065", "ft"),
    (r"°c|deg ?c|00010", "°C"),
)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Return text as lower-case words without accents, split at each mark and each change of case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\d{6})(?=[A-Za-z]{4})", " ", text).lower()
    text = text.replace("ł", "l").replace("ß", "ss").replace("ø", "o")
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", letters).strip()


def km2_in(unit: str) -> float:
    """Return the square kilometres in a unit of area, or zero if it is none."""
    return next((km2 for pattern, km2 in _KM2.items() if re.fullmatch(pattern, folded(unit))), 0.0)


@lru_cache(maxsize=1024)
def unit_in(text: str) -> str:
    """Return the unit that a column's name or a note states, in pof's spelling, or an empty text."""
    text = unicodedata.normalize("NFKC", text).replace("**", "^").replace("−", "-")
    if specific := specific_unit(text):
        return specific
    for pattern, unit in _UNITS:
        if re.search(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", text, re.IGNORECASE):
            return unit
    match = re.search(r"[(\[:_ ](mm|cm|m|ft|in|ML)[)\]]?$", text)
    return match[1] if match else ""
