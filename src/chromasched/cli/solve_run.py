"""Solving one instance after another: what is printed, what is written, and the exit status."""

from __future__ import annotations

import contextlib
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict

from chromasched.cli.exits import USER_ERRORS, ExitStatus, report_error
from chromasched.cli.outputs import Outputs
from chromasched.cli.progress import live_progress
from chromasched.cli.readable import explanation_lines, reading_lines, result_lines, status_text
from chromasched.cli.sources import Loaded, Source, report_failure
from chromasched.cli.terminal import abandon, note, say, say_json, table_lines
from chromasched.explanation import explain
from chromasched.model.graph import ConflictGraph
from chromasched.model.numbers import counted, decimal_and_exact
from chromasched.model.result import Result, Status
from chromasched.model.shipment import Shipment
from chromasched.report.text import percent_text
from chromasched.report.verdict import graph_of

# Of many results, the first of these that occurs sets the exit status.
_EXIT_STATUSES = {
    "failed": ExitStatus.BAD_INPUT,
    Status.UNKNOWN: ExitStatus.NO_SCHEDULE,
    Status.INFEASIBLE: ExitStatus.REFUTED,
}
_SUMMARY_HEADER = ("File", "Jobs", "Conflicts", "Status", "Value", "Gap", "Method", "Seconds")


class SolveRun:
    def __init__(
        self,
        solve: Callable[..., Result],
        outputs: Outputs,
        time_limit: float | None,
        *,
        as_json: bool,
        explains: bool = False,
    ):
        self._solve = solve
        self._outputs = outputs
        self._time_limit = time_limit
        self._as_json = as_json
        self._explains = explains
        self._tally: Counter[str] = Counter()
        self._summary: list[tuple[str, ...]] = []
        self._refutations: list[str] = []
        self._write_failed = False

    def solve_all(self, instances: Iterator[Loaded]) -> ExitStatus:
        try:
            for source, instance in instances:
                result = self._solve_one(source, instance)
                if result and result.interrupted and not source.is_last:
                    raise KeyboardInterrupt
        except KeyboardInterrupt:
            self._summarise()
            raise
        self._summarise()
        if self._write_failed:
            return ExitStatus.BAD_INPUT
        worst = (status for kind, status in _EXIT_STATUSES.items() if self._tally[kind])
        return next(worst, ExitStatus.SUCCESS)

    def _solve_one(
        self, source: Source, instance: ConflictGraph | Shipment | BaseException
    ) -> Result | None:
        if isinstance(instance, BaseException):
            self._fail(source, instance)
            return None
        if self._tally and not source.many_files:
            self._tell("")
        self._tell(*reading_lines(source.name, instance))
        try:
            paths = self._outputs.claim(source)
            with live_progress(self._time_limit) as on_progress:
                result = self._solve(instance, on_progress=on_progress)
        except USER_ERRORS as error:
            self._fail(source, error)
            return None
        self._tally[result.status] += 1
        with self._printing():
            self._show(source, result)
        self._write(source, result, paths)
        return result

    @contextlib.contextmanager
    def _printing(self) -> Iterator[None]:
        """A reader who leaves early, as `head` does, ends the run only if it writes no files."""
        try:
            yield
        except BrokenPipeError:
            if not self._outputs:
                raise
            abandon(sys.stdout)

    def _tell(self, *lines: str) -> None:
        """Print what is not a result: with `--json`, to standard error."""
        if self._as_json:
            for line in filter(None, lines):
                note(line)
        else:
            with self._printing():
                say(*lines)

    def _show(self, source: Source, result: Result) -> None:
        refuted = result.status is Status.INFEASIBLE
        explanation = explain(result) if refuted and self._explains else None
        explained = ["", *explanation_lines(result, explanation)] if explanation else []
        if self._as_json:
            from chromasched.formats.plans.result_json import result_document

            keys = {"explanation": asdict(explanation)} if explanation else {}
            say_json(result_document(result) | keys | source.json_keys())
        elif source.many_files:
            self._summary.append(_summary_row(source, result))
            if refuted:
                self._refutations += [f"{source.name} is infeasible: {result.reason}", *explained]
        else:
            say("", *result_lines(result, explained=bool(explained)), *explained)

    def _write(self, source: Source, result: Result, paths: list[str]) -> None:
        for path, error in self._outputs.write(source, result, paths).items():
            if error is None:
                note(f"Wrote {path}" + (", without a schedule" if result.value is None else ""))
            else:
                report_error(error)
                self._write_failed = True

    def _fail(self, source: Source, error: BaseException) -> None:
        with self._printing():
            report_failure(source, error, as_json=self._as_json)
        self._tally["failed"] += 1
        if source.many_files and not self._as_json:
            self._summary.append((source.name, "-", "-", "failed", "-", "-", "-", "-"))

    def _summarise(self) -> None:
        if self._summary:
            self._tell("", *table_lines([_SUMMARY_HEADER, *self._summary], right={1, 2, 4, 5, 7}))
        if self._refutations:
            self._tell("", *self._refutations)
        if self._tally.total() > 1:
            counts = ", ".join(f"{count:,} {kind}" for kind, count in self._tally.most_common())
            self._tell("", f"{counted(self._tally.total(), 'instance')}: {counts}")


def _summary_row(source: Source, result: Result) -> tuple[str, ...]:
    return (
        source.name,
        f"{len(result.conflicts):,}",
        f"{graph_of(result.conflicts).conflict_count:,}",
        status_text(result),
        "-" if result.value is None else decimal_and_exact(result.value),
        "-" if result.gap is None else percent_text(result.gap),
        result.method,
        f"{result.seconds:.2f}",
    )
