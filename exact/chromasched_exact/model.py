"""The few linear building blocks in which an objective is written, for CP-SAT and the MILP alike.

Every variable is a whole number from 0 up. A helper variable is only held from below, since it
appears with positive weights in sums that are minimised or limited from above.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from chromasched_exact.digits import Term, digit_rows
from chromasched_exact.instance import Instance


class Sum(NamedTuple):
    """A constant and terms, whose weights are from 0 up and may have any number of digits."""

    constant: int
    terms: list[Term]


class Model(ABC):
    """A schedule as variables: `on[machine][job]` for the places that a job has.

    `left_out[job]` exists for the jobs that may stay behind.
    """

    # A limit on a sum of weights with more bits than this is split into digits.
    digit_bits: int
    # The largest number that `square` takes.
    largest_root: int

    def __init__(self, instance: Instance, check_time: Callable[[], None]):
        self.instance = instance
        self.check_time = check_time
        self.on: dict[int, dict[int, Any]] = {}
        self.left_out: dict[int, Any] = {}
        # The longest chain of rows in which each passes a carry to the next.
        self.most_digits = 0
        self._used: dict[int, Any] = {}
        self._carries = itertools.count()

    @abstractmethod
    def integer(self, name: str, most: int) -> Any:
        """Return a new variable from 0 to `most`."""

    @abstractmethod
    def add(self, constraint: Any, name: str | None = None) -> None:
        """Add a comparison of two linear expressions."""

    @abstractmethod
    def weighted(self, pairs: Iterable[tuple[int, Any]]) -> Any:
        """Return the sum of (small coefficient, variable) pairs."""

    @abstractmethod
    def count(self, index: int) -> Any:
        """Return a variable for the number of jobs added to a machine."""

    def total(self, variables: Iterable[Any]) -> Any:
        return self.weighted((1, variable) for variable in variables)

    def load_terms(self, index: int, factor: int = 1) -> list[Term]:
        """Return `factor` times the size added to a machine."""
        if self.instance.is_unit:
            return [Term(factor, self.count(index), len(self.on[index]))]
        return self.job_terms(index, self.instance.weights, factor)

    def job_terms(self, index: int, amounts: Sequence[int], factor: int = 1) -> list[Term]:
        """Return `factor` times the sum of the amounts of a machine's jobs."""
        return [Term(factor * amounts[job], on, 1) for job, on in self.on[index].items()]

    def used(self, index: int) -> Any:
        """Return a variable that is 1 if any job is added to a machine."""
        if index not in self._used:
            self._used[index] = self.any_of(f"used_{index}", list(self.on[index].values()))
        return self._used[index]

    def equal_to(self, name: str, expression: Any, most: int) -> Any:
        variable = self.integer(name, most)
        self.add(variable == expression, f"is_{name}")
        return variable

    def at_least(self, name: str, expressions: Iterable[Any], most: int) -> Any:
        """Return a variable that is at least each of the expressions."""
        variable = self.integer(name, most)
        for number, expression in enumerate(expressions):
            self.add(variable >= expression, f"{name}_above_{number}")
        return variable

    def any_of(self, name: str, switches: Sequence[Any]) -> Any:
        """Return a variable that is 1 if any of the switches is."""
        return self.at_least(name, switches, 1)

    def product(self, name: str, switch: Any, expression: Any, most: int) -> Any:
        """Return a variable that, if the switch is 1, is at least an expression of up to `most`."""
        return self.at_least(name, [expression + self.weighted([(most, switch)]) - most], most)

    def square(self, name: str, root: Any, most: int) -> Any:
        """Return at least the square of a variable: the highest of the lines through its steps."""
        lines = (self.weighted([(2 * k + 1, root)]) - k * (k + 1) for k in range(most))
        return self.at_least(name, lines, most * most)

    def limit(self, terms: Sequence[Term], most: int, name: str, switch: Any = 1) -> None:
        """Keep a sum of any weights within `most` exactly. A switch at 0 may hold it at 0."""
        if most < 0:
            self.add(self.integer(f"impossible_{name}", 0) >= 1, name)
            return

        def new_carry(largest: int) -> Any:
            return self.integer(f"carry_{next(self._carries)}", largest)

        common = math.gcd(*(term.weight for term in terms)) or 1
        reduced = [term._replace(weight=term.weight // common) for term in terms]
        rows = digit_rows(reduced, most // common, self.digit_bits, new_carry)
        for place, (pairs, digit) in enumerate(rows):
            self.add(self.weighted(pairs) <= digit * switch, f"{name}_{place}" if place else name)
            self.most_digits = max(self.most_digits, place + 1)
