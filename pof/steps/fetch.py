"""`pof fetch`: each gauge's daily flows and annual peaks, saved as the agency gave them, with its site."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import attempt, collect, warn
from pof.readers.assembly import assemble
from pof.readers.formats import read_source
from pof.readers.formats.services import FETCHED
from pof.readers.reading import ReadOptions
from pof.readers.text.source import Source
from pof.settings.options import Settings
from pof.steps.executors import shown_progress
from pof.steps.outcome import Outcome
from pof.tables.files import write_file
from pof.tables.gauges import gauge_row
from pof.tables.results import FETCH_COLUMNS
from pof.tables.table import Row, Table
from pof.wording import listed


def _named(text: str) -> tuple[str, str]:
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


def _summary(path: Path, content: bytes, station: str) -> Row | None:
    """Read a reply as any command will, so that no file is saved that cannot be used. None if it holds no flow."""
    with collect():
        readings = read_source(Source(str(path), path.stem, content), ReadOptions())
        flows = [
            reading for reading in readings if reading.site.quantity == "flow" and np.isfinite(reading.value).any()
        ]
        if others := {reading.site.station for reading in readings} - {station, station.lstrip("0")}:
            raise DataError(f"The reply is of another gauge, {listed(sorted(others))}", "Check the address")
        return {**gauge_row(assemble(flows), []), "file": str(path)} if flows else None


def _file_content(reply: dict[str, Any], address: str, site: dict[str, Any]) -> bytes:
    """Return a reply as it is saved, headed by its address, its date and its site."""
    origin = {"address": address, "date": datetime.now(UTC).isoformat(timespec="seconds"), "site": site}
    return json.dumps({FETCHED: origin} | reply, ensure_ascii=False).encode()


def _fetched(client: Any, settings: Settings, gauge: tuple[str, str]) -> list[Row]:
    """Download all of a gauge, and only then save it."""
    from pof.services.agencies import AGENCIES, DAILY, PEAKS, SITE
    from pof.services.connection import Connection, NothingThere

    source, station = gauge
    files = {}
    rows: list[Row] = []
    agency = AGENCIES[source]
    root = agency.root(settings.service_url)
    try:
        site = agency.download(Connection(client, root), root, station, SITE)
    except NothingThere as error:
        raise DataError(f"The service does not know this gauge ({error.cause.lower()})", "Check its id") from None
    for what, title in ((DAILY, "daily flows"), (PEAKS, "annual peaks")):
        connection = Connection(client, root)
        path = Path(str(settings.output), f"{source}_{station}_{what}.json")
        row = None
        with suppress(NothingThere):
            reply = agency.download(connection, root, station, what)
            content = _file_content(reply, connection.address, site)
            row = _summary(path, content, station)
            if row:
                files[path] = content
                rows.append({**row, "source": source})
        if not row and path.exists():
            raise DataError(f"The reply has no {title}, so the saved files are kept as they are", "Try again later")
        if not row:
            warn(Code.NO_VALUES, "The service has no {title} of this gauge", title=title)
    if not files:
        raise DataError("The replies are empty: the gauge has no flows", "Check that it measures discharge")
    for path, content in files.items():
        write_file(path, content)
    return rows


def fetch(settings: Settings) -> Outcome:
    """Download each gauge. One that fails stops no other, and leaves its files as they were."""
    if not (find_spec("httpx") and find_spec("dataretrieval")):
        raise DataError("Downloads need pof's `fetch` extra", "Install pof[fetch]")
    import httpx

    if not settings.input or not settings.output or Path(settings.output).is_file():
        raise UsageError("Name the gauges and a folder", "For example, run `pof fetch usgs:03335000 -o gauges`")
    if settings.service_url and not re.match(r"https?://[^/?#\s]+[^?#\s]*$", settings.service_url):
        raise UsageError("--service-url must begin with http:// or https://, and have no query", "Correct the address")
    settings.warn_unused(("jobs", "scheduler", "seed"), "on downloads, which are made one at a time")
    gauges = {":".join(gauge): gauge for gauge in map(_named, settings.input)}
    outcome = Outcome()
    with httpx.Client() as client:
        tried = map(partial(attempt, partial(_fetched, client, settings)), gauges.values())
        rows_by_gauge = outcome.keep_results(gauges, shown_progress.get()(tried, len(gauges), "Fetching"))
    outcome.table = Table(FETCH_COLUMNS, [row for rows in rows_by_gauge.values() for row in rows])
    return outcome
