"""Click commands, built from the catalogue and the settings."""

from functools import partial
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource
from click.shell_completion import CompletionItem

from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS, options_by_topic
from pof.settings.options import CLEARER_NAMES, Settings, flag

_SHORT_FLAGS = {"output": "-o", "return_period": "-T", "quiet": "-q", "jobs": "-j"}
# Choices that take more characters than this are listed in the description instead.
_LONGEST_METAVAR = 28
# An option that is longer than this has its description on the next line.
_WIDEST_OPTION = 26


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _complete(choices: list[str], metavar: str, _context: object, _option: object, start: str) -> list[CompletionItem]:
    if metavar in ("FILE", "PATH"):
        return [CompletionItem(start, type="file")]
    return [CompletionItem(choice) for choice in choices if choice.startswith(start)]


class _OptionWithTwoNames(click.Option):
    """An option whose line of help also shows its clearer name."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        return f"{flag(CLEARER_NAMES[str(self.name)])}, {self.opts[0]} {self.metavar}", self.help or ""


class _ClearerName(click.Option):
    """The clearer name of an option. It is an option of its own, since click would merge two spellings in silence."""

    def get_help_record(self, ctx: click.Context) -> None:
        return None


def _clearer_name(key: str) -> click.Option:
    option = _option(key)
    completion = partial(_complete, [], str(option.metavar))
    return _ClearerName([flag(CLEARER_NAMES[key])], multiple=option.multiple, shell_complete=completion)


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

    choices = _choices(field.annotation)
    metavar = "|".join(choices)
    if len(metavar) > _LONGEST_METAVAR:
        description = f"{description} The choices are {', '.join(choices)}."
        metavar = "NAME"
    elif not choices:
        metavar = field.title or ""
    if field.default not in (None, ()):
        description += f" [default: {field.default}]"
    option_class = _OptionWithTwoNames if key in CLEARER_NAMES else click.Option
    return option_class(
        spellings,
        multiple=field.default == (),
        metavar=metavar,
        help=description,
        shell_complete=partial(_complete, choices, metavar),
    )


class _CommandWithTopics(click.Command):
    """A command whose help lists its common options, or all its options under the catalogue's headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        name = str(self.name)
        if ctx.meta.get("shows_all_options"):
            topics = options_by_topic(name)
            topics["General"] += ["help", "help_all"]
            self._write_topics(topics, ctx, formatter)
        else:
            self._write_topics({"Common options": COMMANDS[name].common.split()}, ctx, formatter)
            formatter.write_paragraph()
            formatter.write_text(f"To see all the options by topic, run: pof {name} --help-all")

    def _write_topics(self, topics: dict[str, list[str]], ctx: click.Context, formatter: click.HelpFormatter) -> None:
        help_lines = {parameter.name: parameter.get_help_record(ctx) for parameter in self.params}
        help_option = self.get_help_option(ctx)
        help_lines["help"] = help_option.get_help_record(ctx) if help_option else None
        for topic, keys in topics.items():
            lines = [help_lines[key] for key in keys]
            with formatter.section(topic):
                formatter.write_dl([line for line in lines if line], col_max=_WIDEST_OPTION)


def _show_all_options(ctx: click.Context, _option: click.Parameter, is_given: bool) -> None:
    if is_given and not ctx.resilient_parsing:
        ctx.meta["shows_all_options"] = True
        click.echo(ctx.get_help())
        ctx.exit()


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
        *(_clearer_name(key) for key in keys if key in CLEARER_NAMES),
        click.Option(["--config"], metavar="FILE", type=click.Path(), help="A YAML config file that sets any option."),
        click.Option(
            ["--help-all"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=_show_all_options,
            help="Show all the options by topic, and exit.",
        ),
    ]
    help_text = f"{entry.summary}\n\n\b\nExample:\n  {entry.example}"
    return _CommandWithTopics(name, callback=call, params=parameters, help=help_text, short_help=entry.summary)
