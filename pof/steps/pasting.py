"""Advice on taking one hydrograph from a table of several, to paste it into another program."""

from collections.abc import Sequence
from pathlib import Path

from pof.codes import Code
from pof.notes import inform
from pof.settings.options import Settings, flag


def quoted(text: str) -> str:
    """Quote a value for a command line, in a way that suits both Windows and Unix."""
    return text if text.replace("-", "").replace("_", "").replace("=", "").isalnum() else f'"{text}"'


def option_text(key: str, value: object) -> str:
    """Return an option with its value, ready to copy."""
    return f"{flag(key)} {value:.15g}" if isinstance(value, float) else f"{flag(key)} {quoted(str(value))}"


def tell_how_to_take_one(count: int, options: Sequence[str], settings: Settings) -> None:
    """Say which options give one hydrograph alone, if several follow one another in a CSV table."""
    if settings.output in (None, "-"):
        is_csv = settings.format != "json"
    else:
        is_csv = Path(settings.output).suffix.lower() == ".csv"
    if count < 2 or not is_csv:
        return
    remedy = "With -o FILE.xlsx, the sheet side_by_side has a column for each"
    if options:
        remedy = f"For one alone, give {' '.join(options)}, in place of any other values of these options. {remedy}"
    text = "The table holds {count} hydrographs, one below another, so do not paste its whole column of flows"
    inform(Code.HYDROGRAPH, text, remedy.replace("{", "{{").replace("}", "}}"), count=count)
