"""A small true result for each kind of certificate, written out and not found by a solver."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

import chromasched as cs
from chromasched.model import certificates as proof
from chromasched.model.coerce import as_graph
from chromasched.model.objective import ObjectiveName
from chromasched.model.result import Rank
from chromasched.model.rules import JobRules
from chromasched.model.tree import (
    CountBranch,
    Leaf,
    LoadBranch,
    PairBranch,
    Parts,
    PlaceBranch,
    Tree,
)
from tests.cases import schedule_value


def conflicts_of(text):
    return as_graph([tuple(pair) for pair in text.split()])


def result_of(conflicts, speeds, schedule, certificate, status="optimal", bound=None, **options):
    """`schedule` has a string of jobs for each machine, or rows (job, machine, units)."""
    fleet = cs.Fleet.of(speeds, options.get("capacities"))
    objective, batch = (
        ObjectiveName(options.get("objective", "makespan")),
        options.get("batch", False),
    )
    machine_of = placements = value = None
    loads = (0,) * len(fleet)
    if isinstance(schedule, str):
        groups = schedule.split("|")
        machine_of = np.array(
            [next(m for m, group in enumerate(groups) if job in group) for job in conflicts.labels]
        )
        loads = tuple(map(len, groups))
    elif schedule is not None:
        placements = np.array(schedule)
        loads = tuple(sum(u for _, m, u in schedule if m == k) for k in range(len(fleet)))
    if schedule is not None:
        value = schedule_value(loads, fleet.speeds, objective, batch)
    return cs.Result(
        status=cs.Status(status),
        value=value,
        lower_bound=Fraction((value or 0) if bound is None else bound),
        machine_of=machine_of,
        loads=loads,
        method="example",
        certificate=certificate,
        conflicts=conflicts,
        fleet=fleet,
        objective=objective,
        batch=batch,
        _placements=placements,
    )


def with_rules(result, value, loads, **rules):
    value = None if value is None else Fraction(value)
    rules = JobRules.of(result.conflicts, result.fleet, **rules)
    return replace(result, rules=rules, value=value, lower_bound=value or Fraction(0), loads=loads)


def jobs_of(graph, text):
    return np.array([graph.labels.index(job) for job in text])


PATH = conflicts_of("ab bc")
SQUARE = conflicts_of("ab bc cd da")
RING = conflicts_of("ab bc cd de ea")
TRIANGLES = conflicts_of("ab bc ca de ef fd")
HUBS = conflicts_of("ab ac ad be bf")  # the hubs a and b conflict, and have two leaves each
STAR = conflicts_of("ab ac ad")
K33 = conflicts_of("ax ay az bx by bz cx cy cz")
STOCK = [("HCl", "acid", 5), ("KCN", "cyanide", 2), ("TNT", "explosive", 2), ("NaCl", "salt", 0)]
CHART = [("acid", "cyanide"), ("acid", "explosive"), ("explosive", "explosive"), ("acid", "salt")]
SHIPMENT = cs.Shipment.of(CHART, STOCK)

# It adds up to 11, so 3a + b <= 4 * 6 - 11, which the loads (4, 1) meet.
HUB_FLOW = proof.Flow(
    (3, 1),
    first=np.array([[0, 2, 2], [0, 3, 1], [1, 4, 2], [1, 5, 1]]),
    second=np.array([[0, 1, 1]]),
    rungs=np.array([[2, 1], [3, 1], [4, 1], [5, 1]]),
)
BATCH_TOTAL = {"objective": "total-completion", "batch": True}
HUB_MATCHING = proof.Matching(jobs_of(HUBS, "acbe").reshape(2, 2))
TWO_CLIQUES = proof.CliquePartition(np.arange(6), np.array([0, 3, 6]))
ENUMERATED = proof.SolverProof("enumerate", proof.Regularity(3))
ACID_AND_TNT = proof.Clique(jobs_of(SHIPMENT.classes, ["acid", "explosive"]))
NAMED = {"rail": 2, "road": 1}

FEWEST = {"objective": "fewest-machines"}

# A machine holds two jobs of the ring at most, so two machines are too few.
RING_TREE = Tree(np.arange(5), Fraction(3), (Leaf(np.ones(5, int), most=(2,)),))
# If a and c share a machine, then d and e need two more. If not, a, b and c need three.
RING_PAIRS = replace(
    RING_TREE,
    nodes=(
        PairBranch(0, 2),
        Leaf(np.array([1, 0, 0, 1, 1]), most=(1,)),
        Leaf(np.array([1, 1, 1, 0, 0]), most=(1,)),
    ),
)
# The loads (2, 2, 1) cost 1/6 * 2 + 1/3 * 2 + 1/2, and no machine holds more than two.
RING_TOTAL = Tree(
    np.arange(5),
    Fraction(3, 2),
    (
        LoadBranch(0, 2),
        Leaf(),
        Leaf(np.ones(5, int), tables=((0, 1, 2),)),
    ),
    ordered=((0, 1), (1, 2)),
)
TRIANGLE_AND_RING = conflicts_of("ab bc cd de ea xy yz zx")
RING_PRICE = replace(RING_TOTAL, bound=Fraction(9))
PARTS = Parts((1, 2, 3), (RING_PRICE,), np.arange(5, 8), np.array([0, 3]), Fraction(1, 6))

# What must be given beside the conflicts to verify these samples.
RULES = {
    "sizes": {"sizes": {"a": "5/2", "b": 4, "c": 1}},
    "capacity-prices": {"sizes": {"a": 2, "b": 2}},
    "unit-prices": {"sizes": {"a": 2, "b": 2}},
    "apart": {"allowed": {"a": "road", "b": "road"}},
    "together": {"together": [["a", "c"], ["c", "b"]]},
    "confined": {"sizes": {"a": 2, "c": 3}, "allowed": {"a": "road", "c": "road"}},
    "blocked": {"allowed": {"a": "rail", "c": "road"}},
}
UNSIZED = result_of(PATH, NAMED, "b|ac", proof.Counting(), "feasible", capacities=[None, "7/2"])
SIZED = with_rules(UNSIZED, "7/2", (4, Fraction(7, 2)), **RULES["sizes"])


def priced(speeds, schedule, certificate, value, loads, **options):
    result = result_of(PATH, speeds, schedule, certificate, objective="total-completion", **options)
    return with_rules(result, value, loads, **RULES[certificate.kind])


ROOM_PRICES = proof.CapacityPrices(Fraction(1, 4), Fraction(1), (3, 0), (1, 2), (5, 4))
ROOM_PRICED = priced(
    [4, 1], "b|ac", ROOM_PRICES, "9/2", (2, 3), capacities=[2, None], status="feasible"
)
UNIT_PRICES = proof.UnitPrices(
    np.arange(3), np.array([4, 4, 2]), Fraction(1, 2), (0, 0), Fraction(1), (1, 2), np.arange(3)
)


def ranked():
    """Two machines hold four jobs of the ring, and those best as two and two."""
    jobs, ones = np.arange(5), np.ones(5, int)
    # A machine with k jobs holds the weight 3k, and is charged k squared.
    even = Leaf(3 * ones, 1, (2,), multipliers={"left-out": Fraction(3)})
    one_machine = Leaf(ones, most=(2,), multipliers={"left-out": Fraction(1)}, counts=(2,))
    nodes = CountBranch((0, 1), 1), one_machine, PlaceBranch(0, (0,)), even, even
    first = Tree(jobs, Fraction(1), (Leaf(ones, 1, (2,)),))
    result = result_of(RING, [1, 1], None, first, objective="left-out")
    return replace(
        with_rules(result, 1, (2, 2), objectives=["left-out"]),
        machine_of=np.array([0, 1, 0, 1, -1]),
        _later=(
            Rank(ObjectiveName.BALANCE, Fraction(8), Fraction(8), Tree(jobs, Fraction(8), nodes)),
        ),
    )


def impossible(cause, jobs):
    certificate = proof.Rules(proof.Cause(cause), jobs_of(PATH, jobs))
    result = result_of(PATH, NAMED, None, certificate, "infeasible")
    return with_rules(result, None, (0, 0), **RULES[cause]), "infeasible"


# The name of a stored sample, and its result with what the verifier must find.
EXAMPLES = {
    "counting": (result_of(PATH, NAMED, "ac|b", proof.Counting()), "optimal"),
    "capacities": (
        result_of(PATH, NAMED, "b|ac", proof.Counting(), capacities={"rail": 1}),
        "optimal",
    ),
    "regularity": (result_of(SQUARE, [9, 1], "ac|bd", proof.Regularity(2)), "optimal"),
    "matching": (result_of(HUBS, [12, 1, 1], "cdef|a|b", HUB_MATCHING, **BATCH_TOTAL), "optimal"),
    "clique": (
        result_of(TRIANGLES, [1, 1], None, proof.Clique(np.arange(3)), "infeasible"),
        "infeasible",
    ),
    "cliques": (result_of(TRIANGLES, [6, 3, 2], "ad|be|cf", TWO_CLIQUES, **BATCH_TOTAL), "optimal"),
    "odd-cycle": (
        result_of(RING, [1, 1], None, proof.OddCycle(np.arange(5)), "infeasible"),
        "infeasible",
    ),
    "flow": (
        result_of(HUBS, [12, 4, 3], "cdef|a|b", proof.Flows((HUB_FLOW,)), **BATCH_TOTAL),
        "optimal",
    ),
    "bipartition": (result_of(STAR, [1, 1], "bcd|a", proof.Bipartition()), "optimal"),
    "solver": (result_of(K33, [1, 1, 1], "abc|xy|z", ENUMERATED), "solver-optimal"),
    "solver-infeasible": (
        result_of(RING, [1, 1], None, proof.SolverProof("cpsat"), "infeasible"),
        "solver-infeasible",
    ),
    "gap": (result_of(SQUARE, [2, 1, 1], "b|ac|d", proof.Counting(), "feasible", 1), "feasible"),
    "unknown": (result_of(RING, [1, 1, 1], None, proof.Counting(), "unknown", 2), "no-schedule"),
    "shipment": (
        result_of(
            SHIPMENT,
            [4, 2, "1/2", "1/3"],
            [(0, 0, 5), (1, 1, 2), (2, 1, 1), (2, 2, 1)],
            ACID_AND_TNT,
            batch=True,
        ),
        "optimal",
    ),
    "sizes": (
        replace(SIZED, lower_bound=Fraction(5, 2)),
        "feasible",
    ),
    "apart": impossible("apart", "ab"),
    "together": impossible("together", "ab"),
    "blocked": impossible("blocked", "acb"),
    "confined": (
        with_rules(
            result_of(PATH, NAMED, "b|ac", proof.Rules(proof.Cause.CONFINED, jobs_of(PATH, "ac"))),
            5,
            (1, 5),
            **RULES["confined"],
        ),
        "optimal",
    ),
    "tree": (result_of(RING, [6, 3, 2], "ac|bd|e", RING_TOTAL, **BATCH_TOTAL), "optimal"),
    "ranked": (ranked(), "optimal"),
    "capacity-prices": (replace(ROOM_PRICED, lower_bound=Fraction(15, 4)), "feasible"),
    "unit-prices": (priced([2, 1], "ac|b", UNIT_PRICES, 4, (3, 2), batch=True), "optimal"),
    "open-fleet": (
        replace(result_of(RING, [1, 1, 1], "ac|bd|e", RING_PAIRS, **FEWEST), open_fleet=True),
        "optimal",
    ),
    "parts": (
        result_of(TRIANGLE_AND_RING, [6, 3, 2], "acx|bdy|ez", PARTS, **BATCH_TOTAL),
        "optimal",
    ),
}
