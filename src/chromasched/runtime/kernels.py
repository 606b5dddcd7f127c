"""Kernels: loops that run as plain Python on small inputs and through numba on large ones.

numba takes most of a second to start and longer to compile, so a kernel is interpreted until it
has done enough work to repay that. Both tiers give the same result if a kernel keeps to two rules:
it allocates nothing (callers pass outputs and scratch), and it only indexes its arrays. The same
rules keep compilation short, and let numpy back large arrays with huge pages.

Arguments are arrays, numbers, and `NamedTuple`s of these, which may be nested. Compiled code counts
no references and inlines every subroutine, so handing a tuple on costs nothing.
"""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from chromasched.runtime import clock, compiler, signatures

P = ParamSpec("P")
R = TypeVar("R")

# Array elements (or search steps) that one kernel may interpret in a process: under 0.1 s.
INTERPRETED_WORK = 0 if os.environ.get("CHROMASCHED_ALWAYS_COMPILE") else 50_000
# Once numba runs, a kernel that is already on disk loads in a few milliseconds.
_WORK_BEFORE_LOADING = 3000


class Kernel(Generic[P, R]):
    """A function of arrays and numbers, with an interpreted and a compiled tier."""

    def __init__(self, function: Callable[P, R], *, stepped: bool = False):
        functools.update_wrapper(self, function)
        self.function: Any = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.stepped = stepped
        self._arity = self.function.__code__.co_argcount
        self._work_done = 0
        # Machine code by signature, or `None` where the disk was found to have none.
        self._code: dict[str, Any] = {}
        # The same by a key that is quicker to make than the signature.
        self._code_by_key: dict[tuple[Any, ...], Callable[..., R]] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        arguments: Any = args
        if kwargs or len(args) != self._arity:
            bound = inspect.signature(self.function).bind(*args, **kwargs)
            bound.apply_defaults()
            arguments = bound.args
        return self.run(arguments)

    def run(self, arguments: tuple[Any, ...]) -> R:
        """Make a call whose arguments are all given in order."""
        if self._code_by_key and (code := self._code_by_key.get(_key(arguments))):
            return code(*arguments)
        return self._call_in_best_tier(arguments)

    def _call_in_best_tier(self, arguments: tuple[Any, ...]) -> R:
        self._work_done += _elements(arguments)
        self._work_done += int(arguments[0]) if self.stepped else 0
        if signatures.LOG:
            signatures.log_call(self.name, signatures.signature_of(arguments))
        repays_compiling = self._work_done >= INTERPRETED_WORK
        repays_loading = self._work_done >= _WORK_BEFORE_LOADING and compiler.numba_runs()
        if not (repays_compiling or repays_loading) or compiler.is_disabled():
            return self.interpret(arguments)
        signature = signatures.signature_of(arguments)
        code = self.compile(signature) if repays_compiling else self.load(signature)
        if code is None:
            with clock.stopped():  # with the code on disk, this would have taken no time
                return self.interpret(arguments)
        entry = self._code_by_key[_key(arguments)] = code.entry_point
        result: R = entry(*arguments)
        return result

    def interpret(self, arguments: tuple[Any, ...]) -> R:
        result: R = self._interpreted(*map(_for_python, arguments))
        return result

    def load(self, signature: str) -> Any:
        """Return the machine code for `signature` from memory or disk, or else `None`."""
        if signature not in self._code:
            with compiler.exclusive():
                if signature not in self._code:
                    self._code[signature] = self._on_disk(signature).load()
        return self._code[signature]

    def compile(self, signature: str) -> Any:
        """Return the machine code for `signature`, compiling it unless it can be loaded."""
        if self.load(signature) is None:
            with compiler.compiling(self.name, signature), compiler.exclusive():
                if self._code[signature] is None:
                    self._code[signature] = compiler.compiled(self._for_numba(), signature)
                    self._on_disk(signature).save(self._code[signature])
        return self._code[signature]

    def is_saved(self, signature: str) -> bool:
        with compiler.exclusive():
            return self._on_disk(signature).load() is not None

    def _on_disk(self, signature: str) -> Any:
        from chromasched.runtime.code_cache import CachedCode, fingerprint

        version = fingerprint(self, *compiler.sources())
        return CachedCode(self.function, version, signature)

    def sources(self) -> tuple[Any, ...]:
        """Return the functions that its machine code is made from."""
        return (self.function,)

    def callees(self) -> dict[str, Kernel[..., Any]]:
        """Return the kernels and subroutines that it calls, by the names that it knows them by."""
        names, scope = self.function.__code__.co_names, self.function.__globals__
        # The names include those of attributes, and so perhaps its own.
        found = {name: scope.get(name) for name in names if name != self.function.__name__}
        return {name: each for name, each in found.items() if isinstance(each, Kernel)}

    @functools.cached_property
    def _interpreted(self) -> Any:
        return self._linked(lambda callee: callee._interpreted)

    @functools.cached_property
    def _as_callee(self) -> Any:
        return compiler.helper(self._for_numba())

    def _for_numba(self) -> FunctionType:
        return self._linked(lambda callee: callee._as_callee)

    def _linked(self, tier: Callable[[Kernel[..., Any]], Any]) -> FunctionType:
        """Copy the function so that the kernels it calls resolve to the same tier."""
        function = self.function
        scope = function.__globals__ | {name: tier(each) for name, each in self.callees().items()}
        return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)


class Subroutine(Kernel[P, R]):
    """A helper that only kernels call, and whose code becomes part of theirs."""


class Intrinsic(Subroutine[P, int]):
    """A helper whose compiled tier is the instructions from `emit`.

    `emit` gets integers in 64 bits, and arrays as pointers to their data.
    """

    def __init__(self, function: Callable[P, int], emit: Callable[..., Any]):
        super().__init__(function)
        self._emit = emit
        self._interpreted = function

    def sources(self) -> tuple[Any, ...]:
        return self.function, self._emit

    @functools.cached_property
    def _as_callee(self) -> Any:
        return compiler.instructions(self._emit)


def _key(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(
        [
            (each.dtype, each.ndim, each.flags.c_contiguous)
            if isinstance(each, np.ndarray)
            else (type(each), _key(each))
            if isinstance(each, tuple)
            else type(each)
            for each in arguments
        ]
    )


def _elements(argument: Any) -> int:
    if isinstance(argument, tuple):
        return sum(map(_elements, argument))
    return argument.size if isinstance(argument, np.ndarray) else 0


def _for_python(argument: Any) -> Any:
    """Return an argument in a form that yields Python's numbers, which never wrap as numpy's do."""
    if isinstance(argument, np.ndarray):
        return argument.data
    if hasattr(argument, "_fields"):
        return argument._make(map(_for_python, argument))
    return argument.item() if isinstance(argument, np.generic) else argument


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
    return Subroutine(function)


def _emit_prefetch(builder: Any, data: Any, index: Any) -> Any:
    from llvmlite import ir
    from numba.core import cgutils

    address, int32 = builder.bitcast(builder.gep(data, [index]), cgutils.voidptr_t), ir.IntType(32)
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(function, [address, int32(0), int32(3), int32(1)])
    return index.type(0)


@intrinsic(_emit_prefetch)
def prefetch(array: Any, index: Any) -> int:
    """Ask the processor for `array[index]` early. Any index is safe; a no-op when interpreted."""
    return 0
