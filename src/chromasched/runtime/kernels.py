"""Kernels: loops that run as plain Python on small inputs and through numba on large ones.

numba takes most of a second to start and longer to compile, so a kernel is interpreted until it
has done enough work to repay that. Both tiers give the same result if a kernel keeps to two rules:
it allocates nothing (callers pass outputs and scratch), and it only indexes its arrays. The same
rules keep compilation short, and let numpy back large arrays with huge pages.
"""

from __future__ import annotations

import functools
import logging
import os
import threading
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")

# Array elements (or search steps) that one kernel may interpret in a process: under 0.1 s.
INTERPRETED_WORK = 0 if os.environ.get("CHROMASCHED_ALWAYS_COMPILE") else 50_000
# Once numba runs, a kernel that is already on disk loads in a few milliseconds.
_WORK_BEFORE_LOADING = 3000

_setup_lock = threading.RLock()


class Kernel(Generic[P, R]):
    """A function with an interpreted and a compiled tier."""

    def __init__(self, function: Callable[P, R], *, stepped: bool = False, inline: bool = False):
        functools.update_wrapper(self, function)
        self.function: Any = function
        self._stepped = stepped
        self._inline = inline
        self._work_done = 0
        self._compiled = False
        self._dispatcher: Any = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        result: R
        self._compiled = self._compiled or self._repays_compiling(args)
        if self._compiled:
            result = self.dispatcher()(*args, **kwargs)
        else:
            # Memory views yield Python integers, which do not wrap as numpy's int8 does.
            views = [arg.data if isinstance(arg, np.ndarray) else arg for arg in args]
            result = self._interpreted(*views, **kwargs)
        return result

    def _repays_compiling(self, args: tuple[Any, ...]) -> bool:
        self._work_done += sum(arg.size for arg in args if isinstance(arg, np.ndarray))
        self._work_done += int(args[0]) if self._stepped else 0
        if self._work_done >= INTERPRETED_WORK:
            return True
        numba_runs = _start_numba.cache_info().currsize > 0
        return numba_runs and self._work_done >= _WORK_BEFORE_LOADING and self._is_on_disk

    @functools.cached_property
    def _is_on_disk(self) -> bool:
        source, folder = (
            Path(self.function.__code__.co_filename),
            self.dispatcher().stats.cache_path,
        )
        pattern = f"{source.stem}.{self.function.__name__}-*.nbi"
        indexes = Path(folder).glob(pattern) if folder and source.exists() else ()
        return any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)

    @functools.cached_property
    def _interpreted(self) -> Any:
        return self._linked(lambda callee: callee._interpreted, prefetch)

    def dispatcher(self) -> Any:
        """Return the numba function, which loads or compiles its code when it is first called."""
        with _setup_lock:
            if self._dispatcher is None:
                numba = _start_numba()
                function = self._linked(lambda callee: callee.dispatcher(), _prefetch_intrinsic())
                options = {"nogil": True, "error_model": "numpy", "_nrt": False}
                if self._inline:
                    self._dispatcher = numba.njit(function, forceinline=True, **options)
                    return self._dispatcher
                try:
                    self._dispatcher = numba.njit(function, cache=True, **options)
                except RuntimeError:  # no writable cache folder
                    self._dispatcher = numba.njit(function, **options)
        return self._dispatcher

    def _linked(self, tier: Callable[[Kernel[..., Any]], Any], prefetcher: Any) -> Any:
        """Copy the function so that the kernels it calls resolve to the same tier."""
        scope = dict(self.function.__globals__)
        for name in self.function.__code__.co_names:
            if isinstance(scope.get(name), Kernel):
                scope[name] = tier(scope[name])
        scope["prefetch"] = prefetcher
        return FunctionType(self.function.__code__, scope, self.function.__name__)


class Intrinsic(Kernel[P, int]):
    """A helper whose compiled tier is the instructions from `emit`.

    `emit` gets integers in 64 bits, and arrays as pointers to their data.
    """

    def __init__(self, function: Callable[P, int], emit: Callable[..., Any]):
        super().__init__(function, inline=True)
        self._emit = emit
        self._interpreted = function

    def dispatcher(self) -> Any:
        with _setup_lock:
            if self._dispatcher is None:
                numba = _start_numba()

                def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
                    values = (
                        context.make_array(kind)(context, builder, value).data
                        if isinstance(kind, numba.types.Array)
                        else context.cast(builder, value, kind, numba.int64)
                        for kind, value in zip(
                            signature.args[0], numba.core.cgutils.unpack_tuple(builder, args[0]),
                            strict=True,
                        )
                    )  # fmt: skip
                    return self._emit(builder, *values)

                def typed(typing_context: Any, *kinds: Any) -> Any:
                    return numba.int64(numba.types.StarArgTuple.from_types(kinds)), generate

                self._dispatcher = numba.extending.intrinsic(typed)
        return self._dispatcher


def intrinsic(emit: Callable[..., Any]) -> Callable[[Callable[P, int]], Intrinsic[P]]:
    """Mark a helper that `emit(builder, *arguments)` replaces by processor instructions."""
    return lambda function: Intrinsic(function, emit)


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a loop whose work is about the size of its arrays."""
    return Kernel(function)


def stepped_kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a search loop whose first argument is its budget of steps."""
    return Kernel(function, stepped=True)


def subroutine(function: Callable[P, R]) -> Kernel[P, R]:
    """Mark a helper that only kernels call."""
    return Kernel(function, inline=True)


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor for `array[index]` early. Any index is safe; a no-op when interpreted."""


@functools.cache
def _start_numba() -> Any:
    import numba
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, happening: Any) -> None:
            module = happening.data["dispatcher"].py_func.__module__ or ""
            if not self.announced and module.startswith("chromasched"):
                self.announced = True
                logging.getLogger("chromasched").warning(
                    "chromasched: compiling for this machine; later runs reuse the result"
                )

        def on_end(self, happening: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    return numba


@functools.cache
def _prefetch_intrinsic() -> Any:
    from llvmlite import ir
    from numba.core import cgutils, types
    from numba.extending import intrinsic

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        offset = context.cast(builder, args[1], signature.args[1], types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        int32 = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    def typed(typing_context: Any, array: Any, index: Any) -> Any:
        return types.void(array, index), generate

    return intrinsic(typed)
