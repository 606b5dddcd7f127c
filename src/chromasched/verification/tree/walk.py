"""Walk a tree's nodes: the branches must cover every case, and every leaf must be closed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from chromasched.model.limits import MAX_MACHINES
from chromasched.model.tree import Branch, CountBranch, Leaf, LoadBranch, PairBranch, PlaceBranch
from chromasched.verification.deadline import Deadline
from chromasched.verification.problem import quoted, whole_numbers
from chromasched.verification.tree.claim import TreeClaim
from chromasched.verification.tree.leaf import check_leaf
from chromasched.verification.tree.region import Decision, region_of
from chromasched.verification.tree.searches import Searches
from chromasched.verification.verdict import FaultError


def check_tree(nodes: Any, claim: TreeClaim, deadline: Deadline) -> None:
    _need_whole_tree(nodes)
    path: list[Decision] = []
    searches = Searches(deadline)
    for number, node in enumerate(nodes):
        try:
            if not isinstance(node, Leaf):
                path.append((_checked_branch(node, claim), True))
                continue
            deadline.check()
            if region := region_of(path, claim):
                check_leaf(node, region, claim, searches)
        except FaultError as error:
            raise FaultError(f"node {number} of the tree: {error.args[0]}") from None
        while path and not path[-1][1]:
            path.pop()
        if path:
            path[-1] = path[-1][0], False


def _need_whole_tree(nodes: Any) -> None:
    if not isinstance(nodes, Sequence):
        raise FaultError(f"the tree's nodes are {quoted(nodes)}, not a list")
    open_cases = 1
    for number, node in enumerate(nodes):
        if not open_cases:
            raise FaultError(f"the tree is complete before node {number}: there are surplus nodes")
        open_cases += -1 if isinstance(node, Leaf) else 1
    if open_cases:
        raise FaultError("the tree leaves out a case: its nodes end before every branch has two")


def _checked_branch(node: object, claim: TreeClaim) -> Branch:
    def positions(stated: Any, count: int, noun: str) -> list[int]:
        numbers = whole_numbers(stated, f"its {noun}s")
        if wrong := [number for number in numbers if not 0 <= number < count]:
            raise FaultError(f"there is no {noun} at position {quoted(wrong[0])}")
        return numbers

    def listed_machines(stated: Any) -> tuple[int, ...]:
        listed = positions(stated, MAX_MACHINES if claim.open_fleet else machines, "machine")
        if len(set(listed)) < len(listed):
            raise FaultError("the branch lists a machine twice")
        return tuple(machine for machine in listed if machine < machines)

    items, machines = len(claim.optional), claim.machine_count
    match node:
        case LoadBranch(machine, at_most):
            if not claim.by_load:
                raise FaultError("a branch on a load needs equal sizes and a time to beat")
            (load,) = whole_numbers([at_most], "its loads")
            return LoadBranch(positions([machine], machines, "machine")[0], load)
        case CountBranch(listed, at_most):
            return CountBranch(listed_machines(listed), *whole_numbers([at_most], "its counts"))
        case PlaceBranch(job, listed):
            return PlaceBranch(positions([job], items, "job")[0], listed_machines(listed))
        case PairBranch(first, second):
            return PairBranch(*positions([first, second], items, "job"))
    raise FaultError(f"{quoted(node)} is neither a branch nor a leaf")
