"""The four ways to a design flood: `design`, `run`, the chain through tables, and Python."""

import shlex
from itertools import count
from typing import NamedTuple
from unittest.mock import ANY

import helpers
import pandas as pd
from samples import with_standing
from synthetic import Writing, write

import pof
from pof.settings.options import Settings


class Answer(NamedTuple):
    # The rows that have a flood.
    table: pd.DataFrame
    messages: str

    @property
    def refused(self):
        return self.table.empty


class Unclear(Exception):
    """A command stopped without a clear message."""


def flag(key):
    return f"--{key.replace('_', '-')}"


def command(*arguments, stdin=None):
    typed = shlex.join(["pof", *map(str, arguments)])
    try:
        result = helpers.pof(*arguments, stdin=stdin, status=ANY)
    except AssertionError as error:
        raise Unclear(f"{typed}\n{error}") from None
    crashed = not isinstance(result.exception, SystemExit | None) or "Traceback" in result.stderr
    if crashed or result.exit_code not in (0, 1, 2) or result.exit_code and "Error:" not in result.stderr:
        raise Unclear(f"{typed}\nexit {result.exit_code}, {result.exception!r}\n{result.stderr}")
    return result


def floods(table, column="design"):
    return table[table[column].notna()].reset_index(drop=True) if column in table else pd.DataFrame()


def read(text, column="design"):
    return floods(helpers.frame(text), column) if text.strip() else pd.DataFrame()


class Study:
    """One input with its options, written to a folder of its own."""

    def __init__(self, desk, writing, options):
        self.desk, self.writing, self.options, self.kind = desk, writing, options, writing.kind
        self.folder = desk.folder / str(next(desk.numbers))
        self.inputs = write(writing, self.folder)
        self.keys = {key: self.typed(key, value) for key, value in options.items()}
        self.config = helpers.config(self.folder / "case.yaml", **self.keys)
        self.answer = self.by_design()

    def typed(self, key, value):
        if key == "historical_floods":
            return self.writing.historical_floods()
        return str(self.folder / value) if value.endswith((".csv", ".psf")) else self.writing.typed(value)

    def but(self, options=None, without=(), **writing):
        kept = {key: value for key, value in (self.options | (options or {})).items() if key not in without}
        return self.desk.study(self.writing.but(**writing), kept)

    def by_design(self):
        """With its options on the command line, where the other routes have them in a config."""
        words = []
        for key, value in self.keys.items():
            if key == "historical_floods":
                words += helpers.config(self.folder / "history.yaml", historical_floods=value)
            elif Settings.model_fields[key].annotation is bool:
                words.append(flag(key if value == "true" else f"no_{key}"))
            else:
                words.append(f"{flag(key)}={value}")
        self.command = shlex.join(["pof", "design", *self.inputs, *map(str, words)])
        result = command("design", *self.inputs, *words, "--jobs=1")
        return Answer(read(result.stdout), result.stderr)

    def by_run(self, compare):
        output, brief = self.folder / "results", ["--no-compare"] * (not compare)
        result = command("run", *self.inputs, *self.config, "-o", output, "--jobs=1", *brief)
        path = output / ("volumes.csv" if "duration" in self.options else "design.csv")
        return Answer(read(path.read_text(encoding="utf-8") if path.exists() else ""), result.stderr)

    def by_chain(self):
        model = self.options.get("model") or self.answer.table.model[0]
        text, messages = None, ""
        for step in (["extract", *self.inputs], ["fit", "-", "--model", model], ["quantiles", "-"]):
            result = command(*step, *self.config, "--jobs=1", stdin=text)
            text, messages = result.stdout, messages + result.stderr
            if not text:
                return Answer(pd.DataFrame(), messages)
        adopted = "predictive" if model.startswith("design") or model.endswith(":bayes") else "estimate"
        table = read(text, adopted)
        allowances = [float(text.rstrip("%")) / 100 for text in self.options.get("allowance", "0").split(",")]
        table = pd.concat([table.assign(design=table[adopted] * (1 + share)) for share in allowances])
        if "site" in self.options:
            table = table[table.station == self.options["site"]]
        return Answer(table, messages)

    def by_python(self):
        try:
            return Answer(floods(pof.design(self.inputs, **self.keys)), "")
        except pof.PofError as error:
            return Answer(pd.DataFrame(), f"Error: {error}")


class Desk:
    """The studies of one test, each made once."""

    def __init__(self, folder):
        self.folder, self.studies, self.numbers = folder, {}, count(1)

    def study(self, writing, options):
        key = writing, tuple(sorted(options.items()))
        if key not in self.studies:
            self.studies[key] = Study(self, writing, options)
        return self.studies[key]

    def open(self, case):
        # `--unit` is for files that name none.
        writing = Writing(case.kind, names_unit="unit" not in case.options, names_causes="causes" in case.options)
        return self.study(writing, with_standing(case.options, case.kind))
