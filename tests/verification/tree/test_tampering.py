"""A forged tree fails with a named fault, or is not checked, and never proves a false bound."""

import copy
import dataclasses
import json
import os
import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import chromasched as cs
from chromasched.cli import main
from chromasched.formats.plans.result_json import result_document
from chromasched.model.tree import Leaf, LoadBranch, PairBranch, Tree
from chromasched.verification.deadline import Deadline
from chromasched.verification.tree import bound
from chromasched.verification.tree.tuning import Tuning
from tests.cases import ROOT
from tests.verification.examples import (
    EXAMPLES,
    FEWEST,
    RING,
    RING_TOTAL,
    RING_TREE,
    conflicts_of,
    result_of,
    with_rules,
)
from tests.verification.test_tampering import DELETED, edited, verdict_on

NODES = "certificate.nodes"
PART = "certificate.trees.0"


@pytest.mark.parametrize(
    ("name", "edits", "fault"),
    [
        ("tree", {f"{NODES}.2": DELETED}, "leaves out a case"),
        ("tree", {NODES: []}, "leaves out a case"),
        ("tree", {f"{NODES}.0": {}}, "surplus nodes"),
        ("tree", {f"{NODES}.0.at_most": 3}, "node 1 of the tree: the leaf has no weights"),
        ("tree", {f"{NODES}.0.at_most": 10**400}, "the leaf has no weights"),
        ("tree", {f"{NODES}.0.at_most": "2"}, "not a whole number"),
        ("tree", {f"{NODES}.0.machine": 3}, "no machine at position 3"),
        ("tree", {f"{NODES}.0.machine": -1}, "no machine at position -1"),
        ("tree", {f"{NODES}.0.branch": "luck"}, "branches on 'luck'"),
        ("tree", {"certificate.ordered": []}, "the branches above do not close it"),
        ("tree", {"certificate.ordered.0": [1, 0]}, "not a machine and a later one"),
        ("tree", {"certificate.ordered.0": [0, 0.5]}, "must be whole numbers"),
        ("tree", {"machines.0.capacity": 4}, "speeds, capacities or allowed jobs forbid"),
        ("tree", {"certificate.machines": [1, 0, 2]}, "speeds, capacities or allowed jobs forbid"),
        ("tree", {"certificate.machines": [0, 0, 2]}, "not those of the result"),
        ("tree", {"certificate.bound": "2"}, "the branches above do not close it"),
        ("tree", {"certificate.bound": "19/12"}, "the branches above do not close it"),
        ("tree", {"certificate.bound": None}, "the branches above do not close it"),
        ("tree", {"certificate.bound": "1"}, "only gives the lower bound 1"),
        ("tree", {"certificate.bound": DELETED}, "has no 'bound'"),
        ("tree", {"certificate.jobs.1": "a"}, "lists 'a', or its group, more often"),
        (
            "tree",
            {f"{NODES}.2.tables.0": [0, 1, 2, 3]},
            "node 2 of the tree: the leaf is not closed",
        ),
        ("tree", {f"{NODES}.2.tables.0": [0, 1]}, "a table is false"),
        ("tree", {f"{NODES}.2.tables.0": [0, 1, 1]}, "a table is false"),
        ("tree", {f"{NODES}.2.tables.0": [-1, 1, 2]}, "a table is false"),
        ("tree", {f"{NODES}.2.tables.0": [0, 1, None]}, "must be whole numbers"),
        ("tree", {f"{NODES}.2.table_of": [1]}, "there is no table 1"),
        ("tree", {f"{NODES}.2.weights.0": -1}, "a weight is -1"),
        ("tree", {f"{NODES}.2.weights.0": 2**45}, "outside the range"),
        ("tree", {f"{NODES}.2.weights.0": 2**64}, "over 64 bits"),
        ("tree", {f"{NODES}.2.weights.0": DELETED}, "4 weights for 5 jobs"),
        ("tree", {f"{NODES}.2.scale": "-1"}, "is not a number"),
        ("open-fleet", {f"{NODES}.1.most": [0]}, "node 1 of the tree: a limit is false"),
        ("open-fleet", {f"{NODES}.1.most": [-(10**30)]}, "a limit is false"),
        ("open-fleet", {f"{NODES}.1.most": [10**30]}, "not closed"),
        # A schedule may use any two machines, and the limit must hold for each.
        ("open-fleet", {f"{NODES}.1.most": [1, 0]}, "a limit is false"),
        ("open-fleet", {f"{NODES}.0.second": 3}, "a limit is false"),
        ("open-fleet", {f"{NODES}.0.second": 5}, "no job at position 5"),
        ("open-fleet", {"certificate.bound": "4"}, "not closed"),
        ("open-fleet", {"certificate.ordered": [[0, 1]]}, "needs equal sizes and a time"),
        ("open-fleet", {"machines.1.capacity": 2}, "its machines differ"),
        ("open-fleet", {"machines.1.name": "X"}, "are not M1, M2"),
        ("open-fleet", {"objective": "makespan"}, "an open fleet is only for fewest-machines"),
        ("parts", {"certificate.cliques.0.0": "a"}, "'a' is in the parts twice"),
        ("parts", {"certificate.cliques": []}, "only gives the lower bound 2"),
        ("parts", {"certificate.prices": [1, 2]}, "one price of 0 or more for each machine"),
        ("parts", {"certificate.prices": [2, 1, 3]}, "part 0: the tree orders the loads"),
        ("parts", {f"{PART}.bound": "10"}, "part 0: node 1 of the tree"),
        ("parts", {"certificate.scale": "1/3"}, "only gives the lower bound"),
        ("parts", {"certificate.shift": "1"}, "only gives the lower bound"),
    ],
)
def test_an_edit_fails_with_its_fault(name, edits, fault):
    verdict = verdict_on(name, edits)
    assert verdict.finding == "failed"
    assert fault in str(verdict)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"nodes": None}, "not a list"),
        ({"nodes": ("leaf", Leaf(), Leaf())}, "neither a branch nor a leaf"),
        ({"nodes": (PairBranch(0, 1.0), Leaf(), Leaf())}, "must be whole numbers"),
        ({"nodes": (LoadBranch(0, None), Leaf(), Leaf())}, "must be whole numbers"),
        ({"nodes": (Leaf(np.ones(5)),)}, "whole numbers"),
        ({"nodes": (Leaf(np.ones(5, int), 0.5, tables=((0, 1, 2),)),)}, "not an exact number"),
        ({"nodes": (Leaf(np.ones(5, int), -1, tables=((0, 1, 2),)),)}, "below 0"),
        ({"nodes": (Leaf(np.ones(5, int), tables=7),)}, "not a list"),
        ({"jobs": np.arange(6)}, "outside the range"),
        ({"bound": 1.5}, "not an exact number"),
        ({"ordered": 3}, "not a list"),
    ],
)
def test_a_changed_tree_object_fails(change, fault):
    forged = dataclasses.replace(RING_TOTAL, **change)
    assert fault in str(
        cs.verify(RING, dataclasses.replace(EXAMPLES["tree"][0], certificate=forged))
    )


def test_loads_may_not_be_ordered_against_the_allowed_machines_or_with_sizes():
    result = EXAMPLES["tree"][0]
    assert "allowed jobs forbid" in str(cs.verify(RING, result, allowed={"e": [1, 2]}))
    assert "needs equal sizes" in str(cs.verify(RING, result, sizes={"e": 2}))


@pytest.mark.parametrize("name", ["tree", "open-fleet", "parts"])
def test_a_proof_fails_without_a_conflict_that_it_needs(name):
    result = EXAMPLES[name][0]
    edges = np.array(result.conflicts.labels)[result.conflicts.edges[1:]].tolist()
    assert "is false" in str(cs.verify(edges, result))


def test_too_few_machines_do_not_make_an_open_fleet_infeasible():
    closed = result_of(
        RING, [1, 1], None, dataclasses.replace(RING_TREE, bound=None), "infeasible", **FEWEST
    )
    assert cs.verify(RING, closed).finding == "infeasible"
    verdict = cs.verify(RING, dataclasses.replace(closed, open_fleet=True))
    assert "only gives the lower bound 3" in str(verdict)


def test_allowed_machines_can_make_an_open_fleet_infeasible():
    graph = conflicts_of("ab bc cd de ea az")
    tree = Tree(np.arange(6), None, (Leaf(np.array([1, 1, 1, 1, 1, 0]), most=(2, 2, 0)),))
    result = result_of(graph, [1, 1, 1], None, tree, "infeasible", **FEWEST)
    result = with_rules(result, None, (0, 0, 0), allowed={job: [0, 1] for job in "abcde"})
    assert cs.verify(graph, dataclasses.replace(result, open_fleet=True)).finding == "infeasible"


def test_a_proof_that_takes_too_long_is_not_checked(tmp_path, capsys):
    verdict = cs.verify(RING, EXAMPLES["tree"][0], time_limit=0)
    assert (verdict.finding, bool(verdict), verdict.proved) == ("not-checked", False, False)
    assert (verdict.value, verdict.lower_bound) == (Fraction(3, 2), None)
    assert "time limit of 0 s" in verdict.summary
    assert cs.verify(RING, edited("tree", {"value": "1"}), time_limit=0).finding == "failed"
    files = tmp_path / "ring.csv", tmp_path / "ring.json"
    files[0].write_text("job,other\na,b\nb,c\nc,d\nd,e\ne,a\n")
    files[1].write_text(json.dumps(edited("tree", {})))
    assert main(["verify", *map(str, files), "--time-limit", "0"]) == 4
    assert "Not checked" in capsys.readouterr().out


def test_a_hopeless_search_keeps_looking_at_the_clock(monkeypatch):
    graph = cs.ConflictGraph.from_edges(list(nx.gnp_random_graph(600, 0.1, 0).edges))
    tree = Tree(np.arange(600), None, (Leaf(np.ones(600, int), most=(80,)),))
    looks = iter(range(12))

    def interrupted_soon(self):
        if next(looks, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(Deadline, "check", interrupted_soon)
    with pytest.raises(KeyboardInterrupt):
        cs.verify(graph, result_of(graph, [1] * 7, None, tree, "infeasible"))


def test_a_tree_of_too_many_jobs_is_not_checked(monkeypatch):
    monkeypatch.setattr(bound, "TUNING", Tuning(most_items=4))
    assert "5 jobs, and the limit is 4" in cs.verify(RING, EXAMPLES["tree"][0]).summary


def solved_by_a_tree(seed):
    """Return a small instance with random rules, and its result if that has a tree."""
    draw = random.Random(seed)
    graph = nx.gnp_random_graph(draw.randint(7, 11), draw.choice([0.3, 0.5]), seed)
    count = max(nx.greedy_color(graph).values()) + draw.randint(1, 2)
    rules = {}
    if draw.random() < 0.3:
        rules["sizes"] = [draw.randint(1, 9) for _ in graph]
    if draw.random() < 0.3:
        rules["allowed"] = {job: draw.sample(range(count), count - 1) for job in (0, 1, 2)}
    if draw.random() < 0.3:
        rules["together"] = [[3, 4]]
    objective = draw.choice(["makespan"] + ["total-completion"] * ("sizes" not in rules))
    speeds, batch = [draw.randint(1, 9) for _ in range(count)], draw.random() < 0.4
    result = cs.solve(graph, speeds, objective, batch, certify=True, threads=1, **rules)
    return graph, rules, result


def test_no_change_to_a_true_tree_proves_more_than_the_optimum():
    trees = 0
    for seed in range(40):
        graph, rules, result = solved_by_a_tree(seed)
        if result.certificate.kind != "tree" or result.value is None:
            continue
        trees += 1
        document, draw = result_document(result), random.Random(seed)
        assert cs.verify(graph, document, **rules).proved
        document["certificate"]["bound"] = str(result.value + Fraction(1, 10**9))
        for _ in range(15):
            forged = copy.deepcopy(document)
            leaf = draw.choice(
                [node for node in forged["certificate"]["nodes"] if "branch" not in node]
            )
            factor = draw.choice([1, 0.999999, 0.9, 0])
            for limits in [leaf.get("most", []), *leaf.get("tables", [])]:
                limits[:] = [
                    int(limit * factor) if draw.random() < 0.7 else limit for limit in limits
                ]
            assert "of the tree" in str(cs.verify(graph, forged, **rules))
    assert trees >= 5


def test_a_small_tree_is_checked_without_the_compiler():
    script = (
        "import sys, chromasched as cs\n"
        "ring = list(zip('abcde', 'bcdea'))\n"
        "assert cs.verify(ring, sys.argv[1]).proved and 'numba' not in sys.modules"
    )
    environment = {key: value for key, value in os.environ.items() if "COMPILE" not in key}
    sample = ROOT / "tests/verification/samples/tree.json"
    subprocess.run([sys.executable, "-c", script, sample], env=environment, check=True)
