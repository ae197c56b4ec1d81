"""What a file is, by its first bytes."""

import re

from pof.errors import DataError

SQLITE = b"SQLite format 3\0"
NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
PARQUET = b"PAR1"
DSS = b"ZDSS"
_UNPACK = "Unpack it first"
_EXPORT = "Export the record as CSV"
_COPY = "Copy its numbers into a CSV file"
_HTML = rb"(?i:(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table))"
_UNREAD = (
    (rb"%PDF-", "a PDF document", _COPY),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "an image", _COPY),
    (rb"\{\\rtf", "an RTF document", _COPY),
    (rb".{4}Standard (Jet|ACE) DB", "a Microsoft Access database", _EXPORT),
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _EXPORT),
    (rb"MATLAB \d", "a MATLAB file", _EXPORT),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "Save it as Parquet"),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"\x80[\x02-\x05][\x95c]", "a Python pickle", _EXPORT),
    (rb"GRIB", "a GRIB file", _EXPORT),
    (rb"\x00\x00\x27\x0a", "a shapefile", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\x00 ]", "a tar archive", _UNPACK),
    (_HTML, "a web page (HTML)", "Download the data file itself, or save the table as CSV"),
)


def is_binary(data: bytes) -> bool:
    """Tell whether bytes are of a binary kind that pof reads: Parquet, SQLite, HEC-DSS or NetCDF."""
    return data.startswith((PARQUET, SQLITE, DSS, *NETCDF))


def refuse_unread(data: bytes, label: str) -> None:
    """Raise DataError, with a remedy, if bytes are of a known kind that pof does not read."""
    for pattern, kind, remedy in _UNREAD:
        if re.match(pattern, data[:600], re.DOTALL):
            raise DataError(f"{label}: this is {kind}, which pof does not read", remedy)
