"""The tuning values of the CP-SAT oracle."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # In variables and constraints. CP-SAT finds nothing in a model that it has barely time to load.
    largest_model: int = 3_000_000
    model_size_per_second: int = 50_000
    model_size_per_work: int = 1_000_000
    # How many times that size its places may be, before pins and sizes rule some out.
    largest_shrinkage: int = 4
    # How many jobs put the equal machines in order.
    ordering_jobs: int = 32
    # A larger coefficient or load would put CP-SAT's arithmetic at risk.
    largest_number: int = 2**30
    # Sizes of more bits than this are split into digits.
    digit_bits: int = 24
    # A larger load is squared in coarser steps.
    largest_root: int = 2**15
    # Above this coefficient, the presolve step that is known to lose optima is switched off.
    harmless_coefficient: int = 1000
    # How many leading bits of the weights one round takes: those that keep it within 31.
    fewest_round_bits: int = 12
    most_round_bits: int = 24
    # Deterministic time for one plain search, which settles most models before a portfolio starts.
    solo_work: float = 1.0
    # The same for a search that suits its kind of model better than the portfolio does.
    long_work: float = 10.0
    # With more variables than this, the first relaxation would keep a first schedule waiting.
    small_model: int = 400


TUNING = Tuning()
