"""The helper process of a `Sandbox`: it reads calls on standard input, and answers each.

A call's messages are "started", then "elapsed" whenever the clock has stood still, "returned"
unless the call died, and "ended".
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from chromasched.runtime import clock

_TICK_SECONDS = 0.2
_SET_PARENT_DEATH_SIGNAL = 1


class _Server:
    def __init__(self) -> None:
        # The pipes are kept from the user's code, whose prints go to standard error.
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._client = os.getppid()

    def receive(self) -> Any:
        return pickle.load(self._requests)

    def send(self, kind: str, content: object) -> None:
        pickle.dump((kind, content), self._replies)
        self._replies.flush()

    def run(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        done = threading.Event()
        watcher = threading.Thread(target=self._watch, args=[done, os.getppid()], daemon=True)
        self.send("started", os.getpid())
        watcher.start()
        value = function(*arguments)
        done.set()
        watcher.join()
        sys.stdout.flush()
        self.send("returned", pickle.dumps(value))

    def run_in_fork(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> int:
        """Return the fork's exit status."""
        if not (fork := os.fork()):
            try:
                _die_with_parent()
                self.run(function, arguments)
                os._exit(0)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(1)
        pause = 0.001
        while not (ended := os.waitpid(fork, os.WNOHANG))[0]:
            if os.getppid() != self._client:
                os.kill(fork, signal.SIGKILL)
            time.sleep(pause := min(1.2 * pause, _TICK_SECONDS / 4))
        return os.waitstatus_to_exitcode(ended[1])

    def _watch(self, done: threading.Event, parent: int) -> None:
        """Tell the client of time spent compiling, and do not outlive a client that is killed."""
        started, lost = clock.now(), time.monotonic() - clock.now()
        while not done.wait(_TICK_SECONDS):
            if os.getppid() != parent:
                os._exit(1)
            if time.monotonic() - clock.now() > lost + _TICK_SECONDS / 2:
                lost = time.monotonic() - clock.now()
                self.send("elapsed", clock.now() - started)


def _die_with_parent() -> None:
    """A watching thread cannot end a call that never lets go of the interpreter, but Linux can."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the client's to handle
    _die_with_parent()
    server = _Server()
    setup = server.receive()
    try:
        function, warm_up, fresh = pickle.loads(setup)
    except Exception as error:  # loading runs the user's own code
        server.send("refused", str(error))
        return
    if warm_up is not None:
        warm_up()
    try:
        while True:
            arguments, status = server.receive(), 0
            if fresh and hasattr(os, "fork"):
                status = server.run_in_fork(function, arguments)
            else:
                server.run(function, arguments)
            server.send("ended", status)
    except (EOFError, BrokenPipeError):
        os._exit(0)
