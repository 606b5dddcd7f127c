"""Three exact solvers for jobs with conflicts: CP-SAT, a MILP and plain enumeration.

They take plain numbers and edges and import nothing from `chromasched`, so they can check it.
ortools and PuLP load only when their solver is called.

>>> path = Problem(3, [(0, 1), (1, 2)], [2, 1], "makespan", batch=False)
>>> solve_enumeration(path, Limits(seconds=10))
Outcome(status='optimal', machine_of=[0, 1, 0], value=Fraction(1, 1), lower_bound=Fraction(1, 1))
"""

from chromasched_exact.call import Guidance, Limits, Outcome, Refusal
from chromasched_exact.cpsat.oracle import solve_cpsat
from chromasched_exact.enumeration.oracle import solve_enumeration
from chromasched_exact.milp.oracle import solve_milp, write_milp
from chromasched_exact.problem import Problem

__all__ = [
    "Guidance",
    "Limits",
    "Outcome",
    "Problem",
    "Refusal",
    "solve_cpsat",
    "solve_enumeration",
    "solve_milp",
    "write_milp",
]
