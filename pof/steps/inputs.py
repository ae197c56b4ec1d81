"""Open what a command is given: gauge files, peaks or fits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from glob import glob
from pathlib import Path

from pof.errors import DataError, UsageError
from pof.messages import listed, warn
from pof.models.fitting import Fit
from pof.peaks.annual import annual_series
from pof.peaks.series import Peaks
from pof.readers.reader import by_name, chosen_stations, read_sources
from pof.readers.reading import Reading
from pof.readers.text.source import Source, open_sources
from pof.records.record import Record
from pof.settings.options import Settings
from pof.settings.psf import is_psf, read_psf
from pof.steps.extraction import load_gauge, read_options
from pof.tables.fit_reader import read_fits
from pof.tables.peaks import read_peaks
from pof.tables.sheet import Sheet

# Each file's path, with its contents.
Opened = Sequence[tuple[str, list[Source]]]
_GAUGE_KEYS = (
    "time_column",
    "value_column",
    "station_column",
    "missing_value",
    "decimal",
    "year_start",
    "start",
    "end",
)


def expanded(patterns: Sequence[str]) -> list[str]:
    """Globs are expanded here too, for configs and for lists too long for a shell."""
    paths = []
    for pattern in patterns:
        if Path(pattern).exists() or not set("*?[") & set(pattern):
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
    spans = sorted(
        (min(r.times.time.min() for r in parts), max(r.times.time.max() for r in parts)) for parts in gauges.values()
    )
    if nameless == len(gauges) > 1 and all(
        end <= start for (_, end), (start, _) in zip(spans, spans[1:], strict=False)
    ):
        warn(
            f"{listed(gauges)} follow one another in time. If they are parts of one record, --station NAME joins them."
        )


def gauge_readings(opened: Opened, settings: Settings) -> dict[str, list[Reading]]:
    found = [(path, *pair) for path, sources in opened for pair in read_sources(sources, read_options(settings))]
    gauges = by_name(found, settings.station)
    _hint_at_parts(gauges, sum(not reading.site.station for _, _, reading in found))
    return gauges


def _annual_file(readings: list[Reading], settings: Settings) -> Peaks:
    gauge = load_gauge(readings, settings)
    if isinstance(gauge, Record) or not gauge.annual:
        kind = f"a {gauge.kind} record" if isinstance(gauge, Record) else "a list with several peaks a year"
        raise DataError(
            f"{listed(gauge.provenance.files)} is {kind}, not annual maxima. Run `pof extract` on it first."
        )
    return Peaks(gauge.site, annual_series(gauge, settings.min_coverage, settings.minima), minima=settings.minima)


def _peaks_table(sheet: Sheet, station: str, settings: Settings) -> Peaks:
    peaks = read_peaks(sheet, station, settings.date_format, settings.n_years)
    if settings.minima and not peaks.minima and (peaks.pot is not None or sheet.has("extreme")):
        raise UsageError(f"{sheet.grid.label} holds maxima. Run `pof extract --minima` on the gauge record.")
    return replace(
        peaks, minima=peaks.minima or settings.minima, site=replace(peaks.site, unit=settings.unit or peaks.site.unit)
    )


def station_peaks(opened: Opened, settings: Settings) -> dict[str, Callable[[], Peaks]]:
    """How to get each station's peaks, from peaks tables or from files of annual peaks."""
    found: dict[str, Callable[[], Peaks]] = {}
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
        for station in dict.fromkeys(stations):
            if station in found:
                raise DataError(
                    f"{sheet.grid.label}: station {station} is in an earlier table too. Give each station once."
                )
            found[station] = partial(_peaks_table, sheet.rows(stations == station), station, settings)
    if others:
        settings.warn_unused(("n_years",), "on a file of annual peaks")
        gauges = gauge_readings(others, settings.updated({"station": ()}) if found else settings)
        found |= {station: partial(_annual_file, readings, settings) for station, readings in gauges.items()}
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
