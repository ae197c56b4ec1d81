"""Tables of earlier releases open, and those of a later release or of another kind are refused."""

import pandas as pd
import pytest
from helpers import FIT_HEADER, ROOT, as_csv, error, pof, river, table

ROW = FIT_HEADER + "007,gumbel:mom,30,30,,,,100,20,\n"
RELEASED = ROOT / "tests" / "released"


def test_files_of_format_version_1_still_open(here):
    """These files never change: they stand for what users have on disk."""
    floods = pd.read_csv(RELEASED / "v1/quantiles.csv")
    refitted = pof("fit", RELEASED / "v1/peaks.csv", "--config", RELEASED / "v1/config.yaml").stdout
    for fits in (refitted, (RELEASED / "v1/fit.csv").read_bytes(), (RELEASED / "v1/fit.parquet").read_bytes()):
        found = table("quantiles", "-", "--config", RELEASED / "v1/config.yaml", stdin=fits)
        assert found[["estimate", "lower", "upper"]].values == pytest.approx(
            floods[["estimate", "lower", "upper"]].values, rel=1e-4
        )


def assert_same_floods(rows, released):
    """Random draws may change, so the limits have the room of another seed."""
    assert list(rows.model) == list(released.model)
    for columns, room in ((["estimate", "predictive"], 0.01), (["lower", "upper"], 0.05)):
        assert rows[columns].values == pytest.approx(released[columns].values, room)


def test_files_of_version_1_1_still_open():
    """These never change either."""
    folder = RELEASED / "v1.1"
    floods, settings = pd.read_csv(folder / "quantiles.csv"), ("--config", folder / "config.yaml")
    for fits in ("fit.csv", "fit.parquet"):
        assert_same_floods(table("quantiles", folder / fits, *settings), floods)
    refitted = table("quantiles", "-", *settings, stdin=pof("fit", folder / "peaks.csv", *settings).stdout)
    # A corrected result: the prior and the history no longer bear the error of the estimated peaks.
    corrected = floods.model.isin(["design", "gev:mle", "poisson+gp:bayes"])
    assert_same_floods(refitted[~corrected], floods[~corrected])
    assert (refitted.lower > floods.lower)[corrected].all()
    assert (refitted.upper < floods.upper)[corrected].all()
    for name in ("trend", "regional"):
        found, wanted = table("quantiles", folder / f"{name}_fit.csv"), pd.read_csv(folder / f"{name}_quantiles.csv")
        assert list(found.estimate) == pytest.approx(list(wanted.estimate), 0.01)


@pytest.mark.parametrize("name", ["volumes", "causes", "extended"])
def test_files_of_version_1_2_still_open(name):
    folder = RELEASED / "v1.2"
    floods, settings = pd.read_csv(folder / f"{name}_quantiles.csv"), ("--config", folder / f"{name}.yaml")
    for fits in folder.glob(f"{name}_fit.*"):
        assert_same_floods(table("quantiles", "-", *settings, stdin=fits.read_bytes()), floods)
    refitted = table("quantiles", "-", *settings, stdin=pof("fit", folder / f"{name}_peaks.csv", *settings).stdout)
    # A corrected result: in `design`, the record no longer updates the factor of a rating error.
    corrected = (floods.model == "design") & (name == "causes")
    assert_same_floods(refitted[~corrected], floods[~corrected])
    assert (refitted.predictive > floods.predictive)[corrected].all()
    assert (refitted.upper / refitted.lower > floods.upper / floods.lower)[corrected].all()


@pytest.mark.parametrize("name", ["floods", "low_flows"])
def test_files_of_version_1_3_still_open(name):
    folder = RELEASED / "v1.3"
    floods = pd.read_csv(folder / f"{name}_quantiles.csv")
    settings = ("--config", folder / f"{name}.yaml")
    refitted = pof("fit", folder / f"{name}_peaks.csv", *settings).stdout
    for fits in (refitted, *(path.read_bytes() for path in folder.glob(f"{name}_fit.*"))):
        assert_same_floods(table("quantiles", "-", *settings, stdin=fits), floods)


def test_the_study_of_version_1_3_is_repeated(here):
    folder = RELEASED / "v1.3"
    pof("run", folder / "study.yaml", "-o", "out", "--no-report", "--no-compare")
    assert len(table("diff", folder / "run", "out", "--tolerance", "1%")) >= 2
    outflows = pd.read_csv("out/routing.csv").peak_outflow
    assert list(outflows) == pytest.approx(list(pd.read_csv(folder / "run/routing.csv").peak_outflow), 0.01)


def test_a_table_from_a_later_version_is_refused():
    assert "Upgrade pof" in error(
        "quantiles", "-", stdin="model,n_years,location,scale,table_version\ngumbel,30,1,1,2\n"
    )


def test_the_wrong_kind_of_table_points_to_the_right_command(peaks):
    assert "pof fit" in error("quantiles", "-", stdin=peaks) and "pof fit" in error("extract", "-", stdin=peaks)
    assert "pof quantiles" in error("fit", "-", stdin=ROW) and "pof fit" in error(
        "quantiles", "-", stdin=as_csv(river(1))
    )
