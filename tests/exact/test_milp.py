from fractions import Fraction

import pulp
import pytest

from chromasched_exact import Problem, Refusal, solve_enumeration, solve_milp
from chromasched_exact.milp import backend
from chromasched_exact.milp.run import advance
from chromasched_exact.run import Run
from tests.exact.problems import ALL_MODELS, AMPLE, CUBE, HAIR, assert_optimum, mycielski

MILP_SOLVERS = {"HiGHS", "PULP_CBC_CMD", "COIN_CMD", "CPSAT", "GUROBI"}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_unknown_solver_lists_the_known_ones():
    with pytest.raises(Refusal, match=r"'abacus' is not available.*HiGHS"):
        solve_milp(Problem(0, [], [1], "makespan", False), AMPLE, "abacus")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("objective", "batch"), ALL_MODELS)
@pytest.mark.parametrize("closes_gap", [True, False])
def test_every_installed_solver_agrees(objective, batch, closes_gap, monkeypatch):
    if not closes_gap:
        monkeypatch.setattr(backend, "_GAP_CLOSERS", ())
    triangle = [(0, 1), (1, 2), (0, 2)]
    for problem in (
        Problem(8, CUBE, [997, 991, 583], objective, batch),
        Problem(3, triangle, [2, 1], objective, batch),
        Problem(5, triangle, [3, 2, 2], objective, batch, [9, 7, 7], sizes=[5, 4, 3, 3, 6]),
    ):
        optimum = solve_enumeration(problem, AMPLE).value
        for name in MILP_SOLVERS & set(pulp.listSolvers(onlyAvailable=True)):
            run = Run(problem, AMPLE)
            advance(run, name)
            assert_optimum(problem, run.outcome(), optimum)


def test_optimal_is_not_believed_of_a_solver_that_may_leave_a_gap(monkeypatch):
    class Hasty(pulp.HiGHS):
        """Calls the first schedule that it finds optimal."""

        def __init__(self, msg, timeLimit=None):  # noqa: N803
            super().__init__(msg=msg, gapRel=1e9, gapAbs=1e9, threads=1, presolve="off")

    monkeypatch.setattr(pulp, "getSolver", lambda name, msg: Hasty(msg))
    monkeypatch.setattr(backend, "_verdict", lambda lp, _: backend._highs_verdict(lp)[0])
    problem = Problem(*mycielski(4), [10000, 10008, 10006, 10001], "total-completion", False)
    run = Run(problem, AMPLE)
    advance(run, "HASTY")
    assert_optimum(problem, run.outcome(), solve_enumeration(problem, AMPLE).value)


def test_a_gap_reaches_a_class_that_drops_zero(monkeypatch):
    class Dropping:
        def __init__(self, msg, timeLimit=None, gapRel=None):  # noqa: N803
            self.gap = gapRel or 1e-4

    monkeypatch.setattr(pulp, "getSolver", lambda name, msg: Dropping(msg))
    assert backend._other("GUROBI", 1).gap < 1e-9


def test_base_loads_of_a_million_do_not_blur_a_near_tie():
    speeds = [Fraction(1, 10**30), 1 + HAIR, Fraction(1, 10**30), 1]
    triangle = [(0, 1), (1, 2), (0, 2)]
    problem = Problem(6, triangle, speeds, "total-completion", False, None, [0, 10**6, 0, 10**6])
    assert_optimum(problem, solve_milp(problem, AMPLE), solve_enumeration(problem, AMPLE).value)


@pytest.mark.parametrize(
    ("name", "cause"), [("abacus", "not available"), ("glop", "only linear programmes")]
)
def test_a_solver_without_integers_is_neither_offered_nor_run(monkeypatch, name, cause):
    monkeypatch.setattr(pulp, "listSolvers", lambda: ["GLOP", "HiGHS"])
    monkeypatch.setattr(pulp, "getSolver", lambda name, msg: pulp.HiGHS(msg=msg))
    with pytest.raises(Refusal, match=f"{cause}.*PuLP can use: HiGHS$"):
        backend.installed_solver(name)


def test_a_solver_that_fails_is_one_clear_line(monkeypatch):
    class Failing(pulp.HiGHS):
        def actualSolve(self, lp, **_):  # noqa: N802
            raise pulp.PulpSolverError("no\n  licence")

    monkeypatch.setattr(pulp, "getSolver", lambda name, msg: Failing(msg=msg))
    with pytest.raises(Refusal, match=r"^MILP solver COSTLY failed: no licence$"):
        advance(Run(Problem(8, CUBE, [5, 5, 3], "makespan", False), AMPLE), "COSTLY")


def test_a_false_infeasible_on_a_long_chain_of_carries_is_not_believed(monkeypatch):
    solve, lies = backend.MilpSolver._solve, []

    def wrong_at_first(solver, goal, name, second_opinion=False):
        is_wrong = solver._model.most_digits > 2 and not second_opinion
        lies.append(is_wrong)
        return (True, float("inf")) if is_wrong else solve(solver, goal, name, second_opinion)

    monkeypatch.setattr(backend.MilpSolver, "_solve", wrong_at_first)
    sizes = [10**30 + extra for extra in (0, 2, 4, 5, 2, 0)]
    problem = Problem(6, [(1, 3), (1, 4)], [1] * 4, "total-completion", True, sizes=sizes)
    assert_optimum(problem, solve_milp(problem, AMPLE), 6 * 10**30 + 14)
    assert any(lies)
