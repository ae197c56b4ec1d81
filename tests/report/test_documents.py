"""The report's words, and the index in a browser."""

import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, ROOT, SAMPLES, annual_csv, config, pof, table
from report_checks import cells, first_page, is_rounding_of, prose, untrue

import pof as package
from pof.report.index import render_index
from pof.report.words import number_text, padded_number_text

LITIJA, DAILY = SAMPLES / "litija_annual_maxima.csv", SAMPLES / "synthetic_daily.csv"
HOSTILE = "<img src=x onerror=document.title='owned'></td><script>document.title='owned'</script>"
# Stands at the end of the page, uses it as a reader would, and leaves what it saw in the title.
PROBE = """<script>
const names = () => [...document.querySelectorAll("#sites tbody tr:not([hidden])")].map(r => r.cells[0].textContent);
const seen = {title: document.title, all: names().length, overflow: document.documentElement.scrollWidth - innerWidth};
const heading = document.querySelectorAll("#sites th button")[3];
heading.click(); seen.smallest = names()[0];
heading.click(); seen.largest = names()[0];
const search = document.getElementById("filter");
search.value = "G499"; search.dispatchEvent(new Event("input")); seen.filtered = names().length;
search.value = ""; search.dispatchEvent(new Event("input"));
const flags = [...document.querySelectorAll("#flags button")], count = css => document.querySelectorAll(css).length;
flags[1].click();
Object.assign(seen, {flags: flags.map(flag => flag.textContent), flagged: [names().length, count(".site:not(.out)")]});
flags[1].click(); seen.again = names().length;
document.querySelector(".site[data-row='9']").dispatchEvent(new Event("click")); seen.clicked = names();
seen.colours = new Set([...document.querySelectorAll(".site")].map(site => site.getAttribute("fill"))).size;
Object.assign(seen, {images: document.images.length, points: count(".site"), ringed: count(".site.ringed")});
seen.legend = ["m³/s", "1,000 to 2,000", " km"].every(x => document.getElementById("legend").textContent.includes(x));
Object.assign(seen, {causes: document.querySelectorAll("details").length, width: innerWidth});
seen.requests = performance.getEntriesByType("resource").length;
document.title = JSON.stringify(seen);
</script>"""


@pytest.mark.parametrize("name", ["daily", "old_floods", "historical", "trend", "network"])
def test_the_prose_has_no_option_column_or_code(name, here):
    pof("run", ROOT / f"configs/{name}.yaml", "-o", "out", "-j", 1, "--draws", 400)
    assert not list(untrue("out"))
    for path in (path for path in here.rglob("*.html") if path.name != "index.html"):
        text = prose(path).replace("synthetic_daily", "").replace("litija_annual_maxima", "")
        assert not re.findall(
            r"--[a-z]\S*|\b[a-z0-9]+_[a-z]+\b|\w:(?:lmom|pwm|mle|mom|ema|bayes)|\bnan\b|\bNone\b", text
        )


def test_the_checks_of_a_report_can_fail(here):
    pof("run", LITIJA, "-o", "out", "--no-compare", "--allowance", "25%")
    page, path = (here / "out/report.html").read_text(encoding="utf-8"), here / "out/report.html"
    assert not list(untrue("out"))
    flood = cells(path, "design").iloc[-1, 2]
    for true, false in (
        (flood, "9,990"),
        ("much longer than", "within"),
        ("with 25%", ""),
        ("Rivers have", "by kriging"),
    ):
        path.write_text(page.replace(true, false), encoding="utf-8")
        assert list(untrue("out"))


def test_a_scaled_site_has_its_gauges_record_cautions_and_files(here):
    rising = np.random.default_rng(1).gumbel(300, 60, 50).round() + 5 * np.arange(50)
    (here / "27002.csv").write_text(annual_csv(rising))
    (here / "sites.csv").write_text("station,area_km2,scale_from\n27002,400,\nbridge,450,27002\n")
    pof("run", here / "27002.csv", "--sites", here / "sites.csv", "--site", "bridge", "-o", "out")
    text, first = prose("out/report.html"), first_page("out/report.html")
    assert "At gauge 27002" in first and "450 km²" in first and "400 km²" in text and "rising trend" in text
    assert "kriging" not in text and "27,002" not in text and len(cells("out/report.html", "tests"))
    assert cells("out/report.html", "peaks").iloc[0, 1] == f"{rising[0]:.0f}" and not list(untrue("out"))
    assert all(f"<code>{name}</code>" in (here / "out/report.html").read_text() for name in ("27002.csv", "sites.csv"))


def test_historical_floods_that_fill_years_without_a_flow_are_shown_as_used(here):
    flows = np.random.default_rng(2).lognormal(9, 0.8, 69).round()
    rows = [f"USGS\t01\t{1939 + i}-05-01\t{flow:.0f}\t\t" for i, flow in enumerate(flows)]
    head = ["# synthetic", "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht", "5s\t15s\t10d\t8s\t33s\t8s"]
    (here / "p.txt").write_text("\n".join([*head, "USGS\t01\t1869-07-00\t\t7\t42.3", *rows]) + "\n")
    history = {
        "perception": [{"start_year": 1869, "end_year": 1938, "lower": 50_000}],
        "historical_floods": [{"year": 1869, "lower": 80_000, "upper": 90_000}, {"year": 1900, "value": 61_000}],
    }
    pof(
        "run",
        "p.txt",
        "--regional-skew",
        0,
        "--regional-skew-mse",
        0.3,
        *config(here / "c.yaml", **history),
        "-o",
        "out",
    )
    first = first_page("out/report.html")
    assert "1939 to 2007: 69 complete years" in first and "left out" not in first
    assert cells("out/report.html", "history").to_numpy().tolist() == [
        ["1869", "80,000 to 90,000", "the analyst"],
        ["1900", "61,000", "the analyst"],
    ]
    assert "Gumbel" not in prose("out/report.html")
    drawn = [b64decode(x).decode() for x in re.findall(r'base64,([^"]*)', (here / "out/report.html").read_text())]
    assert ["Bulletin 17C" in svg for svg in drawn if "Density" in svg] == [True]
    assert "have no flow" in pof("design", "p.txt").stderr


def test_the_design_flood_is_as_rare_as_its_return_period(here):
    flood = table("design", FAULTS / "together/am15.csv", "-T", 100).design[0]
    pof("run", FAULTS / "together/am15.csv", "-T", 100, "--value", flood, "-o", "out", "--no-compare")
    assert cells("out/report.html", "rarity").iloc[0, 1:3].tolist() == ["100", "1%"]


def test_a_volume_above_the_threshold_is_called_so(here):
    pof("run", DAILY, "--variable", "volume", "--unit", "m3/s", "--to-unit", "l/s", "-o", "out")
    first, text = first_page("out/report.html"), prose("out/report.html")
    assert "only its part above the threshold" in first and "analyst" not in text and ",000,000,000" in first
    assert not list(untrue("out"))


def test_an_adopted_model_that_is_rejected_is_a_caution_of_the_first_page(here):
    pof("run", DAILY, "--model", "normal:mom", "-o", "out")
    assert "The adopted model Normal by moments fits its sample poorly" in first_page("out/report.html")


def test_a_number_is_rounded_one_way_in_the_users_units(here):
    flows = np.append(np.random.default_rng(1).gumbel(300, 30, 40), 2345.678)
    (here / "g.csv").write_text(annual_csv(flows))
    pof("run", "g.csv", "--area-mi2", 243, "-o", "out")
    text = prose("out/report.html")
    quoted = [x for x in re.findall(r"\b2,?3\d\d(?:\.\d+)?\b", text) if is_rounding_of(x, flows[-1])]
    assert len(quoted) > 3 and set(quoted) == {"2,345.68"}
    assert "243 mi²" in text and "km²" not in text and "names no unit" in text


def test_the_figure_holds_its_interval_and_names_the_allowance():
    figure = package.plot(package.design(FAULTS / "together/am15.csv", [100, 1000], allowance="25%"))
    (axes,), upper = figure.axes, package.design(FAULTS / "together/am15.csv", 1000).upper[0]
    assert axes.get_ylim()[1] > upper and "Design values, with 25%" in axes.get_legend_handles_labels()[1]


def test_page_one_stands_alone(here):
    cover = ("--project", "New bridge", "--author", "Design office", "--date", "March 2027")
    pof("run", SAMPLES / "litija_annual_maxima.csv", "-o", "out", "--unit", "m3/s", "--no-compare", *cover)
    first = (here / "out/report.html").read_text(encoding="utf-8").partition("</header>")[0]
    flood = pd.read_csv("out/design.csv").set_index("return_period").design[100]
    for words in (
        *cover[1::2],
        "58 complete years",
        f">{round(flood, -1):,.0f}<",
        "<img",
        "Basis of the estimate",
        "need a decision",
        "Approved",
    ):
        assert words in first


def test_a_bulletin_17c_study_reads_as_one(here):
    pof("run", FAULTS / "psf/weighted.psf", "-o", "out", "--no-compare")
    text = prose(here / "out/report.html")
    for words in ("Bulletin 17C study", "Station skew", "Regional skew", "Weighted skew", "Perception thresholds"):
        assert words in text
    assert 25 in set(pd.read_csv("out/design.csv").return_period) and "normal probability paper" in text


@pytest.mark.parametrize(
    ("value", "text"), [(26_957.3, "27,000"), (999.7, "1,000"), (0.012345, "0.0123"), (np.nan, "")]
)
def test_numbers_have_the_digits_that_they_deserve(value, text):
    assert number_text(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(5.702, "5.70"), (53.01, "53.0"), (0.01, "0.0100"), (100, "100"), (2000, "2,000"), (0, "0")]
)
def test_a_result_keeps_its_significant_zeros(value, text):
    assert padded_number_text(value, 3) == text


def test_no_number_shows_the_error_of_its_binary_form():
    for value in np.random.default_rng(0).uniform(1_000, 100_000, 500):
        assert len(number_text(value, 6).replace(",", "").replace(".", "")) <= 6


def test_the_summary_of_a_batch_and_its_geojson(here):
    pof("run", ROOT / "configs/network.yaml", "-o", "out", "-j", 1, "--no-report", "--no-compare")
    summary, floods = (pd.read_csv(f"out/{name}.csv").set_index("station") for name in ("summary", "design"))
    assert summary.q100.equals(floods.design[floods.return_period == 100])
    bridge = json.loads((here / "out/summary.geojson").read_text())["features"][1]
    assert bridge["geometry"] == {"type": "Point", "coordinates": [15.8, 45.5]}
    assert bridge["properties"]["q100"] == pytest.approx(summary.q100["bridge"])


def test_the_index_of_5000_gauges_in_chromium(here):
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    rng = np.random.default_rng(0)
    rows = [
        {"station": f"G{i}", "status": "ok", "lat": rng.uniform(40, 60), "lon": rng.uniform(-5, 25), "n_years": 40.0}
        | {"headline": {"return_period": 100.0, "design": float((i - 7) % 5000 + 1), "unit": "m3/s"}}
        for i in range(5000)
    ]
    for index, row in enumerate(rows):
        row["headline"]["flags"] = " ".join(["trend"] * (index % 2) + ["step"] * (index % 10 == 1))
    rows[6]["station"], rows[1]["name"] = HOSTILE, "W" * 300
    rows += [{"station": f"F{i}", "status": "failed", "reason": f"It has only {i} years."} for i in range(30)]
    page = render_index(rows, HOSTILE)
    assert not re.search(r"https?:|url\(|<link|<iframe", page)
    (here / "index.html").write_text(page.replace("</body>", PROBE), encoding="utf-8")
    options = ["--headless", "--disable-quic", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    options += ["--disable-component-update", "--disable-sync", *["--no-sandbox"] * (os.geteuid() == 0)]
    options += ["--window-size=1200,900", f"--user-data-dir={here / 'profile'}", "--dump-dom"]
    shown = subprocess.run([browser, *options, (here / "index.html").as_uri()], capture_output=True, timeout=120).stdout
    seen = json.loads(unescape(re.search(r"<title>(.*?)</title>", shown.decode())[1]))
    assert seen.pop("overflow") <= 0 and "owned" not in seen.pop("title")
    wanted = {"all": 5000, "smallest": "G7", "largest": HOSTILE, "filtered": 11, "points": 5000, "causes": 1}
    wanted |= {"flags": ["trend: 2,500", "step: 500"], "flagged": [500, 500], "again": 5000, "clicked": ["G9"]}
    wanted |= {"colours": 5, "ringed": 2500, "legend": True}
    assert seen == wanted | {"images": 0, "requests": 0, "width": 1200}
