"""What several sections of a report need to know of its study."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pof.codes import Code
from pof.diagnostics.verdict import nearest_century
from pof.records.quantity import quantity_of
from pof.report.limitations import Limitation, limitations_of
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.terms import Terms
from pof.tables.fits import unit_of
from pof.tables.table import Row

# The settings that stand above the title.
COVER_KEYS = ("project", "author", "date")


@dataclass(frozen=True)
class Context:
    """A study, with the terms in which its report speaks of it."""

    study: Study

    @cached_property
    def basis(self) -> dict[str, dict[str, Any]]:
        """The kinds of evidence that the adopted model rests on, by code, each with the values that describe it."""
        return {note.code: note.values for note in self.study.basis}

    @property
    def is_bulletin(self) -> bool:
        """Whether this is a Bulletin 17C study."""
        return Code.BULLETIN in self.basis

    @cached_property
    def terms(self) -> Terms:
        """The words for the study's results."""
        return Terms.of(self.study.curve, self.study.peaks.minima)

    @cached_property
    def limitations(self) -> list[Limitation]:
        """The limitations of the adopted results, each once."""
        return limitations_of(self.study)

    @cached_property
    def headline(self) -> Row | None:
        """The design row whose return period is nearest to 100 years, of those that have a value."""
        return nearest_century([row for row in self.study.tables["design"].rows if np.isfinite(row["design"])])

    @property
    def is_of_floods(self) -> bool:
        """Whether the study is of peak flows, and not of stages, low flows or another measure of each flood."""
        return self.terms.is_of_floods

    def result_text(self, value: float) -> str:
        """Word a value that the model gives, with its unit if the record names one."""
        return f"{self.study.wording.flood(value)} {typeset(unit_of(self.study.curve))}".strip()

    @property
    def is_adjusted(self) -> bool:
        """Whether weighting or an allowance sets the design values apart from those of the model."""
        return bool(self.study.allowances) or self.study.is_weighted

    @property
    def noun(self) -> str:
        """What a result is called: a flood, a low flow or a level, for instance."""
        return self.terms.noun

    @property
    def extreme(self) -> str:
        """Which value of each year is analysed: the highest or the lowest."""
        return "lowest" if self.study.peaks.minima else "highest"

    @property
    def subject(self) -> str:
        """The subject of the title, such as `Flood frequency analysis`."""
        quantity = quantity_of(self.study.peaks.site, self.study.adopted.variable)
        if self.study.peaks.minima and quantity.is_flow:
            return "Low-flow frequency analysis"
        if self.is_of_floods:
            return "Flood frequency analysis"
        return f"Frequency analysis of {quantity.label.lower()}"

    @property
    def unit(self) -> str:
        """The unit of the results."""
        return typeset(unit_of(self.study.adopted)) or "the unit of the record"

    def flow_text(self, flow: float) -> str:
        """Word a flow that was observed or given, with the record's unit."""
        return f"{self.study.wording.measured(flow)} {typeset(self.study.peaks.site.unit)}".strip()

    def at_gauge(self, title: str) -> str:
        """Return the title of a section on the record. It says what the site is scaled from, if anything."""
        if self.study.is_scaled and self.study.tributaries:
            return f"{title} for {self.study.record_source}"
        if self.study.is_scaled and self.study.gauged:
            return f"{title} at {self.study.gauged.site.station}"
        return title
