"""The manual: its commands run, its quoted output is real, and its links and names exist."""

import os
import pty
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack, suppress
from pathlib import Path

import matplotlib
import pytest
import yaml
from helpers import ROOT, SAMPLES, chain, loopback_cluster
from mirror import GAUGES, mirror
from warm_start import warm_pof

from pof.readers.formats import FORMATS
from pof.settings.options import Settings, flags

MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
# A fenced block, with the file name that the sentence before it may end in.
BLOCK = re.compile(r"(?:`(?P<name>[\w.]+)`:\n\n)?^```(?P<language>\w+)\n(?P<body>.*?)^```$", re.M | re.S)


def on_a_terminal(script, environment):
    ours, theirs = pty.openpty()
    shell = subprocess.Popen(["bash", "-eo", "pipefail", "-c", script], stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    # Linux ends a terminal's output with an error, and macOS with an empty read.
    with suppress(OSError):
        while piece := os.read(ours, 65_536):
            shown += piece
    os.close(ours)
    assert shell.wait() == 0, shown.decode()
    return shown.decode()


def rehearsed(line):
    """Whether the line is one that `make test` cannot afford, in which case it is checked without being run."""
    if line.startswith("pip install"):
        extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
        match = re.fullmatch(r"""pip install (?:\.|'\.\[(\w+)\]'|"\$POF_SOURCE")""", line)
        assert match and match[1] in (None, *extras)
        return True
    if re.fullmatch(r"make( \w+)+", line):
        recipe = subprocess.check_output([*line.split(), "--dry-run"], cwd=ROOT, text=True)
        for module in re.findall(r"-m (scripts\.\w+)", recipe):
            __import__(module)
        return True
    return line.startswith("python3 -m venv")


def on_the_mirror(script, url):
    """Downloads go to the mirror on loopback, and ask for its synthetic gauges."""
    for gauge in GAUGES:
        script = re.sub(rf"{gauge.partition(':')[0]}:\w+", gauge, script)
    return script.replace("pof fetch", f"pof fetch --service-url {url}")


def commands(block):
    language, body = block["language"], block["body"]
    if language == "python":
        return [f"python - <<'END'\n{body}END"]
    if block["name"]:
        return [f"cat > {block['name']} <<'END'\n{body}END"]
    if language == "crontab":
        return [f"({line.split(maxsplit=5)[5]})" for line in body.splitlines()]
    if language == "yaml":
        lines = [step["run"] for step in yaml.safe_load(body)["steps"] if "run" in step]
    else:
        assert language == "sh", f"Nothing checks a block of {language}."
        lines = [re.sub(r" +# .*", "", line) for line in body.splitlines()]
    return [line for line in lines if not rehearsed(line)]


@pytest.fixture(scope="module")
def pof_folder():
    with warm_pof() as folder:
        yield folder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_run_and_print_what_is_quoted(page, here, pof_folder):
    blocks = list(BLOCK.finditer(page.read_text(encoding="utf-8")))
    script = "\n".join(line for block in blocks if block["language"] != "text" for line in commands(block))
    shutil.copytree(SAMPLES, here / "sample_data")
    (here / "floods").symlink_to(here)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    # The README's commands start pof as a user does.
    if page.name != "README.md":
        path = f"{pof_folder}{os.pathsep}{path}"
    environment = os.environ | {"PATH": path, "HOME": str(here), "TERM": "xterm", "COLUMNS": "120"}
    # With a new home, matplotlib would list the fonts again.
    environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()
    with ExitStack() as stack:
        if "$SCHEDULER" in script:
            environment["SCHEDULER"] = stack.enter_context(loopback_cluster(1)).scheduler_address
        if "pof fetch" in script:
            pytest.importorskip("httpx")
            script, environment["NO_PROXY"] = on_the_mirror(script, stack.enter_context(mirror()).url), "127.0.0.1"
        shown = re.sub(r"\x1b\[[\d;]*m", "", on_a_terminal(script, environment))
    printed = [line.split() for line in shown.splitlines()]
    for line in (line for block in blocks if block["language"] == "text" for line in block["body"].splitlines()):
        assert line.split() in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_options_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or re.search(rf"(?im)^#+ {anchor.replace('-', '[ -]')}$", target.read_text(encoding="utf-8"))
    options = {
        *(spelling for key in Settings.model_fields for spelling in flags(key)),
        "--no-report",
        "--no-compare",
        "--config",
        "--help",
        "--help-all",
        "--version",
    }
    assert set(re.findall(r"--[a-z][\w-]+", text)) <= options


def test_each_part_of_the_manual_that_a_report_cites_exists():
    source = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "pof").rglob("*.py"))
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    cited = set(re.findall(r'"pof manual, ([^",]+)', source))
    assert cited and cited <= set(re.findall(r"(?m)^#+ (.*)$", manual))


def test_every_page_and_format_is_listed():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8") for page in MANUAL)
    listed = (ROOT / "docs/input-files.md").read_text(encoding="utf-8")
    assert [name for name in FORMATS if f"| `{name}` |" not in listed] == ["table"]


@pytest.mark.parametrize("choice", ["", "min", "36.8", "mean", "max"])
def test_the_table_of_missing_years_at_pirot(choice):
    fit = [
        "fit",
        SAMPLES / "pirot_annual_maxima.csv",
        "--model",
        "lp3:ema",
        *["--missing-years", choice] * bool(choice),
    ]
    flood = chain(fit, ("quantiles", "-", "-T", 100)).iloc[0]
    row = f"{f'`{choice}`' if choice else 'not given'} | {flood.estimate:.1f} | {flood.lower:.1f} to {flood.upper:.1f}"
    assert row in (ROOT / "docs/historical-floods.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("config", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_example_configs_run(config, here):
    floods = chain(("run", config, "-o", "out", "-j", 1, "--no-report", "--no-compare", "--format", "csv"))
    assert len(floods) and "failed" not in (here / "out/status.csv").read_text()
