"""Large random bipartite graphs that no theorem covers."""

from __future__ import annotations

import chromasched as cs
from benchmarks import rivals
from benchmarks.measure import Options, Table
from benchmarks.rivals import TOTAL, Task

_STANDARD = (
    [4, 3, 2], [1, 1, 1], [55, 43, 1], [20, 3, 1], [5, 5, 5, 1], [9, 7, 1, 1, 1], [1] * 6,
    [8, 7, 6, 5, 4, 3, 2, 1],
)  # fmt: skip
_PROBLEMS = [
    *((speeds, goal, False) for speeds in _STANDARD for goal in ("makespan", TOTAL)),
    ([12, 6, 4, 3], TOTAL, True),
]
_SMALL_GAP = 0.005


def run(options: Options) -> list[Table]:
    jobs, seconds = (600, 0.1) if options.quick else (100_000, 10.0)
    rivals.warm_up()
    table = Table(
        f"Random bipartite graphs, {jobs:,} jobs, {len(_PROBLEMS)} problems each, {seconds:g} s",
        ["degree", "edges kept", "proved optimal", "gap within 0.5%", "worst gap %", "slowest s",
         "plain CP-SAT on 4,3,2"],
    )  # fmt: skip
    misses = []
    for degree, keep in [(d, keep) for keep in (0.7, 1.0) for d in (3, 6, 10)]:
        graph = cs.random_bounded_bipartite(jobs, degree, options.seed, keep=keep).graph()
        results = [rivals.solve(Task(graph, *problem, seconds)) for problem in _PROBLEMS]
        assert all(cs.verify(graph, result) for result in results)
        gaps = [float(result.gap) for result in results]
        plain = rivals.plain_cpsat(Task(graph, *_PROBLEMS[0], seconds)).value
        table.add(
            degree,
            f"{keep:.0%}",
            gaps.count(0),
            sum(gap <= _SMALL_GAP for gap in gaps),
            100 * max(gaps),
            max(result.seconds for result in results),
            "no schedule" if plain is None else f"{float(plain / results[0].value - 1):.1%} worse",
        )
        misses += [
            f"degree {degree}, {keep:.0%} kept, {','.join(map(str, speeds))} {goal} ({gap:.2%})"
            for (speeds, goal, _), gap in zip(_PROBLEMS, gaps, strict=True)
            if gap > _SMALL_GAP
        ]
    table.summary = f"Above that gap: {'; '.join(misses) or 'none'}."
    return [table]
