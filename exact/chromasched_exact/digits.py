"""Write a limit on a sum of huge weights exactly, in rows with small coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple


class Term(NamedTuple):
    """`weight` times a variable that lies between 0 and `most`."""

    weight: int
    variable: Any
    most: int


def digit_rows(
    terms: Sequence[Term], limit: int, bits: int, new_carry: Callable[[int], Any]
) -> Iterator[tuple[list[tuple[int, Any]], int]]:
    """Yield rows ((coefficient, variable) pairs, upper limit), as in long addition.

    They can all be met if and only if the terms add up to at most `limit`, which is not negative.
    A row adds one digit of each weight, and carries its excess over the limit's digit to the next.
    `new_carry(most)` makes an integer variable. No coefficient is above 2^bits.
    """
    too_heavy = [(1, term.variable) for term in terms if term.weight > limit]
    if too_heavy:
        yield too_heavy, 0
    left = [term for term in terms if 0 < term.weight <= limit]
    if sum(term.weight * term.most for term in left) <= limit:
        return
    base = 1 << bits
    carried: list[Term] = []
    for shift in range(0, limit.bit_length(), bits):
        digits = (term._replace(weight=(term.weight >> shift) % base) for term in left)
        row = [*(term for term in digits if term.weight), *carried]
        digit = (limit >> shift) % base
        excess = sum(term.weight * term.most for term in row) - digit
        carried = []
        if excess > 0:
            pairs = [(term.weight, term.variable) for term in row]
            if limit >> shift >= base:
                most = -(-excess // base)
                carried = [Term(1, new_carry(most), most)]
                pairs.append((-base, carried[0].variable))
            yield pairs, digit
