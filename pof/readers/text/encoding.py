"""Text in any usual encoding, as UTF-8."""

import codecs
import re

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
# Bytes that are rare in Western text, but letters in Central Europe's code page.
_CENTRAL_EUROPEAN = re.compile(rb"[\x8d\x8f\x9d]|[A-Za-z][\xa3\xa5\xaf\xb3\xb9\xbf][A-Za-z]")
_WIDE = ["utf_16", "utf_16_be", "utf_16_le", "utf_32", "utf_32_be", "utf_32_le"]
_EBCDIC = ["cp037", "cp273", "cp424", "cp500", "cp875", "cp1026", "cp1140"]


def _is_cyrillic(data: bytes) -> bool:
    """Tell whether bytes read as Windows' Cyrillic give words with vowels and a regular case.

    A general detector takes a name or two in that code page for Korean.
    """
    words = re.findall(r"[^\x00-\x7f]{3,}", data.decode("cp1251", "replace"))
    regular = (
        re.fullmatch("[А-ЯЁЂЈЉЊЋЏІЇЄ]?[а-яёђјљњћџіїє]+|[А-ЯЁ]+", word) and re.search("(?i)[аеиоуыэюяі]", word)
        for word in words
    )
    return sum(map(bool, regular)) > 0.8 * len(words)


def _guess(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # UTF-8 with a stray byte is still UTF-8: a code page's letters hardly ever form its sequences.
    start = data.decode(errors="replace").encode()
    strays = start.count("\ufffd".encode()) - data.count("\ufffd".encode())
    if not strays or len(re.findall(rb"[\xc2-\xef][\x80-\xbf]", start[:100_000])) > 2 * strays:
        return "utf-8"
    # A detector needs whole words of another script. A few accents among digits would mislead it.
    if re.search(rb"[\x80-\xff]{4}", data[:100_000]):
        if _is_cyrillic(data[:100_000]):
            return "cp1251"
        from charset_normalizer import from_bytes

        lines = [line for line in data[:100_000].splitlines() if not line.isascii()]
        if best := from_bytes(b"\n".join(lines), cp_exclusion=_WIDE + _EBCDIC).best():
            return best.encoding
    return "cp1250" if _CENTRAL_EUROPEAN.search(data) else "cp1252"


def as_utf8(data: bytes, label: str, encoding: str | None = None) -> bytes:
    """Convert text to UTF-8 from the given encoding, or from a guessed one. Binary data is a DataError."""
    if encoding is not None or not data.isascii() or 0 in data[:2000]:
        name = encoding or _guess(data)
        try:
            # Only names can hold a byte that a guessed code page lacks.
            strict = encoding or name.startswith(("utf-16", "utf-32"))
            data = data.decode(name, "strict" if strict else "replace").encode()
        except UnicodeError as error:
            raise DataError(f"{label}: the file is not text in {name}", "Name its encoding with --encoding") from error
        if not encoding and not name.startswith("utf"):
            message = "{file}: the text is read as {encoding}"
            inform(
                Code.ENCODING_INFERRED,
                message,
                "To choose another encoding, give --encoding",
                file=label,
                encoding=name,
            )
    if (zero := data.find(0)) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        cause = "the file is damaged, or is not text, a workbook or Parquet"
        raise DataError(f"{label}, line {line}: {cause}", "Export it again")
    return data
