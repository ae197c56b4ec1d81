"""The `pof` command."""

import os
import sys
from pathlib import Path
from typing import Any

import click
from click.shell_completion import get_completion_class

from pof import stopping
from pof.errors import PofError, UsageError, reason_of, suggest
from pof.settings.catalogue import COMMANDS
from pof.version import __version__

_BROKEN_PIPE = 141
_HELP_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


class Commands(click.Group):
    """The group of commands, each of which is built, with its imports, only when it is called."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Return the names of the catalogue's commands, then those defined here."""
        return [*COMMANDS, *self.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Build the command of this name, or return None if there is none."""
        if cmd_name not in COMMANDS:
            return super().get_command(ctx, cmd_name)
        from pof.cli.options import build_command

        return build_command(cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """Find the command that the arguments name, suggesting one if the name is unknown."""
        ctx.meta["typed_words"] = list(args)
        known = self.list_commands(ctx)
        word = args[0]
        if word not in known and not word.startswith("-") and not ctx.resilient_parsing:
            hint = f"Did you mean 'pof design {word}'?" if Path(word).exists() else suggest(word, known)
            ctx.fail(str(UsageError(f"No such command '{word}'", hint)))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands in the help without building them."""
        summaries = [(name, entry.summary) for name, entry in COMMANDS.items()]
        summaries += [(name, command.get_short_help_str(80)) for name, command in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(summaries)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, and turn any failure into a one-line message and an exit status."""
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except KeyboardInterrupt:
            ctx.exit(stopping.exit_status())
        except BrokenPipeError:
            # The reader has seen enough. Without this, Python complains again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_BROKEN_PIPE)
        except Exception as error:
            if ctx.meta.get("debug") or stopping.received:
                raise
            click.echo(f"Error: {reason_of(error)}", err=True)
            if isinstance(error, PofError) and error.refusal and not ctx.meta.get("quiet"):
                from pof.cli.refusals import print_refusal

                print_refusal(error.refusal)
            ctx.exit(error.exit_status if isinstance(error, PofError) else 1)


@click.group(cls=Commands, name="pof", context_settings=_HELP_SETTINGS)
@click.version_option(__version__, prog_name="pof", message="%(prog)s %(version)s")
@click.option("--debug", is_flag=True, hidden=True)
@click.pass_context
def cli(ctx: click.Context, debug: bool) -> None:
    """Flood frequency analysis of annual maxima and peaks over a threshold.

    \b
    Examples:
      pof design gauge.csv
      pof run gauge.csv -o results
      pof extract gauge.csv | pof fit - | pof quantiles - -T 100
    """  # noqa: D301 (click needs the backspace character itself)
    ctx.meta["debug"] = debug


@cli.command()
@click.argument("folder", metavar="DIR", default=".", type=click.Path(path_type=Path))
def init(folder: Path) -> None:
    """Write an example config file, sample data and a Makefile.

    Example: pof init study
    """
    from pof.settings.schema import schema_text
    from pof.settings.starter import write_starter

    written = write_starter(folder, schema_text())
    click.echo(f"Wrote {', '.join(written)}.\nNext: pof run {folder / 'run.yaml'}", err=True)


@cli.command()
def schema() -> None:
    """Print the JSON Schema of config files, for editors.

    Example: pof schema > pof.schema.json
    """
    from pof.settings.schema import schema_text

    click.echo(schema_text(), nl=False)


@cli.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print the script that completes pof's commands in a shell.

    Example: pof completion bash > pof-completion.bash
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(cli, {}, "pof", "_POF_COMPLETE").source())
