"""The command line. Each command is the function of its own name in the module of its own name.

A command module imports the solvers and readers inside its function, so that `--help` loads none.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from chromasched import __version__
from chromasched.cli.exits import ExitStatus, run_guarded
from chromasched.cli.options import with_groups_expanded
from chromasched.cli.terminal import messages_as_lines, say

COMMANDS = ("solve", "verify", "info", "generate", "export", "crosscheck")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    with messages_as_lines():
        return run_guarded(lambda: _dispatch(words))


def _dispatch(words: list[str]) -> None:
    app = typer.Typer(
        add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
    )
    app.callback()(_root)
    # Setting a command up takes time, so a call that names one sets up only that.
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        function = getattr(import_module(f"chromasched.cli.{name}"), name)
        app.command(name)(with_groups_expanded(function))
    command = typer.main.get_command(app)
    # Typer's own main would answer a closed pipe with status 1, which here means "infeasible".
    with command.make_context("chromasched", words or ["--help"]) as context:
        command.invoke(context)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"chromasched {__version__}")
        raise typer.Exit(ExitStatus.SUCCESS)


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule unit jobs on machines of different speeds, keeping conflicting jobs apart."""
