"""Write `pof/api.py` from the settings and the catalogue: `make generated`. A test holds the file to this."""

import re
import textwrap
import types
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pof.frames import FILE_KEYS, FRAME_KEYS
from pof.readers.formats import own_records
from pof.settings.catalogue import COMMANDS, options_by_topic
from pof.settings.options import CLEARER_NAMES, Settings
from pof.steps.diff_matching import DIFF_COLUMNS
from pof.tables import results
from pof.tables.fits import FIT_COLUMNS
from pof.tables.gauges import INSPECT_COLUMNS, POSITION_COLUMNS
from pof.tables.peaks import PEAK_COLUMNS
from scripts.api_examples import EXAMPLES

_HEAD = '''"""Every command as a function that returns a pandas DataFrame.

`make generated` writes this file from the settings and `scripts/api_examples.py`, so change those instead.
An option left as None has the command line's default. `aliases` takes the other spellings that a config allows.
"""

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from pof.frames import Data, PathName, call
'''
# The name and the meaning of a function's first argument, by that of its command.
_FIRST = {
    "GAUGE": ("gauge", "A gauge file, a Series indexed by time, or a DataFrame with times and values."),
    "PEAKS": ("peaks", "A peaks table or annual maxima, as a DataFrame, a Series by year, an array, a list or a file."),
    "FIT": ("fits", "A fit table, as a DataFrame or a file."),
    "INPUT": ("data", "Records, peaks tables or annual maxima, as a DataFrame, a Series, an array, a list or files."),
    "INFLOW": ("inflow", "Hydrographs with the columns hours and flow, or a gauge record, as pandas data or files."),
    "SOURCE": ("gauges", "The gauges to download, each as SOURCE:ID, such as usgs:03335000."),
    "CONFIG": ("data", "A config file, gauge files, a DataFrame or a Series."),
    "OLD": ("old", "The earlier results: a design table, as a DataFrame or a file, or a run folder."),
}
_RESULTS = {
    "design": ("A row for each site and return period. The flood to adopt is `design`.", results.DESIGN_COLUMNS),
    "hydrograph": ("A row for each time of each hydrograph.", results.HYDROGRAPH_COLUMNS),
    "route": (
        "A row for each time of a record. A table of hydrographs keeps its own keys and `hours` instead of `time`.",
        ("station", "time", *results.ROUTED_COLUMNS, "year_start"),
    ),
    "run": ("The status of each gauge. The results are in the folder.", results.STATUS_COLUMNS),
    "diff": ("A row for each flood. `attrs['exit_status']` is 3 if one changed beyond the tolerance.", DIFF_COLUMNS),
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
# The option that may follow the first argument without its name, where that is not the return period.
_SECOND = {
    "route": "reservoir",
    "fit": "model",
    "compare": "model",
    "probability": "value",
    "run": "output",
    "fetch": "output",
}
_NOT_IN_PYTHON = ("config", "quiet", "verbose", "debug")
_WRITTEN_AS = {
    "threshold": "float | str",
    "low_outliers": "float | str",
    "missing_years": "float | str",
    "allowance": "float | str | Sequence[float | str]",
    "rating_error": "float | str",
    "tolerance": "float | str",
    "year_start": "int | str",
    "start": "int | str",
    "end": "int | str",
    "output": "PathName",
    "psf": "PathName",
    "historical_floods": "Sequence[dict[str, float]]",
    "perception": "PathName | pd.DataFrame | Sequence[dict[str, float]]",
}


def _hint(annotation: Any) -> str:
    origin = get_origin(annotation)
    parts = get_args(annotation)
    if origin is Annotated:
        return _hint(parts[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]".replace("'", '"')
    if origin in (Union, types.UnionType):
        return " | ".join(_hint(part) for part in parts if part is not type(None))
    if origin is tuple:
        if get_origin(parts[0]) is Literal:
            return "str | Sequence[str]"
        item = _hint(parts[0])
        return f"{item} | Sequence[{item}]"
    return annotation.__name__


def _option_keys(verb: str) -> tuple[list[str], list[str]]:
    """Return the keys of a verb's options: any that may be given by position, and those that must be named."""
    keys = [key for topic_keys in options_by_topic(verb).values() for key in topic_keys]
    if "perception" in keys:
        keys.append("historical_floods")
    positional = []
    if verb in _SECOND:
        positional.append(_SECOND[verb])
    elif "return_period" in keys:
        positional.append("return_period")
    named = [key for key in keys if key not in (*FILE_KEYS, *_NOT_IN_PYTHON, *positional)]
    return positional, named


def _parameter_names(key: str) -> list[str]:
    if key == "return_period":
        return ["T"]
    return [key, CLEARER_NAMES[key]] if key in CLEARER_NAMES else [key]


def _parameters(key: str) -> list[str]:
    """Return the parameter of an option, and that of its clearer name if it has one."""
    if key in _WRITTEN_AS:
        hint = _WRITTEN_AS[key]
    elif key in FRAME_KEYS:
        hint = "PathName | pd.DataFrame"
    else:
        hint = _hint(Settings.model_fields[key].annotation)
    return [f"{name}: {hint} | None = None" for name in _parameter_names(key)]


def _description(key: str) -> str:
    if key == "output":
        return "The folder to write."
    field = Settings.model_fields[key]
    text = str(field.description).replace(" (repeatable)", " (one value or a list)")
    if field.default not in (None, (), False):
        text += f" [default: {field.default}]"
    text = re.sub(r"\[default(.*?): (.*)\]", r"Default\1: \2.", text)
    if key in FRAME_KEYS and key != "stations":
        text += " It may be a file or a DataFrame."
    return re.sub(r"--([\w-]+)", lambda option: f"`{option[1].replace('-', '_')}`", text)


def _entry(heading: str, text: str) -> list[str]:
    """Return the lines of one parameter, or of the result, in a docstring, as reStructuredText."""
    paragraph = textwrap.fill(text.replace("`", "``"), 112, break_on_hyphens=False)
    return [f"    {heading}", textwrap.indent(paragraph, " " * 8)]


def _verb(name: str) -> str:
    first, meaning = next(pair for word, pair in _FIRST.items() if COMMANDS[name].argument.startswith(word))
    positional, named = _option_keys(name)

    data = {first: meaning}
    if name == "diff":
        data["new"] = "The later results, in any of the same forms."

    parameters = [*(f"{key}: Data" for key in data), *(text for key in positional for text in _parameters(key))]
    if named:
        parameters += ["*", *(text for key in named for text in _parameters(key))]
    parameters.append("**aliases: Any")
    lines = [f"def {name}(", *(f"    {parameter}," for parameter in parameters), ") -> pd.DataFrame:"]

    lines += [f'    """{COMMANDS[name].summary}', "", "    Parameters", "    ----------"]
    for key, text in data.items():
        lines += _entry(key, text)
    for key in positional + named:
        lines += _entry(", ".join(_parameter_names(key)), _description(key))
    lines += _entry("**aliases", "Options under the other spellings that a config file allows, such as `models`.")

    row, columns = _RESULTS[name]
    lines += ["", "    Returns", "    -------"]
    lines += _entry("pandas.DataFrame", f"{row} Its columns are {', '.join(columns)}.")
    lines += ["", "    Examples", "    --------", textwrap.indent(EXAMPLES[name].strip(), " " * 4)]
    lines += ['    """', f'    return call("{name}", locals())', ""]
    return "\n".join(lines)


def api_source() -> str:
    return "\n\n".join([_HEAD, *map(_verb, COMMANDS)])


if __name__ == "__main__":
    Path(__file__).parents[1].joinpath("pof", "api.py").write_text(api_source(), encoding="utf-8")
