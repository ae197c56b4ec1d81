"""`pof diff`, on typed tables and on runs of synthetic records."""

import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, SAMPLES, annual_csv, error, frame, gev_sample, pof, table

import pof as package
from pof.steps.diff_matching import compare_with_design, for_stations, site_results
from pof.tables.study_results import read_results

RELEASED = ROOT / "tests" / "released"
QUICK = ("--model", "gumbel:mom", "--uncertainty", "taylor", "--no-report", "--no-compare", "--jobs", 1, "-T", 100)
NEW = "station,return_period,design,lower,upper,unit\nA,30,80,70,90,m3/s\nA,100,110,95,130,m3/s\n"


@pytest.fixture(autouse=True)
def in_a_folder(here):
    pass


def typed(old, new=NEW):
    Path("old.csv").write_text(old)
    Path("new.csv").write_text(new)
    return "diff", "old.csv", "new.csv"


def gauge(name, years, seed=0):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(annual_csv(gev_sample(60, seed=seed)[:years]))


def test_a_typed_table_is_matched_to_rounding_and_converted():
    rows = table(*typed("aep,design (cfs)\n3.3%,2000\n1%,3531.4667\n"))
    assert list(rows.columns[:7]) == ["station", "return_period", "old", "new", "change", "old_in_interval", "reason"]
    assert list(rows.station) == ["A", "A"] and list(rows.return_period) == [30, 100]
    assert list(rows.old) == pytest.approx([56.63369, 100])
    assert rows.change[1] == pytest.approx(0.1) and list(rows.old_in_interval) == [False, True]
    assert rows.reason.str.startswith("unknown").all()


@pytest.mark.parametrize(
    "old, status",
    [("100,100", 0), ("100,99", 3), ("100,125", 3), ("100,110\n200,150", 3), ("100,110\n200,", 0)],
)
def test_the_exit_status_tells_of_a_flood_that_moved_or_vanished(old, status):
    words = typed(f"return_period,design\n{old}\n")
    assert "taken to be in m3/s" in pof(*words, "--tolerance", "10%", status=status).stdout
    pof(*words)


@pytest.mark.parametrize(
    "old, cause",
    [
        ("station,return_period,design\nB,100,1\n", "share no station"),
        ("return_period,design\n99,1\n", "share no return period"),
        ("return_period,design,duration\n100,1,3d\n", "share no return period"),
        ("return_period,design (m)\n100,1\n", "does not convert"),
        ("return_period,design\n30,5\n100,4\n", "of low flows"),
        ("return_period,design,basis\n100,4,30 annual minima\n", "of low flows"),
        ("return_period,design\n100,5\n100,4\n", "listed twice"),
        ("return_period,design,allowance\n100,5,20\n", "ambiguous"),
        ("return_period,flow\n100,5\n", "no column `design`"),
        ("year,value\n1990,5\n", "not a design table"),
    ],
)
def test_what_cannot_be_compared_is_an_error(old, cause):
    assert cause in error(*typed(old))


def test_a_table_without_stations_needs_one_site():
    words = typed("return_period,design\n100,100\n", NEW + "B,100,50,,,m3/s\n")
    assert "--station" in error(*words)
    assert list(table(*words, "--station", "B").change) == [-0.5]


def test_durations_are_matched_by_their_length_and_a_changed_allowance_is_a_setting():
    header = "return_period,design,duration,allowance\n"
    rows = table(*typed(header + "100,120,,20%\n100,60,24h,20%\n", header + "100,135,,0.35\n100,60,1d,0.2\n"))
    assert list(rows.change) == [0.125, 0]
    assert rows.reason[0] == "other settings: allowance from 20% to 35%"
    rows = table(*typed(header + "100,100,,\n", header + "100,180,,20%\n"))
    assert "without the allowances the change is +50.0%" in rows.reason[0]


def test_runs_show_new_data_and_other_settings_but_not_a_move():
    for name, years, seed in (("g/a.csv", 30, 0), ("g/b.csv", 30, 1), ("g/c.csv", 30, 2)):
        gauge(name, years, seed)
    pof("run", "g", *QUICK, "-o", "old")
    shutil.move("g", "moved")
    gauge("moved/a.csv", 42)
    Path("list.csv").write_text("file,station,start\nmoved/a.csv,a,\nmoved/b.csv,b,1956\n")
    pof("run", "--stations", "list.csv", *QUICK, "--author", "X", "-o", "new")
    assert list(frame(pof("diff", "old", "new", "--tolerance", "900%", status=3).stdout).reason) == [
        "new data: a.csv changed, and the record grew by 12 years, from 30 to 42",
        "other settings: start from unset to 1956, so the record shrank by 5 years, from 30 to 25",
        "this site is only in the old results",
    ]
    assert "never overwritten" in error("diff", "old", "new", "-o", "new/design.csv", status=2)


def test_a_site_whose_run_failed_is_not_taken_to_be_unchanged():
    gauge("g/a.csv", 30)
    gauge("g/b.csv", 30, 1)
    pof("run", "g", *QUICK, "-o", "new")
    shutil.copytree("new", "old")
    gauge("g/b.csv", 1)
    pof("run", "g", *QUICK, "-o", "new", status=1)
    assert "the new run failed at this site" in pof("diff", "old", "new", "--tolerance", "10%", status=3).stdout


def test_a_pooled_site_moves_with_another_gauge():
    for seed, name in enumerate("abcde"):
        gauge(f"g/{name}.csv", 30, seed)
    words = ("run", "g", "--model", "gev:regional", "--uncertainty", "none", *QUICK[4:])
    pof(*words, "-o", "old")
    gauge("g/b.csv", 50, 1)
    pof(*words, "-o", "new")
    assert table("diff", "old", "new").reason[0] == "new data: b.csv of another gauge changed"


def test_released_folders_differ_by_version_alone():
    reasons = table("diff", RELEASED / "v1/run", RELEASED / "v1.1/run").dropna(subset="change").reason
    assert set(reasons) == {"another version: pof 1.0.0 to 1.1.0; another model: gev:lmom to design"}
    assert list(table("diff", RELEASED / "v1.2/run", RELEASED / "v1.2/run", "--tolerance", "0%").change) == [0, 0]


def test_volumes_are_compared():
    pof("run", SAMPLES / "synthetic_daily.csv", "--end", 1985, "--duration", "3d", *QUICK, "-o", "run")
    assert list(table("diff", "run", "run").duration.fillna("")) == ["", "3d"]


def test_frames_and_pipes_give_what_files_do():
    old = pd.DataFrame({"return_period": [30, 100], "design": [80, 100]})
    words = typed(old.to_csv(index=False))
    assert list(package.diff(old, "new.csv").change) == [0, 0.1]
    assert package.diff(old, frame(NEW), tolerance="5%").attrs["exit_status"] == 3
    assert pof("diff", "old.csv", "-", stdin=NEW).stdout == pof(*words).stdout
    assert error("diff", "old.csv", "-", stdin="a,b\n1,2\n").startswith("Error: standard input: ")


def test_a_site_share_is_compared_with_design_rows():
    results = for_stations(read_results(str(RELEASED / "v1.2/run")), ["09990001"])
    share = pickle.loads(pickle.dumps(site_results(results, "09990001")))
    row = {"station": "09990001", "aep": 0.01, "design": 500, "unit": "m3/s", "allowance": 0.2, "n_years": 63}
    manifest = results.manifest
    rows, earlier = compare_with_design(share, [row], manifest.version, manifest.settings, {"x.txt": "0"}, ["x.txt"])
    assert [flood.design for flood in earlier] == pytest.approx([250.953, 461.404], rel=1e-5)
    assert "x.txt was added" in rows[1]["reason"] and "grew by 3 years" in rows[1]["reason"]
