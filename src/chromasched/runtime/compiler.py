"""Run numba: with the clock stopped, with a word to the user, and so that Ctrl-C gets through."""

from __future__ import annotations

import contextlib
import functools
import gc
import logging
import os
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
_own_lock = threading.RLock()


def is_compiling() -> bool:
    return bool(_compiling_threads)


def is_disabled() -> bool:
    """Say whether the user has switched numba off, so that every kernel is interpreted."""
    if numba_runs() or "NUMBA_DISABLE_JIT" not in os.environ:
        return bool(start_numba().config.DISABLE_JIT)
    return os.environ["NUMBA_DISABLE_JIT"] not in ("", "0")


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


@contextlib.contextmanager
def exclusive() -> Iterator[None]:
    """Hold numba's one lock, which loading needs too."""
    start_numba()
    try:
        from numba.core.compiler_lock import global_compiler_lock as lock
    except ImportError:  # it is private to numba
        lock = _own_lock
    with lock:
        yield


def helper(function: FunctionType) -> Any:
    """Return what a kernel calls in place of `function`. Its code becomes part of the caller's."""
    numba = start_numba()
    dispatcher = numba.njit(function, forceinline=True, no_cpython_wrapper=True, **dict(_OPTIONS))
    template = getattr(dispatcher, "get_call_template", None)
    if template is None:  # it is private to numba, and only saves time
        return dispatcher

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


def sources() -> tuple[Any, ...]:
    """Return the functions of this module that decide what machine code a kernel gets."""
    return _compiled, helper, instructions


def _compiled(function: FunctionType, types: tuple[Any, ...]) -> Any:
    dispatcher = start_numba().njit(function, **dict(_OPTIONS))
    dispatcher.compile(types)
    result = dispatcher.overloads[types]
    with contextlib.suppress(Exception):  # these are private to numba, and only take up room
        result = result._replace(type_annotation=None, metadata=None)
    return result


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
        _LOG.debug("compiling %s", name)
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
