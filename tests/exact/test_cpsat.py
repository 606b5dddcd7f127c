import itertools
import signal
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched_exact import Guidance, Limits, Problem, solve_cpsat
from chromasched_exact.cpsat import search
from chromasched_exact.cpsat.model import ScheduleModel
from chromasched_exact.cpsat.plan import Plan
from chromasched_exact.cpsat.tuning import Tuning
from chromasched_exact.objectives.makespan import Makespan
from chromasched_exact.run import Run
from tests.exact.problems import (
    AMPLE,
    CUBE,
    assert_optimum,
    every_schedule,
    mycielski,
    problems,
    sized_problems,
)

HARMONIC = [Fraction(1, k) for k in range(1, 9)]


@given(problems() | sized_problems(), st.data())
def test_true_guidance_does_not_change_the_optimum(problem, data):
    schedules = every_schedule(problem)
    if not schedules:
        return
    optimum = schedules[0][0]
    row = [data.draw(st.integers(0, 3)) for _ in problem.speeds]
    most = max(sum(row[machine] for machine in schedule) for _, schedule in schedules)
    guidance = Guidance(
        hint=data.draw(st.sampled_from(schedules))[1],
        lower_bound=optimum * Fraction(data.draw(st.integers(0, 4)), 4),
        cliques=problem.edges[:2],
        load_cuts=[(row, most)],
    )
    assert_optimum(problem, solve_cpsat(problem, AMPLE, guidance), optimum)


@given(problems())
def test_exact_however_few_bits_a_round_takes(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "TUNING", Tuning(most_round_bits=2))
        outcome = solve_cpsat(problem, AMPLE)
    assert_optimum(problem, outcome, min((v for v, _ in every_schedule(problem)), default=None))


def test_a_valid_hint_survives_having_no_time():
    sides = [job.bit_count() % 2 for job in range(8)]
    problem = Problem(8, CUBE, [5, 5, 3], "makespan", False)
    outcome = solve_cpsat(problem, Limits(0), Guidance(sides))
    assert (outcome.status, outcome.machine_of) == ("feasible", sides)
    assert solve_cpsat(problem, Limits(0), Guidance([0] * 8)).status == "unknown"
    assert solve_cpsat(problem, AMPLE, Guidance([0] * 8)).value == Fraction(2, 3)


def test_a_cut_on_one_of_two_equal_machines_breaks_no_symmetry():
    problem = Problem(4, [(0, 1)], [1, 1, 1], "makespan", False)
    outcome = solve_cpsat(problem, AMPLE, Guidance(load_cuts=[([1, 0, 0], 0)]))
    assert sorted(outcome.machine_of) == [1, 1, 2, 2]


def test_the_hint_obeys_the_symmetry_rule():
    from ortools.sat.python import cp_model

    problem = Problem(5, [(0, 1), (1, 2), (3, 4)], [1, 2, 1, 1], "makespan", False)
    schedules = ScheduleModel(Plan(Run(problem, AMPLE), Guidance()))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    for _, schedule in every_schedule(problem)[::17]:
        schedules.hint(schedule)
        assert solver.solve(schedules.cp) == cp_model.OPTIMAL


def test_a_run_that_work_cuts_off_can_be_repeated(monkeypatch):
    monkeypatch.setattr(search, "TUNING", Tuning(solo_work=0.01))
    problem = Problem(*mycielski(6), HARMONIC, "total-completion", True)
    outcomes = [solve_cpsat(problem, Limits(600, threads, work=0.06)) for threads in (2, 2)]
    assert outcomes[0].status == "feasible"
    assert outcomes[0] == outcomes[1]


def test_runs_off_the_main_thread_and_leaves_sigint_alone():
    problem = Problem(8, CUBE, [5, 5, 3], "makespan", False)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve_cpsat, problem, AMPLE).result().value == Fraction(2, 3)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_pairs_that_no_job_can_take_do_not_count_toward_the_size():
    order = 24
    cells = list(itertools.product(range(order), repeat=2))
    edges = [
        (a, b)
        for a, b in itertools.combinations(range(len(cells)), 2)
        if cells[a][0] == cells[b][0] or cells[a][1] == cells[b][1]
    ]
    pins = {job: (row + column) % order for job, (row, column) in enumerate(cells) if job % 5}
    forbidden = [(job, m) for job, pin in pins.items() for m in range(order) if m != pin]
    problem = Problem(len(cells), edges, [1] * order, "makespan", False, None, None, forbidden)
    assert Plan(Run(problem, AMPLE), Guidance()).size < order * len(edges) // 20
    assert_optimum(problem, solve_cpsat(problem, AMPLE), order)


def test_a_hint_on_any_of_many_equal_machines_fits_the_few_in_the_model():
    from ortools.sat.python import cp_model

    sizes = [4, 4, 3, 3, 3, 3]
    problem = Problem(6, [(2, 3)], [1] * 6, "fewest-machines", False, [10] * 6, sizes=sizes)
    run, hint = Run(problem, AMPLE), [5, 5, 3, 4, 3, 3]
    run.offer(hint)
    schedules = ScheduleModel(Plan(run, Guidance()))
    schedules.hint(hint)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    assert (list(schedules.on), solver.solve(schedules.cp)) == ([0, 1, 2], cp_model.OPTIMAL)


def test_large_coefficients_switch_off_the_presolve_step_that_loses_optima(monkeypatch):
    from ortools.sat.python import cp_model

    seen, solve = [], cp_model.CpSolver.solve

    def watched(solver, *arguments):
        seen.append(solver.parameters.presolve_inclusion_work_limit)
        return solve(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", watched)
    solve_cpsat(Problem(8, CUBE, [997, 991, 583], "total-completion", True), AMPLE)
    solve_cpsat(Problem(8, CUBE, [5, 3], "makespan", False, sizes=range(10**9, 10**9 + 8)), AMPLE)
    assert set(seen) == {0}
    solve_cpsat(Problem(8, CUBE, [5, 5, 3], "makespan", False), AMPLE)
    assert seen[-1] > 0


def test_jobs_with_lists_get_a_schedule_before_any_model_is_solved():
    allowed = {job: [job % 50, (job + 1) % 50] for job in range(200)}
    edges = [(job, job + 50) for job in range(50)]
    problem = Problem(200, edges, range(1, 51), "makespan", False, allowed=allowed)
    outcome = solve_cpsat(problem, Limits(600, work=1e-9))
    assert outcome.machine_of is not None
    assert problem.allows(outcome.machine_of)


def test_planning_does_not_score_the_whole_fleet_for_each_machine(monkeypatch):
    scored, score = [], Makespan.cost_of_loads
    monkeypatch.setattr(Makespan, "cost_of_loads", lambda *both: scored.append(1) or score(*both))
    allowed = {job: [job, (job + 1) % 100] for job in range(100)}
    run = Run(Problem(100, [(0, 1)], range(1, 101), "makespan", False, allowed=allowed), AMPLE)
    run.offer(range(100))
    assert len(Plan(run, Guidance()).places.machines) == 100
    assert len(scored) < 10
