"""The file formats of a report. Each is written from the same description of the document."""

from collections.abc import Collection

from pof.report.blocks import Document

# In order of preference: the status table and the index name the first that a site has.
REPORT_FORMATS = ("html", "docx")


def chosen_formats(asked_for: Collection[str]) -> list[str]:
    """Return the formats to write, given those of --report-format."""
    return [form for form in REPORT_FORMATS if form in asked_for] or ["html"]


def written_as(document: Document, form: str) -> bytes:
    """Return the file of a document in one format. A writer is imported only if it is needed."""
    if form == "docx":
        from pof.report.docx.writer import as_docx

        return as_docx(document)
    from pof.report.html import as_html

    return as_html(document).encode()
