"""Run the experiment of the paper's section 4, or the same for another theorem or other sizes.

By default: 20 random connected bicubic graphs for every even n from 1,000 to 10,000, on three
machines of equal speed. Repeat the command to take up a run that was stopped.
"""

from __future__ import annotations

import argparse
import contextlib
import sys
from pathlib import Path

from chromasched.cli.exits import ExitStatus, run_guarded
from chromasched.cli.terminal import messages_as_lines, note, say
from chromasched.formats.atomic import atomic_path
from chromasched.harness.journal import Journal
from chromasched.harness.pool import chunked, run_in_order
from chromasched.harness.progress import shown_progress
from chromasched.harness.trials import WORKLOADS, Run, UnprovedError, run_trial
from experiment.analysis import observations
from experiment.journal import open_journal
from experiment.plan import Plan, parse_sizes

PAPER = ("1000:10000:2", 20)
QUICK = ("1000:10000:250", 4)
JOBS_PER_CHUNK = 1_000_000


def parse_options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--output", required=True, type=Path, metavar="DIR", help="folder for the results")
    add("--quick", action="store_true", help=f"default to sizes {QUICK[0]}, {QUICK[1]} repeats")
    add("--theorem", default="bicubic", choices=[*WORKLOADS, "all"], help="all: a subfolder each")
    add("--sizes", metavar="LIST", help=f"such as 500,2000 or {PAPER[0]} (the default) or 1e3..1e7")
    add("--repeats", type=int, metavar="N", help=f"graphs of each size (default {PAPER[1]})")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same graphs")
    add("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    return parser.parse_args(arguments)


def run_experiments(options: argparse.Namespace) -> None:
    usual_sizes, repeats = QUICK if options.quick else PAPER
    sizes = parse_sizes(usual_sizes if options.sizes is None else options.sizes)
    repeats = repeats if options.repeats is None else options.repeats
    theorems = list(WORKLOADS) if options.theorem == "all" else [options.theorem]
    plans = [Plan(theorem, sizes, repeats, options.seed) for theorem in theorems]
    for plan in plans:
        folder = options.output / plan.theorem if len(plans) > 1 else options.output
        with open_journal(folder, plan) as journal:
            run_missing(journal, plan, options)
            report(list(journal.rows.values()), plan, folder)


def run_missing(journal: Journal[Run], plan: Plan, options: argparse.Namespace) -> None:
    missing = [trial for trial in plan.trials() if (trial.n, trial.seed) not in journal.rows]
    total, done_before = len(journal.rows) + len(missing), len(journal.rows)
    if done_before:
        note(f"resuming: {done_before:,} of {total:,} graphs are done")
    chunks = chunked(missing, lambda trial: trial.n + 1000, JOBS_PER_CHUNK)
    outcomes = run_in_order(run_trial, chunks, options.workers, options.scheduler)
    with shown_progress(len(missing)) as update, contextlib.closing(outcomes):
        for runs in outcomes:
            journal.append(runs)
            update(len(journal.rows) - done_before, f"{len(journal.rows):,} of {total:,} graphs")
    journal.rewrite(sorted(journal.rows))


def report(runs: list[Run], plan: Plan, folder: Path) -> None:
    from experiment.figures import draw_figures

    draw_figures(runs, plan.theorem, folder)
    lines = [
        f"{plan.theorem}: {len(runs):,} graphs of {plan.sizes[0]:,} to {plan.sizes[-1]:,} "
        "jobs; every schedule was checked and proved optimal.",
        *(f"{number}. {each}" for number, each in enumerate(observations(runs), 1)),
    ]
    with atomic_path(folder / "summary.txt") as temporary:
        temporary.write_text("\n".join(lines) + "\n")
    say(*lines, f"Wrote runs.csv, summary.txt and figures 2 to 4 in {folder}", "")


def main(arguments: list[str] | None = None) -> int:
    options = parse_options(arguments)

    def run() -> None:
        try:
            run_experiments(options)
        except UnprovedError as error:
            note(f"error: {' '.join(str(error).split())}")
            raise SystemExit(ExitStatus.REFUTED) from None

    with messages_as_lines():
        return run_guarded(run)


if __name__ == "__main__":
    sys.exit(main())
