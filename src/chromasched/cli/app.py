"""The commands, put together."""

from __future__ import annotations

from importlib import import_module
from typing import Annotated

import typer

from chromasched.cli.exits import ExitStatus, run_guarded
from chromasched.cli.options import refuse_repeats, with_groups_expanded
from chromasched.cli.terminal import messages_as_lines, say
from chromasched.version import __version__

COMMANDS = ("solve", "verify", "info", "generate", "export", "crosscheck", "compare", "compile")


def run(words: list[str]) -> int:
    with messages_as_lines():
        return run_guarded(lambda: _dispatch(words))


def _dispatch(words: list[str]) -> None:
    app = typer.Typer(
        rich_markup_mode=None,
        add_completion=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    # Setting a command up takes time, so a call that names one sets up only that.
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        function = getattr(import_module(f"chromasched.cli.{name}"), name)
        summary = (function.__doc__ or name).splitlines()[0]
        app.command(name, short_help=summary)(with_groups_expanded(function))
    command = typer.main.get_command(app)
    # Typer's own main would answer a closed pipe with status 1, which here means "infeasible".
    with command.make_context("chromasched", words or ["--help"]) as context:
        if words and words[0] in COMMANDS:
            refuse_repeats(context, words[0], words[1:])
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
    """Schedule jobs on machines of different speeds, keeping conflicting jobs apart."""
