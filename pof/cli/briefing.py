"""What the terminal says after a result: the notes that need review, and one line on the rest."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from pof.codes import REVIEW_CODES, Code
from pof.notes import Note, Severity
from pof.tables.note_cells import read_notes
from pof.tables.table import Table
from pof.wording import counted, listed

# With more sites than this, their flags are counted and not worded.
MOST_SITES_IN_FULL = 3
_MOST_SITES_NAMED = 5
_MOST_OF_A_KIND = 3
# These are part of the result, so they are never shortened.
_OF_THE_RESULT = frozenset({Code.SUMMARY, Code.FINDING, Code.RUN, Code.BACKTEST})
# pof chose how to read an input, or left out part of it, or did not write an output as it was asked to.
_CHOICES = frozenset({
    Code.ABSENT_CAUSE, Code.ANNOTATED_VALUES, Code.COLUMNS_AS_STATIONS, Code.CONFLICTING_VALUES, Code.DATES_UNREADABLE,
    Code.ENCODING_INFERRED, Code.FOLDER, Code.MISSING_GLYPHS, Code.MISSING_VALUES, Code.MONTHLY_EXTREMES,
    Code.NOT_FLOW, Code.NOT_RECORDS, Code.NO_VALUES, Code.NUMERIC_DATES, Code.PEAKFQ_8_INPUT, Code.PEAKS_IN_GAPS,
    Code.PEAKS_LEFT_OUT, Code.PEAK_FILE_ALONE, Code.PLACE_INCOMPLETE, Code.PLACE_SWAPPED, Code.PLACE_ZERO,
    Code.REPEATED_TIME, Code.SHARED_HISTORY, Code.SIDE_FILE_GAPS, Code.SKIPPED_LINES, Code.SPLIT_RECORD,
    Code.STATION_COLUMN_ASSUMED, Code.STRAY_CELLS, Code.TABLE_LAYOUT, Code.THRESHOLD_ASSUMED, Code.TWO_DIGIT_YEARS,
    Code.UNDATED_VALUES, Code.VALUE_COLUMN_ASSUMED, Code.WORKBOOK, Code.WORKBOOK_KEPT, Code.YEARS_FROM_TIMES,
    Code.YEAR_START_INFERRED,
    # Evidence that the user gave has no effect.
    Code.NOT_EXTENDED, Code.NOT_POOLED, Code.NOT_WEIGHTED, Code.NO_DONORS, Code.RATING_UNDERSTATED,
    # The contract of `hydrograph` is that its default durations are stated.
    Code.HYDROGRAPH,
    # These give the outflow and the level, which are what a routing is for.
    Code.ROUTING, Code.ROUTING_STEP,
})  # fmt: skip


def notes_of_rows(table: Table) -> list[Note]:
    """Return each distinct note of a table's rows, with its station."""
    cells = dict.fromkeys(zip(*map(table.column, ("station", "note", "flags")), strict=True))
    notes = []
    for station, text, flags in cells:
        notes += [note.at_station(station or "") for note in read_notes(text or "", flags or "")]
    return notes


def not_yet_told(row_notes: Iterable[Note], told: Iterable[Note]) -> list[Note]:
    """Return the first note of each code and station, unless a note of that kind is among those `told`."""
    kinds = {(note.station, note.code) for note in told}
    untold = []
    for note in row_notes:
        if (note.station, note.code) not in kinds and ("", note.code) not in kinds:
            kinds.add((note.station, note.code))
            untold.append(note)
    return untold


def needs_decision(note: Note) -> bool:
    """Tell whether a note is a warning of the first rank."""
    return note.needs_review and note.severity > Severity.REMARK


def always_shown(notes: Sequence[Note], with_rules: bool) -> list[Note]:
    """Return the notes that are printed whatever their rank. `with_rules` adds every remark on what was done.

    What is true of many stations is printed for the first few.
    """
    shown = []
    times_shown: Counter[object] = Counter()
    for note in notes:
        is_idle = note.code == Code.UNUSED or bool(note.idle_options)
        if note.code in _OF_THE_RESULT or with_rules and note.severity == Severity.REMARK:
            shown.append(note)
        elif is_idle or note.code in _CHOICES:
            kind = (note.idle_options or note.template) if is_idle else (note.code, note.template)
            times_shown[kind] += 1
            if times_shown[kind] <= _MOST_OF_A_KIND or is_idle and not note.station:
                shown.append(note)
    return shown


def line_on_the_rest(notes: Sequence[Note]) -> str:
    """Count the notes that were not printed, and name their codes, those of warnings first."""
    by_severity = sorted(notes, key=lambda note: note.severity == Severity.REMARK)
    codes = ", ".join(dict.fromkeys(note.code for note in by_severity))
    return f"Not shown: {counted(len(notes), 'note')} ({codes}). Add --verbose to see all notes."


def flags_by_site(notes: Iterable[Note]) -> dict[str, list[str]]:
    """Return the codes of each station's warnings."""
    codes: dict[str, dict[str, None]] = defaultdict(dict)
    for note in notes:
        if note.station and note.severity >= Severity.CAUTION:
            codes[note.station][note.code] = None
    return {station: list(distinct) for station, distinct in codes.items()}


def _with_review_codes(station: str, codes: Collection[str]) -> str:
    return f"{station} ({', '.join(code for code in codes if code in REVIEW_CODES)})"


def lines_on_sites(flags: dict[str, list[str]], n_sites: int) -> Iterator[str]:
    """Name the first few sites that need review, and count the sites that have each flag."""
    to_review = [_with_review_codes(*site) for site in flags.items() if REVIEW_CODES.intersection(site[1])]
    if to_review:
        verb = "needs" if len(to_review) == 1 else "need"
        yield f"{len(to_review):,} of {n_sites:,} sites {verb} review: {listed(to_review, _MOST_SITES_NAMED)}."
    else:
        yield f"None of the {n_sites:,} sites needs review."
    counts = Counter(code for codes in flags.values() for code in codes).most_common()
    counts.sort(key=lambda item: item[0] not in REVIEW_CODES)
    if counts:
        yield f"Number of sites with each flag: {', '.join(f'{code} {count:,}' for code, count in counts)}."
