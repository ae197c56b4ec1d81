"""The names of columns of time, in the languages of the agencies whose files pof reads."""

import re
from collections.abc import Iterable

from pof.readers.text.words import any_word, folded


def _either(names: str) -> str:
    """Return a pattern for any of these names, as they read when they are folded."""
    return "|".join(map(folded, names.split()))


_YEAR = _either(
    "yr yyyy yy wy año agno année anno anio leto godina rok aar jaar vuosi tahun yıl год рік έτος 年 년 연도"
)
_MONTH = _either(
    "month mon mnth mo mm monat mes mois mese mesec mjesec měsíc miesiąc maand månad måned kuukausi hónap luna bulan "
    "ay месяц місяць μήνας 月 월"
)
_DAY = _either("day dy dd tag día jour giorno dan den dzień dag päivä nap ziua hari tanggal tgl gün день число 日 일")
_DATE = _either("dt datum data dato fecha tarih tarikh tanggal tgl ngày pvm päivämäärä дата ημερομηνία تاریخ")
_EAST_ASIAN = _either("日期 年月日 时间 時間 날짜 일자 일시")
_CLOCK = _either("čas czas tid tijd waktu время")

TIME = re.compile(
    rf"\b(?:\w*date\w*|\w*time\w*|zeit\w*|yyyy\w*|yymmdd|day|tag|dia|dan|dzien|jour|{_DATE}|{_CLOCK}|{_EAST_ASIAN})\b"
)
BOOKKEEPING = any_word(r"modif\w* updated? created retrieved exported")
YEAR = re.compile(rf"(?:\w+ )?(?:\w*year|\w*jahr|{_YEAR})(?: \w+)?$")
MONTH = re.compile(rf"(?:{_MONTH})$")
DAY_OF_MONTH = re.compile(rf"(?:{_DAY})$")
DAY_OF_YEAR = re.compile(r"(?:doy|yday|jday|julian(?: day)?|day of year)$")
HOUR = re.compile(r"(?:hour|hr|hh|stunde|hora|heure|ura|godzina|uur|jam|saat)$")
MINUTE = re.compile(r"(?:minute|min|mi|minuto|minuta)$")
ZONE = re.compile(r"(?:tz(?: cd)?|time ?zone|zone|utc offset)$")


def names_a_time(fields: Iterable[str]) -> bool:
    """Tell whether one of a line's fields is the name of a column of dates or years."""
    return any(TIME.search(name) or YEAR.match(name) for name in map(folded, fields))
