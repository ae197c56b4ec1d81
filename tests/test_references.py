"""Every work that the manual or a report cites has an entry in docs/references.md."""

import calendar
import re

import pytest
from helpers import ROOT

from pof.report.sections.references import _WORKS

REFERENCES = ROOT / "docs" / "references.md"
PAGES = [ROOT / "README.md", *sorted(set((ROOT / "docs").glob("*.md")) - {REFERENCES})]
YEAR = r"(?:18|19|20)\d\d|n\.d\."
NAME = r"[A-ZĐŁ][^\W\dA-Z_]+"
AUTHORS = rf"{NAME}(?:, {NAME})*(?: and {NAME}| and others| et al\.)?"
# This matches "Coles (2001)", "Coles's (2001)", "(Coles 2001)" and "(Coles, 2001; ...".
CITATION = re.compile(rf"\b({AUTHORS})(?:'s)?(?: \(({YEAR})[),;]|,? ({YEAR})[);])")


def citations_in(text):
    prose = " ".join(re.sub(r"(?ms)^```.*?^```$", "", text).split())
    cited = {(authors, in_brackets or bare) for authors, in_brackets, bare in CITATION.findall(prose)}
    return {(authors, year) for authors, year in cited if authors not in calendar.month_name}


def surnames_and_year(entry):
    authors, year = re.match(rf"(.*?) \(({YEAR})\)", " ".join(entry.split())).groups()
    return re.findall(NAME, authors), year


def entries():
    return [surnames_and_year(entry) for entry in REFERENCES.read_text(encoding="utf-8").split("\n- ")[1:]]


def ways_to_cite(surnames):
    first, *others = surnames
    if not others:
        return [first]
    in_full = f"{', '.join(surnames[:-1])} and {surnames[-1]}"
    return [in_full] if len(others) == 1 else [in_full, f"{first} and others", f"{first} et al."]


def unlisted(text):
    listed = {(authors, year) for surnames, year in entries() for authors in ways_to_cite(surnames)}
    # A capitalised word before a comma may belong to the sentence, as in "For Litija, Bezak (2012) gives".
    return {
        (authors, year)
        for authors, year in citations_in(text)
        if not {(authors, year), (authors.partition(", ")[2], year)} & listed
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_citation_of_the_manual_has_an_entry(page):
    assert unlisted(page.read_text(encoding="utf-8")) == set()


def test_a_wrong_author_or_year_is_noticed():
    text = "Coles (2001), Coles (2002), Hosking and\nSmith's (1997) method (Nobody et al. 2019), a flood (May 1955)."
    assert unlisted(text) == {("Coles", "2002"), ("Hosking and Smith", "1997"), ("Nobody et al.", "2019")}


def test_each_work_that_a_report_cites_has_an_entry():
    listed = {(surnames[0], year) for surnames, year in entries()}
    cited = {(surnames[0], year) for surnames, year in map(surnames_and_year, _WORKS.values())}
    assert cited and cited <= listed


def test_the_entries_are_in_alphabetical_order():
    first_authors = [surnames[0].replace("Đ", "D") for surnames, _ in entries()]
    assert first_authors == sorted(first_authors)
