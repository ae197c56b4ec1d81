"""The checksums and the JSON in which a run remembers its work for the next one."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from pof.notes import Note, Severity


def checksum(content: bytes) -> str:
    """Return the SHA-256 of bytes, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def read_json(path: Path) -> dict[str, Any]:
    """Read a file's JSON object, or return an empty one if it is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _json_value(value: Any) -> Any:
    """Return a numpy number as a Python number, and anything else as its text."""
    return value.item() if hasattr(value, "item") else str(value)


def stored_notes(notes: Iterable[Note]) -> list[dict[str, Any]]:
    """Return notes as JSON can hold them. A value that it cannot hold becomes its text."""
    entries = [{field.name: getattr(note, field.name) for field in fields(note)} for note in notes]
    return json.loads(json.dumps(entries, default=_json_value))


def restored_notes(entries: Iterable[dict[str, Any]]) -> list[Note]:
    """Return the notes that `stored_notes` wrote."""
    notes = []
    for entry in entries:
        note = replace(Note(**entry), severity=Severity(entry["severity"]))
        notes.append(note.about_options(*entry.get("idle_options", ())))
    return notes
