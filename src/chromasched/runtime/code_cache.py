"""Compiled kernels on disk.

numba's own cache notices a change only in a kernel's own file, and reads no folder that it cannot
write, such as that of an image built by another user. So this keeps numba's files, but names each
by everything that went into it, and looks for them itself.

That takes classes which are private to numba. Whatever goes wrong with them, the kernel is then
compiled as if there were no cache.
"""

from __future__ import annotations

import contextlib
import hashlib
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LOG = logging.getLogger("chromasched")


def fingerprint(*roots: Any) -> str:
    """Digest functions, with all the helpers and constants that they reach in any file."""
    digest, seen, waiting = hashlib.blake2b(digest_size=6), dict[int, Any](), list(roots)
    while waiting:
        value = waiting.pop()
        if isinstance(value, FunctionType) or hasattr(value, "sources"):
            if id(value) in seen:
                digest.update(b"again %d" % list(seen).index(id(value)))
                continue
            seen[id(value)] = value
        if isinstance(value, FunctionType):
            waiting += _used_by(value)
        elif isinstance(value, CodeType):
            digest.update(value.co_code)
            waiting += [value.co_name, *value.co_names, *value.co_consts]
        elif hasattr(value, "sources"):
            waiting += value.sources()
        else:
            digest.update(_stable_text(value).encode() + b"\0")
    return digest.hexdigest()


def _used_by(function: FunctionType) -> Iterator[Any]:
    yield from (function.__code__, *(function.__defaults__ or ()))
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    names, codes = list[str](), [function.__code__]
    for code in codes:
        names += code.co_names
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    for name in names:
        value = function.__globals__.get(name)
        yield value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] != "numpy":
            yield from map(vars(value).get, names)


def _stable_text(value: Any) -> str:
    """Write a constant alike in every process: without an address, a path or a set's order."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, int | float | str | tuple | np.generic):
        return repr(value)
    name = getattr(value, "__name__", type(value).__name__)
    return f"{name}{getattr(value, '_fields', '')}"  # a kernel may build a named tuple


class CachedCode:
    """The files of one kernel for one signature. `version` is the kernel's fingerprint."""

    def __init__(self, function: FunctionType, version: str, signature: str):
        self._source, self._signature = Path(function.__code__.co_filename), signature
        self._kernel = f"{self._source.stem}.{function.__name__}-{sys.implementation.cache_tag}"
        self._current = f"{self._kernel}-{version}"

    def load(self) -> Any:
        """Return numba's result of compiling, or `None`."""
        with self._failure_ignored():
            from numba.core.compiler import CompileResult

            name = self._name()
            for folder in _folders(self._source.parent):
                with self._failure_ignored():  # a damaged file is compiled again
                    if (stored := _file(folder, name).load(name)) is not None:
                        return CompileResult._rebuild(_target_context(), *stored)
        return None

    def save(self, compiled: Any) -> None:
        """Write to the first folder that allows it, and drop the kernel's older versions there."""
        with self._failure_ignored():
            if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
                return
            name = self._name()
            for folder in _folders(self._source.parent):
                with contextlib.suppress(OSError):
                    folder.mkdir(parents=True, exist_ok=True)
                    for path in folder.glob(f"{self._kernel}-*.nb[ic]"):
                        if path.stem == name or not path.name.startswith(self._current):
                            path.unlink(missing_ok=True)
                    _file(folder, name).save(name, compiled._reduce())
                    return

    def _name(self) -> str:
        """Name the files also by the processor, and by the settings that change numba's code."""
        from numba.core import config

        processor = _target_context().codegen().magic_tuple()
        target = repr((self._signature, processor, bool(config.BOUNDSCHECK), int(config.OPT)))
        return f"{self._current}-{hashlib.blake2b(target.encode(), digest_size=4).hexdigest()}"

    @contextlib.contextmanager
    def _failure_ignored(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            _LOG.debug("the cache failed for %s: %r", self._kernel, error)


def _target_context() -> Any:
    """Return enough of numba to load code. All that compiling needs takes as long as its import."""
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)
    return cpu_target.target_context


def _file(folder: Path, name: str) -> Any:
    from numba.core.caching import IndexDataCacheFile

    return IndexDataCacheFile(str(folder), name, None)


def _folders(source: Path) -> list[Path]:
    """Return `NUMBA_CACHE_DIR` if it is set, and else the package's own folder and the user's."""
    from numba.core import config
    from numba.misc.appdirs import AppDirs

    name = f"{source.name}_{hashlib.blake2b(os.fsencode(source), digest_size=8).hexdigest()}"
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, name)]
    return [source / "__pycache__", Path(AppDirs("numba", False).user_cache_dir, name)]
