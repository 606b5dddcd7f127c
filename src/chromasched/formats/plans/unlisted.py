"""Names that the conflicts and the job list do not share: left over, or misspelt."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.plans.job_table import JobList
from chromasched.model.arrays import Flags
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.numbers import counted

# Looking for a slip costs some microseconds a letter, and for a likeness as much a pair of names.
_MOST_SLIPS_SOUGHT = 50_000
_MOST_PAIRS_COMPARED = 50_000
_SHORTEST_WITH_SLIP, _LONGEST_WITH_SLIP = 3, 60
_LIKENESS = 0.8


def warn_of_unlisted(
    jobs: JobList, graph: ConflictGraph, unlisted: list[str], added: list[str], *, left_out: bool
) -> None:
    """`unlisted` are the names that only the conflicts have, and `added` those only in `jobs`."""
    nearest = _nearest(unlisted, jobs.jobs, added)
    shown = [f"{quoted(name)} (the nearest is {quoted(near)})" for name, near in nearest.items()]
    rules = [jobs.columns[field] for field in ("allowed", "together") if field in jobs.columns]
    ruled = jobs.is_plan or (bool(rules) and all(map(any, zip(*rules, strict=True))))
    sized = "size" in jobs.columns and graph._stated.sizes is None
    amounts = sized or any(n not in (1, None) for n in jobs.columns.get("quantity", ()))
    amounts = amounts or bool(set(jobs.named) - {"size"})
    disjoint = bool(added) and len(added) == len(jobs.jobs) and len(graph) > 0
    # Bare names beside a list of conflicts are just the jobs that have none.
    only_adds = disjoint and jobs.is_bare and not re.search("^chart|class", graph.source, re.I)
    others = [quoted(name) for name in unlisted if name not in nearest]
    if disjoint and (left_out or not only_adds):
        warn(
            jobs.name,
            "no job of this list is in the conflict file, so none of them has a conflict; "
            f"that file names {listed(shown + others)}; if those are classes, the list needs a "
            "'class' column",
        )
        return
    if ruled and added and unlisted:
        names = listed(map(quoted, added))
        warn(jobs.name, f"jobs that the conflict file lacks were added, without conflicts: {names}")
    if left_out or only_adds or (ruled and not amounts):
        fate = "were left out" if left_out else "were read as jobs of their own"
        if nearest and (left_out or added):
            warn(jobs.name, f"names in the conflicts {fate}, but may be misspelt: {listed(shown)}")
    elif unlisted:
        warn(
            jobs.name,
            f"the conflicts name {counted(len(unlisted), 'job')} that this list lacks, added with "
            f"{'size 1' if sized else 'one unit'}: {listed(shown + others, 8)}; "
            + _advice(jobs, len(nearest), len(unlisted)),
        )


def _advice(jobs: JobList, misspelt: int, unlisted: int) -> str:
    """Leaving out a misspelt name would lose its conflicts, so that is never advised."""
    if jobs.is_plan:
        return "give the job list too, after another --jobs"
    if misspelt == unlisted:
        return "spell the names alike in both files"
    first = "correct those that are misspelt, and then " if misspelt else ""
    return first + "pass --only-listed if the list holds all that is to be scheduled"


def _nearest(unlisted: list[str], jobs: list[str], added: list[str]) -> dict[str, str]:
    """Pair each name that seems misspelt with its job. Those without conflicts are likeliest."""
    if not unlisted:
        return {}
    candidates = list(dict.fromkeys([*added, *jobs]))
    by_key = {_key(job): job for job in reversed(candidates)}
    by_slip: dict[str, list[str]] = {}
    for job in candidates[:_MOST_SLIPS_SOUGHT]:
        for slip in _slips(job):
            if len(alike := by_slip.setdefault(slip, [])) < 4:
                alike.append(job)
    free = {job.casefold(): job for job in added[:_MOST_PAIRS_COMPARED]}
    found = {}
    for position, name in enumerate(unlisted):
        if same := by_key.get(_key(name)):
            found[name] = same
        elif position < _MOST_SLIPS_SOUGHT:
            close = [job for slip in _slips(name) for job in by_slip.get(slip, ())]
            if (position + 1) * len(free) <= _MOST_PAIRS_COMPARED:
                like = difflib.get_close_matches(name.casefold()[:200], free, 3, _LIKENESS)
                close = [free[job] for job in like] + close
            if near := next((job for job in close if _series(job) != _series(name)), None):
                found[name] = near
    return found


def _key(name: str) -> str:
    """Overlook case, punctuation, and the zeros that a spreadsheet adds or drops."""
    name = re.sub(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0+$", "", name.casefold())
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name) or name


def _slips(name: str) -> Iterator[str]:
    """Two names that differ by one typing slip share one of these."""
    name = name.casefold()
    if _SHORTEST_WITH_SLIP <= len(name) <= _LONGEST_WITH_SLIP:
        yield name
        yield from (name[:at] + name[at + 1 :] for at in range(len(name)) if len(name) > 3)


def _series(name: str) -> str:
    """Tank 12 is not a misspelling of Tank 13, nor Tank A of Tank B."""
    return re.sub(r"\d+|(?<![^\W_])[^\W\d]$", "#", name)


def restricted(graph: ConflictGraph, kept: Flags) -> ConflictGraph:
    """Return the graph of the jobs that are kept, with what its file stated about them."""
    vertices, number_of = np.flatnonzero(kept).tolist(), kept.cumsum() - 1
    labels = [graph.labels[vertex] for vertex in vertices]
    aliases = {name: int(number_of[v]) for name, v in graph._aliases.items() if kept[v]}
    edges = number_of[graph.edges[kept[graph.edges].all(axis=1)]]
    part = build_graph(edges, labels=labels, source=graph.source, aliases=aliases)
    part._self_conflicts = number_of[graph._self_conflicts[kept[graph._self_conflicts]]]
    if graph._cliques is not None:
        members, offsets = graph._cliques
        kept_before = np.append(0, kept[members].cumsum())
        part._cliques = number_of[members[kept[members]]].astype(np.int32), kept_before[offsets]
    stated = graph._stated
    part._stated = replace(
        stated.of_jobs(vertices),
        allowed=stated.allowed and {j: stated.allowed[j] for j in labels if j in stated.allowed},
    )
    return part
