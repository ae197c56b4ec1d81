"""Numbers as people write them. The decimal mark is settled from the whole column."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells
from pof.readers.text.grid import Grid

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# A number, with perhaps a sign of doubt before it and a flag or a unit after it. K and M could be multipliers.
_WRITTEN = re.compile(
    r"(?P<before>[<>~≈≤≥]=?|(?i:ca?\.|approx\.?|about|est\.?))? ?"
    r"(?P<number>[+-]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?:[eE][+-]?\d+)?)"
    r" ?(?P<after>\*+|(?i:\(?(?:est|estimated?|approx)\.?\)?)"
    r"|[A-JLN-Za-jl-z]|\(\w\)|cfs|cms|cumecs|(?:m|ft)\^?3/s|mm|cm)?",
    re.ASCII,
)
_BY_MARK = {
    mark: re.compile(rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, other in (".,", ",.")
}
# Such as `#DIV/0!` and `Err:502`. `#12900` is a value that is commented out.
_SPREADSHEET_ERROR = re.compile(r"#\s*[^\d\s]|Err:")
_AMONG_WORDS = re.compile(r"(?:(?<!\w)-)?\d+(?:[.,]\d+)*", re.ASCII)
_COULD_BE_THOUSANDS = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"
_MARK_NAMES = {".": "point", ",": "comma"}


class Numbers(NamedTuple):
    """A parsed column of numbers, with what stood for its missing values and its bounds."""

    # NaN where there is none.
    value: Array
    # The texts that stood for no value, with their counts.
    marks: Counter[str]
    # The rows written as "less than" (-1) or "greater than" (1), if any are.
    bound: Array | None = None


def _written(text: str) -> re.Match[str] | None:
    return _WRITTEN.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())


def is_number(text: str) -> bool:
    """Tell whether a text is a number under either decimal mark, perhaps with a flag or a unit."""
    match = _written(text)
    return bool(match and any(form.fullmatch(re.sub("[ '’]", "", match["number"])) for form in _BY_MARK.values()))


def _as_float(number: str, mark: str) -> float:
    return float(number.replace("," if mark == "." else ".", "").replace(",", "."))


def numbers_in(text: str, decimal: str | None = None) -> list[float]:
    """Return the number that a text is, or else the numbers among its words, as in `about 12,900 (estimated)`.

    `decimal` is the likelier decimal mark, `point` or `comma`. A number that cannot have it is read with the other.
    """
    match = _written(text)
    spellings = [match["number"]] if match else _AMONG_WORDS.findall(text)
    numbers = []
    for spelling in spellings:
        number = re.sub("[ '’]", "", spelling)
        marks = [mark for mark in (",." if decimal == "comma" else ".,") if _BY_MARK[mark].fullmatch(number)]
        if marks:
            numbers.append(_as_float(number, marks[0]))
        else:
            numbers += [float(part) for part in re.findall(r"\d+(?:\.\d+)?", number)]
    return numbers


def _decimal_mark(numbers: dict[str, int], grid: Grid) -> str:
    """Infer a column's decimal mark. `numbers` maps each number's text to a row that has it."""
    against = {mark: {n for n in numbers if not form.fullmatch(n)} for mark, form in _BY_MARK.items()}
    if against["."] and against[","]:
        neither = against["."] & against[","]
        odd = min(neither or sorted(against.values(), key=lambda texts: len(texts))[0], key=numbers.__getitem__)
        cause = "is not a number" if neither else "has a different decimal mark from the other values"
        raise DataError(f"{grid.where(numbers[odd])}: '{odd}' {cause}", "Correct it, or name it with --missing-value")
    example = next((number for number in numbers if re.search("[.,]", number)), None)
    if against["."] or against[","] or not example:
        return "," if against["."] else "."
    mark = "," if "," in example else "."
    whole = any(number.lstrip("+-").isdigit() for number in numbers)
    # Each number here reads both ways. The separator, or three decimals on every value, may still settle it.
    if grid.typed and mark == "." or grid.separator == "," and mark == ",":
        chosen = "."
    elif not whole and (mark == "." or grid.separator == ";"):
        chosen = mark
    else:
        cause = f"the {_MARK_NAMES[mark]} in '{example}' could mark decimals or thousands"
        raise DataError(f"{grid.where(numbers[example])}: {cause}", "Give --decimal point or --decimal comma")
    if mark == "," or grid.separator == ";":
        role = "decimals" if chosen == mark else "thousands"
        message = "{file}: the {mark} in '{example}' is taken to mark {role}"
        remedy = "If that is wrong, give --decimal"
        warn(
            Code.DECIMAL_MARK_ASSUMED,
            message,
            remedy,
            file=grid.label,
            mark=_MARK_NAMES[mark],
            example=example,
            role=role,
        )
    return chosen


def evident_mark(columns: list[Cells]) -> str | None:
    """Return `comma` or `point` if some number of these columns reads only one way, and otherwise None."""
    for name, mark in (("comma", ","), ("point", r"\.")):
        pattern = rf"^ *-?(\d+{mark}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){mark}\d+)([eE].*)? *$"
        if any(cells.matches(pattern).any() for cells in columns):
            return name
    return None


def only_mark(cells: Cells) -> str:
    """Return the decimal mark, `comma` or `point`, in a format that never groups thousands."""
    return "comma" if cells.matches(",").any() else "point"


def _may_group_thousands(cells: Cells) -> bool:
    def possible(part: Cells) -> bool:
        return not (part.matches(r"\.|\d{4}") & ~part.matches(_COULD_BE_THOUSANDS)).any()

    first_rows = cells.rows(np.arange(min(len(cells), 500)))
    return possible(first_rows) and possible(cells) and bool(cells.matches(r"\.").any())


def _note_annotations(label: str, annotated: list[str], bounded: list[str]) -> None:
    if annotated:
        message = "{file}: values with a flag or a unit, such as '{example}', are read as their numbers"
        inform(Code.ANNOTATED_VALUES, message, file=label, example=annotated[0])
    if bounded:
        message = "{file}: values such as '{example}' are bounds. In a list of peaks they are read as bounds"
        inform(Code.ANNOTATED_VALUES, message, file=label, example=bounded[0])


def _parse_each_text(
    grid: Grid, column: int, rows: Array, mark: str | None, missing: tuple[str, ...], infinite: bool
) -> Numbers:
    """Parse the cells of some rows that are not plain numbers, taking each different text once."""
    texts, index = grid.cells(column).rows(rows).distinct()
    first_rows = rows[np.unique(index, return_index=True)[1]]
    counts = np.bincount(index, minlength=len(texts))
    matches = [None if text in missing else _written(text) for text in texts]
    numbers = [re.sub("[ '’]", "", match["number"]) if match else "" for match in matches]
    first_row_of = {number: row for number, row in zip(numbers[::-1], first_rows[::-1], strict=True) if number}
    mark = mark or _decimal_mark(first_row_of, grid)

    values = np.full(len(texts), np.nan)
    bounds = np.zeros(len(texts), dtype=np.int8)
    marks = Counter[str]()
    annotated = []
    for place, (text, match, number) in enumerate(zip(texts, matches, numbers, strict=True)):
        if match and _BY_MARK[mark].fullmatch(number):
            values[place] = _as_float(number, mark)
            bounds[place] = {"<": -1, "≤": -1, ">": 1, "≥": 1}.get((match["before"] or " ")[0], 0)
            if (match["before"] or match["after"]) and not bounds[place]:
                annotated.append(text)
        elif infinite and text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
            values[place] = -np.inf if text[0] == "-" else np.inf
        elif text not in missing and re.search(r"\d", text) and not _SPREADSHEET_ERROR.match(text):
            cause = f"'{text[:40]}' in column {grid.title(column)} is not a number"
            raise DataError(f"{grid.where(first_rows[place])}: {cause}", "Correct it, or name it with --missing-value")
        else:
            marks[text[:20]] += int(counts[place])
    _note_annotations(grid.label, annotated, [texts[place] for place in np.flatnonzero(bounds)])
    return Numbers(values[index], marks, bounds[index] if bounds.any() else None)


def parse_numbers(
    grid: Grid, column: int, decimal: str | None = None, missing: tuple[str, ...] = (), infinite: bool = False
) -> Numbers:
    """Parse a column of numbers, taking words and the texts in `missing` as missing values.

    Other text with digits that is no number is a DataError, since it may be a mistyped flood.
    """
    cells = grid.cells(column)
    filled = cells.filled()
    value = np.full(len(cells), np.nan)
    marks = Counter({"blank": int((~filled).sum())})
    if not filled.any():
        return Numbers(value, +marks)
    mark = {"point": ".", "comma": ","}.get(decimal or "")
    plain = filled
    floats = cells.rows(filled).floats()
    if floats is not None and (mark == "." or grid.typed and mark is None) and np.isfinite(floats).all():
        value[filled] = floats
        return Numbers(value, +marks)
    if floats is None:
        plain = cells.matches(_PLAIN)
        floats = cells.rows(plain).floats()
    ambiguous = mark is None and not grid.typed and _may_group_thousands(cells.rows(plain))
    if mark == "," or ambiguous or cells.rows(filled & ~plain).matches(r"\d").any():
        plain = np.zeros(len(cells), dtype=bool)
    else:
        value[plain] = floats

    other_rows = np.flatnonzero(filled & ~plain)
    others = _parse_each_text(grid, column, other_rows, mark, missing, infinite)
    value[other_rows] = others.value
    marks.update(others.marks)
    is_unusable = plain & np.isnan(value)
    if not infinite:
        is_unusable |= np.isinf(value)
    marks.update(cells.rows(is_unusable).texts())
    value[is_unusable] = np.nan
    if others.bound is None:
        return Numbers(value, +marks)
    bound = np.zeros(len(cells), dtype=np.int8)
    bound[other_rows] = others.bound
    return Numbers(value, +marks, bound)
