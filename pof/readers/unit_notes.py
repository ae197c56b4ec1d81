"""What the titles above a table and the notes below it add to a column's unit: the unit itself, or a multiplier."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from pof.codes import Code
from pof.notes import inform, warn
from pof.readers.meaning import meaning_of, names_discharge
from pof.readers.text.words import unit_in
from pof.records.unit_grammar import MULTIPLIER, NUMBER_WORD, POWER_OF_TEN, parse_unit, plain
from pof.records.units import flow_unit

_VALUES = r"(?:values?|flows?|streamflows?|discharges?|figures|data|numbers|peaks|maxima|units?)"
_SUBJECT = rf"(?:notes?\W+)?(?:(?:all|the|daily|annual|mean|peak|{_VALUES}) )*{_VALUES}\W+"
_VERB = r"(?:(?:are|is) )?(?:(?:given|expressed|shown|reported) )?"
# Lines that can only mean that each value stands for so many of the unit.
_PLAIN_MULTIPLIERS = (
    re.compile(rf"(?i)(?:(?:units?|values?|flow|discharge) )?multiplier[\s:=,;]+[x×]? ?({MULTIPLIER})"),
    re.compile(rf"(?i)(?:notes?\W+|{_SUBJECT})?{_VERB}in ({NUMBER_WORD}|{POWER_OF_TEN}|10+s)"),
    re.compile(rf"(?i)(?:notes?\W+)?multiply (?:(?:all|the) )*(?:{_VALUES} )?by ({MULTIPLIER})"),
    re.compile(rf"(?i)(?:{_SUBJECT})?({NUMBER_WORD})"),
)
_PLAIN_UNIT = re.compile(rf"(?i)(?:{_SUBJECT}|notes?\W+)?{_VERB}(?:in )?(.+)")
# Words that may scale the values, but do not say which values, or in which direction.
_SCALE_WORDS = re.compile(
    rf"(?i)\b(?:in|of) (?:{NUMBER_WORD}|tens|tenths|hundredths|thousandths|10+'?s)\b(?! of)"
    rf"|\((?:{NUMBER_WORD})\)|(?<![\w.])(?<!\d )[x×] ?(?:{POWER_OF_TEN}|10+)(?![\w.,])"
)
_FACTOR = re.compile(
    r"(?i)(?:\bmultipli(?:er|cator|cation factor)|\b(?:scal(?:e|ing)|unit|conversion)[ _]factor|^factor|\bdivisor"
    r"|\b(?:multipl(?:y|ied)|divided?|scaled)(?: \w+){0,3} by)[\s:=,;]+[x×]? ?(\d[\d.,^e+-]*|thousand|million)"
)
_NUMBER_AFTER_UNIT = re.compile(r"[)\]]\s*[:=,;\t]?\s*(?!(?:1[6-9]|20)\d\d\s*[-–t])\d")


class Line(NamedTuple):
    """A line of text about a table."""

    text: str
    # One that stands among the data may apply to only a part of them.
    is_among_data: bool = False

    @property
    def quoted(self) -> str:
        """The start of the text, for a message."""
        return self.text.strip("\ufeff,;\t ")[:80]

    @property
    def bare(self) -> str:
        """The text without the marks around it."""
        return plain(self.text.replace("\t", " ")).strip('\ufeff#%*"()[].,;| ')


def _has_multiplier(unit: str) -> bool:
    return unit == "kcfs" or unit[:1].isdigit()


def _are_same_size(unit: str, other: str) -> bool:
    first = parse_unit(unit)
    second = parse_unit(other)
    return bool(first and second and math.isclose(first.size, second.size))


def _differ_by_power_of_ten(unit: str, other: str) -> bool:
    first = parse_unit(unit)
    second = parse_unit(other)
    if not first or not second:
        return False
    exponent = math.log10(first.size / second.size)
    return math.isclose(exponent, round(exponent), abs_tol=1e-9)


def unit_in_titles(label: str, lines: Sequence[Line]) -> str:
    """Return the unit that a title or a note gives the flows, if the lines name no other unit of flow."""
    units = {flow_unit(unit_in(part)) for line in lines for part in re.split(r"(?<=[)\]])|;| and ", line.text)}
    units.discard(None)
    for line in lines:
        unit = flow_unit(unit_in(line.text))
        is_title = re.search(r"(?i)[(\[]\D|[(\[]10|\bin ", line.text) and not _NUMBER_AFTER_UNIT.search(line.text)
        # In `flood of 500 cfs`, the unit is that of one number.
        quotes_a_flow = any(map(flow_unit, re.findall(r"(?<![\d,^.])(?!1[0,]* )\d[\d,.]* ([^\s,;)]+)", line.text)))
        if unit and units == {unit} and is_title and not quotes_a_flow and not line.is_among_data:
            message = "{file}: the unit is taken to be {unit}, from the line '{line}'"
            inform(Code.TABLE_LAYOUT, message, file=label, unit=unit, line=line.quoted)
            return unit
    return ""


def _plainly_multiplied(line: Line, unit: str) -> str | None:
    """Return a unit of flow with the multiplier that a line unmistakably gives it, or None."""
    if line.is_among_data or not flow_unit(unit) or _has_multiplier(unit):
        return None
    for pattern in _PLAIN_MULTIPLIERS:
        if multiplier := pattern.fullmatch(line.bare):
            return flow_unit(f"{multiplier[1]} {unit}")
    statement = _PLAIN_UNIT.fullmatch(line.bare)
    stated = flow_unit(statement[1]) if statement else None
    is_multiple = stated and _has_multiplier(stated) and _differ_by_power_of_ten(stated, unit)
    return stated if is_multiple else None


def _may_scale(line: Line, unit: str) -> bool:
    """Tell whether a line may give the values a multiplier that their unit lacks."""
    if unit and meaning_of("", unit).quantity != "flow" and names_discharge(line.text):
        return False
    if stated := flow_unit(unit_in(line.text)):
        if _are_same_size(stated, unit) and _has_multiplier(stated):
            return False
        if _has_multiplier(stated):
            return True
    if factor := _FACTOR.search(line.bare):
        return not re.fullmatch(r"1(?:[.,]0*)?[.,]?", factor[1])
    restates_thousands = re.match(r"kcfs|1000 ", unit) and re.search(r"(?i)thousand|1,?000(?![\d,])", line.text)
    return bool(_SCALE_WORDS.search(plain(line.text))) and not restates_thousands


def with_stated_multiplier(label: str, unit: str, lines: Sequence[Line]) -> str:
    """Return a unit with any multiplier that the lines plainly state. Ask for a review of one that is in doubt."""
    multiplied = {line: scaled for line in lines if (scaled := _plainly_multiplied(line, unit))}
    if len(set(multiplied.values())) == 1:
        line, unit = next(iter(multiplied.items()))
        message = "{file}: the values are read in {unit}, because the file says '{line}'"
        inform(Code.TABLE_LAYOUT, message, file=label, unit=unit, line=line.quoted)
        lines = [other for other in lines if other not in multiplied]
    doubtful = next((line for line in lines if _may_scale(line, unit)), None)
    if doubtful:
        message = (
            "{file}: the line '{line}' may give the values a multiplier, which is not applied. They are read {how}"
        )
        remedy = (
            "If it applies to them, delete it and write the whole unit in the column's name, as in 'Flow (1000 m3/s)'"
        )
        how = f"in {unit}" if unit else "as they are written"
        warn(Code.UNIT_MULTIPLIER, message, remedy, file=label, line=doubtful.quoted, how=how)
    return unit
