"""The report's words, and the index in a browser."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import numpy as np
import pandas as pd
import pytest
from helpers import FAULTS, ROOT, SAMPLES, pof

from pof.report.index import render_index
from pof.report.words import number_text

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
Object.assign(seen, {images: document.images.length, points: document.querySelectorAll("#map circle").length});
Object.assign(seen, {causes: document.querySelectorAll("details").length, width: innerWidth});
seen.requests = performance.getEntriesByType("resource").length;
document.title = JSON.stringify(seen);
</script>"""


def prose(path):
    """What a client reads: all but the styles, and the settings that the last appendix quotes."""
    text = re.sub(r"(?s)<(style|code)>.*?</\1>", "", path.read_text(encoding="utf-8"))
    return unescape(re.sub(r"<[^>]*>", " ", text))


@pytest.mark.parametrize("name", ["daily", "old_floods", "historical", "trend", "network"])
def test_the_prose_has_no_option_column_or_code(name, here):
    pof("run", ROOT / f"configs/{name}.yaml", "-o", "out", "-j", 1, "--draws", 400)
    for path in (path for path in here.rglob("*.html") if path.name != "index.html"):
        text = prose(path).replace("synthetic_daily", "").replace("litija_annual_maxima", "")
        assert not re.findall(
            r"--[a-z]\S*|\b[a-z0-9]+_[a-z]+\b|\w:(?:lmom|pwm|mle|mom|ema|bayes)|\bnan\b|\bNone\b", text
        )


def test_page_one_stands_alone(here):
    cover = ("--project", "New bridge", "--author", "Design office", "--date", "March 2027")
    pof("run", SAMPLES / "litija_annual_maxima.csv", "-o", "out", "--unit", "m3/s", "--no-compare", *cover)
    first = (here / "out/report.html").read_text(encoding="utf-8").partition("</header>")[0]
    flood = pd.read_csv("out/design.csv").set_index("return_period").design[100]
    for words in (*cover[1::2], "58 years", f">{round(flood, -1):,.0f}<", "<img", "rests on", "beware of"):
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
    assert seen == wanted | {"images": 0, "requests": 0, "width": 1200}
