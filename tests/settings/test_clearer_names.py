"""The second names of --site, --sites, --station and --stations, and advice for a mix-up of them."""

import json
import shutil

import pytest
from helpers import LITIJA, SAMPLES, error, pof, said, table

import pof as package
from pof.cli.refusals import command_with
from pof.errors import Suggestion
from pof.settings.config import load_config
from pof.settings.options import CLEARER_NAMES, flag
from pof.settings.schema import schema_text

NETWORK = SAMPLES / "synthetic_network.csv"
SITES = SAMPLES / "synthetic_sites.csv"
QUICK = ("--model", "gumbel:mom", "--uncertainty", "none", "-T", 100)
RUN = ("run", NETWORK, "-o", "out", "-j", 1, "--no-report", "--no-compare", *QUICK)


def test_the_clearer_names_give_the_same_floods():
    pooled = ("design", NETWORK, "-T", 100, "-j", 1, "--draws", 300)
    released = table(*pooled, "--sites", SITES, "--site", "bridge")
    assert table(*pooled, "--sites-file", SITES, "--only-site", "bridge").equals(released)
    in_python = package.design(NETWORK, 100, draws=300, sites_file=SITES, only_site="bridge")
    assert in_python.design.tolist() == pytest.approx(released.design.tolist())
    chosen = table("design", NETWORK, *QUICK, "-j", 1, "--only-station", "G02", "--only-station", "G03")
    assert chosen.station.tolist() == ["G02", "G03"]


def test_station_settings_is_a_station_list(here):
    shutil.copy(LITIJA, "litija.csv")
    (here / "list.csv").write_text("file,station\nlitija.csv,Sava\n")
    floods = table("run", *RUN[2:], "--station-settings", "list.csv", "--format", "csv")
    assert set(floods.station) == {"Sava"}


@pytest.mark.parametrize(("key", "name"), CLEARER_NAMES.items())
def test_a_config_and_its_schema_take_either_name(key, name, tmp_path):
    config = tmp_path / "run.yaml"
    config.write_text(f"{key}: x\n")
    released = load_config(str(config))
    properties = json.loads(schema_text())["properties"]
    for spelling in (name, name.replace("_", "-")):
        config.write_text(f"{spelling}: x\n")
        assert load_config(str(config)) == released
        assert properties[spelling] == properties[key]


@pytest.mark.parametrize(("key", "name"), CLEARER_NAMES.items())
def test_both_names_together_are_refused(key, name, here):
    assert f"{flag(key)} and {flag(name)}" in error(*RUN, flag(key), "a", flag(name), "b", status=2)
    (here / "run.yaml").write_text(f"{key}: a\n{name}: b\n")
    assert "given twice" in error("run", "run.yaml", status=2)
    with pytest.raises(package.UsageError, match=f"given twice.*'{name}'"):
        package.run(NETWORK, "out", **{key: "a", name: "b"})


@pytest.mark.parametrize(
    ("key", "value", "meant", "status"),
    [
        ("site", SITES, "--sites-file", 2),
        ("station", SITES, "--station-settings", 2),
        ("sites", "G01", "--only-site", 1),
        ("stations", "G01", "--only-station", 1),
    ],
)
def test_a_mix_up_names_the_right_option(key, value, meant, status, here):
    assert meant in error("run", NETWORK, "-o", "out", "-j", 1, flag(key), value, status=status)
    with pytest.raises(package.PofError, match=meant.removeprefix("--").replace("-", ".")):
        package.design(NETWORK, **{key: value})


def test_a_file_that_names_a_station_gets_only_a_hint(here):
    named = pof("design", LITIJA, *QUICK, "--station", "list.csv", verbose=False)
    assert "list.csv,100" in named.stdout and "--station-settings" in said(named)
    assert "--station-settings" in said(pof("run", "-o", "out", "--station", "list.csv", status=2))
    shutil.copy(LITIJA, "01646500")
    assert "--station-settings" not in said(pof("design", "01646500", *QUICK, "--station", "01646500"))


def test_a_suggested_command_replaces_either_name():
    words = ["design", "a.csv", "--only-station", "x"]
    assert command_with(words, Suggestion({"station": "y"}, "")) == "pof design a.csv --station y"
