"""Notes as the cells `note` and `flags`. Both list them in the same order, so that they can be read back."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pof.codes import Code
from pof.notes import Note, cautions

_SEPARATOR = "; "
# Releases 1.0 and 1.1 wrote no flags, so the notes of their fit tables are known by how they begin.
_CODES_BY_OPENING = {
    "not fitted": Code.NOT_FITTED,
    "no standard errors": Code.NO_STANDARD_ERRORS,
    "the fitted": Code.NEAR_BOUND,
    "this fit cannot use": Code.EVIDENCE_UNUSED,
    "a weak prior": Code.WEAK_PRIOR,
    "the river is dry": Code.DRY_YEARS,
    "with only": Code.SHORT_RECORD,
    "the record contradicts the prior": Code.PRIOR_CONFLICT,
    "the shape presses": Code.SHAPE_AT_LIMIT,
    "the posterior draws": Code.UNCONVERGED,
}


def joined_text(notes: Iterable[Note]) -> str:
    """Word notes as one cell."""
    return _SEPARATOR.join(note.text for note in notes)


def note_cells(notes: Iterable[Note]) -> dict[str, Any]:
    """Return the cells of a row, with the notes themselves under `notes`. Notes that share a code are worded as one."""
    kept = cautions(notes)
    texts_by_code = defaultdict(list)
    for note in kept:
        texts_by_code[note.code].append(note.text.replace(_SEPARATOR, ", "))
    parts = [". ".join(texts) for texts in texts_by_code.values()]
    return {
        "note": _SEPARATOR.join(parts),
        "flags": " ".join(texts_by_code),
        "needs_review": any(note.needs_review for note in kept),
        "notes": kept,
    }


def noted(row: Mapping[str, Any], *notes: Note, **cells: Any) -> dict[str, Any]:
    """Return a row with further notes and other cells."""
    return {**row, **cells, **note_cells([*row["notes"], *notes])}


def cell_parts(cell: str | None) -> list[str]:
    """Split a cell into the words of its notes."""
    return [part for part in (cell or "").split(_SEPARATOR) if part]


def _code_by_opening(text: str) -> Code:
    for opening, code in _CODES_BY_OPENING.items():
        if text.startswith(opening):
            return code
    return Code.NOTE


def read_notes(cell: str, flags: str) -> list[Note]:
    """Return the notes of a row. Any that the user typed gets the code `note`."""
    texts = cell_parts(cell)
    codes = flags.split()
    if len(codes) != len(texts):
        codes = [_code_by_opening(text) for text in texts]
    return [Note.verbatim(code, text) for code, text in zip(codes, texts, strict=True)]
