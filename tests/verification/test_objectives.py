"""Under every objective and rule, the checker scores as a listing does, and bounds no higher."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import settings

import chromasched as cs
from chromasched.formats.plans.result_json import result_document
from chromasched.model.certificates import CapacityPrices, UnitPrices
from tests.verification.examples import result_of
from tests.verification.questions import OBJECTIVES, Question, question

# The thorough profile tries more.
SEEDS = range(2 * settings().max_examples)


def test_a_schedule_passes_exactly_if_it_is_valid_and_has_the_listed_values():
    passed = 0
    for seed in SEEDS:
        asked, draw = question(seed), random.Random(seed)
        valid = [schedule for _, schedule in asked.ranked()]
        for schedule in draw.choices(list(asked.assignments()), k=3) + valid[:1] + valid[-1:]:
            verdict = asked.score(schedule)
            assert bool(verdict) == (schedule in valid), (seed, verdict)
            if verdict:
                assert list(verdict._objective_values.values()) == asked.values(schedule), seed
                passed += 1
    assert passed > len(SEEDS)


def forged_certificate(asked, draw):
    jobs = range(len(asked.quantities))
    some = draw.sample(jobs, draw.randint(1, 3))
    return draw.choice(
        [
            {"kind": "rules", "cause": draw.choice(["apart", "blocked", "together"]), "jobs": some},
            {"kind": "rules", "cause": "confined", "jobs": some},
            {"kind": "clique", "jobs": list(draw.choice(asked.conflicts or [some]))},
            {"kind": "matching", "pairs": list(map(list, asked.conflicts[:1]))},
            {"kind": "bipartition"},
            {"kind": "tree", "jobs": some, "bound": str(draw.randint(1, 9)), "nodes": [{}]},
            {"kind": "tree", "jobs": some, "bound": None, "nodes": [{}]},
        ]
    )


def document_of(asked, schedule, certificates):
    """Return a result that claims nothing but its certificates."""
    machines = [
        {"speed": str(speed), "capacity": capacity, "jobs": jobs}
        for speed, capacity, jobs in zip(
            asked.speeds, asked.capacities, asked.sets(schedule), strict=True
        )
    ]
    if isinstance(asked.stock, cs.Shipment):
        machines = [machine | {"units": [1] * len(machine["jobs"])} for machine in machines]
    return {
        "objective": ",".join(asked.objectives),
        "batch": asked.batch,
        "machines": machines,
        "certificate": certificates[0],
        "later_certificates": certificates[1:],
    }


def assert_sound(verdict, context):
    """The schedule was the best, so a bound above its values shows as a contradiction."""
    assert "yet the certificate says" not in str(verdict), context


def test_no_simple_certificate_bounds_above_the_optimum():
    proved = 0
    for seed in SEEDS:
        asked, draw = question(seed), random.Random(seed)
        for _, best in asked.ranked()[:1] * 6:
            certificates = [forged_certificate(asked, draw) for _ in asked.objectives]
            verdict = asked.verify(document_of(asked, best, certificates))
            assert_sound(verdict, (seed, certificates))
            proved += verdict.proved
    assert proved > len(SEEDS) // 2


def loosened(asked, draw):
    """Return the question with one rule dropped or one number lowered."""
    rules = dict(asked.rules)
    name = draw.choice(["conflicts", "capacities", "speeds", *sorted(rules.keys() - {"demands"})])
    if name == "conflicts":
        return replace(asked, conflicts=asked.conflicts[1:])
    if name in ("capacities", "speeds"):
        row = list(getattr(asked, name))
        row[draw.randrange(len(row))] = None if name == "capacities" else 5
        return replace(asked, **{name: row})
    if name == "limits":
        rules[name] = rules[name] | {"kg": [None] * len(asked.speeds)}
    elif name in ("sizes", "costs", "values"):
        rules[name] = list(rules[name])
        rules[name][draw.randrange(len(rules[name]))] = draw.choice([0, Fraction(1, 2)])
    else:
        rules[name] = {} if name == "allowed" else rules[name][1:]
    return replace(asked, rules=rules)


@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
def test_true_proofs_pass_and_prove_nothing_false_of_an_easier_question():
    refused = 0
    for seed in SEEDS[: len(SEEDS) // 2]:
        asked, draw = question(seed), random.Random(seed)
        result = asked.solve()
        document = result_document(result)
        for verdict in (cs.verify(asked.stock, result), asked.verify(document)):
            assert verdict, (seed, verdict)
        certificates = [document["certificate"], *document.get("later_certificates", ())]
        certificates = [each.get("checkable", each) for each in certificates]
        for easier in (loosened(asked, draw) for _ in range(3)):
            for _, best in easier.ranked()[:1]:
                verdict = easier.verify(document_of(easier, best, certificates))
                assert_sound(verdict, seed)
                refused += "of the tree" in str(verdict)
    assert refused


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_counting_alone_proves_some_optimum_above_zero(objective):
    proved = []
    for seed in range(30):
        asked = question(seed, [objective])
        for (value,), best in asked.ranked()[:1]:
            verdict = asked.score(best)
            assert verdict.lower_bound <= value
            proved.append(value and verdict.proved)
    assert any(proved)


def bound_by(asked, certificate):
    options = {"objective": "total-completion", "batch": asked.batch}
    result = result_of(
        asked.stock,
        asked.speeds,
        None,
        certificate,
        "unknown",
        capacities=asked.capacities,
        **options,
    )
    verdicts = [asked.verify(each) for each in (result, result_document(result))]
    assert str(verdicts[0]) == str(verdicts[1])
    assert verdicts[0], verdicts[0]
    return verdicts[0].lower_bound


@pytest.mark.parametrize("batch", [False, True])
def test_no_prices_bound_above_the_optimum(batch):
    better = 0
    for seed in range(20):
        asked = replace(question(seed, ["total-completion"]), batch=batch)
        draw, jobs = random.Random(seed), np.arange(len(asked.quantities))
        halves = sorted({int(2 * size) for size in asked.rules["sizes"]})
        for (optimum,), best in asked.ranked()[:1]:
            counted = asked.score(best).lower_bound
            for _ in range(5):
                prices = tuple(draw.choice([0, 0, 3, 9]) for _ in asked.speeds)
                units = Fraction(1, 14), Fraction(1, 2)
                if batch:
                    rate = draw.randint(2, 14)
                    paid = np.array([int(2 * size * rate) for size in asked.rules["sizes"]])
                    stated = UnitPrices(jobs, paid, units[0], prices, units[1], tuple(halves), jobs)
                else:
                    thresholds = sorted((draw.randint(5, 25) for _ in halves), reverse=True)
                    stated = CapacityPrices(*units, prices, tuple(halves), tuple(thresholds))
                bound = bound_by(asked, stated)
                assert bound <= optimum, seed
                better += bound > counted
    assert better or not batch


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"time_unit": Fraction(0)}, "must be above 0"),
        ({"size_unit": 0.5}, "not an exact number"),
        ({"levels": (2, 1)}, "the levels do not rise"),
        ({"prices": (3, -1)}, "one price of 0 or more for each machine"),
        ({"thresholds": (5,)}, "1 thresholds for 2 levels"),
        ({"time_unit": Fraction(1)}, "the time unit is longer"),
        ({"jobs": np.array([0, 0, 1])}, "0 has two prices"),
        ({"jobs": np.array([0, 1])}, "3 prices for 2 jobs"),
        ({"rivals": np.array([3])}, "outside the range"),
        ({"size_prices": (0,)}, "one price of 0 or more for each machine"),
        ({"size_prices": (0, 0), "levels": (2,)}, "the size of 2 has no level"),
        ({"size_prices": (0, 0), "size_unit": Fraction(2)}, "no multiple of the size unit"),
    ],
)
def test_malformed_prices_fail(change, fault):
    jobs, units = np.arange(3), (Fraction(1, 4), Fraction(1))
    stated = CapacityPrices(*units, (3, 0), (1, 2), (5, 4))
    if batch := not change.keys() <= vars(stated).keys():
        stated = UnitPrices(jobs, jobs + 5, units[0], (0, 0), units[1], (1, 2), jobs)
    graph, options = cs.ConflictGraph.from_edges([], jobs=3), {"objective": "total-completion"}
    result = result_of(
        graph, [4, 1], None, replace(stated, **change), "unknown", batch=batch, **options
    )
    assert fault in str(cs.verify(graph, result, sizes=[2, 2, 1]))


def test_a_price_on_the_room_of_the_fast_machine_lifts_the_bound():
    asked = Question(
        [1] * 3, [], [4, 1], ["total-completion"], False, [2, None], {"sizes": [2, 2, 1]}
    )
    stated = CapacityPrices(Fraction(1, 4), Fraction(1), (3, 0), (1, 2), (5, 4))
    # The layers cost 15 - 2 and 8, and the fast machine refunds 6.
    assert bound_by(asked, stated) == Fraction(15, 4)
    assert bound_by(asked, replace(stated, prices=(0, 0))) == Fraction(9, 4)
