import pytest

from chromasched_exact import solve_cpsat, solve_enumeration, solve_milp


@pytest.fixture(params=[solve_cpsat, solve_milp, solve_enumeration], ids=lambda f: f.__name__)
def oracle(request):
    return request.param
