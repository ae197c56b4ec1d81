"""Short ways to run a study and read its result, for tests that use the `study_files` fixture."""

import pandas as pd
from helpers import pof, table


def design(*words):
    return table("design", *words, *([] if {"-T", "--risk", "--config"} & set(words) else ["-T", 100]))


def flood(*words):
    return design(*words).design.item()


def flags(rows):
    return set(" ".join(rows["flags"].dropna()).split())


def run(*words):
    pof("run", *words, "-o", "out", "--no-compare", "-j", 1)
    return pd.read_csv("out/design.csv", dtype={"station": str})
