"""Shrink the rules of an impossible instance to an irreducible infeasible set, by deletion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chromasched.assembly.answer import Proof
from chromasched.assembly.options import checked_budget
from chromasched.assembly.request import Request
from chromasched.assembly.route import Route
from chromasched.explanation.rulebook import Rule, Rulebook
from chromasched.model import certificates as proof
from chromasched.model.arrays import Flags, Ints
from chromasched.model.errors import InputError
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
from chromasched.model.tree import Leaf, Tree
from chromasched.runtime.budget import Budget

# The share of the time that goes to the set of rules, before the fixes are tried.
_SHARE_FOR_RULES = 0.7
# The share of the time left that one question may take, so that a hard one leaves some for others.
_SHARE_FOR_A_QUESTION = 0.4


@dataclass(frozen=True)
class Explanation:
    """`rules` cannot all hold, and giving up any one of `fixes` alone lets a schedule exist.

    Unless time ran short, the set is `minimal`, so that none of its rules can be spared, and the
    fixes are `complete`.
    """

    rules: tuple[Rule, ...]
    fixes: tuple[Rule, ...]
    minimal: bool
    complete: bool

    def lines(self, most: int | None = None) -> list[str]:
        """Write it out, with at most so many rules and fixes."""

        def listed(texts: list[str]) -> list[str]:
            more = len(texts) - len(texts[:most])
            return [f"  - {text}" for text in texts[:most]] + [f"  and {more:,} more"] * bool(more)

        lines = ["These rules cannot all hold:", *listed([rule.text for rule in self.rules])]
        if not self.minimal:
            lines.append("Time ran short, so this set may not be the smallest.")
        if self.fixes:
            lines += ["Any one of these gives a schedule:", *listed([r.fix for r in self.fixes])]
        elif self.complete:
            lines.append("Giving up a single rule is not enough.")
        if not self.complete:
            lines.append("Time ran short, so some single fixes may be missing.")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines())


def explain(result: Result, time_limit: float = 4.0) -> Explanation:
    """Say which conflicts, pins, groups and limits make an `infeasible` result so.

    Every rule that is dropped on the way, and every fix, is proved by solving without it.

    >>> from chromasched import solve
    >>> print(explain(solve([("a", "b"), ("b", "c")], 2, allowed={"a": 0, "b": 0})))
    These rules cannot all hold:
      - 'a' and 'b' must be apart
      - 'a' may only go to M1
      - 'b' may only go to M1
    Any one of these gives a schedule:
      - let 'a' and 'b' be together
      - let 'a' go anywhere
      - let 'b' go anywhere
    """
    if not isinstance(result, Result) or result.status is not Status.INFEASIBLE:
        found = f"is {result.status}" if isinstance(result, Result) else "is not a result"
        raise InputError(f"only an infeasible result can be explained, and this {found}")
    budget, book = checked_budget(time_limit, 0, None, None), Rulebook(result)
    everything = np.arange(len(book))
    with budget.running():
        with budget.portion(_SHARE_FOR_RULES) as portion:
            shrinking = _Questions(result, book, portion)
            core = shrinking.irreducible(shrinking.narrowed(everything, result.certificate))
        fixing = _Questions(result, book, budget)
        fixes = core if len(core) == len(book) and shrinking.all_answered else fixing.fixes(core)
    return Explanation(
        book.named(core), book.named(fixes), shrinking.all_answered, fixing.all_answered
    )


class _Questions:
    """Asks the solver whether sets of rules, given as rising numbers, have a schedule."""

    def __init__(self, result: Result, book: Rulebook, budget: Budget):
        self._stock, self._book, self._budget = result.conflicts, book, budget
        self.all_answered = True

    def _ask(self, rules: Ints) -> proof.Certificate | bool:
        """Return the proof that the rules cannot all hold, or else whether a schedule was found."""
        if self._budget.spent:
            return False
        request = Request.of(self._book.instance(rules))
        with self._budget.portion(_SHARE_FOR_A_QUESTION) as portion:
            solution = Route().solve(request, portion)
        if solution.lower_bound is None:
            return Proof.of(request, solution).certificate
        return solution.schedule is not None

    def narrowed(self, rules: Ints, certificate: proof.Certificate) -> Ints:
        """Keep to the rules on the jobs that the proof names, if those alone have no schedule."""
        named = self._vertices_in(certificate)
        fewer = rules if named is None else self._book.about(rules, named)
        return rules if len(fewer) == len(rules) or isinstance(self._ask(fewer), bool) else fewer

    def _vertices_in(self, certificate: proof.Certificate) -> Flags | None:
        stock, named = self._stock, getattr(certificate, "jobs", None)
        if named is None:
            return None
        if isinstance(certificate, Tree) and isinstance(root := certificate.nodes[0], Leaf):
            named = named if root.weights is None else named[root.weights > 0]
        if not isinstance(stock, Shipment):
            return np.isin(np.arange(len(stock)), named)
        names_jobs = isinstance(certificate, Tree | proof.Rules)
        return np.isin(
            np.arange(len(stock.classes)), stock.class_of[named] if names_jobs else named
        )

    def irreducible(self, rules: Ints) -> Ints:
        """Drop whole jobs' conflicts first, which is quick and leaves few jobs to name."""
        book = self._book
        rules = self._deleting(rules, book.vertices(rules), book.without_conflicts_of)
        self.all_answered = True
        return self._deleting(rules, rules, np.setdiff1d)

    def _deleting(self, rules: Ints, untried: Ints, without: Callable[[Ints, Ints], Ints]) -> Ints:
        """Try to do without blocks of `untried`, which grow while that works and shrink if not."""
        block = max(1, len(untried) // 4)
        while len(untried) and not self._budget.spent:
            fewer = without(rules, untried[:block])
            answer = self._ask(fewer) if len(fewer) < len(rules) else proof.Counting()
            if not isinstance(answer, bool):
                rules, untried, block = self.narrowed(fewer, answer), untried[block:], 2 * block
            elif min(block, len(untried)) > 1:
                block = min(block, len(untried)) // 2
            else:
                untried, self.all_answered = untried[1:], self.all_answered and answer
        self.all_answered &= not len(untried)
        return rules

    def fixes(self, suspects: Ints) -> Ints:
        """Test the rules of a set that cannot hold. A fix is in every other such set too."""
        everything, fixes = np.arange(len(self._book)), []
        while len(suspects) and not self._budget.spent:
            # The limits, pins and groups come last, and are the likeliest to be of use.
            rule, suspects = int(suspects[-1]), suspects[:-1]
            others = np.delete(everything, rule)
            answer = self._ask(others)
            if answer is True:
                fixes.append(rule)
            elif answer is False:
                self.all_answered = False
            else:
                suspects = np.intersect1d(suspects, self.narrowed(others, answer))
        self.all_answered &= not len(suspects)
        return np.array(fixes[::-1], np.int64)
