import dataclasses
import itertools
import json
from typing import get_args

import numpy as np
import pytest

import chromasched as cs
from chromasched.formats.plans.result_json import document_names, result_document
from chromasched.model.certificates import Certificate
from tests.cases import ROOT
from tests.verification.examples import EXAMPLES, RULES

# Users keep such files. Never rewrite one to make a test pass; add a new one.
SAMPLES = ROOT / "tests/verification/samples"


def stored(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key == "reason" or holds_all_of(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return type(new) is type(old) and new == old


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_stored_sample_still_verifies(name):
    result, finding = EXAMPLES[name]
    verdict = cs.verify(result.conflicts, SAMPLES / f"{name}.json", **RULES.get(name, {}))
    assert (verdict.finding, verdict.value) == (finding, result.value)


@pytest.mark.parametrize("name", EXAMPLES)
def test_keys_are_only_ever_added(name):
    assert holds_all_of(result_document(EXAMPLES[name][0]), stored(name))


def test_every_kind_of_certificate_has_a_sample():
    kinds = {stored(name)["certificate"]["kind"] for name in EXAMPLES}
    assert kinds == {certificate.kind for certificate in get_args(Certificate)}


def test_time_leaves_no_trace():
    result = EXAMPLES["flow"][0]
    later = dataclasses.replace(result, seconds=12.5)
    assert json.dumps(result_document(later)) == json.dumps(result_document(result))


def test_labels_of_any_type_get_distinct_names():
    labels = ["7", 7, np.int64(8), (1, 2), "(1, 2)", 0.5, None, True]
    names = document_names(labels)
    assert names == ["7", 7, 8, "(1, 2)'", "(1, 2)", "0.5", "None", "True"]
    graph = list(itertools.pairwise(labels))
    document = json.loads(json.dumps(result_document(cs.solve(graph, [12, 1, 1, 1]))))
    assert cs.verify(graph, document).proved


def test_numbers_beyond_pythons_limit_on_digits_survive():
    speeds = [10**999 + k for k in (1, 3, 7, 9, 13, 19)]
    graph = cs.ConflictGraph.from_edges([], jobs=6)
    document = json.loads(json.dumps(result_document(cs.solve(graph, speeds, "total-completion"))))
    assert len(document["value"]) > 10_000
    assert cs.verify(graph, document).proved


def test_the_empty_instance():
    document = result_document(cs.solve([], [1, 2]))
    assert [machine["jobs"] for machine in document["machines"]] == [[], []]
    assert cs.verify([], document).proved
