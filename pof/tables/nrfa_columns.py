"""The columns of a sites table that have the names of the UK's National River Flow Archive (NRFA)."""

import re
from dataclasses import dataclass

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.text.numbers import is_number
from pof.readers.text.words import folded
from pof.records.site import FEH_DESCRIPTORS, FEH_STATISTICS, SUITABILITIES
from pof.tables.side_table import SideFile

_SUITABILITY = "SUITABILITY"
_KEYS = {key: key for key in ("AREA", "EAST", "NORTH", _SUITABILITY, *FEH_DESCRIPTORS, *FEH_STATISTICS)}
_KEYS |= {"EASTING": "EAST", "NORTHING": "NORTH", "CEAST": "EAST", "CNORTH": "NORTH", "SAAR6190": "SAAR"}
# Any table might have a column called AREA, N or Easting. These names are the NRFA's alone.
_TELLING = {*FEH_DESCRIPTORS, "SAAR6190", "LCV", "LSKEW"}


def _name(title: str) -> str:
    return re.sub(r"[\s_-]", "", title).upper()


@dataclass(frozen=True)
class NrfaColumns:
    """The column of a sites table that holds each of the NRFA's values. Other tables have none."""

    file: SideFile
    columns: dict[str, int]

    @classmethod
    def of(cls, file: SideFile) -> "NrfaColumns":
        """Find the NRFA's columns, if the table has any name that is the NRFA's alone."""
        grid = file.sheet.grid
        names = [_name(title) for title in grid.header]
        if not _TELLING & set(names):
            return cls(file, {})
        # Beside the centroid, Easting and Northing are the gauge's.
        outlet = ("EASTING", "NORTHING", "EAST", "NORTH") if {"CEAST", "CNORTH"} <= set(names) else ()
        columns: dict[str, int] = {}
        for column, name in enumerate(names):
            key = _KEYS.get(name)
            if not key or name in outlet:
                continue
            if key != _SUITABILITY and not any(map(is_number, grid.cells(column).texts())):
                continue
            if key in columns:
                rivals = f"{grid.title(columns[key])} and {grid.title(column)}"
                raise DataError(f"{grid.label}: columns {rivals} could each be {key}", "Rename or remove one")
            columns[key] = column
        return cls(file, columns)

    def numbers(self) -> dict[str, Array]:
        """Return each column of numbers under its key, with NaN where a value is missing."""
        # A coordinate of 99999 is a real one.
        real = {"EAST": (0.0, np.inf), "NORTH": (0.0, np.inf)}
        keys = [key for key in self.columns if key not in (_SUITABILITY, "AREA")]
        # An ungauged site has no flood statistics.
        numbers = {key: self.file.numbers(self.columns[key], real.get(key), key in FEH_STATISTICS) for key in keys}
        if self.columns.get("AREA", -1) not in (-1, self.file.columns.get("area")):
            numbers["AREA"] = self.file.numbers(self.columns["AREA"])
        return numbers

    def suitabilities(self) -> list[str]:
        """Return what each station is suitable for, or "" where that is not stated."""
        sheet = self.file.sheet
        if _SUITABILITY not in self.columns:
            return [""] * len(sheet)
        cells = sheet.grid.cells(self.columns[_SUITABILITY]).texts()
        words = [re.sub(r"^suitable for |^(na|n a|nan)$", "", folded(cell)) for cell in cells]
        sheet.require(
            np.isin(words, ["", *SUITABILITIES]),
            "the suitability is not known",
            "Write Pooling, QMED or Neither, or leave it empty",
        )
        return words
