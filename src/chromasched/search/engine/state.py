"""What the algorithms of one search share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from chromasched.graphs.facts import GraphFacts
from chromasched.model.arrays import Flags, Ints
from chromasched.model.problem import Problem, Solution
from chromasched.runtime.budget import Budget
from chromasched.search.engine.incumbent import Incumbent

T = TypeVar("T")


class Cut(NamedTuple):
    """`heavy * a + light * b <= limit` for the numbers a, b of jobs on any two machines."""

    heavy: int
    light: int
    limit: int


@dataclass
class CutPool:
    """What the bounds have learnt, kept for the exact methods.

    `partition` numbers the cliques of the best partition. `relaxed` gives each job a machine so
    that no component can cost less on batch machines.
    """

    cuts: list[Cut] = field(default_factory=list)
    cliques: list[Ints] = field(default_factory=list)
    partition: Ints | None = None
    relaxed: Ints | None = None


class Subsearch(Protocol):
    def __call__(
        self,
        problem: Problem,
        effort: int,
        seed: int = 0,
        *,
        certify: bool = False,
        start: Ints | None = None,
    ) -> Solution:
        """Search another problem on this thread, for about `effort` steps, and so repeatably."""


@dataclass(eq=False)
class Search:
    """`stuck` marks the jobs that local search last left in conflict, if it failed to colour."""

    problem: Problem
    budget: Budget
    facts: GraphFacts
    incumbent: Incumbent
    subsearch: Subsearch
    # Whether the caller asked for a certificate.
    certify: bool = False
    pool: CutPool = field(default_factory=CutPool)
    stuck: Flags | None = None
    _shared: dict[object, Any] = field(default_factory=dict)

    def shared(self, build: Callable[[Search], T]) -> T:
        """Return `build(self)`, made once for all algorithms. Call it only while no task runs."""
        if build not in self._shared:
            self._shared[build] = build(self)
        made: T = self._shared[build]
        return made
