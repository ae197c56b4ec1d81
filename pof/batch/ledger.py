"""Which files of an output folder are pof's own. No other is ever replaced or deleted."""

import hashlib
import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from pof.errors import UsageError
from pof.notes import Note, Severity
from pof.tables.files import write_file
from pof.wording import listed

MANIFEST = "manifest.json"
_OUTPUT_NAME = re.compile(r"(reports/)?[\w.-]+\.(csv|html|geojson|xlsx)")
_ANY_CONTENT = "*"


def checksum(content: bytes) -> str:
    """Return the SHA-256 of bytes, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def read_json(path: Path) -> dict[str, Any]:
    """Read a file's JSON object, or return an empty one if it is missing or damaged."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


class Ledger:
    """The SHA-256 of each file that a run wrote, from the manifest and from a journal.

    The journal has each file before the file is in place, so a run that is killed leaves nothing unaccounted for.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._journal = folder, folder / ".pof" / "written"
        self._written: dict[str, set[str]] = defaultdict(set)
        self._digests: dict[str, str | None] = {}
        manifest = read_json(folder / MANIFEST)
        if {"version", "settings", "station_settings", "sha256", "outputs"} <= set(manifest):
            self._written[MANIFEST].add(_ANY_CONTENT)
            # Version 1.0 listed its outputs without their checksums.
            for name in filter(_OUTPUT_NAME.fullmatch, map(str, manifest["outputs"])):
                self._written[name].add(manifest.get("output_sha256", {}).get(name, _ANY_CONTENT))
        if self._journal.is_file():
            for digest, name in re.findall(r"(?m)^(\w{64}) (.+)$", self._journal.read_text(errors="replace")):
                self._written[name].add(digest)

    def adopt(self, name: str, digest: str) -> None:
        """Record that a run wrote a file with this checksum."""
        self._written[name].add(digest)

    def digest(self, name: str) -> str | None:
        """Return a file's checksum: None if nothing has its name, and empty if that is not a plain file."""
        if name not in self._digests:
            path = self._folder / name
            plain = path.is_file() and not path.is_symlink()
            self._digests[name] = checksum(path.read_bytes()) if plain else "" if os.path.lexists(path) else None
        return self._digests[name]

    def owns(self, name: str) -> bool:
        """Tell whether a file is there as a run wrote it."""
        return bool(self.digest(name)) and not self._written[name].isdisjoint({self.digest(name), _ANY_CONTENT})

    def check(self, names: Iterable[str]) -> None:
        """Raise UsageError if any of these files is there and is not as a run wrote it."""
        if foreign := [name for name in names if self.digest(name) is not None and not self.owns(name)]:
            one = len(foreign) == 1
            raise UsageError(
                f"{self._folder} holds {listed(foreign)}, which no pof run wrote or which "
                f"{('was' if one else 'were')} changed since, and which a run would replace",
                f"Move {('it' if one else 'them')}, or choose another -o",
            )

    def write(self, name: str, content: bytes | Iterable[bytes]) -> None:
        """Write a file atomically and enter it in the journal, refusing to replace one that is not pof's."""
        self.check([name])
        digest = hashlib.sha256()

        def pieces() -> Iterator[bytes]:
            for piece in [content] if isinstance(content, bytes) else content:
                digest.update(piece)
                yield piece

        def note() -> None:
            with self._journal.open("a") as journal:
                journal.write(f"\n{digest.hexdigest()} {name}\n")
            self.adopt(name, digest.hexdigest())
            del self._digests[name]

        write_file(self._folder / name, pieces(), note)
        self._digests[name] = digest.hexdigest()

    def remove_all_but(self, kept: Iterable[str]) -> None:
        """Delete the other outputs of earlier runs, which would pass for current results."""
        for name in set(filter(_OUTPUT_NAME.fullmatch, self._written)) - set(kept):
            if self.owns(name):
                (self._folder / name).unlink()
                self._digests[name] = None

    def close(self) -> None:
        """Delete the journal, once the manifest lists every file."""
        self._journal.unlink(missing_ok=True)


def stored_notes(notes: Iterable[Note]) -> list[dict[str, Any]]:
    """Return notes as JSON can hold them. A value that it cannot hold becomes its text."""
    plain = [{part.name: getattr(own, part.name) for part in fields(own)} for own in notes]
    return json.loads(json.dumps(plain, default=lambda x: getattr(x, "item", x.__str__)()))


def restored_notes(stored: Iterable[dict[str, Any]]) -> list[Note]:
    """Return the notes that `stored_notes` wrote."""
    return [
        replace(Note(**own), severity=Severity(own["severity"])).about_options(*own.get("idle_options", ()))
        for own in stored
    ]
