"""How a result is put to people: in the words of their own files, and with times only if timed."""

from __future__ import annotations

import re
from dataclasses import dataclass

from chromasched.model.objectives import (
    LOAD_OBJECTIVES,
    BottleneckObjective,
    Objective,
    SumObjective,
    objective_named,
)
from chromasched.model.result import Result

# A quoted name and an option such as --machines are matched only to be left as they are.
_KEPT = r"(?<!\w)'[^']*'|\"[^\"]*\"|\S*-\S*|"
_SIZE = re.compile(_KEPT + r"\b(total )?size (\d(?:[\d,./]*\d)?)( in all| or more)?")
_MACHINE = re.compile(_KEPT + r"\b([Aa] )?([Mm])achine(s?)\b")


@dataclass(frozen=True)
class Words:
    """What the files call a machine ("truck"), a size ("weight_kg") and its unit ("kg")."""

    machine: str = "machine"
    size: str = "size"
    unit: str = ""

    @classmethod
    def of(cls, result: Result) -> Words:
        stated = result.conflicts._stated
        return cls(result.fleet._word or "machine", stated.size_word or "size", stated.size_unit)

    def __call__(self, text: str) -> str:
        """Put the file's words for "machine" and "size" into a heading or a sentence.

        >>> Words("oven")("Machine 1 and a machine for 'machine oil': 2 machines, --machines")
        "Oven 1 and an oven for 'machine oil': 2 ovens, --machines"
        >>> Words(unit="kg")("3 jobs of total size 1,200"), Words(size="work")("has size 2.5.")
        ('3 jobs of 1,200 kg in all', 'has work 2.5.')
        >>> Words(size="people")("size 1, size 2")
        '1 person, 2 people'
        """
        text = _SIZE.sub(self._own_measure, text)
        return text if self.machine == "machine" else _MACHINE.sub(self._own_word, text)

    def _own_measure(self, found: re.Match[str]) -> str:
        total, number, tail = found.groups("")
        if not number:
            return found[0]
        if self.unit or re.fullmatch(r"(?i)people|(?!size)[^\W_]+[^s]s", self.size):
            one = "person" if self.size.casefold() == "people" else self.size.removesuffix("s")
            measure = self.unit or (one if number == "1" else self.size)
            return f"{number} {measure}{tail or ' in all' * bool(total)}"
        return f"{total}{self.size} {number}{tail}"

    def _own_word(self, found: re.Match[str]) -> str:
        article, initial, plural = found.groups()
        if initial is None:
            return found[0]
        word = self.machine
        if plural:
            word = re.sub(r"(?<![aeiou])y$", "ie", word)
            word += "es" if word.endswith(("s", "x", "ch", "sh")) else "s"
        if article and word[0] in "aeio":
            article = article[0] + "n "
        return (article or "") + (word.capitalize() if initial == "M" else word)

    def measured(self, heading: str) -> str:
        """Add to a heading what its amounts are of: "Load (kg)"."""
        measure = self.unit or (self.size if self.size != "size" else "")
        return f"{heading} ({measure})" if measure else heading


def objectives_of(result: Result) -> list[Objective]:
    return [objective_named(rank.objective, result.batch) for rank in result._ranks]


def is_timed(result: Result) -> bool:
    """Whether times say anything that loads do not."""
    objectives = objectives_of(result)
    if any(objective.is_timed for objective in objectives):
        return True
    uneven = result.batch or any(speed != 1 for speed in result.fleet.speeds)
    return uneven and (is_classic(result) or any(each.reads_speeds for each in objectives))


def is_finish_time(result: Result) -> bool:
    """Whether the value and its bound are moments, which a timeline can mark."""
    first = objectives_of(result)[0]
    return first.is_timed and isinstance(first, BottleneckObjective)


def is_sum_of_times(result: Result) -> bool:
    """Whether the value adds up completion times, of which each machine has its part."""
    first = objectives_of(result)[0]
    return first.is_timed and isinstance(first, SumObjective)


def is_classic(result: Result) -> bool:
    """Whether it asks one of the paper's objectives or the fewest machines, without resources."""
    first, *later = objectives_of(result)
    return isinstance(first, LOAD_OBJECTIVES) and not later and not result.rules.resources
