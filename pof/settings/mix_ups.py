"""Advice for a file that is given where an identifier belongs, or the reverse: --site for --sites, and the like."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from pof.errors import PofError
from pof.notes import warn_unused
from pof.settings.options import Settings

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".parquet", ".json", ".xml")
_ADVICE = {
    "site": "--site takes the identifier of a site. Give a table of sites with --sites-file (or --sites)",
    "sites": "Check the path of --sites. To choose a site by its identifier, give --only-site (or --site)",
    "station": (
        "--station takes the identifier of a station. Give a list of stations to `pof run` with --station-settings "
        "(or --stations), and a table of sites with --sites-file (or --sites)"
    ),
    "stations": (
        "Check the path of --stations. To choose a station by its identifier, give --only-station (or --station)"
    ),
}


def _looks_like_file(text: str) -> bool:
    # A bare word does not count, since a record or a folder of results is often named for its station.
    return text.lower().endswith(_TABLE_ENDINGS) or (bool(os.path.dirname(text)) and os.path.exists(text))


def _advice_by_value(settings: Settings) -> dict[str, str]:
    """Return advice for each value that seems to be meant for the option of nearly the same name."""
    advice = {}
    for key in ("site", "station"):
        for identifier in getattr(settings, key):
            if _looks_like_file(identifier):
                advice[identifier] = _ADVICE[key]
    for key in ("sites", "stations"):
        path = getattr(settings, key)
        if isinstance(path, str) and not os.path.exists(path) and not _looks_like_file(path):
            advice[path] = _ADVICE[key]
    return advice


def _warn_of_files_as_stations(settings: Settings) -> None:
    """Give a hint only, because any text can name a record that has no name."""
    template = "'{station}' is taken as the name of a station, and not as a file. {advice}"
    for station in filter(_looks_like_file, settings.station):
        warn_unused(template, station=station, advice=_ADVICE["station"])


@contextmanager
def explaining_mix_ups(settings: Settings) -> Iterator[None]:
    """Name the right option in the remedy of an error about a value that was given to the wrong one.

    Nothing is refused here, because a station may have the name of a file.
    """
    try:
        yield
    except PofError as error:
        for value, advice in _advice_by_value(settings).items():
            if value in error.cause and not error.refusal:
                raise type(error)(error.cause, advice) from error
        _warn_of_files_as_stations(settings)
        raise
    _warn_of_files_as_stations(settings)
