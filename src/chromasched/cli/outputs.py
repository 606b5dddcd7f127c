"""The files that a command writes: checked before the work, and never over an input."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from chromasched.cli.exits import USER_ERRORS
from chromasched.cli.sources import Source
from chromasched.formats.atomic import check_writable
from chromasched.model.errors import InputError
from chromasched.model.result import Result
from chromasched.model.shipment import has_units
from chromasched.report.suffixes import check_plot_path, check_report_path
from chromasched.report.verdict import plan_noun


def check_output(path: str, inputs: Iterable[str | None]) -> None:
    """Refuse a path that cannot be written, or that is one of the inputs under any name."""
    check_writable(path)
    if not Path(path).exists():
        return
    for source in inputs:
        with contextlib.suppress(OSError):  # a missing input is reported when it is read
            if source is not None and Path(path).samefile(source):
                raise InputError(f"{path}: writing it would overwrite the input {source}")


class Outputs:
    """The paths of `--output`, `--report` and `--plot`. Of many results, each gets its own."""

    def __init__(
        self, output: str | None, report: str | None, plot: str | None, inputs: list[str | None]
    ):
        from chromasched.formats import check_result_path

        kinds = (
            (output, check_result_path, _write_schedule),
            (report, check_report_path, _write_report),
            (plot, check_plot_path, _write_plot),
        )
        self._inputs = inputs
        self._tags: set[str] = set()
        self._writers: dict[str, Callable[[Source, Result, str], None]] = {}
        for path, check_kind, writer in kinds:
            if path is not None:
                check_kind(path)
                check_output(path, inputs)
                self._writers[path] = writer

    def __bool__(self) -> bool:
        return bool(self._writers)

    def claim(self, source: Source) -> list[str]:
        """Choose and check the paths of one result, before it is solved."""
        if source.is_alone or not self:
            return list(self._writers)
        tag = self._unused_tag(source)
        paths = [_tagged(path, tag) for path in self._writers]
        for path in paths:
            check_output(path, self._inputs)
        return paths

    def write(
        self, source: Source, result: Result, paths: list[str]
    ) -> dict[str, BaseException | None]:
        """Write each file, and return what went wrong with each. One failure stops no other."""
        failures: dict[str, BaseException | None] = dict.fromkeys(paths)
        for path, writer in zip(paths, self._writers.values(), strict=True):
            try:
                writer(source, result, path)
            except USER_ERRORS as error:
                failures[path] = error
        return failures

    def _unused_tag(self, source: Source) -> str:
        stem = "stdin" if source.path == "-" else Path(source.path.removesuffix(".gz")).stem
        base = "-".join([stem] * source.many_files + [str(source.graph)] * source.many_graphs)
        tag, copy = base, 1
        while tag.casefold() in self._tags:  # some file systems ignore case
            copy += 1
            tag = f"{base}_{copy}"
        self._tags.add(tag.casefold())
        return tag


def _tagged(path: str, tag: str) -> str:
    """Turn plan.csv.gz into plan-TAG.csv.gz."""
    start = path.lower().removesuffix(".gz").rindex(".") - len(path.lower())
    return f"{path[:start]}-{tag}{path[start:]}"


def _write_schedule(source: Source, result: Result, path: str) -> None:
    from chromasched.formats import write_result

    write_result(result, path)


def _write_report(source: Source, result: Result, path: str) -> None:
    from chromasched.report.page import write_report

    is_plain = source.is_alone and (source.path == "-" or has_units(result.conflicts))
    title = f"{plan_noun(result).capitalize()} for {Path(source.name).name}"
    write_report(result, path, title=None if is_plain else title)


def _write_plot(source: Source, result: Result, path: str) -> None:
    from chromasched.report.plots import write_plot

    write_plot(result, path)
