"""The file of one downloaded series: what it holds, and whether its data have changed."""

import hashlib
import json
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from pof.notes import collect
from pof.readers.formats import read_source
from pof.readers.formats.services import FETCHED
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.source import Source
from pof.services.agencies import Reply
from pof.services.pages import FEATURES

_CHECKSUM = "data_sha256"
# These keys, in lower case, differ between two downloads of the same data.
_INCIDENTAL_KEYS = {"timestamp", "links", "last_modified", _CHECKSUM}


def _as_text(value: Any) -> str:
    return json.dumps(value, sort_keys=True)


def _data_of(value: Any) -> Any:
    """Return JSON without its time stamps, its links, and the ids and the order of its features."""
    if isinstance(value, list):
        return [_data_of(item) for item in value]
    if not isinstance(value, dict):
        return value
    data = {key: _data_of(item) for key, item in value.items() if key.lower() not in _INCIDENTAL_KEYS}
    if "properties" in data:
        # A service may number its rows afresh for each reply.
        data.pop("id", None)
    if isinstance(data.get(FEATURES), list):
        data[FEATURES].sort(key=_as_text)
    return data


def _data_checksum(document: dict[str, Any]) -> str:
    """Return the SHA-256 of a file's series and site, which does not depend on when or whence they came."""
    origin = {key: value for key, value in document[FETCHED].items() if key not in ("address", "date")}
    return hashlib.sha256(_as_text(_data_of(document | {FETCHED: origin})).encode()).hexdigest()


@dataclass(frozen=True)
class SeriesFile:
    """The content that a series' file has, or is to have."""

    path: Path
    content: bytes

    @classmethod
    def of(cls, path: Path, series: Reply, site: Reply) -> Self:
        """Return a reply as it is saved, headed by its address, its date, its site and its checksum."""
        date = datetime.now(UTC).isoformat(timespec="seconds")
        origin = {"address": series.address, "date": date, "site": site.document}
        document = {FETCHED: origin} | {key: value for key, value in series.document.items() if key != FETCHED}
        origin[_CHECKSUM] = _data_checksum(document)
        return cls(path, json.dumps(document, ensure_ascii=False).encode())

    @cached_property
    def _document(self) -> dict[str, Any] | None:
        """The parsed content, or None if it is not laid out as pof saves it."""
        try:
            document = json.loads(self.content)
        except (ValueError, RecursionError):
            return None
        return document if isinstance(document, dict) and isinstance(document.get(FETCHED), dict) else None

    @cached_property
    def checksum(self) -> str | None:
        """The SHA-256 of the data as they are now."""
        return _data_checksum(self._document) if self._document else None

    @property
    def stated_checksum(self) -> str | None:
        """The SHA-256 of the data as they were downloaded. Release 1.2 did not record it."""
        return self._document[FETCHED].get(_CHECKSUM) if self._document else None

    @property
    def is_edited(self) -> bool:
        """Whether the file is known not to be as pof saved it."""
        return self._document is None or self.stated_checksum not in (None, self.checksum)

    @cached_property
    def readings(self) -> list[Reading]:
        """The content as any command will read it."""
        with collect():
            return read_source(Source(str(self.path), self.path.stem, self.content), ReadOptions())

    @property
    def flow_readings(self) -> list[Reading]:
        """The readings that hold any flow."""
        return [each for each in self.readings if each.site.quantity == "flow" and np.isfinite(each.value).any()]

    @cached_property
    def flows(self) -> set[tuple[str, float]]:
        """The date, or else the year, and the value of every flow."""
        flows: set[tuple[str, float]] = set()
        for reading in self.flow_readings:
            times = reading.times
            dates = np.datetime_as_string(times.time, unit="D")
            if times.year is not None:
                dates = np.where(np.isnat(times.time), times.year.astype(str), dates)
            has_value = np.isfinite(reading.value)
            flows.update(zip(dates[has_value].tolist(), reading.value[has_value].tolist(), strict=True))
        return flows
