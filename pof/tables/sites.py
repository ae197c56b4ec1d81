"""The sites file: where each station is, its area, and any numeric descriptors."""

import numpy as np

from pof.errors import DataError
from pof.notes import inform
from pof.readers.text.source import open_sources
from pof.records.site import KM2_PER_MI2, Site
from pof.tables.sheet import Sheet
from pof.wording import listed

_NAMES = {
    "station": ("station", "site", "id"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "long"),
    "area": ("area_km2", "area_mi2"),
}
_TEXTS = ("scale_from", "name")


def read_sites(path: str) -> dict[str, Site]:
    source = open_sources(path)[0]
    sheet = next(filter(None, (Sheet.find(source, name) for name in _NAMES["station"])), None)
    if sheet is None:
        raise DataError(f"{path}: a sites file needs the columns station, lat, lon and area_km2.")
    if sheet.has("area") and not any(map(sheet.has, _NAMES["area"])):
        raise DataError(f"{path}: the column area has no unit. Name it area_km2 or area_mi2.")
    column = {key: next(filter(sheet.has, names), names[0]) for key, names in _NAMES.items()}
    stations, (lat, lon, area) = (
        sheet.texts(column["station"]),
        (sheet.numbers(column[k]) for k in ("lat", "lon", "area")),
    )
    area = area * (KM2_PER_MI2 if column["area"] == "area_mi2" else 1)
    sheet.require(stations != "", "the row needs its station")
    first = np.unique(stations, return_index=True)[1]
    sheet.require(np.isin(np.arange(len(stations)), first), "this station is listed twice. Keep one row")
    sheet.require(~((np.abs(lat) > 90) | (np.abs(lon) > 360)), "lat and lon must be decimal degrees")
    sheet.require(~(area <= 0), "the area must be above zero, or empty")
    known, texts = {*_TEXTS, *(name for names in _NAMES.values() for name in names)}, []
    descriptors: dict[str, np.ndarray] = {}
    for name in filter(None, sheet.grid.header):
        try:
            descriptors |= {} if name.lower() in known else {name: sheet.numbers(name.lower())}
        except DataError:
            texts.append(name)
    if texts:
        inform(f"{path}: not numbers throughout, and so not used as descriptors: {listed(texts)}.")
    sources, names = map(sheet.texts, _TEXTS)
    return {
        station: Site(
            station,
            names[i],
            **{key: float(x[i]) for key, x in (("lat", lat), ("lon", lon), ("area_km2", area)) if np.isfinite(x[i])},  # type: ignore[arg-type]
            descriptors={name: values[i] for name, values in descriptors.items()},
            scale_from=sources[i],
        )
        for i, station in enumerate(stations)
    }
