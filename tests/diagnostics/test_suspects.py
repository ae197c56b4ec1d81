"""Spikes in a record: which are listed, and which are flagged."""

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, pof, river, shared, table

from pof.diagnostics.suspects import doubtful_spikes
from pof.records.record import Provenance, Record
from pof.records.site import Site

SPIKES = FAULTS / "bad_values/spikes_beside_negative_values.csv.gz"
DAYS = ["2002-05-11", "2003-09-02", "2004-03-20"]


def record_of(flow):
    return Record(Site(""), Provenance((), "", "", {}), flow.index.to_numpy("datetime64[s]"), flow.to_numpy(float))


def test_inspect_lists_spikes_beside_negative_values(here):
    pof("inspect", SPIKES, "--findings", "findings.csv")
    assert pd.read_csv("findings.csv").query("finding == 'spike'")["from"].tolist() == DAYS


@pytest.mark.parametrize("options", [[], ["--instantaneous"]])
def test_design_names_each_spike_as_the_file_gives_it(options):
    row = table("design", SPIKES, "-T", 100, *options).iloc[0]
    assert "spike" in row["flags"].split()
    assert all(day in row.note for day in DAYS)
    assert "43000 on 2004-03-20" in row.note


@pytest.mark.parametrize(("spike", "next_day"), [(9000, 10), (9000, -9000), (250, -230)])
def test_many_spikes_are_flagged_if_far_above_the_floods_or_beside_negative_values(spike, next_day):
    flow = river(10)
    rows = np.arange(100, 3000, 500)
    flow.iloc[rows - 1] = 10
    flow.iloc[rows] = spike
    flow.iloc[rows + 1] = next_day
    assert doubtful_spikes(record_of(flow)).tolist() == rows.tolist()


@pytest.mark.long
def test_few_real_gauges_are_flagged():
    gauges = pd.read_parquet(shared("rivers/us_daily.parquet")).dropna().groupby("station", observed=True)
    flagged = [name for name, days in gauges if len(doubtful_spikes(record_of(days.set_index("date").flow)))]
    assert (len(flagged), len(gauges)) == (2, 207)
