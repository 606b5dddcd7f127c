"""`chromasched verify`: check results, or score a schedule made elsewhere."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chromasched.cli.exits import ExitStatus
from chromasched.cli.fleet_options import FleetOptions
from chromasched.cli.options import FileArgument, JobsOption, JsonOption
from chromasched.cli.problem_options import ProblemOptions
from chromasched.cli.terminal import note, say, say_json
from chromasched.model.errors import InputError
from chromasched.model.objective import ObjectiveName

if TYPE_CHECKING:
    from fractions import Fraction

    from chromasched.verification import Verdict


def verify(
    file: FileArgument = None,
    result: Annotated[
        str | None,
        typer.Argument(
            metavar="RESULT", help="JSON from solve (- is stdin), or a table of job and machine."
        ),
    ] = None,
    *,
    fleet: FleetOptions,
    jobs: JobsOption = None,
    objective: Annotated[
        str | None,
        typer.Option("--objective", metavar="NAME[,NAME...]", help="What to score a table by."),
    ] = None,
    batch: Annotated[
        bool, typer.Option("--batch", help="Score a table on batch machines.")
    ] = False,
    time_limit: Annotated[
        float,
        typer.Option("--time-limit", metavar="S", min=0, help="Seconds allowed for each proof."),
    ] = 60.0,
    as_json: JsonOption = False,
    problem: ProblemOptions,
) -> None:
    """Check a result and its proof, or score a schedule made elsewhere.

    A table needs --speeds or --machines. A result names its own, which must agree with any given.
    """
    from chromasched import verification
    from chromasched.cli.readable import reading_lines
    from chromasched.formats.plans.answers import read_answers

    if result is None and (jobs or problem.soft):
        file, result = None, file
    if result is None:
        missing = "RESULT" if file or jobs else "FILE"
        raise InputError(
            f"missing argument '{missing}': give the conflicts and then the result; "
            "for jobs without conflicts, give the result and --jobs"
        )
    if file == result == "-":
        raise InputError("only one of FILE and RESULT can come from standard input")
    machines = problem.machines(fleet, objective)
    may_leave_out = objective is not None and ObjectiveName.LEFT_OUT in ObjectiveName.parse_ranked(
        objective
    )
    answers_read = read_answers(result, may_leave_out=may_leave_out)
    answers = _answers_by_graph(answers_read, file or "these jobs", result)

    def check(conflicts: Any, answer: Any) -> Verdict:
        return verification.verify(
            conflicts,
            answer,
            objective=objective,
            batch=batch or None,
            time_limit=time_limit,
            **problem.arguments(conflicts, machines),
        )

    many = set(answers) != {1}

    def instances() -> Iterator[Any]:
        for number, conflicts in enumerate(problem.instances(file, jobs), 1):
            if number == 1:
                first, *others = reading_lines(file, conflicts)
                for line in (first + " in graph 1" * many, *others):
                    (note if as_json else say)(line)
            yield conflicts

    findings: Counter[str] = Counter()
    for number, verdict in _verdicts(instances(), answers, check):
        findings[verdict.finding] += 1
        if as_json:
            say_json({"graph": number, **_verdict_document(verdict)})
        else:
            say(*((f"Graph {number}: " if many or number > 1 else "") + str(verdict)).split("\n"))
    if findings.total() > 1 and not as_json:
        tally = ", ".join(f"{count:,} {finding}" for finding, count in findings.most_common())
        say(f"{findings.total():,} checks: {tally}.")
    if findings[verification.Finding.FAILED]:
        raise typer.Exit(ExitStatus.REFUTED)
    if findings[verification.Finding.NOT_CHECKED]:
        raise typer.Exit(ExitStatus.NOT_CHECKED)


def _answers_by_graph(answers: list[Any], file: str, place: str) -> dict[int, Any]:
    """Number the answers for `file`. One run of solve may have written those of many files."""

    def key(answer: Any, name: str) -> Any:
        is_record = isinstance(answer, dict) and {"format", "error"} & answer.keys()
        return answer.get(name) if is_record else None

    files = {key(answer, "file") for answer in answers if isinstance(key(answer, "file"), str)}
    if len(files) > 1:
        ours = {file} & files or {name for name in files if Path(name).name == Path(file).name}
        if len(ours) != 1:
            raise InputError(f"{place} has results for {len(files)} files, and none is for {file}")
        answers = [answer for answer in answers if key(answer, "file") in list(ours)]
    numbered: dict[int, Any] = {}
    for position, answer in enumerate(answers, 1):
        if key(answer, "error") and key(answer, "file"):
            raise InputError(f"{place} holds an error, not a result: {answer['error']}")
        number = key(answer, "graph") if type(key(answer, "graph")) is int else position
        if number in numbered:
            raise InputError(f"{place} has two results for graph {number}")
        numbered[number] = answer
    return numbered


def _verdicts(
    instances: Iterable[Any], answers: dict[int, Any], check: Callable[[Any, Any], Verdict]
) -> Iterator[tuple[int, Verdict]]:
    from chromasched.verification.judge import failure

    for number, conflicts in enumerate(instances, 1):
        if number in answers:
            yield number, check(conflicts, answers.pop(number))
        else:
            yield number, failure(["there is no result for this graph"])
    for number in sorted(answers):
        yield number, failure(["there is a result, but the file has no such graph"])


def _verdict_document(verdict: Verdict) -> dict[str, Any]:
    from chromasched.formats.plans.result_json import document_amount
    from chromasched.model.numbers import fraction_text

    def text(number: Fraction | None) -> str | None:
        return None if number is None else fraction_text(number)

    numbers = {"value": verdict.value, "lower_bound": verdict.lower_bound, "gap": verdict.gap}
    by_rank = {
        "objective_values": {name: text(value) for name, value, _ in verdict._ranks},
        "objective_bounds": {name: text(bound) for name, _, bound in verdict._ranks},
    }
    return {
        "passed": bool(verdict),
        "finding": str(verdict.finding),
        **{key: text(each) for key, each in numbers.items()},
        "loads": verdict.loads and list(map(document_amount, verdict.loads)),
        **(by_rank if len(verdict._ranks) > 1 else {}),
        "summary": verdict.summary,
        "faults": verdict.faults,
    }
