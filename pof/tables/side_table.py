"""An auxiliary file as a table whose columns are found by their usual titles, in any spelling."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from unicodedata import normalize

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.limits import MAX_STATIONS
from pof.notes import inform, warn, warn_unused
from pof.numerics.arrays import Array
from pof.readers.text.cells import Cells
from pof.readers.text.grid import SEPARATORS, Grid, parquet_grid, parquet_names, split_line, under_header
from pof.readers.text.numbers import is_number, parse_numbers
from pof.readers.text.source import open_sources
from pof.readers.text.words import STATION, folded
from pof.records.unit_grammar import parse_unit
from pof.tables.sheet import Sheet
from pof.wording import listed, rounded

YEAR_TITLE = r"(?:(?:water|hydro\w*|calendar) ?)?(?:year|yr)|wy|jahr|ano|annee|anno|leto|godina|rok"
_PERCENT = r"%|per ?cent(?:age)?|pct|perc|pc"
_FRACTION = r"|-|1|fraction|decimal|prob(?:ability)?|0 ?(?:-|to) ?1|1/(?:a|yr|year)|per year"
_BOUND = r"(?:perception |threshold |[tq] ?)?(?:{})(?: ?(?:perception|threshold|bound|limit|flow|discharge))*"
# The titles of each role, folded and without a unit.
_TITLES = {
    "station": rf"(?!(?:river|basin|catchment|location)$|.*name$){STATION.pattern}|staid|usgs site no",
    "name": r"(?:(?:station|site|gauge|gage) ?)?(?:name|nm)",
    "scale_from": r"scale ?from",
    "sum_of": r"sum ?of",
    "lat": r"(?:dec |gauge |station |site )?lat(?:itude?)?(?: (?:n|s|north|south|wgs ?84))?|dec lat va",
    "lon": r"(?:dec |gauge |station |site )?(?:long?|lng|longitude?)(?: (?:e|w|east|west|wgs ?84))?|dec long va",
    "area": r"(?:(?:drain\w*|catchment|basin|watershed) ?)?area|drain area va",
    "start_year": rf"(?:start|begin|beg|from|first)(?: ?(?:{YEAR_TITLE}))?|year (?:start|begin|from)",
    "end_year": rf"(?:end|to|until|last)(?: ?(?:{YEAR_TITLE}))?|year (?:end|to)",
    "lower": _BOUND.format("lower|low|min|minimum") + "|(?:perception )?threshold",
    "upper": _BOUND.format("upper|high|max|maximum"),
    "unit": r"units?",
    "exceeded": r"exceeded|exceedances",
    "area_exponent": r"area exponent|exponent",
    "return_period": r"return period|t",
    "aep": rf"(?:(?:{_PERCENT}) )?(?:aep|(?:annual )?exceedance prob(?:ability)?)(?: in)?(?: (?:{_PERCENT}))?",
    "estimate": r"estimate",
    "variance": r"variance(?: (?:of )?log(?:10)?)?",
    "year": YEAR_TITLE,
    "stage": r"stage|(?:water )?(?:level|(?:surface )?elevation)|ga[u]?ge height|h|indep",
    "flow": r"flow|discharge|q|dep",
}
# Of several columns for one role, the first of these is taken.
_PREFERRED = (*_TITLES, "site", "id", "latitude", "longitude", "long", "area_km2", "area_mi2")
_BRACKETED = re.compile(r"[(\[](.*)[)\]]$")
# The end of a title that has the form of a unit, though the grammar may not know it: degrees, a power or a ratio.
_LIKE_A_UNIT = re.compile(r"(?i)(?:sq|cubic|deg|[a-z]{1,2}\^?[23²³]|\w+/).*|dd")
_IDS = r"|unnamed.*|row|(row )?num(ber)?|remarks?|notes?|(?!year)(.* )?(([fgo]|object|com|row)?id|n[or]|code|cd)"
_NO_VALUE = re.compile(r"(?i)#?n[./]?[ad]\.?|<na>|nan|null|none|missing|unknown|no ?data|[-–—?.*]*")
# The 1,000-year flood. A table of design floods seldom goes beyond it.
_LEAST_USUAL_PERCENT = 0.1
_CODES = [float(f"{'9' * n}.{'9' * k}") for n in range(2, 11) for k in range(5)] + [9.99, 7777, 8888, 32767, 32768]


def _name_and_unit(title: str) -> tuple[str, str]:
    """Split a title into its name and the unit that ends it, as that is written."""
    if brackets := _BRACKETED.search(title):
        return title[: brackets.start()], brackets[1].strip().removeprefix("in ")
    for gap in re.finditer(r"[ _,](?:in[ _])?", title):
        rest = title[gap.end() :]
        unit = parse_unit(rest)
        # `in` is a word more often than it is an inch.
        if unit and unit.name != "in" or _LIKE_A_UNIT.fullmatch(rest):
            return title[: gap.start()], rest.strip()
    return title, ""


def _roles(titles: list[str], roles: Iterable[str]) -> dict[str, list[int]]:
    """Return the columns that could have each role, for the roles that have any."""
    names = [folded(_name_and_unit(title)[0]) for title in titles]
    matching = {role: [i for i, name in enumerate(names) if re.fullmatch(_TITLES[role], name)] for role in roles}
    return {role: columns for role, columns in matching.items() if columns}


def counts_rows(values: Array) -> bool:
    """Tell whether values are row numbers, in any order: whole, all different, and with few gaps."""
    whole = (values == np.round(values)).all() and len(set(values)) == len(values)
    return bool(whole and np.ptp(values) < 1.25 * len(values) and (values.min() in (0, 1) or len(values) > 5))


@dataclass(frozen=True)
class SideFile:
    """A table, and the column of it that has each role."""

    sheet: Sheet
    columns: dict[str, int]

    @classmethod
    def read(cls, path: str, needed: tuple[str, ...], optional: tuple[str, ...], example: str) -> "SideFile":
        """Read the table under the line that names most of the roles, in any sheet. `example` is a good header."""
        headers = []
        for source in open_sources(path):
            if "lat" in needed + optional and not source.is_parquet and source.data.count(b"\n") > MAX_STATIONS + 100:
                raise DataError(f"{path}: it has over {MAX_STATIONS:,} sites, the limit", "Keep those of your region")
            lines = [(i, x) for i, x in enumerate(source.head.split("\n")) if not x.startswith("#")][:60]
            splits = [(i, mark, split_line(line, mark)) for i, line in lines for mark in SEPARATORS]
            for index, mark, titles in [(0, ",", parquet_names(source))] if source.is_parquet else splits:
                if set(needed) <= set(roles := _roles(titles, needed + optional)):
                    rank = (mark != " " and len(titles) > 1, len(roles), not any(map(is_number, titles)))
                    headers.append((rank, source, index, mark, len(titles)))
        if not headers:
            raise DataError(f"{path}: no header names the columns {listed(needed)}", f"Begin with the line {example}")
        _, source, index, mark, width = max(headers, key=lambda header: header[0])
        if others := dict.fromkeys(other.label for _, other, *_ in headers if other is not source):
            warn_unused("Only {file} is read, not {others}", file=source.label, others=listed(others))
        grid = parquet_grid(source) if source.is_parquet else under_header(source, index, mark)
        roles = _roles(grid.header, needed + optional)
        # The USGS puts a line of field widths under the header.
        grid = grid.rows(~np.all([grid.cells(i).matches(r"(?i)^\d+[sdn]$") for i in range(width)], axis=0))
        sheet = Sheet.of(grid, source, grid.header[roles[needed[0]][0]])
        last = sheet.grid.cells(width - 1)
        beyond = sheet.grid.cells(width)
        fits = ~beyond.matches(r"(?i)^-?(\d|inf$)") & (last.filled() | (mark != " "))
        sheet.require(
            fits, "the row's fields do not match the header's", "Separate them with commas, one for each column"
        )
        # An `id` that counts the rows is no station, unless stations are needed and nothing else names them.
        for column in [c for c in roles.get("station", []) if grid.header[c].lower() == "id"]:
            if set(sheet.texts("id")) == set(map(str, range(1, len(sheet) + 1))):
                roles["station"] = [other for other in roles["station"] if other != column]
                if not roles["station"] and "station" in needed:
                    roles["station"] = [column]
        return cls(sheet, {role: _chosen(grid, role, columns) for role, columns in roles.items() if columns})

    def title(self, role: str) -> str:
        """Return the title of a role's column, or nothing."""
        return self.sheet.grid.header[self.columns[role]] if role in self.columns else ""

    def unit(self, role: str) -> str:
        """Return the unit that the title of a role's column states, as it is written."""
        return _name_and_unit(self.title(role))[1]

    def texts(self, role: str) -> Array:
        """Return a role's column as text, which is empty if there is no such column."""
        return self.sheet.texts(self.title(role) or "\0")

    def numbers(self, role: str | int, real: tuple[float, float] | None = None, may_be_blank: bool = False) -> Array:
        """Return a column as numbers, with NaN for each missing value, and tell of those.

        A code such as -9999 or 1e20 is missing outside the range `real`. By default that is three times the range
        of the other values, so that -99.9 is missing among rainfalls and real among anomalies of that size.
        A note names the missing values, except the blanks of a column that `may_be_blank`.
        """
        grid = self.sheet.grid
        column = self.columns.get(role) if isinstance(role, str) else role
        if column is None:
            return np.full(len(grid), np.nan)
        try:
            value = parse_numbers(grid, column, self.sheet.decimal, infinite=role in ("lower", "upper")).value
        except DataError as error:
            # The remedies of a record's reader are options, which do not apply here.
            raise DataError(error.cause, "Write plain numbers, with one decimal mark and none for thousands") from error
        cells = np.array(grid.cells(column).texts(), dtype=object)
        wrong = np.isnan(value) & [not _NO_VALUE.fullmatch(cell) for cell in cells]
        problem = f"'{cells[wrong.argmax()]}' in column {grid.title(column)} is not a number"
        self.sheet.require(~wrong, problem, "Correct it")
        coded = np.isin(np.abs(value), _CODES) | np.isfinite(value) & (np.abs(value) > 1e19)
        rest = value[~coded & np.isfinite(value)]
        low, high = real or (max(3 * rest.min(initial=0), -998), max(3 * rest.max(initial=0), 999))
        coded &= (value < low) | (value > high)
        value[coded] = np.nan
        gaps = coded if may_be_blank else np.isnan(value)
        if gaps.any():
            marks = listed(dict.fromkeys(cell or "blank" for cell in cells[gaps]))
            gap_values = {
                "file": grid.label,
                "name": grid.title(column),
                "lines": listed(grid.line[gaps]),
                "marks": marks,
            }
            tell = warn if coded.any() else inform
            tell(Code.SIDE_FILE_GAPS, "{file}: column {name} has no value on line {lines} ({marks})", **gap_values)
        return value

    def probabilities(self, role: str) -> Array:
        """Return a column of probabilities as fractions. Its title or its cells may say that they are percentages."""
        if role not in self.columns:
            return self.numbers(role)
        title = self.title(role)
        titled_percent = bool(re.search(rf"(?i)(?<![a-z])(?:{_PERCENT})(?![a-z])|%", f"{title} {folded(title)}"))
        if not titled_percent and not re.fullmatch(_FRACTION, self.unit(role).lower()):
            cause = f"{self.sheet.grid.label}: the unit of column '{title}' is not a unit of probability"
            raise DataError(cause, f"Give fractions under `{role}`, or percentages under `{role} (%)`")

        cells = [normalize("NFKC", cell) for cell in self.texts(role)]
        signed = np.array([cell.endswith("%") for cell in cells])
        value = self._with_cells(role, [cell.removesuffix("%").strip() for cell in cells]).numbers(role, (-9, np.inf))
        blank = np.isnan(value)
        if signed.any() and not titled_percent:
            cause = f"this value of column '{title}' has no % sign and others have, so it is ambiguous"
            self.sheet.require(signed | blank, cause, "Write the sign on every row")
        elif not titled_percent:
            cause = f"column '{title}' holds a probability of 1 or more"
            self.sheet.require(blank | (value < 1), cause, f"If these are percentages, call the column `{role} (%)`")
        if not signed.any() and not blank.all():
            self._warn_if_ambiguous(role, value[~blank], titled_percent)
        return value / 100 if titled_percent or signed.any() else value

    def _with_cells(self, role: str, texts: list[str]) -> "SideFile":
        columns = list(self.sheet.grid.columns)
        columns[self.columns[role]] = Cells.of(texts)
        return replace(self, sheet=replace(self.sheet, grid=replace(self.sheet.grid, columns=columns)))

    def _warn_if_ambiguous(self, role: str, values: Array, as_percent: bool) -> None:
        """Say how probabilities are read, if they would be more usual ones when read the other way."""
        least = values.min()
        if as_percent and values.max() < 1 and 0 < least < _LEAST_USUAL_PERCENT:
            # A spreadsheet stores a cell that shows 1% as 0.01.
            reading = "percentages"
            aep = least / 100
            remedy = f"If they are fractions, call the column `{role}`"
        elif not as_percent and least >= _LEAST_USUAL_PERCENT and "return_period" not in self.columns:
            reading = "fractions"
            aep = least
            remedy = f"If they are percentages, call the column `{role} (%)`"
        else:
            return
        message = "{file}: column '{name}' is read as {reading}, so {value} is the {period}-year flood"
        where = {"file": self.sheet.grid.label, "name": self.title(role)}
        warn(Code.TYPED_UNIT, message, remedy, reading=reading, value=rounded(least), period=rounded(1 / aep), **where)

    def years(self, role: str) -> list[int]:
        """Return a column of years, which no row may lack."""
        year = self.numbers(role, (-98, 7000))
        whole = (year == np.round(year)) & (np.abs(year) < 20_000)
        self.sheet.require(whole, f"the row needs a whole year in column '{self.title(role)}'")
        return year.astype(int).tolist()

    def others(self, objection: Callable[[str, Array], str], taken: Collection[int] = ()) -> dict[str, Array]:
        """Return the columns of numbers that have no role, by title, and name each column that is left out.

        `objection` is given a column's folded title and its numbers, and returns any reason not to use it.
        The columns `taken` have been read already.
        """
        grid = self.sheet.grid
        kept = {}
        for column, title in enumerate(grid.header):
            cells = [cell for cell in grid.cells(column).texts() if not _NO_VALUE.fullmatch(cell)]
            if column in (*self.columns.values(), *taken) or not (title or cells):
                continue
            if rival := _roles([title], set(self.columns) - {"year"}):
                why = f"'{self.title(min(rival))}' is taken for the {min(rival)}"
            elif 2 * sum(map(is_number, cells)) <= len(cells):
                why = "it holds text" if cells else "it is empty"
            elif re.fullmatch(_IDS, folded(title)):
                why = "it holds ids, codes or row numbers" if title else "it has no title"
            elif not (why := objection(folded(title), values := self.numbers(column))):
                if title in kept:
                    raise DataError(f"{grid.label}: two columns are called '{title}'", "Rename or remove one")
                kept[title] = values
                continue
            message = "{file}: column {name} is not used, because {why}"
            warn_unused(message, file=grid.label, name=grid.title(column), why=why)
        return kept


def _chosen(grid: Grid, role: str, columns: list[int]) -> int:
    titles = [grid.header[column].lower() for column in columns]
    best = next((title for title in _PREFERRED if title in titles and title != "area"), "")
    if len(columns) > 1 and titles.count(best) != 1 and role != "name":
        rivals = listed(map(grid.title, columns))
        raise DataError(f"{grid.label}: columns {rivals} could each be `{role}`", "Rename or remove all but one")
    return columns[titles.index(best) if best else 0]
