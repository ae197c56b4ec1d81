"""Write `pof/api.py` from the settings and the catalogue: `make generated`. A test holds the file to this."""

import textwrap
import types
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pof.frames import FILE_KEYS, FRAME_KEYS
from pof.readers.formats import own_records
from pof.settings.catalogue import COMMANDS, options_by_topic
from pof.settings.options import Settings
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS
from pof.tables.gauges import INSPECT_COLUMNS, POSITION_COLUMNS
from pof.tables.peaks import PEAK_COLUMNS

_HEAD = '''"""Every command as a function that returns a pandas DataFrame.

`make generated` writes this file from the settings, so change those instead.
An option left as None has the command line's default. `aliases` takes the other spellings that a config allows.
"""

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from pof.frames import Data, PathName, call
'''
# Each verb's first argument, and the option that may follow it without its name.
_FIRST = {
    "GAUGE": ("gauge", "A gauge file, a Series indexed by time, or a DataFrame with times and values."),
    "PEAKS": ("peaks", "A peaks table, or annual maxima: a frame, a Series by year, an array, a list or a file."),
    "FIT": ("fits", "A fit table, as a DataFrame or a file."),
    "INPUT": ("data", "Records, peaks tables or annual maxima: a frame, a Series, an array, a list or files."),
    "SOURCE": ("gauges", "Gauges such as usgs:03335000."),
    "CONFIG": ("data", "A config, gauge files or a frame."),
}
_RESULTS = {
    "design": ("A row for each site and return period; `design` is the flood to adopt.", results.DESIGN_COLUMNS),
    "hydrograph": ("A row for each time of each hydrograph.", results.HYDROGRAPH_COLUMNS),
    "run": ("The status of each gauge. The results are in the folder.", results.STATUS_COLUMNS),
    "fetch": ("A row for each file that is saved.", results.FETCH_COLUMNS),
    "extract": ("The peaks table: a row for each independent peak and each year.", PEAK_COLUMNS),
    "fit": ("The fit table: a row for each station, model and season or cause.", FIT_COLUMNS),
    "quantiles": ("A row for each fit and return period.", results.QUANTILE_COLUMNS),
    "probability": ("A row for each fit and value.", results.PROBABILITY_COLUMNS),
    "compare": ("A row for each model.", results.compare_columns([100])),
    "backtest": ("A row for each model, length of record and return period.", results.BACKTEST_COLUMNS),
    "region": ("A row for each station. `attrs['summary']` has the region's statistics.", results.REGION_COLUMNS),
    "inspect": ("A row for each record. `attrs['findings']` has its gaps and suspect values.", INSPECT_COLUMNS),
    "read": ("A row for each value.", own_records.COLUMNS),
    "thresholds": ("A row for each candidate threshold.", results.SWEEP_COLUMNS),
    "positions": ("A row for each observed peak.", POSITION_COLUMNS),
    "simulate": ("A row for each fit and return period.", results.SIMULATION_COLUMNS),
}
_SECOND = {"fit": "model", "compare": "model", "probability": "value", "run": "output", "fetch": "output"}
_NOT_IN_PYTHON = ("config", "quiet", "debug")
_WRITTEN_AS = {
    "threshold": "float | str",
    "low_outliers": "float | str",
    "missing_years": "float | str",
    "allowance": "float | str | Sequence[float | str]",
    "rating_error": "float | str",
    "year_start": "int | str",
    "start": "int | str",
    "end": "int | str",
    "output": "PathName",
    "psf": "PathName",
    "historical_floods": "Sequence[dict[str, float]]",
    "perception": "PathName | pd.DataFrame | Sequence[dict[str, float]]",
}


def _hint(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _hint(parts[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]".replace("'", '"')
    if origin in (Union, types.UnionType):
        return " | ".join(_hint(part) for part in parts if part is not type(None))
    if origin is tuple:
        return (
            "str | Sequence[str]"
            if get_origin(parts[0]) is Literal
            else f"{_hint(parts[0])} | Sequence[{_hint(parts[0])}]"
        )
    return annotation.__name__


def _verb(name: str) -> str:
    keys = [key for own in options_by_topic(name).values() for key in own]
    keys += ["historical_floods"] * ("perception" in keys)
    second = _SECOND.get(name, "return_period" * ("return_period" in keys))
    keys = [second] * bool(second) + [key for key in keys if key not in (*FILE_KEYS, *_NOT_IN_PYTHON, second)]
    first, meaning = next(pair for word, pair in _FIRST.items() if COMMANDS[name].argument.startswith(word))
    parameters, described = [f"{first}: Data"], [(first, meaning)]
    for key in keys:
        field, written = Settings.model_fields[key], "T" if key == "return_period" else key
        hint = _WRITTEN_AS.get(key) or ("PathName | pd.DataFrame" if key in FRAME_KEYS else _hint(field.annotation))
        parameters += ["*"] * (key != second and "*" not in parameters) + [f"{written}: {hint} | None = None"]
        default = f" [default: {field.default}]" if field.default not in (None, (), False) else ""
        text = f"{field.description}{default}".replace(" (repeatable)", "").replace("--", "")
        described.append((written, "The folder to write." if key == "output" else text))
    lines = [
        f"def {name}(",
        *(f"    {parameter}," for parameter in [*parameters, "**aliases: Any"]),
        ") -> pd.DataFrame:",
    ]
    lines += [f'    """{COMMANDS[name].summary}', "", "    Parameters", "    ----------"]
    for written, text in described:
        lines += [f"    {written}", textwrap.indent(textwrap.fill(text, 112), " " * 8)]
    row, columns = _RESULTS[name]
    said = textwrap.fill(f"{row} Its columns are {', '.join(columns)}.", 112)
    lines += ["", "    Returns", "    -------", "    pandas.DataFrame", textwrap.indent(said, " " * 8)]
    return "\n".join([*lines, '    """', f'    return call("{name}", locals())', ""])


def api_source() -> str:
    return "\n\n".join([_HEAD, *map(_verb, COMMANDS)])


if __name__ == "__main__":
    Path(__file__).parents[1].joinpath("pof", "api.py").write_text(api_source(), encoding="utf-8")
