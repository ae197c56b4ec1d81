"""A file of the user's own prose, such as the notes for a report."""

import re

from pof.errors import DataError
from pof.limits import MAX_NOTES_BYTES
from pof.readers.text.encoding import as_utf8
from pof.readers.text.source import read_bytes

# Word and OpenDocument files, older Word files, PDF and rich text.
_FORMATTED_DOCUMENTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"{\\rtf")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def read_prose(path: str, encoding: str | None = None) -> str:
    """Return the text of a file. `encoding`, which is that of the records too, applies only if it is not UTF-8."""
    data = read_bytes(path)
    if data.startswith(_FORMATTED_DOCUMENTS):
        raise DataError(f"{path} is a formatted document, not a text file", "Save the notes as Markdown or plain text")
    if len(data) > MAX_NOTES_BYTES:
        cause = f"{path} has {len(data):,} bytes, and the limit for notes is {MAX_NOTES_BYTES:,}"
        raise DataError(cause, "Shorten the notes, or check that this is the right file")
    text = as_utf8(data, path, None if _is_utf8(data) else encoding).decode(errors="replace")
    text = _CONTROL_CHARACTERS.sub(" ", text.removeprefix("\ufeff"))
    if not text.strip():
        raise DataError(f"{path} holds no text", "Write the notes in it, or leave out --notes")
    return text
