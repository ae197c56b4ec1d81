"""What must be true of any report, against the tables of its run. `untrue` yields a sentence for each breach."""

import hashlib
import json
import re
from base64 import b64decode
from html import unescape
from pathlib import Path

import pandas as pd

from pof.codes import Code, Rank


def plain(html):
    """What a client reads: all but the styles, and the settings that the last appendix quotes."""
    text = re.sub(r"(?s)<(style|code|title)>.*?</\1>", "", html)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", text)).split())


def prose(path):
    return plain(Path(path).read_text(encoding="utf-8"))


def first_page(path):
    return plain(Path(path).read_text(encoding="utf-8").partition("</header>")[0])


def drawn_text(path):
    """The SVG of all a report's figures."""
    encoded = re.findall(r'base64,([^"]*)', Path(path).read_text(encoding="utf-8"))
    return "".join(b64decode(figure).decode() for figure in encoded)


def cells(path, name):
    """One of a report's tables, as text under its headings."""
    found = re.search(rf'(?s)<div class="\w+ {name}">(.*?)</table>', Path(path).read_text(encoding="utf-8"))
    rows = (
        [re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t[hd]>", row) for row in found[1].split("<tr>")[1:]] if found else [[]]
    )
    return pd.DataFrame(rows[1:], columns=list(map(unescape, rows[0])))


def is_rounding_of(text, value):
    digits = max(len(re.sub(r"\D", "", text).strip("0")), 3)
    return float(text.replace(",", "")) == float(f"{value:.{digits}g}")


def letters(text):
    return re.sub(r"[^a-z]", "", re.sub(r"\de[-+]", "", text.lower()))


def _floods(path, rows):
    table, shares = cells(path, "design"), rows.allowance.fillna(0)
    columns = [name for name in table if name.startswith("Design")]
    for column, share in zip(columns, shares.unique(), strict=True):
        if share and not (f"{100 * share:g}%" in column and "allowance" in first_page(path)):
            yield f"the heading '{column}' does not name the allowance"
        for text, flood in zip(table[column], rows.design[shares == share], strict=True):
            if not (is_rounding_of(text, flood) if text else pd.isna(flood)):
                yield f"the flood {flood} is printed as '{text}'"


def _cautions(path, rows):
    """Each flag of the design table is one item: on the first page if it needs review, and otherwise further on."""
    codes = {Code(code) for cell in rows["flags"].dropna() for code in cell.split()}
    report = letters(prose(path))
    for note in {part for cell in rows.note.dropna() for part in cell.split("; ")}:
        if letters(note.split(". ")[0]) not in report:
            yield f"it lacks the caution '{note}'"
    page = Path(path).read_text(encoding="utf-8").partition("</header>")[0]
    n_to_decide = sum(code.rank == Rank.REVIEW for code in codes)
    if len(re.findall("<li>(?!.*(?:lists further limitations|found nothing))", page)) < n_to_decide:
        yield f"the first page lists fewer than {n_to_decide} limitations"


def _claims(text, row, settings):
    basis, left_out = row.basis, "history_left_out" in str(row["flags"]) or "unmeasured_flood" in str(row["flags"])
    claims = {
        "by kriging": "regional prior" in basis,
        "scaled from": "on the same river" in basis,
        "MOVE.3 (England": "MOVE.3" in basis,
        "Kuczera": "rating curve error" in basis,
        "several causes": "fitted separately" in basis,
        "Independent estimate": "weighted with" in basis,
        "wet and dry decades": "multi-decadal variability" in basis,
        "names no unit": pd.isna(row.unit) and "variable" not in settings,
    }
    if "weighted with" not in basis and "weight_with" in settings or settings.get("variable", "value") != "value":
        claims.pop("Independent estimate"), claims.pop("names no unit")
    yield from (
        f"'{words}' should be {'in' if due else 'out of'} it" for words, due in claims.items() if (words in text) != due
    )
    if "chosen by the analyst" in text and "model" not in settings:
        yield "it says that the analyst chose a default"
    if (
        re.search(r"historical period of \S+ years? with [1-9]", basis)
        and not left_out
        and "Historical information, with its bounds" not in text
    ):
        yield "the historical floods have no table"


def untrue(folder):
    folder = Path(folder)
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    settings = {key: value for key, value in manifest["settings"].items() if (key, value) != ("variable", "value")}
    floods = pd.read_csv(folder / "design.csv", dtype={"station": str})
    for site in pd.read_csv(folder / "status.csv", dtype={"station": str}).query("status == 'ok'").itertuples():
        path, rows = folder / site.report, floods[floods.station == site.station]
        html, text = path.read_text(encoding="utf-8"), prose(path)
        found = [f"it prints '{x}'" for x in re.findall(r"-0\.0+\b|\de[-+]\d|\bnan\b|\bNone\b|--[a-z]+|\{\w", text)]
        for file in (Path(name) for name in str(site.files).split("; ") if Path(name).is_file()):
            if file.name not in html or hashlib.sha256(file.read_bytes()).hexdigest() not in html:
                found.append(f"{file.name} is not named and hashed")
        if str(folder.resolve().parent) in html:
            found.append("it has an absolute path")
        found += _cautions(path, rows)
        if rows.design.notna().any():
            found += [*_floods(path, rows), *_claims(text, rows[rows.design.notna()].iloc[-1], settings)]
        yield from (f"the report of {site.station}: {own}" for own in found)
