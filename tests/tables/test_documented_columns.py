"""The manual's page on output tables defines every column that pof declares."""

import re

import pytest
from helpers import ROOT

from pof.diagnostics.hazard import TailFunctions
from pof.readers.formats import own_records
from pof.steps.diff_matching import DIFF_COLUMNS
from pof.tables import fits, gauges, peaks, results

DECLARED = {
    name: columns
    for module in (fits, gauges, peaks, results)
    for name, columns in vars(module).items()
    if name.endswith("_COLUMNS")
}
DECLARED["compare"] = results.compare_columns([100])
DECLARED["diff"] = DIFF_COLUMNS
DECLARED["hazard"] = TailFunctions._fields
DECLARED["read"] = own_records.COLUMNS


@pytest.mark.parametrize("table", DECLARED)
def test_every_column_is_defined_in_the_manual(table):
    page = (ROOT / "docs/output-tables.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", page))
    documented = set(re.findall(r"`(\w+)`", first_cells))
    assert set(DECLARED[table]) - documented == set()
