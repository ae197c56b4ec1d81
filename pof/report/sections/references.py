"""The list of the works that a report cites."""

from collections.abc import Iterable

from pof.report.blocks import Block, BulletList, Paragraph, Section, Table, plain_text

# Each work, under the words by which a paragraph cites it.
_WORKS = {
    "Ball and others": ("Ball, J. and others (2019). Australian Rainfall and Runoff, Book 3. Geoscience Australia."),
    "Beard": (
        "Beard, L. R. (1960). Probability estimates based on small normal-distribution samples. Journal of "
        "Geophysical Research 65, 2143–2148."
    ),
    "Cohn, Lane": (
        "Cohn, T. A., Lane, W. L. and Stedinger, J. R. (2001). Confidence intervals for Expected Moments Algorithm "
        "flood quantile estimates. Water Resources Research 37, 1695–1706."
    ),
    "Cohn and others": (
        "Cohn, T. A. and others (2013). A generalized Grubbs-Beck test statistic for detecting multiple potentially"
        " influential low outliers in flood series. Water Resources Research 49, 5047–5058."
    ),
    "Coles": "Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.",
    "England and others": (
        "England, J. F. and others (2018). Guidelines for determining flood flow frequency: Bulletin 17C. US "
        "Geological Survey Techniques and Methods 4-B5."
    ),
    "Fill and Steiner": (
        "Fill, H. D. and Steiner, A. A. (2003). Estimating instantaneous peak flow from mean daily flow data. "
        "Journal of Hydrologic Engineering 8, 365–369."
    ),
    "Hosking and Wallis": (
        "Hosking, J. R. M. and Wallis, J. R. (1997). Regional Frequency Analysis. Cambridge University Press."
    ),
    "Kuczera": (
        "Kuczera, G. (1996). Correlated rating curve error in flood frequency inference. Water Resources Research "
        "32, 2119–2127."
    ),
    "Martins and Stedinger": (
        "Martins, E. S. and Stedinger, J. R. (2000). Generalized maximum-likelihood generalized extreme-value "
        "quantile estimators for hydrologic data. Water Resources Research 36, 737–744."
    ),
    "Rootzén and Katz": (
        "Rootzén, H. and Katz, R. W. (2013). Design Life Level: quantifying risk in a changing climate. Water "
        "Resources Research 49, 5964–5972."
    ),
    "Smith 1989": (
        "Smith, R. L. (1989). Extreme value analysis of environmental time series. Statistical Science 4, 367–377."
    ),
}


def _text_of(block: Block) -> str:
    if isinstance(block, Table):
        return " ".join(plain_text(cell) for row in block.rows for cell in row)
    return plain_text(block.text) if isinstance(block, Paragraph) else ""


def references_section(main_text: Iterable[Block]) -> Section | None:
    """Return the list of the works that the paragraphs and the tables cite, if they cite any."""
    prose = " ".join(map(_text_of, main_text))
    cited = [work for citation, work in _WORKS.items() if citation in prose]
    if not cited:
        return None
    return Section("References", [BulletList(cited, small=True)], keep_together=True)
