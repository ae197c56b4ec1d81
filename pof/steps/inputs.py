"""Open what a command is given: gauge files, peaks or fits."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from glob import glob
from pathlib import Path

from pof.diagnostics.sense import check_annual
from pof.errors import DataError, UsageError
from pof.models.fitting import Fit
from pof.notes import attempt, inform, send, warn
from pof.numerics.arrays import groups_of
from pof.peaks.pool import PeakPool
from pof.peaks.series import Peaks
from pof.readers.reader import by_name, chosen_stations, read_sources
from pof.readers.reading import Reading
from pof.readers.text.source import Source, open_sources
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS
from pof.settings.options import Settings
from pof.settings.psf import is_psf, read_psf
from pof.steps.executors import in_order
from pof.steps.extraction import annual_peaks, area_of, extract_peaks, load_gauge, read_options, with_history
from pof.tables.files import RUN_OUTPUTS
from pof.tables.fit_reader import read_fits
from pof.tables.peaks import read_peaks
from pof.tables.sheet import Sheet
from pof.wording import listed

# Each file's path, with its contents.
Opened = Sequence[tuple[str, list[Source]]]
_NO_RECORD = re.compile(
    r"(?i)^(readme|licen[cs]e|manifest|makefile|thumbs)\b|\.(md|pdf|docx?|html?|png|jpe?g|svg|ya?ml|psf|py|r|ini)$"
)
_GAUGE_KEYS = (
    "time_column",
    "value_column",
    "station_column",
    "missing_value",
    "decimal",
    "year_start",
    "start",
    "end",
    "threshold",
    "independence",
    "separation",
)


def _records_in(folder: Path) -> list[str]:
    """Its files at any depth, other than hidden ones, the output of a run, and what is plainly no record."""
    found, others = list[str](), list[str]()
    for place, folders, names in os.walk(folder):
        is_run = ".pof" in folders
        folders[:] = sorted(name for name in folders if not name.startswith(".") and not (is_run and name == "reports"))
        for name in sorted(
            name for name in names if not name.startswith((".", "~$")) and not (is_run and name in RUN_OUTPUTS)
        ):
            (others if _NO_RECORD.search(name) else found).append(os.path.join(place, name))
    if not found:
        raise DataError(f"{folder}: the folder holds no gauge file. Check the path.")
    if others:
        inform(f"{folder}: not read, as they are no records: {listed(Path(path).name for path in others)}.")
    return found


def expanded(patterns: Sequence[str]) -> list[str]:
    """Globs are expanded here too, for configs and for lists too long for a shell."""
    paths = []
    for pattern in patterns:
        if Path(pattern).is_dir():
            paths += _records_in(Path(pattern))
        elif Path(pattern).exists() or not set("*?[") & set(pattern):
            paths.append(pattern)
        elif found := sorted(path for path in glob(pattern, recursive=True) if Path(path).is_file()):
            paths += found
        else:
            raise DataError(f"{pattern}: no file matches. Check the pattern.")
    return list(dict.fromkeys(paths))


def with_specification(settings: Settings) -> Settings:
    """A PeakFQ specification file names its data, its stations and its level."""
    given = [path for path in settings.input if is_psf(path)]
    if len(given) + bool(settings.psf and settings.psf not in given) > 1:
        raise UsageError("Only one .psf file can be used at a time. Run each on its own.")
    path = settings.psf or next(iter(given), None)
    if path is None:
        return settings
    spec = read_psf(path)
    data = [path for path in settings.input if not is_psf(path)]
    if not data and spec.data_file is None:
        raise UsageError(f"{path} has no `I` line that names the peaks. Give their file too.")
    defaults = {"level": spec.level} | ({} if data else {"station": list(spec.stations)})
    return Settings().updated(defaults | settings.stated() | {"psf": path, "input": data or [str(spec.data_file)]})


def open_inputs(settings: Settings) -> Opened:
    if not settings.input:
        raise UsageError("There is no input. Name a file, or - for standard input.")
    return [(path, open_sources(path, settings.encoding)) for path in expanded(settings.input)]


def _hint_at_parts(gauges: dict[str, list[Reading]], nameless: int) -> None:
    if nameless != len(gauges):
        return
    spans = sorted(
        (min(r.times.time.min() for r in parts), max(r.times.time.max() for r in parts)) for parts in gauges.values()
    )
    if len(gauges) > 1 and all(end <= start for (_, end), (start, _) in zip(spans, spans[1:], strict=False)):
        warn(
            f"{listed(gauges)} follow one another in time. If they are parts of one record, --station NAME joins them."
        )


def gauge_readings(opened: Opened, settings: Settings) -> dict[str, list[Reading]]:
    beside = {Path(path).resolve() for path in settings.side_files}
    records = [
        (path, sources) for path, sources in opened if not beside or Path(path).resolve() not in beside
    ] or opened
    read = partial(attempt, partial(read_sources, options=read_options(settings)))
    found: list[tuple[str, str, Reading]] = []
    tried = in_order(read, [sources for _, sources in records], settings.jobs, "Reading")
    for (path, _), (named, messages) in zip(records, tried, strict=True):
        for message in messages:
            send(message)
        if isinstance(named, DataError):
            raise named
        found += [(path, name, reading) for name, reading in named]
    gauges = by_name(found, settings.station)
    _hint_at_parts(gauges, sum(not reading.site.station for _, _, reading in found))
    return gauges


@dataclass(frozen=True)
class Loaded:
    peaks: Peaks
    # All the independent peaks of a continuous record.
    pool: PeakPool | None = None


def _annual_file(readings: list[Reading], settings: Settings) -> Loaded:
    gauge = load_gauge(readings, settings)
    if isinstance(gauge, Record) or not gauge.annual:
        kind = f"a {gauge.kind} record" if isinstance(gauge, Record) else "a list with several peaks a year"
        raise DataError(
            f"{listed(gauge.provenance.files)} is {kind}, not annual maxima. Run `pof extract` on it first."
        )
    return Loaded(annual_peaks(gauge, settings))


def _gauge_file(readings: list[Reading], settings: Settings, for_design: bool) -> Loaded:
    extraction = extract_peaks(load_gauge(readings, settings), settings, for_design)
    return Loaded(extraction.peaks, extraction.pool)


def _peaks_table(sheet: Sheet, station: str, settings: Settings) -> Loaded:
    peaks = read_peaks(sheet, station, settings.date_format, settings.n_years)
    if settings.minima and not peaks.minima and (peaks.pot is not None or sheet.has("extreme")):
        raise UsageError(f"{sheet.grid.label} holds maxima. Run `pof extract --minima` on the gauge record.")
    if settings.instantaneous and peaks.site.values_are != ESTIMATED_PEAKS:
        raise UsageError(
            f"{sheet.grid.label} is a peaks table, and lacks the days around each flood. "
            "Give --instantaneous to `pof extract`, or give the daily record here."
        )
    site = replace(peaks.site, unit=settings.unit or peaks.site.unit, area_km2=area_of(settings) or peaks.site.area_km2)
    peaks = replace(peaks, minima=peaks.minima or settings.minima, site=site)
    check_annual(site, peaks.annual, peaks.minima)
    return Loaded(with_history(peaks.converted(settings.to_unit) if settings.to_unit else peaks, settings))


def station_peaks(opened: Opened, settings: Settings, extracting: str = "") -> dict[str, Callable[[], Loaded]]:
    """How to get each station's peaks, from peaks tables or from files of annual peaks.

    Gauge records are taken too when `extracting` is `all`, or `design` to spare the choice of a threshold.
    """
    found: dict[str, Callable[[], Loaded]] = {}
    others = []
    for path, sources in opened:
        if Sheet.find(sources[0], "model", "scale") is not None:
            raise DataError(f"{sources[0].label} is a fit table. Give it to `pof quantiles` or `pof probability`.")
        sheet = Sheet.find(sources[0], "series", "year", "value")
        if sheet is None:
            others.append((path, sources))
            continue
        settings.warn_unused(_GAUGE_KEYS, "on a peaks table; it belongs to `pof extract`")
        stations = sheet.texts("station", default=settings.station[0] if len(settings.station) == 1 else sheet.stem)
        for station, rows in groups_of(stations).items():
            if station in found:
                raise DataError(
                    f"{sheet.grid.label}: station {station} is in an earlier table too. Give each station once."
                )
            found[station] = partial(_peaks_table, sheet.rows(rows), station, settings)
    if others:
        settings.warn_unused(("n_years",), "on a file of annual peaks")
        gauges = gauge_readings(others, settings.updated({"station": ()}) if found else settings)
        load = partial(_gauge_file, for_design=extracting == "design") if extracting else _annual_file
        found |= {station: partial(load, readings, settings) for station, readings in gauges.items()}
    return {station: found[station] for station in chosen_stations(found, settings.station)}


def station_fits(opened: Opened, settings: Settings) -> list[Fit]:
    fits = []
    for _, sources in opened:
        sheet = Sheet.find(sources[0], "model", "scale")
        if sheet is None:
            raise DataError(
                f"{sources[0].label} is not a fit table: it lacks the columns model and scale. Make one with `pof fit`."
            )
        fits += read_fits(sheet)
    stations = set(chosen_stations(dict.fromkeys(fit.site.station for fit in fits), settings.station))
    return [fit for fit in fits if fit.site.station in stations]
