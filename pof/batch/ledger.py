"""Which files of an output folder pof wrote. No other file is ever replaced or deleted."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from pof.batch.storage import checksum, read_json
from pof.errors import UsageError
from pof.tables.files import write_file
from pof.wording import listed

MANIFEST = "manifest.json"
# A manifest with all these keys is pof's, and not another program's.
_MANIFEST_KEYS = {"version", "settings", "station_settings", "sha256", "outputs"}
_OUTPUT_NAME = re.compile(r"(reports/)?[\w.-]+\.(csv|html|docx|geojson|xlsx)")
_JOURNAL_LINE = re.compile(r"(?m)^(\w{64}) (.+)$")
_ANY_CONTENT = "*"


def _file_checksum(path: Path) -> str | None:
    if path.is_file() and not path.is_symlink():
        return checksum(path.read_bytes())
    if os.path.lexists(path):
        return ""
    return None


class Ledger:
    """The SHA-256 of each file that a run wrote, from the manifest and from a journal.

    The journal has each file before the file is in place, so a run that is killed leaves nothing unaccounted for.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._journal = folder / ".pof" / "written"
        # By file name: the checksums that runs have written, and the checksum of what is there now.
        self._written: dict[str, set[str]] = defaultdict(set)
        self._on_disk: dict[str, str | None] = {}
        self._read_manifest()
        self._read_journal()

    def _read_manifest(self) -> None:
        manifest = read_json(self._folder / MANIFEST)
        if not _MANIFEST_KEYS.issubset(manifest):
            return
        self.adopt(MANIFEST, _ANY_CONTENT)
        # Release 1.0 listed its outputs without their checksums.
        checksums = manifest.get("output_sha256", {})
        for name in map(str, manifest["outputs"]):
            if _OUTPUT_NAME.fullmatch(name):
                self.adopt(name, checksums.get(name, _ANY_CONTENT))

    def _read_journal(self) -> None:
        if not self._journal.is_file():
            return
        for digest, name in _JOURNAL_LINE.findall(self._journal.read_text(encoding="utf-8", errors="replace")):
            self.adopt(name, digest)

    def adopt(self, name: str, digest: str) -> None:
        """Record that a run wrote a file with this checksum."""
        self._written[name].add(digest)

    def digest(self, name: str) -> str | None:
        """Return a file's checksum: None if nothing has its name, and empty if that is not a plain file."""
        if name not in self._on_disk:
            self._on_disk[name] = _file_checksum(self._folder / name)
        return self._on_disk[name]

    def owns(self, name: str) -> bool:
        """Tell whether a file is there as a run wrote it."""
        digest = self.digest(name)
        if not digest:
            return False
        return digest in self._written[name] or _ANY_CONTENT in self._written[name]

    def is_foreign(self, name: str) -> bool:
        """Tell whether something of this name is there, and is not as a run wrote it."""
        return self.digest(name) is not None and not self.owns(name)

    def check(self, names: Iterable[str]) -> None:
        """Raise UsageError if any of these files is there and is not as a run wrote it."""
        foreign = [name for name in names if self.is_foreign(name)]
        if not foreign:
            return
        verb = "was" if len(foreign) == 1 else "were"
        pronoun = "it" if len(foreign) == 1 else "them"
        raise UsageError(
            f"{self._folder} holds {listed(foreign)}, which {verb} edited or {verb} not written by pof. "
            f"This run would replace {pronoun}",
            f"Move {pronoun}, or choose another folder with -o",
        )

    def write(self, name: str, content: bytes | Iterable[bytes]) -> None:
        """Write a file atomically and enter it in the journal, refusing to replace one that is not pof's."""
        self.check([name])
        pieces = [content] if isinstance(content, bytes) else content
        digest = hashlib.sha256()

        def hashed_pieces() -> Iterator[bytes]:
            for piece in pieces:
                digest.update(piece)
                yield piece

        def enter_in_journal() -> None:
            with self._journal.open("a", encoding="utf-8") as journal:
                journal.write(f"\n{digest.hexdigest()} {name}\n")
            self.adopt(name, digest.hexdigest())
            del self._on_disk[name]

        write_file(self._folder / name, hashed_pieces(), before_replacing=enter_in_journal)
        self._on_disk[name] = digest.hexdigest()

    def remove_all_but(self, kept: Iterable[str]) -> None:
        """Delete the other outputs of earlier runs, which would pass for current results."""
        for name in set(self._written) - set(kept):
            if _OUTPUT_NAME.fullmatch(name) and self.owns(name):
                (self._folder / name).unlink()
                self._on_disk[name] = None

    def close(self) -> None:
        """Delete the journal, once the manifest lists every file."""
        self._journal.unlink(missing_ok=True)
