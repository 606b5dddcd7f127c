"""What the harness puts to the test: a method of `solve`, or a function of the user's."""

from __future__ import annotations

import importlib
import inspect
import pickle
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chromasched.assembly.options import METHODS
from chromasched.harness.cases import Rules
from chromasched.harness.sandbox import send_whole_if_not_importable
from chromasched.model.errors import InputError, NotPolynomialError, TooLargeError
from chromasched.model.result import Progress, Result
from chromasched.runtime import clock
from chromasched.solver import solve

# A function with `**keywords` hears of the problem, but of the run only what it asks for by name.
_OF_THE_PROBLEM = {"objective", "batch", *Rules._fields}
_OF_THE_RUN = {"time_limit", "seed", "threads"}


class Claim(NamedTuple):
    """A function's answer, taken apart. Only a `Result` brings a proof that can be checked."""

    schedule: Any
    proved: bool = False
    lower_bound: Fraction | None = None

    @classmethod
    def of(cls, answer: Any) -> Claim:
        """Read a schedule, `None`, a `Result`, or a mapping with this class's fields as keys."""
        if isinstance(answer, str):  # verify would take it for a path
            raise InputError("returned text, not a schedule")
        if not isinstance(answer, Mapping) or "schedule" not in answer or "format" in answer:
            return cls(answer if isinstance(answer, Result) else _sendable(answer))
        if unknown := answer.keys() - cls._fields:
            raise InputError(f"returned the key {unknown.pop()!r}, not one of {cls._fields}")
        try:
            bound = answer.get("lower_bound")
            bound = None if bound is None else Fraction(str(bound))
        except ValueError:
            raise InputError(f"returned the lower bound {bound!r}, which is no number") from None
        return cls(cls.of(answer["schedule"]).schedule, bool(answer.get("proved")), bound)


class Attempt(NamedTuple):
    """What one call gave. `failure` is "skipped", "too large", "invalid" or "error".

    `note` says more of a failure. `reached_seconds` is when a method first had its final value.
    """

    seconds: float
    claim: Claim = Claim(None)
    failure: str = ""
    note: str = ""
    reached_seconds: float | None = None


@dataclass(frozen=True)
class Solver:
    """`target` is a method of `solve`, a function, or "module:function" as seen from `folder`."""

    name: str
    target: str | Callable[..., Any]
    folder: Path | None = None

    @classmethod
    def of(cls, given: object, name: str | None = None) -> Solver:
        if callable(given):
            send_whole_if_not_importable(given)
            own = getattr(given, "__name__", "")
            solver = cls(name or (own if own.isidentifier() else "algorithm"), given)
        elif isinstance(given, str) and (given in METHODS or ":" in given):
            solver = cls(name or given, given, None if given in METHODS else Path.cwd())
        else:
            raise InputError(
                f"method {given!r} is not one of: {', '.join(METHODS)}, or module:function"
            )
        _ = solver.settings_taken  # a function that cannot be called is refused now
        return solver

    def __reduce__(self) -> tuple[Any, ...]:
        """A named function is imported on arrival, and not sent."""
        return _arrived, (self.name, self.target, self.folder)

    @property
    def is_method(self) -> bool:
        return isinstance(self.target, str) and self.folder is None

    @cached_property
    def function(self) -> Callable[..., Any]:
        if not isinstance(self.target, str):
            return self.target
        return solve if self.folder is None else _imported(self.target, self.folder)

    @cached_property
    def settings_taken(self) -> set[str]:
        """The keyword arguments that it can be given."""
        function = self.function
        try:
            signature = inspect.signature(function)
        except ValueError:  # compiled code may have none
            return set()
        if self.is_method:
            return set(signature.parameters)
        settings = (_OF_THE_PROBLEM | _OF_THE_RUN) & signature.parameters.keys()
        if any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
            settings |= _OF_THE_PROBLEM
        try:
            signature.bind("graph", "speeds", **dict.fromkeys(settings))
        except TypeError:
            raise InputError(
                f"{self.name} must take (graph, speeds), and may take objective, batch and "
                f"time_limit; it takes {signature}"
            ) from None
        return settings

    def unheard_rules(self, rules: Rules) -> str:
        """Name the rules that it has no parameter for. The text is empty if there are none."""
        return " and ".join(name for name in rules.given() if name not in self.settings_taken)

    def patience(self, time_limit: float) -> float:
        """Return after how many seconds a call counts as hung."""
        return 2 * time_limit + 20 if self.is_method else 1.25 * time_limit + 1.5

    def attempt(self, conflicts: Any, arguments: Mapping[str, Any]) -> Attempt:
        """Call it with those of `solve`'s arguments that it takes. A crash is an outcome."""
        taken = {name: value for name, value in arguments.items() if name in self.settings_taken}
        taken.pop("speeds", None)
        news: list[Progress] = []
        if self.is_method:
            taken |= {"method": self.target, "on_progress": news.append}
        function, started = self.function, clock.now()
        try:
            answer = function(conflicts, arguments["speeds"], **taken)
            answer = list(answer) if isinstance(answer, Iterator) else answer
        except NotPolynomialError as error:
            return Attempt(clock.now() - started, failure="skipped", note=str(error))
        except TooLargeError as error:
            return Attempt(clock.now() - started, failure="too large", note=str(error))
        except (Exception, SystemExit) as error:
            note = f"raised {type(error).__name__}: {error}"
            return Attempt(clock.now() - started, failure="error", note=note)
        seconds = clock.now() - started
        if isinstance(answer, Result):
            if answer.interrupted:
                raise KeyboardInterrupt
            final = [each.seconds for each in news if each.value == answer.value is not None]
            return Attempt(seconds, Claim(answer), reached_seconds=min(final, default=None))
        try:
            return Attempt(seconds, Claim.of(answer))
        except InputError as error:
            return Attempt(seconds, failure="invalid", note=str(error))


def _sendable(schedule: Any) -> Any:
    """Copy a schedule into plain data, since a `defaultdict` with a lambda cannot be pickled."""
    if isinstance(schedule, Mapping):
        schedule = dict(schedule)
    elif isinstance(schedule, Iterable) and not isinstance(schedule, np.ndarray | bytes | Set):
        schedule = list(schedule)
    try:
        return pickle.loads(pickle.dumps(schedule))
    except Exception:  # pickling runs the user's own code
        raise InputError(f"returned {reprlib.repr(schedule)}, which is no schedule") from None


def _arrived(name: str, target: str | Callable[..., Any], folder: Path | None) -> Solver:
    solver = Solver(name, target, folder)
    _ = solver.settings_taken  # imports it before any clock runs
    return solver


def _imported(reference: str, folder: Path) -> Callable[..., Any]:
    module, _, path = reference.rpartition(":")
    module = module.removesuffix(".py")
    if not all(part.isidentifier() for part in f"{module}.{path}".split(".")):
        raise InputError(f"{reference!r} is not module:function, such as greedy:schedule")
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        found: Any = importlib.import_module(module)
    except (Exception, SystemExit) as error:  # importing runs the user's own code
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise InputError(
                f"{reference}: no module {module} is in {folder} or installed"
            ) from None
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{reference}: importing {module} raised {cause}") from None
    for name in path.split("."):
        found = getattr(found, name, None)
    if not callable(found):
        raise InputError(f"{reference}: the module {module} has no function {path}")
    function: Callable[..., Any] = found
    return function
