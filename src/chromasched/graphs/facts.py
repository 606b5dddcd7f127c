"""What is known of a graph, each fact worked out at most once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chromasched.graphs.checkpoint import Checkpoint, carry_on
from chromasched.graphs.degeneracy import smallest_last
from chromasched.graphs.double_cover import DoubleGraph
from chromasched.graphs.matching import MaximumMatching, maximum_matching
from chromasched.graphs.traversal import Traversal, traverse
from chromasched.model.arrays import Ints
from chromasched.model.graph import ConflictGraph


@dataclass(eq=False)
class GraphFacts:
    """`matching` and `double` are for bipartite graphs only."""

    graph: ConflictGraph
    checkpoint: Checkpoint = carry_on

    @cached_property
    def traversal(self) -> Traversal:
        return traverse(self.graph)

    @cached_property
    def max_degree(self) -> int:
        return int(self.graph.degrees.max(initial=0))

    @cached_property
    def lone_count(self) -> int:
        """The number of vertices without an edge."""
        if self.max_degree and len(self.graph.neighbours) == self.max_degree * len(self.graph):
            return 0
        return len(self.graph) - int(np.count_nonzero(self.graph.degrees))

    @property
    def regular(self) -> bool:
        """Whether all vertices that have an edge have the same degree."""
        return len(self.graph.neighbours) == self.max_degree * (len(self.graph) - self.lone_count)

    @cached_property
    def cores(self) -> tuple[Ints, Ints]:
        return smallest_last(self.graph)

    @cached_property
    def matching(self) -> MaximumMatching:
        return maximum_matching(self.graph, self.traversal.side, self.checkpoint)

    @cached_property
    def double(self) -> DoubleGraph:
        return DoubleGraph(self.graph, self.traversal.side, self.matching.mate)
