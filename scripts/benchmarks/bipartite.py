"""Large random bipartite graphs that no theorem covers."""

from __future__ import annotations

import chromasched as cs
from benchmarks.measure import TOTAL, Options, Table, compared, instance, percent_gap, rivals_on

_STANDARD = (
    [4, 3, 2], [1, 1, 1], [55, 43, 1], [20, 3, 1], [5, 5, 5, 1], [9, 7, 1, 1, 1], [1] * 6,
    [8, 7, 6, 5, 4, 3, 2, 1],
)  # fmt: skip
_PROBLEMS = [
    *((speeds, goal, False) for speeds in _STANDARD for goal in ("makespan", TOTAL)),
    ([12, 6, 4, 3], TOTAL, True),
]
_SMALL_GAP_PERCENT = 0.5


def run(options: Options) -> list[Table]:
    jobs, seconds = (600, 0.1) if options.quick else (100_000, 10.0)
    table = Table(
        f"Random bipartite graphs, {jobs:,} jobs, {len(_PROBLEMS)} problems each, {seconds:g} s",
        ["degree", "edges kept", "proved optimal", "gap within 0.5%", "worst gap %", "slowest s",
         "plain CP-SAT on 4,3,2"],
    )  # fmt: skip
    misses = []
    for degree, keep in [(d, keep) for keep in (0.7, 1.0) for d in (3, 6, 10)]:
        graph = cs.random_bounded_bipartite(jobs, degree, options.seed, keep=keep).graph()
        instances = [
            instance(
                f"degree {degree}, {keep:.0%} kept, {','.join(map(str, speeds))} {goal}",
                *(graph, speeds, goal, batch),
                time_limit=seconds,
            )
            for speeds, goal, batch in _PROBLEMS
        ]
        runs, plain = compared("bipartite", instances, options), None
        for rival in rivals_on("bipartite", instances[:1], options):
            plain = "no schedule"
            if rival.value is not None:
                plain = f"{float(rival.value / runs[0].value - 1):.1%} worse"
        gaps = list(map(percent_gap, runs))
        close = sum(gap <= _SMALL_GAP_PERCENT for gap in gaps)
        slowest = max(run.seconds for run in runs)
        table.add(degree, f"{keep:.0%}", gaps.count(0), close, max(gaps), slowest, plain)
        misses += [
            f"{run.instance} ({gap:.2f}%)"
            for run, gap in zip(runs, gaps, strict=True)
            if gap > _SMALL_GAP_PERCENT
        ]
    table.summary = f"Above that gap: {'; '.join(misses) or 'none'}."
    return [table]
