"""What is stored of a compiled kernel, and when it is compiled again."""

import runpy
from collections import namedtuple
from typing import NamedTuple

import numpy as np
import pytest

from chromasched.runtime import code_cache, compiler, kernels, signatures

HELPER = """
from chromasched.runtime.kernels import subroutine
FACTOR = {factor}
@subroutine
def scaled(value):
    return FACTOR * value + {offset}
"""
KERNEL = """
from chromasched.runtime.kernels import kernel
@kernel
def first(values, shift):
    return scaled(values[0]) + shift
"""
ONES, SIGNATURE = np.ones(1, np.int64), "int64[] int64"
FOLDERS = code_cache._folders


@pytest.fixture
def folders(monkeypatch, tmp_path):
    chosen = [tmp_path / "cache"]
    monkeypatch.setattr(code_cache, "_folders", lambda source: chosen)
    monkeypatch.setattr(kernels, "INTERPRETED_WORK", 0)
    return chosen


@pytest.fixture
def load(folders, tmp_path):
    """Return a function that loads anew a kernel whose helper is in another file."""
    (tmp_path / "loop.py").write_text(KERNEL)

    def loaded(factor=2, offset=0):
        (tmp_path / "helper.py").write_text(HELPER.format(factor=factor, offset=offset))
        scaled = runpy.run_path(tmp_path / "helper.py")["scaled"]
        scope = {"__name__": __name__, "scaled": scaled}
        exec(compile(KERNEL, tmp_path / "loop.py", "exec"), scope)
        return scope["first"]

    return loaded


def test_a_change_to_a_helper_or_its_constant_leaves_no_stale_code(load, tmp_path):
    assert load()(ONES, 0) == 2
    assert load().is_saved(SIGNATURE)
    assert load(factor=3)(ONES, 0) == 3
    assert load(factor=3, offset=1)(ONES, 0) == 4
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_damaged_file_is_replaced(load, tmp_path):
    load().compile(SIGNATURE)
    (stored,) = tmp_path.rglob("*.nbc")
    stored.write_bytes(stored.read_bytes()[:100])
    assert not load().is_saved(SIGNATURE)
    assert load()(ONES, 0) == 2
    assert load().is_saved(SIGNATURE)


def test_kernels_run_where_no_cache_can_be_written(load, folders, tmp_path):
    folders[:] = [tmp_path / "loop.py" / "cache"]
    assert load()(ONES, 0) == 2
    folders.append(tmp_path / "home")
    assert not load().is_saved(SIGNATURE)
    load().compile(SIGNATURE)
    assert load().is_saved(SIGNATURE)


def test_flags_and_the_width_of_a_number_compile_nothing_new(load, tmp_path):
    first, frozen = load(), np.broadcast_to(5, 1)
    calls = first(ONES, 0), first(frozen, np.int8(1)), first(frozen, shift=2), first(frozen, 0.5)
    assert calls == (2, 11, 12, 10.5)
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


class Pair(NamedTuple):
    values: np.ndarray
    factor: int


class Nested(NamedTuple):
    pair: Pair
    out: np.ndarray


@kernels.subroutine
def product(pair, index):
    return pair.values[index] * pair.factor


def multiply(nested):
    for index in range(len(nested.out)):
        nested.out[index] = product(nested.pair, index)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_kernel_takes_nested_named_tuples(folders, monkeypatch, compiled):
    monkeypatch.setattr(kernels, "INTERPRETED_WORK", 0 if compiled else 100)
    loop = kernels.kernel(multiply)
    for dtype in (np.int8, np.int32):
        nested = Nested(Pair(np.array([100, -3], dtype), np.int8(7)), np.zeros(2, np.int64))
        loop(nested)
        assert nested.out.tolist() == [700, -21]
        assert kernels.kernel(multiply).is_saved(signatures.signature_of([nested])) == compiled


def test_a_changed_list_of_fields_leaves_no_stale_code(folders):
    def first_minus_second(fields):
        argument = namedtuple("Two", fields)(first=5, second=3)
        loop = kernels.kernel(lambda two: two.first - two.second)
        return loop(argument), signatures.signature_of([argument])

    before, old_signature = first_minus_second("first second")
    after, _ = first_minus_second("second first")
    assert before == after == 2
    with pytest.raises(LookupError, match="no longer has the fields first, second"):
        signatures.parsed(old_signature)


def changed_in_a_later_numba(*arguments, **keywords):
    raise TypeError("this takes other arguments now")


@pytest.mark.parametrize("removed", [False, True])
@pytest.mark.parametrize(
    "private",
    [
        "numba.core.caching.IndexDataCacheFile",
        "numba.core.caching.IndexDataCacheFile.load",
        "numba.core.caching.IndexDataCacheFile.save",
        "numba.core.compiler.CompileResult._rebuild",
        "numba.core.compiler.CompileResult._reduce",
        "numba.core.codegen.CPUCodegen.magic_tuple",
        "numba.misc.appdirs.AppDirs",
    ],
)
def test_a_change_in_numbas_private_classes_means_plain_compiling(
    private, removed, load, monkeypatch, tmp_path
):
    monkeypatch.setattr(code_cache, "_folders", FOLDERS)
    monkeypatch.setattr(compiler.start_numba().config, "CACHE_DIR", "")
    load().compile(SIGNATURE)
    if removed:
        monkeypatch.delattr(private)
    else:
        monkeypatch.setattr(private, changed_in_a_later_numba)
    for factor in (2, 3):  # one is on disk, and one is not
        first = load(factor)
        assert first(ONES, 0) == factor
        assert first.load(SIGNATURE) is not None
    assert not load(3).is_saved(SIGNATURE)
