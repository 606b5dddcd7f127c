"""Operations on 64 neighbouring entries of an int16 array at once, for kernels.

LLVM turns each into the widest vector instructions that the processor has. Bit i of a word stands
for entry `start + i`, and all 64 entries must exist.
"""

from __future__ import annotations

from typing import Any

from chromasched.runtime.kernels import intrinsic, subroutine


@subroutine
def natural(index: int) -> int:
    """Return an index below 2^31, so that the compiler sees that it is not negative.

    Allowing for negative indices would be half the work of a tight loop.
    """
    return index & 0x7FFFFFFF


def _address(builder: Any, data: Any, start: Any) -> tuple[Any, Any]:
    from llvmlite import ir

    vector = ir.VectorType(ir.IntType(16), 64)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), vector


def _spread(builder: Any, value: Any, vector: Any) -> Any:
    from llvmlite import ir

    first = builder.insert_element(
        vector(None), builder.trunc(value, vector.element), value.type(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))


def _compare(builder: Any, data: Any, start: Any, limit: Any) -> Any:
    address, vector = _address(builder, data, start)
    lanes = builder.load(address, align=2)
    return builder.bitcast(
        builder.icmp_signed("<=", lanes, _spread(builder, limit, vector)), limit.type
    )


@intrinsic(_compare)
def lanes_at_most(array: Any, start: int, limit: int) -> int:
    """Return the word of the entries that are at most `limit`, which must fit in 16 bits."""
    word = sum(1 << lane for lane, entry in enumerate(array[start : start + 64]) if entry <= limit)
    return word - (word >> 63 << 64)


def _add(builder: Any, data: Any, start: Any, word: Any, amount: Any) -> Any:
    from llvmlite import ir

    address, vector = _address(builder, data, start)
    chosen = builder.bitcast(word, ir.VectorType(ir.IntType(1), 64))
    added = builder.select(chosen, _spread(builder, amount, vector), vector(None))
    builder.store(builder.add(builder.load(address, align=2), added), address, align=2)
    return word


@intrinsic(_add)
def add_to_lanes(array: Any, start: int, word: int, amount: int) -> int:
    """Add `amount` to the entries in `word`, and return that word."""
    left = word & 0xFFFFFFFFFFFFFFFF
    while left:
        array[start + (left & -left).bit_length() - 1] += amount
        left &= left - 1
    return word
