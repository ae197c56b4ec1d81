"""The names of the months in many languages, from the Unicode CLDR as Babel provides it."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from pof.readers.text.words import folded

_LANGUAGES = (
    "de de_AT fr es pt it ca nl sv nb da is fi et lv lt pl cs sk sl hr sr_Latn sr mk bg ru uk ro hu sq el tr id ms sw "
    "fil ar fa hi th"
)
_ENGLISH_NAMES = "january february march april may june july august september october november december"
_ENGLISH = {name: number for number, name in enumerate(_ENGLISH_NAMES.split(), 1)}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
# Abbreviations that agencies use, and that the CLDR does not list.
_UNOFFICIAL = {
    "de": {"mrz": 3, "maerz": 3},
    "es": {"setiembre": 9},
    "id": {"pebruari": 2, "ags": 8, "agst": 8, "agt": 8, "nopember": 11},
}
_SHORTEST_ABBREVIATION = 3

Names = dict[str, int]


@cache
def _names_in(language: str) -> Names:
    """Return the month of each folded name and abbreviation of a language, in every grammatical form."""
    from babel.dates import get_month_names

    names = dict(_UNOFFICIAL.get(language, {}))
    for width in ("wide", "abbreviated"):
        for context in ("format", "stand-alone"):
            names |= {folded(name): month for month, name in get_month_names(width, context, language).items()}
    return names


def _languages() -> Iterator[Names]:
    """Yield the names of each language. English comes first, and the others are loaded only if they are reached."""
    yield _ENGLISH
    yield {numeral: number for number, numeral in enumerate(_ROMAN, 1)}
    yield from map(_names_in, _LANGUAGES.split())


def _month_in(names: Names, word: str) -> int | None:
    """Return the month of a folded word that is a name, or the beginning of the name of only one month."""
    if word in names or len(word) < _SHORTEST_ABBREVIATION:
        return names.get(word)
    months = {month for name, month in names.items() if name.startswith(word)}
    return months.pop() if len(months) == 1 else None


@cache
def month_number(word: str) -> int | None:
    """Return the month that a word names in the first language that has it, or None."""
    name = folded(word)
    if not name or re.search(r"\d", name):
        return None
    return next(filter(None, (_month_in(names, name) for names in _languages())), None)


def month_numbers(words: Iterable[str]) -> Names:
    """Return the month that each word names, in the language that knows most of the words.

    A word alone can mislead: `listopad` is November in Polish, and October in Croatian. A word is left out if it names
    no month, or if the other words do not show which of two months it names.
    """
    name_of = {word: folded(word) for word in words if month_number(word)}
    readings = []
    for names in _languages():
        reading = {word: month for word, name in name_of.items() if (month := _month_in(names, name))}
        if names is _ENGLISH and len(reading) == len(name_of):
            return reading
        readings.append(reading)
    months = {}
    for word in name_of:
        possible = [reading for reading in readings if word in reading]
        most = max(map(len, possible))
        likeliest = {reading[word] for reading in possible if len(reading) == most}
        if len(likeliest) == 1:
            months[word] = likeliest.pop()
    return months
