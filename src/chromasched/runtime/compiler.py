"""Run numba: with the clock stopped, with a word to the user, and so that Ctrl-C gets through."""

from __future__ import annotations

import contextlib
import functools
import gc
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

from chromasched.runtime import clock
from chromasched.runtime.budget import OutOfTime, thread_owner
from chromasched.runtime.signatures import numba_types

# Kernels allocate nothing, and nothing in C calls them.
_OPTIONS = (("nogil", True), ("error_model", "numpy"), ("_nrt", False), ("no_cfunc_wrapper", True))
_ANNOUNCEMENT = "chromasched: compiling for this machine, off the clock; later runs reuse it"
_LOG = logging.getLogger("chromasched")


class _Compilation(threading.local):
    """What this thread's compilation needs to know when numba asks whether to go on."""

    running = False
    interrupted = False


_current = _Compilation()
_compiling_threads: set[int] = set()
_unannounced = threading.Lock()


def is_compiling() -> bool:
    return bool(_compiling_threads)


def numba_runs() -> bool:
    return start_numba.cache_info().currsize > 0


@functools.cache
def start_numba() -> Any:
    import numba
    from numba.core import event

    class Canceller(event.Listener):  # type: ignore[misc]
        def on_start(self, happening: Any) -> None:
            if _current.running:
                _end_if_unwanted()

        def on_end(self, happening: Any) -> None:
            pass

    event.register("numba:run_pass", Canceller())
    return numba


def target_context() -> Any:
    """Return enough of numba to load code. All that compiling needs takes as long as its import."""
    start_numba()
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)
    return cpu_target.target_context


@contextlib.contextmanager
def exclusive() -> Iterator[None]:
    """Hold numba's one lock, which loading needs too."""
    start_numba()
    from numba.core.compiler_lock import global_compiler_lock

    with global_compiler_lock:
        yield


def helper(function: FunctionType) -> Any:
    """Return what a kernel calls in place of `function`. Its code becomes part of the caller's."""
    numba = start_numba()
    dispatcher = numba.njit(function, forceinline=True, no_cpython_wrapper=True, **dict(_OPTIONS))
    template = dispatcher.get_call_template

    # numba would compile it again for each constant that it is called with.
    def for_any_value(arguments: Any, keywords: Any) -> Any:
        return template([numba.types.unliteral(each) for each in arguments], keywords)

    dispatcher.get_call_template = for_any_value
    return dispatcher


def instructions(emit: Callable[..., Any]) -> Any:
    """Return what a kernel calls to have `emit(builder, *arguments)` write its instructions."""
    numba = start_numba()

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = numba.core.cgutils.unpack_tuple(builder, arguments[0])
        values = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, numba.types.Array)
            else context.cast(builder, value, kind, numba.int64)
            for kind, value in zip(signature.args[0], given, strict=True)
        )
        return emit(builder, *values)

    def typed(typing_context: Any, *kinds: Any) -> Any:
        return numba.int64(numba.types.StarArgTuple.from_types(kinds)), generate

    return numba.extending.intrinsic(typed)


def compiled(function: FunctionType, signature: str) -> Any:
    """Return numba's result of compiling. Call this inside `compiling`."""
    with _garbage_collected_after():
        try:
            return _compiled(function, numba_types(signature))
        except Exception:
            _end_if_unwanted()  # numba may have wrapped that in an error of its own
            raise


def _compiled(function: FunctionType, types: tuple[Any, ...]) -> Any:
    dispatcher = start_numba().njit(function, **dict(_OPTIONS))
    dispatcher.compile(types)
    return dispatcher.overloads[types]._replace(type_annotation=None, metadata=None)


@contextlib.contextmanager
def _garbage_collected_after() -> Iterator[None]:
    """numba leaves so much garbage that collecting it later would cost the search its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.collect(0)
            gc.enable()


@contextlib.contextmanager
def compiling(name: str, signature: str) -> Iterator[None]:
    """Stop the clock, say why, and hold Ctrl-C back to where numba can be left safely."""
    _end_if_unwanted()
    with clock.stopped(), _interrupts_deferred():
        if _unannounced.acquire(blocking=False):
            _LOG.warning(_ANNOUNCEMENT)
        _LOG.debug("compiling %s for %s", name, signature)
        _compiling_threads.add(threading.get_ident())
        _current.running = True
        try:
            yield
        finally:
            _current.running = False
            _compiling_threads.discard(threading.get_ident())


def _end_if_unwanted() -> None:
    """A worker gives up once its call is stopped. The caller needs its kernels to answer."""
    owner = thread_owner.budget
    if _current.interrupted:
        raise KeyboardInterrupt
    if owner is not None and owner.stop.is_set() and not owner.on_callers_thread():
        raise OutOfTime


@contextlib.contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """numba calls back from C, where a `KeyboardInterrupt` would be printed and lost."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def note_interrupt(*_: object) -> None:
        owner = thread_owner.budget
        if owner is None or owner.stop.is_set():  # a second Ctrl-C gives up the answer
            _current.interrupted = True
        else:
            owner.stop.set()

    signal.signal(signal.SIGINT, note_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _current.interrupted:
            _current.interrupted = False
            raise KeyboardInterrupt from None
