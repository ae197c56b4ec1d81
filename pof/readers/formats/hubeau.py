"""France's Hub'Eau, as CSV or JSON. Flows are in litres a second and heights in millimetres."""

from collections.abc import Iterable, Mapping
from typing import Any

from pof.readers.reading import Reading, ReadOptions, coordinate
from pof.readers.series import chosen_series, series_reading
from pof.readers.text.grid import under_header
from pof.readers.text.source import Source
from pof.records.site import Site

_HEADER = r"^(?=.*\bdate_obs)(?=.*\bresultat_obs)(?!\s*[{\[])"
_DOUBTFUL = "12"


def recognises(source: Source) -> bool:
    return source.line_index(_HEADER) == 0


def read_rows(where: str, rows: Iterable[Mapping[str, Any]], options: ReadOptions) -> list[Reading]:
    series: dict[tuple, tuple[Site, str, list]] = {}
    for row in rows:
        ending = "_elab" * ("resultat_obs_elab" in row)
        kind = str(row.get(f"grandeur_hydro{ending}") or "Q")
        place = {"lat": coordinate(row.get("latitude", ""), 90), "lon": coordinate(row.get("longitude", ""), 360)}
        site = Site(
            str(row.get("code_station") or row.get("code_site") or ""),
            unit="l/s" if kind[0] == "Q" else "mm",
            lat=place["lat"],
            lon=place["lon"],
        )
        flag = "doubtful" * (str(row.get("code_qualification", row.get("code_qualification_obs"))) == _DOUBTFUL)
        title = f"{'discharge' if kind[0] == 'Q' else 'stage'} {kind}"
        point = row[f"date_obs{ending}"], row[f"resultat_obs{ending}"], flag
        series.setdefault((site.station, site.lat, site.lon, title), (site, title, []))[2].append(point)
    return chosen_series(
        [r for site, title, points in series.values() for r in series_reading(where, site, title, points, options)],
        options,
    )


def read(source: Source, options: ReadOptions) -> list[Reading]:
    grid = under_header(source, 0)
    columns = [grid.cells(column).texts() for column in range(len(grid.header))]
    rows = (dict(zip(grid.header, row, strict=True)) for row in zip(*columns, strict=True) if any(row))
    return read_rows(
        source.label, ({key: text.replace(",", ".") for key, text in row.items()} for row in rows), options
    )
