"""The command line. Each command is the function of its own name in the module of its own name.

A command module imports the solvers and readers inside its function, so that `--help` loads none.
"""

import gc
import os
import signal
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Without `arguments` it is the whole program, and sets the process up as it sees fit.
    """
    if arguments is not None:
        from chromasched.cli.app import run

        return run(list(arguments))
    # Starting is mostly imports. They need no garbage collection, and nothing here needs BLAS's
    # pool of threads.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Where nothing can catch a KeyboardInterrupt, Ctrl-C ends the process without a traceback.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)
    from chromasched.cli.app import run

    try:
        signal.signal(signal.SIGINT, on_interrupt)
        return run(sys.argv[1:])
    finally:
        if on_interrupt is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        gc.freeze()
