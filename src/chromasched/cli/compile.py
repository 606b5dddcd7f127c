"""`chromasched compile`."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from chromasched.cli.terminal import note, say


def compile(
    threads: Annotated[
        int | None, Option(metavar="N", min=1, help="By default one for each core, up to 8.")
    ] = None,
) -> None:
    """Compile everything now, so that no later run has to.

    Run it once after installing, or when building an image. NUMBA_CACHE_DIR chooses the folder.
    """
    from chromasched.assembly.options import default_threads
    from chromasched.model.errors import InputError
    from chromasched.model.numbers import counted
    from chromasched.runtime import compiler, precompile

    if compiler.is_disabled():
        say("NUMBA_DISABLE_JIT is set, so nothing is compiled.")
        return
    missing = precompile.missing()
    if missing:
        note(f"Compiling {counted(len(missing), 'kernel')} for this machine")
        precompile.compile_all(missing, threads or default_threads())
    if missing and precompile.missing():
        raise InputError("no folder for the compiled code can be written; set NUMBA_CACHE_DIR")
    say("Everything is compiled.")
