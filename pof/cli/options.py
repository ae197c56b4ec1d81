"""Click commands, built from the catalogue and the settings."""

from functools import partial
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource
from click.shell_completion import CompletionItem

from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS, options_by_topic
from pof.settings.options import Settings

_SHORT_FLAGS = {"output": "-o", "return_period": "-T", "quiet": "-q", "jobs": "-j"}
# Choices that take more characters than this are listed in the description instead.
_LONGEST_METAVAR = 28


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
    field = Settings.model_fields[key]
    name = key.replace("_", "-")
    spellings = [f"--{name}"]
    if key in _SHORT_FLAGS:
        spellings.insert(0, _SHORT_FLAGS[key])
    description = field.description or ""

    if field.annotation is bool:
        if field.default:
            spellings = [f"--{name}/--no-{name}"]
        return click.Option(spellings, is_flag=True, help=description)

    if field.default not in (None, ()):
        description += f" [default: {field.default}]"
    choices = _choices(field.annotation)
    metavar = "|".join(choices)
    if len(metavar) > _LONGEST_METAVAR:
        description = f"{', '.join(choices)}. {description}"
        metavar = "NAME"
    elif not choices:
        metavar = field.title or ""
    return click.Option(
        spellings,
        multiple=field.default == (),
        metavar=metavar,
        help=description,
        shell_complete=partial(_complete, choices, metavar),
    )


class _CommandWithTopics(click.Command):
    """A command whose help lists its options under the catalogue's headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        parameters = self.get_params(ctx)
        help_lines = {parameter.name: parameter.get_help_record(ctx) for parameter in parameters}
        topics = options_by_topic(str(self.name))
        help_option = parameters[-1]
        topics["More"].append(str(help_option.name))
        for topic, keys in topics.items():
            lines = [help_lines[key] for key in keys]
            with formatter.section(topic):
                formatter.write_dl([line for line in lines if line], col_max=26)


def _typed_values(ctx: click.Context, values: dict[str, Any]) -> dict[str, Any]:
    """Return the values that the user typed, without click's defaults, which must not override a config."""
    return {
        key: value
        for key, value in values.items()
        if ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE and value != ()
    }


def build_command(name: str) -> click.Command:
    """Build the click command for an entry of the catalogue."""
    entry = COMMANDS[name]

    @click.pass_context
    def call(ctx: click.Context, /, config: str | None, **values: Any) -> None:
        ctx.meta["debug"] = ctx.meta.get("debug") or values["debug"]
        ctx.meta["quiet"] = values["quiet"]
        from pof.cli.execute import execute

        ctx.exit(execute(name, config, _typed_values(ctx, values)))

    keys = dict.fromkeys(f"{entry.options} {COMMON_OPTIONS}".split())
    parameters = [
        click.Argument(["input"], nargs=-1, metavar=entry.argument, type=click.Path(readable=False)),
        *map(_option, keys),
        click.Option(["--config"], metavar="FILE", type=click.Path(), help="A YAML file of defaults for any option."),
    ]
    help_text = f"{entry.summary}\n\n\b\nExample:\n  {entry.example}"
    return _CommandWithTopics(name, callback=call, params=parameters, help=help_text, short_help=entry.summary)
