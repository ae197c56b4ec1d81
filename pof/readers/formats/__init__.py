"""File formats, recognised by content. Each module has `recognises(source)` and `read(source, options)`."""

from dataclasses import replace
from typing import Protocol

from pof.readers.formats import (
    ana,
    arso,
    bom,
    camels,
    days_down,
    dss,
    ehyd,
    general,
    gkd,
    grdc,
    hubeau,
    hydat,
    hydstra,
    imgw,
    matrix,
    netcdf,
    nrfa,
    own_records,
    rdb,
    routed,
    service_rows,
    services,
    waterml,
    watstore,
    winfap,
    wsc,
    years_across,
    zrxp,
)
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.source import Source


class Format(Protocol):
    """The two functions that the module of a format has."""

    def recognises(self, source: Source) -> bool:
        """Tell from its content whether a source is in this format."""

    def read(self, source: Source, options: ReadOptions) -> list[Reading]:
        """Return a reading for each station and series that is taken from the source."""


# The first that recognises a file reads it.
FORMATS: dict[str, Format] = {
    "hydat": hydat,
    "netcdf": netcdf,
    "hec-dss": dss,
    "json": services,
    "service-table": service_rows,
    "pof": own_records,
    "routed": routed,
    "waterml": waterml,
    "hubeau": hubeau,
    "usgs-rdb": rdb,
    "usgs-watstore": watstore,
    "grdc": grdc,
    "nrfa": nrfa,
    "winfap": winfap,
    "wsc": wsc,
    "bom": bom,
    "arso": arso,
    "imgw": imgw,
    "ana": ana,
    "ehyd": ehyd,
    "gkd": gkd,
    "zrxp": zrxp,
    "hydstra": hydstra,
    "camels": camels,
    "matrix": matrix,
    "days-down": days_down,
    "years-across": years_across,
    "table": general,
}


def plain_format(source: Source) -> str:
    """Name the format of a table that is in no agency's layout."""
    if source.is_parquet:
        return "parquet"
    return "workbook" if source.typed else "table"


def read_source(source: Source, options: ReadOptions) -> list[Reading]:
    """Read a source in the first format that recognises it."""
    name = next(name for name, module in FORMATS.items() if module.recognises(source))
    shown = plain_format(source) if name == "table" else name
    readings = FORMATS[name].read(source, options)
    return [
        replace(reading, format=shown, site=replace(reading.site, quantity=reading.meaning.quantity))
        for reading in readings
    ]
