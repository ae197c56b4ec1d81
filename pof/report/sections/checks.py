"""The section on the statistical tests of the record."""

from pof.report.blocks import Section, introduced
from pof.report.result_tables import test_table
from pof.report.sections.context import Context


def checks_section(context: Context) -> Section | None:
    """Return the section on the tests, if any were run."""
    if not context.study.tests:
        return None
    introduction = (
        "Each test asks whether the gauged years are at odds with an assumption. A p under 0.05 says that it is; "
        "among this many tests, one may do so by chance."
    )
    return Section("The checks", introduced(introduction, test_table(context.study)))
