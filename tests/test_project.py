"""The files that describe the project agree with the package."""

import yaml
from helpers import ROOT

import pof


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == pof.__version__
