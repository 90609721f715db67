"""The command line: it parses, calls the library and prints."""

import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from exactrank import progress
from exactrank.cli.output import BAD_INPUT, progress_bar
from exactrank.errors import InputError, MissingExtraError

_COMMANDS = ("test", "dist", "table", "audit", "derive", "verify")
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Commands(click.Group):
    """Loads a command's module only when that command is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"exactrank.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # Click would exit with 1, which means "refuted". Python flushes once more at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_PIPE_CLOSED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exactrank")
def exactrank() -> None:
    """Kendall's and Spearman's rank tests of independence, done exactly.

    \b
    Examples:
      exactrank test examples/twins.csv
      exactrank table spearman --n 4-30 --alpha 0.05,0.01
      exactrank verify "var(K)" "n(n-1)(2n+5)/18"

    Exit status: 0 done or confirmed, 1 refuted or wrong cells found, 2 bad input or past a limit,
    3 undecided.
    """


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    click.echo(f"Warning: {message}", err=True)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        with warnings.catch_warnings(), progress.shown_by(progress_bar):
            warnings.showwarning = _show_warning
            return int(exactrank.main(arguments, "exactrank", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except (InputError, MissingExtraError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
    except MemoryError:
        click.echo("Error: the machine ran out of memory", err=True)
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return _INTERRUPTED
    return BAD_INPUT


def main() -> NoReturn:
    """The `exactrank` program."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy starts sooner; we need no BLAS
    gc.set_threshold(50_000)  # start-up makes many objects and no garbage
    status = run()
    gc.freeze()  # nor is there a reason to collect at exit
    sys.exit(status)
