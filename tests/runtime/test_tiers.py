"""The comparison of the two tiers notices what it should."""

import numpy as np
import pytest

import tiers
from chromasched.runtime import code_cache
from chromasched.runtime.kernels import Kernel, kernel
from tests.runtime.test_kernels import run

OUT_OF_BOUNDS = """
import numpy as np
from chromasched.runtime.kernels import kernel
try:
    print(kernel(lambda values: values[2])(np.arange(3)[:2]))
except IndexError:
    print("checked")
"""


def square(values, out):
    out[0] = values[0] * values[0] % 1000


@pytest.mark.parametrize(
    ("value", "fault"), [(3, None), (10**10, "the tiers differ in out"), (None, "no test calls it")]
)
def test_an_overflow_or_a_missed_kernel_is_reported(value, fault, monkeypatch, tmp_path):
    monkeypatch.setattr(code_cache, "_folders", lambda source: [])
    monkeypatch.setattr(Kernel, "run", tiers.recording(tmp_path))
    planted = kernel(square)
    planted.name = "chromasched.planted"
    if value is not None:
        planted(np.array([value]), np.zeros(1, np.int64))
    found = list(tiers.faults({planted.name: planted}, tmp_path))
    assert [fault in each for each in found] == [True] if fault else not found


def test_code_without_bounds_checks_is_not_loaded_where_they_are_asked_for(tmp_path):
    environment = {"CHROMASCHED_ALWAYS_COMPILE": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run(OUT_OF_BOUNDS, **environment, NUMBA_BOUNDSCHECK="0").stdout == "2\n"
    assert run(OUT_OF_BOUNDS, **environment, NUMBA_BOUNDSCHECK="1").stdout == "checked\n"
