"""Compile ahead of use every kernel that `signatures.txt` lists."""

from __future__ import annotations

import importlib
import logging
import multiprocessing
import signal
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from chromasched.runtime.kernels import Kernel
from chromasched.runtime.signatures import read_table


def kernel_named(name: str) -> Kernel[..., Any]:
    module, _, function = name.rpartition(".")
    found: Kernel[..., Any] = getattr(importlib.import_module(module), function)
    return found


def missing() -> list[tuple[str, str]]:
    """Return the kernels and signatures that are not on disk."""
    return [(name, types) for name, types in read_table() if not kernel_named(name).is_saved(types)]


def load_saved() -> None:
    """Load the kernels that are on disk. The others are looked for again when they are called."""
    for name, types in read_table():
        if (kernel := kernel_named(name)).is_saved(types):
            kernel.load(types)


def compile_all(wanted: list[tuple[str, str]], workers: int) -> None:
    """Use processes, since numba compiles one function at a time. Stop if one cannot be kept."""
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(workers, len(wanted)), context, _start_worker)
    longest_first = sorted(wanted, key=lambda each: -_length(kernel_named(each[0])))
    try:
        all(pool.map(_compile, longest_first))
    finally:
        pool.shutdown(cancel_futures=True)


def _length(kernel: Kernel[..., Any]) -> int:
    """Measure a kernel's code with that of its subroutines, as a guide to its time to compile."""
    return len(kernel.function.__code__.co_code) + sum(map(_length, kernel.callees().values()))


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    logging.getLogger("chromasched").disabled = True


def _compile(wanted: tuple[str, str]) -> bool:
    name, signature = wanted
    kernel_named(name).compile(signature)
    return kernel_named(name).is_saved(signature)
