"""The script that calls HEC's `hecdss`. Each line of its input is a request in JSON, and gets one line in reply.

It imports nothing of pof, so that it starts quickly. What the library prints goes to standard error.
"""

import ctypes
import faulthandler
import json
import os
import sys
from datetime import datetime, timedelta
from typing import Any

_EPOCH = datetime(1970, 1, 1)
_SECOND = timedelta(seconds=1)
_ERRORS_ONLY = 1
# A damaged file can send the library into an endless loop.
_MOST_SECONDS_A_REQUEST = 300
_TEXT_BYTES = 80
# The library counts time in 32 bits, which overflow after 68 years of seconds.
_OVERFLOW = 2**32


def _catalogue(file: Any) -> list[tuple[str, str]]:
    from hecdss.record_type import RecordType

    catalogue = file.get_catalog()
    # The library would read a block that it cannot find as missing values. Only this call tells the two apart.
    for pathname in catalogue.uncondensed_paths:
        if file._native.hec_dss_recordType(pathname) < 0:
            raise LookupError(f"its catalogue lists {pathname}, which cannot be found")
    kinds = (RecordType.RecordTypeFromInt(number).name for number in catalogue.rawRecordTypes)
    return list(zip(catalogue.uncondensed_paths, kinds, strict=False))


def _unit_of_block(file: Any, block: str) -> str:
    """Return the unit of one block. `hecdss` has no call for it, and gives a whole series the unit of one block."""
    unit = ctypes.create_string_buffer(_TEXT_BYTES)
    data_type = ctypes.create_string_buffer(_TEXT_BYTES)
    native = file._native
    native.dll.hec_dss_tsRetrieveInfo(native.handle, block.encode(), unit, _TEXT_BYTES, data_type, _TEXT_BYTES)
    return unit.value.decode(errors="replace").strip()


def _seconds(time: datetime) -> int:
    return (time.replace(tzinfo=None) - _EPOCH) // _SECOND


def _without_overflow(seconds: list[int], blocks: list[str]) -> list[int]:
    """Correct the times that overflowed, given that they rise from the date of the first block."""
    earliest = min(_seconds(datetime.strptime(block.split("/")[4], "%d%b%Y")) for block in blocks)
    corrected = []
    for count in seconds:
        earliest += (count - earliest) % _OVERFLOW
        corrected.append(earliest)
    return corrected


def _get(file: Any, pathname: str, blocks: list[str]) -> dict[str, Any]:
    from hecdss import IrregularTimeSeries

    series = file.get(pathname)
    seconds = [_seconds(time) for time in series.times]
    if isinstance(series, IrregularTimeSeries) and series.time_granularity_seconds == 1:
        seconds = _without_overflow(seconds, blocks)
    return {
        "seconds": seconds,
        "block_units": sorted({_unit_of_block(file, block) for block in blocks} - {""}),
        "values": series.values.tolist(),
        "quality": list(series.quality),
        "unit": series.units,
        "data_type": series.data_type,
    }


def _put(file: Any, pathname: str, seconds: list[int], values: list[float], unit: str, data_type: str) -> int:
    from hecdss import IrregularTimeSeries, RegularTimeSeries

    times = [_EPOCH + count * _SECOND for count in seconds]
    described = {"times": times, "units": unit, "data_type": data_type, "path": pathname}
    if not pathname.split("/")[5].startswith("IR-"):
        return file.put(RegularTimeSeries.create(values, **described))
    # Minutes do not overflow.
    granularity = 1 if any(count % 60 for count in seconds) else 60
    return file.put(IrregularTimeSeries.create(values, time_granularity_seconds=granularity, **described))


class _Library:
    """The requests that can be made."""

    def load(self) -> None:
        from hecdss import HecDss

        HecDss.set_global_debug_level(_ERRORS_ONLY)
        self.open_file = HecDss

    def open(self, name: str) -> None:
        self.file = self.open_file(name)

    def close(self) -> None:
        self.file.close()

    def catalogue(self) -> list[tuple[str, str]]:
        return _catalogue(self.file)

    def get(self, pathname: str, blocks: list[str]) -> dict[str, Any]:
        return _get(self.file, pathname, blocks)

    def put(self, *series: Any) -> int:
        return _put(self.file, *series)

    def delete(self, pathname: str) -> int:
        return self.file.delete(pathname)


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    library = _Library()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        faulthandler.dump_traceback_later(_MOST_SECONDS_A_REQUEST, exit=True)
        try:
            reply = {"result": getattr(library, name)(*arguments)}
        except Exception as error:
            # The library raises the bare class.
            reply = {"error": str(error) or type(error).__name__}
        faulthandler.cancel_dump_traceback_later()
        replies.write(json.dumps(reply) + "\n")
        replies.flush()


if __name__ == "__main__":
    _serve()
