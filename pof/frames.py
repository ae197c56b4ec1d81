"""The commands on pandas objects, arrays and lists. `pof.api` gives each its signature."""

import io
import os
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from pof.codes import Code
from pof.errors import NO_OPTION_HELPS, PofError, Refusal, UsageError, suggest
from pof.frame_origin import ORIGIN, Origin
from pof.notes import Note, send
from pof.readers.meaning import meaning_of
from pof.readers.stated import narrowed
from pof.readers.text.source import Source
from pof.readers.text.words import unit_in
from pof.report.chart import Chart
from pof.report.table_figures import TABLE_FIGURES, floods_chart
from pof.settings.catalogue import COMMANDS
from pof.settings.file_roles import CONFIG_ENDINGS, WRITTEN_ROLES, FileRole
from pof.settings.mix_ups import explaining_mix_ups
from pof.settings.options import Settings, canonical, file_options
from pof.steps.commands import run_command
from pof.steps.diff import diff_results
from pof.steps.fetch import fetch
from pof.steps.inputs import Opened, open_inputs, read_options, with_specification
from pof.steps.outcome import Outcome
from pof.steps.remedies import explaining
from pof.tables.design_reader import read_design_bytes
from pof.tables.study_results import StudyResults, read_results
from pof.tables.table import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PathName: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = pd.DataFrame | pd.Series | np.ndarray | Sequence[float] | PathName | Sequence[PathName] | None
# These name files for the command line to write.
FILE_KEYS = (*file_options(FileRole.INPUT, *WRITTEN_ROLES), "format")
_PREVIEW_WIDTH = 100
_NAMED_QUANTITIES = ("flow", "stage", "rain", "temperature")
FRAME_KEYS = file_options(FileRole.SIDE_TABLE, FileRole.STATION_LIST)
_FIT_COLUMNS = {"model", "scale"}
# The functions whose results other functions read. None stands for data that are no result.
_RESULTS_THAT_ARE_INPUTS = (None, "read", "extract", "fit", "route", "region")


def _as_source(data: pd.DataFrame | pd.Series) -> Source:
    """Convert a frame to Parquet, so that it is read by the same rules as a file."""
    frame = data
    stem = "gauge"
    if isinstance(data, pd.Series):
        if data.name is not None:
            stem = str(data.name)
        # A name that tells the quantity or the unit titles the column too.
        frame = data.to_frame(stem if meaning_of(stem).holds in _NAMED_QUANTITIES or unit_in(stem) else "value")
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        frame = frame.set_axis(index.year if index.freqstr.startswith("Y") else index.to_timestamp())
    has_integer_index = pd.api.types.is_integer_dtype(frame.index)
    # An index that only numbers the rows holds no years.
    is_labelled = any(frame.index.names) or not has_integer_index
    if is_labelled or (isinstance(data, pd.Series) and len(index) > 0 and index.min() > 0):
        if frame.index.names == [None]:
            frame = frame.rename_axis("year" if has_integer_index else "time")
        frame = frame.reset_index()
    stream = io.BytesIO()
    frame = frame.rename(columns=str)
    frame.attrs = {}
    texts = {name: "string" for name in frame.columns if frame[name].dtype == object}
    frame.astype(texts).to_parquet(stream, index=False)
    return Source(f"the {type(data).__name__}", stem, stream.getvalue(), typed=True)


def _tabular(data: Data) -> pd.DataFrame | pd.Series | None:
    """Return data as a frame or a Series, or None if they are paths or there are none."""
    if data is None:
        return None
    if isinstance(data, pd.DataFrame | pd.Series):
        return data
    if isinstance(data, str | os.PathLike) or len(data) and all(isinstance(item, str | os.PathLike) for item in data):
        return None
    try:
        values = np.asarray(data, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        remedy = "Give anything else as a DataFrame"
        raise UsageError("An array or a list must hold annual maxima, one number a year", remedy)
    return pd.Series(values)


def settings_from(given: dict[str, Any], scratch: Callable[[], str]) -> Settings:
    """Return a function's options as settings. Side tables that are frames are written to a `scratch` folder."""
    options = {key: value for key, value in given.items() if key != "aliases" and value is not None}
    options = canonical(options | given["aliases"])
    for key in FRAME_KEYS:
        frame = options.get(key)
        if isinstance(frame, pd.DataFrame):
            options[key] = str(Path(scratch(), f"{key}.csv"))
            frame.to_csv(options[key], index=any(frame.index.names))
    # No process starts unless it is asked for.
    return Settings().updated(options if "scheduler" in options else {"jobs": 1} | options)


def _refusal_text(refusal: Refusal) -> str:
    lines = []
    if refusal.preview:
        lines = [f"This is how pof sees {refusal.preview.label}:", *refusal.preview.lines(_PREVIEW_WIDTH)]
    advice = [f"To read {suggestion.reads}, give {suggestion.keywords}" for suggestion in refusal.suggestions]
    return "\n".join([*lines, *(advice or [NO_OPTION_HELPS])])


@contextmanager
def _explained(opened: Opened, settings: Settings) -> Iterator[None]:
    """Have the traceback of a refused input show its first rows, and the keywords that read it."""
    try:
        with explaining(opened, settings):
            yield
    except PofError as error:
        if error.refusal:
            error.add_note(_refusal_text(error.refusal))
        raise


def opened_data(verb: str, data: Data, settings: Settings) -> tuple[Opened, Settings]:
    """Open a function's data as a command's inputs, with the settings that any PeakFQ specification adds."""
    if wrong := settings.given(*FILE_KEYS):
        raise UsageError(
            f"'{wrong[0]}' belongs to the command line", f"Write the frame that pof.{verb} returns instead"
        )
    if settings.given("stations"):
        cause = "Only pof.run takes a station list, as 'station_settings' (or 'stations')"
        raise UsageError(cause, "To choose a station by its identifier, give 'only_station' (or 'station')")
    table = _tabular(data)
    if table is not None:
        return [("data", narrowed([_as_source(table)], read_options(settings)))], settings
    settings = with_specification(settings.updated({"input": () if data is None else data}))
    with _explained([], settings):
        return open_inputs(settings), settings


def _run(data: Data, settings: Settings, scratch: Callable[[], str]) -> tuple[Outcome, list[Row]]:
    """Run a study, and return its outcome and one design flood of each site."""
    from pof.batch.run import run_batch
    from pof.settings.config import load_config

    table = _tabular(data)
    if table is not None:
        source = _as_source(table)
        data = Path(scratch(), f"{source.stem.replace(os.sep, '_')}.parquet")
        data.write_bytes(source.data)
    if str(data).lower().endswith(CONFIG_ENDINGS):
        settings = load_config(str(data)).updated(settings.stated())
    elif data is not None:
        settings = settings.updated({"input": data})
    with explaining_mix_ups(settings):
        done = run_batch(with_specification(settings.without("jobs") if settings.scheduler else settings))
    outcome = Outcome(done.status, figure=partial(floods_chart, done.headlines), failures=done.failures)
    return outcome, done.headlines


def _study_results(data: Data, label: str) -> StudyResults:
    if isinstance(data, pd.DataFrame):
        return StudyResults.of(label, read_design_bytes(_as_source(data).data, label))
    if isinstance(data, str | os.PathLike):
        return read_results(os.fspath(data))
    raise UsageError("pof.diff compares two design tables or run folders", "Give each as a DataFrame or a path")


def call(verb: str, arguments: dict[str, Any]) -> pd.DataFrame:
    """Run a verb and return its table as a frame. `arguments` are the verb's own, with the data first."""
    (_, data), *given = arguments.items()
    with ExitStack() as stack:

        def scratch() -> str:
            return stack.enter_context(TemporaryDirectory())

        options = dict(given)
        new = options.pop("new", None)
        settings = settings_from(options, scratch)
        floods_of_run: list[Row] = []
        if verb == "diff":
            old_results = _study_results(data, "the old DataFrame")
            outcome = diff_results(old_results, _study_results(new, "the new DataFrame"), settings)
        elif verb == "fetch":
            outcome = fetch(settings.updated({"input": data}))
        elif verb == "run":
            outcome, floods_of_run = _run(data, settings, scratch)
        else:
            opened, settings = opened_data(verb, data, settings)
            with explaining_mix_ups(settings), _explained(opened, settings):
                outcome = run_command(verb, opened, settings)
        frame = outcome.table.to_arrow().to_pandas()
        for failure in outcome.failures:
            send(Note.verbatim(Code.FAILED, failure))
        frame.attrs["failures"] = outcome.failures
        frame.attrs |= {name: table.records() for name, table in outcome.extras.items() if table.rows}
        if verb == "diff":
            frame.attrs["exit_status"] = outcome.exit_status
        if verb == "read":
            known = (key for key in ("station", "unit", "quantity") if frame[key].nunique(dropna=False) == 1)
            frame.attrs |= {key: frame[key].fillna("").iloc[0] for key in known}
        if outcome.figure:
            origin = Origin.of(verb, frame, outcome.figure, floods_of_run)
            frame.attrs[ORIGIN] = origin
            # The files that the figure may read again must last as long as the frame and its copies.
            weakref.finalize(origin, stack.pop_all().close)
    return frame


def _with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a frame with any columns that were made its index as columns again."""
    names = [name for name in frame.index.names if name and name not in frame.columns]
    return frame.reset_index(names) if names else frame


def _function_of(frame: pd.DataFrame) -> str | None:
    """Name the function whose result has the columns of this frame, if there is one."""
    columns = set(frame.columns)
    if columns >= _FIT_COLUMNS:
        return "fit"
    return next((name for name, figure in TABLE_FIGURES.items() if set(figure.columns.split()) <= columns), None)


def _result_chart(function: str, frame: pd.DataFrame) -> Chart:
    """Chart a result: with its analysis while the rows are unchanged, and otherwise from the rows alone."""
    if frame.empty:
        raise UsageError("The frame has no rows to draw", "Give a result that has rows")
    origin = frame.attrs.get(ORIGIN)
    chart = origin.chart(frame) if isinstance(origin, Origin) else None
    if chart:
        return chart
    if "station" in frame:
        # pandas reads the identifiers of many agencies as numbers.
        frame = frame.astype({"station": "string"})
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return TABLE_FIGURES[function].chart(rows)


def chart_of(data: Data, kind: str | None, options: dict[str, Any]) -> Chart:
    """Chart a function's result, or else the result of the function `kind` on these data."""
    function = None
    if isinstance(data, pd.DataFrame):
        frame = _with_named_index(data)
        function = _function_of(frame)
        if function in TABLE_FIGURES and kind in (None, function) and not options:
            return _result_chart(function, frame)
        if function is None and {"return_period", "status"} & set(frame.columns):
            raise UsageError("The frame lacks columns that its figure needs", "Select rows only, and keep the columns")
    kind = kind or ("quantiles" if function == "fit" else "design")
    if function not in _RESULTS_THAT_ARE_INPUTS and (function, kind) != ("hydrograph", "route"):
        cause = f"The frame is a result of pof.{function}, which is drawn as it is"
        raise UsageError(cause, "Leave out `kind` and the options, or give the function's input data")
    drawn_from_data = [name for name in COMMANDS if name not in ("run", "fetch", "diff")]
    if kind not in drawn_from_data:
        hint = suggest(kind, drawn_from_data)
        raise UsageError(f"There is no figure of '{kind}' from data", hint)
    return chart_of(call(kind, {"data": data, "aliases": options}), None, {})


def plot(data: Data, kind: str | None = None, *, ax: "Axes | Sequence[Axes] | None" = None, **options: Any) -> "Figure":
    """Draw the result of any function of pof.

    A result that is unchanged, or a copy of it, is drawn with its analysis, such as the frequency curve and the
    observations. A result that was filtered, sorted, edited or read from a file is drawn from its rows alone.

    Parameters
    ----------
    data : DataFrame, Series, array, list or path
        The DataFrame that a function returned, or the data that a function takes.
    kind : str, optional
        The name of the function to call on those data. The default is ``"quantiles"`` for a fit table, and
        ``"design"`` for a record.
    ax : matplotlib.axes.Axes or a sequence of them, optional
        The axes to draw on. Give one for each panel of the figure. A single one receives the first panel.
    **options
        The options of the function that ``kind`` names.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure, or the figure that ``ax`` belongs to.

    Examples
    --------
    >>> import pandas as pd
    >>> import pof
    >>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
    >>> maxima = pd.Series(flows, index=range(2009, 2021))
    >>> floods = pof.design(maxima, T=[2, 10, 100])
    >>> figure = pof.plot(floods[floods["return_period"] >= 10])
    >>> figure.axes[0].get_xlabel()
    'Return period (years)'
    """
    from pof.report.plotting import as_figure, drawn_on

    chart = chart_of(data, kind, options)
    return as_figure(chart) if ax is None else drawn_on(chart, ax)
