"""Results built directly, so that the pictures are tested apart from the solvers."""

from fractions import Fraction

import numpy as np

from chromasched.model.certificates import Cause, Clique, Counting, Rules
from chromasched.model.fleet import Fleet
from chromasched.model.graph import ConflictGraph
from chromasched.model.machine_sets import MachineSets
from chromasched.model.machines import Machines
from chromasched.model.numbers import whole_if_possible
from chromasched.model.objective import ObjectiveName
from chromasched.model.objectives import objective_named
from chromasched.model.problem import Problem
from chromasched.model.result import Result, Status
from chromasched.model.rules import JobRules
from chromasched.model.shipment import Shipment

HOSTILE = [
    "<script>window.hacked=1</script>",
    '"><img src=x onerror="window.hacked=1">',
    "</svg></title></td>&amp;",
    r"$\broken{$",
    "{{ 7*7 }}",
    "_\x1b[31m\ud800",
]


def result_of(conflicts, speeds, placements, *, bound=1, capacities=None, rules=None, **fields):
    """`bound` is the lower bound as a share of the value. `rules` are arguments of `solve`."""
    fleet = Fleet.of(speeds, capacities)
    rows = np.asarray(placements, np.int64).reshape(-1, 3)
    rules = JobRules.of(conflicts, fleet, **(rules or {}))
    sizes = np.ones(len(rows), np.int64) if rules.sizes is None else rules.sizes[rows[:, 0]]
    sized = MachineSets(sizes, rows[:, 2], rows[:, 1], len(fleet))
    loads = tuple(whole_if_possible(load * rules.size_unit) for load in sized.loads)
    model = {
        "objective": ObjectiveName.MAKESPAN,
        "batch": False,
        "certificate": Counting(),
    } | fields
    rates = [speed / rules.size_unit for speed in fleet.speeds]
    objective = objective_named(model["objective"], model["batch"])
    value = objective.value(Problem(conflicts, Machines(rates, (), objective)), sized)
    is_shipment = isinstance(conflicts, Shipment)
    return Result(
        status=Status.OPTIMAL if bound == 1 else Status.FEASIBLE,
        value=value,
        lower_bound=value * bound,
        machine_of=None if is_shipment else rows[:, 1].astype(np.int32),
        loads=loads,
        method="search",
        rules=rules,
        conflicts=conflicts,
        fleet=fleet,
        _placements=rows if is_shipment else None,
        **model,
    )


def planted(jobs, speeds=(5, 5, 3), *, labels=None, **fields):
    """Deal the jobs round the machines, and draw random conflicts between the machines."""
    machine_of = np.arange(jobs) % len(speeds)
    pairs = np.random.default_rng(0).integers(max(jobs, 1), size=(2 * jobs, 2))
    pairs = pairs[machine_of[pairs[:, 0]] != machine_of[pairs[:, 1]]]
    graph = ConflictGraph.from_edges(pairs, jobs, labels=labels)
    rows = np.column_stack((np.arange(jobs), machine_of, np.ones(jobs, int)))
    return result_of(graph, speeds, rows, **fields)


def shipment(names=("HCl", "KCN", "sand", "flares"), machines=("rail", "road"), **fields):
    acid, cyanide, inert, explosive = (f"{name} class" for name in names)
    chart = [(acid, cyanide), (explosive, explosive), (inert, "unused")]
    stock = zip(names, (acid, cyanide, inert, explosive), (30, 12, 12, 2), strict=True)
    rows = [(0, 0, 30), (1, 1, 12), (2, 0, 5), (2, 1, 7), (3, 0, 1), (3, 1, 1)]
    speeds = dict(zip(machines, (4, 2), strict=True))
    return result_of(Shipment.of(chart, stock), speeds, rows, capacities=[36, None], **fields)


def unscheduled(conflicts, speeds, status, certificate, capacities=None, **fields):
    fleet = Fleet.of(speeds, capacities)
    return Result(
        status=status,
        value=None,
        lower_bound=Fraction(2),
        machine_of=None,
        loads=(0,) * len(fleet),
        method="search",
        certificate=certificate,
        conflicts=conflicts,
        fleet=fleet,
        objective=ObjectiveName.MAKESPAN,
        batch=False,
        **fields,
    )


def infeasible(labels="abcdef"):
    edges = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]
    graph = ConflictGraph.from_edges(edges, 6, labels=list(labels))
    return unscheduled(graph, [2, 1], Status.INFEASIBLE, Clique(np.arange(3)))


def with_rules(speeds=(2, 1), **fields):
    """M1 runs b, c and a, in that order. M2 runs e and d."""
    graph = ConflictGraph.from_edges([(0, 3), (1, 4)], 5, labels=list("abcde"))
    rules = {"sizes": [6, "1.5", 3, 4, 1], "allowed": {"a": 0}, "together": [["d", "e"]]}
    rows = [(job, machine, 1) for job, machine in enumerate((0, 0, 0, 1, 1))]
    return result_of(graph, speeds, rows, rules=rules, **fields)


def fewest(**fields):
    proof = {"certificate": Clique(np.array([0, 3])), "open_fleet": True}
    return with_rules(
        (1, 1), objective=ObjectiveName.FEWEST_MACHINES, capacities=12, **proof | fields
    )


def many_sized(**fields):
    rules = {"sizes": 1 + np.arange(2000) % 7 / 4, "allowed": {1999: 1}}
    return planted(2000, rules=rules, **fields)


def split_group():
    graph = with_rules().conflicts
    rules = JobRules.of(graph, Fleet.of([1, 1]), together=[["a", "d"]])
    certificate = Rules(Cause.TOGETHER, np.array([0, 3]))
    return unscheduled(graph, [1, 1], Status.INFEASIBLE, certificate, rules=rules)


def hostile():
    return planted(6, dict.fromkeys(HOSTILE[:4], 1), labels=HOSTILE)


SAMPLES = {
    "six jobs": lambda: planted(6, labels=list("abcdef")),
    "no jobs": lambda: planted(0),
    "one machine": lambda: planted(5, [2]),
    "gap": lambda: planted(60, bound=Fraction(9, 10)),
    "total": lambda: planted(20, objective=ObjectiveName.TOTAL_COMPLETION, bound=Fraction(9, 10)),
    "batch": lambda: planted(9, [3, 2, 1], batch=True, objective=ObjectiveName.TOTAL_COMPLETION),
    "many machines": lambda: planted(3000, range(100, 400)),
    "extreme speeds": lambda: planted(6, ["1e900", "1e-900", "0.3333333333"]),
    "shipment": shipment,
    "sized shipment": lambda: shipment(rules={"sizes": ["0.5", 2, "1/3", 4]}),
    "rules": with_rules,
    "sized total": lambda: with_rules(objective=ObjectiveName.TOTAL_COMPLETION),
    "sized batch": lambda: with_rules(batch=True),
    "fewest": fewest,
    "split group": split_group,
    "hostile": hostile,
    "hostile shipment": lambda: shipment(HOSTILE[:4], HOSTILE[2:4]),
    "infeasible": infeasible,
    "too little room": lambda: unscheduled(
        shipment().conflicts, [4, 2], Status.INFEASIBLE, Counting(), [20, 20]
    ),
    "unknown": lambda: unscheduled(planted(30).conflicts, [1, 1, 1], Status.UNKNOWN, Counting()),
}
