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


def test_files_of_version_1_1_still_open():
    """These never change either. Random draws may, so the limits have the room of another seed."""
    folder = RELEASED / "v1.1"
    floods, settings = pd.read_csv(folder / "quantiles.csv"), ("--config", folder / "config.yaml")
    refitted = pof("fit", folder / "peaks.csv", *settings).stdout
    for fits in (refitted, (folder / "fit.csv").read_bytes(), (folder / "fit.parquet").read_bytes()):
        found = table("quantiles", "-", *settings, stdin=fits)
        assert list(found.model) == list(floods.model)
        assert found[["estimate", "predictive"]].values == pytest.approx(
            floods[["estimate", "predictive"]].values, 0.01
        )
        assert found[["lower", "upper"]].values == pytest.approx(floods[["lower", "upper"]].values, 0.05)
    for name in ("trend", "regional"):
        found, wanted = table("quantiles", folder / f"{name}_fit.csv"), pd.read_csv(folder / f"{name}_quantiles.csv")
        assert list(found.estimate) == pytest.approx(list(wanted.estimate), 0.01)


@pytest.mark.parametrize("name", ["volumes", "causes", "extended"])
def test_files_of_version_1_2_still_open(name):
    folder = RELEASED / "v1.2"
    floods, settings = pd.read_csv(folder / f"{name}_quantiles.csv"), ("--config", folder / f"{name}.yaml")
    refitted = pof("fit", folder / f"{name}_peaks.csv", *settings).stdout
    for fits in (refitted, *(path.read_bytes() for path in folder.glob(f"{name}_fit.*"))):
        found = table("quantiles", "-", *settings, stdin=fits)
        assert list(found.model) == list(floods.model)
        for columns, room in ((["estimate", "predictive"], 0.01), (["lower", "upper"], 0.05)):
            assert found[columns].values == pytest.approx(floods[columns].values, room)


def test_a_table_from_a_later_version_is_refused():
    assert "Upgrade pof" in error(
        "quantiles", "-", stdin="model,n_years,location,scale,table_version\ngumbel,30,1,1,2\n"
    )


def test_the_wrong_kind_of_table_points_to_the_right_command(peaks):
    assert "pof fit" in error("quantiles", "-", stdin=peaks) and "pof fit" in error("extract", "-", stdin=peaks)
    assert "pof quantiles" in error("fit", "-", stdin=ROW) and "pof fit" in error(
        "quantiles", "-", stdin=as_csv(river(1))
    )
