"""What is stored of a compiled kernel, and when it is compiled again."""

import runpy

import numpy as np
import pytest

from chromasched.runtime import code_cache, kernels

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
