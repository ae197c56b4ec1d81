"""The results of a study: the floods of a design table or a run folder, and what a folder records of their origin."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from pof.errors import DataError
from pof.readers.text.source import STANDARD_INPUT, open_sources, read_bytes
from pof.tables.design_reader import DesignFlood, read_design_bytes, read_design_table, read_first_models
from pof.tables.sheet import Sheet

_FLOOD_TABLES = ("design.csv", "volumes.csv")
_QUANTILES = "quantiles.csv"
_MANIFEST = "manifest.json"
_STATUS = "status.csv"


class SiteStatus(NamedTuple):
    """What a run's status table says of one site."""

    files: tuple[str, ...] = ()
    n_years: float = math.nan
    # Why the run gave the site no result, if it gave none.
    failure: str = ""


@dataclass(frozen=True)
class Manifest:
    """The version, the settings and the SHA-256 of the input files of a run."""

    version: str
    settings: Mapping[str, Any]
    checksums: Mapping[str, str]
    station_settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class StudyResults:
    """The floods of a table or a folder, by station. A table without stations has its floods under an empty name."""

    label: str
    floods: Mapping[str, list[DesignFlood]]
    # The files that were read.
    files: tuple[str, ...] = ()
    manifest: Manifest | None = None
    statuses: Mapping[str, SiteStatus] = field(default_factory=dict)

    @classmethod
    def of(cls, label: str, floods: list[DesignFlood], **origin: Any) -> "StudyResults":
        """Group floods by their station."""
        by_station: dict[str, list[DesignFlood]] = {}
        for flood in floods:
            by_station.setdefault(flood.station, []).append(flood)
        return cls(label, by_station, **origin)


def result_files(path: str) -> list[str]:
    """List the files that `read_results` reads for a design table or a run folder."""
    folder = Path(path)
    if not folder.is_dir():
        return [path]
    tables = [name for name in _FLOOD_TABLES if (folder / name).is_file()] or [_QUANTILES]
    return [str(folder / name) for name in (*tables, _MANIFEST, _STATUS) if (folder / name).is_file()]


def _read_manifest(path: str) -> Manifest:
    try:
        entries = json.loads(read_bytes(path))
        by_station = {station: dict(changes) for station, changes in entries.get("station_settings", {}).items()}
        return Manifest(str(entries["version"]), dict(entries["settings"]), dict(entries["sha256"]), by_station)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        remedy = "Restore it, or give the folder's design.csv in place of the folder"
        raise DataError(f"{path}: the manifest cannot be read", remedy) from error


def _read_statuses(path: str) -> dict[str, SiteStatus]:
    sheet = Sheet.find(open_sources(path)[0], "station", "status")
    if sheet is None:
        raise DataError(f"{path}: this is not the status table of a run", "Restore it, or give the folder's design.csv")
    statuses = {}
    columns = [sheet.texts(name) for name in ("station", "status", "reason", "files")]
    for station, status, reason, files, n_years in zip(*columns, sheet.numbers("n_years"), strict=True):
        failure = "" if status == "ok" else reason or status
        statuses[station] = SiteStatus(tuple(filter(None, files.split("; "))), float(n_years), failure)
    return statuses


def _has_rows(path: str) -> bool:
    return b"\n" in read_bytes(path).strip()


def _read_folder(folder: str) -> StudyResults:
    paths = {Path(path).name: path for path in result_files(folder)}
    if not paths.keys() & {*_FLOOD_TABLES, _QUANTILES}:
        remedy = "Give a folder that `pof run` wrote, or a design table"
        raise DataError(f"{folder}: the folder holds no design.csv", remedy)
    manifest = _read_manifest(paths[_MANIFEST]) if _MANIFEST in paths else None
    statuses = _read_statuses(paths[_STATUS]) if _STATUS in paths else {}

    floods = []
    for name in _FLOOD_TABLES:
        if name in paths and _has_rows(paths[name]):
            floods += read_design_table(paths[name])
    if _QUANTILES in paths and _has_rows(paths[_QUANTILES]):
        for flood in read_first_models(paths[_QUANTILES]):
            floods.append(replace(flood, n_years=statuses.get(flood.station, SiteStatus()).n_years))
    if not floods:
        raise DataError(f"{folder}: the run gave no design flood", f"See the reasons in its {_STATUS}")
    return StudyResults.of(folder, floods, files=tuple(paths.values()), manifest=manifest, statuses=statuses)


def read_results(path: str) -> StudyResults:
    """Read a design table, a run folder of any release, or standard input (`-`)."""
    if path != STANDARD_INPUT and Path(path).is_dir():
        return _read_folder(path)
    if path != STANDARD_INPUT and Path(path).is_file():
        return StudyResults.of(path, read_design_table(path), files=(path,))
    label = "standard input" if path == STANDARD_INPUT else path
    return StudyResults.of(label, read_design_bytes(read_bytes(path), label))
