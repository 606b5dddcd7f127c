"""The names by which a caller asks for objectives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from enum import StrEnum

from chromasched.model.errors import InputError


class ObjectiveName(StrEnum):
    MAKESPAN = "makespan"
    TOTAL_COMPLETION = "total-completion"
    FEWEST_MACHINES = "fewest-machines"
    COST = "cost"
    LEFT_OUT = "left-out"
    CLASHES = "clashes"
    MOVES = "moves"
    BALANCE = "balance"

    @classmethod
    def parse(cls, name: object) -> ObjectiveName:
        try:
            return cls(str(name))
        except ValueError:
            raise InputError(f"objective {name!r} is not one of: {', '.join(cls)}") from None

    @classmethod
    def parse_ranked(cls, names: object) -> tuple[ObjectiveName, ...]:
        """Read one name, a list of names, or names between commas, the most important first.

        >>> [str(name) for name in ObjectiveName.parse_ranked("left-out, cost")]
        ['left-out', 'cost']
        """
        if isinstance(names, str):
            names = [name.strip() for name in names.split(",")]
        if isinstance(names, Set | Mapping):
            raise InputError("objectives are ranked, so give them as a list")
        ranked = tuple(map(cls.parse, names if isinstance(names, Iterable) else [names]))
        if not ranked:
            raise InputError(f"the list of objectives is empty; choose from: {', '.join(cls)}")
        for rank, name in enumerate(ranked):
            if name in ranked[:rank]:
                raise InputError(f"the objective {name} is listed twice")
        if cls.LEFT_OUT in ranked[1:]:
            raise InputError(
                f"the objective {cls.LEFT_OUT} must come first, or leaving out every job would be "
                f"best for {ranked[0]}"
            )
        return ranked
