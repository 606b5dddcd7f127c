import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromasched as cs
from chromasched import strategies
from chromasched.harness.cases import Rules
from chromasched.harness.families import FAMILIES
from chromasched.model.instance import Instance
from chromasched.model.objective import ObjectiveName


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data())
def test_graphs_stay_in_their_family_and_print_as_code(family, data):
    graph = data.draw(strategies.graphs(family, 10))
    assert len(graph) <= 10
    assert FAMILIES[family].holds(graph)
    again = eval(repr(graph), {"ConflictGraph": cs.ConflictGraph})
    assert (len(again), sorted(again.edges.tolist())) == (len(graph), sorted(graph.edges.tolist()))


def test_instances_are_well_formed_and_reach_every_option():
    seen = set()

    @settings(max_examples=150)
    @given(strategies.instances())
    def note(instance):
        seen.update(instance, (each.name for each in Instance.of(**instance).objectives))

    note()
    assert seen == {"conflicts", "speeds", "objective", "batch", *Rules._fields, *ObjectiveName}


@given(strategies.instances())
def test_the_solver_and_the_enumeration_agree_on_any_instance(instance):
    ours, theirs = (cs.solve(**instance, method=name, threads=1) for name in ("auto", "enumerate"))
    assert (ours.status, ours.objective_values) == (theirs.status, theirs.objective_values)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strategies.graphs("planar"), "is not one of"),
        (lambda: strategies.graphs("bicubic", 5), "at least 6 jobs"),
        (lambda: strategies.speeds(0), "at least one machine"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(cs.InputError, match=message):
        call()


def test_without_hypothesis_the_error_says_what_to_install():
    code = "import sys; sys.modules['hypothesis'] = None; import chromasched.strategies"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.stderr.endswith("needs Hypothesis, which is optional: pip install hypothesis\n")
