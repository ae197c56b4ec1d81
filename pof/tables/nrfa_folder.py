"""The sites of the NRFA Peak Flow Dataset: a folder of descriptor files, with the annual maxima in .AM files."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import collect, inform, warn
from pof.numerics.arrays import Array
from pof.readers.feh_descriptors import is_descriptor_file, read_descriptors
from pof.readers.formats import winfap
from pof.readers.reading import ReadOptions
from pof.readers.text.source import Source, open_sources
from pof.records.site import FEH_DESCRIPTORS, SUITABILITIES, Site
from pof.regions.homogeneity import FEWEST_VALUES, site_lmoments
from pof.wording import listed

_DESCRIPTOR_ENDINGS = (".csv", ".cd3", ".xml")
# The dataset names a station's files 4003, 004003 or 004003-river-at-place.
_NUMBERED = re.compile(r"0*(\d{4,6})(?:-[^\d].*)?")
_SUITABLE_FOR = re.compile(rf"(?i)suitable[ _-]for[ _-]({'|'.join(SUITABILITIES)})")
_OPENING_BYTES = 4096


def holds_descriptors(path: str) -> bool:
    """Tell whether a path is that of a descriptor file, from the start of the file."""
    try:
        if Path(path).suffix.lower() not in _DESCRIPTOR_ENDINGS or not Path(path).is_file():
            return False
        with open(path, "rb") as stream:
            opening = stream.read(_OPENING_BYTES)
        # Any note on its encoding is sent when the file is read.
        with collect():
            return is_descriptor_file(open_sources(path, data=opening)[0])
    except (OSError, DataError):
        return False


def dataset_files(folder: str) -> list[str]:
    """List the .AM files and the descriptor files of a folder, at any depth and through links."""
    paths = []
    visited = set()
    for place, subfolders, names in os.walk(folder, followlinks=True):
        visited.add(os.path.realpath(place))
        unvisited = (name for name in subfolders if os.path.realpath(os.path.join(place, name)) not in visited)
        subfolders[:] = sorted(name for name in unvisited if not name.startswith((".", "__MACOSX")))
        for name in sorted(names):
            path = os.path.join(place, name)
            if not name.startswith(".") and (name.lower().endswith((".am", ".cd3")) or holds_descriptors(path)):
                paths.append(path)
    return paths


def _plain_id(name: str) -> str:
    numbered = _NUMBERED.fullmatch(name)
    return numbered[1] if numbered else name


def _accepted_maxima(source: Source) -> Array:
    """Return the largest flow of each water year that has one and is not rejected."""
    if not source.has(r"^\[AM Values\]"):
        raise DataError(f"{source.label}: the file has no section [AM Values]", "Unpack the dataset again")
    by_year: dict[int, float] = {}
    for reading in winfap.read(source, ReadOptions()):
        for year, flow in zip(np.asarray(reading.times.year).tolist(), reading.value.tolist(), strict=True):
            if flow >= 0 and year not in reading.listing.rejected_years:
                by_year[year] = max(flow, by_year.get(year, 0.0))
    return np.array(list(by_year.values()))


def flood_statistics(maxima: Array) -> dict[str, float]:
    """Return the N, QMED and L-moment ratios of annual maxima, as far as there are enough of them."""
    if not len(maxima):
        return {}
    statistics = {"N": float(len(maxima)), "QMED": float(np.median(maxima))}
    if len(maxima) >= FEWEST_VALUES and np.ptp(maxima) > 0:
        statistics |= dict(zip(("LCV", "LSKEW", "LKURT"), map(float, site_lmoments(maxima)[2:]), strict=True))
    return statistics


def _twice(station: str, first: str, second: str) -> DataError:
    cause = f"Station {station} is in both {first} and {second}"
    return DataError(cause, "Keep one version of the dataset in the folder, and give your own files other names")


def _records(paths: Sequence[str]) -> dict[str, Source]:
    """Return the .AM files by station, without leading zeros."""
    records: dict[str, Source] = {}
    for path in paths:
        source = open_sources(path)[0]
        station = _plain_id(winfap.station_number(source) or source.stem)
        if station in records:
            raise _twice(station, records[station].label, path)
        records[station] = source
    return records


def _suitability_by_folder(path: str) -> str:
    matches = (_SUITABLE_FOR.fullmatch(folder.name) for folder in Path(path).absolute().parents)
    return next((match[1].lower() for match in matches if match), "")


def _catchment(station: str, files: dict[str, Site]) -> Site:
    """Join a station's descriptor files, which may differ only in their endings. The values of the XML win."""
    first, *others = sorted(files, key=lambda path: Path(path).suffix.lower())
    site = files[first]
    for path in others:
        if Path(path).with_suffix("") != Path(first).with_suffix(""):
            raise _twice(station, first, path)
        site = replace(
            site.described_by(files[path]),
            feh=site.feh | files[path].feh,
            suitability=site.suitability or files[path].suitability,
        )
    return replace(site, station=station, suitability=site.suitability or _suitability_by_folder(first))


def _catchments(paths: Sequence[str], records: dict[str, Source]) -> dict[str, Site]:
    """Return the catchments by station. One without a record is named after its file."""
    by_file_name = {Path(source.label).with_suffix(""): station for station, source in records.items()}
    files: dict[str, dict[str, Site]] = defaultdict(dict)
    for path in paths:
        site = read_descriptors(open_sources(path)[0])
        station = _plain_id(site.station)
        if station not in records:
            station = by_file_name.get(Path(path).with_suffix(""), _plain_id(Path(path).stem))
        files[station][path] = site
    return {station: _catchment(station, of_station) for station, of_station in files.items()}


def _with_descriptors(label: str, sites: list[Site]) -> dict[str, Site]:
    """Give the sites the descriptors of pof's own pooling, which are those that vary among them."""
    names = [key for key in FEH_DESCRIPTORS if len({site.feh[key] for site in sites if key in site.feh}) > 1]
    if names:
        inform(Code.DESCRIPTORS_USED, "{file}: the descriptors are {names}", file=label, names=listed(names, 30))
    return {
        site.station: replace(site, descriptors={key: site.feh.get(key, np.nan) for key in names}) for site in sites
    }


def read_dataset(path: str) -> dict[str, Site]:
    """Read the sites of a folder, or the one site of a descriptor file, by station id."""
    paths = dataset_files(path) if Path(path).is_dir() else [path]
    record_paths = {file: None for file in paths if Path(file).suffix.lower() == ".am"}
    records = _records(list(record_paths))
    catchments = _catchments([file for file in paths if file not in record_paths], records)
    if not catchments:
        cause = f"{path}: the folder holds no catchment descriptors (.xml, .cd3 or .csv)"
        raise DataError(cause, "Give the unzipped NRFA Peak Flow Dataset, or a sites table")

    sites = []
    for station, site in catchments.items():
        if station in records:
            statistics = flood_statistics(_accepted_maxima(records[station]))
            # The id is written as the record writes it, so that the two match where the record is an input too.
            written = winfap.station_number(records[station]) or records[station].stem
            site = replace(site, station=written, feh=site.feh | statistics)
        sites.append(site)

    undescribed = [station for station in records if station not in catchments]
    if undescribed:
        text = "{folder}: these stations have annual maxima but no descriptor file, and are left out: {stations}"
        warn(Code.SIDE_FILE_GAPS, text, "Unpack the whole dataset", folder=path, stations=listed(undescribed))
    unrated = [site.station for site in sites if "N" in site.feh and not site.suitability]
    if unrated:
        text = "{folder}: nothing says whether {stations} are suitable for pooling or for QMED"
        remedy = "Keep each gauge in the dataset's sub-folder, such as suitable-for-pooling"
        warn(Code.SIDE_FILE_GAPS, text, remedy, folder=path, stations=listed(unrated))
    return _with_descriptors(path, sites)
