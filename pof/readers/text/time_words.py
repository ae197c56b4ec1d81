"""The names of months and of columns of time, in the languages of the agencies whose files pof reads."""

import re

from pof.readers.text.words import any_word, folded

_MONTHS = (
    "jan ene sty gen",
    "feb fev lut",
    "mar mrz",
    "apr avr abr kwi",
    "may mai maj mag",
    "jun juin cze giu",
    "jul juil lip lug",
    "aug aou ago sie avg",
    "sep set wrz",
    "oct okt out paz ott",
    "nov lis",
    "dec dez dic gru",
)
TIME = any_word(r"\w*date\w* \w*time\w* dt datum data fecha zeit\w* cas czas day tag dia dan dzien jour yyyy\w* yymmdd")
BOOKKEEPING = any_word(r"modif\w* updated? created retrieved exported")
YEAR = re.compile(r"(?:\w+ )?(?:\w*year|yr|yyyy|yy|wy|\w*jahr|ano|agno|annee|anno|leto|godina|rok|aar)(?: \w+)?$")
MONTH = re.compile(r"(?:month|月|mon|mnth|mo|mm|monat|mes|mois|mese|mesec|miesiac)$")
DAY_OF_MONTH = re.compile(r"(?:day|dy|dd|日|tag|dia|jour|giorno|dan|dzien)$")
DAY_OF_YEAR = re.compile(r"(?:doy|yday|jday|julian(?: day)?|day of year)$")
HOUR = re.compile(r"(?:hour|hr|hh|stunde|hora|heure|ura|godzina)$")
MINUTE = re.compile(r"(?:minute|min|mi|minuto|minuta)$")
ZONE = re.compile(r"(?:tz(?: cd)?|time ?zone|zone|utc offset)$")


def month_number(word: str) -> int | None:
    """Return the number of the month that a word names in any of the known languages, or None."""
    name = folded(word)
    return next((month for month, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split()))), None)
