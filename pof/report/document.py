"""One site's report: its sections in order. Each is described by a module of `sections/`."""

from pof.report.blocks import Document
from pof.report.numbering import numbered
from pof.report.sections.analyst import analyst_section
from pof.report.sections.annual_series import annual_series_appendix
from pof.report.sections.build_up import build_up_section
from pof.report.sections.checks import checks_section
from pof.report.sections.confluence import confluence_section
from pof.report.sections.context import Context
from pof.report.sections.earlier_study import earlier_study_section
from pof.report.sections.extension import extension_section
from pof.report.sections.first_page import first_page
from pof.report.sections.levels import levels_section
from pof.report.sections.limitations import limitations_section
from pof.report.sections.method import method_section
from pof.report.sections.method_bulletin import bulletin_section
from pof.report.sections.other_models import other_models_appendix
from pof.report.sections.parameters import parameters_section
from pof.report.sections.pooling import pooling_section
from pof.report.sections.populations import populations_section
from pof.report.sections.rarity import rarity_section
from pof.report.sections.record import record_section
from pof.report.sections.references import references_section
from pof.report.sections.reservoir import reservoir_section
from pof.report.sections.sources import sources_appendix
from pof.report.sections.transfer import transfer_section
from pof.report.sections.volumes import hydrograph_appendix, volumes_section
from pof.report.study import Study

# Each of these returns its section, or None if the study has nothing for it.
_SECTIONS = (
    build_up_section,
    levels_section,
    earlier_study_section,
    confluence_section,
    volumes_section,
    reservoir_section,
    record_section,
    extension_section,
    method_section,
    bulletin_section,
    populations_section,
    pooling_section,
    parameters_section,
    transfer_section,
    rarity_section,
    limitations_section,
    checks_section,
)
_APPENDICES = (annual_series_appendix, hydrograph_appendix, other_models_appendix, sources_appendix)


def describe_report(study: Study) -> Document:
    """Return a site's report as a document that any writer can lay out."""
    context = Context(study)
    opening = first_page(context)
    sections = list(filter(None, (describe(context) for describe in _SECTIONS)))
    main_text = [*opening, *(block for section in sections for block in section.blocks)]
    references = references_section(main_text)
    if references:
        sections.append(references)
    # Added after the references, so that a name in the analyst's text is not taken for a citation.
    analyst_notes = analyst_section(context)
    if analyst_notes:
        sections.insert(0, analyst_notes)
    appendices = list(filter(None, (describe(context) for describe in _APPENDICES)))
    return numbered(Document(f"{context.subject} at {study.site.station}", opening, sections, appendices))
