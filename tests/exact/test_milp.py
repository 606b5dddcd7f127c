from fractions import Fraction

import highspy
import pulp
import pytest

from chromasched_exact import Problem, Refusal, solve_enumeration, solve_milp, write_milp
from tests.exact.problems import AMPLE, CUBE, HAIR, MODELS, assert_optimum

MILP_SOLVERS = {"HiGHS", "PULP_CBC_CMD", "COIN_CMD", "CPSAT"}


def solve_file(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getModelStatus().name, highs.getObjectiveValue()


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
        (Problem(1, [], [Fraction(1, 10**400)], "makespan", False), "model.lp", "too slow"),
        (Problem(10**7, [], [1], "makespan", False), "model.lp", "more than the limit"),
    ],
)
def test_export_refuses_and_writes_nothing(tmp_path, problem, name, message):
    with pytest.raises(Refusal, match=message):
        write_milp(problem, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_unknown_solver_lists_the_known_ones():
    with pytest.raises(Refusal, match=r"'abacus' is not available.*HiGHS"):
        solve_milp(Problem(0, [], [1], "makespan", False), AMPLE, "abacus")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("objective", "batch"), MODELS)
def test_every_installed_solver_agrees(objective, batch, capfd):
    triangle = [(0, 1), (1, 2), (0, 2)]
    for problem in (
        Problem(8, CUBE, [997, 991, 583], objective, batch),
        Problem(3, triangle, [2, 1], objective, batch),
    ):
        optimum = solve_enumeration(problem, AMPLE).value
        for name in MILP_SOLVERS & set(pulp.listSolvers(onlyAvailable=True)):
            assert_optimum(problem, solve_milp(problem, AMPLE, name.lower()), optimum)
    assert capfd.readouterr().out == ""


def test_base_loads_of_a_million_do_not_blur_a_near_tie():
    speeds = [Fraction(1, 10**30), 1 + HAIR, Fraction(1, 10**30), 1]
    triangle = [(0, 1), (1, 2), (0, 2)]
    problem = Problem(6, triangle, speeds, "total-completion", False, None, [0, 10**6, 0, 10**6])
    assert_optimum(problem, solve_milp(problem, AMPLE), solve_enumeration(problem, AMPLE).value)


@pytest.mark.skipif("GLOP" not in pulp.listSolvers(), reason="PuLP 3 has no GLOP")
def test_a_solver_that_fails_is_one_clear_line():
    with pytest.raises(Refusal, match="MILP solver GLOP failed: GLOP is an LP solver"):
        solve_milp(Problem(8, CUBE, [5, 5, 3], "makespan", False), AMPLE, "GLOP")
