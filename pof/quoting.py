"""Words of a command, quoted for a shell."""

import os
import re
import shlex
import subprocess

_BARE_WORD = re.compile(r"[\w+=:./][\w+=:./-]*|-[\w=-]*")
# Between double quotes, some shell gives each of these a meaning.
_SPECIAL_IN_QUOTES = re.compile(r'["$`!\n]|\\\\|\\$')


def quoted(word: str) -> str:
    """Quote a word for a POSIX shell, cmd and PowerShell alike or, where no quoting suits all, for this system."""
    if _BARE_WORD.fullmatch(word):
        return word
    if not _SPECIAL_IN_QUOTES.search(word):
        return f'"{word}"'
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)
