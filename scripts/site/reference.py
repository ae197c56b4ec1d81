"""The pages that are made from the code: one for each command, and one for the Python interface."""

import inspect
import re

import click

import pof
from pof.cli.main import cli
from pof.settings.catalogue import COMMANDS, options_by_topic


def _escaped(text: str) -> str:
    """Protect the signs of a help text that mean something in Markdown, and put its options in code font."""
    parts = re.split(r"(`[^`]*`|(?<![\w-])--[a-z][\w-]*)", text)
    parts[0::2] = [re.sub(r"([*_$<\[])", r"\\\1", part) for part in parts[0::2]]
    parts[1::2] = [f"`{part.strip('`')}`" for part in parts[1::2]]
    return "".join(parts)


def _options(name: str, context: click.Context) -> str:
    parameters = {parameter.name: parameter for parameter in context.command.params}
    text = ""
    for topic, keys in options_by_topic(name).items():
        text += f"\n## {topic}\n"
        for spellings, description in filter(None, (parameters[key].get_help_record(context) for key in keys)):
            text += f"\n`{spellings}`\n: {_escaped(description)}\n"
    return text


def command_page(name: str) -> str:
    """Return the page of a command, with every option under its topic."""
    root = click.Context(cli, info_name="pof")
    command = cli.get_command(root, name)
    assert command is not None
    context = click.Context(command, parent=root, info_name=name)
    usage = f"```text\npof {name} {' '.join(command.collect_usage_pieces(context))}\n```"
    if name not in COMMANDS:
        return f"# pof {name}\n\n{usage}\n\n{_escaped(inspect.cleandoc(command.help or ''))}\n"
    entry = COMMANDS[name]
    example = f"For example:\n\n```sh\n{entry.example}\n```"
    return f"# pof {name}\n\n{_escaped(entry.summary)}\n\n{usage}\n\n{example}\n{_options(name, context)}"


def command_pages() -> dict[str, str]:
    """Return the text of each command's page, and of the page that lists them, by the name of its file."""
    names = cli.list_commands(click.Context(cli))
    pages = {f"pof-{name}.md": command_page(name) for name in names}
    contents = "\n".join(pages)
    return pages | {"commands.md": f"# Command reference\n\n```{{toctree}}\n:maxdepth: 1\n\n{contents}\n```\n"}


def python_page() -> str:
    """Return the reference of the public functions and classes, as reStructuredText."""
    text = "Python reference\n================\n\n.. automodule:: pof\n"
    for name in pof.__all__:
        member = getattr(pof, name)
        if inspect.isfunction(member):
            text += f"\n.. autofunction:: pof.{name}\n"
        elif inspect.isclass(member):
            text += f"\n.. autoexception:: pof.{name}\n"
    return text + "\n.. autoclass:: pof.design_curve.DesignCurve\n   :members:\n"
