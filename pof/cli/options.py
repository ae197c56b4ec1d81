"""Click commands, built from the catalogue and the settings."""

from functools import partial
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource
from click.shell_completion import CompletionItem

from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS, options_by_topic
from pof.settings.options import Settings

_SHORT_FLAGS = {"output": "-o", "return_period": "-T", "quiet": "-q", "jobs": "-j"}


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _complete(choices: list[str], metavar: str, _context: object, _option: object, start: str) -> list[CompletionItem]:
    if metavar in ("FILE", "PATH"):
        return [CompletionItem(start, type="file")]
    return [CompletionItem(choice) for choice in choices if choice.startswith(start)]


def _option(key: str) -> click.Option:
    """Build the option for a setting. Values stay text, so that the settings check every source alike."""
    field, name = Settings.model_fields[key], key.replace("_", "-")
    spellings = [_SHORT_FLAGS[key], f"--{name}"] if key in _SHORT_FLAGS else [f"--{name}"]
    description = field.description or ""
    if field.annotation is bool:
        return click.Option([f"--{name}/--no-{name}"] if field.default else spellings, is_flag=True, help=description)
    choices = _choices(field.annotation)
    if field.default not in (None, ()):
        description += f" [default: {field.default}]"
    if len("|".join(choices)) > 28:
        description, metavar = f"{', '.join(choices)}. {description}", "NAME"
    else:
        metavar = "|".join(choices) or field.title or ""
    complete, repeats = partial(_complete, choices, metavar), field.default == ()
    return click.Option(spellings, multiple=repeats, metavar=metavar, help=description, shell_complete=complete)


class _Grouped(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        parameters = self.get_params(ctx)
        records = {param.name: param.get_help_record(ctx) for param in parameters}
        topics = options_by_topic(str(self.name))
        topics["More"].append(str(parameters[-1].name))
        for topic, keys in topics.items():
            with formatter.section(topic):
                formatter.write_dl([record for key in keys if (record := records[key])], col_max=26)


def build_command(name: str) -> click.Command:
    """Build the click command for an entry of the catalogue."""
    entry = COMMANDS[name]

    @click.pass_context
    def call(ctx: click.Context, /, config: str | None, **values: Any) -> None:
        ctx.meta["debug"] = ctx.meta.get("debug") or values["debug"]
        from pof.cli.execute import execute

        given = [key for key in values if ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE]
        ctx.exit(execute(name, config, {key: values[key] for key in given if values[key] != ()}))

    inputs = click.Argument(["input"], nargs=-1, metavar=entry.argument, type=click.Path(readable=False))
    options = map(_option, dict.fromkeys(f"{entry.options} {COMMON_OPTIONS}".split()))
    config_help = "A YAML file of defaults for any option."
    config = click.Option(["--config"], metavar="FILE", type=click.Path(), help=config_help)
    text = f"{entry.summary}\n\n\b\nExample:\n  {entry.example}"
    return _Grouped(name, callback=call, params=[inputs, *options, config], help=text, short_help=entry.summary)
