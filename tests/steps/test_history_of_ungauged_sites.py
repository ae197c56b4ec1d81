"""The rules for a gauge's missing years and low floods are not applied to a site without a record."""

from helpers import gev_sample, table


def test_a_pooled_site_gets_its_flood_though_the_gauges_have_a_rule_for_missing_years(here):
    records = [
        f"g{gauge},{1980 + index},{flow}" for gauge in range(6) for index, flow in enumerate(gev_sample(25, seed=gauge))
    ]
    (here / "gauges.csv").write_text("\n".join(["station,year,flow (m3/s)", *records]))
    places = [f"g{gauge},45.{gauge},16.{gauge},{500 + 100 * gauge}" for gauge in range(6)]
    (here / "sites.csv").write_text("\n".join(["station,lat,lon,area_km2", *places, "bridge,45.25,16.25,700"]))
    command = ("design", "gauges.csv", "--sites", "sites.csv", "--site", "bridge", "-T", 100, "--jobs", 1)
    assert table(*command, "--missing-years", "max").design[0] == table(*command).design[0]
