"""The widths of a table's columns. A Word file must state them, where a browser works them out."""

import numpy as np

from pof.report.blocks import Table, plain_text
from pof.report.docx.styles import CELL_PADDING, TABLE_POINTS

# The widths of Arial's characters as shares of the font size, generously enough for bold type.
_NARROW = dict.fromkeys(" .,:;'()[]/!|-fijlrtI²³", 0.34)
_WIDE = dict.fromkeys("mwMW%@—", 0.92)
_CAPITAL = 0.75
_USUAL = 0.6
# A reader without Arial is given another font, which may be this much wider.
_OTHER_FONT = 1.2
# A word that is longer than this share of the table, such as a checksum, may be broken.
_LONGEST_WORD = 0.35


def _text_width(text: str) -> float:
    shares = (_NARROW.get(sign) or _WIDE.get(sign) or (_CAPITAL if sign.isupper() else _USUAL) for sign in text)
    return _OTHER_FONT * TABLE_POINTS * sum(shares) + 2 * CELL_PADDING


def _widest(texts: list[str]) -> float:
    return max(map(_text_width, {"", *texts}))


def _words(texts: list[str]) -> list[str]:
    return [word for text in texts for word in text.split(" ")]


def _needs(table: Table, total: float) -> tuple[list[float], list[float]]:
    """Return the width of each column that breaks no word or number, and the width that wraps nothing."""
    least = []
    wanted = []
    for index, column in enumerate(table.columns):
        heading = [plain_text(column.heading)]
        cells = [plain_text(row[index]) for row in table.rows if index < len(row)]
        unbroken = cells if column.align == "right" else _words(cells)
        least.append(min(_widest([*_words(heading), *unbroken]), _LONGEST_WORD * total))
        wanted.append(min(_widest([*heading, *cells]), total))
    return least, wanted


def is_crowded(table: Table, total: float) -> bool:
    """Tell whether a table needs smaller type to fit a width in points."""
    least, _ = _needs(table, total)
    return sum(least) > total


def column_widths(table: Table, total: float) -> list[float]:
    """Share a width in points among the columns, so that numbers stay on one line and long text wraps."""
    least, wanted = _needs(table, total)
    if sum(wanted) <= total:
        widths = np.array(wanted)
    elif sum(least) >= total:
        widths = np.array(least)
    else:
        shortfall = np.subtract(wanted, least)
        # By the square root, so that a column of short labels is not squeezed by one of long sentences.
        shares = np.sqrt(shortfall) / np.sqrt(shortfall).sum()
        widths = least + np.minimum(shortfall, shares * (total - sum(least)))
        still_short = wanted - widths
        widths += still_short / still_short.sum() * (total - widths.sum())
    return (widths * total / widths.sum()).tolist()
