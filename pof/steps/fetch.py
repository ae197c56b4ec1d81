"""`pof fetch`: each gauge's daily flows and annual peaks, saved as the agency gave them, with its site."""

import re
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from pof.errors import DataError, UsageError
from pof.notes import attempt
from pof.settings.options import Settings
from pof.steps.executors import shown_progress
from pof.steps.outcome import Outcome
from pof.tables.results import FETCH_COLUMNS
from pof.tables.table import Table
from pof.wording import listed


def _source_and_station(text: str) -> tuple[str, str]:
    """Split SOURCE:ID, or raise UsageError."""
    from pof.services.agencies import AGENCIES

    source, _, station = text.strip().partition(":")
    source = source.lower()
    station = station.upper().removeprefix("USGS-")
    if source not in AGENCIES:
        known = listed(f"{name}:{agency.example}" for name, agency in AGENCIES.items())
        raise UsageError(f"'{text}' names no source that pof knows", f"Write a gauge as one of {known}")
    if not AGENCIES[source].knows(station):
        raise UsageError(
            f"'{station}' is not a station id of {source}",
            f"Write it in full, as in {source}:{AGENCIES[source].example}",
        )
    return source, station


def fetch(settings: Settings) -> Outcome:
    """Download each gauge. One that fails stops no other, and leaves its files as they were."""
    if not find_spec("httpx"):
        raise DataError("Downloads need pof's `fetch` extra", "Install pof[fetch]")
    import httpx

    from pof.steps.fetch_gauge import Downloader

    if not settings.input or not settings.output or Path(settings.output).is_file():
        raise UsageError("Name the gauges and a folder", "For example, run `pof fetch usgs:03335000 -o gauges`")
    if settings.service_url and not re.match(r"https?://[^/?#\s]+[^?#\s]*$", settings.service_url):
        raise UsageError("--service-url must begin with http:// or https://, and have no query", "Correct the address")
    idle_keys = ("scheduler", "seed") if settings.jobs == 1 else ("jobs", "scheduler", "seed")
    settings.warn_unused(idle_keys, "on downloads, which are made one at a time")
    gauges = {":".join(gauge): gauge for gauge in map(_source_and_station, settings.input)}
    outcome = Outcome()
    with httpx.Client() as client:
        downloader = Downloader(client, Path(settings.output), settings.service_url, settings.force)
        attempts = map(partial(attempt, downloader.fetch), gauges.values())
        rows_by_gauge = outcome.keep_results(gauges, shown_progress.get()(attempts, len(gauges), "Fetching"))
    outcome.table = Table(FETCH_COLUMNS, [row for rows in rows_by_gauge.values() for row in rows])
    return outcome
