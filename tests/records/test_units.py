"""Units of flow and of area: their conversion, and what happens when they are unknown or contradicted."""

import zipfile

import pytest
from helpers import FAULTS, LITIJA, annual_csv, chain, config, error, gev_sample, pof, table
from studies import design, flags, flood

from pof.readers.text.words import unit_in

SPECIFIC = FAULTS / "answers/specific_flow.csv"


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


@pytest.mark.parametrize(
    ("unit", "titles"),
    [
        ("l/s/km2", ["q (l/s/km²)", "Hq [l/(s·km²)]", "q (L s⁻¹ km⁻²)", "q_l_s_km2", "l/s per km2", "q (l/km2/s)"]),
        ("m3/s/km2", ["flow (m3/s/km2)", "m³/(s km²)", "(m^3/s)/km^2", "cumecs per sq km"]),
        ("ft3/s/mi2", ["flow (cfs/mi2)", "peak_cfsm", "cfs per square mile", "ft3/s/mi2"]),
        ("l/s/ha", ["l/s/ha"]),
        ("m3/s", ["Units: m3/s, km2", "flow (m3/s), area 30 km2", "Q m3/s Hanau"]),
    ],
)
def test_a_unit_per_area_is_told_from_the_unit_of_discharge_in_it(unit, titles):
    assert [unit_in(title) for title in titles] == [unit] * len(titles)


def test_a_specific_discharge_is_converted_only_with_an_area():
    assert "--area-km2" in error("design", SPECIFIC, "--to-unit", "m3/s")
    specific = design(SPECIFIC)
    assert specific.unit.item() == "l/s/km2"
    assert flood(SPECIFIC, "--to-unit", "m3/s", "--area-km2", 250) == pytest.approx(specific.design.item() / 4, 1e-4)
    in_cfs = flood(LITIJA, "--unit", "cfsm", "--to-unit", "cfs", "--area-mi2", 10)
    assert in_cfs == pytest.approx(10 * flood(LITIJA), 1e-4)


def test_a_specific_discharge_scales_with_area_as_a_depth_does(here):
    (here / "sites.csv").write_text("station,area_km2,scale_from\nA,100,\nbridge,150,A\n")
    (here / "depth.csv").write_text(SPECIFIC.read_text().replace("l/s/km2", "mm/day"))
    bridge = ("--sites", "sites.csv", "--site", "bridge")
    assert flood(SPECIFIC, *bridge) == pytest.approx(flood("depth.csv", *bridge))
    assert flood(SPECIFIC, *bridge) < flood(SPECIFIC)


def test_a_unit_that_is_partly_understood_is_kept_flagged_and_not_converted(here):
    (here / "odd.csv").write_text(annual_csv(gev_sample(30)).replace("\n", " (m3/s/gate)\n", 1))
    rows = design("odd.csv")
    assert rows.unit.item() == "m3/s/gate" and "unknown_unit" in flags(rows)
    assert "--unit" in error("design", "odd.csv", "--to-unit", "cfs")
    assert "unknown_unit" not in flags(design("odd.csv", "--unit", "m3/s"))


def test_any_unit_of_flow_gives_right_volumes(daily):
    def volume(unit):
        rows = table("design", "-", "--unit", unit, "--duration", "3d", "-T", 10, stdin=daily)
        return rows.volume_unit.item(), rows.volume.item() / rows.design.item()

    assert volume("kcfs") == ("acre-ft", pytest.approx(3 * 1983.47, rel=1e-4))
    assert volume("m3/day") == ("m3", pytest.approx(3, rel=1e-4))


def test_a_rating_curve_may_be_in_any_unit_of_flow(here):
    (here / "am.csv").write_text(annual_csv(gev_sample(30)))
    (here / "plain.csv").write_text("stage (m),flow (m3/s)\n1,10\n2,100\n4,2000\n")
    (here / "thousands.csv").write_text("stage (m),flow (1000 m3/s)\n1,0.01\n2,0.1\n4,2\n")
    plain, thousands = (
        design("am.csv", "--unit", "m3/s", "--rating-curve", name) for name in ("plain.csv", "thousands.csv")
    )
    assert thousands.stage.item() == pytest.approx(plain.stage.item())


def test_a_member_of_unknown_quantity_is_not_read_beside_flows(here):
    with zipfile.ZipFile(here / "all.zip", "w") as archive:
        for name, title in {"a": "flow", "b": "zq7"}.items():
            archive.writestr(f"{name}.csv", f"year,{title}\n" + annual_csv(gev_sample(30)).partition("\n")[2])
    assert set(table("read", "all.zip").station) == {"a"}
    assert set(table("read", "all.zip", "--sheet", "b").station) == {"b"}
