"""The command line. Each command's module imports its work late, so that `--help` is quick."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from online_bci import __version__
from online_bci.cli.terminal import show_error, show_notices
from online_bci.errors import BCIError

# Each is the function `command` in the module of that name.
COMMANDS = (
    "start",
    "demo",
    "streams",
    "board",
    "simulate",
    "replay",
    "record",
    "inspect",
    "calibrate",
    "evaluate",
    "predict",
    "compare",
    "export",
    "decode",
    "listen",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Decode EEG or MEG into commands, live over Lab Streaming Layer.

    Example: online-bci demo
    """


def main() -> None:
    """Run the command that the arguments name. A user's mistake ends with status 2."""
    app = typer.Typer(
        callback=_overview,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    asked = [name for name in COMMANDS if [name] == sys.argv[1:2]]
    for name in asked or COMMANDS:
        command = import_module(f"online_bci.cli.{name}").command
        # The overview shows only summaries, and Typer is slow to build each command's options.
        summary_only = sys.argv[1:] in ([], ["--help"])
        # Given in full, as Typer would cut it off at the end of the line.
        summary = (command.__doc__ or "").partition("\n")[0]
        add = app.command(name, help=command.__doc__, short_help=summary)
        add((lambda: None) if summary_only else command)
    show_notices()
    try:
        # Typer expands patterns on Windows, even quoted ones. For `compare`, each is one person.
        app(prog_name="online-bci", windows_expand_args=asked != ["compare"])
    except BCIError as error:
        show_error(str(error))
        sys.exit(2)
    except MemoryError:
        show_error(
            "Memory ran out. Close other programs, or use fewer recordings, --channels or --jobs."
        )
        sys.exit(2)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain while flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
