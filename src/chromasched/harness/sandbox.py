"""Call a function that may hang or die, in a helper process that is then simply replaced.

The helper is a plain subprocess, since a Dask worker may not start one through `multiprocessing`.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import IO, Any

from chromasched.model.errors import ChromaschedError, InputError
from chromasched.runtime import clock

_TICK_SECONDS = 0.25
_CLEAN_UP_SECONDS = 10
# The helper needs the caller's import path before it can import anything else.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from chromasched.harness.sandbox_server import serve; serve()"
)


class HungError(Exception):
    """The call was stopped at its deadline."""


class DiedError(Exception):
    """The call ended its process after `seconds`. The text says how."""

    def __init__(self, status: int, seconds: float):
        super().__init__(_ending(status))
        self.seconds = seconds


class Sandbox:
    """`function`, to be called in a helper process. It can be sent to the workers of a pool.

    `warm_up` runs once in each helper, before any deadline. With `fresh`, no call sees what an
    earlier one did: each runs in a fork of the warm helper, or in a new helper where there is none.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        warm_up: Callable[[], None] | None = None,
        *,
        fresh: bool = False,
    ):
        self._setup = pickled((function, warm_up, fresh))
        self._is_single_use = fresh and not hasattr(os, "fork")
        self._identity = uuid.uuid4()

    def call(self, seconds: float, *arguments: Any) -> Any:
        """Return the function's value, or raise `HungError` or `DiedError`.

        Time spent compiling kernels does not count towards `seconds`.
        """
        helper = _current.helper
        if helper is None or _current.owner != self._identity or not helper.is_alive:
            _close_helper()
            helper = _current.helper = _Helper(self._setup)
            _current.owner = self._identity
        try:
            return helper.call(seconds, arguments)
        except (HungError, DiedError):
            raise
        except BaseException:  # such as Ctrl-C, which leaves the call running
            _close_helper()
            raise
        finally:
            if self._is_single_use:
                _close_helper()

    def close(self) -> None:
        """End this thread's helper. Those of a pool's workers end with the workers."""
        if _current.owner == self._identity:
            _close_helper()


class _Helper:
    def __init__(self, setup: bytes):
        command = [sys.executable, "-c", _START, *map(str, sys.path)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()
        self._send(setup)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, seconds: float, arguments: tuple[Any, ...]) -> Any:
        self._send(arguments)
        kind, content = self._messages.get()
        if kind == "refused":
            raise InputError(cannot_load(content))
        if kind != "started":
            raise ChromaschedError(f"a helper process {_ending(content)} before it could start")
        runner, values, patience, started = content, [], seconds, time.monotonic()
        while kind != "ended":
            try:
                kind, content = self._messages.get(timeout=min(patience, threading.TIMEOUT_MAX))
            except queue.Empty:
                self._stop(runner)
                raise HungError from None
            if kind == "elapsed":
                patience = max(0.0, seconds - content)
            elif kind == "returned":
                values, patience = [content], _CLEAN_UP_SECONDS
        if not values:
            raise DiedError(content, round(time.monotonic() - started, 6))
        return pickle.loads(values[0])

    def close(self) -> None:
        if self.is_alive:
            _kill_with_children(self._process.pid)
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()

    def _stop(self, runner: int) -> None:
        """Kill the process that runs the call. If that is a fork, the warm helper is kept."""
        _kill_with_children(runner)
        try:
            while self._messages.get(timeout=_CLEAN_UP_SECONDS)[0] != "ended":
                pass
        except queue.Empty:  # it was cut off in the middle of a message
            self.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # the listener reports its end
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self, replies: IO[bytes]) -> None:
        with replies, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(replies))
        self._messages.put(("ended", self._process.wait()))


class _Current(threading.local):
    """Each thread keeps one helper, so that a worker's helper outlasts a task."""

    helper: _Helper | None = None
    owner: uuid.UUID | None = None


_current = _Current()


def _close_helper() -> None:
    if _current.helper is not None:
        _current.helper.close()
    _current.helper = _current.owner = None


def _kill_with_children(pid: int) -> None:
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def _ending(status: int) -> str:
    if -status in list(signal.Signals):
        return f"died of {signal.Signals(-status).name}"
    return f"died with exit status {status}"


def pickled(thing: object) -> bytes:
    """Pack something for another process, lambdas and closures included."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(thing))
    except Exception as error:  # pickling runs the user's own code
        raise InputError(
            f"the algorithm cannot be sent to other processes ({error}); use workers=1 to "
            "cross-check it in this one, or name it as 'module:function'"
        ) from None


def send_whole_if_not_importable(function: object) -> None:
    """Have `pickled` pack the code of a function whose module no other process could import."""
    import cloudpickle

    module = sys.modules.get(getattr(function, "__module__", None) or "")
    if module is not None and module.__name__ != "__main__":
        package = module.__name__.partition(".")[0]
        finders = (finder for finder in sys.meta_path if hasattr(finder, "find_spec"))
        if not any(finder.find_spec(package, None) for finder in finders):
            cloudpickle.register_pickle_by_value(module)


def cannot_load(cause: object) -> str:
    return f"a worker cannot load the algorithm ({cause}); install it there"


class _Overdue(BaseException):
    """No `except Exception` in the user's code can swallow it."""


@contextlib.contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raise `HungError` if a block in this very process outlasts `seconds`.

    It stops only Python code, and only on the main thread of a system with signals.
    """
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return
    deadline, started = clock.now() + seconds, time.monotonic()

    def ring(*_: object) -> None:
        if clock.now() > deadline:
            raise _Overdue

    handler = signal.signal(signal.SIGALRM, ring)
    delay, interval = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), _TICK_SECONDS)
    try:
        yield
    except _Overdue:
        raise HungError from None
    finally:
        left = delay and max(1e-3, delay - (time.monotonic() - started))
        signal.setitimer(signal.ITIMER_REAL, left, interval)
        signal.signal(signal.SIGALRM, handler)
