"""Close the gap with CP-SAT: it proposes what each machine carries, and exact flows judge that."""

from __future__ import annotations

import contextlib
import math
from collections import deque
from typing import Any

from ortools.sat.python import cp_model

from chromasched.shipping.flows import settle
from chromasched.shipping.plan import Plan
from chromasched.shipping.proof_model import ProofModel, Visit
from chromasched.shipping.standing import Standing
from chromasched_exact.supervision import OutOfTimeError, supervise

# Building a model is not in CP-SAT's count of its work.
_WORK_OF_A_ROUND = 0.02


class Prover:
    """Each proposal is settled exactly and then cut off, until the model has none left."""

    def __init__(self, standing: Standing):
        self._standing = standing
        self._visits: list[Visit] = []
        self._last_excluded: Plan | None = None

    def run(self, work: float) -> None:
        """Go on for this much of CP-SAT's deterministic time."""
        standing = self._standing
        with contextlib.suppress(OutOfTimeError):
            while work > 0 and not standing.finished:
                if standing.plan is not None and standing.plan is not self._last_excluded:
                    self._last_excluded = standing.plan
                    self._visit(standing.plan.copy())
                else:
                    work -= self._round(work) + _WORK_OF_A_ROUND

    def _round(self, work: float) -> float:
        standing = self._standing
        proof = ProofModel(standing.cargo, standing.cost, self._visits)
        solver = self._solver(work)
        proposals = _Proposals()

        def should_stop() -> bool:
            while proposals.found and not standing.finished:
                self._visit(self._plan(proof, proposals.found.popleft()))
            return standing.finished

        status = supervise(
            lambda: solver.solve(proof.model, proposals), solver.stop_search, should_stop
        )
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejected the model: {solver.solution_info()}")
        if status == cp_model.INFEASIBLE:
            standing.proved(proof.cost_to_beat, "cpsat")
        elif math.isfinite(solver.best_objective_bound):
            standing.proved(proof.least_cost(math.floor(solver.best_objective_bound)), "cpsat")
        return float(solver.deterministic_time)

    def _plan(self, proof: ProofModel, values: list[int]) -> Plan:
        plan = Plan(self._standing.cargo)
        for machine, row in enumerate(proof.carries):
            for vertex, chosen in enumerate(row):
                if values[chosen.index]:
                    plan.reserve(vertex, machine)
        return plan

    def _visit(self, plan: Plan) -> None:
        budget = self._standing.budget
        tiers = settle(plan, budget)
        if not budget.spent:  # or else the flow may have been cut short
            self._visits.append(Visit(plan, tiers))
        self._standing.offer(plan)

    def _solver(self, work: float) -> Any:
        budget = self._standing.budget
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.max_time_in_seconds = budget.remaining
        parameters.max_deterministic_time = work
        parameters.random_seed = budget.seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.absolute_gap_limit = 0
        parameters.num_workers = 1
        if self._standing.cargo.is_makespan:
            parameters.linearization_level = 1
        else:
            # A sum needs the whole relaxation, and the flows polish its amounts far sooner.
            parameters.linearization_level = 2
            parameters.stop_after_first_solution = True
        return solver


class _Proposals(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.found: deque[list[int]] = deque()

    def on_solution_callback(self) -> None:
        self.found.append(list(self.response_proto.solution))
