"""What the pictures show, before anything is drawn."""

import dataclasses
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from chromasched.model.certificates import OddCycle
from chromasched.model.graph import ConflictGraph
from chromasched.model.result import Status
from chromasched.model.shipment import Shipment
from chromasched.report.class_chart import class_chart_of
from chromasched.report.machines import machine_views
from chromasched.report.marks import IN_PROOF, mark_of
from chromasched.report.network import conflicts_between_machines, network_of
from chromasched.report.timeline import timeline_of
from tests.report.samples import infeasible, planted, result_of, shipment, unscheduled


def timeline(result):
    return timeline_of(result, machine_views(result))


def blocks(result, machine):
    return [(b.name, ", ".join(b.notes), b.start, b.end) for b in timeline(result).rows[machine][1]]


def test_a_shipment_runs_job_after_job():
    assert blocks(shipment(), 1) == [
        ("KCN", "12 units", 0, 0.6),
        ("sand", "7 units", 0.6, 0.95),
        ("flares", "1 unit", 0.95, 1),
    ]


def test_a_batch_machine_runs_its_jobs_at_once():
    assert blocks(planted(4, [2, 1], batch=True), 0) == [("0, 2", "", 0, 0.5)]


def test_short_jobs_merge_around_a_long_one():
    quantities = [1, 1, 1, 995, 1, 1]
    cargo = Shipment.of([], [(f"j{job}", None, units) for job, units in enumerate(quantities)])
    result = result_of(cargo, [1], [(job, 0, units) for job, units in enumerate(quantities)])
    assert blocks(result, 0) == [
        ("3 jobs", "3 units", 0, 0.003),
        ("j3", "995 units", 0.003, 0.998),
        ("2 jobs", "2 units", 0.998, 1),
    ]
    assert "drawn as one bar" in timeline(result).caption


def test_of_many_machines_the_last_to_finish_are_drawn():
    drawn = timeline(planted(100, range(100, 0, -1)))
    assert [machine.index for machine, _ in drawn.rows] == list(range(60, 100))
    assert "Of 100 machines" in drawn.caption


def test_the_bound_is_a_time_only_for_the_makespan():
    assert timeline(planted(6, bound=Fraction(3, 4))).bound == 0.75
    assert timeline(planted(6, objective="total-completion")).bound is None


@pytest.mark.parametrize("speed", ["1", "3", "0.001", "7/9", "1e900", "1e-900"])
def test_any_horizon_gets_a_few_distinct_ticks(speed):
    ticks = dict(timeline(planted(1, [speed])).ticks)
    assert 3 <= len(set(ticks.values())) == len(ticks) <= 9
    assert min(ticks) == 0
    assert 0.6 < max(ticks) <= 1


@pytest.mark.parametrize("machines", [8, 9, 200])
def test_machines_differ_by_more_than_colour(machines):
    marks = [mark_of(machine, machines) for machine in range(machines)]
    assert len({(mark.outline, mark.number) for mark in marks}) == machines


def test_a_small_graph_is_drawn_whole_without_overlaps():
    result = planted(80)
    network = network_of(result)
    job_of = {node: int(node.detail.split()[0]) for node in network.nodes}
    drawn = sorted(sorted((job_of[a], job_of[b])) for a, b, _ in network.links)
    assert drawn == sorted(result.conflicts.edges.tolist())
    assert all(node.mark == mark_of(job % 3, 3) for node, job in job_of.items())
    assert all(0 < n.x < network.width and 0 < n.y < network.height for n in network.nodes)
    for a, b in itertools.combinations(network.nodes, 2):
        assert math.dist((a.x, a.y), (b.x, b.y)) > 2 * network.radius


def test_a_dense_graph_is_drawn_in_part():
    graph = ConflictGraph.from_edges(list(itertools.combinations(range(60), 2)))
    network = network_of(result_of(graph, [1] * 60, [(job, job, 1) for job in range(60)]))
    assert len(network.links) == math.comb(45, 2)
    assert "45 of its 60 jobs" in network.caption


def test_the_reason_for_infeasibility_stands_out():
    network = network_of(infeasible())
    assert [node.label for node in network.nodes if node.mark == IN_PROOF] == ["a", "b", "c"]
    proof = {frozenset((a.label, b.label)) for a, b, in_proof in network.links if in_proof}
    assert proof == set(map(frozenset, ("ab", "bc", "ac")))


def test_the_part_of_a_large_graph_holds_the_reason():
    edges = [(job, job + 1) for job in range(999)] + [(995, 999)]
    cycle = OddCycle(np.arange(995, 1000))
    network = network_of(
        unscheduled(ConflictGraph.from_edges(edges), [1, 1], Status.INFEASIBLE, cycle)
    )
    assert sum(in_proof for _, _, in_proof in network.links) == 5


def test_crossings_would_show_a_broken_conflict():
    result = result_of(
        ConflictGraph.from_edges([(0, 1), (1, 2)]), [1, 1], [(0, 0, 1), (1, 1, 1), (2, 0, 1)]
    )
    assert conflicts_between_machines(result).tolist() == [[0, 2], [2, 0]]
    broken = dataclasses.replace(result, machine_of=np.array([0, 0, 1]))
    assert conflicts_between_machines(broken)[0, 0] > 0


def test_the_class_chart_has_conflicts_and_amounts():
    result = shipment()
    rows = class_chart_of(result, machine_views(result)).rows
    assert [(row.name, row.units, row.conflicts, row.amounts) for row in rows] == [
        ("HCl class", 30, [1], [30, 0]),
        ("KCN class", 12, [0], [0, 12]),
        ("flares class", 2, [2], [1, 1]),
        ("sand class", 12, [], [5, 7]),
    ]
