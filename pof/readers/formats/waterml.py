"""WaterML 1.1 and 2.0."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from pof.errors import DataError
from pof.readers.reading import Reading, ReadOptions, located
from pof.readers.series import Series, read_series
from pof.readers.text.source import Source
from pof.readers.text.xml import parsed_xml
from pof.records.site import Site


def recognises(source: Source) -> bool:
    """Tell whether a source begins like XML."""
    return re.match(r"\s*<[?!\w]", source.head) is not None and re.match(r"\s*<\d", source.head) is None


def _attribute(element: Any, path: str, *names: str) -> str:
    return next((child.get(name) for child in element.iterfind(path) for name in names if child.get(name)), "")


def _version_1(root: Any) -> Iterator[Series]:
    for series in root.iter("timeSeries"):

        def text(*tags: str, parent: Any = series) -> str:
            return next(filter(None, (parent.findtext(f".//{tag}", "").strip() for tag in tags)), "")

        usgs = _attribute(series, ".//siteCode", "agencyCode", "network") in ("USGS", "NWIS")
        unit = text("unitCode", "unitAbbreviation", "units")
        site = Site(text("siteCode"), text("siteName"), unit, year_start=10 if usgs else 1)
        site = located(site, text("latitude"), text("longitude"))
        statistic = _attribute(series, ".//option", "optionCode") or text("dataType")
        title = f"{text('variableCode')} {text('variableName').partition(',')[0]} {statistic}"
        none = text("noDataValue", "NoDataValue").removesuffix(".0")
        for block in series.iter("values"):
            points = [(point.get("dateTime"), point.text, point.get("qualifiers")) for point in block.iter("value")]
            points = [(t, None if str(x).removesuffix(".0") == none else x, flag) for t, x, flag in points]
            yield Series(site, title.strip(), points)


def _flag(element: Any, path: str) -> str:
    return _attribute(element, f"{path}//quality", "title", "href") or _attribute(
        element, f"{path}//qualifier", "title"
    )


def _spaced(start: str, step: str, index: int) -> str:
    """Return the time of a point of an evenly spaced series, or nothing if the step is not of a fixed length."""
    if not (parts := re.fullmatch(r"P(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?", step)):
        return ""
    seconds = sum(
        int(count or 0) * size for count, size in zip(parts.groups(), (604800, 86400, 3600, 60, 1), strict=True)
    )
    with suppress(ValueError, OverflowError):
        return (datetime.fromisoformat(start) + timedelta(seconds=seconds * index)).isoformat()
    return ""


def _version_2(root: Any) -> Iterator[Series]:
    for observation in list(root.iter("OM_Observation")) or list(root.iter("MeasurementTimeseries")):
        usgs = re.search(r"USGS\.(\d{8,15})\.(\d{5})\.\w+\.(\d{5})", observation.get("id", ""))
        feature = _attribute(observation, "featureOfInterest", "href").rstrip("/").rpartition("/")[2]
        lat, lon = (*observation.findtext(".//pos", "").split(), "", "")[:2]
        unit = _attribute(observation, ".//uom", "code", "title", "uom") or _attribute(observation, ".//value", "uom")
        name = _attribute(observation, "featureOfInterest", "title")
        site = located(Site(usgs[1] if usgs else feature, name, unit, year_start=10 if usgs else 1), lat, lon)
        what = _attribute(observation, "observedProperty", "title", "href").rpartition("/")[2] or "value"
        interpolation = _attribute(observation, ".//interpolationType", "href").rpartition("/")[2]
        statistic = usgs[3] if usgs else re.sub("Prec|Succ", "", interpolation)
        points = []
        usual = _flag(observation, ".//defaultPointMetadata")
        start, step = (observation.findtext(f".//{tag}", "").strip() for tag in ("baseTime", "spacing"))
        for index, point in enumerate(observation.iter("MeasurementTVP")):
            time = point.findtext("time") or _spaced(start, step, index)
            value = point.findtext("value")
            if time or value:
                points.append((time.strip(), value, _flag(point, ".") or usual))
        yield Series(site, f"{what} {usgs[2] if usgs else ''} {statistic}".strip(), points)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the series of either version, and choose each station's."""
    root = parsed_xml(source)
    series = [*_version_1(root), *_version_2(root)]
    if not series:
        cause = f"this is XML ({root.tag}), and not WaterML 1.1 or 2.0"
        raise DataError(f"{source.label}: {cause}", "Export the record as CSV")
    return read_series(source.label, series, options)
