import itertools
import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from chromasched.model import certificates as proof
from chromasched.model.certificates import Bipartition
from chromasched_exact import Limits, Problem, solve_enumeration
from tests import strategies as some
from tests.verification.examples import EXAMPLES, PATH, RING, RULES, SHIPMENT, result_of


@pytest.mark.parametrize(
    ("name", "summary"),
    [
        ("regularity", "Valid schedule with makespan 2. Optimality is proved by the regularity "),
        ("solver", "Its optimality rests on the word of the solver 'enumerate'; the regularity "),
        ("gap", "the counting certificate proves the lower bound 1, a gap of 50%."),
        ("odd-cycle", "Infeasible, proved by the odd-cycle certificate"),
        ("solver-infeasible", "Infeasible on the word of the solver 'cpsat' alone"),
        ("unknown", "No schedule to check; the counting certificate proves the lower bound 2."),
    ],
)
def test_the_verdict_says_plainly_what_it_found(name, summary):
    result, finding = EXAMPLES[name]
    verdict = cs.verify(result.conflicts, result)
    assert verdict
    assert summary in str(verdict)
    assert verdict.proved == (finding in ("optimal", "infeasible"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_conflicts_may_come_in_another_order(name):
    result, finding = EXAMPLES[name]
    if result.conflicts is SHIPMENT:
        chart = [("explosive", "explosive"), ("salt", "acid"), ("explosive", "acid")]
        stock = [("NaCl", "salt", 0), ("TNT", "explosive", 2), ("KCN", "cyanide", 2)]
        other = cs.Shipment.of([*chart, ("cyanide", "acid")], [*stock, ("HCl", "acid", 5)])
    else:
        other = np.array(result.conflicts.labels)[result.conflicts.edges[::-1, ::-1]].tolist()
    assert cs.verify(other, result).finding == finding
    assert cs.verify(other, result_document(result), **RULES.get(name, {})).finding == finding


def test_a_number_and_its_text_are_the_same_job_across_files():
    document = result_document(cs.solve([(1, 2), (2, 3)], [2, 1]))
    assert cs.verify([("3", "2"), ("2", "1")], document).proved
    assert not cs.verify([("03", "2"), ("2", "1")], document)


@pytest.mark.parametrize(
    "schedule",
    [
        {"a": "road", "b": "rail", "c": "road"},
        {"a": {"road": 1}, "b": {"rail": 1, "road": 0}, "c": {"road": 1}},
        [("b", "rail"), ("a", "road"), ("c", "road", 1)],
        [1, 0, 1],
        np.array([1, 0, 1], np.uint8),
    ],
)
def test_a_schedule_made_elsewhere_is_scored(schedule):
    verdict = cs.verify(PATH, schedule, {"rail": 2, "road": 1}, "total-completion")
    assert (verdict.finding, verdict.loads) == ("feasible", (1, 2))
    assert (verdict.value, verdict.lower_bound) == (Fraction(7, 2), Fraction(5, 2))


def test_a_schedule_that_meets_the_count_is_optimal():
    assert cs.verify(PATH, {"a": 0, "b": "M2", "c": 0}, [2, 1]).finding == "optimal"


def test_a_bare_document_is_a_schedule():
    machines = [{"speed": 2, "jobs": ["b"]}, {"speed": "1", "jobs": ["a", "c"]}]
    verdict = cs.verify(PATH, {"machines": machines, "value": 2, "certificate": {}})
    assert (verdict.finding, verdict.gap) == ("feasible", Fraction(1, 2))


def test_jobs_may_be_called_like_a_documents_keys():
    assert cs.verify([("format", "machines")], {"format": 0, "machines": 1}, [1, 1]).proved


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        ({"a": 0, "b": 1}, "job 'c' is on no machine"),
        ({"a": 0, "b": 1, "c": 2}, "job 'c' is on 2, but the machines are 'M1', 'M2'"),
        ({"a": 0, "b": 1, "c": [0]}, "is not a job with its machine"),
        ({"a": 0, "b": 1, "c": {0: 0.5}}, "whole numbers"),
        ([("a", 0), ("a", 0), ("b", 1), ("c", 0)], "job 'a' is placed 2 times"),
        ([0, 1, None], "whole numbers"),
        ([1, 0, 1], "machine 'M2' holds 2, above its capacity of 1"),
    ],
)
def test_faults_in_a_schedule(schedule, fault):
    assert fault in str(cs.verify(PATH, schedule, [2, 1], capacities=[None, 1]))


def test_a_shipments_units_are_scored():
    plan = {"HCl": 0, "KCN": {1: 2}, "TNT": {1: 1, 2: 1}}
    assert cs.verify(SHIPMENT, plan, [4, 2, 1]).value == Fraction(3, 2)


@pytest.mark.parametrize(
    ("settings", "passes"),
    [
        ({"speeds": [1, 2], "objective": "makespan", "batch": False}, True),
        ({"speeds": {"road": 1, "rail": 2}}, True),
        ({"speeds": {"road": 2, "rail": 1}}, False),
        ({"speeds": [2, 1, 1]}, False),
        ({"speeds": [2, 1], "capacities": [5, 5]}, False),
        ({"objective": "total-completion"}, False),
        ({"batch": True}, False),
    ],
)
def test_settings_given_beside_a_result_must_agree(settings, passes):
    assert bool(cs.verify(PATH, EXAMPLES["counting"][0], **settings)) == passes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no result in it"),
        (b'{"format":\n oops}', "line 2, column 2: not valid JSON"),
        (b"7", "not valid JSON"),
        (b'{"a": 0, "a": 1}', "the key 'a' appears twice"),
        (b"[" * 100_000, "nesting too deep"),
        (b'{"a": ' + b"9" * 5000 + b"}", "number too long"),
        (b'{"format": "chromasched-result/2"}', "this version reads chromasched-result/1"),
        (b'{"a": 0}', "give the machines' speeds"),
        (b"{}\n{}", "holds 2 results"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_result_is_bad_input(tmp_path, content, message):
    (tmp_path / "r.json").write_bytes(content)
    with pytest.raises(cs.InputError, match=message):
        cs.verify(PATH, tmp_path / "r.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(tmp_path, encoding):
    text = json.dumps(result_document(EXAMPLES["counting"][0]), indent=2)
    (tmp_path / "r.txt").write_text(text, encoding, newline="\r\n")
    assert cs.verify(PATH, str(tmp_path / "r.txt")).proved


def test_a_shipments_result_asks_for_the_stock_list():
    with pytest.raises(cs.InputError, match="stock list"):
        cs.verify(SHIPMENT.classes, result_document(EXAMPLES["shipment"][0]))


@pytest.mark.parametrize(("quantity", "passes"), [(3, True), (0, False)])
def test_a_cycle_of_classes_needs_units_of_each(quantity, passes):
    shipment = cs.Shipment.of(RING, [("a", None, 7), ("c", None, quantity)])
    result = result_of(shipment, [1, 1], None, proof.OddCycle(np.arange(5)), "infeasible")
    assert bool(cs.verify(shipment, result)) == passes


def test_conflicts_between_two_hubs_are_looked_up_too():
    graph = cs.ConflictGraph.from_edges(list(nx.complete_bipartite_graph(50, 50).edges))
    for pair, passes in (([49, 99], True), ([48, 49], False)):
        result = result_of(graph, [1], None, proof.Matching(np.array([pair])), "infeasible")
        assert bool(cs.verify(graph, result)) == passes


@given(some.bipartite() | some.any_graph(), some.any_speeds(2), st.data())
def test_a_bipartition_gives_the_true_optimum_with_capacities(graph, speeds, data):
    rooms = data.draw(st.lists(st.integers(graph.jobs // 3, graph.jobs), min_size=2, max_size=2))
    for objective, batch in itertools.product(["makespan", "total-completion"], [False, True]):
        problem = Problem(graph.jobs, graph.edges, speeds, objective, batch, rooms)
        best = solve_enumeration(problem, Limits(60)).value
        status = "infeasible" if best is None else "unknown"
        options = {"capacities": rooms, "objective": objective, "batch": batch}
        result = result_of(graph.conflicts(), speeds, None, Bipartition(), status, **options)
        verdict = cs.verify(graph.conflicts(), result)
        assert verdict
        assert verdict.lower_bound == best
