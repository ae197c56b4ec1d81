"""The ways to a design flood: `design`, `run`, the chain through tables, Python, and the commands that build on it."""

import re
import shlex
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple
from unittest.mock import ANY

import helpers
import pandas as pd
from samples import with_standing
from synthetic import GAUGE, PSF_LEVEL, Writing, write

import pof
from pof.notes import collect
from pof.settings.options import Settings


class Answer(NamedTuple):
    # The rows that have a result.
    table: pd.DataFrame
    messages: str
    # From Python alone.
    notes: tuple = ()

    @property
    def refused(self):
        return self.table.empty

    @property
    def errors(self):
        return re.findall(r"(?m)^Error: (.*)", self.messages)


class Unclear(Exception):
    """A command stopped without a clear message, or gave an empty flood without stopping."""


def flag(key):
    return f"--{key.replace('_', '-')}"


def is_file_name(value):
    return isinstance(value, str) and value.endswith((".csv", ".psf"))


def rows_with(column, table):
    return table[table[column].notna()].reset_index(drop=True) if column in table else pd.DataFrame()


def parsed(text):
    return helpers.frame(text) if text.strip() else pd.DataFrame()


def command(*arguments, stdin=None):
    """Run a command, which must succeed or stop with a clear message."""
    typed = shlex.join(["pof", *map(str, arguments)])
    try:
        result = helpers.pof(*arguments, "--jobs=1", stdin=stdin, status=ANY)
    except AssertionError as error:
        raise Unclear(f"{typed}\n{error}") from None
    crashed = not isinstance(result.exception, SystemExit | None) or "Traceback" in result.stderr
    stopped_in_silence = result.exit_code and "Error:" not in result.stderr
    if crashed or stopped_in_silence or result.exit_code not in (0, 1, 2):
        raise Unclear(f"{typed}\nexit {result.exit_code}, {result.exception!r}\n{result.stderr}")
    return result


def answer_of(column, *arguments, stdin=None):
    result = command(*arguments, stdin=stdin)
    return Answer(rows_with(column, parsed(result.stdout)), result.stderr)


class Study:
    """One input with its options, written to a folder of its own below the working folder.

    `design` has the options on its command line, and Python as arguments. The other routes have them in a config, whose
    paths are relative to the study's folder and not to the working one.
    """

    def __init__(self, desk, writing, options):
        self.desk = desk
        self.writing = writing
        self.options = options
        self.kind = writing.kind
        self.folder = desk.folder / str(next(desk.numbers))
        self.results = self.folder / "results"
        records = write(writing, self.folder)
        self.inputs = [str(self.folder / name) for name in records]
        typed = {key: self.typed(key, value) for key, value in options.items()}
        self.keys = {key: str(self.folder / value) if is_file_name(value) else value for key, value in typed.items()}
        self.config = helpers.config(self.folder / "case.yaml", input=records, output="results", **typed)
        self.words = [word for key, value in self.keys.items() for word in self.as_words(key, value)]
        self.command = shlex.join(["pof", "design", *self.inputs, *map(str, self.words)])

    def typed(self, key, value):
        return self.writing.historical_floods() if key == "historical_floods" else self.writing.typed(value)

    def as_words(self, key, value):
        if key == "historical_floods":
            return helpers.config(self.folder / "history.yaml", historical_floods=value)
        if Settings.model_fields[key].annotation is bool:
            return [flag(key if value == "true" else f"no_{key}")]
        return [f"{flag(key)}={value}"]

    def but(self, options=None, without=(), **writing):
        kept = {key: value for key, value in (self.options | (options or {})).items() if key not in without}
        return self.desk.study(self.writing.but(**writing), kept)

    @cached_property
    def answer(self):
        """The answer of `pof design`."""
        result = command("design", *self.inputs, *self.words)
        table = parsed(result.stdout)
        floods = rows_with("design", table)
        if result.exit_code == 0 and floods.empty:
            raise Unclear(f"{self.command}\nno flood, and exit status 0\n{result.stdout}")
        return Answer(floods, result.stderr)

    @cached_property
    def by_python(self):
        try:
            with collect() as notes:
                table = pof.design(self.inputs, **self.keys)
        except pof.PofError as error:
            return Answer(pd.DataFrame(), f"Error: {error}")
        return Answer(rows_with("design", table), "", tuple(notes))

    def by_run(self, compare):
        result = command("run", self.folder / "case.yaml", "--compare" if compare else "--no-compare")
        path = self.results / ("volumes.csv" if "duration" in self.options else "design.csv")
        table = parsed(path.read_text(encoding="utf-8") if path.exists() else "")
        return Answer(rows_with("design", table), result.stderr)

    @property
    def model(self):
        return self.options.get("model") or self.answer.table.model[0]

    @property
    def adopted_column(self):
        """The column of `pof quantiles` that holds the design flood."""
        return "predictive" if self.model.startswith("design") or self.model.endswith(":bayes") else "estimate"

    @cached_property
    def fit_table(self):
        """The result of `pof extract | pof fit`, or of the first step if that fails."""
        extracted = command("extract", *self.config)
        if not extracted.stdout:
            return extracted
        return command("fit", "-", "--model", self.model, *self.config, stdin=extracted.stdout)

    def by_chain(self):
        if not self.fit_table.stdout:
            return Answer(pd.DataFrame(), self.fit_table.stderr)
        # `quantiles` reads no .psf file, so it is told the file's level.
        level = [f"--level={PSF_LEVEL}"] if "psf" in self.options and "level" not in self.options else []
        quantiles = answer_of(self.adopted_column, "quantiles", "-", *self.config, *level, stdin=self.fit_table.stdout)
        if quantiles.refused:
            return quantiles
        floods = quantiles.table[self.adopted_column]
        shares = [float(text.rstrip("%")) / 100 for text in self.options.get("allowance", "0").split(",")]
        table = pd.concat([quantiles.table.assign(design=floods * (1 + share)) for share in shares])
        if "site" in self.options:
            table = table[table.station == self.options["site"]]
        return Answer(table, quantiles.messages)

    def frequency_curve(self, site):
        """The curve of one site, under the last allowance."""
        keys = self.keys | {"site": site}
        if "allowance" in keys:
            keys["allowance"] = keys["allowance"].split(",")[-1]
        with collect():
            return pof.frequency_curve(self.inputs, **keys)

    def probabilities(self, flows):
        """The answer of `pof probability` for the gauge, with flows in the fit table's unit."""
        keys = [key for key in ("lifetime", "year", "uncertainty", "seed", "draws") if key in self.options]
        shared = [f"{flag(key)}={self.options[key]}" for key in keys]
        words = [f"--value={helpers.commas(flows)}", "--station", GAUGE, *shared]
        return answer_of("aep", "probability", "-", *words, stdin=self.fit_table.stdout)

    def hydrographs(self):
        return answer_of("flow", "hydrograph", *self.config, "--duration", self.options.get("duration", "3d"))

    def backtest(self, train_years):
        return answer_of("exceedance_ratio", "backtest", *self.config, "--split=time", "--train-years", train_years)

    def annual_maxima(self):
        """The gauge's maxima of complete years, by year."""
        table = answer_of("value", "extract", *self.config, "--threshold=rate:1").table
        table = table[(table.station == GAUGE) & (table.series == "am")]
        return table.set_index("year").value


class Desk:
    """The studies of one test, each made once."""

    def __init__(self, name="studies"):
        self.folder = Path(name)
        self.studies = {}
        self.numbers = count(1)

    def study(self, writing, options):
        key = writing, tuple(sorted(options.items()))
        if key not in self.studies:
            self.studies[key] = Study(self, writing, options)
        return self.studies[key]

    def open(self, case):
        """Write the input so that the case's options have something to act on."""
        writing = Writing(
            case.kind,
            names_unit="unit" not in case.options,
            names_causes="causes" in case.options,
            has_long_gauge=case.kind == "stage" and "extend_from" in case.options,
            has_regulated_peak="keep_regulated" in case.options,
            has_stuck_gauge="missing_value" in case.options,
            has_gap_in_drought={"max_gap", "minima"} <= set(case.options),
            after_flood="blanks" if "max_gap" in case.options else "",
        )
        return self.study(writing, with_standing(case.options, case.kind))
