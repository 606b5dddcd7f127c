"""Run an outside MILP solver in a child process.

Such a solver may print a banner, ignore a request to stop, or start a program of its own. A child
can be silenced and ended, with all that it started, and the caller's process stays as it was.
"""

from __future__ import annotations

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

from chromasched_exact.call import Limits, Refusal
from chromasched_exact.milp.run import advance
from chromasched_exact.run import Run
from chromasched_exact.supervision import OutOfTimeError, supervise

# How long an interrupted solver has to hand over its best schedule, before it is killed.
_PATIENCE_SECONDS = 0.3


def advance_in_child(run: Run, solver: str) -> None:
    """Take the child's schedules and bounds as they come. Every schedule is checked here."""
    child = _Child(run, solver)

    def poll() -> None:
        for _ in range(len(child.news)):
            machine_of, bound, is_infeasible = child.news.popleft()
            if machine_of is not None:
                run.offer(machine_of)
            run.raise_bound(bound)
            if is_infeasible:
                run.nothing_better()

    # A wrong name is refused even where the answer is plain, so being settled is no reason to stop.
    def should_stop() -> bool:
        poll()
        return not run.remaining

    supervise(child.run, child.cancel, should_stop)


class _Child:
    def __init__(self, run: Run, solver: str):
        problem = run.problem
        barred = [
            (job, index) for index, m in enumerate(problem.machines) for job in m.barred.forbidden
        ]
        plain = replace(problem, edges=problem.pairs, forbidden=barred)
        self._request = plain, solver, time.time() + run.remaining, run.limits.gap
        self._solver = solver
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled_at = math.inf
        self.news: deque[tuple[list[int] | None, int, bool]] = deque()

    def run(self) -> None:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            request, log = Path(folder, "request"), Path(folder, "log")
            request.write_bytes(pickle.dumps(self._request))
            # PuLP puts a solver's files where these say, so a killed solver leaves none behind.
            settings = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": folder, "TMP": folder}
            with (
                log.open("wb") as errors,
                subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(request)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env={**os.environ, **settings},
                    start_new_session=True,
                ) as process,
            ):
                self._process = process
                try:
                    has_ended = self._listen(process.stdout)
                finally:
                    self._process = None
                    _kill(process)
            if not has_ended and self._cancelled_at == math.inf:
                last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise Refusal(f"MILP solver {self._solver} failed: {last_words or 'it crashed'}")

    def cancel(self) -> None:
        process = self._process
        if process is None:
            return
        if self._cancelled_at == math.inf and hasattr(os, "killpg"):
            self._cancelled_at = time.monotonic()
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGINT)
        self._cancelled_at = min(self._cancelled_at, time.monotonic())
        if time.monotonic() > self._cancelled_at + _PATIENCE_SECONDS:
            _kill(process)

    def _listen(self, pipe: Any) -> bool:
        """Collect the news, and tell whether the child said that it was done."""
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while (message := pickle.load(pipe)) is not None:
                if isinstance(message, str):
                    raise Refusal(message)
                self.news.append(message)
            return True
        return False


def _kill(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def _serve(request: Path) -> None:
    """Be the child. It sends states of the run, and last a refusal's text or `None`."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    problem, solver, deadline, gap = pickle.loads(request.read_bytes())

    def send(message: object) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    def send_state(*_: object) -> None:
        send((run.best, run.bound, run.infeasible))

    run = Run(problem, Limits(deadline - time.time(), stop=stop, gap=gap))
    run.limits = replace(run.limits, on_progress=send_state)
    try:
        from chromasched_exact.milp.backend import installed_solver

        with contextlib.suppress(OutOfTimeError):
            advance(run, installed_solver(solver))
        send_state()
        send(None)
    except Refusal as refusal:
        send(str(refusal))


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the parent has gone
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
