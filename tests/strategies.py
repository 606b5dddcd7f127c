"""The package's own strategies, and speeds that meet the conditions of the paper's theorems."""

from fractions import Fraction

from hypothesis import strategies as st

from chromasched.strategies import Graph as Graph
from chromasched.strategies import adjacent_hubs as adjacent_hubs
from chromasched.strategies import any_graph as any_graph
from chromasched.strategies import bipartite as bipartite
from chromasched.strategies import regular_bipartite as regular_bipartite
from chromasched.strategies import speed as speed
from chromasched.strategies import speeds

# A factor exactly on a condition's border, a hair inside it, or well inside it.
at_least_one = st.sampled_from([1, 1 + Fraction(1, 10**20)]) | speed.map(lambda extra: 1 + extra)


def any_speeds(least, most=None):
    return st.integers(least, most or least).flatmap(speeds)


def in_proportion(ratios):
    """Scale the lists that `ratios` gives, and put them in any order."""
    scaled = st.builds(lambda parts, unit: [part * unit for part in parts], ratios, speed)
    return scaled.flatmap(st.permutations)


one_fast_speeds = in_proportion(at_least_one.map(lambda factor: [12 * factor, 1, 1, 1]))
equal_fastest_speeds = in_proportion(at_least_one.map(lambda factor: [factor, factor, 1]))
equal_slowest_speeds = in_proportion(at_least_one.map(lambda factor: [factor, 1, 1]))
one_slow_speeds = in_proportion(at_least_one.map(lambda factor: [10 * factor] * 3 + [1]))


def harmonic_speeds(least, most=None):
    counts = st.integers(least, most or least)
    return in_proportion(counts.map(lambda m: [Fraction(1, k) for k in range(1, m + 1)]))
