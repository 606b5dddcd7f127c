from fractions import Fraction

import highspy
import pytest
from hypothesis import given

import chromasched as cs
from chromasched_exact import Problem, Refusal, solve_enumeration, write_milp
from tests.cases import SIZED_CASES
from tests.exact.problems import (
    ALL_MODELS,
    AMPLE,
    CUBE,
    MODELS,
    optimum_of,
    sized_case,
    value_of,
    wide_problems,
)

PETERSEN = [
    (a, b) for k in range(5) for a, b in ((k, (k + 1) % 5), (k, k + 5), (k + 5, (k + 2) % 5 + 5))
]


def solved(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def solve_file(path):
    highs = solved(path)
    return highs.getModelStatus().name, highs.getObjectiveValue()


def assert_file_is_right(problem, path, optimum):
    """Both the solver's schedule and its objective must be the optimum."""
    unit = write_milp(problem, path)
    highs = solved(path)
    if optimum is None:
        assert highs.getModelStatus().name == "kInfeasible"
        return unit
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    chosen = (name.split("_") for name, value in values if name[:2] == "x_" and value > 0.5)
    home = {int(job): int(machine) for _, job, machine in chosen}
    machine_of = [home.get(job, -1) for job in range(problem.jobs)]
    assert value_of(problem, machine_of) == optimum
    assert highs.getObjectiveValue() == pytest.approx(float(optimum / unit))
    return unit


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("objective", "batch"), MODELS)
@pytest.mark.parametrize("extras", [(), ([3, None, 9], [0, 2, 5], [(0, 1)])])
def test_a_file_has_the_real_optimum(tmp_path, suffix, objective, batch, extras):
    problem = Problem(8, CUBE, [3, 7, Fraction(9, 2)], objective, batch, *extras)
    write_milp(problem, tmp_path / f"cube.{suffix}")
    optimum = float(solve_enumeration(problem, AMPLE).value)
    assert solve_file(tmp_path / f"cube.{suffix}") == ("kOptimal", pytest.approx(optimum))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_exports_the_empty_instance(tmp_path, suffix, objective, batch):
    write_milp(Problem(0, [], [1, 2], objective, batch), tmp_path / f"empty.{suffix}")
    assert solve_file(tmp_path / f"empty.{suffix}") == ("kOptimal", 0)


@pytest.mark.parametrize(
    ("problem", "name", "message"),
    [
        (Problem(1, [], [1], "makespan", False), "model.txt", r"\.lp or \.mps"),
        (Problem(10**7, [], [1], "makespan", False), "model.lp", "more than the limit"),
    ],
)
def test_export_refuses_and_writes_nothing(tmp_path, problem, name, message):
    with pytest.raises(Refusal, match=message):
        write_milp(problem, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files_of_sized_cases_have_the_known_optimum(tmp_path, suffix):
    for case in SIZED_CASES[suffix == "lp" :: 14]:
        path = tmp_path / f"case.{suffix}"
        assert assert_file_is_right(sized_case(case), path, case["optimum"]) == 1


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@given(problem=wide_problems(awkward=False))
def test_files_hold_every_objective_resource_and_ceiling(tmp_path_factory, suffix, problem):
    path = tmp_path_factory.mktemp("export") / f"wide.{suffix}"
    assert_file_is_right(problem, path, optimum_of(problem))


@pytest.mark.parametrize(("objective", "batch"), MODELS)
@pytest.mark.parametrize(
    ("speeds", "suffix"),
    [
        ([10**7, 10**7, 6 * 10**6], "lp"),
        ([10000, 10008, 10006], "mps"),
        ([10**30, 10**30, 6 * 10**29, 10**29, 1], "mps"),
        ([Fraction(k, 10**18) for k in (5, 5, 3)], "lp"),
        ([Fraction(k, 10**400) for k in (5, 5, 3)], "mps"),
        ([10**30, 10**30, 6 * 10**29, Fraction(1, 10**400)], "mps"),
    ],
)
def test_extreme_times_are_written_in_a_stated_unit(tmp_path, speeds, suffix, objective, batch):
    problem, path = Problem(10, PETERSEN, speeds, objective, batch), tmp_path / f"far.{suffix}"
    unit = assert_file_is_right(problem, path, solve_enumeration(problem, AMPLE).value)
    stated = path.read_text().partition("Multiply the objective by ")[2].split()[0]
    assert Fraction(stated) == unit != 1


@pytest.mark.parametrize(("objective", "batch"), ALL_MODELS)
def test_a_file_keeps_a_capacity_that_floats_cannot_hold(tmp_path, objective, batch):
    sizes = [10**30 + 1, 10**30, 10**30 - 1, 10**29]
    capacities = [2 * 10**30 - 1, 10**30 - 1, 2 * 10**30]
    problem = Problem(4, [], [9, 3, 1], objective, batch, capacities, None, [(3, 2)], sizes)
    unit = write_milp(problem, tmp_path / "huge.lp")
    optimum = solve_enumeration(problem, AMPLE).value
    assert solve_file(tmp_path / "huge.lp") == ("kOptimal", pytest.approx(float(optimum / unit)))


@pytest.mark.parametrize(("objective", "batch"), ALL_MODELS)
def test_a_stock_list_is_exported_with_a_job_for_each_unit(tmp_path, objective, batch):
    rows = [("b", "acid", 2), ("none", "gas", 0), ("a", "gas", 2), ("c", "sand", 2), ("d", "acid")]
    stock = cs.Shipment.of([("gas", "gas"), ("gas", "acid"), ("sand", "acid")], rows)
    rules = {"sizes": [2, 9, 1, 3, 1.5], "allowed": {"d": 0}, "together": [["c"]]}
    speeds, path = [1, 3, 2, 1], tmp_path / "stock.lp"
    assert cs.export_milp(stock, speeds, path, objective, batch, **rules) == 1
    optimum = cs.solve(stock, speeds, objective, batch, "enumerate", **rules).value
    highs = solved(path)
    assert highs.getObjectiveValue() == pytest.approx(float(optimum))
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert values["x_6_0"] == pytest.approx(1)


def test_a_stock_list_too_large_to_export_is_refused(tmp_path):
    with pytest.raises(cs.TooLargeError, match="a job for each unit"):
        cs.export_milp(cs.Shipment.of([], [("a", None, 10**9)]), [1], tmp_path / "stock.lp")
