"""France's Hub'Eau, as CSV or JSON. Flows are in litres a second and heights in millimetres."""

from collections.abc import Iterable, Mapping
from typing import Any

from pof.readers.reading import Reading, ReadOptions, located, rows_by_name
from pof.readers.series import Series, read_series
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.records.site import Site

_HEADER = r"^(?=.*\bdate_obs)(?=.*\bresultat_obs)(?!\s*[{\[])"
_DOUBTFUL = "12"


def recognises(source: Source) -> bool:
    """Tell whether a source begins with the header of Hub'Eau's CSV."""
    return source.line_index(_HEADER) == 0


def read_rows(where: str, rows: Iterable[Mapping[str, Any]], options: ReadOptions) -> list[Reading]:
    """Read Hub'Eau's observations, from CSV or JSON, and choose each station's series."""
    series: dict[tuple, Series] = {}
    for row in rows:
        ending = "_elab" if "resultat_obs_elab" in row else ""
        kind = str(row.get(f"grandeur_hydro{ending}") or "Q")
        quantity, unit = ("discharge", "l/s") if kind[0] == "Q" else ("stage", "mm")
        site = Site(str(row.get("code_station") or row.get("code_site") or ""), unit=unit)
        site = located(site, row.get("latitude", ""), row.get("longitude", ""))
        flag = "doubtful" if str(row.get("code_qualification", row.get("code_qualification_obs"))) == _DOUBTFUL else ""
        station_series = series.setdefault(
            (site.station, site.lat, site.lon, kind), Series(site, f"{quantity} {kind}", [])
        )
        station_series.points.append((row[f"date_obs{ending}"], row[f"resultat_obs{ending}"], flag))
    return read_series(where, series.values(), options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read Hub'Eau's CSV, with either decimal mark."""
    grid = under_header(source, 0)
    time = grid.named("date_obs_elab", "date_obs")
    rows = rows_by_name(grid, time, grid.named("resultat_obs_elab", "resultat_obs"), options)
    with_points = ({key: text.replace(",", ".") for key, text in row.items()} for row in rows)
    return read_rows(source.label, with_points, options)
