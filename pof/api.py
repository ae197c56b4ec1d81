"""The five verbs on pandas objects. Keyword arguments are the command line's options, with _ for -."""

import io
import os
from typing import Any, TypeAlias

import pandas as pd

from pof.errors import UsageError
from pof.messages import warn
from pof.readers.text.source import Source
from pof.settings.options import Settings
from pof.steps import commands
from pof.steps.inputs import open_inputs, with_specification
from pof.steps.outcome import Outcome

Data: TypeAlias = pd.DataFrame | pd.Series | str | os.PathLike[str]

_FILE_KEYS = ("input", "output", "format", "tests", "plot", "hazard", "findings", "stations", "jobs", "scheduler")


def _as_source(data: pd.DataFrame | pd.Series) -> Source:
    """Through Parquet, so that a frame is read by the same rules as a file."""
    frame, stem = data, "gauge"
    if isinstance(data, pd.Series):
        frame = data.to_frame("value")
        stem = stem if data.name is None else str(data.name)
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        frame = frame.set_axis(index.year if index.freqstr.startswith("Y") else index.to_timestamp())
    whole = pd.api.types.is_integer_dtype(frame.index)
    if isinstance(data, pd.Series) or any(frame.index.names) or not whole:
        frame = frame.rename_axis("year" if whole else "time") if frame.index.names == [None] else frame
        frame = frame.reset_index()
    stream = io.BytesIO()
    frame = frame.rename(columns=str)
    frame.astype({name: "string" for name in frame.columns if frame[name].dtype == object}).to_parquet(
        stream, index=False
    )
    return Source(f"the {type(data).__name__}", stem, stream.getvalue(), typed=True)


def _call(verb: str, data: Data, options: dict[str, Any]) -> pd.DataFrame:
    settings = Settings().updated(options)
    if wrong := settings.given(*_FILE_KEYS):
        raise UsageError(f"'{wrong[0]}' belongs to the command line. Write the frame that pof.{verb} returns instead.")
    if isinstance(data, pd.DataFrame | pd.Series):
        opened: Any = [("data", [_as_source(data)])]
    else:
        settings = with_specification(settings.updated({"input": data}))
        opened = open_inputs(settings)
    outcome: Outcome = getattr(commands, verb)(opened, settings)
    for failure in outcome.failures:
        warn(failure)
    frame = outcome.table.to_arrow().to_pandas()
    frame.attrs["failures"] = outcome.failures
    return frame


def extract(gauge: Data, **options: Any) -> pd.DataFrame:
    """The peaks table of a Series indexed by time, a DataFrame with times and values, or a gauge file."""
    return _call("extract", gauge, options)


def fit(peaks: Data, model: Any = None, **options: Any) -> pd.DataFrame:
    """The fit table of a peaks table, or of annual peaks. `model` is a name or a list of names."""
    return _call("fit", peaks, options if model is None else {"model": model, **options})


def quantiles(fits: Data, T: Any = None, **options: Any) -> pd.DataFrame:
    """Design floods for return periods `T`; or by `aep`, `ari`, or `risk` with `lifetime`."""
    return _call("quantiles", fits, options if T is None else {"T": T, **options})


def probability(fits: Data, value: Any, **options: Any) -> pd.DataFrame:
    """How rare each `value` is."""
    return _call("probability", fits, {"value": value, **options})


def compare(peaks: Data, model: Any = None, **options: Any) -> pd.DataFrame:
    """Fit statistics, design floods and a rank for each model."""
    return _call("compare", peaks, options if model is None else {"model": model, **options})
