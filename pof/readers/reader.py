"""Read gauge files into each station's readings."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pof.codes import Code
from pof.errors import DataError, PofError, UsageError, suggest
from pof.notes import inform, warn, warn_unused
from pof.readers.feh_descriptors import is_descriptor_file
from pof.readers.formats import days_down, general, matrix, plain_format, read_source, years_across
from pof.readers.reading import Reading, ReadOptions
from pof.readers.series import flows_among
from pof.readers.stated import narrowed, stated_table, warn_of_rows_cut_off, with_unmatched_lines_blank
from pof.readers.text.dates import is_date
from pof.readers.text.kinds import is_binary
from pof.readers.text.numbers import is_number
from pof.readers.text.row_choice import NoMatch
from pof.readers.text.source import Source, stem_of
from pof.records.years import year_of

# The formats of a table that is read by its columns alone.
PLAIN_FORMATS = ("table", "workbook", "parquet")
_MOST_NUMBERS_IN_TEXT = 5


def _suggested(source: Source, sources: list[Source], readings: list[Reading]) -> str:
    """Return the station name that a sheet or a member of an archive suggests.

    Sheets share their workbook's name only if each is named after the year that it holds. Members never share one.
    """
    if source.book and re.fullmatch(r"\d{4}", source.stem):
        years = np.concatenate([year_of(r.times.time[~np.isnat(r.times.time)], 1) for r in readings])
        if len(years) and (np.abs(years - int(source.stem)) <= 1).all():
            return source.book
    if sum(other.stem == source.stem for other in sources) == 1:
        return source.stem
    return source.label.removeprefix(os.path.commonprefix([other.label for other in sources]).rpartition("/")[0] + "/")


def _without_descriptor_files(sources: list[Source]) -> list[Source]:
    """Leave out the FEH's descriptor files. The NRFA has one beside each record, which is named by its number."""
    records = []
    for source in sources:
        if not is_descriptor_file(source):
            records.append(source)
            continue
        tell = inform if source.stem[:1].isdigit() else warn
        text = "{file} holds catchment descriptors, and is not read as a record"
        tell(Code.NOT_RECORDS, text, "To use it, keep it in the folder that --sites names", file=source.label)
    return records


def _has_times_across(line: str) -> bool:
    """Tell whether a line heads columns of years, months, days or hours."""
    alone = Source("", "", line.encode())
    return matrix.recognises(alone) or years_across.recognises(alone)


def _read_by_format(source: Source, options: ReadOptions) -> list[Reading]:
    """Read a source in the format that claims it. A table with times across is filtered before it is rearranged."""
    if options.where and (matrix.recognises(source) or years_across.recognises(source)):
        source = with_unmatched_lines_blank(source, _has_times_across)
    return read_source(source, options)


def _heads_a_yearbook(source: Source, skip_rows: int) -> bool:
    """Tell whether the line after the skipped ones heads a table that must be rearranged to one time a row."""
    if _has_times_across("".join(source.lines(skip_rows, 1))):
        return True
    # Years over the days of the year are known only by the rows below them.
    return days_down.is_headed_at(source.with_skipped_lines_blank(), skip_rows + 1)


def _read_stated_table(source: Source, skip_rows: int, options: ReadOptions) -> list[Reading]:
    """Read the lines that --skip-rows leaves as a yearbook or a plain table, whichever format claims the file."""
    if not (options.time_column or options.value_column) and _heads_a_yearbook(source, skip_rows):
        return _read_by_format(source.with_skipped_lines_blank(), options)
    grid, units, preamble = stated_table(source, skip_rows)
    readings = general.read_grid(grid, units, preamble, options, source.uncalculated)
    warn_of_rows_cut_off(source, skip_rows, grid, readings, options.minima)
    return [
        replace(
            reading,
            format=plain_format(source),
            site=replace(reading.site, quantity=reading.meaning.quantity),
        )
        for reading in readings
    ]


def _read_one(source: Source, options: ReadOptions) -> list[Reading]:
    """Read one file, sheet or member, and tell of any option that its format cannot follow."""
    if source.skip_rows is None:
        readings = _read_by_format(source, options)
    else:
        readings = _read_stated_table(source, source.skip_rows, options)
    if not readings:
        raise DataError(f"{source.label}: the file has a header but no data", "Fetch it again for another period")
    form = readings[0].format
    # The HEC-DSS reader applies the conditions to the parts of its pathnames.
    if options.where and source.choice and not source.choice.was_applied and "dss" not in form:
        cause = f"{source.label}: --where cannot choose among the rows of this format ({form})"
        raise UsageError(cause, "Choose with --station, --value-column, --start or --end instead")
    if options.time_column and form not in PLAIN_FORMATS:
        message = "{option} has no effect on {file}, whose format ({format}) fixes it"
        remedy = "To read a text file as a plain table, give --skip-rows"
        warn_unused(message, remedy, option="--time-column", file=source.label, format=form)
    return readings


def _is_a_note(source: Source) -> bool:
    """Tell whether a sheet or a member has next to no numbers. A damaged record must not pass for a note."""
    numbered_lines = sum(line[:1].isdigit() for line in source.head.split("\n"))
    return not is_binary(source.data) and numbered_lines <= _MOST_NUMBERS_IN_TEXT


def _is_only_text(source: Source) -> bool:
    """Tell whether a note has so few numbers that it cannot hold even one dated value of a record."""
    between_cells = r"\t" if source.typed else r"[\s,;|]+"
    rows = [re.split(between_cells, line) for line in source.head.split("\n")]
    counts = [sum(is_number(cell) or is_date(cell) for cell in row) for row in rows]
    return max(counts) <= 1 and sum(counts) <= _MOST_NUMBERS_IN_TEXT


def _tell_of_unread(source: Source, failure: PofError) -> None:
    if _is_only_text(source):
        inform(Code.NOT_RECORDS, "{file} holds no record, and is not read", file=source.label)
    else:
        warn(Code.SKIPPED_FILE, "Skipped {cause}", "{remedy}", cause=failure.cause, remedy=failure.remedy)


def read_sources(sources: list[Source], options: ReadOptions) -> list[tuple[str, Reading]]:
    """Return each reading with the name that its file or sheet suggests, skipping the notes in an archive."""
    sources = _without_descriptor_files(narrowed(sources, options))
    if not sources:
        return []
    named_readings: list[tuple[str, Reading]] = []
    failures: list[tuple[Source, PofError]] = []
    unmatched = []
    for source in sources:
        try:
            readings = _read_one(source, options)
        except NoMatch as error:
            unmatched.append(error)
            continue
        except (DataError, UsageError) as error:
            if len(sources) == 1 or not _is_a_note(source):
                raise
            failures.append((source, error))
            continue
        named_readings += [(_suggested(source, sources, readings), reading) for reading in readings]
    if not named_readings:
        raise unmatched[0] if unmatched else failures[0][1]
    for mismatch in unmatched:
        inform(Code.TABLE_LAYOUT, "{cause}, so it is not read", cause=mismatch.cause)
    named_readings = flows_among(named_readings, options, is_workbook=bool(sources[0].book))
    for source, failure in failures:
        _tell_of_unread(source, failure)
    return named_readings


def file_names(paths: Sequence[str], stems: Sequence[str]) -> list[str]:
    """Name stations after their files, adding the folder or the archive where two would share a name."""
    uses = Counter(stem for _, stem in set(zip(paths, stems, strict=True)))

    def longer(path: str, stem: str) -> str:
        file_stem = stem_of(Path(path).name)
        return f"{Path(path).resolve().parent.name}/{Path(path).name}" if stem == file_stem else f"{file_stem}/{stem}"

    def whole(path: str, stem: str) -> str:
        return path if stem == stem_of(Path(path).name) else f"{path}/{stem}"

    names = [stem if uses[stem] == 1 else longer(path, stem) for path, stem in zip(paths, stems, strict=True)]
    uses = Counter(name for _, name in set(zip(paths, names, strict=True)))
    origins = zip(paths, stems, names, strict=True)
    return [name if uses[name] == 1 else whole(path, stem) for path, stem, name in origins]


def chosen_stations(known: Iterable[str], wanted: Sequence[str]) -> list[str]:
    """Return the wanted stations in the input's order, or all if none is wanted. An unknown one is an error."""
    names = list(known)
    for name in wanted:
        if name not in names:
            raise UsageError(f"There is no station '{name}' in the input", suggest(name, names))
    return [name for name in names if name in wanted or not wanted]


def station_names(origins: Sequence[tuple[str, str, str]], stations: Sequence[str] = ()) -> list[str]:
    """Return a name for each (path, stem, name in the file), falling back on the name of the file.

    A lone name in `stations` that matches none of them is given to every station that its file does not name.
    """
    fallback = file_names([path for path, _, _ in origins], [stem for _, stem, _ in origins])
    if (
        len(stations) == 1
        and stations[0] not in fallback
        and all(stated_name != stations[0] for _, _, stated_name in origins)
    ):
        fallback = [stations[0]] * len(origins)
    names = (stated_name or name for (_, _, stated_name), name in zip(origins, fallback, strict=True))
    return [re.sub(r"[\x00-\x1f\x7f]", " ", name).strip() for name in names]
