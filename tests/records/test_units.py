"""Units of flow and of area: their conversion, and what happens when they are unknown or contradicted."""

import pytest
from helpers import LITIJA, chain, config, pof, table
from studies import design, flags, flood


@pytest.mark.parametrize(("unit", "factor"), [("ft3/s", 35.3146667), ("l/s", 1000), ("ML/d", 86.4), ("m3/s", 1)])
def test_units_of_flow(unit, factor):
    plain, converted = (table("design", LITIJA, "--unit", "m3/s", *more) for more in ([], ["--to-unit", unit]))
    assert list(converted.design) == pytest.approx(list(plain.design * factor), 1e-4) and set(converted.unit) == {unit}
    floods = chain(("fit", LITIJA, "--unit", "m3/s"), ("quantiles", "-", "--to-unit", unit))
    assert floods.upper[0] == pytest.approx(chain(("fit", LITIJA), ("quantiles", "-")).upper[0] * factor)


def test_a_unit_that_is_not_known_is_never_guessed():
    assert "--unit" in pof("design", LITIJA, "--to-unit", "cfs", status=1).stderr


def test_square_miles_and_percentages(daily):
    miles, kilometres = (
        pof("extract", "-", *area, stdin=daily) for area in (["--area-mi2", 1000], ["--area-km2", 2589.988110336])
    )
    assert miles.stderr == kilometres.stderr
    assert pof("design", LITIJA, "--aep", "1%").stdout == pof("design", LITIJA, "-T", 100).stdout


@pytest.mark.usefixtures("study_files")
def test_a_unit_is_converted_once_and_typed_flows_stay_in_the_records(here):
    options = ("--config", "twice.yaml")
    found = chain(("extract", *options), ("fit", "-", *options), ("quantiles", "-", *options))
    assert found.predictive.item() == pytest.approx(flood("am.csv") / 0.3048**3, rel=1e-6)
    options = config(here / "c.yaml", to_unit="l/s", perception="per.csv", model="design", value=1500)
    found = chain(("extract", "old.csv", *options), ("fit", "-", *options), ("probability", "-", *options))
    plain = chain(
        ("fit", "old.csv", "--perception", "per.csv", "--model", "design"), ("probability", "-", "--value", 1500)
    )
    assert found.value.item() == pytest.approx(1.5e6) and found.aep.item() == pytest.approx(plain.aep.item(), rel=1e-5)


@pytest.mark.usefixtures("study_files")
def test_a_unit_that_the_file_contradicts_is_flagged():
    assert "unit_overruled" in flags(design("am_cfs.csv", "--unit", "m3/s"))
    assert "unit_overruled" not in flags(design("am_cfs.csv", "--unit", "ft3/s"))


@pytest.mark.usefixtures("study_files")
def test_thresholds_in_a_unit_of_their_own_are_converted(here):
    (here / "litres.csv").write_text("start_year,end_year,lower (l/s)\n1880,1979,1200000\n1980,2019,0\n")
    assert flood("old.csv", "--perception", "litres.csv") == pytest.approx(flood("old.csv", "--perception", "per.csv"))
