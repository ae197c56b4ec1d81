"""A refused file on the terminal: its first rows, and the commands that read it."""

import shutil
from collections.abc import Collection, Sequence

import click

from pof.cli.terminal import say
from pof.errors import NO_OPTION_HELPS, Refusal, Suggestion
from pof.quoting import quoted
from pof.settings.catalogue import COMMANDS
from pof.settings.options import flag, flags


def _without(spellings: Collection[str], words: Sequence[str]) -> list[str]:
    """Remove some options, with their values, from a command's words."""
    kept = []
    remaining = iter(words)
    for word in remaining:
        if word in spellings:
            next(remaining, None)
        elif word.partition("=")[0] not in spellings:
            kept.append(word)
    return kept


def command_with(words: Sequence[str], suggestion: Suggestion) -> str:
    """Return a command with the suggested options, in place of any values that it gave them."""
    end = words.index("--") if "--" in words else len(words)
    kept = _without([spelling for key in suggestion.options for spelling in flags(key)], words[:end])
    return " ".join(map(quoted, ["pof", *kept, *suggestion.words, *words[end:]]))


def _inspection_of(refusal: Refusal) -> list[str]:
    """Return the words of a command that reads the refused file alone, with the options of reading that were given."""
    takes = COMMANDS["inspect"].options.split()
    given = {key: value for key, value in refusal.given.items() if key in takes}
    return ["inspect", refusal.path, *Suggestion(given, "").words]


def print_refusal(refusal: Refusal) -> None:
    """Print what follows the error of a refused file. Commands are never wrapped, so that they can be copied."""
    if refusal.preview:
        click.echo(err=True)
        say(f"This is how pof sees {refusal.preview.label}:")
        for line in refusal.preview.lines(shutil.get_terminal_size().columns - 2):
            click.echo(f"  {line}", err=True)
    click.echo(err=True)
    if not refusal.suggestions:
        say(NO_OPTION_HELPS)
        return
    typed = click.get_current_context().meta["typed_words"]
    words = typed if refusal.is_only_input else _inspection_of(refusal)
    for suggestion in refusal.suggestions:
        left_out = "".join(f", leave out {flag(key)}" for key, value in suggestion.options.items() if value is None)
        say(f"To read {suggestion.reads}{left_out}:")
        click.echo(f"  {command_with(words, suggestion)}", err=True)
    if not refusal.is_only_input:
        say("If all your files have this layout, add the options to your command. If not, put them in a station list.")
