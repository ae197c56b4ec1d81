"""Units are read by their grammar, and one that is only partly understood is never taken for the part that is."""

import random

import pytest
from scipy import constants

from pof.errors import DataError
from pof.readers.text.words import unit_in
from pof.records.unit_grammar import parse_unit
from pof.records.units import conversion, discharge_per_km2, is_understood, km2_in, length_unit, volume_of_a_second

# The sizes are scipy's, in metres and seconds.
VOLUMES = {
    1: ["m3", "m³", "m^3", "m**3", "M3", "cubic metres", "metros cúbicos", "м³"],
    constants.foot**3: ["ft3", "ft³", "cubic feet", "cu ft"],
    constants.litre: ["l", "L", "litres", "dm3"],
    1e3: ["ML", "Ml", "megalitres", "dam3"],
    1e6: ["GL", "hm3", "Mm3", "MCM"],
    constants.acre * constants.foot: ["acre-ft", "ac-ft", "acre feet"],
    constants.gallon_US: ["gal", "US gallons"],
    constants.gallon_imp: ["imperial gallons"],
}
TIMES = {
    1: ["s", "sec", "second", "seg", "Sekunde"],
    constants.hour: ["h", "hr", "hour"],
    constants.day: ["d", "day", "jour", "Tag"],
    constants.Julian_year / 12: ["month"],
    constants.Julian_year: ["yr", "year"],
}
AREAS = {1e6: ["km2", "km²", "sq km"], constants.mile**2: ["mi2", "square mile"], constants.hectare: ["ha"]}
MULTIPLIERS = {
    1: ["{}"],
    1e3: ["1000 {}", "1,000 {}", "10^3 {}", "10³ {}", "{} x 10^3", "{} × 1000", "thousands of {}", "1e3 {}"],
    1e6: ["million {}", "10⁶ {}"],
}
PER_TIME = ["/{}", " / {}", " per {}", "_per_{}", "_{}", ".{}^-1", " {}-1", "·{}⁻¹", " {}**-1"]
TITLES = ["{}", "Flow ({})", "Q [{}]", "Discharge in {}", "flow_{}", "Abfluss, {}"]


def drawn(rng, parts):
    size = rng.choice(list(parts))
    return size, rng.choice(parts[size])


def composed(rng):
    """Return a unit of flow, and its size in m3/s from 1 km2."""
    volume, volume_text = drawn(rng, VOLUMES)
    time, time_text = drawn(rng, TIMES)
    multiplier, form = drawn(rng, MULTIPLIERS)
    text = volume_text + rng.choice(PER_TIME).format(time_text)
    size = multiplier * volume / time
    if rng.random() < 0.3:
        area, area_text = drawn(rng, AREAS)
        text += rng.choice(["/", " per "]) + area_text
        size *= 1e6 / area
    return form.format(text), size


def test_a_composed_unit_has_the_product_of_its_parts_in_any_title():
    rng = random.Random(1)
    for _ in range(1500):
        text, size = composed(rng)
        title = rng.choice(TITLES).format(text)
        assert conversion(text, "m3/s", area_km2=1) == pytest.approx(size, rel=1e-12), text
        name = unit_in(title)
        assert conversion(name, "m3/s", area_km2=1) == pytest.approx(size, rel=1e-12), title
        assert unit_in(name) == name


def test_a_composed_unit_with_a_strange_part_is_kept_whole_and_never_converted():
    rng = random.Random(2)
    for _ in range(400):
        text = rng.choice(["{}/foo", "{} per foo", "foo {}", "{} foo", "7 {}", "foo/{}"]).format(composed(rng)[0])
        name = unit_in(f"Flow ({text})")
        assert ("foo" in name or name.startswith("7")) and not is_understood(name), text
        with pytest.raises(DataError, match="not a unit of flow"):
            conversion(name, "m3/s", area_km2=1)


@pytest.mark.parametrize(
    ("unit", "titles"),
    [
        (
            "m3/s",
            [
                "Qm3_s",
                "flow_m3s",
                "m3 s-1",
                "Debit (m3/det)",
                "Debi (m³/sn)",
                "流量(立方米/秒)",
                "Q (㎥/s)",
                "Q m3/s min",
            ],
        ),
        ("m3/s", ["Q (daily mean in m3/s)", "Q (m3/s, checked)", "Gauge 1000 (m3/s)", "Q100 m3/s", "Q / m3 s-1"]),
        ("ft3/s", ["Discharge, cubic feet per second (Mean)", "01_00060_00003", "Flow (cfs) Thousand Springs"]),
        ("kcfs", ["kcfs", "flow_kcfs", "Q (1000 cfs)", "Q (cfs) x 1000", "Q (cfs, thousands)", "Q in thousands (cfs)"]),
        ("ML/d", ["Flow (ML.day^-1)", "Ml/d", "flow_ml_day", "MLD"]),
        ("US Mgal/d", ["Flow (mgd)", "million gallons per day"]),
        ("100 m3/s", ["Q (100 m3/s)", "Q in 100 m3/s"]),
        ("mm/day", ["q (mm/d)", "q_mm_day"]),
        ("m3", ["Flow (m3)", "flow_m3", "Flow (m³)"]),
        ("acre-ft", ["Storage (acre-feet)", "storage in acre feet"]),
        ("m", ["Level (m)", "level_m", "Level (m AOD)"]),
        ("m/s", ["Velocity (m/s)"]),
        ("m3/s/foo", ["Q m3/s/foo", "m3/s/foo"]),
        ("cfs-days", ["flow cfs-days"]),
        ("m3/s2", ["Q m3/s2"]),
        ("flow 100 cfs", ["Peak flow 100 cfs"]),
        ("q_10e3_m3s", ["q_10e3_m3s"]),
        ("cms-1", ["u cms-1"]),
        ("m3 per 15 min", ["Flow (m3 per 15 min)"]),
        ("m3/s", ["Gauge 1000 m3/s", "site_10_m3s", "Q (24h mean m3/s)", "Q_m3ps"]),
        ("l/s", ["Q (ls-1)"]),
        ("kg/s", ["Flow (kg/s)"]),
        ("", ["flow", "Flow (mean)", "Date (m/d/y)", "area (km2)", "level_m_min", "nitrate mg/l", "Q (A)", "mm"]),
    ],
)
def test_the_unit_in_a_title(unit, titles):
    assert [unit_in(title) for title in titles] == [unit] * len(titles)


@pytest.mark.parametrize("text", ["s/m3", "m3/s/s", "m3/s^2", "mm3/s", "mL/s", "1000 kcfs", "m3/km2", "km-2", "ms", ""])
def test_what_is_no_unit(text):
    assert parse_unit(text) is None


def test_areas_levels_depths_and_volumes():
    assert [km2_in(text) for text in ("km²", "sq mi", "1000 ha", "km", "km2/s")] == [1, 2.589988110336, 10, 0, 0]
    assert [length_unit(text) for text in ("Metres", "ft NAVD88", "mAOD", "m3", "m/s")] == ["m", "ft", "m", None, None]
    assert discharge_per_km2("mm") == discharge_per_km2("mm d-1") == pytest.approx(1 / 86.4)
    assert discharge_per_km2("m/s") is None
    assert volume_of_a_second("kcfs") == ("acre-ft", pytest.approx(1000 / 43_560))
    assert volume_of_a_second("GL/d") == ("ML", pytest.approx(1000 / 86_400))
    assert volume_of_a_second("m3/day") == ("m3", pytest.approx(1 / 86_400))
