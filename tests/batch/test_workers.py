"""Every command gives the same bytes here, on local workers and on a cluster."""

import pandas as pd
import pytest
from helpers import SAMPLES, as_csv, loopback_cluster, pof, river

from pof.settings.catalogue import COMMANDS

SITES = ("--sites", SAMPLES / "synthetic_sites.csv")
WORDS = {
    "design": ("net.csv", *SITES, "--site", "G01", "--site", "bridge", "--site", "weir"),
    "extract": ("a.csv", "b.csv", "c.csv"),
    "fit": ("net.csv", "--model", "gev:regional,gev:mle"),
    "quantiles": ("fit.csv", "--draws", 200),
    "probability": ("fit.csv", "--value", 100, "--draws", 200),
    "compare": ("net.csv", "--model", "gumbel:mom", "--station", "G01", "--station", "G02", "--station", "G03"),
    "backtest": ("net.csv", "--model", "gev:lmom", "--train-years", 15),
    "region": ("net.csv",),
    "inspect": ("a.csv", "b.csv", "c.csv"),
    "read": ("a.csv", "b.csv", "c.csv"),
    "hydrograph": ("a.csv", "b.csv", "c.csv", "--duration", "3d"),
    "route": ("a.csv", "b.csv", "c.csv", "--reservoir", "dam.csv"),
    "thresholds": ("a.csv", "b.csv", "c.csv", "--uncertainty", "none"),
    "positions": ("net.csv",),
    "simulate": ("fit.csv", "--records", 20, "--uncertainty", "taylor"),
}


def test_each_command_gives_the_same_bytes_wherever_it_runs(here, monkeypatch):
    pytest.importorskip("distributed")
    assert {*WORDS, "run", "fetch", "diff"} == set(COMMANDS)
    pd.read_csv(SAMPLES / "synthetic_network.csv").query("station <= 'G07'").to_csv("net.csv", index=False)
    for seed, name in enumerate("abc"):
        (here / f"{name}.csv").write_text(as_csv(river(8, seed)))
    (here / "dam.csv").write_text("stage (m),storage (hm3),outflow (m3/s)\n0,0,0\n10,200,1500\n")
    pof("fit", "net.csv", "-o", "fit.csv")
    # Otherwise work so short would never leave this process.
    monkeypatch.setattr("pof.steps.executors._TRIAL_SECONDS", 0)
    monkeypatch.setattr("pof.steps.executors._LONG_SECONDS", 0)
    with loopback_cluster(1) as cluster:
        for command, words in WORDS.items():
            places = ("--jobs", 1), ("--jobs", 2), ("--scheduler", cluster.scheduler_address)
            before = cluster.scheduler.n_tasks
            results = [pof(command, *words, *place) for place in places]
            assert len({(result.stdout, result.stderr) for result in results}) == 1, command
            assert results[0].stdout.count("\n") > 2 and cluster.scheduler.n_tasks > before
