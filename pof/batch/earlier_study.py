"""The comparison of one site of a run with the study that --compare-with names."""

import numpy as np

from pof.notes import warn_unused
from pof.report.study import Study
from pof.steps.diff_matching import SiteResults, compare_with_design
from pof.version import __version__


def add_earlier_study(
    study: Study, earlier: SiteResults, checksums: dict[str, str], site_files: tuple[str, ...]
) -> None:
    """Give a study the rows of the comparison, and the earlier values that belong on its frequency curve."""
    if not earlier.floods:
        warn_unused("--compare-with has no effect on this site, which is not in {label}", label=earlier.label)
        return
    rows = list(study.tables["design"].rows)
    if study.durations:
        rows += [row for row in study.tables["volumes"].rows if row["duration"] != study.site.duration]
    comparison = compare_with_design(earlier, rows, __version__, study.settings, checksums, site_files)
    for row in comparison.rows:
        if "unlike" in row:
            text = "--compare-with has no effect on this site, because {cause}"
            warn_unused(text, "Give results of the same quantity", cause=row["unlike"])
            return
    study.earlier_comparison = [row for row in comparison.rows if np.isfinite(row["old"])]
    study.earlier_floods = [
        (1 / flood.aep, flood.design)
        for flood in comparison.earlier
        if flood.duration_seconds == study.site.duration_seconds
    ]
