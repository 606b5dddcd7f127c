"""Sets as rows of signed 64-bit words, for kernels. Use only &, |, ^ and ~ on a word."""

from __future__ import annotations

from typing import Any

from chromasched.runtime.kernels import intrinsic


def _shift(builder: Any, index: Any) -> Any:
    return builder.shl(index.type(1), builder.and_(index, index.type(63)))


@intrinsic(_shift)
def single_bit(index: int) -> int:
    """Return the word that holds only `index`, which lies in word `index >> 6` of its set."""
    return -(1 << 63) if index & 63 == 63 else 1 << (index & 63)


def _trailing_zeros(builder: Any, word: Any) -> Any:
    from llvmlite import ir

    return builder.cttz(word, ir.IntType(1)(1))


@intrinsic(_trailing_zeros)
def lowest_bit(word: int) -> int:
    """Return the position of the lowest bit of a word that is not 0."""
    return (word & -word).bit_length() - 1


@intrinsic(lambda builder, word: builder.ctpop(word))
def bit_count(word: int) -> int:
    return (word & 0xFFFFFFFFFFFFFFFF).bit_count()
